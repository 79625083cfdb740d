import assert from 'node:assert';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProvider } from '../examples/provider.mjs';
import { verify } from '../src/index.js';
import {
  empty,
  folder,
  freePort,
  getting,
  inPath,
  integer,
  json,
  listening,
  object,
  openapi,
  provider,
  SHOP,
  string,
  troth,
} from './helpers/index.js';

const SPEC = openapi({
  '/x': { get: { operationId: 'read', responses: { 200: json(object({ n: integer })), 404: empty } } },
});
const NAME = '/x > GET > 200 > application/json';
const sound = () => provider(({ url }) => (url === '/x' ? [200, { n: 1 }] : [404]));
const verdicts = ({ transactions }) => transactions.map(({ status }) => status).join();

test("all eight hooks run in Dredd's order, whether sync, async or with a callback", async () => {
  const calls = [];
  const hooks = (api) => {
    api.afterAll((all) => calls.push(`afterAll ${all.length}`));
    api.after(NAME, ({ test: { status } }) => calls.push(`after ${status}`));
    api.afterEach(({ skip }) => calls.push(`afterEach ${skip}`));
    api.beforeValidation(NAME, ({ real }) => calls.push(`beforeValidation ${real.body}`));
    api.beforeEachValidation(() => calls.push('beforeEachValidation'));
    api.before(NAME, (_, done) => setTimeout(() => calls.push('before') && done(), 20));
    api.beforeEach(async ({ id }) => calls.push(await Promise.resolve(`beforeEach ${id}`)));
    api.beforeAll(() => calls.push(`beforeAll ${Object.keys(api.transactions).length}`));
  };
  await verify(SPEC, (await sound()).url, { hooks });
  expect(calls).toEqual([
    ...[
      'beforeAll 2',
      'beforeEach GET (200) /x',
      'before',
      'beforeEachValidation',
      'beforeValidation {"n":1}',
      'afterEach false',
      'after pass',
    ],
    ...['beforeEach GET (404) /x', 'afterEach true', 'afterAll 2'],
  ]);
});

test.each([
  ['skip', 'before', NAME, (t) => (t.skip = true), 'skip,skip'],
  ['skip, afterwards', 'after', NAME, (t) => (t.skip = true), 'skip,skip'],
  ['fail', 'before', 'read', (t) => (t.fail = 'no'), 'fail,skip'],
  ['fail, afterwards', 'after', 'GET /x', (t) => (t.fail = true), 'fail,skip'],
  ['an assertion', 'after', 'read', () => assert.equal(1, 2), 'fail,skip'],
  ['a throw', 'before', 'read', () => JSON.parse('{'), 'error,skip'],
  ['a hook that never ends', 'before', 'read', (_t, _done) => undefined, 'error,skip'],
  ['a changed response', 'beforeValidation', 'read', (t) => (t.real.body = '{}'), 'fail,skip'],
  [
    'a changed status',
    'before',
    'read',
    (t) => Object.assign(t, { fullPath: '/y' }, { expected: { statusCode: 404, headers: {} } }),
    'pass,skip',
  ],
  [
    'a changed schema',
    'before',
    'read',
    (t) => (t.expected.bodySchema = t.expected.bodySchema.replace('integer', 'string')),
    'fail,skip',
  ],
  [
    'a changed body',
    'before',
    'read',
    (t) => (t.expected.body = JSON.stringify({ ...JSON.parse(t.expected.body), more: 1 })),
    'fail,skip',
  ],
  ['an added header', 'before', 'read', (t) => (t.expected.headers['X-More'] = ''), 'fail,skip'],
  ['naming an error', 'before', '/x > GET > 404', (t) => (t.fullPath = '/y'), 'pass,pass'],
  ['naming an error that does not come', 'before', 'read > 404', () => undefined, 'pass,fail'],
])('%s', async (_, moment, name, hook, expected) => {
  expect(
    verdicts(await verify(SPEC, (await sound()).url, { hooks: (api) => api[moment](name, hook), hookTimeout: 200 })),
  ).toBe(expected);
});

test('in Swagger 2, naming an error is not enough: the hook must clear skip', async () => {
  const spec = { swagger: '2.0', paths: { '/x': { get: { responses: { 200: empty, 404: empty } } } } };
  const verdictsWith = async (hook) =>
    verdicts(await verify(spec, (await sound()).url, { hooks: (api) => api.before('/x > GET > 404', hook) }));
  expect(await verdictsWith(() => undefined)).toBe('pass,skip');
  expect(await verdictsWith((t) => Object.assign(t, { skip: false, fullPath: '/y' }))).toBe('pass,pass');
});

test('beforeAll may reorder and remove transactions, and a broken example is left for a hook to fill in', async () => {
  const post = {
    requestBody: json(object({ owner: integer }), { example: { owner: 'OWNER' } }),
    responses: { 204: empty },
  };
  const { url, seen } = await provider();
  await verify(openapi({ '/a': { post }, '/b': { post }, '/c': { post } }), url, {
    hooks: (api) => api.beforeAll((all) => all.reverse().splice(1, 1)),
  });
  expect(seen.map((request) => request.url + request.body)).toEqual(['/c{"owner":"OWNER"}', '/a{"owner":"OWNER"}']);
});

test('a failing beforeAll fails the run with nothing sent, and afterAll still runs', async () => {
  const [{ url, seen }, calls] = [await sound(), []];
  const hooks = (api) => [api.beforeAll(() => assert.fail('no database')), api.afterAll(() => calls.push('afterAll'))];
  expect([await verify(SPEC, url, { hooks }), seen, calls]).toMatchObject([
    { ok: false, errors: ['hook beforeAll: no database'] },
    [],
    ['afterAll'],
  ]);
});

test('parameters and body fields are set in their own style and codec', async () => {
  const parameters = [
    inPath('id', string),
    { name: 'tags', in: 'query', explode: false, schema: { type: 'array', items: string }, example: ['old'] },
    { name: 'drop', in: 'query', schema: string, example: 'me' },
    { name: 'sid', in: 'cookie', schema: string },
  ];
  const requestBody = {
    content: { 'application/x-www-form-urlencoded': { schema: object({ a: string }), example: { a: 'x' } } },
  };
  const { url, seen } = await provider();
  const edit = (t) => {
    for (const [name, value] of Object.entries({ id: 'a/b', tags: ['p', 'q r'], drop: undefined, sid: 's' }))
      t.setParameter(name, value);
    t.setBodyField('/b/c', 1);
    expect(() => t.setParameter('tag', 1)).toThrow('Did you mean "tags"');
  };
  await verify(openapi({ '/x/{id}': { put: { parameters, requestBody, responses: { 204: empty } } } }), url, {
    hooks: (api) => api.beforeEach(edit),
  });
  expect(seen).toMatchObject([{ url: '/x/a%2Fb?tags=p,q%20r', body: 'a=x&b%5Bc%5D=1', headers: { cookie: 'sid=s' } }]);
});

test('an after hook can keep data out of the report', async () => {
  const scrub = (t) => Object.assign(t.test.actual, { body: '' });
  const { transactions } = await verify(getting(json({})), (await provider(() => [200, { card: '4111' }])).url, {
    hooks: (api) => api.afterEach(scrub),
  });
  expect(transactions[0]).toMatchObject({ status: 'pass', response: { body: '' } });
});

describe('hook files', () => {
  const runWith = async (files, ...args) =>
    troth(['verify', 'a.json', (await sound()).url, ...args], { cwd: folder({ 'a.json': SPEC, ...files }) });

  test('load in the order of their names, as CommonJS in an ES package, ESM or TypeScript', async () => {
    const files = {
      'package.json': { type: 'module' },
      'z/1.js':
        "const hooks = require('hooks'); hooks.beforeAll(() => hooks.log('one', hooks.configuration.custom.k));",
      'y/2.mjs': "import hooks from 'hooks'; await null; hooks.beforeAll(() => hooks.log('two'));",
      'x/3.ts': "export default (hooks: any) => hooks.beforeAll(() => hooks.log('three'));",
    };
    expect(await runWith(files, '-f', '[xyz]/*', '-j', 'k:v')).toMatchObject({
      code: 0,
      output: expect.stringContaining('hook: one v\nhook: two\nhook: three\n'),
    });
  });

  test.each([
    ['h.js', "\nthrow new Error('boom');", 2, 'h.js:2: the hook file does not load: boom'],
    ['h.ts', 'const a: = 1', 2, 'the hook file does not load'],
    [
      'h.js',
      "require('hooks').before('read', () => { setImmediate(() => { throw new Error('stray'); }); });",
      1,
      'hook callback: stray (h.js:1)',
    ],
    ['other.js', '', 2, '--hookfiles h.*: no such file'],
    [
      'h.js',
      "require('hooks').before('raed', () => {});",
      0,
      'The hook name "raed" matches no transaction. Did you mean "read"?',
    ],
    [
      'h.js',
      "require('hooks').after('read', (t, done) => setTimeout(() => require('assert').fail('late')));",
      1,
      'late (h.js:1)',
    ],
  ])('%s: %s', async (name, content, code, message) => {
    expect(await runWith({ [name]: content }, '-f', 'h.*')).toMatchObject({
      code,
      output: expect.stringContaining(message),
    });
  });

  test.each([
    ['exit 3 #', 2, 'exited with code 3'],
    [
      `node -e "require('net').createServer((s) => s.on('data', () => process.exit())).listen(process.env.P, '127.0.0.1')"`,
      1,
      'the hooks handler has stopped',
    ],
    [
      `node -e "require('net').createServer(() => {}).listen(process.env.P, '127.0.0.1')"`,
      1,
      'did not answer within 200 ms',
    ],
  ])('a handler that fails is reported (%#)', async (command, code, message) => {
    const port = await freePort();
    const args = [
      '-f',
      'h.py',
      '-a',
      `export P=${port}; ${command}`,
      `--hooks-worker-handler-port=${port}`,
      '--hooks-worker-timeout=200',
    ];
    expect(await runWith({ 'h.py': '' }, ...args)).toMatchObject({ code, output: expect.stringContaining(message) });
  });
});

test.each([
  ['login.mjs', ['--chain'], { requireLogin: true }, '8 passing'],
  ['fixtures.cjs', [], {}, '7 passing'],
  ['chaining.cjs', [], {}, 'hook: created order 101'],
  ['skipping.cjs', [], {}, '3 passing'],
  ['typed.ts', [], {}, '7 passing'],
  ['python/hooks.py', ['--language', 'python3 hooks-examples/python/handler.py'], {}, '7 passing'],
])('hooks-examples/%s makes a failing run pass', async (file, args, options, message) => {
  const [SHOP_DB, port] = [join(folder(), 'shop.json'), await freePort()];
  const url = await listening(createProvider({ ...options, databasePath: SHOP_DB }));
  const env = { SHOP_DB, HOOKS_PORT: port, TROTH_HOOKS_WORKER_HANDLER_PORT: port };
  expect((await troth(['verify', SHOP, url, '--no-chain'])).code).toBe(1);
  expect(await troth(['verify', SHOP, url, '-f', `hooks-examples/${file}`, ...args], { env })).toMatchObject({
    code: 0,
    output: expect.stringContaining(message),
  });
});
