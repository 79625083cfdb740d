import { once } from 'node:events';
import { connect } from 'node:net';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { empty, inPath, integer, json, mocked, object, openapi, SHOP, string } from './helpers/index.js';

const named = (example, ...parameters) => ({
  get: { parameters, responses: { 200: json(undefined, { example: [example] }) } },
});
const posting = (content, responses = {}) =>
  openapi({ '/x': { post: { requestBody: { required: true, content }, responses: { 204: empty, ...responses } } } });
const typed = (type, body) => ({ headers: { 'content-type': type }, body });

describe('routing', () => {
  const spec = openapi(
    {
      '/a/{id}': named('id', inPath('id', string)),
      '/a/new': named('literal'),
      '/a/{name}.{ext}': named('file', inPath('name', string), inPath('ext', { enum: ['png'] })),
      '/a/{id}:stop': named('verb', inPath('id')),
      '/b/{key}': named('decoded', inPath('key', { enum: ['x/y', '%41'] })),
      '/c/{path}': named('rest', inPath('path', string, { 'x-multi-segment': true })),
      '/d?kind=one': named('one'),
      '/d?kind=two': named('two'),
      '/e/{id}{ext}': named('touching', inPath('id'), inPath('ext', { enum: ['.json'] })),
      '/f/{id}-{slug}': named('slug', inPath('id'), inPath('slug', string)),
      '/ü': named('umlaut'),
    },
    { servers: [{ url: 'https://example.com/v1' }] },
  );

  test.each([
    ['/a/7', 'id'],
    ['/a/new', 'literal'],
    ['/v1/a/new', 'literal'],
    ['/a/x.y.png', 'file'],
    ['/a/7:stop', 'verb'],
    ['/a/7%3Astop', 'verb'],
    ['/b/x%2Fy', 'decoded'],
    ['/b/%2541', 'decoded'],
    ['/c/src/index.js', 'rest'],
    ['/d?kind=two', 'two'],
    ['/e/12.json', 'touching'],
    ['/f/1-my-slug', 'slug'],
    ['/%C3%BC', 'umlaut'],
  ])('%s reaches %s', async (path, name) => expect((await (await mocked(spec))(path)).json).toEqual([name]));

  test('an unknown path names the nearest, and an unknown method those that exist', async () => {
    const call = await mocked(SHOP);
    expect((await call('/order/1')).json).toMatchObject({
      status: 404,
      detail: expect.stringContaining('Did you mean /orders/{orderId}'),
    });
    expect(await call('/orders', { method: 'PUT' })).toMatchObject({ status: 405, headers: { allow: 'GET, POST' } });
  });
});

describe('an invalid request', () => {
  const content = {
    'application/json': {
      schema: object({ a: integer, secret: { ...string, format: 'password', minLength: 20 } }, ['a']),
    },
  };

  test('gets a problem that lists each finding, with credentials masked', async () => {
    const {
      status,
      headers,
      json: body,
      text,
    } = await (await mocked(posting(content)))('/x', { body: { secret: 'hunter2' } });
    expect([status, headers['content-type'], body.type]).toEqual([
      422,
      'application/problem+json',
      'urn:troth:errors#UNPROCESSABLE_ENTITY',
    ]);
    expect(body.validation.map(({ location, code }) => [...location, code].join()).sort()).toEqual([
      'body,a,required',
      'body,secret,minLength',
    ]);
    expect(text).not.toContain('hunter2');
  });

  test.each([
    [{ 400: empty, 422: empty }, 422, 422],
    [{ 400: empty, 415: empty }, 400, 415],
    [{ '4XX': empty }, 422, 415],
    [{ default: empty }, 422, 415],
  ])('gets the documented one of %j', async (responses, forBody, forType) => {
    const call = await mocked(posting(content, responses));
    const answers = [await call('/x', { body: {} }), await call('/x', typed('text/csv', 'a'))];
    expect(answers.map(({ status, text }) => `${status}${text}`)).toEqual([`${forBody}`, `${forType}`]);
  });

  test('is answered anyway when rejectInvalid is off', async () => {
    const { status, headers } = await (await mocked(posting(content), { rejectInvalid: false }))('/x', { body: {} });
    expect([status, JSON.parse(headers['sl-violations'])[0].location]).toEqual([204, ['request', 'body', 'a']]);
  });

  test('gets valid JSON in sl-violations, however many findings it has', async () => {
    const call = await mocked(posting({ 'application/json': { schema: { items: { enum: ['茶'] } } } }, { 400: empty }));
    const violations = JSON.parse((await call('/x', { body: Array(500).fill('x') })).headers['sl-violations']);
    expect(violations[0].message).toContain('茶');
    expect(violations.at(-1).message).toBe(`${501 - violations.length} more did not fit`);
  });
});

test('malformed input gets a 4xx, and the server lives', async () => {
  const schema = object({ a: integer });
  const types = ['application/json', 'multipart/form-data', 'application/x-www-form-urlencoded', 'application/xml'];
  const call = await mocked(posting(Object.fromEntries(types.map((type) => [type, { schema }]))));
  const cases = [
    ['/x', typed(types[0], '{"a":'), 400],
    ['/x', typed(types[0], Buffer.from('{"a":1,"b":"\xff"}', 'latin1')), 400],
    ['/x', typed(types[0], `${'['.repeat(100_000)}${']'.repeat(100_000)}`), 422],
    ['/x', typed(types[1], 'a'), 422],
    ['/x', typed(`${types[1]}; boundary=b`, '--b\r\nContent-Disposition: form-data; name="a"\r\n\r\n1'), 422],
    ['/x', typed(types[2], 'a=1&b=%zz'), 422],
    ['/x', typed(types[3], '<x><a>1</x>'), 422],
    ['/x', typed(';;;', '{}'), 415],
    ['/x', { headers: { 'content-encoding': 'gzip' }, body: { a: 1 } }, 422],
    ['/%zz', {}, 400],
    ['/x?q=%', { body: { a: 1 } }, 422],
    ['/x', { headers: { 'content-encoding': 'gzip', 'content-type': types[0] }, body: gzipSync('{"a":1}') }, 204],
    ['/x', typed(types[2], 'a=1&__proto__[polluted]=1&constructor[prototype][polluted]=1'), 204],
  ];
  for (const [path, init, status] of cases)
    expect([path, init.headers, (await call(path, init)).status]).toEqual([path, init.headers, status]);
  const socket = connect(new URL(call.url).port, '127.0.0.1').end('GET /x HTTP/1.1\r\nBad Header\r\n\r\n');
  expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 400/);
  expect([(await call('/x', { body: { a: 1 } })).status, {}.polluted]).toEqual([204, undefined]);
});

test("a form made by the platform's own FormData is read, and its encoding enforced", async () => {
  const schema = object({
    photo: { ...string, format: 'binary' },
    meta: object({ n: integer }),
    ids: { type: 'array', items: integer },
  });
  const { url } = await mocked(
    posting({ 'multipart/form-data': { schema, encoding: { photo: { contentType: 'image/png, image/gif' } } } }),
  );
  const statusFor = async (type, meta) => {
    const body = new FormData();
    for (const [name, value] of [
      ['photo', new Blob([Buffer.from([0, 255])], { type })],
      ['meta', meta],
      ['ids', '1'],
      ['ids', '2'],
    ])
      body.append(name, value);
    return (await fetch(`${url}/x`, { method: 'POST', body })).status;
  };
  expect([
    await statusFor('image/gif', '{"n":1}'),
    await statusFor('text/html', '{"n":1}'),
    await statusFor('image/gif', '{"n":"x"}'),
  ]).toEqual([204, 422, 422]);
});

test("a nested object of a form or a query does not take its neighbours' fields", async () => {
  const owner = object({ name: string, id: integer }, ['id']);
  const form = await mocked(
    posting({ 'application/x-www-form-urlencoded': { schema: object({ name: string, owner }, []) } }),
  );
  const query = await mocked(
    openapi({
      '/x': named('', { name: 'name', in: 'query', schema: string }, { name: 'owner', in: 'query', schema: owner }),
    }),
  );
  expect([
    (await form('/x', typed('application/x-www-form-urlencoded', 'name=a'))).status,
    (await query('/x?name=a')).status,
    (await query('/x?id=x')).status,
  ]).toEqual([204, 200, 422]);
});

test('XML is read by the xml object', async () => {
  const schema = {
    ...object({ id: { ...integer, xml: { attribute: true } }, code: { enum: ['007'] } }),
    xml: { name: 'agent' },
  };
  const call = await mocked(posting({ 'application/xml': { schema } }));
  const statusFor = async (body) => (await call('/x', typed('application/xml', body))).status;
  expect(await statusFor('<?xml version="1.0"?>\n<agent id="1">\n <code><![CDATA[007]]></code>\n</agent>')).toBe(204);
  expect(await statusFor('<agent><id>1</id><code>007</code></agent>')).toBe(422);
  expect(await statusFor('<spy id="1"><code>007</code></spy>')).toBe(422);
});

test('security needs all schemes of one requirement, in their right shape', async () => {
  const securitySchemes = {
    basic: { type: 'http', scheme: 'basic' },
    key: { type: 'apiKey', in: 'query', name: 'k' },
    sid: { type: 'apiKey', in: 'cookie', name: 's' },
  };
  const call = await mocked(
    openapi({ '/x': named('') }, { security: [{ basic: [], key: [] }, { sid: [] }], components: { securitySchemes } }),
  );
  const statusFor = async (path, headers) => (await call(path, { headers })).status;
  expect((await call('/x')).headers['www-authenticate']).toBe('Basic realm="*"');
  expect(await statusFor('/x?k=1', { authorization: 'basic YTpi' })).toBe(200);
  expect(await statusFor('/x', { authorization: 'Basic YTpi' })).toBe(401);
  expect(await statusFor('/x?k=1', { authorization: 'Basic no-colon' })).toBe(401);
  expect(await statusFor('/x', { cookie: 'a=1; s=2' })).toBe(200);
});

test('/__troth/health answers, but not to a page from elsewhere', async () => {
  const call = await mocked(SHOP);
  const statusFor = async (headers) => (await call('/__troth/health', { headers })).status;
  expect([
    await statusFor({}),
    await statusFor({ origin: 'https://example.com' }),
    await statusFor({ host: 'example.com' }),
  ]).toEqual([200, 403, 403]);
});

test('malformed JSON gets the documented 400, and a credential that says it is wrong gets 401', async () => {
  const call = await mocked(SHOP);
  const malformed = await call('/sessions', { body: '{', headers: { 'content-type': 'application/json' } });
  expect([malformed.status, malformed.json.code]).toEqual([400, 'invalid']);
  expect((await call('/orders', { headers: { 'x-token': 'a-troth-wrong-one' } })).status).toBe(401);
});

test('an enum of another type than the declared one accepts both', async () => {
  const parameters = [{ name: 'a', in: 'query', schema: { type: 'integer', enum: ['low', 'high'] } }];
  const call = await mocked(openapi({ '/x': { get: { parameters, responses: { 204: empty } } } }));
  const statuses = await Promise.all(['low', '1', 'other'].map(async (value) => (await call(`/x?a=${value}`)).status));
  expect(statuses).toEqual([204, 204, 422]);
  expect(call.warnings[0].message).toMatch(/both are accepted/);
});
