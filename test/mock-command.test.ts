import { once } from 'node:events';
import { renameSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import https from 'node:https';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { expect, test } from 'vitest';
import { certificate } from './helpers/certificates.js';
import { empty, folder, freePort, getting, json, openapi, provider, SHOP, troth, trothMock } from './helpers/index.js';

test('each request is one line with its findings beneath, and with credentials and control characters made safe', async () => {
  const securitySchemes = { key: { type: 'apiKey', in: 'query', name: 'key' } };
  const spec = openapi(
    {
      '/x': {
        post: { operationId: 'make', requestBody: json({ additionalProperties: false }), responses: { 204: empty } },
      },
    },
    { components: { securitySchemes } },
  );
  const run = await trothMock(['a.json', '-p', '0'], { cwd: folder({ 'a.json': spec }) });
  await run.call('/x?key=hunter2', { body: { '\x1b[2J': 1 } });
  await run.prints(
    /\d\d:\d\d:\d\d POST \/x\?key=\*\*\* → 422 {2}make\n {2}body \/\\u001b\[2J +not allowed here +a\.json:\d+\n/,
  );
  expect(run.output).toContain(`Prism is listening on ${run.url}`);
  run.child.kill('SIGTERM');
  expect((await run.ended).code).toBe(0);
});

test("Prism's spellings of flags work, before and after the spec", async () => {
  const run = await trothMock([
    '--cors=false',
    '-d',
    'true',
    '-h',
    '127.0.0.1',
    SHOP,
    '-p=0',
    '--ignoreExamples',
    '--verboseLevel',
    'info',
    '-m',
    '--seed',
    '7',
  ]);
  const { headers } = await run.call('/products');
  expect([headers['access-control-allow-origin'], headers['troth-seed']]).toEqual([undefined, '7']);
  expect(run.output).toContain('--multiprocess has no effect');
});

test.each([
  ['troth.config.yaml', (port) => `version: 1\nspec: ${SHOP}\nmock: {port: ${port}, dynamic: true, seed: file}`],
  [
    'troth.config.ts',
    (port) =>
      `const port: number = ${port};\nexport default ${JSON.stringify({ spec: SHOP, dynamic: true, seed: 'file' }).replace('}', ', port }')}`,
  ],
])('flags beat variables, which beat %s', async (name, content) => {
  const port = await freePort();
  const cwd = folder({ [name]: content(port) });
  const seedWith = async (args, env) =>
    (await (await trothMock(args, { cwd, env })).call('/products')).headers['troth-seed'];
  expect(await seedWith([], {})).toBe('file');
  expect(await seedWith([], { TROTH_SEED: 'variable', TROTH_PORT: '0' })).toBe('variable');
  expect(await seedWith(['--seed', 'flag', '-p', '0'], { TROTH_SEED: 'variable' })).toBe('flag');
});

test.each([
  [['mock'], {}, 'Name the spec'],
  [['mock', 'nope.yaml'], {}, 'nope.yaml: no such file'],
  [['mock', SHOP, '--dinamic'], {}, 'Did you mean --dynamic'],
  [['mock', SHOP, '-p', 'high'], {}, '--port must be a number from 0 to 65535, not "high"'],
  [['mock', SHOP, '--delay', '9-1'], {}, '--delay must be'],
  [['mock', SHOP, '--tls-key', 'k'], {}, 'needs both'],
  [['mock', SHOP], { 'troth.config.json': { mock: { prot: 1 } } }, '"prot" is not an option. Did you mean "port"?'],
  [['mock', SHOP], { 'troth.config.json': { version: 2 } }, 'Upgrade Troth'],
  [['mok'], {}, 'Did you mean mock'],
])('%j exits 2 and says what to do', async (args, files, message) => {
  expect(await troth(args, { cwd: folder(files) })).toMatchObject({
    code: 2,
    output: expect.stringContaining(message),
  });
});

test('a port in use exits 2', async () => {
  const { port } = new URL((await provider()).url);
  expect(await troth(['mock', SHOP, '-p', port])).toMatchObject({
    code: 2,
    output: expect.stringContaining(`Port ${port} is in use`),
  });
});

test('a change to a referenced file is served on the same connection, and a broken edit keeps the last good spec', async () => {
  const cwd = folder({ 'a.json': getting(json({ $ref: 'b.yaml' })), 'b.yaml': 'enum: [one]' });
  const run = await trothMock(['a.json', '-p', '0'], { cwd });
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  const ports = new Set();
  const answer = async () => {
    const [response] = await once(http.get(`${run.url}/x`, { agent }), 'response');
    ports.add(response.socket.localPort);
    return JSON.parse(await text(response));
  };
  expect(await answer()).toBe('one');
  writeFileSync(join(cwd, 'b.yaml'), 'enum: [');
  await run.prints(/b\.yaml:1:\d+: .*\n.*last good spec/);
  expect(await answer()).toBe('one');
  writeFileSync(join(cwd, 'b.yaml'), '$ref: typo.yaml');
  await run.prints(/this edit broke a \$ref/);
  expect(await answer()).toBe('one');
  writeFileSync(join(cwd, 'b.new'), 'enum: [two]');
  renameSync(join(cwd, 'b.new'), join(cwd, 'b.yaml'));
  await run.prints(/Reloaded a\.json/);
  expect([await answer(), ports.size]).toEqual(['two', 1]);
  agent.destroy();
});

test('several specs are served, each under its prefix', async () => {
  const run = await trothMock([SHOP, '/other/v1=a.json', '-p', '0'], { cwd: folder({ 'a.json': getting(empty) }) });
  const statuses = await Promise.all(
    ['/shop/products', '/other/v1/x', '/products', '/shop/x'].map(async (path) => (await run.call(path)).status),
  );
  expect(statuses).toEqual([200, 200, 404, 404]);
});

test('HTTPS is served from a given key and certificate, after the given delay', async () => {
  const { keyPath, certPath, cert } = certificate();
  const { url } = await trothMock([SHOP, '-p', '0', '--tls-key', keyPath, '--tls-cert', certPath, '--delay', '300']);
  const order = [];
  const get = (path) =>
    once(https.get(url + path, { ca: cert }), 'response').then(([response]) =>
      order.push(`${path} ${response.resume().statusCode}`),
    );
  const started = Date.now();
  await get('/products');
  expect([order, Date.now() - started >= 290]).toEqual([['/products 200'], true]);
});

test('a callback beyond loopback is not sent, and a broken example is warned of with its line', async () => {
  const callbacks = { done: { 'http://callback.invalid/hook': { post: { responses: { 204: empty } } } } };
  const spec = openapi({
    '/x': { get: { responses: { 200: json({ type: 'integer' }, { example: 'x' }) }, callbacks } },
  });
  const run = await trothMock(['a.json', '-p', '0'], { cwd: folder({ 'a.json': spec }) });
  expect(run.output).toMatch(/warning {2}a\.json:18: this example breaks its schema/);
  await run.call('/x');
  await run.prints(/not sent: callbacks go to loopback only, unless --callback-host callback\.invalid/);
});
