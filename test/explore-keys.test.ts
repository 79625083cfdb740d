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
