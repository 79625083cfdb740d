const hooks = require('hooks');

const stash = {};

hooks.after('Orders > /orders > Place an order > 201 > application/json', (transaction) => {
  stash.id = JSON.parse(transaction.real.body).id;
});

hooks.beforeEach((transaction, done) => {
  if (transaction.expected.statusCode !== '404')
    transaction.fullPath = transaction.fullPath.replace('/7', `/${stash.id}`);
  done();
});

hooks.before('Orders > /orders/{id} > PATCH > 200 > application/json', (transaction) => {
  transaction.skip = true;
});

hooks.before('Orders > /orders/{id} > Get an order > 404 > application/json', (transaction) => {
  transaction.skip = false;
});
