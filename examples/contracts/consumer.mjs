// A consumer's test, which writes pacts/web-shop.json.
import assert from 'node:assert';
import { eachLike, fromProviderState, integer, like, mock } from 'troth';

const api = await mock('specs/shop.yaml', { consumer: 'web', provider: 'shop' });
api
  .on('getOrder', { params: { orderId: fromProviderState('orderId', 1) } })
  .given('an order exists', { status: 'paid' })
  .reply(200, { status: 'paid', total: like(9.5), lines: eachLike({ quantity: integer(2) }) });

const order = await (await fetch(`${api.url}/orders/1`, { headers: { 'X-Token': 'any' } })).json();
assert.equal(order.lines[0].quantity, 2);

console.log(`Wrote ${await api.writePact('pacts')}`);
await api.close();
