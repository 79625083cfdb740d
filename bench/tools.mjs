// What the benchmarks share: starting processes, waiting for them, and reading their peak memory.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import http from 'node:http';
import { createServer } from 'node:net';
import { cpus } from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';

export const fromBench = (path) => fileURLToPath(new URL(path, import.meta.url));
export const TROTH = fromBench('../dist/cli.js');
export const PRISM = fromBench('node_modules/@stoplight/prism-cli/dist/index.js');
export const DREDD = fromBench('node_modules/dredd/bin/dredd');
export const GITHUB = fromBench('node_modules/@octokit/openapi/generated/api.github.com.json');
export const SHOP = fromBench('../specs/shop.yaml');

export const median = (numbers) => numbers.toSorted((a, b) => a - b)[Math.floor(numbers.length / 2)];
export const machine = () => `${cpus().length} × ${cpus()[0].model}, Node ${process.version}`;

export async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

/** The most memory that a live process has held, in MB. Linux only. */
export function peakMemory(pid) {
  try {
    return Number(/VmHWM:\s+(\d+)/.exec(readFileSync(`/proc/${pid}/status`, 'utf8'))[1]) / 1024;
  } catch {
    return 0;
  }
}

export function statusOf(port, { method = 'GET', path, headers, body }) {
  return new Promise((resolve) => {
    const request = http.request({ host: '127.0.0.1', port, method, path, headers, agent: false }, (response) =>
      response.resume().on('end', () => resolve(response.statusCode)),
    );
    request.on('error', () => resolve(undefined)).end(body);
  });
}

/** Starts a Node server whose log goes to a pipe, and waits for its first answer to `request`. */
export async function startServer(argsFor, request) {
  const port = await freePort();
  const started = performance.now();
  const child = spawn(process.execPath, argsFor(String(port)), { stdio: ['ignore', 'pipe', 'inherit'] });
  child.stdout.resume();
  let status = await statusOf(port, request);
  while (status === undefined) {
    if (child.exitCode !== null || performance.now() - started > 120_000)
      throw new Error(`${argsFor(port).join(' ')} did not start`);
    await sleep(5);
    status = await statusOf(port, request);
  }
  const stop = () => child.kill('SIGKILL') && once(child, 'exit');
  return { port, status, pid: child.pid, ms: performance.now() - started, stop };
}

/** Runs a Node program to its end. */
export async function runToEnd(args, options) {
  const started = performance.now();
  const child = spawn(process.execPath, args, options);
  let [output, memory] = ['', 0];
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const sampler = setInterval(() => (memory = Math.max(memory, peakMemory(child.pid))), 20);
  const [code] = await once(child, 'close');
  clearInterval(sampler);
  return { code, output, memory, ms: performance.now() - started };
}
