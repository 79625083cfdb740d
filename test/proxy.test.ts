import { once } from 'node:events';
import http from 'node:http';
import https from 'node:https';
import { connect, createServer } from 'node:net';
import { pipeline } from 'node:stream';
import { buffer } from 'node:stream/consumers';
import { brotliCompressSync, deflateSync, gzipSync } from 'node:zlib';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { certificate } from './helpers/certificates.js';
import {
  empty,
  freePort,
  getting,
  integer,
  json,
  listening,
  object,
  openapi,
  provider,
  proxied,
} from './helpers/index.js';

const N = object({ n: integer });
const SPEC = openapi(
  {
    '/x': {
      get: { operationId: 'read', security: [], responses: { 200: json(N, { example: { n: 7 } }) } },
      post: { requestBody: json(N), responses: { 200: json(N) } },
    },
  },
  {
    security: [{ key: [] }],
    components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } },
  },
);
const key = { 'x-key': 'k' };
const violationsOf = ({ headers }) =>
  JSON.parse(headers['sl-violations'] ?? '[]').map(({ severity, location }) => `${severity} ${location.join('.')}`);
const OF_THE_HOP = /^(connection|keep-alive|transfer-encoding|host|sl-violations)$/i;
const endToEnd = (raw) => raw.filter((_, index) => !OF_THE_HOP.test(raw[index - (index % 2)]));

test('whatever goes in comes out byte for byte, both ways', async () => {
  let [planned, received] = [];
  const upstream = http.createServer(async (request, response) => {
    received = {
      method: request.method,
      url: request.url,
      headers: endToEnd(request.rawHeaders),
      body: await buffer(request),
    };
    response.sendDate = false;
    response.writeHead(planned.status, 'As Planned', planned.headers).end(planned.body);
  });
  const { url } = await proxied(SPEC, await listening(upstream), { maxBody: 2000 });
  const codings = { identity: (bytes) => bytes, gzip: gzipSync, deflate: deflateSync, br: brotliCompressSync };
  const line = fc.tuple(
    fc.constantFrom('Set-Cookie', 'set-cookie', 'X-oDd', 'ETag', 'Cookie'),
    fc.stringMatching(/^[!-~\xa1-\xff]([ -~]{0,20}[!-~])?$/),
  );
  const message = fc
    .record({
      lines: fc.array(line),
      type: fc.constantFrom(
        'application/json',
        'application/octet-stream',
        'text/event-stream',
        'multipart/form-data; boundary=b',
        'nonsense',
      ),
      content: fc.oneof(fc.uint8Array({ maxLength: 5000, size: 'max' }), fc.json(), fc.constant('{"n":1}')),
      coding: fc.constantFrom(...Object.keys(codings)),
      isHonest: fc.boolean(),
      hasLength: fc.boolean(),
    })
    .map(({ lines, type, content, coding, isHonest, hasLength }) => {
      const body = codings[isHonest ? coding : 'identity'](Buffer.from(content));
      return {
        body,
        headers: [
          ...lines.flat(),
          'Content-Type',
          type,
          'Content-Encoding',
          coding,
          ...(hasLength ? ['Content-Length', String(body.length)] : []),
        ],
      };
    });
  const target = fc.constantFrom('/x', '/x?a=%zz&b=+%2F', '//y/../%7e', '/x/');
  const property = fc.asyncProperty(
    fc.constantFrom('POST', 'PUT'),
    target,
    message,
    fc.constantFrom(200, 201, 302, 418, 500),
    message,
    async (method, path, sent, status, answer) => {
      planned = { status, ...answer };
      const [response] = await once(
        http.request(url, { method, path, headers: ['Host', 'a', ...sent.headers] }).end(sent.body),
        'response',
      );
      expect({
        status: response.statusCode,
        headers: endToEnd(response.rawHeaders),
        body: await buffer(response),
      }).toEqual(planned);
      expect([response.statusMessage, received]).toEqual(['As Planned', { method, url: path, ...sent }]);
    },
  );
  await fc.assert(property, { seed: 20_261_221, numRuns: 200 });
});

test('hop-by-hop headers stop here, and the upstream gets its own Host and path prefix', async () => {
  const { url, seen } = await provider(() => [200, { n: 1 }, { connection: 'x-hop', 'x-hop': '1' }]);
  const answer = await (await proxied(SPEC, `${url}/v2/`))('/x?a=1', {
    headers: { connection: 'x-private', 'x-private': '1', te: 'trailers' },
  });
  expect([seen[0].url, Object.keys(seen[0].headers), seen[0].headers.host, answer.headers['x-hop']]).toEqual([
    '/v2/x?a=1',
    ['host', 'connection'],
    new URL(url).host,
    undefined,
  ]);
});

test.each(['application/json', 'text/event-stream'])('bodies of %s stream both ways', async (type) => {
  const echo = http.createServer((request, response) =>
    request.pipe(response.writeHead(200, { 'content-type': type })),
  );
  const call = await proxied(SPEC, await listening(echo));
  const request = http.request(`${call.url}/x`, {
    method: 'POST',
    headers: { ...key, 'content-type': 'application/json' },
  });
  request.write('{"n":');
  const [response] = await once(request, 'response');
  expect(String((await once(response, 'data'))[0])).toBe('{"n":');
  request.end('"x"}');
  await once(response, 'end');
  await expect.poll(() => call.drifts().map(({ fault }) => fault)).toEqual(['client', 'provider']);
});

test('a compressed body is checked, and one that is too large is forwarded and counted', async () => {
  const bodies = { '/x': '{"n":"x"}', '/x?large': JSON.stringify({ n: 'x'.repeat(5000) }) };
  const { url } = await provider((request) => [
    200,
    gzipSync(bodies[request.url]),
    { 'content-type': 'application/json', 'content-encoding': 'gzip' },
  ]);
  const call = await proxied(getting(json(N)), url, { maxBody: 1000, validateRequest: false });
  expect([violationsOf(await call('/x')), violationsOf(await call('/x?large'))]).toEqual([
    ['Error response.body.n'],
    ['Warning response.body'],
  ]);
  expect(call.report()).toMatchObject({ exchanges: 2, unchecked: 1, drifts: [{ count: 1 }] });
});

test('a fault in checking does not break the traffic', async () => {
  const onDrift = () => JSON.parse('{');
  expect((await (await proxied(SPEC, (await provider(() => [200, {}])).url, { onDrift }))('/x')).text).toBe('{}');
});

test('an upstream that is down, slow or cut off gives a 502 or a 504 that says why', async () => {
  const down = await proxied(SPEC, `http://127.0.0.1:${await freePort()}`);
  const slow = await proxied(SPEC, (await provider(() => undefined)).url, { timeout: 100 });
  const cut = await proxied(
    SPEC,
    (await provider((_, response) => void response.write('{', () => response.destroy()))).url,
    { errors: true },
  );
  expect([(await down('/x', { body: { n: 1 } })).json, (await slow('/x')).json, (await cut('/x')).json]).toMatchObject([
    { status: 502, detail: expect.stringContaining('refused the connection') },
    { status: 504, detail: expect.stringContaining('within 100 ms') },
    { status: 502, detail: expect.stringContaining('in the middle') },
  ]);
  expect(down.drifts()).toEqual([]);
});

describe("Prism's behaviour", () => {
  const cases = [
    ['/nope', {}, ['Warning request'], 404],
    ['/x', { method: 'PUT' }, ['Warning request'], 405],
    ['/x', { body: { n: 1 } }, ['Error request'], 401],
    ['/x', { headers: key, body: { n: 'x' } }, ['Error request.body.n'], 422],
    ['/x', { headers: { ...key, 'content-type': 'text/csv' }, body: 'a' }, ['Error request.header.content-type'], 422],
    ['/x?_=bad', {}, ['Error response.body.n'], 500],
    ['/x?_=202', {}, ['Error response.status'], 500],
    ['/x?_=418', {}, ['Warning response.status'], 418],
    ['/x', {}, [], 200],
  ];
  const upstream = () => provider(({ url }) => [Number(/\d+/.exec(url) ?? 200), { n: url.includes('bad') ? 'x' : 1 }]);

  test.each(cases)('%s %j is passed on with %j, and is a %i under errors', async (path, init, violations, status) => {
    const { url, seen } = await upstream();
    expect([violationsOf(await (await proxied(SPEC, url))(path, init)), seen.length]).toEqual([violations, 1]);
    expect([(await (await proxied(SPEC, url, { errors: true }))(path, init)).status, seen.length]).toEqual([
      status,
      /^(401|404|405|422)$/.test(status) ? 1 : 2,
    ]);
  });

  test('without request validation, credentials are still checked', async () => {
    const call = await proxied(SPEC, (await upstream()).url, { errors: true, validateRequest: false });
    expect([(await call('/x', { headers: key, body: {} })).status, (await call('/x', { body: {} })).status]).toEqual([
      200, 401,
    ]);
  });

  test('the mock answers for a 501, and for chosen operations', async () => {
    const { url, lines } = await provider(() => [501]);
    const [fallback, chosen] = [await proxied(SPEC, url), await proxied(SPEC, url, { mock: ['read'] })];
    expect([
      (await fallback('/x', { headers: key, body: { n: 3 } })).json,
      (await fallback('/nope')).status,
      (await chosen('/x')).json,
    ]).toEqual([{ n: 3 }, 501, { n: 7 }]);
    expect(lines()).toEqual(['POST /x', 'GET /nope']);
    await expect(proxied(SPEC, url, { mock: ['raed'] })).rejects.toThrow('Did you mean "read"');
  });

  test('a browser gets CORS headers, unless the upstream has its own', async () => {
    const call = await proxied(
      SPEC,
      (await provider(({ url }) => [200, { n: 1 }, url.includes('own') && { 'access-control-allow-origin': 'own' }]))
        .url,
    );
    const allowed = async (path, init) =>
      (await call(path, { ...init, headers: { origin: 'http://a.test', ...init?.headers } })).headers[
        'access-control-allow-origin'
      ];
    expect([
      await allowed('/x'),
      await allowed('/x?_own'),
      await allowed('/x', { method: 'OPTIONS', headers: { 'access-control-request-method': 'PUT' } }),
    ]).toEqual(['http://a.test', 'own', 'http://a.test']);
  });
});

test('HTTPS and plain upstreams are reached directly, and through another proxy', async () => {
  const tls = certificate();
  const secure = (await listening(https.createServer(tls, (_, response) => response.end('secure')))).replace(
    'http',
    'https',
  );
  const tunnels = [];
  const middle = http
    .createServer((request, response) => response.end(request.url))
    .on('connect', ({ url }, socket) => {
      tunnels.push(url);
      socket.write('HTTP/1.1 200 OK\r\n\r\n');
      pipeline(socket, connect(new URL(secure).port, '127.0.0.1'), socket, () => socket.destroy());
    });
  const upstreamProxy = await listening(middle);
  const textVia = async (upstream, options) => (await (await proxied(getting(empty), upstream, options))('/x')).text;
  expect(await textVia(secure)).toContain('--ca');
  expect([
    await textVia(secure, { ca: tls.cert }),
    await textVia(secure, { ca: tls.cert, upstreamProxy }),
    tunnels,
  ]).toEqual(['secure', 'secure', [new URL(secure).host]]);
  expect(await textVia('http://api.invalid/v1', { upstreamProxy })).toBe('http://api.invalid/v1/x');
});

test('a WebSocket upgrade passes through, and an offer of HTTP/2 is served as a plain request', async () => {
  const upstream = http
    .createServer((request, response) => request.pipe(response))
    .on('upgrade', ({ headers }, socket) => {
      socket.write(
        `HTTP/1.1 101 Switching Protocols\r\nConnection: Upgrade\r\nUpgrade: websocket\r\nX-Key: ${headers['sec-websocket-key']}\r\n\r\n`,
      );
      socket.on('error', () => undefined).pipe(socket);
    });
  const call = await proxied(SPEC, await listening(upstream));
  const [response, socket] = await once(
    http.get(`${call.url}/ws`, { headers: { connection: 'Upgrade', upgrade: 'websocket', 'sec-websocket-key': 'k1' } }),
    'upgrade',
  );
  socket.write(Buffer.from([0x81, 0, 0xff]));
  expect([response.headers['x-key'], (await once(socket, 'data'))[0]]).toEqual(['k1', Buffer.from([0x81, 0, 0xff])]);
  socket.destroy();
  expect((await call('/x', { headers: { connection: 'Upgrade', upgrade: 'h2c' }, body: { n: 1 } })).text).toBe(
    '{"n":1}',
  );
});

test('an upstream that answers early does not leave an upload hanging', async () => {
  const hasty = createServer((socket) =>
    socket
      .on('error', () => undefined)
      .once('data', () => socket.resume().write('HTTP/1.1 413 No\r\nContent-Length: 0\r\n\r\n')),
  );
  const call = await proxied(SPEC, await listening(Object.assign(hasty, { closeAllConnections() {} })));
  const socket = connect(new URL(call.url).port, '127.0.0.1');
  socket.write(`POST /x HTTP/1.1\r\nHost: a\r\nContent-Length: ${2 ** 25}\r\n\r\n`);
  await new Promise((done) => socket.write(Buffer.alloc(2 ** 25), done));
  expect(String((await once(socket, 'data'))[0])).toMatch(/^HTTP\/1.1 413/);
  socket.destroy();
});

test('a POST with no body is not chunked, and a body that stalls under errors is a 504', async () => {
  const { url, seen } = await provider((request, response) =>
    request.method === 'POST' ? [204] : void response.write('{'),
  );
  const call = await proxied(SPEC, url, { errors: true, timeout: 300 });
  const socket = connect(new URL(call.url).port, '127.0.0.1');
  socket.write('POST /x HTTP/1.1\r\nHost: a\r\nX-Key: k\r\n\r\n');
  await once(socket, 'data');
  socket.destroy();
  expect([seen[0].headers['content-length'], seen[0].headers['transfer-encoding'], (await call('/x')).status]).toEqual([
    '0',
    undefined,
    504,
  ]);
});
