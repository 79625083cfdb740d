// What a proxy meets when it runs for a week: full disks, kills, restarts and edited specs.
import { appendFileSync, mkdirSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, test } from 'vitest';
import {
  CLI,
  folder,
  getting,
  inPath,
  integer,
  json,
  launch,
  listening,
  object,
  openapi,
  provider,
  proxied,
  send,
  string,
  troth,
  trothProxy,
} from './helpers/index.js';

const SPEC = getting(json(object({ id: integer, name: string, pad: string }, [])));
const drifting = () =>
  provider(({ url }) => [200, url.includes('bad') ? { id: 'x', name: 1 } : { id: 1, pad: 'p'.repeat(3000) }]);
const readJson = (cwd, name) => JSON.parse(readFileSync(join(cwd, name), 'utf8'));
const stop = (proxy, signal = 'SIGTERM') => proxy.child.kill(signal) && proxy.ended;
const PATIENT = { timeout: 10_000 };

const inShell = (script, args, cwd) =>
  launch('sh', ['-c', script, 'sh', process.execPath, CLI, 'proxy', ...args], { cwd });

describe('an output that fails', () => {
  test.each([
    ['/x?bad', 1],
    ['/x', 2],
  ])('stops no checking, is reported, and leaves a whole capture (%s)', async (last, code) => {
    const cwd = folder({ 'a.json': SPEC });
    const proxy = inShell(
      'ulimit -f 64; exec "$@"',
      ['a.json', (await drifting()).url, '-p', '0', '--fail-on-drift', '--har', 'c.har', '-r', 'json'],
      cwd,
    );
    const [, url] = await proxy.prints(/listening on (\S+)/);
    for (const path of [...Array(30).fill('/x'), last]) expect((await send(url, path)).status).toBe(200);

    expect(await stop(proxy)).toMatchObject({
      code,
      output: expect.stringMatching(/still forwarded.*It lacks \d+ exchanges/s),
    });
    expect([readJson(cwd, 'drift.json').exchanges, readJson(cwd, 'c.har').log.entries.length > 2]).toEqual([31, true]);
  });

  test('does not end the proxy, if it is the log', async () => {
    const cwd = folder({ 'a.json': SPEC });
    const call = "for (const _ of [1, 2]) await (await fetch(process.env.TROTH_PROXY_URL + '/x?bad')).text()";
    const args = [
      'a.json',
      (await drifting()).url,
      '-p',
      '0',
      '-r',
      'json',
      '--',
      process.execPath,
      '--input-type=module',
      '-e',
      call,
    ];
    expect(await inShell('exec "$@" >/dev/full', args, cwd).ended).toMatchObject({
      code: 2,
      output: expect.stringContaining('ENOSPC'),
    });
    expect(readJson(cwd, 'drift.json').exchanges).toBe(2);
  });

  test('does not keep the others from being written', async () => {
    const cwd = folder({ 'a.json': SPEC });
    const proxy = await trothProxy(['a.json', (await drifting()).url, '-r', 'html', '-r', 'json'], { cwd });
    mkdirSync(join(cwd, 'drift.html'));
    await proxy.call('/x');
    expect([(await stop(proxy)).code, readJson(cwd, 'drift.json').exchanges]).toEqual([2, 1]);
  });
});

test.each([
  ['proxy', '--har', 'a.json'],
  ['proxy', '--har', 'link.json'],
  ['proxy', '--har', 'part.json'],
  ['proxy', '--har', 'troth.config.yaml'],
  ['proxy', '--har', 'a.json/c.har'],
  ['proxy', '-r', 'json', '-o', 'part.json'],
  ['proxy', '-r', 'json', '-o', '.'],
  ['proxy', '--har', 'out', '-r', 'json', '-o', './out'],
  ['verify', '-r', 'json', '-o', 'part.json'],
  ['verify', '-r', 'json', '-o', '/proc/report.json'],
  ['verify', '-f', 'h.cjs', '-r', 'json', '-o', 'h.cjs'],
])('%s refuses the output %s %s at the start (%#)', async (command, ...flags) => {
  const files = {
    'a.json': JSON.stringify(getting(json({ $ref: 'part.json' }))),
    'part.json': '{}',
    'troth.config.yaml': 'version: 1',
    'h.cjs': '// mine',
  };
  const cwd = folder(files);
  symlinkSync('a.json', join(cwd, 'link.json'));
  const { url, seen } = await provider();
  expect([(await troth([command, 'a.json', url, ...flags], { cwd, env: { TROTH_PORT: '0' } })).code, seen]).toEqual([
    2,
    [],
  ]);
  for (const [name, text] of Object.entries(files)) expect(readFileSync(join(cwd, name), 'utf8')).toBe(text);
});

test.each([[['-r', 'json']], [[]]])('a restart goes on from what a kill left, with %j', async (flags) => {
  const cwd = folder({ 'a.json': SPEC });
  const args = [
    'a.json',
    (await drifting()).url,
    '--har',
    'c.har',
    '--resume',
    '--fail-on-drift',
    '-r',
    'overlay',
    ...flags,
  ];
  const first = await trothProxy(args, { cwd });
  for (const path of ['/x?bad', '/x?bad']) await first.call(path);
  await expect.poll(() => readJson(cwd, 'c.har').log.entries.length, PATIENT).toBe(2);
  if (flags.length > 0) await expect.poll(() => readJson(cwd, 'drift.json').exchanges, PATIENT).toBe(2);
  await stop(first, 'SIGKILL');

  // As if the kill had come in the middle of a write.
  writeFileSync(join(cwd, 'c.har'), readFileSync(join(cwd, 'c.har'), 'utf8').replace(/\n]}}\n$/, ',\n{"started'));
  expect(await troth(['check', 'a.json', 'c.har'], { cwd })).toMatchObject({
    code: 1,
    output: expect.stringContaining('in the middle of an entry'),
  });

  const second = await trothProxy(args, { cwd });
  await second.call('/x');
  expect(await stop(second)).toMatchObject({
    code: 1,
    output: expect.stringMatching(/2 exchanges \(67%\).*in 3 exchanges/s),
  });
  expect([readJson(cwd, 'c.har').log.entries.length, readFileSync(join(cwd, 'drift.overlay.yaml'), 'utf8')]).toEqual([
    3,
    expect.stringContaining('properties.id'),
  ]);
});

test.each(['SIGTERM', 'SIGHUP'])('%s lets a request in flight finish, and counts it', async (signal) => {
  const cwd = folder({ 'a.json': SPEC });
  const { url, seen } = await provider(() => sleep(600, [200, { id: 'x' }]));
  const proxy = await trothProxy(['a.json', url, '-r', 'json'], { cwd });
  const answer = proxy.call('/x');
  await expect.poll(() => seen.length, PATIENT).toBe(1);
  await stop(proxy, signal);
  expect([(await answer).status, readJson(cwd, 'drift.json').drifts.length]).toEqual([200, 1]);
});

test('a reloaded spec drops the drifts that it allows, and keeps the others', async () => {
  const cwd = folder({ 'a.json': SPEC });
  const proxy = await trothProxy(['a.json', (await provider(() => [200, { id: 'x', name: 1 }])).url], { cwd });
  await proxy.call('/x');
  await sleep(200);
  writeFileSync(join(cwd, 'a.json'), JSON.stringify(getting(json(object({ id: string, name: string })))));
  await proxy.prints(/Reloaded/);
  appendFileSync(join(cwd, 'a.json'), '}');
  await proxy.prints(/last good spec/);
  await proxy.call('/x');
  await expect
    .poll(async () => (await proxy.call('/__troth/drifts')).json.drifts)
    .toMatchObject([{ pointer: '/name', count: 2, share: 1 }]);
});

test('a reload that drops an operation, or renames a parameter, keeps the drift', async () => {
  const specWith = (name) =>
    JSON.stringify(
      openapi({
        [`/x/{${name}}`]: { get: { parameters: [inPath(name)], responses: { 200: json(object({ id: integer })) } } },
      }),
    );
  const cwd = folder({ 'a.json': specWith('id') });
  const proxy = await trothProxy(['a.json', (await provider(() => [200, { id: 'x' }])).url, '--fail-on-drift'], {
    cwd,
  });
  await proxy.call('/x/1');
  await sleep(200);
  writeFileSync(join(cwd, 'a.json'), JSON.stringify(openapi({})));
  await proxy.prints(/Reloaded.*0 operations/);
  writeFileSync(join(cwd, 'a.json'), specWith('itemId'));
  await proxy.prints(/Reloaded.*1 operation/);
  expect(await stop(proxy)).toMatchObject({ code: 1, output: expect.stringContaining('1 error and 0 warnings') });
});

test('--resume counts what the capture has and the report lacks', async () => {
  const cwd = folder({ 'a.json': SPEC });
  const args = ['a.json', (await drifting()).url, '--har', 'c.har', '-r', 'json', '--resume', '--fail-on-drift'];
  const runWith = async (path) => {
    const proxy = await trothProxy(args, { cwd });
    await proxy.call(path);
    return stop(proxy);
  };
  await runWith('/x');
  const stale = readFileSync(join(cwd, 'drift.json'));
  await runWith('/x?bad');
  writeFileSync(join(cwd, 'drift.json'), stale);
  expect(await runWith('/x')).toMatchObject({ code: 1, output: expect.stringContaining('in 3 exchanges') });
});

test('a capture that is removed is reported, and started anew', async () => {
  const cwd = folder({ 'a.json': SPEC });
  const proxy = await trothProxy(['a.json', (await drifting()).url, '--har', 'c.har'], { cwd });
  await proxy.call('/x');
  await expect.poll(() => readJson(cwd, 'c.har').log.entries.length, PATIENT).toBe(1);
  rmSync(join(cwd, 'c.har'));
  expect([await stop(proxy), readJson(cwd, 'c.har').log.entries]).toMatchObject([
    { code: 2, output: expect.stringContaining('was removed') },
    [],
  ]);
});

test('--resume leaves a capture that another tool has laid out', async () => {
  const text = '{"log":{"version":"1.2","creator":{"name":"Troth"},"entries":[{"a":1}]}}';
  const cwd = folder({ 'a.json': SPEC, 'c.har': text });
  const { code } = await troth(['proxy', 'a.json', (await drifting()).url, '-p', '0', '--har', 'c.har', '--resume'], {
    cwd,
  });
  expect([code, readFileSync(join(cwd, 'c.har'), 'utf8')]).toEqual([2, text]);
});

test('a long answer to a refused upgrade comes whole', async () => {
  const call = await proxied(SPEC, (await provider(() => [200, Buffer.alloc(2_000_000)])).url, { maxBody: 1000 });
  expect((await call('/x', { headers: { connection: 'Upgrade', upgrade: 'websocket' } })).text).toHaveLength(2_000_000);
});

test.each(['TLS/1.2', 'h2c', 'websocket', 'other/1'])(
  'a request that offers %s and gets no 101 is checked',
  async (upgrade) => {
    const call = await proxied(SPEC, (await drifting()).url);
    const { status, headers } = await call('/x?bad', { headers: { connection: 'Upgrade', upgrade } });
    expect([status, headers['sl-violations']]).toEqual([200, expect.stringContaining('expected integer')]);
  },
);

test('a connection is not used again past the time that the upstream announced', async () => {
  const ports = [];
  const server = http.createServer(({ socket }, outgoing) => {
    ports.push(socket.remotePort);
    outgoing.writeHead(204, { connection: 'keep-alive', 'keep-alive': 'timeout=1' }).end();
  });
  const call = await proxied(SPEC, await listening(server));
  for (const _ of [1, 2]) await call('/x', { method: 'POST' });
  expect(new Set(ports).size).toBe(2);
});

test('--rewrite keeps a browser behind the proxy', async () => {
  const upstream = await provider(() => [
    302,
    '',
    {
      location: `${upstream.url}/api/next?a=1`,
      link: '<https://other.test/api/a>; rel=x',
      'set-cookie': ['a=1; Domain=shop.test; Path=/api/me; Secure; SameSite=None; HttpOnly', '__Host-b=2; Secure'],
    },
  ]);
  const [plain, rewriting] = [
    await proxied(SPEC, `${upstream.url}/api`),
    await proxied(SPEC, `${upstream.url}/api`, { rewrite: true }),
  ];
  expect((await plain('/x')).headers.location).toBe(`${upstream.url}/api/next?a=1`);
  expect((await rewriting('/x', { headers: { origin: rewriting.url } })).headers).toMatchObject({
    location: `${rewriting.url}/next?a=1`,
    link: '<https://other.test/api/a>; rel=x',
    'set-cookie': ['a=1; Path=/me; SameSite=Lax; HttpOnly', '__Host-b=2; Secure'],
  });
  expect(upstream.seen[1].headers.origin).toBe(upstream.url);
});
