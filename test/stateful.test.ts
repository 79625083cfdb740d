import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, onTestFinished, test } from 'vitest';
import { connect } from '../src/client.js';
import { checker, mock, verify } from '../src/index.js';
import {
  empty,
  folder,
  getting,
  inPath,
  integer,
  json,
  mocked,
  object,
  openapi,
  SHOP,
  send,
  string,
  troth,
  trothMock,
} from './helpers/index.js';

const headers = { 'x-token': 't' };
const ORDER = { customer: { name: 'Ada', email: 'ada@example.com' }, lines: [{ productId: 1, quantity: 2 }] };
const array = (items) => ({ type: 'array', items });
const inQuery = (names) => Object.entries(names).map(([name, schema]) => ({ name, in: 'query', schema }));
const body = (schema, type = 'application/json') => ({ content: { [type]: { schema } } });
const NOT_FOUND = { 404: json(object({ message: string })) };

/** The paths of one collection. `wrap` and `list` shape the responses. */
function crud(
  path,
  record,
  { key = inPath('id'), parents = [], wrap = (one) => one, list = json(array(record)), query = {}, more = {} } = {},
) {
  const [one, requestBody] = [json(wrap(record)), body({ ...record, required: [] })];
  return {
    [path]: {
      parameters: parents,
      get: { parameters: inQuery(query), responses: { 200: list, ...NOT_FOUND } },
      post: { requestBody, responses: { 201: one, ...NOT_FOUND, ...more } },
    },
    [`${path}/{${key.name}}`]: {
      parameters: [...parents, key],
      get: { responses: { 200: one, ...NOT_FOUND } },
      put: { requestBody, responses: { 200: one, ...NOT_FOUND } },
      patch: {
        requestBody: {
          content: { ...requestBody.content, 'application/merge-patch+json': {}, 'application/json-patch+json': {} },
        },
        responses: { 200: one, 409: empty, ...NOT_FOUND },
      },
      delete: { responses: { 204: empty, ...NOT_FOUND } },
    },
  };
}

const own = (schema) => ({ ...schema, readOnly: true });
const time = own({ type: 'string', format: 'date-time' });
const USER = object(
  {
    id: own(integer),
    name: string,
    city: string,
    role: { enum: ['admin', 'guest'], default: 'guest' },
    size: { ...integer, nullable: true },
    address: object({ zip: string, street: string }, []),
    createdAt: time,
    updatedAt: time,
  },
  ['id', 'name'],
);
const uuid = { type: 'string', format: 'uuid' };
const POST = object({ postId: own(uuid), userId: own(integer), title: string, tags: array(string) }, [
  'postId',
  'userId',
  'title',
]);
const PAGE = object({
  data: array(USER),
  meta: object({
    total: integer,
    page: integer,
    totalPages: integer,
    hasMore: { type: 'boolean' },
    next: { ...string, nullable: true },
  }),
});
const BLOG = openapi({
  ...crud('/users', USER, {
    list: json(PAGE),
    query: { page: integer, per_page: integer, city: array(string), size: integer, sort: string },
  }),
  ...crud('/users/{userId}/posts', POST, {
    key: inPath('postId', uuid),
    parents: [inPath('userId')],
    wrap: (data) => object({ data, errors: array(string) }, ['data']),
    list: json(object({ posts: array(POST), nextCursor: string }, ['posts'])),
    query: { limit: integer, cursor: string, tag: string },
  }),
  ...crud('/labels', object({ name: string, colour: string }), { key: inPath('name', string), more: { 409: empty } }),
});
const blog = (options) => mocked(BLOG, { stateful: true, ...options });

describe('records', () => {
  test("are created with the server's fields, read, merged and deleted", async () => {
    const call = await mocked(SHOP, { stateful: true });
    const made = await call('/orders', { headers, body: { ...ORDER, voucher: 'secret', id: 9 } });
    expect(made).toMatchObject({ status: 201, headers: { location: '/orders/1' } });
    expect(made.json).toEqual({
      ...ORDER,
      id: 1,
      note: null,
      status: 'placed',
      total: expect.any(Number),
      createdAt: expect.any(String),
    });
    expect(Date.now() - Date.parse(made.json.createdAt)).toBeLessThan(60_000);
    await call('/orders/1', { headers, method: 'PATCH', body: { status: 'paid' } });
    expect((await call('/orders/1', { headers })).json).toEqual({ ...made.json, status: 'paid' });
    await call('/orders', { headers, body: ORDER });
    expect(await call('/orders?status=placed', { headers })).toMatchObject({
      json: [{ id: 2 }],
      headers: { 'x-total-count': '1' },
    });
    expect((await call('/orders/2', { headers, method: 'DELETE' })).status).toBe(204);
    for (const method of ['GET', 'DELETE'])
      expect(await call('/orders/2', { headers, method })).toMatchObject({ status: 404, json: { code: 'not_found' } });
    expect((await call('/orders', { headers, body: ORDER })).json.id).toBe(3);
    expect([
      (await call('/products')).json.length > 0,
      (await call('/orders/7', { headers: { ...headers, prefer: 'code=200' } })).status,
    ]).toEqual([true, 200]);
  });

  test('PUT replaces, and each kind of PATCH merges', async () => {
    const call = await blog({ seed: 1 });
    const { json: made } = await call('/users', {
      body: { name: 'Ada', city: 'Bath', size: 3, address: { zip: '1', street: 'a' } },
    });
    const patch = (type, value) =>
      call('/users/1', { method: 'PATCH', headers: { 'content-type': `application/${type}` }, body: value });
    expect((await patch('json', { size: null, address: { zip: '2' } })).json).toMatchObject({
      size: null,
      role: 'guest',
      address: { zip: '2', street: 'a' },
    });
    expect((await patch('merge-patch+json', { size: null })).json).not.toHaveProperty('size');
    expect((await patch('json-patch+json', [{ op: 'remove', path: '/address/zip' }])).json.address).toEqual({
      street: 'a',
    });
    expect((await patch('json-patch+json', [{ op: 'test', path: '/name', value: 'Bo' }])).status).toBe(409);
    expect((await call('/users/1', { method: 'PUT', body: { name: 'Bo' } })).json).toEqual({
      id: 1,
      name: 'Bo',
      role: 'guest',
      size: null,
      createdAt: made.createdAt,
      updatedAt: '2025-01-01T00:00:06.000Z',
    });
    expect((await call('/users/2', { method: 'PUT', body: { name: 'Bo' } })).status).toBe(404);
  });

  test('a name may be the id, and is then taken', async () => {
    const call = await blog();
    const label = { name: 'a/b ü', colour: 'red' };
    const made = await call('/labels', { body: label });
    expect([(await call(made.headers.location)).json, (await call('/labels', { body: label })).status]).toEqual([
      label,
      409,
    ]);
  });

  test('nested ones belong to their parent, and go with it', async () => {
    const call = await blog({ data: { users: [{}, {}] } });
    const { json: made } = await call('/users/1/posts', { body: { title: 'Hi' } });
    expect(made).toEqual({ data: { title: 'Hi', userId: 1, postId: expect.stringMatching(/^[\da-f-]{36}$/) } });
    const status = async (path) => (await call(path)).status;
    expect([
      await status(`/users/1/posts/${made.data.postId}`),
      await status(`/users/2/posts/${made.data.postId}`),
      await status('/users/3/posts'),
    ]).toEqual([200, 404, 404]);
    expect((await call('/users/2/posts')).json).toEqual({ posts: [] });
    await call('/users/1', { method: 'DELETE' });
    expect((await call('/__troth/state')).json.collections['/users/{}/posts'].records).toEqual([]);
  });

  test('lists are filtered, sorted and paged, and their envelope tells the truth', async () => {
    const users = ['Bath', 'York', 'Bath', 'Hull', 'Bath'].map((city, index) => ({ city, size: index % 2 }));
    const call = await blog({
      data: { users, '/users/1/posts': [{ tags: ['a'] }, { tags: ['a', 'b'] }, { title: 'last' }] },
    });
    const ids = async (query) => (await call(`/users?${query}`)).json.data.map(({ id }) => id);
    expect([await ids('city=York&city=Hull'), await ids('size=0&sort=-id'), await ids('per_page=2&page=3')]).toEqual([
      [2, 4],
      [5, 3, 1],
      [5],
    ]);
    expect((await call('/users?city=Bath&per_page=2')).json.meta).toEqual({
      total: 3,
      page: 1,
      totalPages: 2,
      hasMore: true,
      next: `${call.url}/users?city=Bath&per_page=2&page=2`,
    });
    expect((await call('/users?city=Bath&per_page=2&page=2')).json.meta).toMatchObject({ hasMore: false, next: null });
    const { nextCursor } = (await call('/users/1/posts?limit=2')).json;
    expect((await call(`/users/1/posts?limit=2&cursor=${nextCursor}`)).json).toEqual({
      posts: [expect.objectContaining({ title: 'last' })],
    });
    expect((await call('/users/1/posts?tag=b')).json.posts).toHaveLength(1);
  });

  test('x-troth-resource corrects what was inferred, which is printed', async () => {
    const thing = object({ id: string, ref: own(integer), name: string }, ['ref']);
    const spec = openapi({
      '/makeThing': {
        post: {
          'x-troth-resource': { collection: 'things', action: 'create', id: 'ref' },
          requestBody: body(thing),
          responses: { 200: json(thing) },
        },
      },
      '/thing': {
        'x-troth-resource': { collection: 'things', idParameter: 'n', envelope: 'a.b', acton: 1 },
        get: {
          parameters: inQuery({ n: integer }),
          'x-troth-resource': { action: 'read' },
          responses: { 200: json(object({ a: object({ b: thing }) })) },
        },
      },
      ...crud('/plain', thing),
    });
    for (const item of ['/plain', '/plain/{id}']) spec.paths[item]['x-troth-resource'] = false;
    const run = await trothMock([join(folder({ 's.json': spec }), 's.json'), '-p', '0', '--stateful']);
    expect(run.output).toMatch(/\/things: kept by "ref"\n +create +POST \/makeThing\n +read +GET \/thing\n/);
    expect(run.output).toContain('Did you mean "action"');
    await run.call('/makeThing', { body: { name: 'mine' } });
    expect([
      (await run.call('/thing?n=1')).json.a.b.name,
      (await run.call('/thing?n=2')).status,
      (await run.call('/plain/5')).status,
    ]).toEqual(['mine', 404, 200]);
  });

  test('verify passes against the fake', async () => {
    for (const spec of [SHOP, BLOG])
      expect((await verify(spec, (await mocked(spec, { stateful: true })).url)).findings).toEqual([]);
  });
});

test('no sequence of operations gets an answer that breaks the spec', async () => {
  const [api, check] = [await mock(BLOG, { stateful: true, records: 1 }), checker(BLOG)];
  onTestFinished(api.close);
  const text = fc.string({ unit: 'grapheme', maxLength: 4 });
  const fields = {
    id: fc.nat(3),
    name: text,
    title: text,
    size: fc.option(fc.integer()),
    tags: fc.array(text),
    address: fc.record({ zip: text }),
    ['__proto__']: text,
  };
  const step = fc.record({
    method: fc.constantFrom('GET', 'GET', 'POST', 'POST', 'PUT', 'PATCH', 'DELETE'),
    path: fc.constantFrom('/users', '/labels', '/users/1/posts', '/users/2/posts'),
    pick: fc.nat(),
    query: fc.constantFrom(
      '',
      '?page=0',
      '?per_page=0',
      '?page=2&per_page=1&sort=name',
      '?limit=1',
      '?cursor=x',
      '?limit=-1',
    ),
    value: fc.record(fields, { requiredKeys: [] }),
  });
  const statuses = new Set();
  const run = async (steps) => {
    await using sandbox = api.sandbox();
    const made = ['/users/1', '/users/9'];
    for (const { method, path, pick, query, value } of steps) {
      const url = method === 'POST' || (method === 'GET' && pick % 2) ? path + query : made[pick % made.length];
      const sent = /^P/.test(method) ? JSON.stringify(value) : undefined;
      const response = await sandbox.fetch(url, {
        method,
        headers: { 'content-type': 'application/json' },
        body: sent,
      });
      await check(`${method} ${url}`, response);
      if (response.headers.has('location')) made.push(response.headers.get('location'));
      statuses.add(response.status);
    }
  };
  await fc.assert(fc.asyncProperty(fc.array(step, { maxLength: 30, size: 'max' }), run), { seed: 6, numRuns: 150 });
  expect([...statuses]).toEqual(expect.arrayContaining([200, 201, 204, 404]));
});

describe('data and saved state', () => {
  test('generated records fill what the data does not, and reset goes back to both', async () => {
    const api = await mock(SHOP, {
      records: 5,
      data: join(folder({ 'db.yaml': 'orders:\n  - note: a\n  - id: 1\n' }), 'db.yaml'),
    });
    onTestFinished(api.close);
    const ids = async (path) => (await (await api.fetch(path, { headers })).json()).map(({ id }) => id);
    const before = api.save();
    await api.fetch('/orders/1', { headers, method: 'DELETE' });
    const after = api.save();
    api.reset();
    expect([await ids('/orders'), await ids('/products'), api.save()]).toEqual([[2, 1], [1, 2, 3, 4, 5], before]);
    api.restore(after);
    expect(await ids('/orders')).toEqual([2]);
  });

  test.each([
    ['--data', 'orders:\n  - id: 1\n  - total: lots\n', /f\.yaml:3: orders\[1\] \/total: expected number/],
    ['--data', 'order_s: []', /Did you mean "\/orders"/],
    ['--data', 'orders: [{ id: 1 }, { id: 1 }]', /used twice/],
    ['--state', 'version: 2', /Upgrade Troth/],
    ['--state', 'orders: []', /would be written over/],
  ])('%s with %j is refused, and left as it is', async (flag, text, message) => {
    const path = join(folder({ 'f.yaml': text }), 'f.yaml');
    expect(await troth(['mock', SHOP, flag, path])).toMatchObject({ code: 2, output: expect.stringMatching(message) });
    expect(readFileSync(path, 'utf8')).toBe(text);
  });

  test('a kill while it saves loses nothing that was saved, and a stop loses nothing at all', async () => {
    const gone = { lastId: 1, records: [{ id: '1', record: { of: 'an older spec' } }] };
    const path = join(folder({ 's.json': { version: 1, collections: { '/gone': gone } } }), 's.json');
    const saved = () => JSON.parse(readFileSync(path, 'utf8')).collections['/orders']?.records.length ?? 0;
    for (const signal of ['SIGKILL', 'SIGKILL', 'SIGKILL', 'SIGTERM']) {
      const [run, before] = [await trothMock([SHOP, '-p', '0', '--state', path]), saved()];
      let count = before;
      expect((await run.call('/orders', { headers })).json).toHaveLength(before);
      for (; saved() === before || count < before + 20; count++) await run.call('/orders', { headers, body: ORDER });
      const atLeast = signal === 'SIGTERM' ? count : saved();
      run.child.kill(signal);
      await run.ended;
      expect(saved()).toBeGreaterThanOrEqual(atLeast);
    }
    expect(JSON.parse(readFileSync(path, 'utf8')).collections['/gone']).toEqual(gone);
  });
});

describe('a model', () => {
  test('is served from a file, beside the inferred collections, and its state is saved', async () => {
    const cwd = folder();
    const run = await trothMock([
      SHOP,
      '-p',
      '0',
      '--stateful',
      '--model',
      'examples/shop-model.mjs',
      '--state',
      join(cwd, 's.json'),
    ]);
    await run.call('/orders', { headers, body: ORDER });
    const patch = (status) => run.call('/orders/1', { headers, method: 'PATCH', body: { status } });
    expect([
      (await patch('shipped')).status,
      (await patch('paid')).json.status,
      (await patch('shipped')).json.status,
    ]).toEqual([400, 'paid', 'shipped']);
    expect(
      (await run.call('/sessions', { body: { email: 'a@example.com', password: 'open-sesame' } })).json.token,
    ).toBe('token-1');
    await expect
      .poll(() => existsSync(join(cwd, 's.json')) && JSON.parse(readFileSync(join(cwd, 's.json'), 'utf8')).model)
      .toEqual({ logins: 1 });
  });

  test.each([
    [() => ({ state: 1, response: { body: [{ price: 'x' }] } }), /forbids this answer of the model.*\/0\/price/s],
    [() => ({ status: 200 }), /returned "status"/],
    [async () => ({}), /promise/],
    [(state) => state.a.b, /model failed on GET \/products/],
  ])('that is at fault gives 500, fails assertConforms, and changes nothing (%#)', async (listProducts, message) => {
    const api = await mock(SHOP, { model: { initial: 0, operations: { listProducts } } });
    onTestFinished(api.close);
    expect([(await api.fetch('/products')).status, api.save().model]).toEqual([500, 0]);
    expect(api.assertConforms).toThrow(message);
  });

  test('is refused at the start if it names no operation', async () => {
    await expect(mock(SHOP, { model: { initial: 0, operations: { listProduct() {} } } })).rejects.toThrow(
      'Did you mean "listProducts"',
    );
  });
});

describe('what a client could trip over', () => {
  const NOTE = object(
    {
      id: own(integer),
      text: string,
      rank: { ...integer, nullable: true },
      state: { enum: ['open', 'done'] },
      updatedAt: { type: 'string', format: 'date-time' },
    },
    ['id', 'text'],
  );
  const link = { ...string, nullable: true };
  const paths = crud('/notes', NOTE, {
    list: json(
      object({
        data: array(NOTE),
        total: integer,
        hasMore: { type: 'boolean' },
        links: object({ self: link, last: link }),
      }),
    ),
    query: {
      limit: integer,
      page: integer,
      starting_after: integer,
      sort: string,
      state: { enum: ['open', 'done', 'all'], default: 'open' },
    },
  });
  paths['/notes/{id}'].put.requestBody = body(object({ text: string }));
  const notes = [3, 1, 3, 2, 1].map((rank, index) => ({ text: `n${index + 1}`, rank, state: 'open' }));
  async function start(options = {}) {
    const api = await mock(openapi(paths), { data: { notes }, ...options });
    onTestFinished(api.close);
    const call = (path, init) => send(api.url, path, init);
    const patch = (type, sent) =>
      call('/notes/1', { method: 'PATCH', headers: { 'content-type': `application/${type}-patch+json` }, body: sent });
    return { api, call, patch, ids: async (query) => (await call(`/notes?${query}`)).json.data.map(({ id }) => id) };
  }

  test('a cursor goes on after records that were deleted meanwhile', async () => {
    const { call, ids } = await start();
    for (const id of await ids('limit=2')) await call(`/notes/${id}`, { method: 'DELETE' });
    expect(await ids('limit=2&starting_after=2')).toEqual([3, 4]);
  });

  test('filters have defaults and wildcards, sorts have several keys, and links are true', async () => {
    const { call, patch, ids } = await start();
    await patch('merge', { state: 'done' });
    expect(await ids('')).toEqual([2, 3, 4, 5]);
    expect(await ids('state=all&sort=-rank,-text')).toEqual([3, 1, 4, 5, 2]);
    const { links } = (await call('/notes?limit=3')).json;
    expect(links).toEqual({
      self: expect.stringMatching(/\/notes\?limit=3$/),
      last: expect.stringMatching(/limit=3&page=2$/),
    });
  });

  test('a patch keeps a null, and one that would spoil the record changes nothing', async () => {
    const { call, patch } = await start();
    expect((await patch('json', [{ op: 'replace', path: '/rank', value: null }])).json.rank).toBe(null);
    for (const step of [
      { op: 'remove', path: '/text' },
      { op: 'replace', path: '/rank', value: 'x' },
    ])
      expect((await patch('json', [step])).status).toBe(409);
    expect((await call('/notes/1')).json).toMatchObject({ text: 'n1', rank: null });
  });

  test("a client cannot set the server's times", async () => {
    const { call } = await start();
    const { json: note } = await call('/notes/1', {
      method: 'PUT',
      body: { text: 'a', updatedAt: '1999-01-01T00:00:00Z' },
    });
    expect(Date.now() - Date.parse(note.updatedAt)).toBeLessThan(60_000);
  });

  test('an override is laid over the stored record, and a stated list is all there is', async () => {
    const { api, call } = await start();
    api.on('GET /notes/{id}').reply(200, { state: 'done' });
    api.on('GET /notes').reply(200, { data: [{}] });
    expect((await call('/notes/4')).json).toMatchObject({ text: 'n4', rank: 2, state: 'done' });
    expect((await call('/notes?limit=2')).json).toMatchObject({ total: 1, hasMore: false });
  });

  test("a model's failed step is undone", async () => {
    const step = (_state, _request, records) => {
      records('notes').update(1, { text: 'changed' });
      records('notes').delete(2);
      throw new Error('midway');
    };
    const { call } = await start({ model: { initial: 0, operations: { 'POST /notes': step } } });
    expect((await call('/notes', { body: { text: 'a' } })).status).toBe(500);
    expect((await call('/notes')).json.data).toMatchObject(notes);
  });

  test('slips in data and options are refused', async () => {
    await expect(start({ data: { notes: [{ txet: 'a' }] } })).rejects.toThrow(/Did you mean "text"/);
    await expect(start({ statefull: true })).rejects.toThrow(/no option "statefull". Did you mean "stateful"/);
    const { api } = await start();
    expect(() => api.on('GET /notes/1').reply(200, Promise.resolve({}))).toThrow(/holds a Promise/);
    await expect(api.waitForCall('*', undefined, { timout: 1 })).rejects.toThrow(/Did you mean "timeout"/);
  });

  test('a reply that forgets the envelope is refused', async () => {
    const api = await mock(BLOG);
    onTestFinished(api.close);
    expect(() => api.on('POST /users/{userId}/posts').reply(201, { title: 'a' })).toThrow(/belongs inside "data"/);
  });

  test('undefined means absent through the client too', async () => {
    const { api, call } = await start();
    const remote = connect(api.url);
    await remote
      .on('GET /notes/1', { query: { v: undefined } })
      .reply(200, { text: 'plain', rank: undefined }, { headers: new Headers({ 'x-a': 'b' }) });
    const plain = await call('/notes/1');
    expect([plain.json.text, 'rank' in plain.json, plain.headers['x-a']]).toEqual(['plain', false, 'b']);
    expect((await call('/notes/1?v=2')).json.text).toBe('n1');
    expect(await remote.calls('*', { query: { v: undefined } })).toHaveLength(1);
  });
});

test('an example that breaks its schema gives way, and an answer that is not from the state says so', async () => {
  const spec = getting(json(object({ size: integer }), { examples: { broken: { value: { size: 'big' } } } }));
  const [plain, call] = [await mocked(spec), await mocked(spec, { stateful: true })];
  expect([(await plain('/x')).json.size, (await plain('/x')).headers['troth-generated']]).toEqual(['big', undefined]);
  expect([(await call('/x')).json.size, (await call('/x')).headers['troth-generated']]).toEqual([
    expect.any(Number),
    'true',
  ]);
  expect((await call('/x?__example=broken')).json.size).toBe('big');
});
