import { once } from 'node:events';
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { join, resolve } from 'node:path';
import { describe, expect, test } from 'vitest';
import { connect } from '../src/client.js';
import { checker } from '../src/index.js';
import { CLI, folder, getting, integer, json, launch, object, send, troth } from './helpers/index.js';

const SCENARIOS = `
import assert from 'node:assert';
import { spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { scenario } from 'troth';

let value, calls = 0;
function start({ port, params }) {
  value = params.value ?? 1;
  // A process of its own, as a database would be.
  const helper = spawn(process.execPath, ['-e', 'setInterval(() => {}, 1000)'], { stdio: 'ignore' });
  appendFileSync('pids', process.pid + ' ' + helper.pid + ' ');
  console.log('starting on', process.env.PORT);
  createServer((request, response) => {
    calls++;
    if (request.url === '/crash') throw new Error('boom in a request');
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ value, url: request.url }));
  }).on('upgrade', (request, socket) => {
    socket.write('HTTP/1.1 101 Switching Protocols\\r\\nConnection: Upgrade\\r\\nUpgrade: websocket\\r\\n\\r\\n');
    socket.on('data', (data) => socket.write(value + ':' + data)).on('error', () => {});
  }).listen(port);
  return { orderId: 57 };
}
const ways = {
  throws() { throw new Error('boom'); },
  exits: () => process.exit(3),
  crashes: () => new Promise(() => setTimeout(() => { throw new Error('boom'); })),
  hangs: () => new Promise(() => {}),
  spins() { for (;;); },
};
const unless = (phase) => ({ params }) => params.phase === phase ? ways[params.way]() : undefined;

export default [
  scenario('counting', {
    setup: start,
    steps: [({ params }) => ({ now: (value += params.by ?? 1) })],
    teardown({ params }) {
      appendFileSync('torn', 'x');
      assert.ok(calls >= (params.calls ?? 0), 'too few calls');
    },
  }),
  scenario('failing', { setup: (context) => start(context) && unless('setup')(context), steps: [unless('step')], teardown: unless('teardown') }),
  scenario('empty', { setup() {} }),
];`;

async function serving(flags = [], files = {}) {
  const cwd = folder({ 'all.mjs': SCENARIOS, ...files });
  const server = launch(process.execPath, [CLI, 'scenarios', 'all.mjs', '-p', '0', '--logs', 'logs', ...flags], {
    cwd,
  });
  const [, url] = await server.prints(/Troth is listening on (\S+)/);
  const read = (name) => (existsSync(join(cwd, name)) ? readFileSync(join(cwd, name), 'utf8') : '');
  const isAlive = (pid) => existsSync(`/proc/${pid}`) && !/\) Z/.test(readFileSync(`/proc/${pid}/stat`, 'utf8'));
  const leavesNothing = () =>
    expect.poll(() => read('pids').split(' ').filter(Boolean).filter(isAlive), { timeout: 20_000 }).toEqual([]);
  const post = (route, body, headers) => send(url, `/__troth/${route}`, { body, headers });
  return { ...connect(url), server, cwd, read, leavesNothing, post };
}

async function exchange(url, path, headers) {
  const [, socket] = await once(
    http.get(url + path, { headers: { connection: 'Upgrade', upgrade: 'websocket', ...headers } }),
    'upgrade',
  );
  return async (text) => socket.write(text) && String((await once(socket, 'data'))[0]);
}

test('20 runs at once have no cross-talk, on their own ports or on the shared one', async () => {
  const { start, url, leavesNothing, read } = await serving();
  const runs = await Promise.all(
    Array.from({ length: 20 }, (_, index) => start('counting', { value: index * 10, calls: 2 })),
  );
  await Promise.all(
    runs.map(async (run, index) => {
      expect([run.result, (await send(run.url, '/x')).json.value]).toEqual([{ orderId: 57 }, index * 10]);
      expect(await run.step({ by: 2 })).toEqual({ now: index * 10 + 2 });
      expect((await send(url, '/x?a=1', { headers: run.headers })).json).toEqual({
        value: index * 10 + 2,
        url: '/x?a=1',
      });
      await run.stop();
    }),
  );
  expect([new Set(runs.map((run) => run.url)).size, read('torn').length]).toEqual([20, 20]);
  await leavesNothing();
});

test.each([[[]], [['--spec', 'spec.json']]])(
  'a WebSocket works on both ports, with a step in the middle %j',
  async (flags) => {
    const { start, url } = await serving(flags, { 'spec.json': getting(json({})) });
    const run = await start('counting');
    const sockets = [
      await exchange(run.url, '/'),
      await exchange(url, '/', run.headers),
      await exchange(url, `/?troth-run=${run.id}`),
    ];
    expect(await Promise.all(sockets.map((say) => say('a')))).toEqual(['1:a', '1:a', '1:a']);
    await run.step();
    expect(await Promise.all(sockets.map((say) => say('b')))).toEqual(['2:b', '2:b', '2:b']);
    await run.stop();
    expect((await send(url, '/x', { headers: run.headers })).json.detail).toMatch(/has ended/);
  },
);

describe.each(['setup', 'step', 'teardown'])('a failure in the %s', (phase) => {
  test('rejects that call, names the log, and takes down only its own run', async () => {
    const { start, leavesNothing } = await serving(['--timeout', '2500']);
    const other = await start('counting');
    const ways = {
      throws: /boom\n +at .*all\.mjs:\d+/,
      crashes: /boom\n +at .*all\.mjs:\d+/,
      exits: /exited with code 3/,
      hangs: /within 2500 ms/,
      spins: /within 2500 ms/,
    };
    for (const [way, message] of Object.entries(ways)) {
      let run = { stop: async () => undefined };
      const error = await (async () => {
        run = await start('failing', { phase, way });
        await run.step();
        await run.stop();
      })().catch((thrown) => thrown);
      expect(error, way).toMatchObject({ code: 'scenario-failed', phase, message: expect.stringMatching(message) });
      expect([error.message.includes(error.log), readFileSync(error.log, 'utf8')]).toEqual([
        true,
        expect.stringMatching(/starting on \d+/),
      ]);
      await run.stop().catch(() => undefined);
    }
    expect((await send(other.url, '/x')).status).toBe(200);
    await other.stop();
    await leavesNothing();
  });
});

test("the provider's assertion, and a crash between two calls, reject stop()", async () => {
  const { start } = await serving();
  await expect((await start('counting', { calls: 1 })).stop()).rejects.toThrow(
    /teardown of "counting" failed: too few calls/,
  );
  const run = await start('counting');
  await send(run.url, '/crash').catch(() => undefined);
  await expect(run.stop()).rejects.toThrow(/boom in a request/);
});

test('with a spec, stop() rejects with the findings of that run alone', async () => {
  const { start, url } = await serving(['--spec', 'spec.json'], {
    'spec.json': getting(json(object({ value: integer }))),
  });
  const [sound, wrong, shared] = await Promise.all([1, 'one', 'two'].map((value) => start('counting', { value })));
  await Promise.all([send(sound.url, '/x'), send(wrong.url, '/x'), send(url, '/x', { headers: shared.headers })]);
  await sound.stop();
  for (const run of [wrong, shared])
    await expect(run.stop()).rejects.toMatchObject({
      code: 'contract',
      message: expect.stringMatching(/\/value.*expected integer/s),
      findings: [{ code: 'type', pointer: '/value' }],
    });
});

const APP = `
import { spawn } from 'node:child_process';
import { appendFileSync } from 'node:fs';
import { createServer } from 'node:http';

const app = createServer(({ url, headers }, response) => {
  if (url === '/moved') response.writeHead(302, { location: 'http://' + headers.host + '/x' }).end();
  else if (url === '/upload') response.writeHead(413).end();
  else response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify({ value: 'one', headers }));
});
const LATE = "setTimeout(() => http.createServer((_, response) => response.end('late')).listen(process.env.PORT), 300)";
function apart(script) {
  const child = spawn(process.execPath, ['-e', script], { detached: true, stdio: 'ignore' });
  child.unref();
  appendFileSync('pids', child.pid + ' ');
}
export default [
  { name: 'app', setup({ port }) {
    const result = { id: 2n, at: new Date(0), server: app.listen(port) };
    return Object.assign(result, { self: result });
  } },
  { name: 'apart', setup: () => apart(LATE) },
  { name: 'dies', setup: () => apart('process.exit(7)') },
  { name: 'busy', setup({ params }) {
    appendFileSync('tries', 'x');
    return new Promise((_, reject) => app.on('error', reject).listen(params.port, '127.0.0.1'));
  } },
  { name: 'odd', setup: () => Promise.reject({ status: 5 }) },
];`;

describe('an application', () => {
  const servingApp = (...flags) =>
    serving(['app.mjs', ...flags], { 'app.mjs': APP, 'spec.json': getting(json(object({ value: integer }))) });

  test('keeps its own CORS rules under a spec, and its redirects stay checked', async () => {
    const { start, server } = await servingApp('--spec', 'spec.json');
    const run = await start('app');
    const response = await fetch(`${run.url}/moved`, { headers: { origin: 'http://localhost:5173' } });
    expect([response.url, response.headers.get('access-control-allow-origin')]).toEqual([`${run.url}/x`, null]);
    await expect(run.stop()).rejects.toThrow(/expected integer/);
    await server.prints(/GET \/moved/);
  });

  test('gets no header of the hop, and its early answer reaches an upload', async () => {
    const { start, url, post } = await servingApp();
    const run = await start('app');
    expect(run.result).toEqual({ id: '2', at: '1970-01-01T00:00:00.000Z' });
    const headers = { ...run.headers, connection: 'x-hop', 'x-hop': '1', te: 'gzip', 'x-kept': '1' };
    expect(Object.keys((await send(url, '/x', { headers })).json.headers).sort()).toEqual([
      'connection',
      'host',
      'x-kept',
    ]);
    for (let round = 0; round < 5; round++) {
      const init = { method: 'POST', headers: run.headers, body: Buffer.alloc(5_000_000) };
      expect((await fetch(`${url}/upload`, init)).status).toBe(413);
    }
    const offer = { connection: 'Upgrade', upgrade: 'h2c' };
    expect((await post('teardown', { run: run.id }, offer)).status).toBe(200);
  });

  test('in a process of its own is waited for, and ends with a killed server', async () => {
    const { start, server, leavesNothing } = await servingApp();
    expect(await (await fetch((await start('apart')).url)).text()).toBe('late');
    await expect(start('dies')).rejects.toThrow(/setup of "dies" failed: the application, .* exited with code 7/);
    server.child.kill('SIGKILL');
    await leavesNothing();
  });

  test('that cannot start is set up once, and says why', async () => {
    const { start, url, read } = await servingApp();
    await expect(start('busy', { port: Number(new URL(url).port) })).rejects.toThrow(/EADDRINUSE/);
    expect(read('tries')).toBe('x');
    await expect(start('odd')).rejects.toThrow(/failed: { status: 5 }/);
  });
});

describe('nothing is left behind', () => {
  test('by a run that is abandoned, whose lease or time runs out', async () => {
    const { post, start, leavesNothing, read } = await serving(['--run-timeout', '2']);
    const { json: silent } = await post('setup', { scenario: 'counting', lease: 100 });
    const forgotten = await start('counting');
    await leavesNothing();
    expect(read('torn')).toBe('xx');
    expect((await post('teardown', { run: silent.run })).json.detail).toMatch(/its client was silent/);
    await expect(forgotten.step()).rejects.toThrow(/time limit of 2 s/);
  });

  test('by a client that hangs up during the setup', async () => {
    const { url, leavesNothing, read } = await serving();
    const request = http.request(`${url}/__troth/setup`, { method: 'POST' }).on('error', () => undefined);
    request.end(JSON.stringify({ scenario: 'failing', params: { phase: 'setup', way: 'hangs' } }));
    await expect.poll(() => read('pids'), { timeout: 20_000 }).not.toBe('');
    request.destroy();
    await leavesNothing();
  });

  test.each(['SIGTERM', 'SIGKILL'])('by a server that gets %s, even if a run is stuck in a loop', async (signal) => {
    const { start, server, leavesNothing, read } = await serving();
    await start('counting');
    (await start('failing', { phase: 'step', way: 'spins' })).step().catch(() => undefined);
    await start('empty');
    server.child.kill(signal);
    await leavesNothing();
    expect(read('torn')).toBe('x');
  });
});

test('runs beyond the limit wait their turn', async () => {
  const { start } = await serving(['--max-runs', '1']);
  const log = [];
  const first = await start('counting');
  const waiting = [1, 2].map((place) => start('empty').then((run) => log.push(`start ${place}`) && run.stop()));
  await first.step();
  log.push('stop');
  await first.stop();
  await Promise.all(waiting);
  expect(log).toEqual(['stop', 'start 1', 'start 2']);
});

test('the routes keep to their own document, run only what the files have, and are guarded', async () => {
  const { url, post, start } = await serving();
  const check = checker((await send(url, '/__troth/openapi.json')).json);
  const call = async (route, body) => {
    const init = body && {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: JSON.stringify({ version: 1, ...body }),
    };
    const [request, response] = [
      new Request(`${url}/__troth/${route}`, init),
      await fetch(`${url}/__troth/${route}`, init),
    ];
    await check(request, response.clone());
    return { status: response.status, ...(await response.json()) };
  };
  expect((await call('scenarios')).scenarios[0]).toEqual({ name: 'counting', steps: 1, file: 'all.mjs' });
  const { run } = await call('setup', { scenario: 'counting', params: { calls: 1 } });
  const statuses = [];
  for (const route of ['renew', 'step', 'step', 'teardown']) statuses.push((await call(route, { run })).status);
  expect(statuses).toEqual([200, 200, 400, 424]);
  await expect(start('countin')).rejects.toThrow(/no scenario "countin". Did you mean "counting"/);
  expect((await post('setup', { scenario: 'empty', file: '/etc/other.mjs' })).json.detail).toMatch(/has no "file"/);
  expect((await post('setup', { version: 2, scenario: 'empty' })).json.detail).toMatch(/speaks version 1/);
  for (const headers of [{ origin: 'https://elsewhere.example' }, { host: 'elsewhere.example' }])
    expect((await post('setup', { scenario: 'empty' }, headers)).status).toBe(403);
  const guarded = await serving(['--token', 't0ken']);
  await expect(guarded.start('empty')).rejects.toThrow(/token/);
  await (await connect(guarded.url, { token: 't0ken' }).start('empty')).stop();
});

test('TypeScript and CommonJS load, share their modules, and an edit counts at once', async () => {
  const typed = (name) => `import { scenario } from 'troth'; import { seen } from './double'; import '@/app';
    export default [scenario<{ n: number }>('${name}', { setup: ({ params }): object => ({ seen, n: params.n }) })];`;
  const files = {
    'typed.ts': typed('typed'),
    'tsconfig.json': { compilerOptions: { paths: { '@/*': ['./*'] } } },
    'double.ts': 'export const seen: string[] = [];',
    'app.ts': "import { seen } from './double'; seen.push(typeof process.env.PORT);",
    'old.cjs': `const { scenario } = require(${JSON.stringify(resolve('dist/index.js'))}); module.exports = [scenario('old', { setup: () => 'ok' })];`,
  };
  const { start, cwd } = await serving(['typed.ts', '*.cjs'], files);
  expect([(await start('typed', { n: 2 })).result, (await start('old')).result]).toEqual([
    { seen: ['string'], n: 2 },
    'ok',
  ]);
  writeFileSync(join(cwd, 'typed.ts'), typed('renamed'));
  await (await start('renamed')).stop();
});

test.each([
  [{}, /No scenario file matches a.mjs/],
  [{ 'a.mjs': '\nexport default [,,)' }, /a.mjs does not load: .*a.mjs:2:\d+/],
  [{ 'a.mjs': 'export default 5' }, /a.mjs exports no scenarios/],
  [{ 'a.mjs': 'throw new Error("no database")' }, /a.mjs does not load: no database/],
  [{ 'a.mjs': 'export default [{ name: "x", setup() {}, teardwon() {} }]' }, /Did you mean "teardown"/],
  [{ 'a.mjs': 'const x = { name: "x", setup() {} }; export default [x, x]' }, /"x" is in a.mjs and again/],
])('the files %j stop the start', async (files, message) => {
  expect(await troth(['scenarios', 'a.mjs', '-p', '0', '--logs', 'logs'], { cwd: folder(files) })).toMatchObject({
    code: 2,
    output: expect.stringMatching(message),
  });
});

describe('as the provider states of a pact', () => {
  const interaction = (providerStates, body, request = {}) => ({
    description: 'd',
    providerStates,
    request: { method: 'GET', path: '/x', ...request },
    response: { status: 200, body },
  });
  const verifying = (interactions, scenarios = SCENARIOS, ...more) => {
    const cwd = folder({
      'all.mjs': scenarios,
      'spec.json': getting(json(object({ value: integer }))),
      'p.json': { consumer: { name: 'web' }, provider: { name: 'shop' }, interactions },
    });
    return troth(['verify', ...more, 'p.json', '--scenarios', 'all.mjs'], { cwd, env: { TMPDIR: cwd } });
  };

  test('they start the provider, with the parameters, and give their values', async () => {
    const generators = { path: { type: 'ProviderState', expression: ['/orders/$', '{orderId}'].join('') } };
    const { code, output } = await verifying([
      interaction([{ name: 'counting', params: { value: 5 } }], { value: 5 }),
      interaction([{ name: 'counting' }], { value: 1, url: '/orders/57' }, { generators }),
    ]);
    expect([code, output]).toEqual([0, expect.stringContaining('2 passing')]);
  });

  test("the provider's assertion fails the interaction, and a state with no scenario is an error", async () => {
    const { code, output } = await verifying([
      interaction([{ name: 'counting', params: { calls: 2 } }]),
      interaction([{ name: 'countin' }]),
      interaction([]),
    ]);
    expect([code, output]).toEqual([
      1,
      expect.stringMatching(
        /too few calls.*\.log[\s\S]*Did you mean "counting"[\s\S]*Add one named "default"[\s\S]*0 passing, 1 failing, 2 errors/,
      ),
    ]);
  });

  test('the default scenario serves a spec, and an interaction with no state', async () => {
    expect(await verifying([interaction([])], SCENARIOS.replace("'counting'", "'default'"), 'spec.json')).toMatchObject(
      { code: 0, output: expect.stringContaining('2 passing') },
    );
    expect(await verifying([], SCENARIOS, 'spec.json')).toMatchObject({
      code: 2,
      output: expect.stringContaining('Add a scenario named "default"'),
    });
  });
});
