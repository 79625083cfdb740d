// What the test API costs: start and close, leaks, and reads from a large fake. Usage: node --expose-gc bench/test-api.mjs
import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import Fastify from 'fastify';
import { mock } from '../dist/index.mjs';

const SPEC = new URL('../specs/shop.yaml', import.meta.url);
const headers = { 'X-Token': 'any' };
const median = (times) => times.toSorted((a, b) => a - b)[times.length >> 1];

async function timed(action) {
  const started = performance.now();
  await action();
  return performance.now() - started;
}

async function cycle(isUsed) {
  const api = await mock(SPEC, { stateful: isUsed });
  if (isUsed) {
    api.on('getOrder').reply(200, { status: 'paid' });
    // Node's fetch keeps a pool for each port that it has called, which would pass for a leak of ours.
    for (const path of ['/orders/1', '/orders', '/orders/x'])
      await text((await once(get(api.url + path, { headers, agent: false }), 'response'))[0]);
    api.sandbox().on('*').fail('hang');
  }
  await api.close();
}

async function bare() {
  const app = Fastify();
  await app.listen({ port: 0, host: '127.0.0.1' });
  await app.close();
}

await cycle(false);
const [ours, peer] = [[], []];
for (let round = 0; round < 100; round++) {
  ours.push(await timed(() => cycle(false)));
  peer.push(await timed(bare));
}
console.log(
  `start and close: median ${median(ours).toFixed(1)} ms, the second ${ours[0].toFixed(1)} ms; bare Fastify ${median(peer).toFixed(1)} ms`,
);

async function footprint() {
  await new Promise((done) => setTimeout(done, 1500));
  for (let round = 0; round < 3; round++) globalThis.gc();
  return `${(process.memoryUsage().heapUsed / 2 ** 20).toFixed(1)} MB of heap, ${process.getActiveResourcesInfo().length} handles`;
}
for (const count of [200, 1000, 1000]) {
  for (let round = 0; round < count; round++) await cycle(true);
  console.log(`after ${count} more cycles with overrides, state and calls: ${await footprint()}`);
}

const fakes = await Promise.all(
  [100, 100_000].map(async (records) => ({ records, api: await mock(SPEC, { records }), times: [] })),
);
for (let round = 0; round < 5000; round++) {
  for (const { records, api, times } of fakes) {
    const read = async () => {
      const id = 1 + ((round * 7919) % records);
      if ((await (await api.fetch(`/orders/${id}`, { headers })).json()).id !== id) throw new Error('A read failed.');
    };
    times.push(await timed(read));
  }
}
for (const { records, api, times } of fakes) {
  console.log(`read by id among ${records} records: median ${(median(times) * 1000).toFixed(0)} µs`);
  await api.close();
}
