// Explores two servers that others wrote, and prints each failure, so that it can be judged.
import { once } from 'node:events';
import swagger from '@fastify/swagger';
import Fastify from 'fastify';
import jsonServer from 'json-server';
import { verify } from '../dist/index.mjs';

const object = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required });
const id = { type: 'integer', minimum: 1 };
const POST = {
  title: { type: 'string', minLength: 1, maxLength: 80 },
  status: { type: 'string', enum: ['draft', 'published'] },
  views: { type: 'integer', minimum: 0 },
  tags: { type: 'array', maxItems: 5, uniqueItems: true, items: { type: 'string', pattern: '^[a-z]+$' } },
  author: { ...object({ email: { type: 'string', format: 'email' } }), additionalProperties: false },
};
const [newPost, post] = [object(POST, ['title']), object({ id, ...POST }, ['id', 'title'])];
const EXISTING = [{ id: 1, title: 'Hello', status: 'published' }];

async function report(name, spec, url, options, records) {
  const { transactions, explored } = await verify(spec, url, { explore: true, seed: 1, ...options });
  const failures = transactions.filter(({ status }) => status === 'fail');
  console.log(`\n${name}: ${explored.cases} cases, ${failures.length} failures`);
  for (const { operation, check, findings, response } of failures)
    console.log(
      `  ${operation} → ${response?.status} ${check}: ${findings
        .slice(0, 3)
        .map((found) => `${found.in} ${found.name ?? ''}${found.pointer} ${found.message}`)
        .join('; ')}${findings.length > 3 ? `; and ${findings.length - 3} more` : ''}`,
    );
  console.log(`  its own records afterwards: ${JSON.stringify(records())}`);
}

/** json-server has no spec, so this one says what a team would want of it. */
async function exploreJsonServer() {
  const json = (schema) => ({ description: 'd', content: { 'application/json': { schema } } });
  const body = (schema) => ({ requestBody: { required: true, ...json(schema) } });
  const [missing, refused] = [{ 404: json({ type: 'object' }) }, { 400: { description: 'd' } }];
  const query = (name, schema) => ({ name, in: 'query', schema });
  const comment = { postId: id, text: { type: 'string', minLength: 1 } };
  const item = (shown, writes) => ({
    parameters: [{ name: 'id', in: 'path', required: true, schema: id }],
    get: { responses: { 200: json(shown), ...missing } },
    delete: { responses: { 200: json({ type: 'object' }), ...missing } },
    ...Object.fromEntries(
      Object.entries(writes).map(([method, sent]) => [
        method,
        { ...body(sent), responses: { 200: json(shown), ...refused, ...missing } },
      ]),
    ),
  });
  const collection = (shown, sent, parameters) => ({
    get: { parameters, responses: { 200: json({ type: 'array', items: shown }), ...refused } },
    post: { ...body(sent), responses: { 201: json(shown), ...refused } },
  });
  const paths = {
    '/posts': collection(post, newPost, [query('status', POST.status), query('_limit', id), query('_page', id)]),
    '/posts/{id}': item(post, { put: newPost, patch: object(POST, []) }),
    '/comments': collection(object({ id, ...comment }), object(comment), [query('postId', id)]),
    '/comments/{id}': item(object({ id, ...comment }), {}),
  };
  const router = jsonServer.router({
    posts: structuredClone(EXISTING),
    comments: [{ id: 1, postId: 1, text: 'First' }],
  });
  const server = jsonServer.create().set('env', 'test').use(jsonServer.bodyParser).use(router).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const spec = { openapi: '3.0.3', info: { title: 'Blog', version: '1' }, paths };
  await report('json-server', spec, `http://127.0.0.1:${server.address().port}`, {}, () => router.db.getState());
  server.close();
}

/** Fastify validates and serialises by the route's schemas, and @fastify/swagger writes the spec from the same ones. */
async function exploreFastify(name, ajv) {
  const app = Fastify({ ajv: { customOptions: ajv } });
  const components = { securitySchemes: { key: { type: 'apiKey', in: 'header', name: 'x-key' } } };
  await app.register(swagger, { openapi: { components, security: [{ key: [] }] } });
  const posts = new Map(EXISTING.map((record) => [record.id, record]));
  const error = object({ message: { type: 'string' } });
  let lastId = 1;
  app.addHook('onRequest', async ({ headers }, reply) => {
    if (headers['x-key'] !== 'open-sesame') return reply.code(401).send({ message: 'No key' });
  });
  const route = (method, url, schema, success, handle) =>
    app.route({
      method,
      url,
      schema: {
        ...schema,
        ...(url.includes(':') && { params: object({ id }) }),
        response: { ...success, '4xx': error },
      },
      handler: async (request, reply) =>
        url.includes(':') && !posts.has(request.params.id)
          ? reply.code(404).send({ message: 'No such post' })
          : reply.code(Number(Object.keys(success)[0])).send(handle(request)),
    });
  const put = (record) => posts.set(record.id, record).get(record.id);
  const querystring = object({ status: POST.status, limit: { ...id, maximum: 50, default: 20 } }, []);
  route('GET', '/posts', { querystring }, { 200: { type: 'array', items: post } }, ({ query }) =>
    [...posts.values()].filter(({ status }) => !query.status || status === query.status).slice(0, query.limit),
  );
  route('POST', '/posts', { body: newPost }, { 201: post }, ({ body }) => put({ ...body, id: ++lastId }));
  route('GET', '/posts/:id', {}, { 200: post }, ({ params }) => posts.get(params.id));
  route('PUT', '/posts/:id', { body: newPost }, { 200: post }, ({ params, body }) => put({ ...body, id: params.id }));
  route('PATCH', '/posts/:id', { body: object(POST, []) }, { 200: post }, ({ params, body }) =>
    put({ ...posts.get(params.id), ...body, id: params.id }),
  );
  route('DELETE', '/posts/:id', {}, { 204: { type: 'null' } }, ({ params }) => void posts.delete(params.id));
  const url = await app.listen({ port: 0, host: '127.0.0.1' });
  await report(name, app.swagger(), url, { auth: { key: 'open-sesame' } }, () => [...posts.values()]);
  await app.close();
}

await exploreJsonServer();
await exploreFastify('Fastify', {});
await exploreFastify('Fastify that keeps unlisted fields, and so refuses them', { removeAdditional: false });
