// Runs the built command with --explore against the sample provider: with each seeded fault, and sound under 50 seeds.
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { fileURLToPath } from 'node:url';
import { createProvider } from '../examples/provider.mjs';
import { SEEDED_FAULTS } from '../test/helpers/seeded-faults.mjs';

const cwd = fileURLToPath(new URL('..', import.meta.url));

async function explore(wrap, ...flags) {
  const server = createProvider({ wrap }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const url = `http://127.0.0.1:${server.address().port}`;
  const words = [
    'dist/cli.js',
    'verify',
    'specs/shop.yaml',
    url,
    '--auth',
    'token=any',
    '-r',
    'json',
    '-o',
    '-',
    ...flags,
  ];
  const started = performance.now();
  const report = await new Promise((done) =>
    execFile(process.execPath, words, { cwd }, (_, stdout) => done(JSON.parse(stdout))),
  );
  server.close();
  return { ...report, seconds: (performance.now() - started) / 1000 };
}

const runs = [];
for (const [name, check, wrap] of SEEDED_FAULTS) {
  const [plain, { transactions, seconds }] = [await explore(wrap), await explore(wrap, '--explore')];
  const checks = transactions.filter(({ status }) => status === 'fail').map((result) => result.check);
  runs.push({ isCaught: checks.includes(check), isPlain: !plain.ok, failures: checks.length, seconds });
  console.log(
    `${checks.includes(check) ? 'caught' : 'MISSED'}  ${seconds.toFixed(1)} s  ${name}: ${checks.join(', ')}`,
  );
}
const count = (test) => runs.filter(test).length;
const times = runs.map(({ seconds }) => seconds).sort((a, b) => a - b);
console.log(
  `caught ${count(({ isCaught }) => isCaught)} of ${runs.length}; without --explore ${count(({ isPlain }) => isPlain)}`,
);
console.log(`reported as one failure: ${count(({ failures }) => failures === 1)}`);
console.log(`median ${times[times.length >> 1].toFixed(1)} s, slowest ${times.at(-1).toFixed(1)} s`);

let passed = 0;
for (let seed = 1; seed <= 50; seed++) if ((await explore(undefined, '--explore', '--seed', String(seed))).ok) passed++;
console.log(`the sound provider passes under ${passed} of 50 seeds`);
