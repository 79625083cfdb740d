import { type Model, mock } from 'troth';
import { connect } from 'troth/client';
import { afterAll, afterEach, expect, test } from 'vitest';
import type { operations, paths } from './shop';
import { shopClient } from './shop-client.cjs';

const SPEC = '../../specs/shop.yaml';
const api = await mock<paths, operations>(SPEC);
const shop = shopClient(api.url);

afterEach(() => {
  api.assertConforms();
  api.assertUsed();
  api.reset();
});
afterAll(api.close);

test('a shipped order is paid', async () => {
  api.on('getOrder', { params: { orderId: 7 } }).reply(200, { status: 'shipped' });
  expect(await shop.isPaid(7)).toBe(true);
});

test('a dropped connection is tried again', async () => {
  api.on('GET /orders/{orderId}').reply(200, () => ({ status: 'placed' }));
  api.on('getOrder').times(1).fail('reset');
  expect(await shop.isPaid(7)).toBe(false);
  expect(api.calls('getOrder')).toHaveLength(2);
});

test('a failing server is told from an unpaid order', async () => {
  api
    .on('getOrder')
    .reply(({ params }) => (params.orderId > 7 ? { status: 503 } : { status: 200, body: { status: 'paid' } }));
  api.on('getOrder', { params: { orderId: 9 } }).reply(500, { message: 'the database is down' });
  expect(await shop.isPaid(7)).toBe(true);
  await expect(shop.isPaid(8)).rejects.toThrow();
  await expect(shop.isPaid(9)).rejects.toThrow('the database is down');
});

test('the compiler refuses what the mock would', () => {
  // @ts-expect-error: no such status
  expect(() => api.on('getOrder').reply(200, { status: 'lost' })).toThrow('/status');
  // @ts-expect-error: a quantity is a number
  expect(() => api.on('GET /orders').reply(200, [{ lines: [{ quantity: '1' }] }])).toThrow('/quantity');
  // @ts-expect-error: not documented
  expect(() => api.on('getOrder').reply(418)).toThrow('418');
  // @ts-expect-error: no such path
  expect(() => api.on('GET /order')).toThrow('Did you mean');
  // @ts-expect-error: no such operationId
  expect(() => api.calls('getOrdr')).toThrow('Did you mean');
});

test('requests, models and the client are typed too', async () => {
  const model: Model<{ logins: number }> = {
    initial: { logins: 0 },
    operations: { logIn: ({ logins }) => ({ state: { logins: logins + 1 } }) },
  };
  const other = await mock<paths>(SPEC, { model });
  other.on('POST /sessions', ({ body }) => body.email.endsWith('.org')).reply(401);
  other.on('getOrder').reply(200, ({ params }) => ({ id: params.orderId }));
  other.on('GET /orders').reply(200, 'not a list', { unchecked: true });
  await connect<paths>(other.url)
    .on('GET /products')
    .reply(200, [{ name: 'Rye' }]);
  expect(await (await other.fetch('/products')).json()).toMatchObject([{ name: 'Rye' }]);
  await other.close();
});
