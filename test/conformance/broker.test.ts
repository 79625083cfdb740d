// The broker client against a stub of the pact between the Pact Broker and its own client.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { mock } from '../../src/index.js';
import { folder, troth } from '../helpers/index.js';

const PACT = JSON.parse(readFileSync(join(process.env.PACT_CONFORMANCE, 'broker-client.pact.json'), 'utf8'));
const COMMIT = '5556b8149bf8bac76bc30f50a8a2dd4c22c85f30';

/** Runs a command against the interactions whose state or description matches, and fails if it made any other call. */
async function against(wanted, words, more = []) {
  const interactions = PACT.interactions.filter(({ providerState, description }) =>
    wanted.test(`${description} | ${providerState}`),
  );
  const stub = await mock({ ...PACT, interactions: [...interactions, ...more] });
  onTestFinished(stub.close);
  const run = await troth(['contracts', ...words, '--store', stub.url]);
  stub.assertConforms();
  return { ...run, calls: stub.calls().map(({ request }) => request.method) };
}

test('publish', async () => {
  const { content } = PACT.interactions.find(({ description }) => description === 'a request to publish contracts')
    .request.body.contracts[0];
  const file = join(folder({ 'foo.json': Buffer.from(content, 'base64') }), 'foo.json');
  // The pact has this call only for other names.
  const absent = PACT.interactions.find(({ providerState }) => /^no pact between Condor/.test(providerState));
  const latest = { ...absent, request: { ...absent.request, path: '/pacts/provider/Bar/consumer/Foo/latest' } };
  const words = [
    'publish',
    file,
    '--app-version',
    COMMIT,
    '--branch',
    'main',
    '--tag',
    'dev',
    '--build-url',
    'http://build',
    '--merge',
  ];
  expect(await against(/publish-contracts|publish contracts/, words, [latest])).toMatchObject({
    code: 0,
    calls: ['GET', 'GET', 'POST'],
    output: expect.stringContaining('its content changed'),
  });
});

test('record-deployment', async () => {
  const words = ['record-deployment', 'Foo', '--app-version', COMMIT, '--to', 'test', '--instance', 'blue'];
  expect(
    await against(/pb:pacticipant-version and|with a test environment available for deployment/, words),
  ).toMatchObject({ code: 0, calls: ['GET', 'GET', 'POST'] });
  expect(await against(/pb:pacticipant-version and|that aren't test/, words)).toMatchObject({
    code: 2,
    output: expect.stringContaining('no environment "test". It has prod and dev.'),
  });
});

test.each([
  [['Foo', 'Bar'], 2],
  [['Foo', '--app-version', '1.2.3'], 1],
])('matrix %j', async (words, count) => {
  const { code, output } = await against(/compatibility matrix/, ['matrix', ...words]);
  expect([code, output.match(/^Foo +4 +Bar +5 +passes$/gm)?.length]).toEqual([0, count]);
});

test('graph', async () => {
  const { output } = await against(/list the latest pacts \||publish-contracts/, ['graph']);
  expect(output).toBe('flowchart LR\n  app0["Condor"] --> app1["Pricing Service"]\n');
});
