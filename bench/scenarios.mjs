// Times the start of a trivial scenario from the client, until its first answer, beside a plain spawn of the same server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { connect } from '../dist/client.mjs';

const ROUNDS = 30;
/** Stands for the test between two starts, during which the next process warms up. */
const PAUSE_MS = 400;
const SERVER = "require('node:http').createServer((_, response) => response.end('ok'))";

const cwd = mkdtempSync(join(tmpdir(), 'troth-bench-'));
writeFileSync(
  join(cwd, 'trivial.cjs'),
  `module.exports = [{ name: 'trivial', setup({ port }) { ${SERVER}.listen(port, '127.0.0.1'); } }];`,
);
const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));
const server = spawn(process.execPath, [cli, 'scenarios', 'trivial.cjs', '-p', '0', '--logs', 'logs'], { cwd });
let output = '';
server.stdout.on('data', (chunk) => (output += chunk));
const address = () => /listening on (http[\w:/.]+)/.exec(output)?.[1];
while (!address()) await once(server.stdout, 'data');
const provider = connect(address());

async function plainSpawn() {
  const script = `${SERVER}.listen(0, '127.0.0.1', function () { process.stdout.write(String(this.address().port)); })`;
  const child = spawn(process.execPath, ['-e', script]);
  const [port] = await once(child.stdout, 'data');
  return { url: `http://127.0.0.1:${port}`, stop: () => child.kill() && once(child, 'exit') };
}

async function time(label, start, pause) {
  const times = [];
  for (let round = 0; round < ROUNDS; round++) {
    await sleep(pause);
    const started = performance.now();
    const run = await start();
    await (await fetch(run.url)).text();
    times.push(performance.now() - started);
    await run.stop();
  }
  times.sort((a, b) => a - b);
  console.log(`${label}: median ${times[ROUNDS / 2].toFixed(0)} ms, slowest ${times.at(-1).toFixed(0)} ms`);
}

await time('A warm start', () => provider.start('trivial'), PAUSE_MS);
await time('Starts with no pause between them', () => provider.start('trivial'), 0);
await time('A plain spawn of the same server', plainSpawn, PAUSE_MS);
server.kill();
await once(server, 'exit');
rmSync(cwd, { recursive: true });
