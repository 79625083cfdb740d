import assert from 'node:assert/strict';
import { after, describe, test } from 'node:test';
import request from 'supertest';
import { checker, mock } from 'troth';
import { createProvider, drift } from '../provider.mjs';
import { shopClient } from './shop-client.cjs';

const SPEC = '../../specs/shop.yaml';
const api = await mock(SPEC, { stateful: true });
after(api.close);

describe('a client, with a sandbox for each test', { concurrency: true }, () => {
  for (const name of ['Ada', 'Grace']) {
    test(`${name} sees only her own order`, async () => {
      const shop = shopClient(api.url, api.sandbox().fetch);
      await shop.order(name, 2);
      assert.deepEqual(
        (await shop.list()).map(({ customer }) => customer.name),
        [name],
      );
    });
  }
});

test("a provider's own test holds each response to the spec", async () => {
  const check = checker(SPEC);
  const app = createProvider({ tamper: drift });
  const order = { customer: { name: 'Ada', email: 'ada@example.com' }, lines: [{ productId: 11, quantity: 1 }] };
  const created = await request(app).post('/orders').set('X-Token', 't').send(order).expect(201);
  await check(created);
  const read = await request(app).get(created.headers.location).set('X-Token', 't');
  await assert.rejects(check(read), /body \/total +expected number/);
  await check(await request(app).delete(created.headers.location).set('X-Token', 't').expect(204));
});
