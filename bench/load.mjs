// Load generation, and the comparison of several servers under the same load.
import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs, promisify } from 'node:util';
import autocannon from 'autocannon';
import { machine, median, startServer } from './tools.mjs';

const { values } = parseArgs({
  options: {
    seconds: { type: 'string', default: '5' },
    rounds: { type: 'string', default: '3' },
    load: { type: 'string', default: 'autocannon' },
    'no-prism': { type: 'boolean' },
  },
});
const CONNECTIONS = 32;
const headers = { 'x-token': 'bench' };
const order = {
  customer: { name: 'Ada Lovelace', email: 'ada@example.com' },
  lines: [
    { productId: 11, quantity: 2 },
    { productId: 12, quantity: 1 },
  ],
  note: 'gift',
};
export const GET = { path: '/orders/42', headers };
export const POST = {
  method: 'POST',
  path: '/orders',
  headers: { ...headers, 'content-type': 'application/json' },
  body: JSON.stringify(order),
};

async function withWrk(url, { method = 'GET', headers, body }, seconds) {
  const folder = mkdtempSync(join(tmpdir(), 'bench-'));
  writeFileSync(join(folder, 'request.lua'), `wrk.method = "${method}"\n${body ? `wrk.body = [==[${body}]==]` : ''}`);
  const flags = Object.entries(headers).flatMap(([name, value]) => ['-H', `${name}: ${value}`]);
  const { stdout } = await promisify(execFile)('wrk', [
    '-t1',
    `-c${CONNECTIONS}`,
    `-d${seconds}s`,
    '-s',
    join(folder, 'request.lua'),
    ...flags,
    url,
  ]);
  rmSync(folder, { recursive: true });
  return { rate: Number(/Requests\/sec:\s+(\S+)/.exec(stdout)[1]), failed: /Non-2xx/.test(stdout) };
}

async function withAutocannon(url, { method = 'GET', headers, body }, duration) {
  const result = await autocannon({ url, method, headers, body, duration, connections: CONNECTIONS });
  return { rate: result.requests.total / result.duration, failed: result.non2xx + result.errors > 0 };
}

export async function throughput(argsFor, request) {
  const server = await startServer(argsFor, request);
  const load = (seconds) =>
    (values.load === 'wrk' ? withWrk : withAutocannon)(
      `http://127.0.0.1:${server.port}${request.path}`,
      request,
      seconds,
    );
  await load(2);
  const { rate, failed } = await load(Number(values.seconds));
  await server.stop();
  if (failed) throw new Error(`${argsFor(0).join(' ')} failed requests`);
  return { rate };
}

/** The tools take turns in each round, so that a slow minute hits all of them. */
export async function compare(tools, rounds, measure) {
  const runs = Object.entries(tools)
    .filter(([name]) => name !== 'Prism' || !values['no-prism'])
    .map(([name, argsFor]) => ({ name, argsFor, results: [] }));
  for (let round = 0; round < rounds; round++) for (const run of runs) run.results.push(await measure(run.argsFor));
  return (label, key, base) => {
    const figureOf = (name) =>
      median(runs.find((run) => run.name === name)?.results.map((result) => result[key]) ?? []);
    const cells = runs.map(
      ({ name }) =>
        `${name} ${Math.round(figureOf(name))}${name === base || !figureOf(base) ? '' : ` (${(figureOf(name) / figureOf(base)).toFixed(2)} × ${base})`}`,
    );
    console.log(`${label}: ${cells.join(', ')}`);
  };
}

export const rounds = Number(values.rounds);
export const printMethod = () =>
  console.log(
    `${machine()}; ${values.load}, ${CONNECTIONS} connections, medians of ${rounds} runs of ${values.seconds} s`,
  );
