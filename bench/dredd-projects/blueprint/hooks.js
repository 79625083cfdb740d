const hooks = require('hooks');

const stash = {};

hooks.after('Orders > Orders > Place an order > Example 1', (transaction) => {
  stash.id = JSON.parse(transaction.real.body).id;
});

hooks.beforeEach((transaction, done) => {
  if (transaction.expected.statusCode !== '404')
    transaction.fullPath = transaction.fullPath.replace('/7', `/${stash.id}`);
  done();
});

hooks.before('Orders > Order > PATCH', (transaction) => {
  transaction.skip = true;
});
