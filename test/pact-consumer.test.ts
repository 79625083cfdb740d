import { mkdirSync, readdirSync, readFileSync, utimesSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import {
  integer as anInteger,
  date,
  datetime,
  decimal,
  eachKeyLike,
  eachLike,
  fromProviderState,
  includes,
  like,
  mock,
  regex,
  uuid,
  verify,
} from '../src/index.js';
import {
  empty,
  folder,
  getting,
  json,
  launch,
  mocked,
  object,
  openapi,
  SHOP,
  string,
  troth,
  trothMock,
} from './helpers/index.js';

const TOKEN = { 'X-Token': 's3cret-token' };
const NEW_ORDER = { customer: { name: 'Ada', email: 'ada@example.com' }, lines: [{ productId: 11, quantity: 2 }] };
const read = (path) => JSON.parse(readFileSync(path, 'utf8'));
const posting = (body) => ({
  method: 'POST',
  headers: { ...TOKEN, 'content-type': 'application/json' },
  body: JSON.stringify(body),
});
const matchersOf = (rules) =>
  Object.fromEntries(
    Object.entries(rules).map(([path, { matchers }]) => [path, matchers.map(({ match }) => match).join()]),
  );

async function recording(spec = SHOP, options = {}) {
  const api = await mock(spec, { consumer: 'web', provider: 'shop', ...options });
  onTestFinished(api.close);
  return Object.assign(api, { pact: async (written) => read(await api.writePact(folder(), written)) });
}

describe('recording', () => {
  test('a pact holds what was set up and really made, and only the stated fields', async () => {
    const api = await recording();
    api
      .on('GET /orders/{orderId}')
      .given('order 1 exists')
      .given('it is paid', { by: 'card' })
      .reply(200, like({ id: 1, total: 9.5 }));
    api.on('deleteOrder').reply(204);
    api.on('listOrders').reply(418, 'tea', { unchecked: true });
    expect(await (await api.fetch('/orders/1', { headers: TOKEN })).json()).toMatchObject({
      total: 9.5,
      status: expect.any(String),
    });
    await api.fetch('/products');
    await api.fetch('/orders', { headers: TOKEN });
    api.reset();
    expect(await api.pact()).toEqual({
      consumer: { name: 'web' },
      provider: { name: 'shop' },
      metadata: { pactSpecification: { version: '3.0.0' } },
      interactions: [
        {
          description: 'GET /orders/1 → 200',
          providerStates: [{ name: 'order 1 exists' }, { name: 'it is paid', params: { by: 'card' } }],
          request: { method: 'GET', path: '/orders/1' },
          response: {
            status: 200,
            headers: { 'Content-Type': 'application/json' },
            body: { id: 1, total: 9.5 },
            matchingRules: { body: { $: { combine: 'AND', matchers: [{ match: 'type' }] } } },
          },
        },
      ],
    });
  });

  test('each matcher gets its path, whatever characters a key has', async () => {
    const api = await recording(getting(json({ type: 'object' })));
    const body = {
      'a/b': anInteger(1),
      'a.b': decimal(),
      'a b': includes('x'),
      '*': uuid(),
      list: eachLike({ day: date(), at: datetime() }, 2),
      map: eachKeyLike('k', { code: regex(/[A-Z]+/, 'AB') }),
      pair: [1, like('x')],
    };
    api.on('GET /x').reply(200, body);
    expect((await (await api.fetch('/x')).json()).list).toEqual(
      Array(2).fill({ day: '2025-01-15', at: '2025-01-15T09:30:00.000Z' }),
    );
    expect(matchersOf((await api.pact()).interactions[0].response.matchingRules.body)).toEqual({
      "$['a/b']": 'integer',
      "$['a.b']": 'decimal',
      "$['a b']": 'include',
      "$['*']": 'regex',
      '$.list': 'type',
      '$.list[*].day': 'date',
      '$.list[*].at': 'regex',
      '$.map': 'values',
      '$.map.*': 'type',
      '$.map.*.code': 'regex',
      '$.pair[1]': 'type',
    });
  });

  test('a matcher in a match lets other values through, and its example stands in the pact', async () => {
    const api = await recording();
    api
      .on('createOrder', { body: { customer: { name: like('Someone') }, note: regex(/\d+/, '1') } })
      .reply(201, { id: like(1) });
    api.on('getOrder', { params: { orderId: fromProviderState('id', 7) } }).reply(200);
    api.on('listOrders', { query: { limit: anInteger(5) } }).reply(200, []);
    await api.fetch('/orders', posting({ ...NEW_ORDER, note: 'no digits' }));
    await api.fetch('/orders', posting({ ...NEW_ORDER, note: String(Date.now()) }));
    await api.fetch('/orders/33', { headers: TOKEN });
    await api.fetch('/orders?status=paid&limit=9', { headers: TOKEN });
    const [one, list, create] = (await api.pact()).interactions.map(({ request }) => request);
    expect(create.body).toEqual({ ...NEW_ORDER, customer: { name: 'Someone', email: 'ada@example.com' }, note: '1' });
    expect(matchersOf(create.matchingRules.body)).toEqual({ '$.customer.name': 'type', '$.note': 'regex' });
    expect([one.path, one.generators.path.expression]).toEqual(['/orders/7', ['/orders/$', '{id}'].join('')]);
    expect([list.query, matchersOf(list.matchingRules.query)]).toEqual([
      { limit: ['5'], status: ['paid'] },
      { limit: 'integer' },
    ]);
  });

  test('no credential is written', async () => {
    const api = await recording();
    api.on('logIn').reply(200, { token: 's3cret-answer' }, { headers: {} });
    api.on('createOrder').reply(({ headers }) => ({ body: { note: headers['x-token'] } }));
    await api.fetch('/sessions', {
      ...posting({ email: 'a@b.c', password: 's3cret-password' }),
      headers: { 'content-type': 'application/json', cookie: 'a=s3cret' },
    });
    await api.fetch('/orders', posting({ ...NEW_ORDER, voucher: 's3cret-voucher' }));
    const pact = await api.pact();
    expect([pact.interactions.length, JSON.stringify(pact).includes('s3cret')]).toEqual([2, false]);
  });

  test('a credential is known by its name too, in a form and in a state, and what is none stays', async () => {
    const parameters = [
      { name: 'X-Partition-Key', in: 'header', required: true, schema: string },
      { name: 'lang', in: 'cookie', required: true, schema: string },
    ];
    const content = {
      'application/x-www-form-urlencoded': {
        schema: object({ user: string, client_secret: { ...string, minLength: 20 } }),
      },
    };
    const api = await recording(
      openapi({
        '/x': {
          post: {
            parameters,
            requestBody: { content },
            responses: { 200: json(object({ access_token: string, next_token: string })) },
          },
        },
      }),
    );
    const secret = 's3cret-that-is-long-enough';
    api.on('POST /x').given('a client', { secret }).reply(200, { access_token: 's3cret', next_token: 'page2' });
    await api.fetch('/x', {
      method: 'POST',
      headers: { 'x-partition-key': 'eu', cookie: 'lang=en; session=s3cret' },
      body: new URLSearchParams({ user: 'ada', client_secret: secret }),
    });
    const [{ request, response, providerStates }] = (await api.pact()).interactions;
    expect(JSON.stringify([request, response, providerStates])).not.toContain('s3cret');
    expect([request.headers['X-Partition-Key'], request.headers.Cookie, response.body.next_token]).toEqual([
      'eu',
      'lang=en',
      'page2',
    ]);
    expect(new URLSearchParams(request.body).get('client_secret')).toBe(providerStates[0].params.secret);
  });

  test('a part of an XML reply with a matcher lets a provider send the rest', async () => {
    const schema = { ...object({ a: string, b: string }), xml: { name: 'r' } };
    const api = await recording(getting({ description: 'd', content: { 'application/xml': { schema } } }));
    api.on('GET /x').reply(200, { b: like('x') });
    await api.fetch('/x');
    const passes = async (xml) =>
      (await verify(await api.pact(), () => new Response(xml, { headers: { 'content-type': 'application/xml' } }))).ok;
    expect([await passes('<r><a>1</a><b>2</b></r>'), await passes('<r><a>1</a></r>')]).toEqual([true, false]);
  });

  test('what the spec does not promise cannot be expected', async () => {
    const api = await recording(SHOP, { rejectInvalid: false });
    expect(() => api.on('getOrder').reply(200, { discount: like(5) })).toThrow(/\/discount.*not in the spec/);
    expect(() => api.on('getOrder').reply(200, { total: like('9') })).toThrow(/\/total.*expected number/);
    expect(() => api.on('getOrder').reply(200, { note: regex(/\d+/, 'x') })).toThrow(
      /example at \/note does not fit its matcher/,
    );
    api.on('listOrders').reply(200, []);
    await api.fetch('/orders?limit=0', { headers: TOKEN });
    await expect(api.pact()).rejects.toThrow(/No pact was written.*\n.*limit/);
  });

  test('versions 2 and 4 are written on request', async () => {
    const api = await recording();
    api
      .on('listOrders')
      .given('orders exist')
      .reply(200, eachLike({ id: anInteger(1) }));
    await api.fetch('/orders?limit=2', { headers: TOKEN });
    const [[v2], [v4]] = [(await api.pact({ version: 2 })).interactions, (await api.pact({ version: 4 })).interactions];
    expect([v2.providerState, v2.request.query, v2.response.matchingRules]).toEqual([
      'orders exist',
      'limit=2',
      { '$.body': { match: 'type', min: 1 }, '$.body[*].id': { match: 'regex', regex: '-?\\d+' } },
    ]);
    expect([v4.type, v4.response.body]).toEqual([
      'Synchronous/HTTP',
      { content: [{ id: 1 }], contentType: 'application/json', encoded: false },
    ]);
    api.on('getOrder').given('an order', { id: 1 }).reply(200);
    await api.fetch('/orders/1', { headers: TOKEN });
    await expect(api.pact({ version: 2 })).rejects.toThrow(/Version 2 .* cannot hold/);
  });

  test('slips are refused with the next step', async () => {
    await expect(mock(SHOP, { consumer: 'web' })).rejects.toThrow(/two names/);
    const plain = await mock(SHOP);
    onTestFinished(plain.close);
    await expect(plain.writePact(folder())).rejects.toThrow(/records no pact/);
    const api = await recording();
    await expect(api.writePact(folder({ 'web-shop.json': 'mine' }))).rejects.toThrow(
      /is not a pact between web and shop/,
    );
    await expect(api.pact({ version: 5 })).rejects.toThrow(/2, 3 or 4/);
  });

  test('a name cannot leave the folder, and the lock of a dead process is broken', async () => {
    const [api, cwd] = [await recording(SHOP, { consumer: '../web' }), folder()];
    mkdirSync(join(cwd, '_._web-shop.json.lock'));
    utimesSync(join(cwd, '_._web-shop.json.lock'), 1, 1);
    await api.writePact(cwd);
    expect(readdirSync(cwd)).toEqual(['_._web-shop.json']);
  });

  test('parallel workers lose nothing, and give the same bytes in any order', async () => {
    const script = `
      const { mock } = require(${JSON.stringify(resolve('dist/index.js'))});
      (async () => {
        const api = await mock(${JSON.stringify(SHOP)}, { consumer: 'web', provider: 'shop' });
        for (const total of [1, 2, 3, 4, 5]) {
          api.on('getOrder').reply(200, { total: total + process.argv[1] * 10 });
          await api.fetch('/orders/1', { headers: { 'x-token': 't' } });
          await api.writePact('.');
        }
        await api.close();
      })();`;
    const run = async (workers) => {
      const cwd = folder();
      await Promise.all(workers.map((worker) => launch(process.execPath, ['-e', script, worker], { cwd }).ended));
      return readFileSync(join(cwd, 'web-shop.json'), 'utf8');
    };
    const first = await run(['1', '2', '3', '4']);
    expect(new Set(JSON.parse(first).interactions.map(({ description }) => description)).size).toBe(20);
    expect(await run(['4', '3', '2', '1'])).toBe(first);
  });
});

const interaction = (request, response, rest = {}) => ({
  description: 'd',
  request: { method: 'GET', ...request },
  response: { status: 200, ...response },
  ...rest,
});
const pactOf = (...interactions) => ({
  consumer: { name: 'web' },
  provider: { name: 'shop' },
  interactions,
  metadata: { pactSpecification: { version: '3.0.0' } },
});

describe('a pact as a stub', () => {
  const PACT = pactOf(
    interaction({ path: '/orders/1' }, { status: 404 }, { providerStates: [{ name: 'no orders' }] }),
    interaction(
      { path: '/orders/1', matchingRules: { path: { matchers: [{ match: 'regex', regex: '/orders/\\d+' }] } } },
      {
        body: { id: 1, self: 'http://old/orders/1' },
        generators: {
          body: { '$.self': { type: 'MockServerURL', regex: '.*(/orders/1)$', example: 'http://old/orders/1' } },
        },
      },
    ),
    interaction(
      {
        method: 'POST',
        path: '/orders',
        body: { size: 1 },
        matchingRules: { body: { '$.size': { matchers: [{ match: 'integer' }] } } },
      },
      { status: 201 },
      { description: 'an order' },
    ),
  );

  test('the command serves what matches, and says what is nearest to what does not', async () => {
    const { call, url } = await trothMock([join(folder({ 'p.json': PACT }), 'p.json'), '-p', '0']);
    expect((await call('/orders/77')).json).toEqual({ id: 1, self: `${url}/orders/1` });
    expect([
      (await call('/orders/1')).status,
      (await call('/orders/1', { headers: { 'troth-state': 'no orders' } })).text,
    ]).toEqual([200, '']);
    expect((await call('/orders', { body: { size: 5 } })).status).toBe(201);
    const refused = await call('/orders', { body: { size: 5, gift: true } });
    expect([refused.status, refused.json.detail]).toEqual([
      404,
      'The nearest is "an order": body /gift: sent, but the pact does not have it',
    ]);
    expect((await call('/__troth/')).status).toBe(200);
  });

  test('what needs a spec is refused', async () => {
    await expect(mocked(PACT, { stateful: true })).rejects.toThrow(/"stateful" needs a spec/);
    await expect(mocked({ ...PACT, interactions: [{}] })).rejects.toThrow(/needs a request and a response/);
    expect((await troth(['proxy', join(folder({ 'p.json': PACT }), 'p.json'), 'http://127.0.0.1:9'])).output).toMatch(
      /is a pact, and a spec is needed/,
    );
  });
});

describe('troth check with pacts', () => {
  const check = (spec, ...interactions) =>
    troth(['check', spec, join(folder({ 'p.json': pactOf(...interactions) }), 'p.json')]);
  const order = (body, matchingRules) => interaction({ path: '/orders/1' }, { body, matchingRules });
  const byType = { body: { $: { matchers: [{ match: 'type' }] } } };

  test('a part of a body, an example of the right type and an expected refusal all pass', async () => {
    const refusal = interaction(
      { path: '/orders', query: { limit: ['0'] } },
      { status: 400, body: { code: 'invalid' } },
    );
    expect(
      await check(SHOP, order({ lines: [{ quantity: 1 }] }), order({ status: 'any text', lines: [] }, byType), refusal),
    ).toMatchObject({ code: 0, output: expect.stringContaining('3 passing, 0 failing') });
  });

  test.each([
    [order({ totl: 1 }), /\/totl +expected, but not in the spec. Did you mean "total"/],
    [order({ total: '1' }, byType), /\/total +expected number/],
    [order({ status: 'lost' }), /\/status +expected .*"placed"/],
    [order({ voucher: 'x' }), /write-only/],
    [interaction({ path: '/orders/1' }, { status: 418 }), /418 is not documented/],
    [interaction({ path: '/orders/1' }, { headers: { 'X-Mood': 'fine' } }), /X-Mood +expected, but not in the spec/],
    [interaction({ method: 'DELETE', path: '/orders/1' }, { status: 204, headers: { 'X-Mood': 'fine' } }), /X-Mood/],
    [interaction({ path: '/orders/x' }, {}), /path orderId +expected integer/],
    [interaction({ path: '/baskets' }, {}), /no such path/],
    [interaction({ method: 'POST', path: '/orders', body: { lines: [] } }, { status: 201 }), /\/customer +required/],
  ])('%j fails', async (wrong, message) => {
    expect(await check(SHOP, wrong)).toMatchObject({ code: 1, output: expect.stringMatching(message) });
  });

  test('a body that the spec does not document fails, and a part of one branch passes', async () => {
    const pet = { oneOf: [object({ bark: string, name: string }), object({ purr: string, name: string })] };
    const spec = join(
      folder({
        's.json': openapi({
          '/a': { get: { responses: { 200: empty } } },
          '/b': { get: { responses: { 200: json(pet) } } },
        }),
      }),
      's.json',
    );
    expect((await check(spec, interaction({ path: '/a' }, { body: { a: 1 } }))).output).toMatch(/documents no body/);
    expect((await check(spec, interaction({ path: '/b' }, { body: { purr: 'yes' } }))).code).toBe(0);
  });
});
