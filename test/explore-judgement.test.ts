// What `--explore` must not blame a provider for, what it must not touch, and how it tells what it finds.
import { setTimeout as sleep } from 'node:timers/promises';
import { describe, expect, onTestFinished, test } from 'vitest';
import { mock, verify } from '../src/index.js';
import {
  empty,
  folder,
  inPath,
  integer,
  json,
  object,
  openapi,
  provider,
  send,
  string,
  troth,
} from './helpers/index.js';
import { crudPaths, crudRoutes, listOf, service, taking } from './helpers/service.js';

const OFF = ['accepts-invalid', 'coerces-types', 'wrong-response', 'undocumented-status'];
const explore = (spec, url, { check, ...options } = {}) =>
  verify(spec, url, {
    explore: true,
    seed: 1,
    ...options,
    check: { ...Object.fromEntries(OFF.map((name) => [name, 'off'])), ...check },
  });
const failuresOf = ({ transactions }) => transactions.filter(({ status }) => status === 'fail');
const linesOf = (result) =>
  failuresOf(result).map(({ check, findings }) => `${check}: ${findings.map(({ message }) => message).join('; ')}`);
const posting = (schema) =>
  openapi({ '/x': { post: { ...taking(schema, 204), responses: { 204: empty, 400: empty } } } });
const onItem = (more) => ({ parameters: [inPath('id')], ...more });
const KEYED = {
  security: [{ key: [] }],
  components: { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'X-Key' } } },
};
const USERS = {
  auth: { key: 'key-of-alice' },
  otherAuth: { key: 'key-of-bobby' },
  check: { 'ignores-credentials': 'off' },
};

describe('extremes', () => {
  const spec = posting(object({ count: integer, text: string, day: { type: 'string', format: 'date' } }));

  test.each([
    [/"count":9\d{15}\b/, 'past 2^53'],
    [/"count":9\d{18}\b/, 'past 2^63'],
    [/"count":-2\d{9}\b/, 'below -2^31'],
    [/\\u0000/, 'with a NUL character'],
    [/9999-12-31/, 'in the year 9999'],
    [/0001-01-01/, 'in the year 1'],
  ])('a crash on %s fails, and a refusal does not', async (pattern, label) => {
    const answering = async (status) =>
      linesOf(await explore(spec, (await provider(({ body }) => [pattern.test(body) ? status : 204])).url));
    expect([await answering(500), await answering(400)]).toEqual([
      [`extreme-value: the server error 500 ${label}`],
      [],
    ]);
  });

  test('none is sent past a bound', async () => {
    const { url, seen } = await provider();
    await explore(posting(object({ count: { ...integer, minimum: 0, maximum: 9 } })), url);
    expect(seen.filter(({ body }) => /\d{9}/.test(body))).toEqual([]);
  });
});

describe('no false alarm', { timeout: 30_000 }, () => {
  test.each([
    ['a foreign key', { shelf: ['Invalid pk "0" - object does not exist.'] }, 0],
    ['a duplicate', { code: ['A thing with this code already exists.'] }, 0],
    ['any other rule', { shelf: ['Must be above 0.'] }, 1],
  ])('%s that is refused with 400', async (_, complaint, count) => {
    const { url } = await provider(({ body }) => (/"shelf":0/.test(body) ? [400, complaint] : [204]));
    expect(failuresOf(await explore(posting(object({ shelf: integer })), url))).toHaveLength(count);
  });

  test.each([
    [{ type: 'string', pattern: '^0\\d{3}\\.\\d{2}$' }, 0],
    [{ type: 'string', pattern: '^0\\d{4}$' }, 1],
  ])('%j may come back without its leading zero only if it is a decimal', async (price, count) => {
    const records = [];
    const routes = crudRoutes('/things', records);
    const create = ({ body }) => routes['POST /things']({ body: { price: body.price.replace(/^0/, '') } });
    const paths = crudPaths('/things', { sent: object({ price }), shown: object({ id: integer, price: string }) });
    const { url } = await service({ ...routes, 'POST /things': create });
    expect(failuresOf(await explore(openapi(paths), url, { method: ['POST', 'GET', 'DELETE'] }))).toHaveLength(count);
  });

  test('an action that gives its record the next number of a sequence is no race', async () => {
    const [records, shown] = [[], object({ id: integer, name: string, serial: integer }, [])];
    let serial = 0;
    const routes = crudRoutes('/things', records);
    const { url } = await service({
      ...routes,
      'POST /things': ({ body }) => routes['POST /things']({ body: { name: body.name, serial: 0 } }),
      'PATCH /things/*': (request) => routes['PATCH /things/*']({ ...request, body: { name: request.body.name } }),
      'POST /things/*/finalize': (request) => routes['PATCH /things/*']({ ...request, body: { serial: ++serial } }),
    });
    const paths = {
      ...crudPaths('/things', { shown }),
      '/things/{id}/finalize': onItem({ post: { responses: { 200: json(shown) } } }),
    };
    expect(linesOf(await explore(openapi(paths), url, { check: { 'model-mismatch': 'off' } }))).toEqual([]);
  });

  test.each([
    ['the last id', (items, more) => [{ data: items, last_id: items.at(-1)?.id, has_more: more }]],
    ['a header', (items, more) => [{ data: items }, more ? { 'x-next-cursor': items.at(-1).id } : {}]],
    [
      'a link with two relations',
      (items, more) => [
        { data: items },
        more ? { link: `</things?limit=${items.length}&after=${items.at(-1).id}>; REL="last next"` } : {},
      ],
    ],
    ['a way that is not known', (items) => [{ data: items, onwards: items.at(-1)?.id, summary: { total: 341 } }]],
  ])('pages that go on by %s', async (_, envelope) => {
    const records = [];
    const list = ({ query }) => {
      const rest = records.filter(({ id }) => id > Number(query.get('after') ?? 0));
      const items = rest.slice(0, Math.max(1, Number(query.get('limit') ?? 50)));
      return [200, ...envelope(items, items.length < rest.length)];
    };
    const paths = crudPaths('/things');
    const parameters = [
      { name: 'limit', in: 'query', schema: { ...integer, minimum: 1 } },
      { name: 'after', in: 'query', schema: string },
    ];
    paths['/things'].get = { parameters, responses: { 200: json(object({ data: listOf(object({ id: integer })) })) } };
    const server = await service({ ...crudRoutes('/things', records), 'GET /things': list });
    expect(linesOf(await explore(openapi(paths), server.url))).toEqual([]);
    expect(server.lines()).toContain('GET /things?limit=2');
  });
});

describe('the second user', { timeout: 30_000 }, () => {
  test('has older records with the same numbers, which stay as they are', async () => {
    const theirs = Array.from({ length: 900 }, (_, id) => ({ id, count: id }));
    const before = structuredClone(theirs);
    const routesOf = {
      'key-of-alice': crudRoutes('/things', []),
      'key-of-bobby': crudRoutes('/things', theirs, { firstId: 900 }),
    };
    const byUser = Object.keys(routesOf['key-of-alice']).map((route) => [
      route,
      (request) => routesOf[request.headers['x-key']]?.[route](request) ?? [401],
    ]);
    const paths = crudPaths('/things', {
      sent: object({ count: integer }),
      shown: object({ id: integer, count: integer }),
    });
    const result = await explore(
      { ...openapi(paths), ...KEYED },
      (await service(Object.fromEntries(byUser))).url,
      USERS,
    );
    expect([linesOf(result), theirs]).toEqual([[], before]);
    expect(result.warnings).toContainEqual(expect.stringContaining("may name the second user's own records"));
  });

  test('is caught deleting where only a list shows the records', async () => {
    const records = [];
    const routes = crudRoutes('/things', records);
    const known = (answer) => (request) =>
      /^key-of/.test(request.headers['x-key']) ? answer(request, request.headers['x-key']) : [401];
    const { url } = await service({
      'POST /things': known(({ body }, key) =>
        routes['POST /things']({ body: { name: body.name, by: key.length + key.at(-1) } }),
      ),
      'GET /things': known((_, key) => [200, records.filter(({ by }) => by === key.length + key.at(-1))]),
      'DELETE /things/*': known(routes['DELETE /things/*']),
    });
    const paths = crudPaths('/things');
    paths['/things/{id}'] = onItem({ delete: paths['/things/{id}'].delete });
    expect(linesOf(await explore({ ...openapi(paths), ...KEYED }, url, USERS))).toEqual([
      expect.stringMatching(/^other-user: another user has deleted/),
    ]);
  });

  test('is not shown when the flag is written as a header', async () => {
    const cwd = folder({ 'spec.json': { ...openapi(crudPaths('/things')), ...KEYED } });
    const { code, output } = await troth(
      ['verify', 'spec.json', (await provider()).url, '--explore', '--other-auth', 'Authorization: Basic c2VjcmV0=='],
      { cwd },
    );
    expect([code, output]).toEqual([2, 'error: Write --other-auth with an equals sign, as in "Authorization=…".\n']);
  });
});

test.each([0, 10])(
  'with a model, a counter that takes %d ms between its read and its write is raced',
  async (pause) => {
    const [records, shown] = [[], object({ id: integer, name: string, likes: integer })];
    const routes = crudRoutes('/things', records);
    const like = async (record) => {
      const likes = record.likes + 1;
      if (pause) await sleep(pause);
      return [200, Object.assign(record, { likes })];
    };
    const { url } = await service({
      ...routes,
      'POST /things': ({ body }) => routes['POST /things']({ body: { name: body.name, likes: 0 } }),
      'POST /things/*/like': (request) => {
        const [status, record] = routes['GET /things/*'](request);
        return record ? like(record) : [status];
      },
    });
    const paths = {
      ...crudPaths('/things', { shown }),
      '/things/{id}/like': onItem({ post: { responses: { 200: json(shown), 404: empty } } }),
    };
    const model = {
      initial: {},
      operations: {
        'POST /things/{id}/like': (state, { params: { id } }, stored) => {
          const likes = (state[id] ?? 0) + 1;
          return stored('/things').get(id) && { state: { ...state, [id]: likes }, response: { body: { likes } } };
        },
      },
    };
    const lines = linesOf(await explore(openapi(paths), url, { model, exclude: ['PATCH'] }));
    expect(lines).toEqual(
      pause
        ? [
            expect.stringMatching(/^race: in neither order/),
            expect.stringMatching(/^race: after two of these at once, likes has grown by 1/),
          ]
        : [],
    );
  },
  60_000,
);

test('the stateful mock lets no client set a role that no request lists', async () => {
  const shown = object({ id: integer, name: string, note: string, role: { ...string, enum: ['member', 'admin'] } });
  const api = await mock(openapi(crudPaths('/things', { shown })), { stateful: true });
  onTestFinished(api.close);
  const { json: created } = await send(api.url, '/things', { body: { name: 'Ada', note: 'kept', role: 'admin' } });
  expect(created).toMatchObject({ note: 'kept', role: 'member' });
});

test('once --max-time has passed, no case, no shrinking and no probe is sent', async () => {
  const server = await provider(() => sleep(150).then(() => [500]));
  const first = await provider(({ body }) =>
    first.seen.length < 3 ? [204] : send(server.url, '/', { body }).then(() => [500]),
  );
  const fields = Object.fromEntries(Array.from({ length: 30 }, (_, index) => [`field${index}`, string]));
  await explore(posting(object(fields, [])), first.url, { maxTime: 1 });
  expect(server.seen.length).toBeLessThanOrEqual(7);
});

test('the report leads with harm, folds what harms nobody, and its overlay lifts that', async () => {
  const sent = object({ name: string, count: { ...integer, minimum: 0, maximum: 9 } });
  const operation = { post: { ...taking(sent, 204), responses: { 204: empty, 400: empty } } };
  const cwd = folder({ 'spec.json': openapi({ '/a': operation, '/b': operation, '/c': operation }) });
  let crashes = true;
  const answer = ({ body, headers }, path) => {
    const isValid =
      typeof body.name === 'string' &&
      body.name !== '' &&
      /^\d$/.test(body.count) &&
      /json/.test(headers['content-type']);
    return [!isValid ? 400 : crashes && path === '/c' && body.count === 9 ? 500 : 204];
  };
  const { url } = await service(
    Object.fromEntries(['/a', '/b', '/c'].map((path) => [`POST ${path}`, (request) => answer(request, path)])),
  );
  const words = ['verify', 'spec.json', url, '--explore', '--seed', '1'];

  const { output } = await troth([...words, '-r', 'overlay', '-o', 'rules.yaml'], { cwd });
  expect(output.match(/^FAIL.*/gm)).toEqual([
    expect.stringContaining('POST /c → 500'),
    expect.stringContaining('coerces-types: the provider converts types, at 3 places in 3 operations'),
    expect.stringContaining(
      'rejects-valid: refused as an empty string, at 3 places in 3 operations; -r overlay states it with minLength: 1',
    ),
  ]);
  crashes = false;
  expect(await troth([...words, '--overlay', 'rules.yaml'], { cwd })).toMatchObject({ code: 0 });
}, 30_000);
