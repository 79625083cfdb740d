// What large inputs cost: a 1 GB capture, parallel uploads, and saving 100,000 records under writes. Linux only.
// Usage: node bench/bounds.mjs [har] [uploads] [state]. TROTH names another build.
import { closeSync, copyFileSync, mkdtempSync, openSync, rmSync, statSync, writeSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { machine, peakMemory, runToEnd, SHOP, startServer, TROTH } from './tools.mjs';

const MB = 2 ** 20;
const troth = process.env.TROTH ?? TROTH;
const folder = mkdtempSync(join(tmpdir(), 'troth-bounds-'));
const HEADERS = { 'x-token': 'any', 'content-type': 'application/json' };
const order = (note) =>
  JSON.stringify({ customer: { name: 'Ada', email: 'ada@example.com' }, lines: [{ productId: 1, quantity: 1 }], note });
const startMock = (...flags) =>
  startServer((port) => [troth, 'mock', SHOP, '-p', port, '-v', 'error', ...flags], { path: '/__troth/health' });

function call(port, method, path, body, agent = false) {
  return new Promise((resolve) => {
    const request = http.request(
      { host: '127.0.0.1', port, method, path, headers: HEADERS, agent },
      async (response) => {
        resolve({
          status: response.statusCode,
          text: Buffer.concat(await response.toArray().catch(() => [])).toString(),
        });
      },
    );
    request.on('error', () => resolve({})).end(body);
  });
}

async function har() {
  for (const productsInAnswer of [10, 20_000]) {
    const path = join(folder, 'large.har');
    const products = Array.from({ length: productsInAnswer }, (_, index) => ({
      id: index + 1,
      name: `Loaf ${index}`,
      price: 4.5,
    }));
    const entry = JSON.stringify({
      startedDateTime: new Date().toISOString(),
      request: { method: 'GET', url: 'http://shop.test/products', headers: [] },
      response: {
        status: 200,
        headers: [{ name: 'content-type', value: 'application/json' }],
        content: { text: JSON.stringify(products) },
      },
    });
    const block = `${entry},\n`.repeat(Math.ceil(MB / entry.length));
    const file = openSync(path, 'w');
    writeSync(file, '{"log":{"version":"1.2","entries":[\n');
    for (let size = 0; size < 1024 * MB; ) size += writeSync(file, block);
    writeSync(file, `${entry}]}}`);
    closeSync(file);

    const { code, output, memory, ms } = await runToEnd([troth, 'check', SHOP, path]);
    const size = Math.round(statSync(path).size / MB);
    console.log(
      `A capture of ${size} MB, in entries of ${entry.length} bytes: exit code ${code}, peak ${Math.round(memory)} MB, ${Math.round(ms / 1000)} s; ${output.trim().split('\n').at(-1)}`,
    );
    rmSync(path);
  }
}

async function uploads() {
  const lines = Array.from({ length: 1_700_000 }, () => ({ productId: 1, quantity: 1 }));
  const bodies = {
    'one long text': order('x'.repeat(50 * MB)),
    'many small objects': JSON.stringify({ customer: { name: 'Ada', email: 'ada@example.com' }, lines }),
  };
  for (const [kind, text] of Object.entries(bodies)) {
    const mock = await startMock('-v', 'silent');
    const body = Buffer.from(text);
    const started = performance.now();
    const answers = await Promise.all(Array.from({ length: 20 }, () => call(mock.port, 'POST', '/orders', body)));
    const seconds = Math.round((performance.now() - started) / 1000);
    console.log(
      `20 uploads of ${Math.round(body.length / MB)} MB, ${kind}: ${answers.filter(({ status }) => status).length} answered, peak ${Math.round(peakMemory(mock.pid))} MB, ${seconds} s`,
    );
    await mock.stop();
  }
}

/** Creates orders one after another, until `isDone` and for five seconds more. */
async function writeUntil(port, isDone) {
  const agent = new http.Agent({ keepAlive: true });
  const created = [];
  let slowest = 0;
  for (let end = Infinity; performance.now() < end; ) {
    if (end === Infinity && isDone(created.length)) end = performance.now() + 5000;
    const started = performance.now();
    const { text } = await call(port, 'POST', '/orders', order('n'.repeat(150)), agent);
    // The first answers load and compile what the later ones use.
    if (created.length > 10) slowest = Math.max(slowest, performance.now() - started);
    created.push({ id: JSON.parse(text).id, at: performance.now() });
  }
  return { created, slowest };
}

async function state() {
  const path = join(folder, 'state.json');
  const seeding = await startMock('--records', '100000', '--state', path);
  await seeding.stop();
  const size = Math.round(statSync(path).size / MB);

  const copy = join(folder, 'copy.json');
  copyFileSync(path, copy);

  const mock = await startMock('--state', path);
  const { ino } = statSync(path);
  const { created, slowest } = await writeUntil(mock.port, (count) => statSync(path).ino !== ino || count > 500_000);
  const killed = performance.now();
  await mock.stop();
  const wasWrittenAnew = statSync(path).ino !== ino;

  const again = await startMock('--state', path);
  let lost = 0;
  while ((await call(again.port, 'GET', `/orders/${created.at(-1 - lost).id}`)).status !== 200) lost++;
  await again.stop();

  const unsaved = await startMock('--data', copy);
  const bare = await writeUntil(unsaved.port, (count) => count >= created.length);
  await unsaved.stop();
  const age = lost > 0 ? killed - created.at(-lost).at : 0;
  console.log(
    `100,000 records a collection, ${size} MB, and ${created.length} writes: the slowest answer took ${Math.round(slowest)} ms ` +
      `(${Math.round(bare.slowest)} ms without --state); the file was ${wasWrittenAnew ? '' : 'not '}written anew; a kill lost ${lost} writes, the oldest ${Math.round(age)} ms old`,
  );
}

const PARTS = { har, uploads, state };
console.log(machine());
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS)) await PARTS[name]();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
