import { expect, test } from 'vitest';
import { verify } from '../src/index.js';
import { empty, inPath, integer, json, object, openapi, provider, string } from './helpers/index.js';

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

async function run(paths, answer, options) {
  let id = 40;
  const served = await provider(
    (request) => answer?.(request) ?? (request.method === 'POST' ? [201, { id: ++id }] : [200, {}]),
  );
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
    ...['POST /authors', 'POST /books', 'POST /books/42/notes'],
    ...['GET /books/42/notes/43', 'GET /authors/41', 'GET /books/42', 'PUT /books/42'],
    ...['DELETE /books/42/notes/43', 'DELETE /books/42', 'DELETE /authors/41'],
  ]);
  expect([seen[1].body, seen[6].body]).toEqual(['{"author_id":41}', '{"id":42}']);
});

test.each([
  ['a Location header', [201, {}, { location: 'http://example.com/things/77' }]],
  ['an envelope', [201, { data: { thing_id: 77 } }]],
  ['a field of another type', [201, { thingId: '77', id: 5 }]],
])('an id is taken from %s', async (_, created) => {
  const { lines } = await run({ '/things/{thingId}': item('thingId'), '/things': { post: create() } }, ({ method }) =>
    method === 'POST' ? created : undefined,
  );
  expect(lines()).toEqual(['POST /things', 'GET /things/77', 'DELETE /things/77']);
});

test('an id is taken from a link, from the request, and from a create under another path', async () => {
  const links = { next: { operationId: 'track', parameters: { 'path.code': '$response.body#/parcel/ref' } } };
  const { lines } = await run(
    {
      '/tracking/{code}': { get: { operationId: 'track', parameters: [inPath('code', string)], ...ok } },
      '/ship': { post: create(undefined, { ...json({}), links }) },
      '/users/{username}': { get: { parameters: [inPath('username', string)], ...ok } },
      '/user/create': { post: create(object({ username: { enum: ['ada'] } })) },
    },
    ({ method }) => (method === 'POST' ? [201, { parcel: { ref: 'Z9' } }] : undefined),
  );
  expect(lines()).toEqual(['POST /user/create', 'POST /ship', 'GET /tracking/Z9', 'GET /users/ada']);
});

test('a listed id is read, but never deleted', async () => {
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
  expect(lines().slice(-2)).toEqual(['DELETE /users/41/avatar', 'DELETE /users/41']);
});

test('nothing is deleted when the create failed', async () => {
  const { lines, result } = await run({ '/things/{id}': item('id'), '/things': { post: create() } }, ({ method }) =>
    method === 'POST' ? [500] : undefined,
  );
  expect(lines()).toEqual(['POST /things', 'GET /things/1']);
  expect(result.transactions.at(-1)).toMatchObject({
    status: 'skip',
    note: expect.stringContaining('POST /things created nothing'),
  });
});

test('nor is anything under it changed, or anything that existed before', async () => {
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

test('a listed id goes into no action, and a delete of what the run did not create is warned of', async () => {
  const paths = {
    '/things': { get: { responses: { 200: json({ type: 'array' }) } } },
    '/things/{id}/cancel': { parameters: [inPath('id')], post: ok },
    '/things/bulk-remove': {
      post: { requestBody: json(object({ thingIds: { type: 'array', items: integer } })), ...ok },
    },
    '/things/{id}': { parameters: [inPath('id')], delete: ok },
  };
  const { seen, result } = await run(paths, ({ url }) => [200, url === '/things' ? [{ id: 777 }] : {}]);
  expect([seen.length, JSON.stringify(seen.map(({ url, body }) => url + body)).includes('777')]).toEqual([4, false]);
  expect(result.warnings).toContain('This run deleted what it had not created: DELETE /things/1.');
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

test('a PUT may create, a changed slug is followed, and logging out comes last', async () => {
  const slug = { parameters: [inPath('slug', string)], delete: ok, get: ok, put: ok };
  const paths = { '/logout': { post: ok }, '/keys/{slug}': slug, '/posts/{slug}': slug, '/posts': { post: create() } };
  const { lines } = await run(paths, ({ method, url }) =>
    url === '/posts' ? [201, { id: 1, slug: 'old' }] : [200, method === 'PUT' ? { slug: 'new' } : {}],
  );
  const key = lines()[0].replace('PUT ', '');
  expect(lines()).toEqual([
    `PUT ${key}`,
    'POST /posts',
    `GET ${key}`,
    'GET /posts/old',
    'PUT /posts/old',
    'DELETE /posts/new',
    `DELETE ${key}`,
    'POST /logout',
  ]);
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
      (await run(three, undefined, { shard })).lines().map((line) => line.replace(/\/4\d/, '')),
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
    ['POST /bs', 'GET /bs/7', 'DELETE /bs/7'],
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
