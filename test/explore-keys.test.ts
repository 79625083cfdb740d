// What `--explore` makes of keys that are not the provider's own new ids: borrowed, listed, guessed or repeated.
import { describe, expect, onTestFinished, test } from 'vitest';
import { mock, verify } from '../src/index.js';
import { empty, inPath, integer, json, object, openapi, send, string } from './helpers/index.js';
import { answering, crudPaths, crudRoutes, listOf, service, THING, taking } from './helpers/service.js';

const OFF = ['accepts-invalid', 'coerces-types', 'finds-unknown-id'];
const explore = (spec, url, options = {}) =>
  verify(spec, url, {
    explore: true,
    seed: 1,
    maxCases: 5,
    check: Object.fromEntries(OFF.map((name) => [name, 'off'])),
    ...options,
  });
const linesOf = ({ transactions }, wanted) =>
  transactions
    .filter(({ status }) => status === wanted)
    .map(({ operation, check }) => `${operation} ${check ?? ''}`.trim());

async function stateful(paths) {
  const api = await mock(openapi(paths), { stateful: true });
  onTestFinished(api.close);
  return api;
}

describe('no false alarm', { timeout: 30_000 }, () => {
  test('a membership that exploring puts again is still there for its read and its delete', async () => {
    const [things, followed] = [[], new Set()];
    const { url } = await service({
      ...crudRoutes('/things', things),
      'PUT /following/*': ({ params: [id] }) => followed.add(id) && [204],
      'GET /following/*': ({ params: [id] }) => [followed.has(id) ? 204 : 404],
      'DELETE /following/*': ({ params: [id] }) => [followed.delete(id) ? 204 : 404],
    });
    const onLink = { responses: { 204: empty, 404: empty } };
    const paths = {
      ...crudPaths('/things'),
      '/following/{thing_id}': { parameters: [inPath('thing_id')], put: onLink, get: onLink, delete: onLink },
    };
    const result = await explore(openapi(paths), url);
    expect(linesOf(result, 'fail').filter((line) => line.includes('following'))).toEqual([]);
    expect(linesOf(result, 'pass')).toEqual(
      expect.arrayContaining(['GET /following/{thing_id}', 'DELETE /following/{thing_id}']),
    );
    expect([...followed]).toEqual([]);
  });

  test('a listed record that is not found by its name is no failure', async () => {
    const { url } = await service({ 'GET /grants': () => [200, [{ name: 'Ada' }]] });
    const paths = {
      '/grants': { get: answering(200, listOf(object({ name: string }))) },
      '/grants/{userId}': { parameters: [inPath('userId', string)], get: { responses: { 200: empty, 404: empty } } },
    };
    expect(linesOf(await explore(openapi(paths), url), 'fail')).toEqual([]);
  });

  test('a listed record that is not found by its id is one', async () => {
    const { url } = await service({ 'GET /grants': () => [200, [{ id: 7 }]] });
    const paths = {
      '/grants': { get: answering(200, listOf(THING)) },
      '/grants/{id}': { parameters: [inPath('id')], get: { responses: { 200: json(THING), 404: empty } } },
    };
    expect(linesOf(await explore(openapi(paths), url), 'fail')).toEqual(['GET /grants/{id}']);
  });

  test('an update that names another key need not rename the record', async () => {
    const things = new Map();
    const { url } = await service({
      'POST /things': ({ body }) => things.set(body.name, { name: body.name }) && [201, things.get(body.name)],
      'GET /things/*': ({ params: [name] }) => (things.has(name) ? [200, things.get(name)] : [404]),
      'PUT /things/*': ({ params: [name] }) => [things.has(name) ? 204 : 404],
      'DELETE /things/*': ({ params: [name] }) => [things.delete(name) ? 204 : 404],
    });
    const thing = object({ name: string });
    const paths = {
      '/things': { post: taking(thing, 201, thing) },
      '/things/{name}': {
        parameters: [inPath('name', string)],
        get: answering(200, thing),
        put: taking(thing, 204),
        delete: answering(204),
      },
    };
    const result = await explore(openapi(paths), url, { maxCases: 40 });
    expect(linesOf(result, 'fail').filter((line) => /model-mismatch|repeated-put/.test(line))).toEqual([]);
  });

  test('a second user who may not use /admin is still known', async () => {
    const closed = Array.from({ length: 14 }, (_, index) => [`/admin/part${index}`, { get: answering(204) }]);
    const routes = { 'GET /admin/*': () => [204], ...crudRoutes('/things', []) };
    const guarded = Object.entries(routes).map(([route, answer]) => [
      route,
      (request) => {
        const key = request.headers['x-key'];
        if (!key?.startsWith('key-of-')) return [401];
        return key === 'key-of-bobby' && route.includes('admin') ? [403] : answer(request);
      },
    ]);
    const { url } = await service(Object.fromEntries(guarded));
    const components = { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } };
    const spec = openapi(
      { ...Object.fromEntries(closed), ...crudPaths('/things') },
      { components, security: [{ key: [] }] },
    );
    const { errors } = await explore(spec, url, { auth: { key: 'key-of-alice' }, otherAuth: { key: 'key-of-bobby' } });
    expect(errors).toEqual([]);
  });

  test('a case without credentials that keeps another secret does not end the run', async () => {
    const secret = { name: 'app_token', in: 'query', required: true, schema: { ...string, enum: ['app'] } };
    const guarded = { get: { parameters: [secret], security: [{ key: [] }], responses: { 204: empty, 401: empty } } };
    const paths = {
      '/open': { post: { parameters: [secret], ...answering(204) } },
      ...Object.fromEntries(['a', 'b', 'c', 'd'].map((name) => [`/${name}`, guarded])),
    };
    const { url } = await service({
      'POST /open': () => [204],
      'GET /*': ({ headers }) => [headers['x-key'] === 'key-of-alice' ? 204 : 401],
    });
    const components = { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } };
    const { ok, errors } = await explore(openapi(paths, { components }), url, { auth: { key: 'key-of-alice' } });
    expect({ ok, errors }).toEqual({ ok: true, errors: [] });
  });
});

test('a record is removed although its owner, who is part of its key, was renamed', async () => {
  const [orgs, repos] = [[], []];
  const orgNamed = (name) => orgs.find((org) => org.name === name);
  const repoAt = ([owner, name]) => repos.find((repo) => repo.owner.name === owner && repo.name === name);
  const { url, seen } = await service({
    'POST /orgs': ({ body }) => [201, orgs[orgs.push({ name: body.name }) - 1]],
    'GET /orgs/*': ({ params }) => (orgNamed(params[0]) ? [200, orgNamed(params[0])] : [404]),
    'PATCH /orgs/*': ({ params, body }) => Object.assign(orgNamed(params[0]), { name: body.new_name }) && [204],
    'POST /orgs/*/repos': ({ params, body }) =>
      orgNamed(params[0]) ? [201, repos[repos.push({ name: body.name, owner: orgNamed(params[0]) }) - 1]] : [404],
    'GET /repos/*/*': ({ params }) => (repoAt(params) ? [200, repoAt(params)] : [404]),
    'DELETE /repos/*/*': ({ params }) =>
      repoAt(params) ? repos.splice(repos.indexOf(repoAt(params)), 1) && [204] : [404],
  });
  const named = object({ name: string });
  const repo = object({ name: string, owner: named });
  const inOrg = [inPath('name', string)];
  const paths = {
    '/orgs': { post: taking(named, 201, named) },
    '/orgs/{name}': { parameters: inOrg, get: answering(200, named), patch: taking(object({ new_name: string }), 204) },
    '/orgs/{name}/repos': { parameters: inOrg, post: taking(named, 201, repo) },
    '/repos/{owner}/{repo}': {
      parameters: [inPath('owner', string), inPath('repo', string)],
      get: answering(200, repo),
      delete: answering(204),
    },
  };
  const { ok } = await verify(openapi(paths), url);
  expect([ok, seen.filter(({ method }) => method === 'PATCH').length]).toEqual([true, 1]);
  expect(repos).toEqual([]);
});

describe('the stateful mock', () => {
  test('keeps nothing from a search, although its path ends in the noun', async () => {
    const api = await stateful({
      '/search/things': { post: taking(object({ name: string }), 200, listOf(THING)) },
      '/things/{id}': { parameters: [inPath('id')], get: answering(200, THING) },
    });
    expect((await send(api.url, '/things/5')).status).toBe(200);
  });

  test.each([
    [{}, 200],
    [{ 404: empty }, 404],
  ])('answers for a key that the spec lists, unless it may be missing: %j', async (more, status) => {
    const shown = object({ size: integer });
    const api = await stateful({
      '/archives/{kind}': {
        parameters: [inPath('kind', { ...string, enum: ['full', 'rules'] })],
        get: { responses: { 200: json(shown), ...more } },
        put: taking(shown, 200, shown),
      },
    });
    expect((await send(api.url, '/archives/full')).status).toBe(status);
  });

  test('sorts by an order that names its field', async () => {
    const paths = crudPaths('/things');
    paths['/things'].get.parameters = [{ name: 'order', in: 'query', schema: { enum: ['name_asc', 'name_desc'] } }];
    const api = await stateful(paths);
    for (const name of ['b', 'c', 'a']) await send(api.url, '/things', { body: { name } });
    const things = await (await fetch(`${api.url}/things?order=name_desc`)).json();
    expect(things.map(({ name }) => name)).toEqual(['c', 'b', 'a']);
  });

  test('keeps to the pattern of a Link header, also past the end of a list', async () => {
    const paths = crudPaths('/things');
    const headers = { Link: { required: true, schema: { ...string, pattern: '^<[^>]+>; rel="first"$' } } };
    const parameters = ['limit', 'offset'].map((name) => ({ name, in: 'query', schema: integer }));
    paths['/things'].get = { parameters, responses: { 200: { ...json(listOf(THING)), headers } } };
    const api = await stateful(paths);
    await send(api.url, '/things', { body: { name: 'one' } });
    for (const query of ['', '?limit=1&offset=1'])
      expect((await send(api.url, `/things${query}`)).headers.link).toMatch(/^<[^>]+>; rel="first"$/);
    expect((await send(api.url, '/things')).headers.link).toBe(`<${api.url}/things>; rel="first"`);
  });

  test('sends a plain text that is given as a multipart example in one part', async () => {
    const content = { 'multipart/form-data': { example: 'the price list' } };
    const api = await stateful({ '/file': { get: { responses: { 200: { description: '', content } } } } });
    const form = await (await fetch(`${api.url}/file`)).formData();
    expect(await new Response(form.get('file')).text()).toBe('the price list');
  });
});
