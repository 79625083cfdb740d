import Fastify from 'fastify';
import { expect, test } from 'vitest';
import { connect } from '../src/client.js';
import { checker } from '../src/index.js';
import { SHOP, troth, trothMock } from './helpers/index.js';

const init = { headers: { 'x-token': 'secret-token' } };

test.each([[[]], [['--stateful', '--token', 'sesame']]])(
  'verify passes against the routes of a mock with %j',
  async (flags) => {
    const { url } = await trothMock([SHOP, '-p', '0', ...flags]);
    const { code, output } = await troth([
      'verify',
      `${url}/__troth/openapi.json?token=sesame`,
      url,
      '--auth',
      'token=sesame',
      '--allow-destructive',
      '--min-coverage',
      '100',
    ]);
    expect([code, output]).toEqual([0, expect.stringContaining('16 passing, 0 failing')]);
  },
);

test('the client drives a sandbox of another process', async () => {
  const { url, call } = await trothMock([SHOP, '-p', '0', '--stateful', '--token', 'sesame']);
  await expect(connect(url).reset()).rejects.toThrow('token');
  const api = connect(url, { token: 'sesame' }).sandbox();
  await api.restore({ orders: [{ id: 3, note: 'kept' }] });
  api
    .on('listProducts')
    .times(1)
    .reply(200, [{ name: 'Rye' }]);
  await expect(api.on('getOrder').reply(200, { total: 'x' })).rejects.toMatchObject({
    code: 'contract',
    findings: [{ pointer: '/total' }],
  });
  await expect(api.on('getOrder', { params: { orderId: /1/ } }).reply(404)).rejects.toThrow('cannot be sent');
  await expect(api.assertUsed()).rejects.toThrow('no request came');
  const waiting = api.waitForCall('GET /orders/3');
  expect(await (await api.fetch('/products')).json()).toMatchObject([{ name: 'Rye' }]);
  expect((await (await api.fetch('/orders/3', init)).json()).note).toBe('kept');
  expect((await waiting).request.headers['x-token']).toBe('***');
  expect([(await call('/orders/3', init)).status, (await api.calls()).length]).toEqual([404, 2]);
  await Promise.all([api.assertUsed(), api.assertConforms()]);
  await api.fetch('/orders/x', init);
  await expect(api.assertConforms()).rejects.toThrow('path orderId');
  await expect(api.waitForCall('deleteOrder', {}, { timeout: 10 })).rejects.toMatchObject({ code: 'expectation' });
  expect((await api.save()).collections['/orders'].records).toHaveLength(1);
  await api.close();
  expect(await api.calls()).toEqual([]);
});

test('a page on this machine may give commands, and no other; none may name a file', async () => {
  const { call } = await trothMock([SHOP, '-p', '0', '--stateful']);
  const reset = (headers) => call('/__troth/reset', { method: 'POST', headers });
  expect(await reset({ origin: 'http://localhost:5173' })).toMatchObject({
    status: 204,
    headers: { 'access-control-allow-origin': 'http://localhost:5173' },
  });
  for (const headers of [
    { origin: 'https://shop.example' },
    { origin: 'null' },
    { origin: 'http://localhost.shop.example' },
    { host: 'shop.example' },
  ])
    expect((await reset(headers)).status).toBe(403);
  expect((await call('/__troth/har', { headers: { origin: 'http://localhost:5173' } })).status).toBe(403);
  expect((await call('/__troth/state', { method: 'PUT', body: JSON.stringify(SHOP) })).json.detail).toBe(
    'The state must be an object.',
  );
  expect((await call('/__troth/overrides', { body: '{' })).json.detail).toContain('must be JSON');
});

test('the checker takes the messages of fetch and of inject, and throws with the diff', async () => {
  const check = checker(SHOP);
  const product = { id: 1, name: 'Rye', price: 4.5 };
  const good = Response.json([product]);
  await check(new Request('http://shop/products?limit=1'), good);
  expect(await good.json()).toEqual([product]);
  await expect(check('listProducts', good)).rejects.toThrow('has been read');
  await expect(check('GET /products', Response.json([{ ...product, price: '4.5' }]))).rejects.toThrow(
    /\/0\/price.*- +"price": <number>.*\+ +"price": "4.5"/s,
  );
  await expect(check({ url: '/products?limit=0' }, Response.json([]))).rejects.toThrow(
    /accepted a request.*query limit/s,
  );
  await check(
    { method: 'post', url: '/orders', body: {} },
    Response.json({ code: 'a', message: 'b' }, { status: 400 }),
  );
  const injected = await Fastify()
    .get('/products', () => [{}])
    .inject('/products');
  await expect(check('listProducts', injected)).rejects.toMatchObject({ code: 'contract', findings: { length: 3 } });
  await expect(check('GET /product', injected)).rejects.toThrow('Did you mean');
});
