import { describe, expect, test } from 'vitest';
import { mock } from '../src/index.js';
import {
  empty,
  getting,
  inPath,
  integer,
  json,
  mocked,
  object,
  openapi,
  provider,
  SHOP,
  string,
} from './helpers/index.js';

const headers = { 'x-token': 't' };
const prefer = (text) => ({ headers: { prefer: text } });
const examples = (values) => ({
  examples: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])),
});

describe('preferences', () => {
  const responses = {
    200: json(object({ v: string }), examples({ one: { v: '1' }, two: { v: '2' } })),
    '5XX': json(undefined, { example: { v: 'down' } }),
  };
  const spec = openapi(
    { '/x': { get: { deprecated: true, responses } } },
    { servers: [{ url: 'https://example.com' }] },
  );

  test.each([
    ['/x', {}, 200, '"1"'],
    ['/x', prefer('example=two, dynamic=true'), 200, '"2"'],
    ['/x', prefer('return=minimal, code=503'), 503, 'down'],
    ['/x?__example=two', {}, 200, '"2"'],
    ['/x?__code=500', {}, 500, 'down'],
    ['/x?__code=500', prefer('example=two'), 200, '"2"'],
    ['/x', prefer('code=404'), 404, '#NOT_FOUND'],
    ['/x', prefer('example=tow'), 404, 'Did you mean'],
    ['/x', prefer('code=5xx'), 422, '#UNPROCESSABLE_ENTITY'],
    ['/x?__server=https://example.com', {}, 200, '"1"'],
    ['/x?__server=https://example.org', {}, 404, '#NO_SERVER_MATCHED_ERROR'],
    ['/x', { headers: { accept: 'text/csv' } }, 406, '#NOT_ACCEPTABLE'],
  ])('%s %j', async (path, init, status, text) => {
    expect(await (await mocked(spec))(path, init)).toMatchObject({ status, text: expect.stringContaining(text) });
  });

  test('a deprecated operation says so, and ignoreExamples builds from the schema', async () => {
    const answer = await (await mocked(spec, { ignoreExamples: true }))('/x');
    expect([answer.headers.deprecation, answer.json.v]).toEqual(['true', expect.stringMatching(/^[A-Z]{3}-\d+$/)]);
  });
});

test('static answers are the same on every start, and dynamic ones repeat under their seed', async () => {
  const bodyOf = async (options, init) => (await (await mocked(SHOP, options))('/products', init)).text;
  expect(await bodyOf()).toBe(await bodyOf());
  expect(await bodyOf({ dynamic: true, seed: 1 })).toBe(await bodyOf({ dynamic: true, seed: 1 }));
  expect(await bodyOf({ dynamic: true, seed: 1 })).not.toBe(await bodyOf({ dynamic: true, seed: 2 }));
  const call = await mocked(SHOP, { dynamic: true });
  const [first, second] = [await call('/products'), await call('/products')];
  expect(first.text).not.toBe(second.text);
  expect(await bodyOf({}, prefer(`dynamic=true, seed=${first.headers['troth-seed']}`))).toBe(first.text);
});

test('a request that equals a named example gets the response of that name', async () => {
  const operation = {
    parameters: [inPath('id', integer, examples({ found: 1, missing: 404 }))],
    requestBody: json(object({ n: integer }), examples({ big: { n: 99 }, broken: { n: 'x' } })),
    responses: {
      200: json(undefined, examples({ found: ['found'], big: ['big'] })),
      404: json(undefined, examples({ missing: ['missing'] })),
      400: json(undefined, examples({ other: ['other'], broken: ['broken'] })),
    },
  };
  const call = await mocked(openapi({ '/x/{id}': { post: operation } }));
  const answerTo = async (id, n, more) => {
    const { status, json: body } = await call(`/x/${id}`, { body: { n }, ...more });
    return `${status} ${body}`;
  };
  expect([
    await answerTo(404, 1),
    await answerTo(5, 99),
    await answerTo(5, 'x'),
    await answerTo(5, 'y'),
    await answerTo(5, 1),
  ]).toEqual(['404 missing', '200 big', '400 broken', '400 other', '200 found']);
  expect(await answerTo(404, 1, prefer('code=200'))).toBe('200 found');
});

test('a part of an error example does not pick it', async () => {
  const parameters = Object.entries({ q: '%', page: '1' }).map(([name, bad]) => ({
    name,
    in: 'query',
    schema: string,
    ...examples({ bad }),
  }));
  const call = await mocked(
    openapi({ '/x': { get: { parameters, responses: { 200: empty, 400: json(undefined, examples({ bad: {} })) } } } }),
  );
  expect([(await call('/x?page=1')).status, (await call('/x?page=1&q=%25')).status]).toEqual([200, 400]);
});

test('a generated error tells of its status, to a client that accepts only JSON too', async () => {
  const schema = object({ status: integer, title: string, success: { type: 'boolean' } });
  const call = await mocked(
    openapi({
      '/x': { get: { responses: { 200: json({}), 404: { content: { 'application/problem+json': { schema } } } } } },
    }),
  );
  expect((await call('/x', { headers: { prefer: 'code=404', accept: 'application/json' } })).json).toEqual({
    status: 404,
    title: 'Not Found',
    success: false,
  });
});

test('other ids and other pages have other data', async () => {
  const parameters = ['page', 'limit'].map((name) => ({ name, in: 'query', schema: integer }));
  const list = await mocked(
    openapi({
      '/x': { get: { parameters, responses: { 200: json({ type: 'array', items: object({ id: integer }) }) } } },
    }),
  );
  const shop = await mocked(SHOP);
  expect((await list('/x?page=3&limit=2')).json).toEqual([{ id: 5 }, { id: 6 }]);
  expect((await shop('/orders/1', { headers })).json.customer).not.toEqual(
    (await shop('/orders/2', { headers })).json.customer,
  );
});

describe.each([false, true])('answers fit the question (dynamic: %s)', (dynamic) => {
  test('an id, a filter and a limit are repeated', async () => {
    const call = await mocked(SHOP, { dynamic });
    expect((await call('/orders/42', { headers })).json.id).toBe(42);
    const { json: orders } = await call('/orders?limit=7&status=paid', { headers });
    expect(orders.map(({ status }) => status)).toEqual(Array(7).fill('paid'));
    expect(new Set(orders.map(({ customer }) => customer.email)).size).toBe(7);
  });

  test('a POST echoes its fields, but none that is write-only or read-only', async () => {
    const sent = {
      customer: { name: 'Ada', email: 'ada@example.com' },
      lines: [{ productId: 5, quantity: 2 }],
      note: null,
    };
    const { json: order } = await (await mocked(SHOP, { dynamic }))('/orders', {
      headers,
      body: { ...sent, voucher: 'v', total: 0.123 },
    });
    expect(order).toEqual({
      ...sent,
      id: expect.any(Number),
      total: expect.not.closeTo(0.123, 5),
      status: expect.any(String),
      createdAt: expect.any(String),
    });
  });

  test('inside an envelope too, and only where the schema allows', async () => {
    const item = object({ id: string, name: { ...string, maxLength: 3 }, city: string });
    const list = {
      parameters: [{ name: 'per_page', in: 'query', schema: integer }],
      responses: { 200: json(object({ items: { type: 'array', items: item, maxItems: 5 } })) },
    };
    const put = {
      parameters: [inPath('userId')],
      requestBody: json({}),
      responses: { 200: json(object({ data: item })) },
    };
    const call = await mocked(openapi({ '/users': { get: list }, '/users/{userId}': { put } }), { dynamic });
    const { json: body } = await call('/users/8', { method: 'PUT', body: { name: 'too long', city: 'Oulu' } });
    expect(body.data).toEqual({ id: '8', name: expect.stringMatching(/^.{1,3}$/), city: 'Oulu' });
    expect([
      (await call('/users?per_page=1')).json.items.length,
      (await call('/users?per_page=50')).json.items.length,
    ]).toEqual([1, 5]);
  });
});

test('a broken example is served as written with a warning, and is a 500 under `errors`', async () => {
  const spec = getting(json(object({ n: integer }), { example: { n: 'x' } }));
  const call = await mocked(spec);
  expect(await call('/x')).toMatchObject({
    text: '{"n":"x"}',
    headers: { 'sl-violations': expect.stringContaining('["response","body","n"]') },
  });
  expect(call.warnings.map(({ code }) => code)).toEqual(['spec-example']);
  expect((await (await mocked(spec, { errors: true }))('/x')).json).toMatchObject({
    status: 500,
    type: 'urn:troth:errors#VIOLATIONS',
  });
});

test('a schema that nothing satisfies is warned of', async () => {
  const call = await mocked(getting(json({ ...integer, minimum: 2, maximum: 1 })));
  expect([(await call('/x')).status, call.warnings[0].code]).toEqual([200, 'spec-unsatisfiable']);
});

test("a documented header's text cannot end its line", async () => {
  const answer = await (
    await mocked(getting({ ...empty, headers: { 'X-Note': { schema: string, example: 'a\r\nX-Evil: 1' } } }))
  )('/x');
  expect([answer.headers['x-note'], answer.headers['x-evil']]).toEqual(['a%0D%0AX-Evil: 1', undefined]);
});

test('x-faker and x-json-schema-faker steer dynamic data, and what cannot be followed is warned of', async () => {
  const fields = {
    old: { ...string, 'x-faker': 'name.prefix' },
    options: { ...integer, 'x-faker': { 'number.int': { min: 500, max: 500 } } },
    listed: { ...string, 'x-faker': { 'helpers.slugify': ['a b'] } },
    positional: { ...string, 'x-faker': { 'finance.amount': [5, 5, 0, '$'] } },
    unknown: { ...string, 'x-faker': 'constructor.constructor' },
    list: { type: 'array', items: integer },
  };
  const schema = { ...object(fields), properties: { ...fields, optional: string } };
  const tuning = { 'min-items': 6, maxItems: 6, optionalsProbability: 0, resolveJsonPath: true };
  const call = await mocked(getting(json(schema), { 'x-json-schema-faker': tuning }), { dynamic: true });
  expect((await call('/x')).json).toEqual({
    old: expect.stringMatching(/^(M|Dr)/),
    options: 500,
    listed: 'a-b',
    positional: '$5',
    unknown: expect.any(String),
    list: expect.objectContaining({ length: 6 }),
  });
  expect(call.warnings.map(({ message }) => message)).toEqual([
    expect.stringContaining('resolveJsonPath'),
    expect.stringContaining('x-faker has no effect'),
  ]);
});

test('CORS allows any origin with credentials, unless it is off', async () => {
  const preflight = {
    method: 'OPTIONS',
    headers: {
      origin: 'http://a.test',
      'access-control-request-method': 'PUT',
      'access-control-request-headers': 'x-token',
    },
  };
  expect(await (await mocked(SHOP))('/any', preflight)).toMatchObject({
    status: 204,
    headers: {
      'access-control-allow-origin': 'http://a.test',
      'access-control-allow-methods': 'PUT',
      'access-control-allow-headers': 'x-token',
    },
  });
  expect((await (await mocked(SHOP, { cors: false }))('/products', preflight)).headers).not.toHaveProperty(
    'access-control-allow-origin',
  );
});

test.each([
  [
    'text/event-stream',
    { itemSchema: object({ event: { enum: ['tick'] }, data: { enum: ['a'] } }) },
    'event: tick\ndata: a\n\n',
  ],
  ['text/event-stream', { schema: object({ n: { enum: [1] } }) }, 'data: {"n":1}\n\n'],
  ['application/jsonl', { itemSchema: object({ n: { enum: [1] } }) }, '{"n":1}\n'],
])('%s is streamed item by item', async (type, media, item) => {
  const response = await fetch(`${(await mocked(getting({ description: 'd', content: { [type]: media } }))).url}/x`);
  let text = '';
  for await (const chunk of response.body) text += Buffer.from(chunk);
  expect([response.headers.get('transfer-encoding'), text]).toEqual(['chunked', item.repeat(3)]);
});

test('a callback goes to the URL that the request gives', async () => {
  const receiver = await provider();
  const post = { requestBody: json(undefined, { example: { done: true } }), responses: { 204: empty } };
  const callbacks = { done: { '{$request.body#/url}/hook?id={$response.body#/id}&s={$statusCode}': { post } } };
  const call = await mocked(
    openapi({
      '/x': { post: { requestBody: json({}), responses: { 202: json(undefined, { example: { id: 7 } }) }, callbacks } },
    }),
  );
  await call('/x', { body: { url: receiver.url } });
  await expect
    .poll(() => receiver.seen)
    .toMatchObject([{ method: 'POST', url: '/hook?id=7&s=202', body: '{"done":true}' }]);
});

test('a mock can be closed twice, and disposed of', async () => {
  const api = await mock(SHOP);
  await api[Symbol.asyncDispose]();
  await api.close();
  await expect(fetch(api.url)).rejects.toThrow();
});
