import { existsSync, readFileSync } from 'node:fs';
import http from 'node:http';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import Ajv from 'ajv';
import { load } from 'js-yaml';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { verify } from '../src/index.js';
import { proxyFor } from '../src/support/outbound-proxy.js';
import {
  folder,
  freePort,
  inPath,
  integer,
  listening,
  object,
  openapi,
  provider,
  string,
  troth,
} from './helpers/index.js';
import { answering, crudPaths, crudRoutes, service, taking, verified } from './helpers/service.js';

describe('a pinned record', () => {
  const paths = {
    ...crudPaths('/projects', { key: inPath('projectId') }),
    ...crudPaths('/projects/{projectId}/tasks'),
  };
  const { post: _, ...withoutCreate } = paths['/projects'];
  const uncreatable = { ...paths, '/projects': withoutCreate };

  async function run(spec, options) {
    const projects = [
      { id: 3, name: 'other' },
      { id: 7, name: 'pinned' },
    ];
    const tasks = [];
    const routes = { ...crudRoutes('/projects', projects), ...crudRoutes('/projects/*/tasks', tasks) };
    const result = await verified(spec, routes, { param: { projectId: '7' }, ...options });
    return { ...result, projects, tasks, onPinned: result.writes.filter((line) => line.endsWith('/projects/7')) };
  }

  test("is read and added to, and changes go to the run's own", async () => {
    const { lines, unpassed, onPinned, tasks } = await run(paths);
    expect(lines()).toEqual(
      expect.arrayContaining([
        'GET /projects/7',
        'POST /projects/7/tasks',
        'DELETE /projects/7/tasks/41',
        'DELETE /projects/41',
      ]),
    );
    expect([unpassed, onPinned, tasks]).toEqual([[], [], []]);
  });

  test.each([
    {},
    { allowDestructive: true },
    { operation: ['DELETE /projects/{projectId}'] },
    { chain: false },
    { hooks: () => undefined },
    { explore: true, seed: 1, maxCases: 10 },
    { param: undefined, operations: { '/projects/*': { param: { projectId: 7 }, allowDestructive: true } } },
  ])('is never changed, with %o', async (options) => {
    const { of, onPinned } = await run(uncreatable, options);
    expect([onPinned, of('DELETE /projects/{projectId}').note]).toEqual([
      [],
      'withheld, because it would change a pinned record',
    ]);
  });

  test('is safe from an example of the same key under another name', async () => {
    const item = { ...paths['/projects/{projectId}'], parameters: [inPath('id', integer, { example: 7 })] };
    const { '/projects/{projectId}': _, ...others } = uncreatable;
    expect((await run({ ...others, '/projects/{id}': item })).onPinned).toEqual([]);
  });

  test('is safe from a write that names it in the query', async () => {
    const parameters = [{ name: 'projectId', in: 'query', required: true, schema: integer }];
    const spec = { '/projects': { ...withoutCreate, delete: { parameters, ...answering(204) } } };
    expect((await run(spec, { allowDestructive: true })).writes).toEqual([]);
  });

  test('is safe from a write whose path ends in another key', async () => {
    const parameters = [inPath('projectId'), inPath('state', string)];
    const spec = { ...uncreatable, '/projects/{projectId}/status/{state}': { put: { parameters, ...answering(204) } } };
    expect((await run(spec, { allowDestructive: true })).writes.filter((line) => line.includes('/status/'))).toEqual(
      [],
    );
  });

  test('is safe from a create with its key, also with hooks', async () => {
    const post = taking(object({ id: integer, name: string }), 201, undefined, { example: { id: 7, name: 'new' } });
    const { seen } = await run({ ...paths, '/projects': { ...withoutCreate, post } }, { hooks: () => undefined });
    expect(seen.filter(({ body }) => body.includes('"id":7'))).toEqual([]);
  });

  test('is safe under another of its keys', async () => {
    const bySlug = { delete: { parameters: [inPath('name', string, { example: 'pinned' })], ...answering(204) } };
    const { writes } = await run({ ...uncreatable, '/projects/by-name/{name}': bySlug }, { hooks: () => undefined });
    expect(writes.filter((line) => line.startsWith('DELETE'))).toEqual([]);
  });

  test('is safe from a PUT that names it in the body', async () => {
    const put = taking(object({ id: { ...integer, example: 7 }, name: string }), 200);
    const { seen } = await run({ ...uncreatable, '/projects': { ...withoutCreate, put } });
    expect(seen.filter(({ body }) => body.includes('"id":7'))).toEqual([]);
  });

  test('keeps the record that holds it', async () => {
    const parent = inPath('projectId', integer, { example: 7 });
    const spec = {
      '/projects/{projectId}': { delete: { parameters: [parent], ...answering(204) } },
      '/projects/{projectId}/tasks/{taskId}': { get: { parameters: [parent, inPath('taskId')], ...answering(200) } },
    };
    expect((await run(spec, { param: { taskId: 5 } })).writes).toEqual([]);
  });

  test('is changed and deleted if it is disposable', async () => {
    const { onPinned, unpassed } = await run(uncreatable, { disposable: ['projectId'] });
    expect([onPinned, unpassed]).toEqual([['PATCH /projects/7', 'DELETE /projects/7'], []]);
  });

  test('that does not exist is not replaced by another', async () => {
    const { of } = await run(paths, { param: { projectId: 999 } });
    expect(of('GET /projects/{projectId}')).toMatchObject({
      status: 'fail',
      note: expect.stringContaining('the pinned projectId'),
    });
  });
});

describe('--exclude', () => {
  const paths = {
    ...crudPaths('/things'),
    '/jobs/mail': { post: { operationId: 'sendMail', tags: ['jobs'], ...answering(204) } },
  };

  test.each(['sendMail', 'jobs', 'post', '/jobs/*', '/jobs/mail', 'POST /jobs/mail', 'POST /j*'])(
    'leaves out %s',
    async (name) => {
      const { lines, of } = await verified(paths, crudRoutes('/things', []), { exclude: [name] });
      expect([lines().includes('GET /things'), lines().includes('POST /jobs/mail')]).toEqual([true, false]);
      expect(of('POST /jobs/mail').note).toBe('left out by --exclude');
    },
  );

  test('holds for the clean-up too, which says what it left', async () => {
    const { writes, warnings } = await verified(crudPaths('/things'), crudRoutes('/things', []), {
      exclude: 'DELETE',
      explore: true,
      maxCases: 3,
    });
    expect([writes.filter((line) => line.startsWith('DELETE')), warnings.join()]).toEqual([
      [],
      expect.stringMatching(/could not remove.*its DELETE is left out/),
    ]);
  });

  test('as a flag adds to the config file', async () => {
    const { url, lines } = await service(crudRoutes('/things', []));
    const cwd = folder({ 'a.json': openapi(paths), 'troth.config.yaml': 'exclude: [sendMail]' });
    await troth(['verify', 'a.json', url, '--exclude', 'PATCH'], { cwd });
    expect(lines().filter((line) => /^(POST|PATCH)/.test(line))).toEqual(['POST /things']);
  });
});

describe('the settings of an operation', () => {
  test('give body fields, which no repair changes, and chaining goes on', async () => {
    const sent = object({ name: string, code: string, extra: object({ a: string, b: string }), label: string }, [
      'name',
      'code',
      'extra',
    ]);
    const refuse = ({ code, label }) =>
      code !== 'K-1' ? [422, { code: ['is unknown'] }] : label ? undefined : [422, { label: ['is required'] }];
    const operations = { 'POST /things': { body: { code: 'K-1', extra: { a: 'mine' } } } };
    const { unpassed, seen } = await verified(crudPaths('/things', { sent }), crudRoutes('/things', [], { refuse }), {
      operations,
    });
    const bodies = seen.filter(({ method }) => method === 'POST').map(({ body }) => JSON.parse(body));
    const given = { code: 'K-1', extra: { a: 'mine', b: expect.any(String) } };
    expect([unpassed, bodies]).toMatchObject([[], [given, given]]);
  });

  test('give a group only the fields that each schema lists', async () => {
    const paths = {
      '/a': { post: taking(object({ tenant: string }), 204) },
      '/b': { post: taking(object({}, []), 204) },
    };
    const { seen } = await verified(
      paths,
      { 'POST /*': () => [204] },
      { operations: { '*': { body: { tenant: 't' } } } },
    );
    expect(seen.map(({ body }) => body)).toEqual(['{"tenant":"t"}', '{}']);
  });

  test.each([
    [404, 'pass'],
    [200, 'fail'],
  ])('expect a status, so that %d is a %s', async (status, verdict) => {
    const { of } = await verified(
      { '/licence': { get: answering(200) } },
      { 'GET /licence': () => [status] },
      { operations: { '/licence': { status: 404 } } },
    );
    expect(of('GET /licence').status).toBe(verdict);
  });

  test("replace the run's credentials, and only there", async () => {
    const options = {
      header: { Authorization: 'Bearer of-the-run', 'X-Tenant': 't' },
      operations: { 'DELETE /things/{id}': { user: 'admin:sesame' } },
    };
    const { seen } = await verified(crudPaths('/things'), crudRoutes('/things', []), options);
    const sent = seen.map(
      ({ method, headers }) => `${method === 'DELETE'} ${headers.authorization} ${headers['x-tenant']}`,
    );
    expect(new Set(sent)).toEqual(new Set(['false Bearer of-the-run t', `true Basic ${btoa('admin:sesame')} t`]));
  });
});

describe('the config file', () => {
  const spec = openapi(crudPaths('/things'));
  test.each([
    ['verify:\n  timeout: soon', /yaml:3: .*"timeout" must be a number/],
    [
      'verify:\n  operations:\n    GET /thing:\n      status: 404',
      /yaml:4: .*no operation "GET \/thing". Did you mean "GET \/things"/,
    ],
    [
      'operations:\n  /things:\n    body: {}\n    parameters: {}',
      /yaml:5: .*no setting "parameters". Did you mean "param"/,
    ],
    ['operations:\n  /things:\n    status: gone', /yaml:4: "status" .* must be a whole number/],
    ['param:\n  id: 1\n  idd: 2', /yaml:4: .*no parameter "idd"/],
    ['exclude:\n  - GET\n  - nothing', /yaml:4: --exclude "nothing" matches nothing/],
    ['verify:\n  disposable: [id]', /yaml:3: "id" is marked as disposable, and is not pinned/],
    [`\nlogin: ada:\${NOT_SET}`, /yaml:3: the variable NOT_SET is not set/],
    ['param:\n  id: …', /yaml:3: the report's "…" stands for a value/],
    ['loginUrl: /login', /yaml:2: --login-url needs a user/],
  ])('gives the line of the error in %j', async (text, message) => {
    const { url, seen } = await provider();
    const cwd = folder({ 'a.json': spec, 'troth.config.yaml': `version: 1\n${text}\n` });
    expect([await troth(['verify', 'a.json', url], { cwd }), seen]).toMatchObject([
      { code: 2, output: expect.stringMatching(message) },
      [],
    ]);
  });

  test('gives the line in a script too', async () => {
    const cwd = folder({
      'a.json': spec,
      'troth.config.js': 'module.exports = {\n  verify: {\n    timeoot: 5,\n  },\n};',
    });
    expect((await troth(['verify', 'a.json', 'http://127.0.0.1:1'], { cwd })).output).toContain('troth.config.js:3: ');
  });

  test('takes a secret from a variable, and masks it', async () => {
    const { url, seen } = await provider(({ body }) => [500, body]);
    const cwd = folder({
      'a.json': spec,
      'troth.config.yaml': `operations:\n  POST /things:\n    body: { name: "\${PARTNER_KEY}" }`,
    });
    const { output } = await troth(['verify', 'a.json', url, '--details'], {
      cwd,
      env: { PARTNER_KEY: 'very-private' },
    });
    expect([seen.find(({ body }) => body).body, output.includes('very-private')]).toEqual([
      '{"name":"very-private"}',
      false,
    ]);
  });
});

describe('troth init', () => {
  const spec = openapi({ '/a': { get: answering(204) } }, { servers: [{ url: 'https://production.example.com/v2' }] });

  test('finds the spec, and writes a config whose every comment can be turned on', async () => {
    const cwd = folder({
      'api/definition.json': spec,
      'test/fixtures/openapi.json': spec,
      'node_modules/x/openapi.json': spec,
      'package.json': {},
    });
    expect(await troth(['init'], { cwd })).toMatchObject({
      code: 0,
      stdout: expect.stringMatching(/\n {2}troth verify\n$/),
    });
    const text = readFileSync(join(cwd, 'troth.config.yaml'), 'utf8');
    expect(load(text)).toMatchObject({ spec: 'api/definition.json', url: 'http://127.0.0.1:3000/v2' });

    const validate = new Ajv({ strict: false }).compile(
      JSON.parse(readFileSync(join(cwd, /\$schema=(.*)/.exec(text)[1]), 'utf8')),
    );
    const whole = load(text.replace(/^ {2}# (?![A-Z])/gm, '  '));
    expect([Object.keys(whole.verify).length, validate(whole), validate({ verify: { logn: 'x' } })]).toEqual([
      5,
      true,
      false,
    ]);
    expect((await troth(['verify', `${(await provider()).url}/v2`], { cwd })).output).toContain('1 passing');
  });

  test('knows where a framework serves its spec', async () => {
    const cwd = folder({ 'requirements.txt': 'fastapi[standard]\n' });
    await troth(['init'], { cwd });
    expect(load(readFileSync(join(cwd, 'troth.config.yaml'), 'utf8')).spec).toBe('http://127.0.0.1:8000/openapi.json');
  });

  test('replaces no config, and writes none without a spec', async () => {
    const [taken, bare] = [folder({ 'a.json': spec, 'troth.config.json': 'mine' }), folder()];
    for (const cwd of [taken, bare])
      expect([(await troth(['init'], { cwd })).code, existsSync(join(cwd, 'troth.config.yaml'))]).toEqual([2, false]);
  });
});

describe('a spec from the provider', () => {
  const spec = openapi(
    { '/me': { get: answering(204) } },
    { components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } }, security: [{ key: [] }] },
  );

  test.each([
    { header: { Authorization: 'Bearer sesame' } },
    { auth: { key: 'sesame' } },
    { login: 'ada:secret', loginUrl: '/login' },
  ])('is fetched with %o', async (options) => {
    const { url } = await provider(({ url, headers, method }) => {
      if (url === '/login') return method === 'POST' ? [200, { token: 'sesame' }] : [405];
      return headers.authorization !== 'Bearer sesame' ? [401] : url === '/me' ? [204] : [200, spec];
    });
    expect((await verify(`${url}/spec`, url, options)).counts.pass).toBe(1);
  });

  test('takes no credentials to another origin', async () => {
    const other = await provider(() => [200, spec]);
    const { url } = await provider(({ url }) => (url === '/spec' ? [302, '', { location: other.url }] : [204]));
    for (const from of [other.url, `${url}/spec`])
      await verify(from, url, { header: { Authorization: 'Bearer sesame' }, allowOrigin: [other.url] });
    expect(other.seen.map(({ headers }) => headers.authorization)).toEqual([undefined, undefined]);
  });

  test.each(['URL/spec', 'new.json', 'stale.json'])('is read after --server has started, as %s', async (name) => {
    const port = await freePort();
    const url = `http://127.0.0.1:${port}`;
    const app = `const text = ${JSON.stringify(JSON.stringify(spec))};
      for (const name of ['new.json', 'stale.json']) require('fs').writeFileSync(name, text);
      require('http').createServer((q, r) => (q.url === '/me' ? r.writeHead(204).end() : r.end(text))).listen(${port}, '127.0.0.1');`;
    const cwd = folder({ 'app.cjs': app, 'stale.json': openapi({ '/gone': { get: answering(204) } }) });
    const run = await troth(['verify', name.replace('URL', url), url, '--server', 'node app.cjs'], { cwd });
    expect(run).toMatchObject({ code: 0, output: expect.stringContaining('pass  GET /me') });
  });
});

describe("the environment's proxy", () => {
  const spec = openapi({ '/me': { get: answering(204) } });
  const NONE = { http_proxy: '', https_proxy: '', no_proxy: '', HTTP_PROXY: '', HTTPS_PROXY: '', NO_PROXY: '' };
  const names = (url, env) => troth(['verify', url, '--names'], { cwd: folder(), env: { ...NONE, ...env } });

  test('fetches a spec, with its own credentials', async () => {
    const { url, seen } = await provider(() => [200, gzipSync(JSON.stringify(spec)), { 'content-encoding': 'gzip' }]);
    const { code } = await names('http://specs.example.test/a.json', {
      HTTP_PROXY: url.replace('//', '//u:p@'),
      NO_PROXY: 'ample.test,10.0.0.0/8',
    });
    expect([code, seen]).toMatchObject([
      0,
      [{ url: 'http://specs.example.test/a.json', headers: { 'proxy-authorization': `Basic ${btoa('u:p')}` } }],
    ]);
  });

  test('is asked for a tunnel, and named when it refuses', async () => {
    const asked = [];
    const url = await listening(
      http
        .createServer()
        .on('connect', (request, socket) => asked.push(request.url) && socket.end('HTTP/1.1 403 No\r\n\r\n')),
    );
    const { output } = await names('https://specs.example.test/a.json', { https_proxy: url });
    expect([asked, output]).toEqual([
      ['specs.example.test:443'],
      expect.stringMatching(/refused with 403.*https_proxy/),
    ]);
  });

  test('reaches the broker', async () => {
    const { url, lines } = await provider(() => [401]);
    await troth(
      [
        'contracts',
        'can-i-deploy',
        'web',
        '--app-version',
        '1',
        '--to',
        'production',
        '--store',
        'http://broker.example.test',
      ],
      {
        cwd: folder(),
        env: { ...NONE, HTTP_PROXY: url },
      },
    );
    expect(lines()[0]).toMatch(/^GET http:\/\/broker\.example\.test\//);
  });

  test('is never used for loopback', async () => {
    const [proxy, own] = [await provider(), await provider(() => [200, spec])];
    expect([(await names(`${own.url}/a.json`, { HTTP_PROXY: proxy.url })).code, proxy.seen]).toEqual([0, []]);
  });

  test.each([
    ['*', 'http://a.test', false],
    ['b.test, a.test', 'http://x.a.test', false],
    ['.a.test', 'http://a.test', false],
    ['a.test', 'http://aa.test', true],
    ['a.test:8080', 'http://a.test', true],
    ['a.test:80', 'http://a.test', false],
    ['10.0.0.0/8', 'http://10.2.3.4', false],
    ['10.0.0.0/8', 'http://11.2.3.4', true],
    ['fd00::1', 'http://[fd00::1]:81', false],
  ])('with NO_PROXY=%s, for %s: %s', (exempt, url, isUsed) => {
    for (const [name, value] of Object.entries({ ...NONE, HTTP_PROXY: 'proxy.test:3128', NO_PROXY: exempt }))
      vi.stubEnv(name, value);
    onTestFinished(() => void vi.unstubAllEnvs());
    expect(proxyFor(new URL(url)) !== undefined).toBe(isUsed);
  });
});
