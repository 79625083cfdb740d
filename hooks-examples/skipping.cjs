// Skips all that would change data, and runs one error that is skipped by default.
const hooks = require('hooks');

hooks.beforeEach((transaction) => {
  if (transaction.request.method !== 'GET') transaction.skip = true;
});

// Order 1 is in no database here, so its 404 is what can be tested.
hooks.before('getOrder', (transaction) => {
  transaction.skip = true;
});
hooks.before('/orders/{orderId} > Get an order > 404 > application/json', (transaction) => {
  transaction.skip = false;
});
