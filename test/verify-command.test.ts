import { existsSync, readFileSync } from 'node:fs';
import https from 'node:https';
import { join, resolve } from 'node:path';
import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { describe, expect, test } from 'vitest';
import { createProvider, drift } from '../examples/provider.mjs';
import { certificate } from './helpers/certificates.js';
import {
  CLI,
  empty,
  folder,
  freePort,
  getting,
  integer,
  json,
  launch,
  listening,
  object,
  openapi,
  provider,
  SHOP,
  troth,
} from './helpers/index.js';

test('a failure shows what, where in the message, where in the spec, and how to see it again', async () => {
  const url = await listening(createProvider({ tamper: drift }));
  const { code, output } = await troth(['verify', 'shop.yaml', url, '--header', 'X-Token: hunter2'], { cwd: 'specs' });
  const lineOf = (text) =>
    readFileSync(SHOP, 'utf8')
      .split('\n')
      .findIndex((line) => line.includes(text)) + 1;
  expect(code).toBe(1);
  expect(output).toContain(`FAIL  GET /orders/101 → 200  getOrder
  body /total             expected number, got string "18"   shop.yaml:${lineOf('total: {')}
  body /lines/0/quantity  required, but missing              shop.yaml:${lineOf('- quantity')}
      {
        "id": 101,
    -   "total": <number>,
    +   "total": "18",
`);
  expect(output).toContain(`  curl -H "X-Token: $X_TOKEN" ${url}/orders/101\n`);
  expect(output).not.toContain('hunter2');
});

test.each([
  ['application/json', { a: "it's $(touch pwned) `x`" }],
  ['multipart/form-data', { a: "line\n'two' 100% \\n é" }],
])('the curl command for %s sends the same request again', async (type, example) => {
  const parameters = [{ name: 'X-Note', in: 'header', schema: {}, example: '"; touch pwned #' }];
  const spec = openapi({
    '/x': { post: { parameters, requestBody: { content: { [type]: { example } } }, responses: { 204: empty } } },
  });
  const [{ url, seen }, cwd] = [await provider(() => [500]), folder({ 'a.json': spec })];
  const { output } = await troth(['verify', 'a.json', url], { cwd });
  await launch('sh', ['-c', /^ {2}((printf|curl) .*)/m.exec(output)[1]], { cwd, env: { no_proxy: '*' } }).ended;
  const essentials = ({ method, url, body, headers }) => [
    method,
    url,
    body,
    headers['x-note'],
    headers['content-type'],
  ];
  expect([essentials(seen[1]), existsSync(join(cwd, 'pwned'))]).toEqual([essentials(seen[0]), false]);
});

test('several reporters write at once, and hostile text stays text in each', async () => {
  const hostile = '<script>alert(1)</script>|```\n::error::x\u0000';
  const spec = getting(json({ ...object({ n: integer }), additionalProperties: false }), { info: { title: hostile } });
  const cwd = folder({ 'a.json': spec });
  const { url } = await provider(() => [200, { n: hostile, [hostile]: 1 }]);
  const reporters = ['dot', 'junit', 'json', 'markdown', 'html', 'github'].flatMap((name) => ['-r', name]);
  const { code, output } = await troth(['verify', 'a.json', url, ...reporters, '-o', 'out/junit.xml'], {
    cwd,
    env: { GITHUB_WORKSPACE: cwd },
  });
  const [junit, data, markdown, html] = ['out/junit.xml', 'report.json', 'report.md', 'report.html'].map((name) =>
    readFileSync(join(cwd, name), 'utf8'),
  );
  expect([code, output[0], XMLValidator.validate(junit)]).toEqual([1, 'F', true]);
  expect(new XMLParser({ ignoreAttributes: false }).parse(junit).testsuite).toMatchObject({
    '@_failures': '1',
    testcase: { failure: { '#text': expect.stringContaining('body /n') } },
  });
  expect(JSON.parse(data)).toMatchObject({
    version: 1,
    ok: false,
    findings: expect.arrayContaining([expect.objectContaining({ pointer: '/n', actual: hostile })]),
  });
  expect(markdown.split('\n').filter((line) => !line.startsWith('    ') && /<script|```/.test(line))).toEqual([]);
  expect([html.includes('<script'), html.includes('&lt;script&gt;')]).toEqual([false, true]);
  expect(output.match(/^\s*::.*?::/gm)).toEqual(
    Array(2).fill(expect.stringMatching(/^::error file=a\.json,line=\d+,title=GET \/x → 200::$/)),
  );
});

test('a report on standard output is all that is there', async () => {
  const { stdout } = await troth(['verify', SHOP, await listening(createProvider()), '-r', 'json', '-o', '-']);
  expect(JSON.parse(stdout).counts).toMatchObject({ pass: 7, skip: 16 });
});

test('a baseline excuses known failures and no others', async () => {
  let body = [{ a: 'x', b: 1 }];
  const cwd = folder({ 'a.json': getting(json({ items: object({ a: integer, b: integer }) })) });
  const { url } = await provider(() => [200, body]);
  const run = (...args) => troth(['verify', 'a.json', url, '--baseline', 'known.json', ...args], { cwd });
  expect(await run()).toMatchObject({ code: 2, output: expect.stringContaining('--update-baseline') });
  expect((await run('--update-baseline')).code).toBe(0);
  expect(JSON.parse(readFileSync(join(cwd, 'known.json'), 'utf8'))).toEqual({
    version: 1,
    failures: [{ operation: 'GET /x', expected: '200', status: 200, code: 'type', place: 'body /*/a' }],
  });
  body = [
    { a: 1, b: 1 },
    { a: 'y', b: 1 },
  ];
  expect(await run()).toMatchObject({ code: 0, output: expect.stringContaining('1 known') });
  body = [{ a: 'x' }];
  expect((await run()).code).toBe(1);
  body = [{ a: 1, b: 1 }];
  expect(await run()).toMatchObject({
    code: 0,
    output: expect.stringContaining('1 failure in known.json did not occur'),
  });
});

test.each([
  [['--min-coverage', '100'], 0, '7 of 7 operations'],
  [['--min-status-coverage', '50'], 1, 'below --min-status-coverage 50'],
  [['--tag', 'products'], 0, 'This run proved little: it covered only 1 of 7 operations'],
  [['--tag', 'order'], 2, 'The filters select no transaction. --tag "order" matches nothing. Did you mean "orders"?'],
  [['-r', 'apiary'], 2, 'uploads to a hosted service'],
  [['-o', 'x.xml'], 2, 'has no reporter'],
  [['--shard', '3/2'], 2, '--shard must be'],
  [['--header', 'nocolon'], 2, 'Write it as "Name: value"'],
  [['--details'], 0, '> X-Token: ***'],
])('%j exits %i', async (args, code, message) => {
  expect(await troth(['verify', SHOP, await listening(createProvider()), ...args], { cwd: folder() })).toMatchObject({
    code,
    output: expect.stringContaining(message),
  });
});

test("--names lists Dredd's names, skipped ones too, with the title when there are several documents", async () => {
  const get = {
    tags: ['Items'],
    summary: 'Get',
    produces: ['text/csv', 'application/json'],
    responses: { 200: { ...empty, schema: {} }, 404: empty, default: empty },
  };
  const cwd = folder({
    'a.json': { swagger: '2.0', info: { title: 'A' }, basePath: '/v1', paths: { '/i': { get } } },
    'b.json': openapi({
      '/j': { summary: 'Jay', put: { responses: { 201: json({}), '5XX': empty, default: empty } } },
    }),
  });
  expect((await troth(['verify', '*.json', '--names'], { cwd })).output.trim().split('\n')).toEqual([
    'info: A > Items > /v1/i > Get > 200 > application/json',
    'info: A > Items > /v1/i > Get > 404 > application/json',
    'info: T > Jay > PUT > 201 > application/json',
    'info: T > Jay > PUT > 200',
  ]);
});

test('Swagger 2 transactions are grouped, ordered and named as Dredd 14.1 does it', async () => {
  const get = (tags, responses = { 200: empty }) => ({ get: { tags, responses } });
  const paths = {
    '/a': get(['A'], { default: empty }),
    '/b': get(['A', 'B']),
    '/c': get(['C']),
    '/d': get(),
    '/e': get(['A'], { 200: { ...empty, examples: { 'text/csv': 'a' } } }),
  };
  const cwd = folder({ 'a.json': { swagger: '2.0', info: {}, produces: ['application/json'], paths } });
  expect((await troth(['verify', 'a.json', '-n'], { cwd })).output.replaceAll('info: ', '').trim().split('\n')).toEqual(
    [
      'A > /a > GET > 200',
      'A > /b > GET > 200 > application/json',
      'A > /e > GET > 200 > text/csv',
      'C > /c > GET > 200 > application/json',
      '/d > GET > 200 > application/json',
    ],
  );
});

test("a dredd.yml as Dredd's wizard wrote it runs as it is, with credentials from the environment", async () => {
  const { url, seen } = await provider(() => [200, []]);
  const unset =
    'dry-run: null\nhookfiles: null\nlanguage: nodejs\nsandbox: false\nserver: null\nserver-wait: 3\ninit: false\ncustom: {a: {b: 1}}\nno-color: true\nflavour: mint\nonly: []\nlevel: info\npath: []\n';
  const cwd = folder({
    'dredd.yml': `${unset}config: ./dredd.yml\nheader: ['X-Team: blue']\nmethod: [GET]\nreporter: xunit\nblueprint: ${SHOP}\nendpoint: '${url}'\n`,
  });
  await troth(['verify'], { cwd, env: { TROTH_AUTH_TOKEN: 'from-env' } });
  expect(seen[1]).toMatchObject({ url: '/orders', headers: { 'x-team': 'blue', 'x-token': 'from-env' } });
  expect(existsSync(join(cwd, 'report.xml'))).toBe(true);
});

test('a private CA and a client certificate are used', async () => {
  const [server, client] = [certificate(), certificate()];
  const secure = https.createServer({ ...server, ca: client.cert, requestCert: true }, (_, response) => response.end());
  const url = (await listening(secure)).replace('http', 'https');
  const run = (...args) => troth(['verify', 'a.json', url, ...args], { cwd: folder({ 'a.json': getting(empty) }) });
  expect(await run()).toMatchObject({ code: 2, output: expect.stringContaining('--ca') });
  expect((await run('--ca', server.certPath)).code).not.toBe(0);
  expect((await run('--ca', server.certPath, '--cert', client.certPath, '--key', client.keyPath)).code).toBe(0);
});

describe('--server', () => {
  // A launcher that starts the provider late, in a session of its own.
  const launcher = `setTimeout(() => require('child_process').spawn(process.execPath, process.argv.slice(2), { detached: true, stdio: 'inherit' }), 300);`;
  async function start(...args) {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const cwd = folder({
      'launch.cjs': launcher,
      'hang.cjs': "require('hooks').beforeEach((t, done) => console.log('waiting'));",
    });
    const server = `node launch.cjs ${resolve('examples/provider.mjs')} --port ${port}`;
    return { url, run: launch(process.execPath, [CLI, 'verify', SHOP, url, '--server', server, ...args], { cwd }) };
  }

  test('waits for the provider, and stops its whole tree', async () => {
    const { url, run } = await start();
    expect((await run.ended).code).toBe(0);
    await expect(fetch(url)).rejects.toThrow();
  });

  test('stops it on Ctrl-C too', async () => {
    const { url, run } = await start('-f', 'hang.cjs');
    await run.prints(/waiting/);
    run.child.kill('SIGINT');
    await run.ended;
    await expect(fetch(url)).rejects.toThrow();
  });

  test('exits 2 with its output when it dies first', async () => {
    const { code, output } = await troth([
      'verify',
      SHOP,
      `127.0.0.1:${await freePort()}`,
      '--server',
      'echo no database; exit 7',
    ]);
    expect([code, output]).toEqual([2, expect.stringMatching(/no database\n.*exited with code 7/)]);
  });
});
