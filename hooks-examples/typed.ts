// TypeScript needs no build step. Hooks are addressed by operationId, and set values with no string surgery.
import assert from 'node:assert/strict';
import { after, before, type Transaction } from 'troth/hooks';

interface Order {
  id: number;
  total: number;
}

let order: Order | undefined;

before('createOrder', (transaction: Transaction) => {
  transaction.setBodyField('lines', [{ productId: 12, quantity: 1 }]);
  transaction.setBodyField('/lines/0/quantity', 2);
});

after('createOrder', ({ real }) => {
  order = JSON.parse(real?.body ?? '{}') as Order;
  assert.equal(order.total, 12.5);
});

for (const operationId of ['getOrder', 'updateOrder', 'deleteOrder']) {
  before(operationId, (transaction) => transaction.setParameter('orderId', order?.id));
}
