import { describe, expect, test } from 'vitest';
import { folder, inPath, integer, json, object, openapi, string, troth } from './helpers/index.js';
import { answering, crudPaths, crudRoutes, listOf, NEW_THING, service, taking, verified } from './helpers/service.js';

const things = (sent, refuse, options) =>
  verified(crudPaths('/things', { sent }), crudRoutes('/things', [], { refuse }), options);
const warningsOf = ({ findings }) => findings.filter(({ code }) => code === 'repaired').map(({ message }) => message);
const OPTIONALS = Object.fromEntries(['size', 'weight', 'depth', 'width', 'height'].map((name) => [name, integer]));

describe('a refused request with generated values', () => {
  test.each([
    ['a plain name', NEW_THING, ({ name }) => !/^[a-z]+$/.test(name), 'with body /name in small letters alone'],
    [
      'a fuller body',
      object({ name: string, size: integer }, ['name']),
      ({ size }) => size === undefined,
      'with body /size, which the spec does not require',
    ],
    [
      'a barer body',
      object({ name: string, size: { ...integer, example: 3 } }, ['name']),
      ({ size }) => size !== undefined,
      'without body /size',
    ],
    [
      'another enum value',
      object({ kind: { enum: ['a', 'b', 'c'] } }),
      ({ kind }) => kind !== 'c',
      'with body /kind set to another',
    ],
    [
      'a plain name and a fuller body, when the answer never says why',
      object({ name: string, size: integer }, ['name']),
      ({ name, size }) => name.includes(' ') || size === undefined,
      'in small letters alone; with body /size',
    ],
  ])('passes with %s, and a warning', async (_, sent, isRefused, says) => {
    const run = await things(sent, (body) => (isRefused(body) ? [400] : undefined));
    expect([run.unpassed, warningsOf(run)]).toEqual([[], [expect.stringContaining(says)]]);
    expect(run.of('POST /things').response.status).toBe(201);
  });

  test.each([
    ['problem+json', { title: 'Invalid', 'invalid-params': [{ name: 'height', reason: 'is required' }] }],
    ['a list of locations', { detail: [{ loc: ['body', 'height'], msg: 'Field required', input: { size: 1 } }] }],
    ['a map of fields', { height: ['This field is required.'] }],
    ['a map under errors', { errors: { Height: ['The Height field is required.'] } }],
    ['a list of messages', { message: ['height should not be empty'], error: 'Bad Request' }],
    ['a pointer', { errors: [{ source: { pointer: '/data/attributes/height' }, detail: 'cannot be blank' }] }],
    ['plain text', 'HeightIsRequired'],
  ])('gets the field that is named in %s, and no other', async (_, answer) => {
    const run = await things(object({ name: string, ...OPTIONALS }, ['name']), ({ height }) =>
      height === undefined ? [422, answer] : undefined,
    );
    expect(Object.keys(JSON.parse(run.of('POST /things').request.body))).toEqual(['name', 'height']);
    expect(run.writes.filter((line) => line === 'POST /things')).toHaveLength(2);
  });

  test.each([
    ['unit must be one of: gram, ounce', (unit) => unit === 'gram'],
    ['unit: at least 30 characters', (unit) => unit.length >= 30],
    ['unit is not valid base64', (unit) => /^([\w+/]{4})*[\w+/]{2}[\w+/=]{2}$/.test(unit) && unit.length > 11],
  ])('takes the hint "%s"', async (message, holds) => {
    const run = await things(object({ unit: string }), ({ unit }) => (holds(unit) ? undefined : [400, { message }]));
    expect(run.of('POST /things').status).toBe('pass');
  });

  test('is given up within the budget, and fails on its first answer', async () => {
    let count = 0;
    const run = await things(object({ name: string, ...OPTIONALS }, ['name']), () => [
      400,
      `no ${'!x'.repeat(++count)}`,
    ]);
    expect(run.of('POST /things')).toMatchObject({ status: 'fail', response: { body: 'no !x' } });
    expect(run.of('POST /things').note).toMatch(/\d+ repaired requests fared no better/);
    expect(count).toBeLessThanOrEqual(15);
  });

  test('is tried again once the run has created more', async () => {
    let hasPage = false;
    const under = (name) => ({ [`/books/{bookId}/${name}`]: { parameters: [inPath('bookId')], post: answering(201) } });
    const run = await verified(
      { ...crudPaths('/books'), ...under('editions'), ...under('pages') },
      {
        ...crudRoutes('/books', []),
        'POST /books/*/editions': () => [hasPage ? 201 : 409],
        'POST /books/*/pages': () => {
          hasPage = true;
          return [201];
        },
      },
    );
    expect(run.unpassed).toEqual([]);
  });

  test('gets its record from another creator', async () => {
    const routes = crudRoutes('/things', []);
    const run = await verified(
      { ...crudPaths('/things'), '/admin/things': { post: crudPaths('/things')['/things'].post } },
      { ...routes, 'POST /things': () => [403], 'POST /admin/things': routes['POST /things'] },
    );
    expect(run.unpassed).toEqual(['fail POST /things']);
  });
});

describe('no repair hides', () => {
  const needsSize = object({ name: string, size: integer }, ['name']);

  test.each([
    ['the example of a body', { post: taking(needsSize, 201, undefined, { example: { name: 'A b' } }) }],
    ['the example of a field', { post: taking(object({ name: { ...string, example: 'A b' } }), 201) }],
  ])('%s that is refused', async (_, operations) => {
    const run = await verified(
      { '/things': operations },
      { 'POST /things': ({ body }) => (body.name === 'A b' && !body.size ? [422, 'name or size is wrong'] : [201]) },
    );
    expect([run.ok, run.writes]).toEqual([false, ['POST /things']]);
  });

  test.each([
    ['at once', ({ size }) => (size === undefined ? [500] : undefined)],
    ['on the way', ({ name, size }) => (size !== undefined ? undefined : name.includes(' ') ? [400] : [500])],
  ])('a 5xx that comes %s', async (_, refuse) => {
    expect((await things(needsSize, refuse)).of('POST /things')).toMatchObject({
      status: 'fail',
      response: { status: 500 },
    });
  });

  test('a documented error in the wrong form, although its dependants get their record', async () => {
    const paths = crudPaths('/things', { sent: needsSize });
    paths['/things'].post.responses[400] = json(object({ code: integer }));
    const run = await verified(
      paths,
      crudRoutes('/things', [], { refuse: ({ size }) => (size === undefined ? [400, { error: 'size' }] : undefined) }),
    );
    expect(run.unpassed).toEqual(['fail POST /things', 'skip POST /things']);
    expect(run.findings.map(({ pointer }) => pointer)).toContain('/code');
  });

  test("that a new record cannot be read, by reading somebody else's", async () => {
    const routes = crudRoutes('/things', [{ id: 1, name: 'theirs' }]);
    const run = await verified(crudPaths('/things', { key: inPath('id', integer, { example: 1 }) }), {
      'GET /things/41': () => [404],
      ...routes,
    });
    expect(run.unpassed).toEqual(['fail GET /things/{id}']);
  });
});

describe('when a prerequisite fails', () => {
  const paths = {
    ...crudPaths('/things'),
    ...crudPaths('/things/{thingId}/parts'),
    '/labels': { post: taking(object({ thingId: integer }), 201) },
  };
  const routes = { 'POST /things': () => [500], 'GET /things': () => [200, []] };

  test('nothing is sent with an invented id, and all is listed under the first cause', async () => {
    const run = await verified(paths, routes);
    expect([run.ok, new Set(run.lines())]).toEqual([false, new Set(['POST /things', 'GET /things'])]);
    expect(run.of('DELETE /things/{thingId}/parts/{id}')).toMatchObject({ status: 'skip', blockedBy: 'POST /things' });
    expect(run.of('POST /things').blocks).toHaveLength(9);
  });

  test('the command prints them under that failure', async () => {
    const { url } = await service(routes);
    const { code, output } = await troth(['verify', 'a.json', url], { cwd: folder({ 'a.json': openapi(paths) }) });
    expect([code, output]).toEqual([
      1,
      expect.stringMatching(/FAIL {2}POST \/things[\s\S]*\n {2}not sent because of this: .*POST \/labels/),
    ]);
  });

  test.each([400, 401, 403, 404, 409, 422])(
    'a provider that answers everything with %i is not green',
    async (status) => {
      expect((await verified(paths, { '.+': () => [status] })).ok).toBe(false);
    },
  );
});

describe('a key with no record', () => {
  const read = { '/runs/{id}': { parameters: [inPath('id')], get: answering(200) } };

  test('is no failure where a list has shown that there is none', async () => {
    const run = await verified(
      { ...read, '/runs': { get: answering(200, listOf({})) } },
      { 'GET /runs': () => [200, []] },
    );
    expect([run.ok, run.of('GET /runs/{id}').note]).toEqual([
      true,
      'there is no record to ask for: GET /runs lists none',
    ]);
  });

  test('is one where nothing has', async () => {
    expect((await verified(read, {})).unpassed).toEqual(['fail GET /runs/{id}']);
  });
});

test.each([
  ['a generated name', undefined, 400, 'no'],
  ["an example's name", { example: { name: 'ada' } }, 409, undefined],
  ["an example's name, in other words", { example: { name: 'ada' } }, 422, { name: ['has already been taken'] }],
])('later runs pass on the same data, although nothing can delete %s', async (_, media, status, answer) => {
  const names = new Set();
  const run = await verified(
    { '/users': { post: taking(NEW_THING, 201, undefined, media) } },
    { 'POST /users': ({ body }) => (names.has(body.name) ? [status, answer] : names.add(body.name) && [201]) },
  );
  const verdicts = [run.ok];
  while (verdicts.length < 5) verdicts.push((await run.again()).ok);
  expect([verdicts, names.size]).toEqual([[true, true, true, true, true], 5]);
});
