import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { createProvider } from '../examples/provider.mjs';
import { mock, verify } from '../src/index.js';
import {
  CLI,
  empty,
  folder,
  inPath,
  integer,
  json,
  launch,
  listening,
  object,
  openapi,
  provider,
  ref,
  SHOP,
  send,
  string,
  troth,
} from './helpers/index.js';
import { SEEDED_FAULTS } from './helpers/seeded-faults.mjs';

const faultNamed = (name) => SEEDED_FAULTS.find(([other]) => other === name)[2];
const failuresOf = ({ transactions }) => transactions.filter(({ status }) => status === 'fail');
const linesOf = (result) =>
  failuresOf(result).map(
    ({ check, findings }) => `${check} ${findings.map(({ name = '', pointer }) => name + pointer).join()}`,
  );
const explore = (spec, url, options = {}) => verify(spec, url, { explore: true, seed: 1, ...options });
const shop = (wrap, options = {}) => explore(SHOP, createProvider({ wrap }), { auth: { token: 'any' }, ...options });
const taking = (schema) => ({ requestBody: { required: true, ...json(schema) } });
const posting = (schema, responses = { 204: empty, 400: empty }) =>
  openapi({ '/x': { post: { ...taking(schema), responses } } });
const parsed = (body) => {
  try {
    return JSON.parse(body);
  } catch {
    return undefined;
  }
};

/** A provider that refuses exactly what the spec forbids, unless `twist` answers. */
async function strict(spec, twist = () => undefined) {
  const api = await mock(spec);
  onTestFinished(api.close);
  return provider(async ({ method, url, headers, body }) => {
    const { status } = await send(api.url, url, { method, headers, body: body || undefined });
    return twist(parsed(body), status < 300, { url, headers }) ?? [status < 300 ? 204 : status === 401 ? 401 : 400];
  });
}

/** Notes, kept as a provider would keep them. */
const NOTE = object({ id: { ...integer, minimum: 1 }, text: string, tag: string }, ['text']);
const notesSpec = (methods = ['get', 'put', 'delete']) => {
  const responses = { 200: json(NOTE), 400: empty, 404: empty, 409: empty };
  const operation = (method) => [method, { ...(method === 'put' && taking(NOTE)), responses }];
  return openapi({
    '/notes': { post: { ...taking(NOTE), responses: { 201: json(NOTE), 400: empty, 409: empty } } },
    '/notes/{id}': {
      parameters: [inPath('id', integer, { example: 1 })],
      ...Object.fromEntries(methods.map(operation)),
    },
  });
};
async function notes(twist = () => undefined) {
  const records = new Map([0, 1, 2].map((id) => [id, { id: id || 1, text: `theirs ${id}` }]));
  const before = structuredClone(records);
  let lastId = 50;
  const server = await provider(({ method, url, body }) => {
    // As careless as many are: it reads `1.5` as 1, and a POST with an id overwrites.
    const [id, sent] = [Number.parseInt(url.split('/')[2], 10), parsed(body)];
    const twisted = twist({ method, id, sent, records });
    if (twisted) return twisted;
    if (/POST|PUT/.test(method) && typeof sent?.text !== 'string') return [400];
    const record = {
      id: method === 'POST' ? (Number.isInteger(sent.id) ? sent.id : ++lastId) : id,
      text: sent?.text,
      tag: sent?.tag,
    };
    if (method === 'POST') return [201, records.set(record.id, record).get(record.id)];
    if (!records.has(id)) return [404];
    const shown = method === 'PUT' ? records.set(id, record).get(id) : records.get(id);
    if (method === 'DELETE') records.delete(id);
    return [200, shown];
  });
  return { ...server, records, before };
}
const LENIENT = { check: { 'accepts-invalid': 'off', 'coerces-types': 'off', 'wrong-response': 'off' } };

describe('cases', () => {
  const RICH = object(
    {
      code: { type: 'string', pattern: '^[A-Z]{3}-\\d{2}$' },
      day: { type: 'string', format: 'date' },
      price: { type: 'number', minimum: 0, exclusiveMinimum: true, maximum: 10, multipleOf: 0.25 },
      count: { type: 'integer', format: 'int32' },
      tags: {
        type: 'array',
        minItems: 1,
        maxItems: 3,
        uniqueItems: true,
        items: { type: 'string', minLength: 2, maxLength: 4 },
      },
      labels: { type: 'object', maxProperties: 2, additionalProperties: integer },
      pay: {
        oneOf: [
          object({ card: { type: 'string', enum: ['visa', 'amex'] } }),
          object({ iban: object({ bank: { ...integer, maximum: 5 } }) }),
        ],
      },
    },
    ['code'],
  );

  test('each constraint is broken once at every depth, and a provider that holds them all passes', async () => {
    const result = await explore(posting(RICH), (await strict(posting(RICH))).url);
    expect(result.findings).toEqual([]);
    expect(result.coverage.constraints.percent).toBe(100);
    expect(result.coverage.byConstraint.map(({ place, constraint }) => `${place} ${constraint}`)).toEqual(
      expect.arrayContaining(
        [
          ...[
            '/code pattern',
            '/code required',
            '/day format',
            '/price exclusiveMinimum',
            '/price multipleOf',
            '/count format',
          ],
          ...['/tags minItems', '/tags maxItems', '/tags uniqueItems', '/tags/0 minLength', '/tags/0 maxLength'],
          ...[
            '/labels maxProperties',
            '/labels additionalProperties',
            '/pay oneOf',
            '/pay/card enum',
            '/pay/iban/bank maximum',
          ],
        ].map((text) => `body ${text}`),
      ),
    );
  });

  test.each([
    ['/pay/iban/bank', (body) => body?.pay?.iban?.bank === 6],
    ['/price', (body) => body?.price === 0],
    ['/price', (body) => body?.price === 10.25],
    ['/tags', (body) => body?.tags?.length === 4],
    ['/tags', (body) => body?.tags?.length === 2 && body.tags[0] === body.tags[1]],
    ['/count', (body) => body?.count === 2 ** 31],
    ['/code', (body) => /^[A-Z]{3}-\d{2}./.test(body?.code)],
  ])('a provider that lets a wrong %s through is caught there', async (pointer, lets) => {
    const { url } = await strict(posting(RICH), (body) => (lets(body) && [204]) || undefined);
    expect(linesOf(await explore(posting(RICH), url))).toEqual([`accepts-invalid ${pointer}`]);
  });

  test('parameters are varied too, and only what is still invalid once written counts as invalid', async () => {
    const parameters = [
      { name: 'q', in: 'query', required: true, schema: { ...string, maxLength: 5 } },
      { name: 'ids', in: 'query', schema: { type: 'array', maxItems: 2, items: integer } },
      { name: 'X-Mode', in: 'header', schema: { ...string, enum: ['a', 'b'] } },
      { name: 'size', in: 'cookie', schema: { ...integer, maximum: 3 } },
    ];
    const spec = openapi({ '/x': { get: { parameters, responses: { 204: empty, 400: empty } } } });
    expect((await explore(spec, (await strict(spec)).url)).findings).toEqual([]);
    const lax = await strict(spec, (_, __, { url, headers }) =>
      /size=4/.test(headers.cookie) || url === '/x' ? [204] : undefined,
    );
    expect(linesOf(await explore(spec, lax.url))).toEqual(['accepts-invalid q', 'accepts-invalid size']);
  });

  test('a cycle ends', async () => {
    const spec = {
      ...posting(ref('Node')),
      components: {
        schemas: { Node: object({ size: integer, children: { type: 'array', items: ref('Node') } }, ['size']) },
      },
    };
    const { ok, explored } = await explore(spec, (await strict(spec)).url);
    expect([ok, explored.cases < 150]).toEqual([true, true]);
  });

  test.each([401, 403, 404, 409, 429])('a valid value may be answered with %i', async (status) => {
    const spec = posting(object({ size: { ...integer, minimum: 1, maximum: 9, example: 5 } }));
    const result = await explore(spec, (await strict(spec, (body) => (body?.size === 9 ? [status] : undefined))).url);
    expect([result.ok, result.findings.map(({ severity, code }) => `${severity} ${code}`)]).toEqual([
      true,
      ['warning status'],
    ]);
  });

  test('a made-up reference may be refused', async () => {
    const spec = posting(object({ ownerId: { ...integer, minimum: 1, example: 7 } }));
    expect(
      (await explore(spec, (await strict(spec, (body) => (body?.ownerId === 7 ? undefined : [400]))).url)).ok,
    ).toBe(true);
  });

  test('a provider that checks nothing has one fault, not one for each field', async () => {
    const failures = failuresOf(await explore(posting(RICH), (await provider()).url));
    expect(failures.map(({ check }) => check)).toEqual(['accepts-invalid']);
    expect(failures[0].findings.length).toBeGreaterThan(20);
  });

  test('a random failure is shrunk to the least that fails, without the optional parts', async () => {
    const spec = posting(
      object({ text: string, size: { ...integer, example: 5 }, extra: { ...string, example: 'x' } }, ['text']),
    );
    const { url } = await strict(spec, (body, isValid) => (isValid && body.text.includes('ß') ? [500] : undefined));
    const [failure, ...others] = failuresOf(await explore(spec, url, { maxCases: 400 }));
    expect([failure.request.body, others]).toEqual(['{"text":"ß"}', []]);
    expect(failuresOf(await explore(spec, url, { replay: failure.replay.id }))[0].request.body).toBe('{"text":"ß"}');
  });

  test('the same seed sends the same requests, and the budget holds', async () => {
    const spec = posting(RICH);
    const sent = async (options) => {
      const server = await strict(spec);
      return { ...(await explore(spec, server.url, options)), bodies: server.seen.map(({ body }) => body) };
    };
    const [first, same, other, few] = [
      await sent({}),
      await sent({}),
      await sent({ seed: 2 }),
      await sent({ maxCases: 10 }),
    ];
    expect(same.bodies).toEqual(first.bodies);
    expect(other.bodies).not.toEqual(first.bodies);
    expect(few.explored.cases).toBe(10);
    expect(few.coverage.byConstraint.find(({ covered }) => !covered).reason).toMatch(/budget/);
    expect((await sent({ maxTime: 0.1 })).explored.cases).toBeLessThan(5000);
    expect((await sent({ seed: undefined })).explored.seed).toMatch(/^\w+$/);
  });

  test('a provider that dies ends the exploration with one failure', async () => {
    const spec = posting(object({ size: { ...integer, maximum: 9, example: 5 } }));
    const server = createProvider({
      wrap:
        () =>
        ({ body }) => {
          if (body?.size === 9) server.close().closeAllConnections();
          return { status: Number.isInteger(body?.size) && body.size < 9 ? 204 : 400 };
        },
    });
    const result = await explore(spec, await listening(server));
    expect(linesOf(result)).toEqual(['server-error /size']);
    expect(result.errors.join()).toMatch(/ended early, because the provider stopped answering/);
  });
});

describe('credentials', () => {
  const secured = (scheme) =>
    openapi(
      { '/x': { get: { responses: { 204: empty, 401: empty } } } },
      { security: [{ s: [] }], components: { securitySchemes: { s: scheme } } },
    );

  test.each([
    [
      { type: 'http', scheme: 'bearer' },
      'head.claims.signed',
      ({ headers }) => headers.authorization,
      ['Bearer head.claims.troth-wrong'],
    ],
    [
      { type: 'http', scheme: 'basic' },
      'ada:pw',
      ({ headers }) => headers.authorization,
      [`Basic ${btoa('ada:troth-wrong')}`],
    ],
    [{ type: 'apiKey', in: 'query', name: 'k' }, 'right', ({ url }) => url.split('=')[1], ['troth-wrong']],
    [{ type: 'apiKey', in: 'cookie', name: 'k' }, 'right', ({ headers }) => headers.cookie, ['k=troth-wrong']],
  ])('of %j are left out, and made wrong in the same shape', async (scheme, value, read, wrong) => {
    const { url, seen } = await provider();
    const result = await explore(secured(scheme), url, { auth: { s: value } });
    expect(seen.map(read)).toEqual(expect.arrayContaining([undefined, ...wrong]));
    expect(failuresOf(result).map(({ findings }) => findings.map(({ constraint }) => constraint))).toEqual([
      ['missing', 'wrong'],
    ]);
    expect((await explore(secured(scheme), (await strict(secured(scheme))).url)).findings).toEqual([]);
  });

  test('are not tested where the spec lets anyone in', async () => {
    const spec = { ...secured({ type: 'http', scheme: 'bearer' }), security: [{ s: [] }, {}] };
    expect((await explore(spec, (await provider()).url, { auth: { s: 't' } })).ok).toBe(true);
  });
});

describe('politeness', () => {
  test('it changes no record but its own, and removes those', async () => {
    const { url, records, before } = await notes();
    const result = await explore(notesSpec(), url, LENIENT);
    expect([linesOf(result), result.warnings]).toEqual([[], []]);
    expect(result.explored.cases).toBeGreaterThan(100);
    expect(records).toEqual(before);
  });

  test('with no way to create, it sends no write at all, and says so', async () => {
    const { url, seen } = await notes();
    const spec = notesSpec();
    delete spec.paths['/notes'];
    delete spec.paths['/notes/{id}'].put;
    const { transactions, warnings, coverage } = await explore(spec, url, LENIENT);
    expect(seen.filter(({ method }) => method !== 'GET')).toEqual([]);
    expect(transactions.find(({ operation }) => operation.startsWith('DELETE')).note).toMatch(/did not create/);
    expect(warnings.join()).toMatch(/1 operation had no accepted request.*DELETE/);
    expect(coverage.byConstraint.find(({ operation }) => operation.startsWith('DELETE')).reason).toMatch(
      /did not create/,
    );
  });

  test('it says what it could not remove', async () => {
    const { warnings } = await explore(notesSpec(['get']), (await notes()).url, LENIENT);
    expect(warnings.join()).toMatch(/could not remove all that it created: \d+ by POST \/notes/);
  });

  test('a filter keeps it to one operation, and it still cleans up', async () => {
    const { url, records, before } = await notes();
    const { transactions } = await explore(notesSpec(), url, { ...LENIENT, method: ['POST'] });
    expect(transactions.filter(({ cases }) => cases).map(({ name }) => name)).toEqual([
      'POST /notes > explore',
      'POST /notes > probes',
    ]);
    expect(records).toEqual(before);
  });

  test('read-only sends safe methods alone', async () => {
    const { url, seen } = await notes();
    await explore(notesSpec(), url, { readOnly: true });
    expect(new Set(seen.map(({ method }) => method))).toEqual(new Set(['GET']));
    expect(seen.length).toBeGreaterThan(5);
  });

  test('a value that may be used only once is renewed', async () => {
    const isTaken = ({ method, id, sent, records }) =>
      /POST|PUT/.test(method) && [...records.values()].some((other) => other.text === sent?.text && other.id !== id);
    const { url } = await notes((request) => (isTaken(request) ? [409] : undefined));
    const { ok, transactions } = await explore(notesSpec(), url, LENIENT);
    expect([ok, transactions.filter(({ cases }) => cases).length]).toEqual([true, 6]);
  });

  test('it writes to another machine only with leave', async () => {
    await expect(explore(SHOP, 'http://shop.invalid')).rejects.toThrow(
      /shop\.invalid is not this machine.*--allow-remote-writes/,
    );
    expect((await explore(SHOP, 'http://shop.invalid', { dryRun: true })).explored.cases).toBe(0);
  });

  test('it keeps to the rate, and waits as Retry-After asks', async () => {
    const spec = openapi({
      '/x': {
        get: {
          parameters: [{ name: 'a', in: 'query', schema: { type: 'boolean' } }],
          responses: { 204: empty, 400: empty },
        },
      },
    });
    const times = [];
    const { url, seen } = await provider(({ url }) =>
      times.push(performance.now()) === 3 ? [429, '', { 'retry-after': '1' }] : [/text/.test(url) ? 400 : 204],
    );
    expect((await explore(spec, url, { rateLimit: 20 })).findings).toEqual([]);
    expect(seen[3].url).toBe(seen[2].url);
    expect(times[3] - times[2]).toBeGreaterThan(990);
    expect(times.at(-1) - times[3]).toBeGreaterThan((times.length - 5) * 49);
  });

  test('it stops when the provider keeps asking it to', async () => {
    const { url, seen } = await provider(() => [seen.length > 2 ? 429 : 204]);
    const { ok, warnings } = await explore(posting(NOTE), url);
    expect([ok, seen.length]).toEqual([true, 10]);
    expect(warnings.join()).toMatch(/keeps answering 429/);
  });
});

describe('sequences', () => {
  test('a PUT that merges only warns, and if told to fail it has the shortest sequence', async () => {
    const { url } = await notes(
      ({ method, id, sent, records }) =>
        void (
          method === 'PUT' &&
          sent &&
          typeof sent === 'object' &&
          Object.assign(sent, { tag: sent.tag ?? records.get(id)?.tag })
        ),
    );
    const { ok, findings } = await explore(notesSpec(), url, LENIENT);
    expect([ok, findings.map(({ code }) => code)]).toEqual([true, ['model-mismatch']]);
    const check = { ...LENIENT.check, 'model-mismatch': 'fail' };
    const [failure, ...others] = failuresOf(await explore(notesSpec(), url, { check }));
    expect([failure.findings[0].message, others]).toEqual([expect.stringMatching(/a PUT left it out/), []]);
    expect(failure.curl.split('\n').map((line) => line.split(' ')[2])).toEqual(['POST', 'PUT']);
  });

  test('a PUT that creates may be refused, without a record having been lost', async () => {
    const spec = notesSpec();
    delete spec.paths['/notes'];
    spec.paths['/notes/{id}'].put.responses = { 201: json(NOTE), 400: empty, 404: empty };
    const records = new Map();
    const { url } = await notes(({ method, id, sent }) => {
      if (method !== 'PUT') return method === 'GET' && records.has(id) ? [200, records.get(id)] : [404];
      if (typeof sent?.text !== 'string') return [400];
      // Whatever holds the notes is full after the first.
      return records.size > 0 ? [404] : [201, records.set(id, { ...sent, id }).get(id)];
    });
    const { findings } = await explore(spec, url, LENIENT);
    expect(findings.filter(({ code }) => code === 'model-mismatch')).toEqual([]);
  });

  test('what a provider normalises raises no alarm', async () => {
    const { url } = await notes(
      ({ sent }) =>
        void (
          typeof sent?.text === 'string' && Object.assign(sent, { text: ` ${sent.text}`, tag: sent.tag || undefined })
        ),
    );
    expect(linesOf(await explore(notesSpec(), url, LENIENT))).toEqual([]);
  });

  test('a model says which valid requests are refused, and the provider is held to it', async () => {
    const payFirst = (inner) => (request) => {
      const isEarly =
        request.method === 'PATCH' &&
        request.body?.status === 'shipped' &&
        inner({ ...request, method: 'GET' }).body.status === 'placed';
      return isEarly ? { status: 400, body: { code: 'early', message: 'Pay first.' } } : inner(request);
    };
    const model = 'examples/shop-model.mjs';
    expect(linesOf(await shop(payFirst))).toEqual([]);
    expect(linesOf(await shop(payFirst, { check: { 'state-change': 'off' } }))).toEqual(['rejects-valid /status']);
    expect(linesOf(await shop(payFirst, { model }))).toEqual([]);
    expect(failuresOf(await shop(undefined, { model })).map(({ findings }) => findings[0].message)).toEqual([
      'the model answers 400, and the provider 200',
    ]);
  });

  test('a model with no collection is compared too, but not on what differed from the start', async () => {
    const spec = openapi({
      '/double': {
        post: {
          ...taking(object({ n: { ...integer, minimum: 0, maximum: 9, example: 2 } })),
          responses: { 200: json(object({ result: integer, calls: integer })), 400: empty },
        },
      },
      '/stats': { get: { responses: { 200: json(object({ calls: integer })) } } },
    });
    const model = {
      initial: 0,
      operations: {
        'POST /double': (calls, { body }) => ({
          state: calls + 1,
          response: { body: { result: body.n * 2, calls: calls + 1 } },
        }),
        'GET /stats': (calls) => ({ response: { body: { calls } } }),
      },
    };
    const run = async (double) => {
      let calls = 40;
      const { url } = await provider(({ method, body }) => [
        200,
        method === 'GET' ? { calls } : { result: double(Number(parsed(body)?.n) || 0), calls: ++calls },
      ]);
      return linesOf(await explore(spec, url, { ...LENIENT, model }));
    };
    expect([await run((n) => n * 2), await run((n) => n * n)]).toEqual([[], ['model-mismatch /result']]);
  });

  test('the stateful mock is true to its own model, with nested records', async () => {
    const item = (name, shown) => ({
      get: { responses: { 200: json(object({ data: shown })), 404: empty } },
      patch: {
        ...taking({ ...shown, required: undefined }),
        responses: { 200: json(object({ data: shown })), 400: empty, 404: empty },
      },
      delete: { responses: { 204: empty, 404: empty } },
      parameters: name.map((next) => inPath(next, { ...string, format: 'uuid' })),
    });
    const all = (names, shown) => ({
      parameters: names.map((next) => inPath(next, { ...string, format: 'uuid' })),
      post: { ...taking(shown), responses: { 201: json(object({ data: shown })), 400: empty, 404: empty } },
      get: { responses: { 200: json(object({ data: { type: 'array', items: shown } })), 404: empty } },
    });
    const record = object(
      { id: { ...string, format: 'uuid', readOnly: true }, name: string, isOpen: { type: 'boolean' } },
      ['id', 'name'],
    );
    const spec = openapi({
      '/teams': all([], record),
      '/teams/{teamId}': item(['teamId'], record),
      '/teams/{teamId}/rooms': all(['teamId'], record),
      '/teams/{teamId}/rooms/{roomId}': item(['teamId', 'roomId'], record),
    });
    const api = await mock(spec, { stateful: true });
    onTestFinished(api.close);
    const result = await explore(spec, api.url);
    expect(linesOf(result)).toEqual([]);
    expect(
      result.transactions.filter(({ expectedStatus, cases }) => expectedStatus === 'sequences' && cases > 30),
    ).toHaveLength(2);
    expect((await send(api.url, '/teams')).json.data).toEqual([]);
  });
});

describe('options', () => {
  const fault = faultNamed('takes a quantity of 100');

  test('a check is turned off or made a warning, everywhere or for one operation', async () => {
    const outcome = async (check) =>
      (await shop(fault, { check, operation: ['listProducts', 'createOrder'] })).findings.map(
        ({ severity }) => severity,
      );
    expect(await outcome({ 'accepts-invalid': 'off' })).toEqual([]);
    expect(await outcome({ 'createOrder:accepts-invalid': 'warn' })).toEqual(['warning']);
    expect(await outcome({ 'accepts-invalid': 'off', 'POST /orders:accepts-invalid': 'fail' })).toEqual(['error']);
    expect(await outcome({ 'getOrder:accepts-invalid': 'off' })).toEqual(['error']);
  });

  test.each([
    [{ check: { 'accept-invalid': 'off' } }, /Did you mean "accepts-invalid"/],
    [{ check: { 'server-error': 'no' } }, /must be fail, warn or off/],
    [{ check: { 'getOrdr:server-error': 'off' } }, /Did you mean "getOrder"/],
    [{ replay: 'abc:def' }, /names no operation/],
    [{ replay: 'abc:def', seed: undefined }, /needs the --seed/],
  ])('%j is refused', (options, message) => expect(shop(undefined, options)).rejects.toThrow(message));

  test('without explore, its options are said to have no effect', async () => {
    expect((await shop(undefined, { explore: false, maxCases: 5 })).warnings).toEqual([
      'Without --explore, --max-cases had no effect.',
    ]);
  });

  test('what hooks add goes with every case, and what they skip is not explored', async () => {
    const url = await listening(createProvider({ requireLogin: true }));
    const { token } = (await send(url, '/sessions', { body: { email: 'a@b.c', password: 'open-sesame' } })).json;
    const hooks = ({ beforeEach, before }) => {
      beforeEach(({ request }) => Object.assign(request.headers, { 'X-Token': token }));
      before('logIn', (transaction) => Object.assign(transaction, { skip: true }));
    };
    const { ok, transactions } = await explore(SHOP, url, { hooks, chain: true });
    expect([
      ok,
      transactions
        .filter(({ cases }) => cases)
        .map(({ operationId }) => operationId)
        .sort(),
    ]).toEqual([
      true,
      [
        'createOrder',
        'createOrder',
        'createOrder',
        'deleteOrder',
        'getOrder',
        'listOrders',
        'listProducts',
        'updateOrder',
      ],
    ]);
    expect((await send(url, '/orders', { headers: { 'x-token': token } })).json).toEqual([]);
  });

  test('a baseline excuses a known failure under any seed, and no other on the same field', async () => {
    const baseline = join(folder(), 'baseline.json');
    const options = { baseline, operation: ['listProducts', 'createOrder'] };
    await shop(fault, { ...options, updateBaseline: true });
    expect((await shop(fault, { ...options, seed: 2 })).counts).toMatchObject({ known: 1, fail: 0 });
    expect((await shop(faultNamed('takes a quantity of 0'), options)).counts).toMatchObject({ known: 0, fail: 1 });
  });
});

test('the command reports a failure to every reporter, with commands that show it again and hold no credential', async () => {
  const url = await listening(createProvider({ wrap: faultNamed('does not store the note') }));
  const cwd = folder();
  const reporters = ['junit', 'json', 'markdown', 'html'].flatMap((name) => ['-r', name, '-o', name]);
  const { code, output } = await troth(
    ['verify', SHOP, url, '--explore', '-h', 'X-Token: s3cret-token', ...reporters],
    { cwd },
  );
  expect(code).toBe(1);
  expect(output).toMatch(
    /FAIL {2}GET \/orders\/\d+ → 200 {2}getOrder, model-mismatch\n {2}body \/note {2}expected string .*, as it was written, got null/,
  );
  expect(output).toMatch(/explored: \d+ cases, with --seed \w+\ncoverage: .* of \d+ constraints/);
  const [, command] = /replay: troth (.*)/.exec(output);
  for (const text of [
    output,
    ...['junit', 'json', 'markdown', 'html'].map((name) => readFileSync(join(cwd, name), 'utf8')),
  ]) {
    expect(text).toContain(command.split(' ').at(-1));
    expect(text).not.toContain('s3cret');
  }
  const again = await launch('sh', ['-c', `"${process.execPath}" "${CLI}" ${command}`], { env: { X_TOKEN: 'any' } })
    .ended;
  expect([again.code, again.output]).toEqual([1, expect.stringMatching(/model-mismatch[\s\S]*explored: 1 case,/)]);
});

describe('records that are not its own', () => {
  const USER = object({ id: integer, name: { ...string, example: 'Ada' } }, ['name']);
  const NEW_USER = object({ name: { ...string, example: 'Ada' } });
  const byId = {
    parameters: [inPath('id', { ...integer, minimum: 1 })],
    responses: { 200: empty, 400: empty, 404: empty },
  };
  const usersSpec = (more = {}, created = 201, sent = NEW_USER) =>
    openapi({
      '/users': { post: { ...taking(sent), responses: { [created]: json(USER), 400: empty } } },
      '/users/{id}': { get: byId, delete: byId },
      ...more,
    });
  const command = (schema) => ({ post: { ...taking(schema), responses: { 200: empty } } });

  test.each([
    ['a write under another path', usersSpec({ '/admin/users/{id}': { delete: byId } }), {}],
    ['a read that finds nothing', usersSpec(), { isBlind: true }],
    ['a create that finds by name', usersSpec({}, 200), { finds: true }],
    [
      'an id of another in the create',
      usersSpec({}, 201, object({ name: string, userId: { ...integer, maximum: 9, example: 1 } })),
      {},
    ],
    [
      'ids in a command',
      usersSpec({ '/users/bulk-delete': command(object({ ids: { type: 'array', items: integer, example: [1] } })) }),
      {},
    ],
    [
      'an id in a merge',
      usersSpec({
        '/users/{id}/merge': {
          ...command(object({ sourceId: { ...integer, example: 1 } })),
          parameters: byId.parameters,
        },
      }),
      {},
    ],
  ])('%s harms none', async (_, spec, { isBlind = false, finds = false }) => {
    const users = new Map([[1, { id: 1, name: 'Ada' }]]);
    let lastId = 1;
    const { url } = await provider(({ method, url, body }) => {
      const [id, sent] = [Number.parseInt(/\d+/.exec(url)?.[0], 10), parsed(body)];
      if (/merge|bulk/.test(url))
        return [
          [sent?.sourceId, ...(Array.isArray(sent?.ids) ? sent.ids : [])].map((next) => users.delete(next)) && 200,
        ];
      if (method === 'GET') return [users.has(id) && !isBlind && url.startsWith('/users/') ? 200 : 404];
      if (method === 'DELETE') return [users.delete(id) ? 200 : 404];
      if (typeof sent?.name !== 'string') return [400];
      const known = finds && [...users.values()].find(({ name }) => name === sent.name);
      return [finds ? 200 : 201, known || users.set(++lastId, { id: lastId, name: sent.name }).get(lastId)];
    });
    expect((await explore(spec, url, LENIENT)).explored.cases).toBeGreaterThan(10);
    expect([...users.values()]).toEqual([{ id: 1, name: 'Ada' }]);
  });

  test('a key with few values is one that no record has', async () => {
    const code = { ...string, enum: ['DE', 'FR', 'IT', 'ES'], example: 'DE' };
    const country = object({ code, name: string });
    const byCode = { parameters: [inPath('code', code)], responses: { 200: empty, 404: empty } };
    const spec = openapi({
      '/countries': { post: { ...taking(country), responses: { 201: json(country) } } },
      '/countries/{code}': { get: byCode, delete: byCode },
    });
    const countries = new Map([['DE', 'Germany']]);
    const { url } = await provider(({ method, url, body }) => {
      const [key, sent] = [url.split('/')[2], parsed(body)];
      if (method === 'POST')
        return code.enum.includes(sent?.code) ? [201, countries.set(sent.code, sent.name) && sent] : [400];
      return [(method === 'GET' ? countries.has(key) : countries.delete(key)) ? 200 : 404];
    });
    expect((await explore(spec, url, LENIENT)).explored.cases).toBeGreaterThan(10);
    expect([...countries]).toEqual([['DE', 'Germany']]);
  });

  test('an interrupted run removes what it created', async () => {
    const { url, records, before, seen } = await notes();
    const run = launch(process.execPath, [
      CLI,
      'verify',
      join(folder({ 'a.json': notesSpec() }), 'a.json'),
      url,
      '--explore',
      '--rate-limit',
      '50',
    ]);
    await expect.poll(() => seen.length, { timeout: 20_000 }).toBeGreaterThan(10);
    run.child.kill('SIGINT');
    expect(await run.ended).toMatchObject({ code: 2, output: expect.stringContaining('it was interrupted') });
    expect(records).toEqual(before);
  });
});

test.each([
  [
    '/key',
    { type: 'object', additionalProperties: { ...integer, maximum: 5 } },
    (body) => Object.values(body).includes(6),
  ],
  ['/x-', { type: 'object', patternProperties: { '^x-$': { ...integer, maximum: 5 } } }, (body) => body['x-'] === 6],
  ['', { type: 'object', propertyNames: { pattern: '^[a-z]+$' } }, (body) => 'Not a key!' in body],
  ['/a', object({ a: { ...string, not: { enum: ['root'] } } }), (body) => body.a === 'root'],
  [
    '/a',
    object({ a: { type: 'array', items: integer, contains: { const: 7 } } }),
    (body) => !body.a.includes(7) && body.a.every(Number.isInteger),
  ],
  [
    '/a',
    object({ a: { type: 'array', prefixItems: [integer], minItems: 1, items: false } }),
    (body) => body.a.length === 2 && body.a.every(Number.isInteger),
  ],
  ['/a', object({ a: { ...string, pattern: '^[A-Z]{3}$' } }), (body) => /^.[A-Z]{3}$/.test(body.a)],
])('a constraint at "%s" of %j is tested', async (pointer, schema, lets) => {
  const spec = { ...posting(schema), openapi: '3.1.0' };
  const letsThrough = (body) => {
    try {
      return lets(body) ? [204] : undefined;
    } catch {
      return undefined;
    }
  };
  expect(linesOf(await explore(spec, (await strict(spec)).url))).toEqual([]);
  expect(linesOf(await explore(spec, (await strict(spec, letsThrough)).url)).join()).toMatch(
    new RegExp(`^accepts-invalid ${pointer === '/key' ? '/\\w+' : pointer}`),
  );
});

test('a PATCH in plain JSON may replace a nested object, and a wrong 409 is noticed', async () => {
  const shown = object(
    { id: { ...integer, readOnly: true }, name: string, address: object({ zip: string, city: string }, []) },
    ['id'],
  );
  const responses = { 200: json(shown), 400: empty, 404: empty };
  const spec = openapi({
    '/users': {
      post: {
        ...taking({ ...shown, required: ['name'] }),
        responses: { 201: json(shown), 400: empty, 409: json(object({ message: string })) },
      },
    },
    '/users/{id}': {
      parameters: [inPath('id')],
      get: { responses },
      patch: { ...taking(shown), responses },
      delete: { responses },
    },
  });
  const users = new Map();
  let lastId = 0;
  const { url } = await provider(({ method, url, body }) => {
    const [id, sent] = [method === 'POST' ? ++lastId : Number(url.split('/')[2]), parsed(body)];
    if (method === 'POST' && [...users.values()].some(({ name }) => name === sent?.name))
      return [409, { error: 'taken' }];
    if (method !== 'POST' && !users.has(id)) return [404];
    const user = users.set(id, { ...users.get(id), ...sent, id }).get(id);
    return [method === 'POST' ? 201 : 200, method === 'DELETE' && users.delete(id) ? { id } : user];
  });
  const result = await explore(spec, url, { check: { 'accepts-invalid': 'off', 'coerces-types': 'off' } });
  expect(linesOf(result)).toEqual(['wrong-response /message']);
});

test('one error handler that is wrong everywhere is printed once', async () => {
  const tamper = (response) => response.status === 401 && Object.assign(response, { body: { error: 'no' } });
  const { output } = await troth([
    'verify',
    SHOP,
    await listening(createProvider({ tamper })),
    '--explore',
    '--auth',
    'token=any',
  ]);
  expect(output.match(/^FAIL/gm)).toHaveLength(1);
  expect(output).toMatch(/the same in: GET \/orders, .* and DELETE/);
});
