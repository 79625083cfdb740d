// pact-js verifies what Troth writes, Troth verifies what pact-js writes, and the two must agree.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { MatchersV2, MatchersV3, PactV2, PactV3, PactV4, Verifier } from '@pact-foundation/pact';
import { describe, expect, test } from 'vitest';
import * as troth from '../../src/index.js';
import { folder, inPath, json, openapi, provider, string } from '../helpers/index.js';

const NAMES = { consumer: 'web', provider: 'shop' };
const STATE = 'an order exists';
const FROM_STATE = ['$', '{id}'].join('');
const SOUND = {
  id: 57,
  total: 12.25,
  status: 'paid',
  code: 'XY-99',
  note: 'a nice gift',
  key: '9b1deb4d-3b7d-4bad-9bdd-2b0d7b3dcb6d',
  day: '2031-07-04',
  'a/b': 3,
  'a.b': 'other',
  lines: [
    { sku: 'p', count: 4 },
    { sku: 'q', count: 5, more: true },
  ],
  prices: { usd: 2, gbp: 3 },
  unread: null,
};
const FAULTS = {
  'a fraction for an integer': { id: 5.5 },
  'text for a number': { total: '12.25' },
  'another exact value': { status: 'placed' },
  'a text that only starts as the pattern': { code: 'XY-999' },
  'a text without the part': { note: 'none' },
  'no uuid': { key: 'abc' },
  'no date': { day: '04.07.2031' },
  'a wrong type under a slash': { 'a/b': 'x' },
  'a wrong type under a dot': { 'a.b': 1 },
  'an empty list': { lines: [] },
  'a wrong second item': { lines: [{ sku: 'p', count: 4 }, { sku: 'q' }] },
  'a missing field': { note: undefined },
  null: { status: null },
};
const SINCE_V3 = { 'a wrong value in a map': { prices: { usd: 'x' } }, 'an integer for a decimal': { total: 12 } };

const bodyWith = (M, version) => ({
  id: M.integer(1),
  total: M.decimal(9.5),
  status: 'paid',
  code: M.regex('[A-Z]{2}-\\d{2}', 'AB-12'),
  note: M.includes('gift'),
  key: M.uuid('3f2b8c1e-5d4a-4e6f-8a7b-9c0d1e2f3a4b'),
  day: M.date('yyyy-MM-dd', '2025-01-15'),
  'a/b': M.like(1),
  'a.b': M.like('x'),
  lines: M.eachLike({ sku: 's', count: M.integer(1) }),
  ...(version > 2 && { prices: M.eachKeyLike('eur', M.like(1)) }),
});
/** The older matchers of pact-js, under the newer names. */
const OLDER = {
  ...MatchersV2,
  integer: (example) => MatchersV2.term({ matcher: '\\d+', generate: String(example) }),
  regex: (matcher, generate) => MatchersV2.term({ matcher, generate }),
  includes: (generate) => MatchersV2.term({ matcher: `.*${generate}.*`, generate }),
  date: (_, example) => MatchersV2.iso8601Date(example),
};

async function writtenByTroth(matchers, version) {
  const parameters = [inPath('id'), { name: 'view', in: 'query', schema: string }];
  const spec = openapi({
    '/orders/{id}': {
      put: { parameters, requestBody: json({ type: 'object' }), responses: { 200: json({ type: 'object' }) } },
    },
  });
  const api = await troth.mock(spec, NAMES);
  const params = { id: version > 2 ? matchers.fromProviderState(FROM_STATE, 1) : 57 };
  api
    .on('PUT /orders/{id}', { params, body: { size: matchers.like(2) } })
    .given(STATE)
    .reply(200, bodyWith(matchers, version));
  await call(api.url);
  return api.writePact(folder(), { version }).finally(api.close);
}

const call = (url, id = 57) =>
  fetch(`${url}/orders/${id}?view=a%20b`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: '{"size":2}',
  });

async function writtenByPactJs(version) {
  const options = { ...NAMES, dir: folder(), logLevel: 'error' };
  const headers = { 'Content-Type': 'application/json' };
  const [path, query, body] = [
    MatchersV3.fromProviderState(`/orders/${FROM_STATE}`, '/orders/1'),
    { view: 'a b' },
    { size: 2 },
  ];
  if (version === 2) {
    const pact = new PactV2(options);
    const { port } = await pact.setup();
    const [withRequest, willRespondWith] = [
      { method: 'PUT', path: '/orders/57', query, headers, body },
      { status: 200, headers, body: bodyWith(OLDER, 2) },
    ];
    await pact.addInteraction({ state: STATE, uponReceiving: 'an order', withRequest, willRespondWith });
    await call(`http://127.0.0.1:${port}`);
    await pact.verify();
    await pact.finalize();
  } else if (version === 3) {
    await new PactV3(options)
      .given(STATE)
      .uponReceiving('an order')
      .withRequest({ method: 'PUT', path, query, headers, body })
      .willRespondWith({ status: 200, headers, body: bodyWith(MatchersV3, 3) })
      .executeTest(({ url }) => call(url, 1));
  } else {
    await new PactV4(options)
      .addInteraction()
      .given(STATE)
      .uponReceiving('an order')
      .withRequest('PUT', path, (request) => request.query(query).jsonBody(body))
      .willRespondWith(200, (response) => response.jsonBody(bodyWith(MatchersV3, 4)))
      .executeTest(({ url }) => call(url, 1));
  }
  return join(options.dir, readdirSync(options.dir)[0]);
}

async function verdicts(file, text) {
  const { url } = await provider((request) => {
    if (request.url === '/_states') return [200, { id: 57 }];
    return /^\/orders\/57\?view=a(%20|\+)b$/.test(request.url) && request.body === '{"size":2}'
      ? [200, text, { 'content-type': 'application/json; charset=utf-8' }]
      : [404];
  });
  const verifier = new Verifier({
    provider: 'shop',
    providerBaseUrl: url,
    pactUrls: [file],
    providerStatesSetupUrl: `${url}/_states`,
    logLevel: 'error',
  });
  return {
    pactJs: await verifier.verifyProvider().then(
      () => true,
      () => false,
    ),
    troth: (await troth.verify(file, url, { stateUrl: '/_states' })).ok,
  };
}

describe.each([2, 3, 4])('version %i', (version) => {
  test.each([
    ['Troth', () => writtenByTroth(troth, version)],
    ['Troth with the matchers of pact-js', () => writtenByTroth(MatchersV3, version)],
    ['pact-js', () => writtenByPactJs(version)],
  ])('a pact that %s wrote gets the same verdicts from both', async (_, write) => {
    const file = await write();
    expect(await verdicts(file, JSON.stringify(SOUND))).toEqual({ pactJs: true, troth: true });
    expect(await verdicts(file, JSON.stringify(SOUND).replace('12.25', '12.0'))).toEqual({ pactJs: true, troth: true });
    for (const [name, fault] of Object.entries({ ...FAULTS, ...(version > 2 && SINCE_V3) }))
      expect(await verdicts(file, JSON.stringify({ ...SOUND, ...fault })), name).toEqual({
        pactJs: false,
        troth: false,
      });
  });
});
