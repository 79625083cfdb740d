// One definition of the sample provider's state, for client tests and for the sample pact.
import assert from 'node:assert/strict';
import { scenario } from 'troth';
import { createProvider } from '../provider.mjs';

const ORDER = { customer: { name: 'Ada', email: 'ada@example.com' }, lines: [{ productId: 11, quantity: 2 }] };
const seen = [];
let call;

const setStatus = (orderId, status) => call('PATCH', `/orders/${orderId}`, { status });

function start(port) {
  const wrap = (shop) => {
    call = (method, path, body) => shop({ method, url: new URL(path, 'http://shop'), token: 'fixture', body }).body;
    return (request) => {
      seen.push(request.method);
      return shop(request);
    };
  };
  createProvider({ wrap }).listen(port, '127.0.0.1');
}

export default [
  scenario('default', { setup: ({ port }) => start(port) }),
  scenario('an order exists', {
    setup({ port, params }) {
      start(port);
      const { id } = call('POST', '/orders', ORDER);
      if (params.status) setStatus(id, params.status);
      return { orderId: id };
    },
    teardown: () => assert.ok(!seen.includes('DELETE'), 'the client must not delete the order'),
  }),
];
