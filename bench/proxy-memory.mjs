// The proxy's memory during a 1 GB download, and over 500,000 requests to paths that are all new. Linux only.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { Readable } from 'node:stream';
import autocannon from 'autocannon';
import { peakMemory, SHOP, startServer, TROTH } from './tools.mjs';

const megabytes = () => Readable.from(Array(1024).fill(Buffer.alloc(2 ** 20)));
const upstream = http.createServer(({ url }, response) =>
  url === '/download'
    ? megabytes().pipe(response)
    : response.setHeader('content-type', 'application/json').end('{"a":1}'),
);
await once(upstream.listen(0, '127.0.0.1'), 'listening');
const start = () =>
  startServer((port) => [TROTH, 'proxy', SHOP, `http://127.0.0.1:${upstream.address().port}`, '-p', port], {
    path: '/__troth/health',
  });

const first = await start();
const [download] = await once(http.get(`http://127.0.0.1:${first.port}/download`), 'response');
let bytes = 0;
for await (const chunk of download) bytes += chunk.length;
console.log(`${bytes / 2 ** 20} MB downloaded; peak ${Math.round(peakMemory(first.pid))} MB`);
await first.stop();

const second = await start();
let count = 0;
// Letters only, so that no path is folded into another as an id.
const setupRequest = (request) => ({
  ...request,
  path: `/new-${(count++).toString(26).replace(/\d/g, (digit) => 'qrstuvwxyz'[digit])}`,
});
for (let part = 1; part <= 5; part++) {
  const { non2xx, errors } = await autocannon({
    url: `http://127.0.0.1:${second.port}`,
    connections: 32,
    amount: 100_000,
    requests: [{ setupRequest }],
  });
  const resident = /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${second.pid}/status`, 'utf8'))[1] / 1024;
  console.log(`after ${part}00,000 requests: ${Math.round(resident)} MB resident, ${non2xx + errors} failed`);
}
await second.stop();
upstream.close();
