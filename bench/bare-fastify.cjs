// The floor: Fastify routes that check and log nothing. With a spec, it first parses that as JSON.
const [port, spec] = process.argv.slice(2);
if (spec) globalThis.kept = JSON.parse(require('node:fs').readFileSync(spec, 'utf8'));

const order = {
  id: 42,
  total: 149.1,
  status: 'placed',
  createdAt: '2025-02-18T10:38:00Z',
  customer: { name: 'Leora Huels', email: 'leora.huels@example.com' },
  lines: [1, 2, 3].map((productId) => ({ productId, quantity: 1 })),
  note: 'Includes everything needed to get started.',
};
require('node:module')
  .createRequire(require.resolve('../package.json'))('fastify')()
  .get('/orders/:id', (_, reply) => reply.send(order))
  .post('/orders', (_, reply) => reply.code(201).header('location', '/orders/42').send(order))
  .get('/repos/:owner/:repo', (_, reply) => reply.send(order))
  .listen({ host: '127.0.0.1', port: Number(port) });
