// The proxy beside itself with checking off, and beside Prism's. It takes the options of mock.mjs.
import { compare, GET, POST, printMethod, rounds, throughput } from './load.mjs';
import { fromBench, PRISM, SHOP, startServer, TROTH } from './tools.mjs';

const upstream = await startServer((port) => [fromBench('bare-fastify.cjs'), port], GET);
const proxyOf =
  (tool, ...flags) =>
  (port) => [tool, 'proxy', SHOP, `http://127.0.0.1:${upstream.port}`, '-p', port, ...flags];
const tools = { unchecked: proxyOf(TROTH, '--no-check'), Troth: proxyOf(TROTH), Prism: proxyOf(PRISM) };

printMethod();
for (const [label, request] of Object.entries({ GET, POST })) {
  const print = await compare(tools, rounds, (argsFor) => throughput(argsFor, request));
  for (const base of ['unchecked', 'Prism']) print(`${label}, requests/s`, 'rate', base);
}
await upstream.stop();
