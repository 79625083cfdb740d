// Holds the mock, and the proxy in front of it, under load while other clients abort and stall. Linux only.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import autocannon from 'autocannon';

const cwd = fileURLToPath(new URL('..', import.meta.url));
const MINUTES = 5;
const STALL_MS = 10_000;
const ORDER = JSON.stringify({
  customer: { name: 'Ada', email: 'ada@example.com' },
  lines: [{ productId: 11, quantity: 2 }],
});
const HEADERS = { 'x-token': 'any', 'content-type': 'application/json' };
const POST = 'POST /orders HTTP/1.1\r\nHost: a\r\nX-Token: any\r\nContent-Type: application/json\r\n';
const PIECES = [
  'GET /prod',
  POST,
  `${POST}Content-Length: 9000\r\n\r\n{"customer":`,
  `${POST}Transfer-Encoding: chunked\r\n\r\n5\r\n{"cus\r\n`,
  'GET /products HTTP/1.1\r\nHost: a\r\n\r\n'.repeat(5),
];

async function serve(...words) {
  const child = spawn(process.execPath, ['dist/cli.js', ...words, '-p', '0'], { cwd });
  let output = '';
  while (!/listening on \S+\s/.test(output)) output += (await once(child.stdout, 'data'))[0];
  child.stdout.resume();
  return { name: words[0], child, url: /listening on (\S+)/.exec(output)[1] };
}

const mock = await serve('mock', 'specs/shop.yaml');
const servers = [mock, await serve('proxy', 'specs/shop.yaml', mock.url)];
let rude = 0;
const pester = setInterval(() => {
  const [piece, stalls] = [PIECES[rude % PIECES.length], rude++ % 2 === 0];
  for (const { url } of servers) {
    const socket = connect(new URL(url).port, '127.0.0.1').on('error', () => undefined);
    socket.write(piece, () => setTimeout(() => socket.resetAndDestroy(), stalls ? STALL_MS : 0).unref());
    socket.unref();
  }
}, 20);

for (let minute = 1; minute <= MINUTES; minute++) {
  const requests = [{ path: '/products' }, { method: 'POST', path: '/orders', headers: HEADERS, body: ORDER }];
  const lines = await Promise.all(
    servers.map(async ({ name, child, url }) => {
      const result = await autocannon({ url, requests, connections: 16, duration: 60 });
      const megabytes = /VmRSS:\s+(\d+)/.exec(readFileSync(`/proc/${child.pid}/status`, 'utf8'))[1] / 1024;
      return `${name} ${result['2xx']} answered, ${result.non2xx + result.errors} failed, ${megabytes.toFixed(0)} MB`;
    }),
  );
  console.log(`minute ${minute}: ${lines.join('; ')}; ${rude} rude clients at each so far`);
}
clearInterval(pester);
for (const { child } of servers) child.kill();
