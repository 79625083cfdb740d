// Carries an id from one response into later requests, as hook files written for Dredd do.
const hooks = require('hooks');

const stash = {};

hooks.after('/products > List products > 200 > application/json', (transaction) => {
  stash.productId = JSON.parse(transaction.real.body)[0].id;
});

hooks.before('/orders > Place an order > 201 > application/json', (transaction, done) => {
  const body = JSON.parse(transaction.request.body);
  body.lines = [{ productId: stash.productId, quantity: 1 }];
  transaction.request.body = JSON.stringify(body);
  done();
});

hooks.after('/orders > Place an order > 201 > application/json', (transaction) => {
  stash.orderId = JSON.parse(transaction.real.body).id;
  hooks.log(`created order ${stash.orderId}`);
});

hooks.beforeEach((transaction) => {
  transaction.fullPath = transaction.fullPath.replace('/orders/1', `/orders/${stash.orderId}`);
});
