import { describe, expect, onTestFinished, test } from 'vitest';
import { mock } from '../src/index.js';
import { empty, inPath, integer, json, mocked, object, openapi, ref, send, string } from './helpers/index.js';

const array = (items) => ({ type: 'array', items });
const answering = (schema, more = {}) => ({ responses: { 200: json(schema), ...more } });
const taking = (sent, schema, more) => ({ requestBody: json(sent), ...answering(schema, more) });
const [id, slug] = [[inPath('id')], [inPath('slug', string)]];
const [User, Order, Post] = ['User', 'Order', 'Post'].map(ref);
const INVALID = { 422: json(object({ errors: array(object({ field: string, message: string })) })) };
const Login = object({ email: string, password: string });
const NewOrder = object({ userId: integer, note: string }, []);

const SPEC = openapi(
  {
    '/users': {
      get: answering(array(User)),
      post: taking(object({ name: string, email: string, password: string }), User),
    },
    '/users/{id}': { parameters: id, get: answering(User, INVALID), patch: taking(object({ name: string }), User) },
    '/users/by-name/{name}': { parameters: [inPath('name', string)], get: answering(User) },
    '/users/{id}/orders': { parameters: id, get: answering(array(Order)), post: taking(NewOrder, Order) },
    '/users/{id}/settings': {
      parameters: id,
      get: answering(object({ theme: string, size: integer })),
      put: { requestBody: json(object({ theme: string })), responses: { 204: empty } },
    },
    '/login': { post: taking(Login, object({ token: string, user: User })) },
    '/me': { get: answering(User), patch: taking(object({ name: string }), User) },
    '/orders': { get: answering(array(Order)), post: taking(NewOrder, Order) },
    '/orders/{id}': { parameters: id, get: answering(Order, { 400: { description: 'The order was not found.' } }) },
    ...Object.fromEntries(
      ['/cancel', '/pay', ':archive', '/unarchive'].map((action) => [
        `/orders/{id}${action}`,
        { parameters: id, post: answering(Order) },
      ]),
    ),
    '/orders/{id}/status': {
      parameters: id,
      put: { requestBody: json(object({ status: string })), responses: { 204: empty } },
    },
    '/orders/{id}/refunds': { parameters: id, post: taking(object({ note: string }), object({ refund: integer })) },
    '/posts': { post: taking(object({ title: string, slug: string }, ['title']), Post, INVALID) },
    '/posts/{slug}': { parameters: slug, get: answering(Post) },
  },
  {
    components: {
      schemas: {
        User: object({ id: integer, name: string, email: string }),
        Post: object({ slug: string, title: string, author: User, likesCount: integer }),
        Order: object({
          id: integer,
          userId: integer,
          user: User,
          note: { ...string, nullable: true },
          status: { enum: ['open', 'PAID', 'shipped', 'cancel_requested', 'canceled'] },
          archived: { type: 'boolean' },
          canceledAt: { ...string, nullable: true },
        }),
      },
    },
  },
);
const users = [
  { name: 'Ada', email: 'ada@example.com' },
  { name: 'Bo', email: 'bo@example.com' },
];
const start = () => mocked(SPEC, { data: { users } });
const post = { method: 'POST' };

test('an action works on the stored record, and sets what its name or its body says', async () => {
  const call = await start();
  const { json: order } = await call('/orders', { body: { userId: 2, note: 'mine' } });
  expect(order).toMatchObject({ status: 'open', archived: false, canceledAt: null });
  expect((await call('/orders/1/pay', post)).json).toEqual({ ...order, status: 'PAID' });
  expect([
    (await call('/orders/1:archive', post)).json.archived,
    (await call('/orders/1/unarchive', post)).json.archived,
  ]).toEqual([true, false]);

  await call('/orders/1/status', { method: 'PUT', body: { status: 'shipped' } });
  await call('/orders/1/refunds', { body: { note: 'of the refund' } });
  expect((await call('/orders/1')).json).toEqual({ ...order, status: 'shipped' });

  const { json: cancelled } = await call('/orders/1/cancel', post);
  expect([cancelled.status, Date.now() - Date.parse(cancelled.canceledAt) < 60_000]).toEqual(['canceled', true]);
  expect((await call('/orders/9/cancel', post)).status).toBe(404);
});

test('a record is found under every path that names it, and an embedded one follows it', async () => {
  const call = await start();
  const made = [
    (await call('/users/2/orders', { body: {} })).json,
    (await call('/orders', { body: { userId: 1 } })).json,
  ];
  expect(made).toMatchObject([
    { id: 1, userId: 2, user: users[1], note: null },
    { id: 2, user: users[0] },
  ]);
  expect([(await call('/orders')).json, (await call('/users/1/orders')).json]).toEqual([made, [made[1]]]);

  await call('/users/2', { method: 'PATCH', body: { name: 'Cy' } });
  expect([(await call('/orders/1')).json.user.name, (await call('/users/by-name/Cy')).json.id]).toEqual(['Cy', 2]);
});

test('a singleton keeps a change, for its own parent', async () => {
  const call = await start();
  const { json: before } = await call('/users/1/settings');
  await call('/users/1/settings', { method: 'PUT', body: { theme: 'mine' } });
  expect((await call('/users/1/settings')).json).toEqual({ ...before, theme: 'mine' });
  expect((await call('/users/2/settings')).json.theme).not.toBe('mine');
});

describe('the current user', () => {
  const logIn = async (call, email) => (await call('/login', { body: { email, password: 'any' } })).json;
  const as = ({ token }) => ({ headers: { authorization: `Bearer ${token}` } });

  test('is the one whose token comes, and is the author of what is created', async () => {
    const call = await start();
    const [bo, stranger] = [await logIn(call, 'bo@example.com'), await logIn(call, 'new@example.com')];
    expect(bo.user).toEqual({ id: 2, ...users[1] });
    await call('/me', { ...as(bo), method: 'PATCH', body: { name: 'Bob' } });
    expect([(await call('/users/2')).json.name, (await call('/me', as(stranger))).json.email]).toEqual([
      'Bob',
      'new@example.com',
    ]);
    expect((await call('/posts', { ...as(bo), body: { title: 'Hi' } })).json).toMatchObject({
      author: { name: 'Bob' },
      likesCount: 0,
    });
  });

  test('does not change when a user is created, and is still known after a restore', async () => {
    const api = await mock(SPEC, { data: { users } });
    onTestFinished(api.close);
    const call = (path, init) => send(api.url, path, init);
    const bo = await logIn(call, 'bo@example.com');
    await call('/users', { body: { name: 'Cy', email: 'cy@example.com', password: 'any' } });
    expect((await call('/me')).json.name).toBe('Bo');
    await logIn(call, 'ada@example.com');
    api.restore(api.save());
    expect((await call('/me', as(bo))).json.name).toBe('Bo');
  });
});

test("a taken key is refused and the record stays, while a slug of the server's follows the title", async () => {
  const call = await start();
  const slugs = [
    (await call('/posts', { body: { title: 'Ça va?' } })).json.slug,
    (await call('/posts', { body: { title: 'Ça va?' } })).json.slug,
  ];
  expect(slugs).toEqual(['ca-va', 'ca-va-2']);
  expect(await call('/posts', { body: { title: 'Other', slug: 'ca-va' } })).toMatchObject({
    status: 422,
    json: { errors: [{ field: 'slug', message: expect.stringContaining('exists already') }] },
  });
  expect((await call('/posts/ca-va')).json.title).toBe('Ça va?');
});

test('an unknown id is a 404, unless another status is described as that', async () => {
  const call = await start();
  expect([(await call('/users/9')).status, (await call('/orders/9')).status]).toEqual([404, 400]);
});

const crud = (path, schema, parameters = id) => ({
  [path]: { get: answering(array(schema)), post: taking(schema, schema) },
  [`${path}/{${parameters[0].name}}`]: {
    parameters,
    get: answering(schema),
    patch: taking(schema, schema),
    delete: { responses: { 204: empty } },
  },
});
const withSchemas = (paths, schemas, more) => openapi(paths, { components: { schemas, ...more } });
const serversId = { ...integer, readOnly: true };

describe('a request under a record', () => {
  const Project = ref('Project');
  const under = (operations) =>
    Object.fromEntries(
      Object.entries(operations).map(([word, item]) => [`/projects/{id}/${word}`, { parameters: id, ...item }]),
    );
  const sending = (fields, answer = Project) => ({ post: taking(object(fields, []), answer) });
  const spec = withSchemas(
    {
      ...crud('/projects', Project),
      ...under({
        copy: sending({ name: string }),
        invite: sending({ name: string }),
        remove: sending({ memberId: integer }),
        rename: sending({ name: string, secret: string }),
        payment: sending({ amount: integer, status: string }, object({ id: integer, amount: integer, status: string })),
        address: { put: { requestBody: json(object({ city: string, state: string })), responses: { 204: empty } } },
        'check-in': { post: answering(Project) },
        star: { post: answering(Project), delete: answering(Project) },
        status: {
          get: answering(object({ status: string })),
          put: taking(object({ status: string }), object({ status: string })),
        },
      }),
    },
    {
      Project: object(
        {
          id: serversId,
          name: string,
          status: string,
          state: { enum: ['draft', 'checked_in'] },
          starred: { type: 'boolean' },
          starsCount: integer,
          secret: { ...string, writeOnly: true },
        },
        [],
      ),
    },
  );
  const project = { id: 1, name: 'Mine', status: 'open', state: 'draft', starred: false, starsCount: 4 };
  const started = () => mocked(spec, { data: { projects: [project] } });

  test.each([
    ['POST', 'copy', { name: 'Other' }],
    ['POST', 'invite', { name: 'Bo' }],
    ['POST', 'remove', { memberId: 3 }],
    ['POST', 'payment', { amount: 1, status: 'failed' }],
    ['PUT', 'address', { city: 'Austin', state: 'TX' }],
  ])('leaves it as it is where %s %s is about something else', async (method, word, body) => {
    const call = await started();
    expect((await call(`/projects/1/${word}`, { method, body })).status).toBeLessThan(300);
    expect((await call('/projects/1')).json).toEqual(project);
  });

  test('changes what its word names, and stores no secret', async () => {
    const api = await mock(spec, { data: { projects: [project] } });
    onTestFinished(api.close);
    const call = (path, init) => send(api.url, `/projects/1${path}`, init);
    await call('/rename', { body: { name: 'New', secret: 'hunter2' } });
    await call('/status', { method: 'PUT', body: { status: 'paid' } });
    for (const word of ['check-in', 'star', 'star']) await call(`/${word}`, post);
    expect([(await call('')).json, (await call('/status')).json]).toEqual([
      { ...project, name: 'New', status: 'paid', state: 'checked_in', starred: true, starsCount: 5 },
      { status: 'paid' },
    ]);
    expect((await call('/star', { method: 'DELETE' })).json).toMatchObject({ starred: false, starsCount: 4 });
    expect(JSON.stringify(api.save())).not.toContain('hunter2');
  });
});

describe('users', () => {
  const Item = ref('Item');
  const Session = object({ token: { ...string, example: 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.abc' } });
  const Settings = object({ theme: string });
  const spec = withSchemas(
    {
      ...crud('/users', User),
      ...crud('/items', Item),
      '/users/{id}/items': { parameters: id, get: answering(array(Item)), post: taking(Item, Item) },
      '/signup': { post: taking(object({ email: string, pwd: string, name: string }), User, { 409: empty }) },
      '/users/login': { post: taking(object({ email: string, pwd: string }), Session) },
      '/me': { get: answering(User, { 401: empty }), delete: { responses: { 204: empty } } },
      '/me/items': { get: answering(array(Item)) },
      '/me/settings': { get: answering(Settings), put: taking(Settings, Settings) },
    },
    {
      User: object({ id: serversId, name: string, email: string }),
      Item: object({ id: serversId, title: string, owner_id: integer }, ['title']),
    },
    { securitySchemes: { sso: { type: 'oauth2', flows: { password: { tokenUrl: '/token', scopes: {} } } } } },
  );
  const bearing = (token) => ({ headers: { authorization: `Bearer ${token}` } });
  const logIn = async (call, email) =>
    bearing((await call('/users/login', { body: { email, pwd: 'hunter2' } })).json.token);

  test('who sign up join the collection once, and one who only logs in has an id of their own', async () => {
    const api = await mock(spec, { data: { users } });
    onTestFinished(api.close);
    const call = (path, init) => send(api.url, path, init);
    const body = { email: 'cy@example.com', pwd: 'hunter2', name: 'Cy' };
    const statuses = [(await call('/signup', { body })).status, (await call('/signup', { body })).status];
    const { json: stranger } = await call('/me', await logIn(call, 'dee.ray@example.com'));

    expect([statuses, (await call('/users')).json.map(({ name }) => name)]).toEqual([
      [200, 409],
      ['Ada', 'Bo', 'Cy'],
    ]);
    expect([stranger, (await call('/users/9001')).json]).toEqual(
      Array(2).fill({ id: 9001, name: 'Dee Ray', email: 'dee.ray@example.com' }),
    );
    expect(JSON.stringify(api.save())).not.toContain('hunter2');
  });

  test('each have their own records and settings', async () => {
    const call = await mocked(spec, { data: { users } });
    const [bo, ada] = [await logIn(call, 'bo@example.com'), await logIn(call, 'ada@example.com')];
    await call('/items', { ...bo, body: { title: 'by Bo' } });
    await call('/users/1/items', { ...bo, body: { title: 'for Ada' } });
    await call('/me/settings', { ...bo, method: 'PUT', body: { theme: 'mine' } });
    const titles = async (path, as) => (await call(path, as)).json.map(({ title }) => title);

    expect([await titles('/me/items', bo), await titles('/me/items', ada)]).toEqual([['by Bo'], ['for Ada']]);
    expect((await call('/me/settings', ada)).json.theme).not.toBe('mine');
    await call('/items/2', { method: 'PATCH', body: { title: 'moved', owner_id: 2 } });
    expect([await titles('/users/1/items'), await titles('/users/2/items')]).toEqual([[], ['by Bo', 'moved']]);
  });

  test('are never taken for another, once deleted or when their token names a stranger', async () => {
    const call = await mocked(spec, { data: { users } });
    const bo = await logIn(call, 'bo@example.com');
    await logIn(call, 'ada@example.com');
    await call('/me', { ...bo, method: 'DELETE' });
    expect([(await call('/me', bo)).status, (await call('/users')).json.length]).toEqual([401, 1]);

    const { json } = await call('/token', { body: { grant_type: 'password', username: 'eve@example.com' } });
    expect((await call('/me', bearing(json.access_token))).json.email).toBe('eve@example.com');
  });
});

test('after a restore, what a client stated of another record stays, and the rest still follows that record', async () => {
  const Note = object({ id: serversId, userId: integer, userTitle: string, user: User }, [
    'id',
    'userId',
    'userTitle',
    'user',
  ]);
  const spec = withSchemas(
    {
      ...crud('/users', User),
      '/notes': { get: answering(array(Note)), post: taking(object({ userId: integer }), Note) },
    },
    { User: object({ id: integer, title: string }, []) },
  );
  const api = await mock(spec, { data: { users: [{ title: 'Ada' }] } });
  onTestFinished(api.close);
  await send(api.url, '/notes', { body: { userId: 1 } });
  await send(api.url, '/notes', { body: { userId: 1, userTitle: 'Typed', user: { id: 1, title: 'Typed' } } });
  api.restore(api.save());
  await send(api.url, '/users/1', { method: 'PATCH', body: { title: 'Eve' } });
  expect((await send(api.url, '/notes')).json.map(({ userTitle, user }) => [userTitle, user.title])).toEqual([
    ['Eve', 'Eve'],
    ['Typed', 'Typed'],
  ]);
});

test.each([
  ['metadata', 'name', { metadata: { name: 'web' } }, 'web', { metadata: { name: 'web' } }],
  ['attributes', 'id', { name: 'web' }, '1', { attributes: { name: 'web' } }],
])('a record whose name is under %s comes back', async (group, key, body, path, shown) => {
  const Thing = object({ ...(key === 'id' && { id: integer }), [group]: object({ name: string }) }, []);
  const call = await mocked(
    openapi({
      '/things': { post: taking({}, Thing) },
      [`/things/{${key}}`]: { parameters: [inPath(key, string)], get: answering(Thing) },
    }),
    { stateful: true },
  );
  await call('/things', { body });
  expect((await call(`/things/${path}`)).json).toMatchObject(shown);
});

test('a list at the root is no selection of itself', async () => {
  const Thing = object({ id: integer, name: string });
  const call = await mocked(
    openapi({ '/': { get: answering(array(Thing)) }, '/things': { get: answering(array(Thing)) } }),
    { records: 2 },
  );
  expect([(await call('/')).status, (await call('/things')).json.length]).toEqual([200, 2]);
});
