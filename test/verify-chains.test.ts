import { describe, expect, test } from 'vitest';
import { verify } from '../src/index.js';
import { empty, inPath, integer, json, object, openapi, provider, ref, string } from './helpers/index.js';
import { answering, crudPaths, crudRoutes, listOf, NEW_THING, THING, taking, verified } from './helpers/service.js';

const ok = { responses: { 200: json({}) } };
const create = (schema = object({ name: string }), response = json({})) => ({
  requestBody: json(schema),
  responses: { 201: response },
});
const item = (...names) => ({
  parameters: names.map((name) => inPath(name, integer, { example: 1 })),
  delete: ok,
  get: ok,
});

/** A provider that accepts everything, and has forgotten what it deleted. */
async function run(paths, answer, options) {
  let id = 40;
  const deleted = new Set();
  const served = await provider((request) => {
    if (deleted.has(request.url)) return [404];
    if (request.method === 'DELETE') deleted.add(request.url);
    return answer?.(request) ?? (request.method === 'POST' ? [201, { id: ++id }] : [200, {}]);
  });
  return { ...served, result: await verify(openapi(paths), served.url, options) };
}

test('things are created before what refers to them, and deleted after it', async () => {
  const { lines, seen } = await run({
    '/books/{bookId}/notes/{id}': item('bookId', 'id'),
    '/books/{bookId}/notes': { parameters: [inPath('bookId')], post: create() },
    '/authors/{id}': item('id'),
    '/books/{id}': { ...item('id'), put: { requestBody: json(object({ id: integer })), ...ok } },
    '/books': { post: create(object({ author_id: integer })) },
    '/authors': { post: create() },
  });
  expect(lines()).toEqual([
    ...['POST /authors', 'GET /authors/41', 'POST /books', 'GET /books/42', 'POST /books/42/notes'],
    ...['GET /books/42/notes/43', 'PUT /books/42', 'DELETE /books/42/notes/43', 'GET /books/42/notes/43'],
    ...['DELETE /books/42', 'GET /books/42', 'DELETE /authors/41', 'GET /authors/41'],
  ]);
  expect([seen[2].body, seen[6].body]).toEqual(['{"author_id":41}', '{"id":42}']);
});

test.each([
  ['a Location header', [201, {}, { location: 'http://example.com/things/77' }]],
  ["the record's own URL", [201, { _links: { self: { href: 'http://example.com/things/77' } } }]],
  ['an envelope', [201, { data: { thing_id: 77 } }]],
  ['a field of another type', [201, { thingId: '77', id: 5 }]],
])('an id is taken from %s', async (_, created) => {
  const { lines } = await run({ '/things/{thingId}': item('thingId'), '/things': { post: create() } }, ({ method }) =>
    method === 'POST' ? created : undefined,
  );
  expect(lines()).toEqual(['POST /things', 'GET /things/77', 'DELETE /things/77', 'GET /things/77']);
});

test('an id is taken from a link, from the request, and from a create under another path', async () => {
  // The first read looks whether the example's name is free.
  let hasAsked = 0;
  const links = { next: { operationId: 'track', parameters: { 'path.code': '$response.body#/parcel/ref' } } };
  const { lines } = await run(
    {
      '/tracking/{code}': { get: { operationId: 'track', parameters: [inPath('code', string)], ...ok } },
      '/ship': { post: create(undefined, { ...json({}), links }) },
      '/users/{username}': { get: { parameters: [inPath('username', string)], ...ok } },
      '/user/create': { post: create(object({ username: { ...string, example: 'ada' } })) },
    },
    ({ method }) => (method === 'POST' ? [201, { parcel: { ref: 'Z9' } }] : hasAsked++ ? undefined : [404]),
  );
  expect(lines().slice(0, 5)).toEqual([
    'POST /ship',
    'GET /users/ada',
    'POST /user/create',
    'GET /tracking/Z9',
    'GET /users/ada',
  ]);
});

test("a listed id is read, and only the example's is deleted", async () => {
  const list = { get: { responses: { 200: json({ type: 'array' }) } } };
  const answer = ({ url }) => (url === '/things' ? [200, [{ id: 9 }]] : url === '/things/1' ? [404] : undefined);
  expect((await run({ '/things/{id}': item('id'), '/things': list }, answer)).lines()).toEqual([
    'GET /things',
    'GET /things/1',
    'GET /things/9',
    'DELETE /things/1',
  ]);
});

test('a thing is deleted after what is under it, whatever else its delete refers to', async () => {
  const heir = { name: 'teamId', in: 'query', schema: integer };
  const { lines } = await run({
    '/users': { post: create() },
    '/teams': { post: create() },
    '/teams/{id}': { get: item('id').get, parameters: item('id').parameters },
    '/users/{id}': { parameters: [inPath('id'), heir], delete: ok },
    '/users/{id}/avatar': { parameters: [inPath('id')], delete: ok },
  });
  expect(lines().filter((line) => line.startsWith('DELETE'))).toEqual(['DELETE /users/41/avatar', 'DELETE /users/41']);
});

test('a create that finds what exists gives nothing to change', async () => {
  const paths = {
    '/things/{id}': item('id'),
    '/things/{id}/archive': { parameters: [inPath('id')], post: ok },
    '/things': { post: { responses: { 200: json({}), 201: json({}) } } },
  };
  expect((await run(paths, ({ method }) => (method === 'POST' ? [200, { id: 1 }] : undefined))).lines()).toEqual([
    'POST /things',
    'GET /things/1',
  ]);
});

test("an example's reference is kept unless the provider refuses it", async () => {
  const paths = {
    '/tags': { get: { responses: { 200: json({ type: 'array' }) } } },
    '/posts': {
      post: { requestBody: json(object({ tagId: integer }), { example: { tagId: 3 } }), responses: { 201: empty } },
    },
  };
  const bodiesWhen = async (known) =>
    (
      await run(paths, ({ method, body }) => (method === 'GET' ? [200, [{ id: 8 }]] : [known.test(body) ? 201 : 422]))
    ).seen
      .slice(1)
      .map(({ body }) => body);
  expect([await bodiesWhen(/3/), await bodiesWhen(/8/)]).toEqual([['{"tagId":3}'], ['{"tagId":3}', '{"tagId":8}']]);
});

test('a PUT may create, and a changed slug is followed', async () => {
  const slug = { parameters: [inPath('slug', string)], delete: ok, get: ok, put: ok };
  const paths = { '/keys/{slug}': slug, '/posts/{slug}': slug, '/posts': { post: create() } };
  const { lines } = await run(paths, ({ method, url }) =>
    url === '/posts'
      ? [201, { id: 1, slug: 'old' }]
      : [200, method === 'PUT' && url.includes('old') ? { slug: 'new' } : {}],
  );
  const key = lines()[1].replace('PUT ', '');
  expect(key).toMatch(/^\/keys\/troth[a-z]{7}$/);
  expect(lines()).toEqual(
    expect.arrayContaining([`GET ${key}`, `DELETE ${key}`, 'PUT /posts/old', 'DELETE /posts/new']),
  );
});

describe('the graph of resources', () => {
  test('takes a key of two parts from one record, which was created under another path', async () => {
    const shelf = object({ id: integer, slug: string, curator: object({ id: integer, handle: string }) });
    const shelves = [];
    const find = ({ params: [curator, slug] }) =>
      shelves.find((next) => next.curator.handle === curator && next.slug === slug);
    const { unpassed } = await verified(
      {
        '/account/collect': { post: taking(object({ slug: string }), 201, ref('Shelf')) },
        '/shelves/{curator}/{shelf}': {
          parameters: [inPath('curator', string), inPath('shelf', string)],
          get: answering(200, ref('Shelf')),
          delete: answering(204),
        },
      },
      {
        'POST /account/collect': ({ body }) => [
          201,
          shelves[shelves.push({ ...body, id: 3, curator: { id: 9, handle: 'kim' } }) - 1],
        ],
        'GET /shelves/*/*': (request) => (find(request) ? [200, find(request)] : [404]),
        'DELETE /shelves/*/*': (request) => [find(request) && shelves.pop() ? 204 : 404],
      },
      {},
      { components: { schemas: { Shelf: shelf } } },
    );
    expect([unpassed, shelves]).toEqual([[], []]);
  });

  test('finds out by reading which of two numbers is the key, and deletes no other record', async () => {
    const tickets = [{ id: 900, number: 41, name: 'theirs' }];
    const routes = crudRoutes('/tickets', tickets, { key: 'number' });
    const { unpassed, writes } = await verified(crudPaths('/tickets', { key: inPath('ticket') }), {
      ...routes,
      'POST /tickets': ({ body }) => [201, tickets[tickets.push({ ...body, id: 41, number: 7 }) - 1]],
    });
    expect([unpassed, writes.slice(1)]).toEqual([[], ['PATCH /tickets/7', 'DELETE /tickets/7']]);
    expect(tickets).toEqual([{ id: 900, number: 41, name: 'theirs' }]);
  });

  test.each([
    ['a bare noun', { author: integer }, () => ({ author: 41 })],
    ['a slug', { author_slug: string }, () => ({ author_slug: 'le-guin' })],
    ['a URL', { author: { ...string, format: 'uri' } }, () => ({ author: 'http://books.test/authors/41/' })],
    ['an embedded record', { author: object({ id: integer }) }, () => ({ author: { id: 41 } })],
    [
      'a JSON:API identifier',
      { by: object({ type: { enum: ['authors'] }, id: string }) },
      () => ({ by: { type: 'authors', id: '41' } }),
    ],
    ['a list', { authors: { ...listOf(integer), minItems: 1 } }, () => ({ authors: [41] })],
  ])('fills a reference that is %s', async (_, fields, expected) => {
    const author = { id: 41, slug: 'le-guin', url: 'http://books.test/authors/41/' };
    const { seen } = await verified(
      { '/books': { post: taking(object(fields), 201) }, '/authors': { post: taking(NEW_THING, 201, THING) } },
      { 'POST /authors': () => [201, author], 'POST /books': () => [201] },
    );
    expect(JSON.parse(seen.find(({ url }) => url === '/books').body)).toEqual(expected());
  });

  test('learns the current user, and a record inside another', async () => {
    const { unpassed } = await verified(
      {
        '/users/{login}/badges': { parameters: [inPath('login', string)], get: answering(200) },
        '/rooms/{roomId}': { parameters: [inPath('roomId')], get: answering(200, THING) },
        '/me': { get: answering(200, object({ login: string, room: THING })) },
      },
      {
        'GET /me': () => [200, { login: 'kim', room: { id: 512, name: 'Attic' } }],
        'GET /users/kim/badges': () => [200],
        'GET /rooms/512': () => [200, { id: 512 }],
      },
    );
    expect(unpassed).toEqual([]);
  });

  test.each([
    ['POST', 'PUT'],
    ['PUT', 'POST'],
  ])('finds out that %s creates and %s only updates, where the spec does not say', async (creator, updater) => {
    const keys = new Set();
    const write = taking(object({ value: string }), 204);
    const { unpassed } = await verified(
      { '/vars/{key}': { parameters: [inPath('key', string)], put: write, post: write, delete: answering(204) } },
      {
        [`${creator} /vars/*`]: ({ params: [key] }) => keys.add(key) && [204],
        [`${updater} /vars/*`]: ({ params: [key] }) => [keys.has(key) ? 204 : 404],
        'DELETE /vars/*': ({ params: [key] }) => [keys.delete(key) ? 204 : 404],
      },
    );
    expect([unpassed, keys.size]).toEqual([[], 0]);
  });

  test('follows x-troth-resource, where the id is in the body', async () => {
    const hint = (action, idParameter) => ({ 'x-troth-resource': { collection: 'notes', action, idParameter } });
    const { unpassed, seen } = await verified(
      {
        '/rpc/scrap': { post: { ...taking(object({ which: integer }), 204), ...hint('delete', 'which') } },
        '/rpc/jot': { post: { ...taking(NEW_THING, 200, THING), ...hint('create') } },
      },
      { 'POST /rpc/jot': ({ body }) => [200, { ...body, id: 88 }], 'POST /rpc/scrap': () => [204] },
    );
    expect([unpassed, seen.map(({ body }) => body).slice(1)]).toEqual([[], ['{"which":88}']]);
  });

  test('finds a record in the list by its name, when the create shows no id', async () => {
    const things = [{ id: 1, name: 'theirs' }];
    const paths = crudPaths('/things');
    paths['/things'].post = taking(NEW_THING, 201);
    const routes = crudRoutes('/things', things);
    const { unpassed } = await verified(paths, {
      ...routes,
      'POST /things': (request) => routes['POST /things'](request) && [201],
    });
    expect([unpassed, things]).toEqual([[], [{ id: 1, name: 'theirs' }]]);
  });
});

test('with hooks, the order and the examples of the document are kept unless chaining is asked for', async () => {
  const paths = { '/things/{id}': item('id'), '/things': { post: create() } };
  expect((await run(paths, undefined, { hooks() {} })).lines()).toEqual([
    'DELETE /things/1',
    'GET /things/1',
    'POST /things',
  ]);
  expect((await run(paths, undefined, { hooks() {}, sorted: true })).lines()).toEqual([
    'POST /things',
    'GET /things/1',
    'DELETE /things/1',
  ]);
  expect((await run(paths, undefined, { hooks() {}, chain: true })).lines()).toEqual([
    'POST /things',
    'GET /things/41',
    'DELETE /things/41',
    'GET /things/41',
  ]);
});

const three = Object.fromEntries(
  ['as', 'bs', 'cs'].flatMap((name) => [
    [`/${name}/{id}`, item('id')],
    [`/${name}`, { post: create() }],
  ]),
);

test('shards share out whole chains', async () => {
  const shards = await Promise.all(
    ['1/2', '2/2'].map(async (shard) =>
      (await run(three, undefined, { shard })).result.transactions.map(({ operation }) =>
        operation.replace('/{id}', ''),
      ),
    ),
  );
  expect(shards).toEqual([
    ['POST /as', 'POST /cs', 'GET /as', 'GET /cs', 'DELETE /cs', 'DELETE /as'],
    ['POST /bs', 'GET /bs', 'DELETE /bs'],
  ]);
});

test('independent chains run at once, each in its order', async () => {
  const waiting = [];
  // No create is answered until all three have arrived.
  const answer = ({ method }) =>
    method !== 'POST'
      ? undefined
      : new Promise((resolve) => waiting.push(resolve) === 3 && waiting.map((release) => release([201, { id: 7 }])));
  const { lines, result } = await run(three, answer, { concurrency: 3 });
  expect([result.ok, lines().filter((line) => line.includes('/bs'))]).toEqual([
    true,
    ['POST /bs', 'GET /bs/7', 'DELETE /bs/7', 'GET /bs/7'],
  ]);
});

test.each([
  [{ readOnly: true }, ['GET /a', 'GET /b/c']],
  [{ method: ['post'] }, ['POST /a']],
  [{ tag: ['t'] }, ['GET /a']],
  [{ operation: ['make', 'GET /b/c'] }, ['GET /b/c', 'POST /a']],
  [{ includePath: ['/b/*'] }, ['GET /b/c']],
  [{ only: ['/a > POST > 204'] }, ['POST /a']],
  [{ dryRun: true }, []],
])('%j sends %j', async (options, expected) => {
  const paths = {
    '/a': { get: { tags: ['t'], ...ok }, post: { operationId: 'make', responses: { 204: empty } } },
    '/b/c': { get: ok },
  };
  expect((await run(paths, undefined, options)).lines()).toEqual(expected);
});

test('what was created under a made-up account is read under the same one', async () => {
  const [account, note] = [inPath('account', string), json(object({ id: integer }))];
  const spec = openapi({
    '/{account}/notes': { post: { parameters: [account], responses: { 201: note } } },
    '/{account}/notes/{id}': { get: { parameters: [account, inPath('id')], responses: { 200: note } } },
  });
  const { url, seen } = await provider(({ method }) => [method === 'POST' ? 201 : 200, { id: 5 }]);
  await verify(spec, url);
  expect(seen[1].url).toBe(`${seen[0].url}/5`);
});

test('a path that names one kind of record twice is no cycle', async () => {
  const parameters = [inPath('user', string), inPath('other', string)];
  const paths = {
    '/users/{user}/notes': { parameters: parameters.slice(0, 1), post: create() },
    '/users/{user}/friends/{other}/notes': { parameters, post: create(), get: ok },
    '/users/{user}/friends/{other}/notes/{id}': { parameters: [...parameters, inPath('id')], get: ok },
  };
  expect((await run(paths)).result.counts).toMatchObject({ pass: 4, fail: 0 });
});

test('an id is not put where it would make the body match two branches', async () => {
  const branch = (authorId) => object({ authorId });
  const sent = { oneOf: [branch({ ...integer, maximum: 50 }), branch({ ...integer, minimum: 40, maximum: 42 })] };
  const { seen } = await run({ '/authors': { post: create() }, '/books': { post: create(sent) } });
  expect(JSON.parse(seen.find(({ url }) => url === '/books').body).authorId).not.toBe(41);
});
