import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { verify } from '../src/index.js';
import { empty, folder, inPath, json, object, openapi, provider, string, troth } from './helpers/index.js';
import { answering, crudPaths, crudRoutes, service, taking } from './helpers/service.js';

const PASSWORD = 'p@ss:w0rd &more';
const LOGIN = `ada:${PASSWORD}`;
const PAIR = object({ username: string, password: string });
const BEARER = { type: 'http', scheme: 'bearer' };
const isAda = ({ username, password } = {}) => username === 'ada' && password === PASSWORD;
const formOf = ({ body }) => Object.fromEntries(new URLSearchParams(body));
const open = (operation) => ({ post: { ...operation, security: [] } });
const securedBy = (scheme) => ({ components: { securitySchemes: { main: scheme } }, security: [{ main: [] }] });

/** Things behind `admits`, beside the given routes. Each token is good for `uses` requests. */
async function shop({ routes, admits, uses = Infinity, refusal = [401] }) {
  const tokens = new Map();
  const things = [{ id: 1, name: 'old' }];
  const issue = () => {
    const token = `token-${tokens.size}-of-this-test`;
    tokens.set(token, uses);
    return token;
  };
  const isLive = (token) => tokens.has(token) && tokens.set(token, tokens.get(token) - 1).get(token) >= 0;
  const guarded = Object.entries(crudRoutes('/things', things)).map(([route, answer]) => [
    route,
    (request) => (admits(request, isLive, route) ? answer(request) : refusal),
  ]);
  return { ...(await service({ ...routes?.(issue), ...Object.fromEntries(guarded) })), tokens, things, issue };
}

const withWord = (word) => (request, isLive) =>
  isLive(new RegExp(`^${word}(\\S+)$`).exec(request.headers.authorization)?.[1]);
const jsonLogin = (path, answer) => (issue) => ({
  [`POST ${path}`]: ({ body }) => (isAda(body) ? answer(issue()) : [401]),
});
const specWith = (paths, rest = securedBy(BEARER)) => openapi({ ...paths, ...crudPaths('/things') }, rest);
const LOGIN_PATH = { '/auth/login': open(taking(PAIR, 200, object({}, []))) };
const usual = (rest = {}) =>
  shop({ routes: jsonLogin('/auth/login', (token) => [200, { token }]), admits: withWord('Bearer '), ...rest });
const unpassed = ({ transactions }) =>
  transactions.filter(({ status }) => status !== 'pass').map(({ operation }) => operation);

describe('a login operation', () => {
  const apiKey = (name, rest = {}) => ({ type: 'apiKey', in: 'header', name, ...rest });
  test.each([
    ['a bearer scheme', BEARER, withWord('Bearer '), (token) => [200, { access_token: token }]],
    [
      'a prefix in a description',
      apiKey('Authorization', { description: 'with required prefix "Key"' }),
      withWord('Key '),
      (key) => [200, { key }],
    ],
    [
      'a prefix that nothing states',
      apiKey('Authorization'),
      withWord('Token '),
      (token) => [200, { user: { token } }],
    ],
    ['no prefix', apiKey('Authorization'), withWord(''), (jwt) => [200, { jwt, refresh_token: 'not-this-one' }]],
    [
      'a header of its own',
      apiKey('X-Session'),
      ({ headers }, isLive) => isLive(headers['x-session']),
      (token) => [200, {}, { 'x-session': token }],
    ],
    [
      'the query',
      apiKey('t', { in: 'query' }),
      ({ query }, isLive) => isLive(query.get('t')),
      (token) => [200, { data: { accessToken: token } }],
    ],
    ['a spec with no scheme', undefined, withWord('Bearer '), (token) => [200, { token }]],
  ])('gives a token for %s', async (_, scheme, admits, answer) => {
    const { url, tokens, things } = await shop({ routes: jsonLogin('/auth/login', answer), admits });
    const result = await verify(specWith(LOGIN_PATH, scheme ? securedBy(scheme) : {}), url, { login: LOGIN });
    // One login is the run's, and the other verifies the operation.
    expect([unpassed(result), tokens.size, things]).toEqual([[], 2, [{ id: 1, name: 'old' }]]);
    expect(JSON.stringify(result)).not.toMatch(/of-this-test|w0rd/);
  });

  test('need not document its body', async () => {
    const { url } = await usual();
    expect(unpassed(await verify(specWith({ '/auth/login': open(answering(200)) }), url, { login: LOGIN }))).toEqual(
      [],
    );
  });

  test.each(['/auth/users', '/auth/register', '/signup', '/auth/password/reset'])('is not %s', async (path) => {
    const { url, seen } = await usual();
    const run = verify(specWith({ [path]: open(taking(PAIR, 201)) }), url, { login: LOGIN });
    await expect(run).rejects.toThrow(/no way to log in.*--login-url/);
    expect(seen).toEqual([]);
  });

  test('that refuses the user ends the run, and is not tried again', async () => {
    const routes = () => ({ 'POST /auth/login': ({ body }) => [401, { detail: `${body.password} is wrong` }] });
    const { url, lines } = await usual({ routes });
    const run = verify(specWith(LOGIN_PATH), url, { login: LOGIN });
    await expect(run).rejects.toMatchObject({
      code: 'login-failed',
      message: expect.stringMatching(/answered 401: .*\*\*\* is wrong/),
    });
    expect(lines()).toEqual(['POST /auth/login']);
  });

  test('comes after a hook that creates the user', async () => {
    let exists = false;
    const { url } = await usual({ routes: jsonLogin('/auth/login', (token) => (exists ? [200, { token }] : [401])) });
    const hooks = ({ beforeAll }) => beforeAll(() => (exists = true));
    expect(unpassed(await verify(specWith(LOGIN_PATH), url, { login: LOGIN, hooks, chain: true }))).toEqual([]);
  });

  test('gives its refresh token to the operation that takes it', async () => {
    const routes = (issue) => ({
      ...jsonLogin('/auth/login', (access) => [200, { access, refresh: 'the-refresh-token' }])(issue),
      'POST /auth/refresh': ({ body }) => (body.refresh === 'the-refresh-token' ? [200, { access: issue() }] : [401]),
    });
    const { url } = await usual({ routes });
    const paths = {
      ...LOGIN_PATH,
      '/auth/refresh': open(taking(object({ refresh: string }), 200, object({ access: string }))),
    };
    const result = await verify(specWith(paths), url, { login: LOGIN });
    expect(unpassed(result)).toEqual([]);
    expect(JSON.stringify(result)).not.toMatch(/the-refresh-token|of-this-test/);
  });

  test('may be spelled out', async () => {
    const { url } = await shop({
      routes: (issue) => ({
        'POST /gate': ({ body }) =>
          body.who.proof === PASSWORD && body.tenant === 'acme' ? [200, { result: [issue()] }] : [400],
      }),
      admits: ({ headers }, isLive) => isLive(headers['x-ticket']?.replace(/^v1 /, '')),
    });
    const loginFlow = {
      body: { who: { name: '{user}', proof: '{password}' }, tenant: 'acme' },
      token: '/result/0',
      send: 'X-Ticket: v1 {token}',
    };
    expect(unpassed(await verify(specWith({}, {}), url, { login: LOGIN, loginUrl: '/gate', loginFlow }))).toEqual([]);
  });

  test('gives way to Basic credentials where the spec has none', async () => {
    const { url } = await shop({ admits: ({ headers }) => headers.authorization === `Basic ${btoa(LOGIN)}` });
    expect(
      unpassed(await verify(specWith({}, securedBy({ type: 'http', scheme: 'basic' })), url, { login: LOGIN })),
    ).toEqual([]);
  });
});

describe('a session', () => {
  const cookieOf = ({ headers }, name) => new RegExp(`(?:^|; )${name}=([^;]*)`).exec(headers.cookie)?.[1];
  const COOKIE = securedBy({ type: 'apiKey', in: 'cookie', name: 'sid' });
  const withCsrf = (header, token) => (request, isLive, route) =>
    isLive(cookieOf(request, 'sid')) && (route.startsWith('GET') || request.headers[header] === token);

  test.each([
    ['csrftoken=a1b2c3d4', {}, 'x-csrftoken', 'a1b2c3d4'],
    ['XSRF-TOKEN=a1b2%3D', {}, 'x-xsrf-token', 'a1b2='],
    ['_csrf=only-the-secret', { csrfToken: 'from-the-body' }, 'x-csrf-token', 'from-the-body'],
  ])('returns the CSRF token of %s, also when it is renewed under --explore', async (cookie, body, header, token) => {
    const routes = jsonLogin('/auth/login', (sid) => [
      200,
      body,
      { 'set-cookie': [`sid=${sid}; HttpOnly; Secure`, cookie] },
    ]);
    const { url, tokens, things } = await shop({ routes, admits: withCsrf(header, token), uses: 15, refusal: [403] });
    const result = await verify(specWith(LOGIN_PATH, COOKIE), url, {
      login: LOGIN,
      explore: true,
      seed: 1,
      maxCases: 10,
    });

    expect(result.transactions.filter(({ response }) => response?.status === 403)).toEqual([]);
    expect(result.findings.map(({ code }) => code)).not.toContain('ignores-credentials');
    expect([result.coverage.operations.percent, tokens.size > 4, things]).toEqual([
      100,
      true,
      [{ id: 1, name: 'old' }],
    ]);
  });

  test('is left out with the token, when a case goes without credentials', async () => {
    const routes = jsonLogin('/auth/login', (token) => [200, { token }, { 'set-cookie': `sid=${token}` }]);
    const admits = (request, isLive) => withWord('Bearer ')(request, isLive) || isLive(cookieOf(request, 'sid'));
    const { url } = await shop({ routes, admits });
    const { findings } = await verify(specWith(LOGIN_PATH), url, { login: LOGIN, explore: true, seed: 1, maxCases: 5 });
    expect(findings.map(({ code }) => code)).not.toContain('ignores-credentials');
  });

  test('does not hide that the provider ignores credentials', async () => {
    const { url } = await usual({ admits: () => true });
    const { causes } = await verify(specWith(LOGIN_PATH), url, { login: LOGIN, explore: true, seed: 1, maxCases: 5 });
    expect(causes[0]).toMatchObject({
      fails: true,
      findings: expect.arrayContaining([expect.objectContaining({ code: 'ignores-credentials' })]),
    });
  });

  test('is not replaced by that of a sign-up', async () => {
    const routes = (issue) => ({
      ...jsonLogin('/auth/login', (sid) => [200, {}, { 'set-cookie': `sid=${sid}` }])(issue),
      'POST /signup': () => [201, undefined, { 'set-cookie': 'sid=another-user' }],
    });
    const { url, seen } = await shop({ routes, admits: (request, isLive) => isLive(cookieOf(request, 'sid')) });
    await verify(specWith({ ...LOGIN_PATH, '/signup': open(taking(PAIR, 201)) }, COOKIE), url, { login: LOGIN });
    expect([
      seen.some(({ url }) => url === '/signup'),
      seen.filter((request) => cookieOf(request, 'sid') === 'another-user'),
    ]).toEqual([true, []]);
  });

  test('starts from a page with a form', async () => {
    const page = `<form method=post><input type=hidden name=csrfmiddlewaretoken value="a&amp;b"><input name=username><input type='password' name=password></form>`;
    const { url } = await provider((request) => {
      if (request.url === '/me') return [cookieOf(request, 'sid') === 'good' ? 204 : 403];
      const form = formOf(request);
      const isGood = isAda(form) && form.csrfmiddlewaretoken === 'a&b' && cookieOf(request, 'csrftoken');
      return isGood
        ? [302, '', { location: '/', 'set-cookie': 'sid=good' }]
        : [200, page, { 'set-cookie': 'csrftoken=c' }];
    });
    const spec = openapi({ '/me': { get: answering(204) } }, COOKIE);
    expect((await verify(spec, url, { login: LOGIN, loginUrl: '/accounts/login/' })).counts).toMatchObject({ pass: 1 });
    await expect(verify(spec, url, { login: 'ada:wrong', loginUrl: '/accounts/login/' })).rejects.toThrow(
      'with the form again',
    );
  });
});

describe('a token that expires', () => {
  test.each([1, 4])('is renewed, with a concurrency of %d', async (concurrency) => {
    const { url, things } = await usual({ uses: 2 });
    const result = await verify(specWith(LOGIN_PATH), url, { login: LOGIN, concurrency });
    expect([unpassed(result), things]).toEqual([[], [{ id: 1, name: 'old' }]]);
  });

  test('is not what a refusal of one operation is taken for', async () => {
    const forbidden = Object.fromEntries(
      ['a', 'b', 'c', 'd'].map((name) => [`/admin/${name}`, { get: answering(204) }]),
    );
    const routes = (issue) => ({
      ...jsonLogin('/auth/login', (token) => [200, { token }])(issue),
      'GET /admin/*': () => [403],
    });
    const { url, tokens } = await usual({ routes });
    const { causes, errors } = await verify(specWith({ ...LOGIN_PATH, ...forbidden }), url, { login: LOGIN });
    expect(causes.filter(({ fails }) => fails)).toMatchObject([{ title: expect.stringContaining('work elsewhere') }]);
    expect([errors, tokens.size <= 3]).toEqual([[], true]);
  });

  test('fails the run if the login no longer works', async () => {
    let logins = 0;
    const { url } = await usual({
      uses: 2,
      routes: jsonLogin('/auth/login', (token) => (++logins > 1 ? [429] : [200, { token }])),
    });
    const { ok, errors } = await verify(specWith(LOGIN_PATH), url, { login: LOGIN, exclude: ['/auth/login'] });
    expect([ok, errors]).toEqual([false, [expect.stringMatching(/The login worked, and later failed: .*429/)]]);
  });
});

describe('OAuth 2', () => {
  const ME = { '/me': { get: answering(204) } };
  const oauth = (flows) =>
    openapi(ME, { ...securedBy({ type: 'oauth2', flows }), security: [{ main: ['read', 'write'] }] });
  const GRANT = [200, { access_token: 'granted-token', token_type: 'bearer' }];
  const api = (rest = () => [404]) =>
    provider((request) =>
      request.url.endsWith('/me')
        ? [request.headers.authorization === 'Bearer granted-token' ? 204 : 401]
        : rest(request),
    );

  test.each(['token', '/v1/token', 'https://api.example.com/v1/token'])(
    'a password flow at %s is on the provider',
    async (tokenUrl) => {
      const { url, seen } = await api((request) =>
        request.url === '/v1/token' && isAda(formOf(request)) ? GRANT : [400],
      );
      const spec = { ...oauth({ password: { tokenUrl } }), servers: [{ url: 'https://api.example.com/v1' }] };
      expect((await verify(spec, `${url}/v1`, { login: LOGIN })).counts.pass).toBe(1);
      expect(formOf(seen[0])).toMatchObject({ grant_type: 'password', scope: 'read write' });
    },
  );

  test.each([
    ['Basic credentials', ({ headers }) => headers.authorization === `Basic ${btoa('ada:p%40ss%3Aw0rd%20%26more')}`],
    ['the body', (request) => formOf(request).client_secret === PASSWORD],
  ])('a client gives its secret in %s', async (_, isKnown) => {
    const { url } = await api((request) =>
      formOf(request).grant_type === 'client_credentials' && isKnown(request) ? GRANT : [401],
    );
    expect(
      (await verify(oauth({ clientCredentials: { tokenUrl: '/token' } }), url, { login: LOGIN })).counts.pass,
    ).toBe(1);
  });

  test('nothing goes to another origin without --login-url, and no header of the run with it', async () => {
    const identity = await provider((request) =>
      request.url === '/realm/token' && isAda(formOf(request)) ? GRANT : [400],
    );
    const { url } = await api();
    const spec = oauth({ password: { tokenUrl: `${identity.url}/realm/token` } });
    await expect(verify(spec, url, { login: LOGIN })).rejects.toThrow(/not the provider.*--login-url/);
    expect(identity.seen).toEqual([]);

    for (const loginUrl of [identity.url, `${identity.url}/realm/token`])
      expect((await verify(spec, url, { login: LOGIN, loginUrl, header: { 'X-Gate': 'g' } })).counts.pass).toBe(1);
    expect(identity.seen.map(({ headers }) => headers['x-gate'])).toEqual([undefined, undefined]);
  });

  test('a discovery document cannot send the password to a third origin', async () => {
    const third = await provider();
    const identity = await provider(({ url }) =>
      url === '/token' ? GRANT : [200, { token_endpoint: `${third.url}/token` }],
    );
    const spec = openapi(
      ME,
      securedBy({ type: 'openIdConnect', openIdConnectUrl: 'https://id.example.com/.well-known/openid-configuration' }),
    );
    const result = await verify(spec, (await api()).url, { login: LOGIN, loginUrl: identity.url });
    expect([result.counts.pass, third.seen]).toEqual([1, []]);
  });
});

test.each([PASSWORD, 'pw1'])('no report shows the password %s or a token', async (password) => {
  const routes = (issue) => ({ 'POST /auth/login': ({ body }) => [200, { token: issue(), echo: body }] });
  const { url } = await usual({ routes });
  const spec = specWith({
    '/auth/login': open({ ...taking(PAIR, 200), responses: { 200: json(object({ missing: string })), 401: empty } }),
  });
  const cwd = folder({ 'a.json': spec });
  const reporters = ['json', 'junit', 'html', 'markdown', 'github', 'overlay'].flatMap((name) => [
    '-r',
    name,
    '-o',
    name,
  ]);
  const args = ['verify', 'a.json', url, '--details', '--explore', '--max-cases', '5', ...reporters];
  const { code, output } = await troth(args, { cwd, env: { TROTH_LOGIN: `ada:${password}` } });

  const texts = [
    output,
    ...reporters.filter((_, index) => index % 4 === 3).map((name) => readFileSync(join(cwd, name), 'utf8')),
  ];
  expect([code, output]).toEqual([1, expect.stringContaining('--login "$TROTH_LOGIN"')]);
  expect(texts.join().match(/.{0,60}(w0rd|\bpw1\b|of-this-test).{0,20}/g)).toBeNull();
});

describe('what only sounds like the login', () => {
  const EMAIL_PAIR = object({ email: string, password: string });
  test.each([
    ['/admin/purge-login-history', open(answering(204))],
    ['/integrations/jira/login', { post: taking(EMAIL_PAIR, 204) }],
    [
      '/integrations/{id}/refresh',
      { parameters: [inPath('id')], post: taking(object({ refresh_token: string }), 204) },
    ],
    ['/auth', open({ summary: 'Register a new user', ...taking(PAIR, 200) })],
  ])('%s never gets the password or the token in its body', async (path, item) => {
    for (const password of [PASSWORD, 'wrong-w0rd']) {
      const { url, seen } = await usual();
      await verify(specWith({ ...LOGIN_PATH, [path]: item }), url, { login: `ada:${password}` }).catch(() => undefined);
      const told = seen.filter(({ body }) => /w0rd|of-this-test/.test(body));
      expect(new Set(told.map(({ url }) => url))).toEqual(new Set(['/auth/login']));
    }
  });

  test('a write that leads to the login page is sent once', async () => {
    const routes = (issue) => ({
      ...jsonLogin('/auth/login', (token) => [200, { token }])(issue),
      'POST /invite': () => [303, '', { location: '/login' }],
    });
    const { url, lines } = await usual({ routes });
    await verify(openapi({ ...LOGIN_PATH, '/invite': { post: answering(303) } }, securedBy(BEARER)), url, {
      login: LOGIN,
    });
    expect(lines().filter((line) => line === 'POST /invite')).toHaveLength(1);
  });

  test('a 200 that says no is no login', async () => {
    const { url } = await usual({
      routes: jsonLogin('/auth/login', () => [200, { success: false }, { 'set-cookie': 'sid=anybody' }]),
    });
    await expect(verify(specWith(LOGIN_PATH), url, { login: LOGIN })).rejects.toMatchObject({ code: 'login-failed' });
  });

  test('a 400 to another prefix does not make that the prefix', async () => {
    const routes = (issue) => ({
      ...jsonLogin('/auth/login', (token) => [200, { token }])(issue),
      'POST /admins': ({ headers }) => [headers.authorization.startsWith('Bearer') ? 403 : 400],
    });
    const { url } = await usual({ routes, refusal: [400] });
    const result = await verify(specWith({ '/admins': { post: taking(object({}, []), 201) }, ...LOGIN_PATH }), url, {
      login: LOGIN,
    });
    expect(unpassed(result)).toEqual(['POST /admins']);
  });
});
