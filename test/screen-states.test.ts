// What a screen is shown with: a list that is empty or long, a server that fails, and a backend that is half built.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { mock } from '../src/index.js';
import {
  folder,
  freePort,
  getting,
  integer,
  json,
  object,
  openapi,
  provider,
  proxied,
  SHOP,
  send,
  string,
  troth,
  trothProxy,
} from './helpers/index.js';

const array = (items, rest) => ({ type: 'array', items, ...rest });
const thing = object({ id: integer, name: string });
const token = { headers: { 'x-token': 'any' } };

async function started(spec, options) {
  const api = await mock(spec, options);
  onTestFinished(api.close);
  return Object.assign((path, init) => send(api.url, path, init), { api });
}

describe('items', () => {
  test.each([
    ['records', json(array(thing)), (body) => body],
    [
      'an envelope',
      json(object({ data: array(thing), total: integer })),
      ({ data, total }) => data.length === total && data,
    ],
    ['a written example', json(array(thing), { example: [{ id: 1, name: 'a' }] }), (body) => body],
    ['an example with no schema', json(undefined, { example: { rows: [{ a: 1 }] } }), ({ rows }) => rows],
    ['words', json(array(string)), (body) => body],
  ])('sizes a list of %s', async (_, response, listIn) => {
    const call = await started(getting(response));
    for (const items of [0, 100]) {
      call.api.on('GET /x').reply({ items });
      expect(listIn((await call('/x')).json)).toHaveLength(items);
    }
  });

  test('is paged as the client asks, and leaves the stored records alone', async () => {
    const parameters = ['limit', 'offset'].map((name) => ({ name, in: 'query', schema: integer }));
    const responses = { 200: json(object({ data: array(thing), total: integer })) };
    const call = await started(openapi({ '/x': { get: { parameters, responses } } }), { records: 2 });
    call.api.on('GET /x').times(1).reply({ items: 30 });
    expect((await call('/x?limit=20&offset=20')).json).toMatchObject({ total: 30, data: { length: 10 } });
    expect((await call('/x')).json.total).toBe(2);
  });

  test.each([
    [json(array(thing, { minItems: 1 })), { items: 0 }, /at least 1/],
    [json(object({ id: integer, tags: array(string) })), { items: 0 }, /has no list/],
    [json(array(thing)), { items: -1 }, /from 0 to 1000/],
    [json(array(thing)), { items: 1, body: [] }, /leave out "body"/],
  ])('is refused where it cannot hold (%#)', async (response, reply, message) => {
    const { api } = await started(getting(response));
    expect(() => api.on('GET /x').reply(reply)).toThrow(message);
  });
});

test('a server error needs no entry in the spec and stays out of the pact, while another status does need one', async () => {
  const call = await started(SHOP, { consumer: 'web', provider: 'shop' });
  call.api.on('getOrder').reply(200, { status: 'paid' });
  call.api.on('listProducts').reply(502, { message: 'down' });
  await call('/orders/1', token);
  expect(await call('/products')).toMatchObject({ status: 502, json: { message: 'down' } });
  call.api.assertConforms();
  expect(
    (await import(await call.api.writePact(folder()), { with: { type: 'json' } })).default.interactions,
  ).toHaveLength(1);
  expect(() => call.api.on('listProducts').reply(418)).toThrow(/forbids/);
});

test('a request with no credentials is no breach where the test has stated a 401', async () => {
  const call = await started(SHOP);
  call.api.on('listOrders').reply(401);
  await call('/orders');
  call.api.assertConforms();
  call.api.on('getOrder').delay(1);
  await call('/orders/1');
  expect(() => call.api.assertConforms()).toThrow(/1 call broke/);
});

test('/ leads a browser to the control panel, unless the spec has that path', async () => {
  const page = { headers: { accept: 'text/html,*/*' } };
  const [shop, rooted] = [await started(SHOP), await started(openapi({ '/': getting(json(string)).paths['/x'] }))];
  expect([(await shop('/', page)).headers.location, (await rooted('/', page)).status]).toEqual([
    '/__troth/#control',
    200,
  ]);
  expect(await shop('/')).toMatchObject({ status: 404, json: { detail: expect.stringContaining('/__troth/') } });
});

test('the panel is closed to other pages, and shows no credentials', async () => {
  const login = {
    post: { responses: { 200: json(undefined, { example: { token: 'tok-5ecret-123', name: 'Ada' } }) } },
  };
  const call = await started(openapi({ '/login': login }));
  await call('/login', { method: 'POST' });
  call.api
    .on('POST /login', { headers: { authorization: 'Bearer tok-5ecret-123' } })
    .reply(200, { token: 'tok-5ecret-123' });
  const [{ json: detail }, switches] = [await call('/__troth/exchanges/1'), await call('/__troth/switches')];
  expect(JSON.parse(detail.pin).reply.body).toEqual({ name: 'Ada' });
  expect([switches.json.length, switches.text]).toEqual([1, expect.not.stringContaining('5ecret')]);
  for (const route of ['operations', 'switches', 'records', 'overrides.json'])
    expect((await call(`/__troth/${route}`, { headers: { origin: 'http://localhost:3000' } })).status).toBe(403);
});

describe('the proxy falls back to the mock', () => {
  const halfBuilt = () => provider(({ url }) => (url === '/products' ? [200, []] : [404, { error: 'no route' }]));
  const order = { customer: { name: 'A', email: 'a@example.com' }, lines: [{ productId: 1, quantity: 1 }] };

  test('at the statuses that are named, with its state and its overrides', async () => {
    const cwd = folder({ 'o.yaml': '- { operation: GET /orders/7, reply: { body: { note: mine } } }' });
    const { call, prints } = await trothProxy(
      [SHOP, (await halfBuilt()).url, '--fallback', '404,405', '--stateful', '--overrides', 'o.yaml'],
      { cwd },
    );
    const { json: made } = await call('/orders', { ...token, body: order });
    expect([(await call('/products')).json, (await call('/orders/1', token)).json]).toEqual([[], made]);
    expect([(await call('/orders/7', token)).json.note, (await call('/unknown')).json]).toEqual([
      'mine',
      { error: 'no route' },
    ]);

    writeFileSync(join(cwd, 'o.yaml'), '- { operation: getOrder, fail: reset }');
    await prints(/Reloaded o\.yaml/);
    await expect(call('/orders/1', token)).rejects.toThrow(/ECONNRESET|hang up/);
  });

  test('not unless it is asked to, and at 502 also when the upstream is down', async () => {
    const [plain, down] = [
      await proxied(SHOP, (await halfBuilt()).url),
      await proxied(SHOP, `http://127.0.0.1:${await freePort()}`, { fallback: 502 }),
    ];
    expect([
      (await plain('/orders/1', token)).status,
      (await down('/orders', { ...token, body: order })).status,
    ]).toEqual([404, 201]);
    expect(down.report().exchanges).toBe(0);
  });

  test('and refuses a status that is no failure', async () => {
    expect(await troth(['proxy', SHOP, 'http://127.0.0.1:1', '--fallback', '200'])).toMatchObject({
      code: 2,
      output: expect.stringContaining('from 400 to 599'),
    });
  });
});

test.each([
  ['mock', ['Answers', 'State', 'Faults', 'Server']],
  ['proxy', ['Checking', 'Answers from the mock']],
  ['verify', ['Credentials', 'Exploring', 'Output']],
])('the help of %s groups its options', async (command, headings) => {
  const { output } = await troth([command, '--help']);
  expect(output.match(/^\w[\w ,]+(?=:$)/gm)).toEqual(expect.arrayContaining(headings));
});
