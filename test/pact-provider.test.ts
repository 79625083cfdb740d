import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createProvider } from '../examples/provider.mjs';
import { verify } from '../src/index.js';
import { folder, listening, provider, SHOP, troth } from './helpers/index.js';

const interaction = (request, response, rest = {}) => ({
  description: 'd',
  request: { method: 'GET', path: '/x', ...request },
  response: { status: 200, ...response },
  ...rest,
});
const pactOf = (interactions, rest = {}, version = '3.0.0') => ({
  consumer: { name: 'web' },
  provider: { name: 'shop' },
  interactions,
  metadata: { pactSpecification: { version } },
  ...rest,
});
const rule = (...matchers) => ({ matchers });
const placeholder = (name) => ['$', `{${name}}`].join('');
const JSON_TYPE = { 'content-type': 'application/json' };

describe('matchers', () => {
  const ITEM = { index: 0, rules: { '$.id': rule({ match: 'integer' }) } };

  test.each([
    [{ match: 'integer' }, 1, ['7'], ['7.5', '7.0', '"7"', 'null']],
    [{ match: 'decimal' }, 1.5, ['7.5', '7.0'], ['7', '"7.5"']],
    [{ match: 'number' }, 1, ['7', '7.5', '12345678901234567890'], ['"7"']],
    [{ match: 'null' }, null, ['null'], ['0']],
    [{ match: 'boolean' }, true, ['false', '"true"'], ['1']],
    [{ match: 'include', value: 'b' }, 'b', ['"abc"'], ['"ac"', '["b"]']],
    [{ match: 'regex', regex: 'a|b' }, 'a', ['"b"'], ['"ab"', 'null']],
    [{ match: 'date', format: 'dd/MM/yyyy' }, '01/02/2020', ['"31/12/1999"'], ['"12/31/1999"', '"29/02/2023"']],
    [{ match: 'time', format: 'h:mm a' }, '1:00 AM', ['"12:59 PM"'], ['"13:00 PM"']],
    [
      { match: 'timestamp', timestamp: "yyyy-MM-dd'T'HH:mm:ss[.SSS]XXX" },
      '',
      ['"2020-01-01T10:00:00Z"', '"2020-01-01T10:00:00.123+02:00"'],
      ['"2020-01-01 10:00:00Z"'],
    ],
    [{ match: 'notEmpty' }, 'a', ['"b"'], ['""', 'null']],
    [{ match: 'notEmpty' }, [1], ['[2,3]'], ['[]', '["a"]']],
    [{ match: 'semver' }, '1.0.0', ['"2.10.0-rc.1"'], ['"2.1"']],
    [
      { match: 'type', min: 1, max: 2 },
      [{ a: [1, 2] }],
      ['[{"a":[]},{"a":[1,2,3]}]'],
      ['[]', '[{"a":[]},{"a":[]},{"a":[]}]', '[{"a":["x"]}]'],
    ],
    [{ match: 'values' }, { k: 1 }, ['{}', '{"a":1,"b":1}'], ['{"a":2}', '[]']],
    [{ match: 'regex', regex: '(?i)^ab$' }, 'ab', ['"AB"'], ['"ABC"']],
    [{ match: 'eachKey', rules: [{ match: 'regex', regex: '[a-z]' }] }, { k: 1 }, ['{"a":2}'], ['{"A":2}']],
    [{ match: 'eachValue', rules: [{ match: 'regex', regex: '\\d' }] }, { k: '1' }, ['{"a":"2"}'], ['{"a":"x"}']],
    [
      { match: 'arrayContains', variants: [ITEM] },
      [{ id: 1, kind: 'a' }],
      ['[0,{"id":9,"kind":"a"}]'],
      ['[{"id":9,"kind":"b"}]', '[]'],
    ],
    [{ match: 'invented' }, 1, [], ['1']],
  ])('%j', async (matcher, example, passing, failing) => {
    const pact = pactOf([interaction({}, { body: { a: example }, matchingRules: { body: { '$.a': rule(matcher) } } })]);
    const passes = async (text) => (await verify(pact, () => new Response(`{"a":${text}}`, { headers: JSON_TYPE }))).ok;
    expect(await Promise.all([...passing, ...failing].map(passes))).toEqual([
      ...passing.map(() => true),
      ...failing.map(() => false),
    ]);
  });

  test('OR, equality under a type rule, a class of statuses, and the type of bytes', async () => {
    const body = {
      $: rule({ match: 'type' }),
      '$.kind': rule({ match: 'equality' }),
      '$.note': { combine: 'OR', matchers: [{ match: 'null' }, { match: 'type' }] },
    };
    const loose = pactOf([
      interaction(
        {},
        {
          body: { kind: 'a', note: 'n' },
          matchingRules: { body, status: rule({ match: 'statusCode', status: 'success' }) },
        },
      ),
    ]);
    const passes = async (pact, answer, status = 200) =>
      (
        await verify(
          pact,
          (
            await provider(() => [status, answer, Buffer.isBuffer(answer) ? { 'content-type': 'image/png' } : {}])
          ).url,
        )
      ).ok;
    expect([
      await passes(loose, { kind: 'a', note: null }, 201),
      await passes(loose, { kind: 'b', note: '' }),
      await passes(loose, { kind: 'a', note: '' }, 404),
    ]).toEqual([true, false, false]);
    const png = (rest) => Buffer.from(`\x89PNG${rest}`, 'latin1');
    const content = { content: png('one').toString('base64'), contentType: 'image/png', encoded: 'base64' };
    const image = (matchingRules) =>
      pactOf([interaction({}, { body: content, matchingRules }, { type: 'Synchronous/HTTP' })], {}, '4.0');
    const byType = image({ body: { $: rule({ match: 'contentType', value: 'image/png' }) } });
    expect([
      await passes(image(), png('one')),
      await passes(image(), png('two')),
      await passes(byType, png('two')),
      await passes(byType, Buffer.from('GIF89a')),
    ]).toEqual([true, false, true, false]);
  });
});

test('each generator gives a value of its kind', async () => {
  const generators = {
    int: [{ type: 'RandomInt', min: 5, max: 6 }, /^[56]$/],
    decimal: [{ type: 'RandomDecimal', digits: 4 }, /^\d{3}\.\d$/],
    hex: [{ type: 'RandomHexadecimal', digits: 6 }, /^[\da-f]{6}$/],
    text: [{ type: 'RandomString', size: 9 }, /^\w{9}$/],
    flag: [{ type: 'RandomBoolean' }, /^(true|false)$/],
    code: [{ type: 'Regex', regex: '[A-Z]{2}-\\d' }, /^[A-Z]{2}-\d$/],
    uuid: [{ type: 'Uuid', format: 'URN' }, /^urn:uuid:[\da-f-]{36}$/],
    year: [
      { type: 'Date', format: 'yyyy', expression: 'today + 2 years' },
      new RegExp(`^${new Date().getUTCFullYear() + 2}$`),
    ],
    time: [{ type: 'Time', expression: 'noon' }, /^12:00:00$/],
    moment: [{ type: 'DateTime', format: "EEE, dd MMM yyyy HH:mm 'GMT'" }, /^\w{3}, \d\d \w{3} \d{4} \d\d:\d\d GMT$/],
  };
  const each = (make) => Object.fromEntries(Object.entries(generators).map(make));
  const { url, seen } = await provider(() => [200]);
  await verify(
    pactOf([
      interaction(
        {
          method: 'POST',
          body: each(([name]) => [name, 0]),
          generators: { body: each(([name, [generator]]) => [`$.${name}`, generator]) },
        },
        {},
      ),
    ]),
    url,
  );
  for (const [name, [, pattern]] of Object.entries(generators))
    expect(String(JSON.parse(seen[0].body)[name])).toMatch(pattern);
});

describe('provider states', () => {
  const fromState = (expression) => ({ type: 'ProviderState', expression });
  const request = {
    method: 'PUT',
    path: '/orders/1',
    query: { v: ['1'] },
    headers: { 'X-Id': '1' },
    body: { id: 1 },
    generators: {
      path: fromState(`/orders/${placeholder('id')}`),
      query: { v: fromState('v') },
      header: { 'X-Id': fromState(placeholder('id')) },
      body: { '$.id': fromState(placeholder('id')) },
    },
  };
  const PACT = pactOf([
    interaction(request, {}, { providerStates: [{ name: 'a user' }, { name: 'an order', params: { v: 3 } }] }),
    interaction({}, {}),
  ]);

  test('handlers run around the interaction, and their values fill it', async () => {
    const log = [];
    const { url, seen } = await provider((sent) => log.push(sent.url) && [200]);
    const hooks = ({ state, beforeEach }) => {
      state('a user', { setup: () => log.push('+user'), teardown: () => log.push('-user') });
      state('an order', async ({ v }) => log.push(`+order ${v}`) && { id: 57 });
      beforeEach(({ name }) => log.push(name));
    };
    expect((await verify(PACT, url, { hooks })).findings).toEqual([]);
    expect(log).toEqual([
      '+user',
      '+order 3',
      'web > d, given a user and an order',
      '/orders/57?v=3',
      '-user',
      'web > d',
      '/x',
    ]);
    expect([seen[0].body, seen[0].headers['x-id']]).toEqual(['{"id":57}', '57']);
  });

  test("or Pact's state-change URL is called", async () => {
    const { url, seen } = await provider((sent) => [200, sent.url === '/_states' ? { id: 9 } : undefined]);
    expect((await verify(PACT, url, { stateUrl: '/_states' })).ok).toBe(true);
    expect(seen.map((sent) => (sent.url === '/_states' ? Object.values(JSON.parse(sent.body)) : sent.url))).toEqual([
      ['a user', {}, 'setup'],
      ['an order', { v: 3 }, 'setup'],
      '/orders/9?v=3',
      ['an order', { v: 3 }, 'teardown'],
      ['a user', {}, 'teardown'],
      ['', {}, 'setup'],
      '/x',
      ['', {}, 'teardown'],
    ]);
  });

  test('one with no handler is a warning, and one that fails is an error', async () => {
    const { url, lines } = await provider(() => [200]);
    const { ok, findings } = await verify(PACT, url);
    expect([ok, findings.map(({ severity, message }) => `${severity} ${message.slice(0, 18)}`)]).toEqual([
      true,
      ['warning nothing sets it up', 'warning nothing sets it up', 'warning no provider state '],
    ]);
    const hooks = ({ state }) => state('a user', () => Promise.reject(new Error('no database')));
    const { transactions } = await verify(PACT, url, { hooks });
    expect([transactions[0].status, transactions[0].findings[0].message, lines().length]).toEqual([
      'error',
      'no database',
      3,
    ]);
  });
});

test('messages are listed as not verified, and a pending interaction fails no run', async () => {
  const typed = [
    { type: 'Asynchronous/Messages', description: 'an event' },
    interaction({}, { status: 204 }, { type: 'Synchronous/HTTP', pending: true }),
  ];
  const result = await verify(
    [pactOf(typed, {}, '4.0'), pactOf([], { messages: [{ description: 'another' }] })],
    (await provider(() => [200])).url,
  );
  expect([result.ok, result.transactions.map(({ status, name }) => `${status} ${name}`)]).toEqual([
    true,
    ['known web > d', 'skip web > an event', 'skip web > another'],
  ]);
  expect(result.warnings).toContain('2 message interactions could not be verified.');
});

test('credentials are added, by scheme when the spec is verified too, and not where a 401 is expected', async () => {
  const pact = pactOf([interaction({ path: '/orders' }, {}), interaction({ path: '/orders' }, { status: 401 })]);
  expect((await verify(pact, createProvider(), { header: { 'X-Token': 'any' } })).counts.pass).toBe(2);
  expect((await verify([SHOP, pact], createProvider(), { auth: { token: 'any' } })).counts).toMatchObject({
    pass: 9,
    fail: 0,
  });
  expect((await verify(pact, createProvider())).transactions[0].note).toMatch(/holds no credentials/);
});

test('the command shows a failure with its diff, its line in the pact and a curl command, in every reporter', async () => {
  const expected = { body: [{ id: 1, price: '4.50' }], matchingRules: { '$.body': { min: 1 } } };
  const cwd = folder({
    'pacts/web-shop.json': pactOf(
      [interaction({ path: '/products', query: 'limit=1' }, expected, { description: 'a product' })],
      {},
      '2.0.0',
    ),
  });
  const url = await listening(createProvider());
  const { code, output } = await troth(['verify', 'pacts', url, '-r', 'junit', '-o', 'r.xml'], { cwd });
  expect(code).toBe(1);
  expect(output).toMatch(
    /FAIL {2}GET \/products\?limit=1 → 200 {2}web > a product\n {2}body \/0\/price {2}expected string, got number 4.5 {3}pacts\/web-shop.json:21\n/,
  );
  expect(output).toMatch(/- +"price": <string>,\n +\+ +"price": 4.5,[\s\S]*curl /);
  expect(readFileSync(join(cwd, 'r.xml'), 'utf8')).toMatch(/name="web &gt; a product".*<failure/);
  expect((await troth(['verify', 'pacts', url, '--explore'], { cwd })).output).toMatch(/--explore needs a spec/);
});
