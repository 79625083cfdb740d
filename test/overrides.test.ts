import { renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { mock } from '../src/index.js';
import {
  empty,
  folder,
  getting,
  json,
  object,
  openapi,
  SHOP,
  send,
  string,
  troth,
  trothMock,
} from './helpers/index.js';

const headers = { 'x-token': 'secret-token' };
const ORDER = { customer: { name: 'Ada', email: 'ada@example.com' }, lines: [{ productId: 1, quantity: 2 }] };

async function shop(options = {}, spec = SHOP) {
  const api = await mock(spec, options);
  onTestFinished(api.close);
  return [api, (path, init = {}) => send(api.url, path, { headers, ...init })];
}

describe('a reply', () => {
  test('is laid over a valid body that answers the request', async () => {
    const [api, call] = await shop();
    api
      .on('getOrder')
      .reply(200, { status: 'paid', note: undefined, createdAt: new Date(0), lines: [{ quantity: 7 }, {}] });
    const { json: order } = await call('/orders/42');
    expect(order).toMatchObject({
      id: 42,
      status: 'paid',
      createdAt: '1970-01-01T00:00:00.000Z',
      total: expect.any(Number),
    });
    expect(order.lines).toEqual([
      { quantity: 7, productId: expect.any(Number) },
      expect.objectContaining({ quantity: expect.any(Number) }),
    ]);
    expect(order).not.toHaveProperty('note');
  });

  test('picks the branch of a oneOf that it speaks of', async () => {
    const pet = (kind, own) => ({ ...object({ kind: { enum: [kind] }, [own]: string }), additionalProperties: false });
    const [api, call] = await shop({}, getting(json({ oneOf: [pet('cat', 'purr'), pet('dog', 'bark')] })));
    api.on('GET /x').reply(200, { kind: 'dog' });
    expect((await call('/x')).json).toEqual({ kind: 'dog', bark: expect.any(String) });
  });

  test.each([
    [[200, { total: 'x' }], /body \/total +expected number, got string "x" +\S*shop\.yaml:\d+/],
    [[200, { lines: [{ quantity: 0 }] }], /\/lines\/0\/quantity/],
    [[200, { total: undefined }], /\/total +required/],
    [[200, { total: Number.NaN }], /\/total/],
    [[200, { stauts: 'paid' }], /\/stauts +not in the spec. Did you mean "status"/],
    [[200, { voucher: 'x' }], /\/voucher/],
    [[200, { id: 1 }, { exact: true }], /required/],
    [[418], /418 is not documented/],
    [[200, {}, { example: 'gift' }], /no example "gift"/],
    [[200, {}, { header: {} }], /Did you mean "headers"/],
    [['200'], /status must be a number/],
  ])('%j throws at once, and leaves nothing behind', async (reply, message) => {
    const [api, call] = await shop();
    expect(() =>
      api
        .on('getOrder')
        .delay(9000)
        .reply(...reply),
    ).toThrow(message);
    expect((await call('/orders/1')).status).toBe(200);
  });

  test('may have a field that an open schema allows, unless the mock is strict', async () => {
    const [[api], [strict]] = [await shop(), await shop({ strict: true })];
    api.on('getOrder').reply(200, { colour: 'red' });
    expect(() => strict.on('getOrder').reply(200, { colour: 'red' })).toThrow('/colour');
  });

  test('is sent unchecked on request, and its headers are checked otherwise', async () => {
    const [api, call] = await shop();
    api.on('getOrder').reply(200, { total: 'x' }, { unchecked: true });
    api
      .on('listProducts')
      .reply(502, '<h1>Bad gateway</h1>', { unchecked: true, headers: { 'Content-Type': 'text/html' } });
    expect((await call('/orders/1')).json).toMatchObject({ id: 1, total: 'x' });
    expect(await call('/products')).toMatchObject({
      status: 502,
      text: '<h1>Bad gateway</h1>',
      headers: { 'content-type': 'text/html' },
    });
    expect(() => api.on('listOrders').reply(200, [], { headers: { 'X-Total-Count': -1 } })).toThrow('X-Total-Count');
    expect(() => api.on('deleteOrder').reply(204, {})).toThrow('has no body');
    api.assertConforms();
  });

  test('may be a named example, and a broken default example is no fault of its own', async () => {
    const responses = {
      200: json(object({ a: string, b: string }), { examples: { broken: { value: { a: 1 } } } }),
      404: json(object({ why: string }), {
        examples: { first: { value: { why: '1' } }, gone: { value: { why: 'gone' } } },
      }),
    };
    const [api, call] = await shop({}, openapi({ '/x': { get: { responses } } }));
    api.on('GET /x').reply(200, { b: 'mine' });
    api.on('GET /x').times(1).reply({ example: 'gone' });
    expect(await call('/x')).toMatchObject({ status: 404, json: { why: 'gone' } });
    expect((await call('/x')).json).toEqual({ a: expect.any(String), b: 'mine' });
    expect(() => api.on('GET /x').reply({ example: 'broken' })).toThrow('/a');
  });

  test('may be a function, which is checked each time', async () => {
    const [api, call] = await shop();
    api.on('getOrder').reply(200, async ({ params }) => ({ total: 10 - params.orderId }));
    api.on('createOrder').reply(({ body }) => (body.note ? { status: 400 } : { body: { id: body.nope.id } }));
    expect((await call('/orders/3')).json.total).toBe(7);
    expect((await call('/orders', { body: { ...ORDER, note: 'x' } })).status).toBe(400);
    api.assertConforms();
    expect([(await call('/orders/11')).status, (await call('/orders', { body: ORDER })).status]).toEqual([500, 500]);
    expect(api.assertConforms).toThrow(/2 calls.*\/total.*The reply failed/s);
  });
});

describe('matching', () => {
  test('the newest match wins, for as many times as it is given', async () => {
    const [api, call] = await shop();
    api.on('getOrder').reply(200, { note: 'any' });
    api
      .on('GET /orders/{orderId}', { params: { orderId: '7' } })
      .reply(200, { note: 'seven' })
      .times(2);
    api.on('get /orders/8').reply(404);
    api.on('*').delay(1);
    const notes = [];
    for (const id of [7, 1, 7, 7, 8]) notes.push((await call(`/orders/${id}`)).json.note);
    expect(notes).toEqual(['seven', 'any', 'seven', 'any', undefined]);
    api.assertUsed();
  });

  test.each([
    [{ body: { customer: { name: /^A/ }, lines: [{ quantity: 2 }] } }, 400],
    [{ body: { lines: [{ quantity: '2' }] } }, 201],
    [{ body: { lines: [] } }, 201],
    [{ body: { note: undefined }, headers: { 'X-Token': 'secret-token' }, query: { dry: true } }, 400],
    [{ query: { dry: (value) => value === 'false' } }, 201],
    [({ body }) => body.customer.name === 'Ada', 400],
  ])('%j gives %i', async (match, status) => {
    const [api, call] = await shop();
    api.on('POST /orders', match).reply(400);
    expect((await call('/orders?dry=true', { body: ORDER })).status).toBe(status);
  });

  test('a success is not given to a request that a provider would refuse, and a refusal is', async () => {
    const [api, call] = await shop();
    api.on('createOrder').reply(201);
    expect((await call('/orders', { body: {} })).status).toBe(400);
    expect(api.assertUsed).toThrow(/never used.*POST \/orders → 400.*the mock refused it: body \/customer/s);
    api.on('createOrder').reply(400, { code: 'mine' });
    expect((await call('/orders', { body: {} })).json.code).toBe('mine');
  });

  test.each([
    [(api) => api.on('getOrders'), 'Did you mean "getOrder"'],
    [(api) => api.on('GET /order'), 'Did you mean "GET /orders"'],
    [(api) => api.calls('PUT /orders'), 'is no operation'],
    [(api) => api.on('getOrder', { params: { id: 1 } }), 'It has orderId'],
    [(api) => api.on('listOrders', { query: { limt: 1 } }), 'Did you mean "limit"'],
    [(api) => api.on('getOrder', { note: 'x' }), 'has no "note"'],
    [(api) => api.on('getOrder').times(0), 'times must be'],
    [(api) => api.on('getOrder').delay(5, 1), 'delay must be'],
    [(api) => api.on('getOrder').fail('rest'), 'Did you mean "reset"'],
    [(api) => api.on('*').reply(404), '404 is not documented'],
    [(api) => api.save(), 'keeps no state'],
  ])('a slip is named (%#)', async (act, message) => {
    const [api] = await shop();
    expect(() => act(api)).toThrow(message);
  });

  test('with several specs, a prefix tells operations apart', async () => {
    const [api, call] = await shop({}, { '/a': SHOP, '/b': SHOP });
    expect(() => api.on('getOrder')).toThrow('GET /a/orders/{orderId}');
    api.on('GET /b/orders/{orderId}').reply(404);
    expect([(await call('/a/orders/1')).status, (await call('/b/orders/1')).status]).toEqual([200, 404]);
    await call('/c');
    expect(api.assertConforms).toThrow('must start with');
  });
});

describe.each(['a socket', 'api.fetch'])('faults through %s', (way) => {
  async function faulty(options) {
    const [api] = await shop(options);
    return [api, (path, init) => (way === 'a socket' ? fetch : api.fetch)(api.url + path, { headers, ...init })];
  }

  test('reset, and no answer', async () => {
    const [api, get] = await faulty();
    api.on('getOrder').fail('hang');
    api.on('GET /orders').times(1).fail('reset');
    await expect(get('/orders')).rejects.toMatchObject({ cause: { code: 'ECONNRESET' } });
    expect((await get('/orders')).status).toBe(200);
    await expect(get('/orders/1', { signal: AbortSignal.timeout(100) })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
    expect(api.calls().map(({ fault, response }) => [fault, response?.status])).toEqual([
      ['reset', undefined],
      [undefined, 200],
      ['hang', undefined],
    ]);
    const hanging = expect(get('/orders/2')).rejects.toThrow('fetch failed');
    await api.waitForCall('GET /orders/2');
    await api.close();
    await hanging;
  });

  test('a truncated body, and a trickled one', async () => {
    const [api, get] = await faulty();
    api.on('listOrders').fail('truncate');
    api.on('deleteOrder').fail('truncate');
    api.on('getOrder').reply(200, { note: 'slow' }).fail('trickle', { duration: 200 });
    const cut = await get('/orders');
    await expect(cut.text()).rejects.toThrow('terminated');
    await expect(get('/orders/1', { method: 'DELETE' })).rejects.toThrow('fetch failed');
    const pieces = [];
    for await (const piece of (await get('/orders/1')).body) pieces.push(piece);
    expect([cut.status, pieces.length > 2, JSON.parse(Buffer.concat(pieces)).note]).toEqual([200, true, 'slow']);
  });

  test('a delay holds an answer back', async () => {
    const [api, get] = await faulty();
    api.on('listOrders').delay(300, 400);
    const order = [];
    await Promise.all(['/orders', '/products'].map((path) => get(path).then(() => order.push(path))));
    expect(order).toEqual(['/products', '/orders']);
  });

  test('an error rate repeats under its seed', async () => {
    const statuses = async (seed) => {
      const [api, get] = await faulty({ errorRate: 0.3, seed });
      api.on('listProducts').rate(0.5).reply(200, []);
      const all = [];
      for (let count = 0; count < 60; count++)
        all.push(await get('/products').then(async (got) => `${got.status} ${(await got.text()).length > 2}`));
      return all;
    };
    const first = await statuses(7);
    expect(new Set(first)).toEqual(new Set(['200 true', '200 false', '503 true']));
    expect(await statuses(7)).toEqual(first);
    expect(await statuses(8)).not.toEqual(first);
  });
});

test('--error-rate answers with the documented server error, and prints its seed', async () => {
  const spec = openapi({ '/x': { get: { responses: { 200: empty, 503: json(object({ retry: string })) } } } });
  const run = await trothMock([join(folder({ 's.json': spec }), 's.json'), '-p', '0', '--error-rate', '100%']);
  expect(await run.call('/x')).toMatchObject({ status: 503, json: { retry: expect.any(String) } });
  expect(run.output).toContain('100% of requests fail, by the seed 1');
  expect(await troth(['mock', SHOP, '--error-rate', '10'])).toMatchObject({
    code: 2,
    output: expect.stringContaining('10%'),
  });
});

describe('what was seen', () => {
  test('calls are read as the spec reads them, and reset forgets all', async () => {
    const [api, call] = await shop();
    api.on('createOrder').reply(201, { id: 5 });
    const waiting = api.waitForCall('listOrders', { query: { limit: 2 } });
    for (const limit of [1, 2]) await call(`/orders?limit=${limit}`);
    await call('/orders', { body: ORDER });
    expect((await waiting).request.query).toEqual({ limit: 2 });
    expect(api.calls('POST /orders')).toMatchObject([
      { operationId: 'createOrder', request: { headers, body: ORDER }, response: { status: 201, body: { id: 5 } } },
    ]);
    api.reset();
    expect([api.calls(), (await call('/orders', { body: ORDER })).json.id]).toEqual([[], 1]);
  });

  test('a breach is remembered after its call has left the journal, with its credentials masked', async () => {
    const [api, call] = await shop({ maxCalls: 2 });
    await call('/sessions', { body: { email: 'a@example.com', password: 'hunter2' } });
    await call('/nowhere');
    for (let count = 0; count < 3; count++) await call('/products');
    expect(api.calls()).toHaveLength(2);
    expect(api.assertConforms).toThrow(
      /^2 calls broke the spec:\nPOST \/sessions → 400\n +body \/password.*\nGET \/nowhere/,
    );
    expect(api.assertConforms).not.toThrow('hunter2');
  });

  test('near misses are explained', async () => {
    const [api, call] = await shop();
    api.on('createOrder', { body: { note: 'gift' }, headers: { 'x-token': 'other' } }).reply(400);
    api.on('listProducts').reply(200);
    api.on('listProducts').times(3).reply(200);
    api.on('deleteOrder').reply(204);
    await call('/orders', { body: { ...ORDER, note: 'Gift' } });
    await call('/products');
    for (const text of [
      'body /note: wanted "gift", got "Gift"',
      'x-token: another value',
      'a newer override answered it',
      'used 1 of 3 times',
      'something else',
    ])
      expect(api.assertUsed).toThrow(text);
    await expect(api.waitForCall('createOrder', { body: { note: 'x' } }, { timeout: 10 })).rejects.toThrow(
      'got "Gift"',
    );
  });
});

test('sandboxes share nothing, and an idle one expires', async () => {
  const [api, call] = await shop({ stateful: true, sandboxTtl: 1 });
  const [a, b] = [api.sandbox('a'), api.sandbox()];
  const inside = (sandbox, path, body) => call(path, { headers: { ...headers, ...sandbox.headers }, body });
  a.on('listProducts').reply(200, []);
  await inside(a, '/orders', ORDER);
  const seen = async (sandbox) => [
    (await inside(sandbox, '/products')).json.length > 0,
    (await inside(sandbox, '/orders')).json.length,
    sandbox.calls().length,
  ];
  expect([await seen(a), await seen(b), await seen(api)]).toEqual([
    [false, 1, 3],
    [true, 0, 2],
    [true, 0, 2],
  ]);
  await b.close();
  expect(b.calls()).toEqual([]);
  await new Promise((done) => setTimeout(done, 1100));
  expect(await seen(a)).toEqual([true, 0, 2]);
});

test('an overrides file applies to every sandbox, reloads, and outlives a bad edit', async () => {
  const entry = (body) =>
    `version: 1\noverrides:\n  - operation: getOrder\n    times: 1\n    reply: { body: ${body} }\n`;
  const path = join(folder({ 'o.yaml': entry('{ note: one }') }), 'o.yaml');
  const run = await trothMock([SHOP, '-p', '0', '--overrides', path]);
  const note = async (sandbox) =>
    (await run.call('/orders/1', { headers: { ...headers, 'troth-sandbox': sandbox } })).json.note;
  expect([await note('a'), await note('b'), (await note('a')) === 'one']).toEqual(['one', 'one', false]);
  writeFileSync(`${path}.new`, entry('{ note: two }'));
  renameSync(`${path}.new`, path);
  await run.prints(/Reloaded .*1 override/);
  writeFileSync(path, entry('{ total: many }'));
  await run.prints(/o\.yaml:3: The spec forbids.*\n +body \/total/);
  expect(await note('a')).toBe('two');
  expect(await troth(['mock', SHOP, '--overrides', path])).toMatchObject({
    code: 2,
    output: expect.stringContaining('/total'),
  });
});
