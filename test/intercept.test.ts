import { HttpResponse, http } from 'msw';
import { setupServer } from 'msw/node';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { mock } from '../src/index.js';
import { handlers } from '../src/msw.js';
import { integer, json, launch, object, openapi, provider, SHOP, string } from './helpers/index.js';
import { API, CLIENTS, intercepting, testClients } from './helpers/intercepting.js';

testClients(['fetch', 'node:http', 'axios over http']);

test('a reset is the error that each client gets from a real one', async () => {
  const api = await intercepting();
  api.on('*').fail('reset');
  for (const call of [CLIENTS.fetch, CLIENTS['node:http']]) {
    const failures = [API, api.url].map((base) =>
      call(`${base}/products`).catch((error) => [error.name, (error.cause ?? error).code]),
    );
    const [intercepted, real] = await Promise.all(failures);
    expect(intercepted).toEqual(real);
  }
});

test('it ends with close, the newest sandbox wins, and the globals are then as they were', async () => {
  const [before, real] = [fetch, await provider(() => [200, ['real']])];
  const api = await intercepting(real.url);
  const sandbox = api.sandbox();
  sandbox.intercept(real.url);
  for (const [each, name] of [
    [api, 'main'],
    [sandbox, 'sandbox'],
  ])
    each.on('listProducts').reply(200, [{ name }]);

  const seen = [];
  for (const each of [sandbox, api, api]) {
    const [, [first]] = await CLIENTS.fetch(`${real.url}/products`);
    seen.push(first.name ?? first);
    await each.close();
  }
  expect([seen, fetch]).toEqual([['sandbox', 'main', 'real'], before]);
});

test.each(['/things', '/v2/things'])('links stay under the base, for a spec whose path is %s', async (path) => {
  const thing = object({ id: integer, avatarUrl: string });
  const list = object({ items: { type: 'array', items: thing }, next: { ...string, nullable: true } });
  const parameters = [{ name: 'page', in: 'query', schema: integer }];
  const api = await mock(openapi({ [path]: { get: { parameters, responses: { 200: json(list) } } } }));
  onTestFinished(api.close);
  api.intercept(API);
  const [, { next }] = await CLIENTS.fetch(`${API}/things`);
  expect(next).toBe(`${API}/things?page=2`);
  const [, { items }] = await CLIENTS.fetch(next);
  expect([items[0].id, (await fetch(items[0].avatarUrl)).headers.get('content-type')]).toEqual([11, 'image/png']);
});

test('a Location is under the base', async () => {
  await intercepting(API, { stateful: true });
  const body = JSON.stringify({
    customer: { name: 'A', email: 'a@example.com' },
    lines: [{ productId: 1, quantity: 1 }],
  });
  const { headers } = await fetch(`${API}/orders`, {
    method: 'POST',
    headers: { 'x-token': 't', 'content-type': 'application/json' },
    body,
  });
  expect(headers.get('location')).toBe('/v2/orders/1');
});

test.each([
  ['/api', /there is no page here/],
  ['api.example.com', /Give a URL such as/],
  ['https://example.com/*', /Give a URL such as/],
])('the base %s is refused', async (base, message) => {
  const api = await intercepting();
  expect(() => api.intercept(base)).toThrow(message);
});

test('a delay ends although the test has fake timers', async () => {
  const api = await intercepting();
  api.on('listProducts').delay(20);
  vi.useFakeTimers();
  onTestFinished(() => vi.useRealTimers());
  expect((await fetch(`${API}/products`)).status).toBe(200);
});

test('a named import of node:http is intercepted too', async () => {
  const real = await provider();
  const code = `import { get } from 'node:http'; import { mock } from './dist/index.mjs';
    const api = await mock('specs/shop.yaml'); api.intercept('${real.url}');
    get('${real.url}/products', ({ statusCode }) => { console.log(statusCode); api.close(); });`;
  expect([(await launch(process.execPath, ['--input-type=module', '-e', code]).ended).output, real.seen]).toEqual([
    '200\n',
    [],
  ]);
});

describe('troth/msw', () => {
  async function serving(...more) {
    const api = await mock(SHOP);
    const server = setupServer(
      http.get(`${API}/orders/7`, () => HttpResponse.json('before')),
      ...handlers(api, API),
      ...more,
    );
    const unhandled = [];
    server.listen({
      onUnhandledRequest({ url }) {
        unhandled.push(url);
        throw new Error('unhandled');
      },
    });
    onTestFinished(() => Promise.all([server.close(), api.close()]));
    return { api, server, unhandled };
  }

  test("mixes with a project's own handlers, and leaves what the spec lacks to them", async () => {
    const { api, server, unhandled } = await serving(http.get(`${API}/flags`, () => HttpResponse.json('after')));
    api.on('getOrder').reply(200, { status: 'paid' });
    const bodies = [];
    for (const path of ['/orders/7', '/orders/8', '/flags']) bodies.push((await CLIENTS.fetch(API + path))[1]);
    expect(bodies).toMatchObject(['before', { id: 8, status: 'paid' }, 'after']);

    server.use(http.get(`${API}/orders/8`, () => HttpResponse.json('used')));
    expect(await CLIENTS['axios over http'](`${API}/orders/8`)).toEqual([200, 'used']);
    await fetch(`${API}/nothing`).catch(() => undefined);
    expect([unhandled, api.calls().length]).toEqual([[`${API}/nothing`], 1]);
  });

  test('checks requests, and a fault is a network error', async () => {
    const { api } = await serving();
    expect((await CLIENTS.fetch(`${API}/orders`, {}))[0]).toBe(400);
    expect(() => api.assertConforms()).toThrow(/1 call broke the spec/);
    api.on('listProducts').fail('reset');
    await expect(fetch(`${API}/products`)).rejects.toThrow(TypeError);
  });

  test.each(['before', 'after'])('an interception that starts %s MSW and ends leaves MSW at work', async (order) => {
    const [api, real] = [await mock(SHOP), await provider(() => [200, ['real']])];
    const server = setupServer(http.get(`${real.url}/flags`, () => HttpResponse.json('msw')));
    for (let round = 0; round < 2; round++) {
      const early = order === 'before' && api.intercept(API);
      server.listen({ onUnhandledRequest: 'error' });
      const end = early || api.intercept(API);
      expect((await CLIENTS.fetch(`${API}/products`))[0]).toBe(200);
      end();
      expect((await CLIENTS.fetch(`${real.url}/flags`))[1]).toBe('msw');
      server.close();
      expect((await CLIENTS.fetch(`${real.url}/flags`))[1]).toEqual(['real']);
    }
    await api.close();
  });

  test('refuses a mock that was not awaited', async () => {
    const pending = mock(SHOP);
    onTestFinished(async () => (await pending).close());
    expect(() => handlers(pending, API)).toThrow(/await mock/);
  });
});
