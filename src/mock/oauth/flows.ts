// The endpoints of OAuth 2 (RFC 6749, with PKCE by RFC 7636) and of OpenID Connect. Any client and any password will do.
import { createHash, randomUUID } from 'node:crypto';
import { type HttpRequest, headerOf, NO_BODY } from '../../http/message.js';
import { decodeFormText } from '../../http/pairs.js';
import type { Reply } from '../../server/exchange.js';
import type { Api } from '../../spec/model.js';
import { isLoopback } from '../../support/loopback.js';
import { type Fields, unique } from '../../support/values.js';
import { type EndpointName, OAUTH_PREFIX, scopesOf } from './endpoints.js';
import { type Claims, LIFETIMES, publicKeys, read, sign } from './tokens.js';
import { USER_CLAIMS, userClaims } from './user.js';

export interface Call {
  api: Api;
  request: HttpRequest;
  /** From the query and the body. */
  inputs: URLSearchParams;
  origin: string;
  issuerPath: string;
  redirectHosts: readonly string[];
}

/** What a user has allowed a client. Codes and refresh tokens carry it. */
interface Grant {
  client: string;
  scope: string;
  audience?: string;
  /** Absent where a client acts for itself. */
  user?: Claims;
  authTime?: number;
}

const GRANT_TYPES = ['authorization_code', 'refresh_token', 'client_credentials', 'password'];

function json(value: Fields, status = 200, headers: Reply['headers'] = {}): Reply {
  return {
    status,
    headers: { 'content-type': 'application/json', 'cache-control': 'no-store', ...headers },
    body: Buffer.from(JSON.stringify(value)),
  };
}

const refusal = (error: string, description: string): Reply => json({ error, error_description: description }, 400);
const issuerOf = ({ origin, issuerPath }: Call): string => origin + issuerPath;
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

/** Why the mock does not send a browser there. Nothing if it does. */
export function objectionTo(target: string | null, hosts: readonly string[]): string | undefined {
  if (!target || !URL.canParse(target)) return 'The URL to go back to is missing, or is not absolute.';
  const { protocol, hostname, host } = new URL(target);
  const isWeb = /^https?:$/.test(protocol);
  const names = isWeb ? [hostname, host] : [protocol];
  if ((isWeb && isLoopback(hostname)) || hosts.some((allowed) => names.includes(allowed.toLowerCase())))
    return undefined;
  return `The mock redirects to loopback only, unless --redirect-host ${names[0]} is given.`;
}

function redirect(target: string, values: Fields, isInFragment: boolean): Reply {
  const url = new URL(target);
  const parameters = isInFragment ? new URLSearchParams() : url.searchParams;
  for (const [name, value] of Object.entries(values))
    if (value !== undefined && value !== null) parameters.set(name, String(value));
  if (isInFragment) url.hash = parameters.toString();
  return { status: 302, headers: { location: url.href, 'cache-control': 'no-store' }, body: NO_BODY };
}

function clientOf({ request, inputs }: Call): string | null {
  const [, basic] = /^basic +(\S+)/i.exec(headerOf(request.headers, 'authorization') ?? '') ?? [];
  return basic ? decodeFormText(Buffer.from(basic, 'base64').toString().split(':')[0] ?? '') : inputs.get('client_id');
}

function grantFor(call: Call, hint: string | null | undefined): Grant {
  const { api, origin, inputs } = call;
  return {
    client: clientOf(call) ?? 'client',
    scope: inputs.get('scope') ?? '',
    audience: inputs.get('audience') ?? inputs.get('resource') ?? undefined,
    user: hint === undefined ? undefined : userClaims(api, origin, hint),
    authTime: Math.floor(Date.now() / 1000),
  };
}

async function tokensFor(
  call: Call,
  { client, scope, audience, user, authTime }: Grant,
  nonce?: unknown,
): Promise<Fields> {
  const iss = issuerOf(call);
  const access = await sign('access', {
    iss,
    sub: client,
    ...user,
    aud: audience ?? iss,
    client_id: client,
    scope,
    jti: randomUUID(),
  });
  const identity = user && scope.split(' ').includes('openid') ? user : undefined;
  const accessHash = digest(access).subarray(0, 16).toString('base64url');
  return {
    access_token: access,
    token_type: 'Bearer',
    expires_in: LIFETIMES.access,
    scope: scope || undefined,
    id_token:
      identity &&
      (await sign('id', { iss, ...identity, aud: client, nonce, auth_time: authTime, at_hash: accessHash })),
  };
}

/** It asks nothing, and sends the browser straight back. */
async function authorize(call: Call): Promise<Reply> {
  const { inputs, redirectHosts } = call;
  const target = inputs.get('redirect_uri');
  const objection = objectionTo(target, redirectHosts);
  if (objection || !target) return refusal('invalid_request', `redirect_uri: ${objection}`);

  const types = (inputs.get('response_type') ?? '').split(' ');
  const mode = inputs.get('response_mode') ?? (types.includes('code') || types.join() === '' ? 'query' : 'fragment');
  const back = (values: Fields): Reply =>
    redirect(target, { ...values, state: inputs.get('state') }, mode === 'fragment');
  const [challenge, method] = [inputs.get('code_challenge'), inputs.get('code_challenge_method') ?? 'plain'];
  const isKnownType = types.join() === 'code' || types.every((type) => /^(id_)?token$/.test(type));

  if (!isKnownType)
    return back({ error: 'unsupported_response_type', error_description: 'Ask for code, token or id_token.' });
  if (!/^(query|fragment)$/.test(mode))
    return back({ error: 'invalid_request', error_description: 'response_mode must be query or fragment.' });
  if (!/^(S256|plain)$/.test(method))
    return back({ error: 'invalid_request', error_description: 'code_challenge_method must be S256 or plain.' });

  if (types.includes('id_token') && !inputs.get('scope')?.split(' ').includes('openid'))
    return back({ error: 'invalid_scope', error_description: 'An id_token needs the scope openid.' });

  const grant = grantFor(call, inputs.get('login_hint'));
  const nonce = inputs.get('nonce') ?? undefined;
  if (types.includes('code')) return back({ code: await sign('code', { grant, target, challenge, method, nonce }) });
  const tokens = await tokensFor(call, grant, nonce);
  return back(types.includes('token') ? tokens : { id_token: tokens.id_token });
}

/** Why a code cannot be redeemed by this call. */
function faultOfCode({ inputs }: Call, { target, challenge, method }: Claims): string | undefined {
  const verifier = inputs.get('code_verifier');
  const answer = verifier !== null && method === 'S256' ? digest(verifier).toString('base64url') : verifier;
  if (answer !== challenge) return 'code_verifier does not match the code_challenge that the code was asked for with.';
  return inputs.get('redirect_uri') === target ? undefined : 'redirect_uri is not the one that the code was sent to.';
}

async function token(call: Call): Promise<Reply> {
  const { inputs, request } = call;
  const type = inputs.get('grant_type');
  if (request.method !== 'POST') return refusal('invalid_request', 'Ask for a token with POST.');
  if (!GRANT_TYPES.includes(type ?? ''))
    return refusal(
      type ? 'unsupported_grant_type' : 'invalid_request',
      `grant_type must be one of ${GRANT_TYPES.join(', ')}.`,
    );
  if (type === 'client_credentials') return json(await tokensFor(call, grantFor(call, undefined)));

  const issue = async (grant: Grant, nonce?: unknown): Promise<Reply> =>
    json({
      ...(await tokensFor(call, grant, nonce)),
      refresh_token: await sign('refresh', { grant, jti: randomUUID() }),
    });
  if (type === 'password') return issue(grantFor(call, inputs.get('username')));

  const field = type === 'refresh_token' ? 'refresh_token' : 'code';
  const claims = await read(field === 'code' ? 'code' : 'refresh', inputs.get(field));
  if (!claims) return refusal('invalid_grant', `${field} has expired, or is not from this mock.`);
  const grant = claims.grant as Grant;
  const isOfOther = (clientOf(call) ?? grant.client) !== grant.client;
  const fault = isOfOther ? `${field} was given to another client.` : field === 'code' && faultOfCode(call, claims);
  return fault ? refusal('invalid_grant', fault) : issue(grant, claims.nonce);
}

async function userinfo({ request, inputs }: Call): Promise<Reply> {
  const claims = await read(
    'access',
    headerOf(request.headers, 'authorization')?.replace(/^bearer +/i, '') ?? inputs.get('access_token'),
  );
  if (!claims) return json({ error: 'invalid_token' }, 401, { 'www-authenticate': 'Bearer error="invalid_token"' });
  return json(Object.fromEntries(USER_CLAIMS.map((name) => [name, claims[name]])));
}

function logout({ inputs, redirectHosts }: Call): Reply {
  const target = inputs.get('post_logout_redirect_uri');
  if (target === null) return json({ message: 'You are logged out.' });
  const objection = objectionTo(target, redirectHosts);
  return objection
    ? refusal('invalid_request', `post_logout_redirect_uri: ${objection}`)
    : redirect(target, { state: inputs.get('state') }, false);
}

function discovery(call: Call): Reply {
  const base = call.origin + OAUTH_PREFIX + call.issuerPath;
  return json({
    issuer: issuerOf(call),
    authorization_endpoint: `${base}/authorize`,
    token_endpoint: `${base}/token`,
    userinfo_endpoint: `${base}/userinfo`,
    jwks_uri: `${base}/keys`,
    end_session_endpoint: `${base}/logout`,
    scopes_supported: unique(['openid', 'profile', 'email', 'offline_access', ...scopesOf(call.api)]),
    response_types_supported: ['code', 'token', 'id_token', 'id_token token'],
    response_modes_supported: ['query', 'fragment'],
    grant_types_supported: [...GRANT_TYPES, 'implicit'],
    subject_types_supported: ['public'],
    id_token_signing_alg_values_supported: ['RS256'],
    token_endpoint_auth_methods_supported: ['client_secret_basic', 'client_secret_post', 'none'],
    code_challenge_methods_supported: ['S256', 'plain'],
    claims_supported: USER_CLAIMS,
  });
}

export const FLOWS: Record<EndpointName, (call: Call) => Reply | Promise<Reply>> = {
  authorize: (call) => (call.inputs.has('grant_type') ? token(call) : authorize(call)),
  token,
  userinfo,
  keys: () => json(publicKeys()),
  logout,
  discovery,
};
