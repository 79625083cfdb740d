import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { verify } from '../src/index.js';
import { empty, folder, inPath, integer, json, object, openapi, ref, string, troth } from './helpers/index.js';
import { answering, crudPaths, crudRoutes, service, taking, verified } from './helpers/service.js';

const times = (count, entryOf) => Object.fromEntries(Array.from({ length: count }, (_, index) => entryOf(index)));

/** A provider with a cause of each kind. */
async function sample() {
  const coded = object({ name: string, code: string });
  const paths = {
    '/purge': { post: answering(204) },
    '/lonely': { post: taking(object({ secretHandshake: string }), 204) },
    ...crudPaths('/keys', { sent: coded }),
    '/notes': { post: taking(object({ text: string, colour: string }, ['text']), 204) },
    '/crash': { get: answering(204) },
    ...times(40, (index) => [`/users${index}`, { get: { responses: { 200: json(ref('User')), 404: empty } } }]),
  };
  const { url } = await service({
    'POST /lonely': () => [400, { message: 'secretHandshake is wrong' }],
    ...crudRoutes('/keys', [], { refuse: ({ code }) => (code === 'K-1' ? undefined : [422, { code: ['is no key'] }]) }),
    'POST /notes': ({ body }) => (body.colour ? [204] : [422, { colour: ['is required'] }]),
    'GET /crash': () => [500],
    'GET /users*': () => [200, { id: 1, nick: null }],
  });
  const spec = openapi(paths, { components: { schemas: { User: object({ id: integer, nick: string }) } } });
  const cwd = folder({ 'a.json': spec });
  const run = (...flags) => troth(['verify', 'a.json', url, ...flags], { cwd });
  return { run, cwd, read: (name) => readFileSync(join(cwd, name), 'utf8') };
}

const ORDER =
  /breaks the spec.*server error.*got null.*looser than.*colour.*could not reach.*POST \/keys.*POST \/lonely.*was withheld.*POST \/purge/s;

describe('a report', () => {
  test('tells each cause once, the worst first, and counts the skips', async () => {
    const { code, output } = await (await sample()).run();
    expect([code, output]).toEqual([1, expect.stringMatching(ORDER)]);
    expect(output.match(/expected string, got null/g)).toHaveLength(1);
    expect(output).toContain('(40 operations in all)');
    expect(output).toMatch(/^skipped: 44,/m);
    expect(output).not.toMatch(/^(skip|pass) /m);
  });

  test('lists the skips with --details', async () => {
    expect((await (await sample()).run('--details')).output.match(/^skip .*nothing provokes it/gm)).toHaveLength(40);
  });

  test('has that order in HTML and Markdown, and the cause in JUnit and JSON', async () => {
    const { run, read } = await sample();
    await run('-r', 'html', '-r', 'markdown', '-r', 'junit', '-r', 'json');
    expect([read('report.html'), read('report.md')]).toEqual([
      expect.stringMatching(ORDER),
      expect.stringMatching(ORDER),
    ]);

    const { transactions, causes } = JSON.parse(read('report.json'));
    const title = 'body /nick: expected string, got null';
    expect([causes[1].title, transactions.filter(({ cause }) => cause === title).length]).toEqual([title, 40]);
    expect(transactions.filter(({ status, cause }) => status === 'fail' && !cause)).toEqual([]);
    expect(read('report.xml').match(/<testcase /g)).toHaveLength(transactions.length);
    expect(read('report.xml').split(`<property name="cause" value="${title}"/>`)).toHaveLength(41);
  });

  test('suggests config lines that lift the cause', async () => {
    const { run, cwd } = await sample();
    const [, lines] = /in troth\.config\.yaml:\n((?: {4}.*\n)+)/.exec((await run()).output);
    writeFileSync(join(cwd, 'troth.config.yaml'), lines.replace('…', 'K-1'));
    expect(await run('--include-path', '/keys*')).toMatchObject({
      code: 0,
      output: expect.stringContaining('5 passing'),
    });
  });

  test('gives GitHub ten distinct errors at most', async () => {
    const paths = times(30, (index) => [
      `/p${index}`,
      { get: answering(200, index < 15 ? object({ [`f${index}`]: string }) : ref('Shared')) },
    ]);
    const { url } = await service({ 'GET /*': () => [200, {}] });
    const cwd = folder({
      'a.json': openapi(paths, { components: { schemas: { Shared: object({ shared: string }) } } }),
    });
    const errors = (await troth(['verify', 'a.json', url, '-r', 'github'], { cwd })).stdout.match(/^::error.*/gm);
    expect([new Set(errors).size, errors[0], errors[9]]).toEqual([
      10,
      expect.stringMatching(/shared.*\(15 operations\)/),
      expect.stringContaining('And 7 more'),
    ]);
  });
});

describe('a hint', () => {
  const paths = {
    '/a/{id}': { get: { parameters: [inPath('id')], ...answering(204) } },
    '/z': { get: answering(204) },
  };
  const servers = [{ url: 'https://example.com/v1' }];

  test('blames the base path only if nothing answers under it', async () => {
    const noteOf = async (routes) =>
      (await verified(paths, routes, { sorted: true }, { servers })).of('GET /a/{id}').note;
    expect(await noteOf({})).toContain('base path /v1');
    expect(await noteOf({ 'GET /z': () => [204] })).toMatch(/^this id may not exist[^/]*$/);
  });

  test('does not blame credentials that work elsewhere', async () => {
    const rest = {
      components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } },
      security: [{ key: [] }],
    };
    const noteOf = async (status) =>
      (
        await verified(paths, { 'GET /a/*': () => [403], 'GET /z': () => [status] }, { auth: { key: 'sesame' } }, rest)
      ).of('GET /a/{id}').note;
    expect([await noteOf(403), await noteOf(204)]).toEqual([
      expect.stringContaining('refused the credentials'),
      expect.stringContaining('work for other operations'),
    ]);
  });

  test('makes one cause of a missing login', async () => {
    const login = {
      '/login': { post: { ...taking(object({ username: string, password: string }), 204), security: [] } },
    };
    const { url } = await service({ 'POST /*': () => [401], 'GET /*': () => [401], 'GET /a/*': () => [401] });
    const rest = {
      components: { securitySchemes: { key: { type: 'http', scheme: 'bearer' } } },
      security: [{ key: [] }],
    };
    const { causes } = await verify(openapi({ ...login, ...paths }, rest), url);
    expect(causes).toMatchObject([
      { section: 'unreached', operations: { length: 3 }, config: expect.stringMatching(/^login: /) },
    ]);
  });
});

describe('-r overlay', () => {
  test('makes the spec agree with what was seen and learnt, and never with a server error', async () => {
    const { run, read } = await sample();
    await run('-r', 'overlay');
    await run('--overlay', 'verify.overlay.yaml', '-r', 'json');
    const { findings } = JSON.parse(read('report.json'));
    expect(new Set(findings.map(({ code }) => code))).toEqual(new Set(['status', 'server-error']));
    expect(read('verify.overlay.yaml')).not.toContain('500');
  });

  test('does not document a body that is broken elsewhere', async () => {
    const responses = { 200: { $ref: '#/components/responses/Done' } };
    const spec = openapi(
      { '/a': { get: { responses } }, '/b': { get: { responses } } },
      { components: { responses: { Done: empty } } },
    );
    const { url } = await service({
      'GET /a': () => [200, {}],
      'GET /b': () => [200, '{}{}', { 'content-type': 'application/json' }],
    });
    const cwd = folder({ 'a.json': spec });
    await troth(['verify', 'a.json', url, '-r', 'overlay'], { cwd });
    expect((await troth(['verify', 'a.json', url, '--overlay', 'verify.overlay.yaml'], { cwd })).code).toBe(0);
  });
});
