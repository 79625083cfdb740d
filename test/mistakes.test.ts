// What newcomers get wrong. Each exits 2, with the next step.
import { expect, test } from 'vitest';
import { proxy, verify } from '../src/index.js';
import {
  empty,
  folder,
  freePort,
  getting,
  inPath,
  integer,
  json,
  object,
  openapi,
  provider,
  SHOP,
  troth,
  trothMock,
} from './helpers/index.js';

const FILES = {
  'a.json': getting(empty),
  'notes.json': { title: 'Notes' },
  'drift.overlay.yaml': 'overlay: 1.0.0\nactions: []',
  'typo.yaml': 'mock: { prot: 1 }',
  'named.yaml': 'provider: http://127.0.0.1:3000',
};

test.each([
  ['mock a.json -p PORT', /Port \d+ is in use. .* --port/],
  ['proxy a.json DOWN -p PORT', /Port \d+ is in use/],
  ['mock b.json', /b.json: no such file. Check the path/],
  ['mock a.json 5120', /write --port 5120/],
  ['mock notes.json', /not an API description: .* Give an OpenAPI/],
  ['mock a.json --statefull', /Did you mean --stateful/],
  ['mock a.json --config typo.yaml', /typo.yaml:1: under "mock", "prot" is not an option. Did you mean "port"/],
  ['verify a.json --config named.yaml', /Give the URL as "url"/],
  ['verify a.json DOWN', /never reached: the connection was refused. Start it/],
  ['verify a.json https://127.0.0.1:PORT', /Write its URL with http:\/\//],
  ['verify a.json UP -h', /--header .* argument missing/],
  ['verify a.json UP -r json -o a.json', /a.json is read by this run/],
  ['verify a.json UP --server false', /something else answers at .* Stop that/],
  ['proxy a.json 3000', /"3000" is not the URL of an upstream. Write it as http/],
  ['proxy UP a.json', /Name the spec first, and the URL after it: a.json http/],
  ['proxy a.json DOWN -p FREE', /is the proxy's own address/],
  ['proxy a.json UP --overlay drift.overlay.yaml -r overlay', /drift.overlay.yaml is read by this run/],
  ['check a.har a.json', /Name one spec first/],
  ['check a.json typo.yaml', /Name one spec first/],
  ['can-i-deploy web', /Did you mean troth contracts can-i-deploy/],
  ['contracts can-i-deploy web --version 1 --to production', /Did you mean --app-version/],
])('troth %s', async (line, message) => {
  const [{ url, seen }, free] = [await provider(), await freePort()];
  const known = { PORT: new URL(url).port, UP: url, DOWN: `http://127.0.0.1:${free}`, FREE: free };
  const words = line.replace(/PORT|UP|DOWN|FREE/g, (name) => known[name]).split(' ');
  expect(await troth(words, { cwd: folder(FILES) })).toMatchObject({ code: 2, output: expect.stringMatching(message) });
  expect(seen).toEqual([]);
});

test('a misspelt variable is refused, or warned of if it may be meant for something else', async () => {
  const { url, seen } = await provider(() => [200]);
  const run = (env) => troth(['verify', 'a.json', url], { cwd: folder(FILES), env });
  expect(await run({ TROTH_READONLY: 'true' })).toMatchObject({
    code: 2,
    output: expect.stringContaining('Did you mean TROTH_READ_ONLY?'),
  });
  expect(seen).toEqual([]);
  expect(await run({ TROTH_SEDE: '1' })).toMatchObject({
    code: 0,
    output: expect.stringContaining('Did you mean TROTH_SEED?'),
  });
  expect((await run({ TROTH_PORT: '1', TROTH_SERVICE_HOST: 'a' })).output).not.toContain('TROTH_');
});

test.each([
  ['fetch(process.env.TROTH_PROXY_URL + "/x")', 2, /Nothing was checked. The upstream .* refused the connection/],
  ['', 2, /no request came.* Send the traffic to http/],
])('--fail-on-drift says so when it saw nothing (%#)', async (script, code, message) => {
  const words = [
    'proxy',
    'a.json',
    `127.0.0.1:${await freePort()}`,
    '-p',
    '0',
    '--fail-on-drift',
    '--',
    process.execPath,
    '-e',
    `${script};`,
  ];
  expect(await troth(words, { cwd: folder(FILES) })).toMatchObject({ code, output: expect.stringMatching(message) });
});

test("each command takes the other tool's name for the log level, and the reports are named", async () => {
  const [{ url }, cwd] = [await provider(() => [200]), folder(FILES)];
  expect(await troth(['verify', 'a.json', url, '--verbose-level', 'silent'], { cwd })).toMatchObject({
    code: 0,
    output: '',
  });
  expect(await troth(['proxy', 'a.json', url, '-p', '0', '--loglevel', 'silent', '--', 'true'], { cwd })).toMatchObject(
    { code: 0, output: '' },
  );
  expect((await troth(['verify', 'a.json', url, '-r', 'junit', '-r', 'html'], { cwd })).output).toContain(
    'reports: report.xml, report.html\n',
  );
  const colored = (...flags) =>
    troth(['check', 'notes.json', ...flags], {
      cwd: folder({ 'notes.json': { paths: {} } }),
      env: { NO_COLOR: '', FORCE_COLOR: '1' },
    });
  expect([(await colored()).stdout.includes('\x1b['), (await colored('--no-color')).stdout.includes('\x1b[')]).toEqual([
    true,
    false,
  ]);
});

test('the config file may call the URL upstream', async () => {
  const { url } = await provider();
  const cwd = folder({ ...FILES, 'troth.config.json': { spec: 'a.json', proxy: { upstream: url, port: 0 } } });
  expect((await troth(['proxy', '--', 'true'], { cwd })).output).toContain(`Forwarding to ${url}\n`);
});

test('each verb of contracts has a help of its own', async () => {
  const { code, output } = await troth(['contracts', 'can-i-deploy', '--help']);
  expect([code, output.match(/(?<=^ {2})--[a-z-]+/gm)]).toEqual([
    0,
    ['--store', '--app-version', '--to', '--wait', '--json', '--help', '--config'],
  ]);
  expect(output).toMatch(
    /^Usage: troth contracts can-i-deploy <application> .*Examples:\n {2}troth contracts can-i-deploy web/s,
  );
});

test('from code, one text stands for a list, and what only the command does is refused', async () => {
  const { url, seen } = await provider(() => [200, []]);
  await verify(SHOP, url, { operation: 'listProducts', header: 'X-Team: web' });
  expect(seen.map(({ headers }) => headers['x-team'])).toEqual(['web']);
  await expect(verify(SHOP, url, { reporter: ['junit'] })).rejects.toThrow(/"reporter", which only the command takes/);
  await expect(verify(url, SHOP)).rejects.toThrow(/Name the spec first/);
  await expect(proxy(SHOP)).rejects.toThrow(/The URL of an upstream is missing/);
});

test("a 404 under Swagger 2's basePath says that it was added", async () => {
  const spec = { swagger: '2.0', info: {}, basePath: '/api', paths: { '/x': { get: { responses: { 200: empty } } } } };
  expect((await verify(spec, (await provider(() => [404])).url)).transactions[0].note).toContain(
    'basePath /api was added',
  );
});

test('TypeScript hook files share what they import, and know the aliases of tsconfig.json', async () => {
  const hook =
    "import { next } from '@/count';\nimport hooks from 'hooks';\nhooks.beforeAll(() => hooks.log('count ' + next()));";
  const cwd = folder({
    ...FILES,
    'tsconfig.json': { compilerOptions: { baseUrl: '.', paths: { '@/*': ['lib/*'] } } },
    'lib/count.ts': 'let count: number = 0;\nexport const next = () => ++count;',
    'a.ts': hook,
    'b.ts': hook,
  });
  const { output } = await troth(['verify', 'a.json', (await provider(() => [200])).url, '-f', '*.ts'], { cwd });
  expect(output.match(/count \d/g)).toEqual(['count 1', 'count 2']);
});

test('a hook file loads beside a tsconfig.json that extends what is not there', async () => {
  const hook = "import hooks from 'hooks';\nhooks.beforeAll(() => hooks.log('loaded'));";
  const cwd = folder({ ...FILES, 'tsconfig.json': { extends: './.nuxt/tsconfig.json' }, 'a.ts': hook });
  const { output } = await troth(['verify', 'a.json', (await provider(() => [200])).url, '-f', 'a.ts'], { cwd });
  expect(output).toMatch(/loaded.*complete: 1 pass/s);
});

test("a folder's name is no pattern", async () => {
  const cwd = folder({
    ...FILES,
    'pacts (1)/a.json': {
      consumer: { name: 'web' },
      provider: { name: 'shop' },
      interactions: [{ description: 'd', request: { method: 'GET', path: '/x' }, response: { status: 200 } }],
    },
  });
  expect((await troth(['check', 'a.json', 'pacts (1)'], { cwd })).code).toBe(0);
});

test('the stateful mock says which create is idle, and takes half of an id for no parent', async () => {
  const [thing, parameters] = [json(object({ id: integer })), ['owner', 'repo'].map((name) => inPath(name))];
  const creating = (responses) => ({ post: { requestBody: thing, responses } });
  const reading = (...names) => ({ get: { parameters: names.map((name) => inPath(name)), responses: { 200: thing } } });
  const spec = openapi({
    '/pets': creating({ 405: empty }),
    '/pets/{id}': reading('id'),
    '/repos': creating({ 201: thing }),
    '/repos/{id}': reading('id'),
    '/repos/{owner}/{repo}/issues': { parameters, ...creating({ 201: thing }) },
    '/repos/{owner}/{repo}/issues/{id}': reading('owner', 'repo', 'id'),
  });
  const { output, call } = await trothMock(['a.json', '--stateful', '-p', '0'], { cwd: folder({ 'a.json': spec }) });
  expect(output).toMatch(/create {2}POST \/pets {2}\(idle: it documents no success/);
  expect((await call('/repos/1/2/issues', { body: { id: 3 } })).status).toBe(201);
  expect((await call('/repos/1/2/issues/3')).json).toEqual({ id: 3 });
});
