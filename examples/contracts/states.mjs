// The provider states of the sample pact. They fill the file that the provider keeps its data in.
import { rmSync, writeFileSync } from 'node:fs';
import { state } from 'troth/hooks';

const ORDER = {
  total: 9,
  createdAt: '2025-01-15T09:30:00Z',
  customer: { name: 'Ada', email: 'ada@example.com' },
  lines: [{ productId: 11, quantity: 2 }],
};

state('an order exists', {
  setup({ status }) {
    writeFileSync(process.env.SHOP_DB, JSON.stringify({ orders: [{ ...ORDER, id: 57, status }] }));
    return { orderId: 57 };
  },
  teardown: () => rmSync(process.env.SHOP_DB),
});
