const { mock } = require('troth');
const { connect } = require('troth/client');
const { shopClient } = require('./shop-client.cjs');

let api;
beforeAll(async () => {
  api = await mock('../../specs/shop.yaml', {
    stateful: true,
    data: { orders: [{ id: 1, status: 'paid' }] },
    model: '../shop-model.mjs',
  });
});
afterEach(() => api.reset());
afterAll(() => api.close());

test('a refusal becomes an error', async () => {
  api.on('POST /orders', { body: { customer: { name: /^A/ } } }).reply(400, { message: 'Sold out.' });
  await expect(shopClient(api.url).order('Ada', 1)).rejects.toThrow('Sold out.');
  expect(api.calls('createOrder')[0].request.body.lines).toStrictEqual([{ productId: 11, quantity: 1 }]);
});

test('the fake starts from its data, and keeps what is ordered', async () => {
  const shop = shopClient(api.url, api.fetch);
  const { id } = await shop.order('Ada', 1);
  expect([await shop.isPaid(1), await shop.isPaid(id)]).toEqual([true, false]);
});

test('a request that the spec forbids is found', async () => {
  await shopClient(api.url)
    .order('Ada', 100)
    .catch(() => {});
  expect(api.assertConforms).toThrow('/lines/0/quantity');
  await expect(connect(api.url).assertConforms()).rejects.toThrow('/lines/0/quantity');
});
