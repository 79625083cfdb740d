import { createLocalJWKSet, jwtVerify } from 'jose';
import * as oidc from 'openid-client';
import { describe, expect, test } from 'vitest';
import { empty, getting, inPath, integer, json, mocked, object, openapi, string } from './helpers/index.js';

const array = (items) => ({ type: 'array', items });

test.each([
  ['application/vnd.shop.v3+json', 'application/json', 200],
  ['application/hal+json', 'application/json', 200],
  ['application/vnd.shop.v3+json', 'text/html', 200],
  ['application/vnd.shop.v3.diff', 'application/vnd.shop.diff', 200],
  ['application/vnd.shop+json;q=0', 'application/json', 406],
  ['application/vnd.ms-excel', 'application/json', 406],
])('Accept: %s against %s is %s', async (accept, type, status) => {
  const call = await mocked(getting({ ...empty, content: { [type]: { schema: string } } }));
  expect((await call('/x', { headers: { accept } })).status).toBe(status);
});

test.each([{}, { stateful: true }])(
  'stream: true gets the event stream, whatever is accepted (%j)',
  async (options) => {
    const reply = object({ id: string, text: string });
    const content = {
      'text/event-stream': { schema: object({ delta: string }) },
      'application/json': { schema: reply },
    };
    const call = await mocked(
      openapi({
        '/replies': {
          post: {
            requestBody: json(object({ stream: { type: 'boolean' } }, [])),
            responses: { 200: { ...empty, content } },
          },
        },
        '/replies/{id}': { get: { parameters: [inPath('id', string)], responses: { 200: json(reply) } } },
      }),
      options,
    );
    expect((await call('/replies', { body: { stream: true }, headers: { accept: 'application/json' } })).text).toMatch(
      /^data: \{"delta"/,
    );
    expect((await call('/replies', { body: {}, headers: { accept: '*/*' } })).json).toHaveProperty('text');
  },
);

const reason = expect.stringContaining('expected integer');
test.each([
  [
    object({ detail: array(object({ loc: array({ anyOf: [string, integer] }), msg: string, type: string })) }),
    { detail: [{ loc: ['body', 'lines', 0, 'count'], msg: reason, type: 'type' }] },
  ],
  [
    object({ errors: { type: 'object', additionalProperties: array(string) } }),
    { errors: { 'lines.0.count': [reason] } },
  ],
  [
    object({ errors: array(object({ detail: string, source: object({ pointer: string, parameter: string }, []) })) }),
    { errors: [{ detail: reason, source: { pointer: '/lines/0/count' } }] },
  ],
  [
    object({ statusCode: integer, message: array(string), error: string }),
    { statusCode: 422, message: [expect.stringMatching(/^lines\.0\.count: expected/)], error: 'unprocessable_entity' },
  ],
  [
    object({
      error: object(
        {
          type: { enum: ['api_error', 'invalid_request_error'] },
          param: string,
          message: string,
          card: object({ id: string }),
        },
        ['type'],
      ),
    }),
    { error: { type: 'invalid_request_error', param: 'lines.0.count', message: reason } },
  ],
])('a documented error tells the real finding in its own shape (%#)', async (schema, expected) => {
  const post = {
    requestBody: json(object({ lines: array(object({ count: integer })) })),
    responses: { 200: empty, 422: json(schema) },
  };
  expect(
    (await (await mocked(openapi({ '/x': { post } })))('/x', { body: { lines: [{ count: 'two' }] } })).json,
  ).toEqual(expected);
});

test('a login sets the cookie of the scheme, a page of another site can keep it, and a logout ends it', async () => {
  const post = { responses: { 204: empty } };
  const securitySchemes = { session: { type: 'apiKey', in: 'cookie', name: 'sid' } };
  const call = await mocked(
    openapi({ '/login': { post }, '/logout': { post }, '/ping': { post } }, { components: { securitySchemes } }),
  );
  const cookieOf = async (path, headers) =>
    (await call(path, { method: 'POST', headers })).headers['set-cookie']?.join();
  expect(await cookieOf('/login')).toMatch(/^sid=\w{24}; Path=\/; HttpOnly$/);
  expect(await cookieOf('/login', { origin: 'http://localhost:5173' })).toMatch(
    /; SameSite=None; Secure; Partitioned$/,
  );
  expect([await cookieOf('/logout'), await cookieOf('/ping')]).toEqual([
    'sid=; Max-Age=0; Path=/; HttpOnly',
    undefined,
  ]);
});

describe('the OAuth server', () => {
  const user = object({ id: integer, name: string, email: string });
  const paths = { '/me': { get: { security: [{ id: [] }], responses: { 200: json(user) } } } };
  const withScheme = (id, more) => openapi({ ...paths, ...more }, { components: { securitySchemes: { id } } });
  const OPEN_ID = withScheme({
    type: 'openIdConnect',
    openIdConnectUrl: 'https://id.example.com/realms/shop/.well-known/openid-configuration',
  });
  const flows = {
    authorizationCode: {
      authorizationUrl: 'https://id.example.com/oauth/authorize',
      tokenUrl: '/oauth/token',
      scopes: {},
    },
  };
  const OAUTH = withScheme({ type: 'oauth2', flows });
  const redirect_uri = 'http://localhost:5173/callback';
  const form = (values) => ({
    headers: { 'content-type': 'application/x-www-form-urlencoded' },
    body: `${new URLSearchParams(values)}`,
  });
  const authorize = (call, more) =>
    call(`/oauth/authorize?${new URLSearchParams({ response_type: 'code', client_id: 'web', redirect_uri, ...more })}`);

  test.each([
    ['/realms/shop', OPEN_ID, ''],
    ['', OAUTH, ''],
    ['/a/realms/shop', { '/a': OPEN_ID }, '/a'],
  ])('logs openid-client in, as the issuer "%s"', async (path, spec, prefix) => {
    const call = await mocked(spec, { stateful: true });
    const execute = [oidc.allowInsecureRequests, oidc.enableNonRepudiationChecks];
    const config = await oidc.discovery(new URL(call.url + path), 'web', undefined, oidc.None(), { execute });
    const [pkceCodeVerifier, expectedState, expectedNonce] = [
      oidc.randomPKCECodeVerifier(),
      oidc.randomState(),
      oidc.randomNonce(),
    ];
    const start = oidc.buildAuthorizationUrl(config, {
      redirect_uri,
      scope: 'openid email',
      login_hint: 'kim@example.com',
      state: expectedState,
      nonce: expectedNonce,
      code_challenge: await oidc.calculatePKCECodeChallenge(pkceCodeVerifier),
      code_challenge_method: 'S256',
    });
    const back = new URL((await fetch(start, { redirect: 'manual' })).headers.get('location'));
    const tokens = await oidc.authorizationCodeGrant(config, back, { pkceCodeVerifier, expectedState, expectedNonce });
    const { access_token } = await oidc.refreshTokenGrant(config, tokens.refresh_token);

    expect(await oidc.fetchUserInfo(config, access_token, tokens.claims().sub)).toMatchObject({
      email: 'kim@example.com',
      name: 'Kim',
    });
    expect((await call(`${prefix}/me`, { headers: { authorization: `Bearer ${access_token}` } })).json.email).toBe(
      'kim@example.com',
    );
  });

  test('refuses a wrong verifier, another client, and a token in place of a code', async () => {
    const call = await mocked(OAUTH);
    const code = new URL((await authorize(call, { code_challenge: 'right' })).headers.location).searchParams.get(
      'code',
    );
    const redeem = async (more) =>
      (
        await call(
          '/oauth/token',
          form({
            grant_type: 'authorization_code',
            client_id: 'web',
            code,
            redirect_uri,
            code_verifier: 'right',
            ...more,
          }),
        )
      ).json;
    const { access_token } = await redeem();
    for (const wrong of [
      { code_verifier: 'wrong' },
      { client_id: 'other' },
      { code: access_token },
      { redirect_uri: 'http://localhost/' },
    ])
      expect((await redeem(wrong)).error).toBe('invalid_grant');
  });

  test.each([
    ['https://shop.example.com/back', [], 400],
    ['http://localhost.example.com/', [], 400],
    ['javascript://localhost/%0Aalert(1)', [], 400],
    ['https://shop.example.com/back', ['shop.example.com'], 302],
    ['myapp://back', ['myapp:'], 302],
  ])('goes back to %s with %j: %s', async (target, redirectHost, status) => {
    expect((await authorize(await mocked(OAUTH, { redirectHost }), { redirect_uri: target })).status).toBe(status);
  });

  test("one mock's token passes with another's keys", async () => {
    const { access_token } = (
      await (
        await mocked(OAUTH)
      )('/oauth/token', form({ grant_type: 'client_credentials', client_id: 'job' }))
    ).json;
    const keys = createLocalJWKSet((await (await mocked(OAUTH))('/__troth/oauth/keys')).json);
    expect((await jwtVerify(access_token, keys)).payload.sub).toBe('job');
  });

  test('refuses a body that is nested too deeply, and serves a relative URL under the path of the server', async () => {
    const scheme = { type: 'oauth2', flows: { clientCredentials: { tokenUrl: 'token', scopes: {} } } };
    const call = await mocked({ ...withScheme(scheme), servers: [{ url: '/api/v1' }] });
    const body = `${'{"a":'.repeat(20_000)}1${'}'.repeat(20_000)}`;
    expect((await call('/token', { headers: { 'content-type': 'application/json' }, body })).status).toBe(400);
    expect((await call('/api/v1/token', form({ grant_type: 'client_credentials' }))).json.token_type).toBe('Bearer');
  });

  test('leaves a documented token operation to the spec, and is absent without such a scheme', async () => {
    const post = { responses: { 200: json(undefined, { example: { access_token: 'written' } }) } };
    const call = await mocked(withScheme({ type: 'oauth2', flows }, { '/oauth/token': { post } }));
    expect((await call('/oauth/token', form({ grant_type: 'password' }))).json.access_token).toBe('written');
    expect((await (await mocked(getting(empty)))('/.well-known/openid-configuration')).status).toBe(404);
  });
});
