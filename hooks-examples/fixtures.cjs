// Gives each transaction a fresh database. The provider reads the file that SHOP_DB names.
const { rm, writeFile } = require('node:fs/promises');
const hooks = require('hooks');

// The spec's example for orderId is 1.
const order = {
  id: 1,
  total: 12.5,
  status: 'placed',
  createdAt: '2025-03-14T09:30:00Z',
  customer: { name: 'Ada Lovelace', email: 'ada@example.com' },
  lines: [{ productId: 12, quantity: 2 }],
};

hooks.beforeEach(() => writeFile(process.env.SHOP_DB, JSON.stringify({ orders: [order] })));
hooks.before('createOrder', (transaction) => transaction.setBodyField('lines', order.lines));
hooks.afterAll(() => rm(process.env.SHOP_DB, { force: true }));
