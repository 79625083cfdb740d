// The mock beside Prism and bare Fastify. Usage: node bench/mock.mjs [--seconds 5] [--rounds 3] [--load wrk] [--no-prism]
import { compare, GET, POST, printMethod, rounds, throughput } from './load.mjs';
import { fromBench, GITHUB, PRISM, peakMemory, SHOP, startServer, TROTH } from './tools.mjs';

async function startUp(argsFor) {
  const { ms, pid, status, stop } = await startServer(argsFor, { path: '/repos/octocat/hello-world' });
  const memory = peakMemory(pid);
  await stop();
  if (status !== 200) throw new Error(`${argsFor(0).join(' ')} answered ${status}`);
  return { ms, memory };
}

const mocks = (...args) => ({
  Troth: (port) => [TROTH, 'mock', '-p', port, ...args],
  Prism: (port) => [PRISM, 'mock', '-p', port, ...args],
});
const bare = (...args) => ({ Fastify: (port) => [fromBench('bare-fastify.cjs'), port, ...args] });

printMethod();
for (const [label, request] of Object.entries({ GET, POST })) {
  (await compare({ ...bare(), ...mocks(SHOP) }, rounds, (argsFor) => throughput(argsFor, request)))(
    `${label}, requests/s`,
    'rate',
    'Fastify',
  );
}
(await compare(mocks(SHOP, '-d'), rounds, (argsFor) => throughput(argsFor, GET)))(
  'dynamic GET, requests/s',
  'rate',
  'Prism',
);
const print = await compare({ ...bare(GITHUB), ...mocks(GITHUB) }, rounds + 2, startUp);
print("GitHub's spec, ms to the first answer", 'ms', 'Fastify');
print("GitHub's spec, peak MB", 'memory');
