// Two consumers and one provider remove a field and add one. The gate lets only the safe order of deployments through.
import assert from 'node:assert';
import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { like, mock } from 'troth';

const CLI = fileURLToPath(new URL('../../dist/cli.js', import.meta.url));
const cwd = mkdtempSync(join(tmpdir(), 'troth-walkthrough-'));
const ORDER = { id: 1, total: 9.5, note: 'A gift', currency: 'EUR' };
/** The fields of an order in each version of the provider. */
const SHOP = { 1: ['id', 'total', 'note'], 2: ['id', 'total'], 3: ['id', 'total', 'currency'] };

const pick = (fields) => Object.fromEntries(fields.map((name) => [name, ORDER[name]]));
const heading = (text) => console.log(`\n== ${text}`);

function specOf(version) {
  const properties = Object.fromEntries(SHOP[version].map((name) => [name, { type: typeof ORDER[name] }]));
  const content = { 'application/json': { schema: { type: 'object', required: SHOP[version], properties } } };
  const get = {
    operationId: 'getOrder',
    parameters: [{ name: 'id', in: 'path', required: true, schema: { type: 'integer' } }],
    responses: { 200: { description: 'The order.', content } },
  };
  return { openapi: '3.1.0', info: { title: 'Shop', version: String(version) }, paths: { '/orders/{id}': { get } } };
}

async function troth(expected, command) {
  const [error, output] = await new Promise((done) =>
    execFile(process.execPath, [CLI, ...command.split(' '), '--store', 'store'], { cwd }, (failure, out, err) =>
      done([failure, out + err]),
    ),
  );
  console.log(`\n$ troth ${command}\n${output.trim()}`);
  assert.equal(error?.code ?? 0, expected, `expected the exit code ${expected}`);
}

/** A consumer's build: its test states the fields that it reads, and the pact is published. */
async function buildConsumer(consumer, version, shopVersion, fields) {
  const api = await mock(specOf(shopVersion), { consumer, provider: 'shop' });
  api.on('getOrder').reply(200, like(pick(fields)));
  assert.equal((await api.fetch('/orders/1')).status, 200);
  await api.writePact(join(cwd, 'pacts'), { merge: false });
  await api.close();
  await troth(0, `contracts publish pacts/${consumer}-shop.json --app-version ${version} --branch main`);
}

/** The provider's build: it verifies its consumers' pacts, and publishes the results. */
async function buildShop(version, expected) {
  const server = createServer((_, response) =>
    response.writeHead(200, { 'content-type': 'application/json' }).end(JSON.stringify(pick(SHOP[version]))),
  );
  await once(server.listen(0, '127.0.0.1'), 'listening');
  await troth(
    expected,
    `verify http://127.0.0.1:${server.address().port} --provider shop --app-version ${version} --publish`,
  ).finally(() => server.close());
}

const refused = (app, version) => troth(1, `contracts can-i-deploy ${app} --app-version ${version} --to production`);

async function deploy(app, version) {
  await troth(0, `contracts can-i-deploy ${app} --app-version ${version} --to production`);
  await troth(0, `contracts record-deployment ${app} --app-version ${version} --to production`);
}

try {
  for (const version of Object.keys(SHOP))
    writeFileSync(join(cwd, `shop-${version}.json`), JSON.stringify(specOf(version), undefined, 2));

  heading('The start: web reads the total and the note, and mobile only the total');
  await buildConsumer('web', 1, 1, ['total', 'note']);
  await buildConsumer('mobile', 1, 1, ['total']);
  await buildShop(1, 0);
  await refused('web', 1);
  await deploy('shop', 1);
  await deploy('web', 1);
  await deploy('mobile', 1);

  heading('Removing the note: the consumer goes first');
  await troth(1, 'diff shop-1.json shop-2.json');
  await buildConsumer('web', 2, 2, ['total']);
  await buildShop(2, 1);
  await refused('shop', 2);
  await refused('web', 2);
  await buildShop(1, 0);
  await deploy('web', 2);
  await troth(0, 'diff shop-1.json shop-2.json');
  await deploy('shop', 2);

  heading('Adding the currency: the provider goes first');
  await buildConsumer('mobile', 2, 3, ['total', 'currency']);
  await buildShop(2, 1);
  await buildShop(3, 0);
  await refused('mobile', 2);
  await deploy('shop', 3);
  await deploy('mobile', 2);

  heading('Who consumes whom');
  await troth(0, 'contracts graph');
  heading('The gate allowed only the safe order');
} finally {
  rmSync(cwd, { recursive: true });
}
