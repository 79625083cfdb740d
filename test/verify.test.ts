import { createServer } from 'node:http';
import { gzipSync } from 'node:zlib';
import Fastify from 'fastify';
import { describe, expect, test } from 'vitest';
import { verify } from '../src/index.js';
import {
  empty,
  freePort,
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

const examples = (values) => ({
  examples: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])),
});
const codes = ({ findings }) =>
  findings.map(({ code, severity }) => (severity === 'warning' ? `(${code})` : code)).join();

describe('the status', () => {
  test.each([
    [{ 200: empty, 201: empty }, 201, ''],
    [{ '2XX': empty }, 202, ''],
    [{ default: empty }, 204, ''],
    [{ 302: empty }, 302, ''],
    [{ 200: empty }, 202, 'status'],
    [{ 200: empty, 404: empty }, 404, 'status'],
    [{ 200: empty, default: empty }, 302, 'status'],
    [{ default: empty }, 400, 'status'],
    [{ 200: empty, 500: empty }, 500, 'server-error'],
  ])('%j answered with %i', async (responses, status, expected) => {
    const { url, seen } = await provider(() => [status, undefined, { location: '/elsewhere' }]);
    const result = await verify(openapi({ '/x': { get: { responses } } }), url);
    expect([codes(result), result.ok, seen.length]).toEqual([expected, expected === '', 1]);
  });

  test.each([
    [401, 'Add --auth token='],
    [404, 'this orderId may not exist'],
  ])('a documented %i comes with a hint', async (status, hint) => {
    const { transactions } = await verify(SHOP, (await provider(() => [status, { code: 'c', message: 'm' }])).url, {
      operation: ['getOrder'],
    });
    expect(transactions.find((next) => next.status === 'fail').note).toContain(hint);
  });
});

describe('the body', () => {
  const example = { id: 1, tags: [{ a: 'x', b: 1 }, { a: 'y' }], gone: null };
  test.each([
    [json(object({ n: integer })), ['{"n":1}', { 'content-type': 'Application/JSON; charset=UTF-8' }], ''],
    [
      json(object({ n: integer })),
      [gzipSync('{"n":"x"}'), { 'content-type': 'application/json', 'content-encoding': 'gzip' }],
      'type',
    ],
    [json(object({ n: integer })), ['{"n":', { 'content-type': 'application/json' }], 'malformed'],
    [json(object({ n: integer })), ['<p>', { 'content-type': 'text/html' }], 'media-type'],
    [json(object({ n: integer })), [], 'required'],
    [json({ $ref: '#/nowhere' }), [{}], '(unchecked)'],
    [empty, [{}], '(undocumented)'],
    [json(undefined, { example }), [{ id: 2.5, tags: [{ a: 'z' }], gone: [], more: 1 }], ''],
    [json(undefined, { example }), [{ id: '1', tags: [{ b: 1 }], gone: null }], 'type,required'],
  ])('case %#', async (response, answer, expected) => {
    expect(codes(await verify(getting(response), (await provider(() => [200, ...answer])).url))).toBe(expected);
  });
});

describe('the request', () => {
  test('is sent once for each named example, and an example that is paired with an error must get it', async () => {
    const post = {
      requestBody: json(object({ n: integer }), examples({ small: { n: 1 }, large: { n: 9 }, wrong: { n: 'x' } })),
      responses: { 204: empty, 400: json(undefined, examples({ wrong: { why: 'n' } })), 409: empty },
    };
    const { url, seen } = await provider();
    const { transactions } = await verify(openapi({ '/x': { post } }), url);
    expect(seen.map(({ body }) => body)).toEqual(['{"n":1}', '{"n":9}', '{"n":"x"}']);
    expect(transactions.map(({ status, example }) => `${status} ${example}`)).toEqual([
      'pass small',
      'pass large',
      'fail wrong',
      'skip undefined',
    ]);
  });

  test('has a generated value in place of an example that breaks its schema, and no optional one without an example', async () => {
    const parameters = [
      inPath('id', { ...integer, minimum: 5, maximum: 5 }, { example: 'abc' }),
      { name: 'q', in: 'query', schema: string },
    ];
    const [{ url, lines }, warnings] = [await provider(), []];
    await verify(openapi({ '/x/{id}': { get: { parameters, responses: { 204: empty } } } }), url, {
      onWarning: ({ code }) => warnings.push(code),
    });
    expect([lines(), warnings]).toEqual([['GET /x/5'], ['spec-example']]);
  });

  test('that cannot be made valid is warned of, and its refusal is no failure', async () => {
    const post = { requestBody: json({ required: ['a'], additionalProperties: false }), responses: { 204: empty } };
    const warnings = [];
    const { transactions } = await verify(openapi({ '/x': { post } }), (await provider(() => [400])).url, {
      onWarning: ({ code }) => warnings.push(code),
    });
    expect([transactions, warnings]).toMatchObject([
      [{ status: 'skip', note: expect.stringContaining('no valid request') }],
      ['spec-unsatisfiable'],
    ]);
  });

  test.each(['', '/v1'])("has Swagger 2's basePath once when the URL ends in %j", async (suffix) => {
    const { url, lines } = await provider();
    const get = {
      parameters: [{ name: 'id', in: 'path', required: true, type: 'string', 'x-example': 'a b' }],
      responses: { 204: empty },
    };
    await verify(
      { swagger: '2.0', host: 'elsewhere.invalid', basePath: '/v1', paths: { '/x/{id}': { get } } },
      url + suffix,
    );
    expect(lines()).toEqual(['GET /v1/x/a%20b']);
  });

  test('carries credentials by scheme, which no part of the result shows', async () => {
    const securitySchemes = {
      b: { type: 'http', scheme: 'bearer' },
      q: { type: 'apiKey', in: 'query', name: 'key' },
      c: { type: 'apiKey', in: 'cookie', name: 'sid' },
    };
    const requestBody = json(object({ pin: { ...string, format: 'password' } }), { example: { pin: 'secret-pin' } });
    const spec = openapi(
      { '/x': { post: { requestBody, responses: { 200: json(object({ echo: integer })) } } } },
      { security: [{ b: [], q: [], c: [] }], components: { securitySchemes } },
    );
    const { url, seen } = await provider(({ headers }) => [
      200,
      { echo: headers.authorization },
      { 'set-cookie': 'a=secret-new' },
    ]);
    const result = await verify(spec, url, {
      auth: { b: 'secret-b', q: 'secret&q', c: 'secret-c' },
      header: { 'X-Team': 'blue' },
    });
    expect(seen).toMatchObject([
      {
        url: '/x?key=secret%26q',
        headers: { authorization: 'Bearer secret-b', cookie: 'sid=secret-c', 'x-team': 'blue' },
      },
    ]);
    expect([result.ok, JSON.stringify(result).match(/.{20}secret./)]).toEqual([false, null]);
    await expect(verify(spec, url, { auth: { nope: 'x' } })).rejects.toThrow('no security scheme "nope"');
  });
});

describe('a provider that misbehaves gets a finding, and the run goes on', () => {
  const pour = (response) => response.write(Buffer.alloc(2 ** 20), (error) => error || pour(response));
  test.each([
    ['timeout', () => undefined],
    ['timeout', (response) => response.write('{')],
    ['connection', (response) => response.socket.resetAndDestroy()],
    [
      'connection',
      (response) => response.writeHead(200, { 'content-length': 99 }).write('{', () => response.destroy()),
    ],
    ['connection', (response) => response.socket.end('not http\r\n\r\n')],
    ['too-large', pour],
    [
      'malformed',
      (response) =>
        response
          .writeHead(200, { 'content-type': 'application/json', 'content-encoding': 'gzip' })
          .end(gzipSync(Buffer.alloc(2 ** 27))),
    ],
  ])('%s (%#)', async (code, misbehave) => {
    const get = { responses: { 200: json({}) } };
    const { url } = await provider((request, response) =>
      request.url === '/bad' ? void misbehave(response) : [200, {}],
    );
    const result = await verify(openapi({ '/bad': { get }, '/good': { get } }), url, {
      timeout: code === 'timeout' ? 500 : 30_000,
    });
    expect([codes(result), result.transactions.map(({ status }) => status)]).toEqual([code, ['fail', 'pass']]);
  });

  test('but one that is never reached is no verdict', async () => {
    await expect(verify(SHOP, `127.0.0.1:${await freePort()}`)).rejects.toMatchObject({ code: 'provider-unreachable' });
  });
});

describe('a provider given as code', () => {
  const listener = (_request, response) => response.setHeader('content-type', 'application/json').end('{"n":"x"}');
  test.each([
    ['an http.Server', () => createServer(listener)],
    ['a Node handler, as an Express app is', () => listener],
    ['a Fastify app', () => Fastify().get('/x', async () => ({ n: 'x' }))],
    ['a fetch handler', () => (request) => Response.json({ n: new URL(request.url).pathname })],
    ['an object with fetch', () => ({ fetch: () => Response.json({ n: 'x' }) })],
  ])('%s', async (_, create) => {
    expect((await verify(getting(json(object({ n: integer }))), create())).findings).toMatchObject([
      { code: 'type', pointer: '/n' },
    ]);
  });
});

test.each([false, true])('the mock passes verification (dynamic: %s)', async (dynamic) => {
  const { ok, coverage } = await verify(SHOP, (await mocked(SHOP, { dynamic })).url);
  expect([ok, coverage.operations]).toEqual([true, { covered: 7, total: 7, percent: 100 }]);
});

test('operations that only a fragment tells apart may each get the answer of the other', async () => {
  const kind = (name) => ({ get: { responses: { 200: json(object({ type: { enum: [name] } })) } } });
  const okWith = async (type) =>
    (
      await verify(
        openapi({ '/x': kind('file'), '/x#folders': kind('folder') }),
        (
          await provider(() => [200, { type }])
        ).url,
      )
    ).ok;
  expect([await okWith('file'), await okWith('link')]).toEqual([true, false]);
});

test('a success that only `default` covers passes with a warning', async () => {
  const result = await verify(
    openapi({ '/x': { get: { responses: { 201: empty, default: empty } } } }),
    (await provider()).url,
  );
  expect([result.ok, codes(result)]).toEqual([true, '(status)']);
});

test('Set-Cookie may have several lines', async () => {
  const { url } = await provider(() => [
    200,
    undefined,
    { 'set-cookie': ['csrf=1; Expires=Wed, 21 Oct 2031 07:28:00 GMT', 'sid=2'] },
  ]);
  const codesFor = async (schema) =>
    codes(await verify(getting({ ...empty, headers: { 'Set-Cookie': { schema } } }), url));
  expect([
    await codesFor({ pattern: '^sid=' }),
    await codesFor({ type: 'array', minItems: 2, maxItems: 2 }),
    await codesFor({ pattern: '^x=' }),
  ]).toEqual(['', '', 'pattern']);
});

test('secrets stay hidden when they are cut short, echoed, or out of place', async () => {
  const password = { ...string, format: 'password' };
  const parameters = [
    { name: 'filter', in: 'query', schema: object({ pw: password }), example: { pw: 'SECRET-query' } },
  ];
  const post = {
    parameters,
    requestBody: json(object({ pin: password }), { example: { pin: 'SECRET-pin' } }),
    responses: { 200: json(object({ key: password, n: integer })) },
  };
  const { url } = await provider(({ headers }) => [
    200,
    { n: headers['x-auth-key'], input: 'SECRET-pin', data: { key: 'SECRET-stray' } },
  ]);
  const result = await verify(openapi({ '/x': { post } }), url, {
    header: { 'X-Auth-Key': `SECRET-${'long'.repeat(40)}` },
  });
  expect([result.ok, JSON.stringify(result).match(/.{30}SECRET.{9}/)]).toEqual([false, null]);
});
