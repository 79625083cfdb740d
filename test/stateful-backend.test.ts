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
