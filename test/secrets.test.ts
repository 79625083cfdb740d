// A secret is planted in each place of a message, and every output is searched for it.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mock, verify } from '../src/index.js';
import {
  folder,
  inPath,
  integer,
  json,
  object,
  openapi,
  provider,
  proxied,
  send,
  string,
  troth,
  trothMock,
  trothProxy,
} from './helpers/index.js';

const NAMES = [
  'password',
  'access_token',
  'refreshToken',
  'client_secret',
  'api_key',
  'newPassword',
  'csrfToken',
  'marked',
  'ownWord',
];
const ending = (type) => ({ 'content-type': type });
const part = (name, secret) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${secret}\r\n--b--\r\n`;

/** Each gives the headers and the body of a message. */
const IN_MESSAGES = {
  json: (name, secret) => [ending('application/json'), JSON.stringify({ count: 'x', [name]: secret })],
  nested: (name, secret) => [ending('application/json'), JSON.stringify({ a: [{ [name]: secret }] })],
  list: (name, secret) => [ending('application/json'), JSON.stringify({ [name]: [secret] })],
  'in place of a number': (name, secret) => [ending('application/json'), JSON.stringify({ count: { [name]: secret } })],
  'in a URL in a field': (name, secret) => [
    ending('application/json'),
    JSON.stringify({ count: `https://a.test/?${name}=${secret}` }),
  ],
  'in JSON in a field': (name, secret) => [
    ending('application/json'),
    JSON.stringify({ count: JSON.stringify({ [name]: secret }) }),
  ],
  repeated: (name, secret) => [ending('application/json'), JSON.stringify({ [name]: secret, echo: `was ${secret}` })],
  'broken JSON': (name, secret) => [ending('application/json'), `{"${name}":"${secret}",}`],
  'cut JSON': (name, secret) => [ending('application/json'), `{"${name}": "${secret}`],
  'JSON as text': (name, secret) => [ending('text/plain'), JSON.stringify({ [name]: secret })],
  'JSON as a form': (name, secret) => [ending('application/x-www-form-urlencoded'), JSON.stringify({ [name]: secret })],
  'JSON with no type': (name, secret) => [{}, JSON.stringify({ [name]: secret })],
  form: (name, secret) => [ending('application/x-www-form-urlencoded'), `a=1&${name}=${secret}`],
  'a form with brackets': (name, secret) => [
    ending('application/x-www-form-urlencoded'),
    `user%5B${name}%5D=${secret}`,
  ],
  'a form as JSON': (name, secret) => [ending('application/json'), `${name}=${secret}`],
  multipart: (name, secret) => [ending('multipart/form-data; boundary=b'), part(name, secret)],
  xml: (name, secret) => [ending('application/xml'), `<a><${name}>${secret}</${name}></a>`],
  'an attribute': (name, secret) => [ending('application/xml'), `<a ${name}="${secret}"/>`],
  yaml: (name, secret) => [ending('application/yaml'), `a: 1\n${name}: ${secret}\n`],
  'a block of YAML': (name, secret) => [ending('text/plain'), `${name}: |\n  ${secret}\n`],
  'a stream': (name, secret) => [ending('application/x-ndjson'), `{}\n${JSON.stringify({ [name]: ['a', secret] })}\n`],
  'a link': (name, secret) => [
    {
      location: `/next?${name}=${secret}`,
      referer: `/next#${name}=${secret}`,
      link: `</a?${name}=${secret}>; rel=next`,
    },
    '',
  ],
  'a header': (_, secret) => [
    { 'x-api-key': secret, authorization: `Bearer ${secret}`, cookie: `a=${secret}`, 'set-cookie': `a=${secret}` },
    '',
  ],
};
const PLACES = Object.keys(IN_MESSAGES);

const fields = {
  count: integer,
  marked: { type: 'string', format: 'password' },
  password: { type: 'string', maxLength: 2 },
  access_token: integer,
};
const body = json(object(fields, ['count']));
const at = {
  parameters: [inPath('n'), { name: 'api_key', in: 'query', schema: integer }],
  post: {
    requestBody: {
      content: { ...body.content, 'application/x-www-form-urlencoded': body.content['application/json'] },
    },
    responses: { 200: body },
  },
};
const SPEC = openapi({
  '/at/{n}': at,
  '/reset/{token}': { get: { parameters: [inPath('token')], responses: { 200: body } } },
});

/** Every place with a few names, each time with a secret of its own. */
function plantings(seed) {
  const arbitrary = fc.record({ name: fc.constantFrom(...NAMES), tail: fc.stringMatching(/^[A-Za-z0-9_-]{8,40}$/) });
  return fc.sample(arbitrary, { seed, numRuns: PLACES.length * 3 }).map(({ name, tail }, index) => {
    const place = PLACES[index % PLACES.length];
    const secret = `LEAK${index}x${tail}`;
    const [headers, body] = IN_MESSAGES[place](name, secret);
    return { label: `${name} in ${place}`, name, secret, headers, body };
  });
}

const filesIn = (cwd) =>
  Object.fromEntries(
    readdirSync(cwd)
      .filter((name) => name !== 'a.json')
      .map((name) => [name, readFileSync(join(cwd, name), 'utf8')]),
  );
const leaksIn = (outputs, planted) =>
  Object.entries(outputs).flatMap(([output, text]) =>
    planted.flatMap(({ label }, index) => (text.includes(`LEAK${index}x`) ? `${output}: ${label}` : [])),
  );
const answering = (planted) =>
  provider(({ url }) => {
    const { headers, body } = planted[/\d+/.exec(url)?.[0]] ?? planted[0];
    return [200, body, headers];
  });

async function sendAll(call, planted) {
  for (const [index, { name, secret, headers, body }] of planted.entries()) {
    for (const path of [`/at/${index}`, `/elsewhere/${index}`]) await call(path, { method: 'POST', headers, body });
    await call(`/at/${index}?${name}=${secret}`, { method: 'POST' });
    await call(`/reset/${secret}`);
  }
}

async function inspected(call) {
  const { text } = await call('/__troth/exchanges');
  const details = await Promise.all(
    [...text.matchAll(/"id":(\d+)/g)].map(([, id]) => call(`/__troth/exchanges/${id}`)),
  );
  expect(details.length).toBeGreaterThan(100);
  const [har, drifts] = await Promise.all(['har', 'drifts'].map((name) => call(`/__troth/${name}`)));
  return {
    exchanges: text,
    details: details.map((detail) => detail.text).join(),
    'inspector har': har.text,
    drifts: drifts.text,
  };
}

describe.each([1, 2])('no output shows a planted secret, with the seed %d', (seed) => {
  const planted = plantings(seed);
  const reporters = (...names) => names.flatMap((name) => ['-r', name]);

  test('of the proxy', async () => {
    const cwd = folder({ 'a.json': SPEC });
    const flags = [
      '--mask',
      'own_word',
      '-v',
      'debug',
      '--har',
      'c.har',
      ...reporters('json', 'junit', 'markdown', 'html', 'overlay'),
    ];
    const proxy = await trothProxy(['a.json', (await answering(planted)).url, ...flags], { cwd });
    await sendAll(proxy.call, planted);
    const shown = await inspected(proxy.call);
    proxy.child.kill();
    const outputs = { ...shown, log: (await proxy.ended).output, ...filesIn(cwd) };
    expect([Object.keys(outputs).length, leaksIn(outputs, planted)]).toEqual([11, []]);
  });

  test('of the mock', async () => {
    const server = await trothMock(['a.json', '-p', '0', '--mask', 'ownWord'], { cwd: folder({ 'a.json': SPEC }) });
    await sendAll(server.call, planted);
    expect(leaksIn({ ...(await inspected(server.call)), log: server.output }, planted)).toEqual([]);
  });

  test('of verify', async () => {
    const paths = Object.fromEntries(planted.map((_, index) => [`/p${index}`, { get: { responses: { 200: body } } }]));
    const cwd = folder({ 'a.json': openapi(paths) });
    const flags = [
      '--mask',
      'ownWord',
      '--details',
      ...reporters('json', 'junit', 'markdown', 'html', 'overlay', 'github'),
    ];
    const { code, output } = await troth(['verify', 'a.json', (await answering(planted)).url, ...flags], { cwd });
    expect([code, leaksIn({ output, ...filesIn(cwd) }, planted)]).toEqual([1, []]);
  });
});

describe('the rule', () => {
  const shownOf = async (fields, options) => {
    const { url } = await provider(() => [200, fields]);
    const { transactions } = await verify(openapi({ '/a': { get: { responses: { 200: json({}) } } } }), url, options);
    return JSON.parse(transactions[0].response.body);
  };

  test('leaves what opens nothing', async () => {
    const fields = {
      next_page_token: 'a',
      pageToken: 'b',
      sort_key: 'c',
      key: 'd',
      token_type: 'e',
      max_tokens: 5,
      has_password: true,
      account_sid: 'f',
      author: 'g',
    };
    expect(await shownOf(fields)).toEqual(fields);
  });

  test('knows a secret by its form, and by the label beside it', async () => {
    const fields = {
      page_access_token: 'a',
      access: 'eyJhbGciOiJIUzI1NiJ9.eyJzdWIiOiIxIn0.c2ln',
      dsn: 'postgres://app:pw@db/x',
      env: { name: 'DB_PASSWORD', value: 'v' },
      otp: 123456,
    };
    expect(await shownOf(fields)).toEqual({
      page_access_token: '***',
      access: '***',
      dsn: 'postgres://app:***@db/x',
      env: { name: 'DB_PASSWORD', value: '***' },
      otp: '***',
    });
  });

  test('takes names from the user, and exemptions', async () => {
    expect(await shownOf({ iban: 'a', token: 'b' }, { mask: 'IBAN', unmask: ['token'] })).toEqual({
      iban: '***',
      token: 'b',
    });
  });

  test('is the one for pacts', async () => {
    const api = await mock(
      openapi({ '/a': { post: { requestBody: json({}), responses: { 204: { description: 'd' } } } } }),
      { consumer: 'c', provider: 'p', mask: ['iban'] },
    );
    api.on('POST /a').reply(204);
    await send(api.url, '/a', {
      body: { iban: 'LEAK-1', password: 'LEAK-2', url: 'https://a.test/?token=LEAK-3', pageToken: 'kept' },
    });
    const pact = readFileSync(await api.writePact(folder()), 'utf8');
    await api.close();
    expect([pact.includes('LEAK'), pact.includes('kept')]).toEqual([false, true]);
  });

  test('gives a capture that holds to the spec as its traffic did', async () => {
    const schema = object({
      password: { type: 'string', minLength: 8 },
      otp: integer,
      url: { type: 'string', pattern: 'token=\\w+$' },
      note: string,
    });
    const cwd = folder({ 'a.json': openapi({ '/a': { get: { responses: { 200: json(schema) } } } }) });
    const { url } = await provider(() => [200, { password: 'password', otp: 1, url: '/a?token=abc', note: 'n' }]);
    const call = await proxied(join(cwd, 'a.json'), url, { har: join(cwd, 'c.har') });
    await call('/a');
    await call.close();
    expect((await troth(['check', 'a.json', 'c.har'], { cwd })).output).toContain(
      '0 errors and 0 warnings in 1 exchange',
    );
  });
});

test('no text of a spec or of traffic is a command of a CI log', async () => {
  const text = '##[error]a ##vso[task.complete] ##teamcity[b]';
  const { url } = await provider(() => [500, `${text}\n::error::c`]);
  const spec = openapi({
    '/a': {
      post: { operationId: text, requestBody: json(string, { example: text }), responses: { 200: json(string) } },
    },
  });
  const { output } = await troth(['verify', 'a.json', url, '--details'], { cwd: folder({ 'a.json': spec }) });
  expect([output.includes('task.complete'), output.match(/##(vso|teamcity)?\[|^\s*::/gm)]).toEqual([true, null]);
});
