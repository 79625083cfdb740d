// Logs in: goes through the ways until one gives a token or a session.
import { scrubberOf } from '../../check/shown.js';
import type { Client } from '../../http/client.js';
import { type HttpRequest, type HttpResponse, headerOf, NO_BODY, splitUrl } from '../../http/message.js';
import { csrfOperationOf, loginOperationsOf } from '../../resources/logins.js';
import { isCsrfName } from '../../resources/words.js';
import { isSuccess, type Operation } from '../../spec/model.js';
import { TrothError } from '../../support/errors.js';
import { listOf, shorten } from '../../support/text.js';
import { own } from '../../support/values.js';
import { VERSION } from '../../support/version.js';
import { realOf } from '../describe.js';
import {
  cookiesFor,
  csrfHeaderOf,
  emptyJar,
  type Jar,
  keepCookies,
  keepCsrfToken,
  sessionCookiesOf,
} from './cookies.js';
import { bodyOf, type Grant, grantOf, saysFailure, textsIn } from './grant.js';
import { type Flow, flowsOf, onProvider, waysOfGrant } from './oauth.js';
import { loginFormIn, wayOfForm } from './page.js';
import {
  documentedAt,
  guessedWays,
  isSpelledOut,
  namedOperationOf,
  operationsOf,
  posting,
  type Setting,
  type Way,
  waysOfOperation,
} from './ways.js';

export interface Context extends Setting {
  clientFor(origin: string): Client;
  /** The run's own, which go to the provider alone. */
  headers: Record<string, string>;
  csrfHeader?: string;
  /** What no message may show. A login adds to it. */
  secrets: string[];
}

/** Gives its ways anew each time, because a page's form holds a token that is good once. */
type Route = (jar: Jar) => Promise<Way[]> | Way[];

/** What a login gave, and how to get it again. */
export interface Entry {
  grant: Grant;
  jar: Jar;
  way: Way;
  again(): Promise<Entry>;
}

/** Each refusal may count towards locking the account. */
const MAX_TRIES = 5;

const nameOf = ({ origin, request }: Way): string => `${request.method} ${origin}${splitUrl(request.url).path}`;

/** A request with the cookies and the CSRF token that the provider has handed out so far. */
export function withJar({ csrfHeader, provider }: Context, request: HttpRequest, jar: Jar): HttpRequest {
  const cookies = cookiesFor(jar, splitUrl(request.url).path).map((pair) => pair.join('='));
  const cookie = [headerOf(request.headers, 'cookie') ?? [], cookies].flat().join('; ');
  const [name, token] = csrfHeaderOf(jar, csrfHeader) ?? [];
  const csrf = name && { [name.toLowerCase()]: token, referer: `${provider.origin}/` };
  return { ...request, headers: { ...request.headers, ...csrf, ...(cookie && { cookie }) } };
}

async function call(context: Context, way: Way, jar: Jar): Promise<HttpResponse> {
  const { origin, request } = way;
  const isProvider = origin === context.provider.origin;
  const headers = { 'user-agent': `Troth/${VERSION}`, ...(isProvider && context.headers), ...request.headers };
  const whole = { ...request, headers };
  const outcome = await context
    .clientFor(origin)
    .send(new URL(origin), isProvider ? withJar(context, whole, jar) : whole);

  if ('failure' in outcome) {
    const { code, message } = outcome.failure;
    const advice = /certificate/i.test(message) ? 'Name its CA with --ca.' : 'Start it, or check the URL.';
    if (code === 'unreachable')
      throw new TrothError('provider-unreachable', `The login at ${origin} was never reached: ${message}. ${advice}`);
    throw new TrothError('login-failed', `The login ${nameOf(way)} failed: ${message}. See the provider's log.`);
  }
  if (isProvider) keepCookies(jar, outcome.response);
  return outcome.response;
}

function get(context: Context, url: URL, jar: Jar, accept = 'application/json'): Promise<HttpResponse> {
  const request = { method: 'GET', url: url.pathname + url.search, headers: { accept }, body: NO_BODY };
  return call(context, { origin: url.origin, request }, jar);
}

/** Asks for a CSRF token, where the user or the spec says how. */
export async function fetchCsrfToken(context: Context, jar: Jar): Promise<void> {
  const operation = csrfOperationOf(
    operationsOf(context).filter((next) => isCsrfName(next.path) && !context.isExcluded(next)),
  );
  const path = context.flow.csrfUrl ?? (operation && context.stepFor(operation)?.transaction.fullPath);
  if (path) keepCsrfToken(jar, bodyOf(await get(context, new URL(context.provider.origin + path), jar)), true);
}

async function waysOfFlow(context: Context, url: URL, flow: Omit<Flow, 'url'>, jar: Jar): Promise<Way[]> {
  if (flow.grant !== 'discovery') return waysOfGrant(context, url, flow);

  const stated = String(own(bodyOf(await get(context, url, jar)), 'token_endpoint'));
  if (!URL.canParse(stated))
    throw new TrothError(
      'login-failed',
      `${url.origin}${url.pathname} names no token endpoint. Give that as --login-url.`,
    );
  // An identity provider in a container names itself by an address that only other containers know.
  const endpoint = Object.assign(new URL(url), { pathname: new URL(stated).pathname });
  const grants = ['password', 'client_credentials'] as const;
  return grants.flatMap((grant) => waysOfGrant(context, endpoint, { ...flow, grant }));
}

async function waysAt(context: Context, given: URL, jar: Jar): Promise<Way[]> {
  const flows = flowsOf(context.apis);
  const scopes = flows[0]?.scopes ?? [];
  const isProvider = given.origin === context.provider.origin;
  const isOfTokens = !isProvider || /token|oauth/i.test(given.pathname);
  const operation = documentedAt(context, given);

  if (isSpelledOut(context) && !operation)
    return [posting(context, given, own(context.flow.body, 'grant_type') ? 'form' : 'json', {})];
  if (given.pathname.includes('/.well-known/')) return waysOfFlow(context, given, { grant: 'discovery', scopes }, jar);
  if (operation && (isSpelledOut(context) || !isOfTokens || flows.length === 0))
    return waysOfOperation(context, operation);

  const ways: Way[] = [];
  for (const flow of isOfTokens ? flows : []) {
    // An origin, or an issuer, is completed with the spec's path.
    const { pathname } = URL.canParse(flow.url, given.href) ? new URL(flow.url, given) : given;
    const isStart = pathname.startsWith(given.pathname.replace(/\/?$/, '/'));
    const url = isStart ? Object.assign(new URL(given), { pathname }) : given;
    const grants =
      flow.grant === 'discovery' && !isStart ? (['password', 'client_credentials'] as const) : [flow.grant];
    for (const grant of grants) ways.push(...(await waysOfFlow(context, url, { ...flow, grant }, jar)));
  }
  if (ways.length > 0) return ways;

  const page = isOfTokens ? undefined : await get(context, given, jar, 'text/html, */*');
  const form = page && loginFormIn(realOf(page).body);
  if (form) return [wayOfForm(context, given, form)];

  const ofGrant = (grant: Flow['grant']): Way[] => (isOfTokens ? waysOfGrant(context, given, { grant, scopes }) : []);
  return [
    ...ofGrant('password'),
    ...ofGrant('client_credentials').slice(0, isProvider ? 1 : 2),
    ...guessedWays(context, given),
  ];
}

export function routesOf(context: Context): Route[] {
  const { loginUrl } = context;
  const ofOperation =
    (operation: Operation): Route =>
    () =>
      waysOfOperation(context, operation);
  const named = namedOperationOf(context);
  if (named) return [ofOperation(named)];
  if (loginUrl) return [(jar) => waysAt(context, loginUrl, jar)];

  const ofFlows = flowsOf(context.apis).flatMap((flow): Route[] => {
    const url = isSpelledOut(context) ? undefined : onProvider(context, flow);
    return url ? [(jar) => waysOfFlow(context, url, flow, jar)] : [];
  });
  // An excluded operation is used only as the way in, and never as a further try.
  const operations = loginOperationsOf(operationsOf(context), ofFlows.length > 0);
  const usable = operations.filter(
    (operation, index) => !context.isExcluded(operation) || index + ofFlows.length === 0,
  );
  return [...ofFlows, ...usable.map(ofOperation)];
}

/** What a way gave, or what to say of its answer. */
async function take(context: Context, way: Way, jar: Jar): Promise<Grant | string> {
  const csrfBefore = csrfHeaderOf(jar)?.[1];
  let response = await call(context, way, jar);
  const mayWantCsrf =
    way.origin === context.provider.origin && (response.status === 419 || /csrf|xsrf/i.test(realOf(response).body));
  if (response.status >= 400 && csrfBefore === undefined && mayWantCsrf) {
    if (!csrfHeaderOf(jar)) await get(context, new URL(way.origin + splitUrl(way.request.url).path), jar);
    if (csrfHeaderOf(jar)) response = await call(context, way, jar);
  }

  const { status, headers } = response;
  const text = realOf(response).body;
  const location = headerOf(headers, 'location') ?? '';
  const leadsOn = status >= 300 && status < 400 && !/log_?in|sign_?in|error/i.test(location);
  const grant = grantOf(
    response,
    context.apis.flatMap((api) => api.securitySchemes),
    context.flow.token,
  );
  const hasSession = context.flow.token === undefined && sessionCookiesOf(jar).length > 0;
  const isAccepted = (isSuccess(status) || leadsOn) && !loginFormIn(text) && !saysFailure(bodyOf(response));
  context.secrets.push(...(isAccepted ? grant.secrets : []));
  if (isAccepted && (grant.token || hasSession)) {
    keepCsrfToken(jar, bodyOf(response), false);
    return grant;
  }

  const answered = `${nameOf(way)} answered ${status}`;
  if (loginFormIn(text)) return `${answered}, with the form again`;
  const names = textsIn(bodyOf(response))
    .map(({ name }) => name)
    .filter(Boolean);
  // A value in it may be the token, so only the names are shown.
  if (isAccepted)
    return `${answered}, with no token and no cookie${names.length > 0 ? ` (it has ${listOf(names, 'and')})` : ''}`;

  const excerpt = /^\s*</.test(text) ? '' : scrubberOf(context.secrets)(text).replace(/\s+/g, ' ').trim();
  return excerpt ? `${answered}: ${shorten(excerpt, 200)}` : answered;
}

async function enter(context: Context, route: Route, refusals: string[], only?: number): Promise<Entry | undefined> {
  const start = emptyJar();
  await fetchCsrfToken(context, start);
  const ways = await route(start);

  for (const [index, way] of ways.entries()) {
    if (refusals.length >= MAX_TRIES || (only !== undefined && index !== only)) continue;
    const jar = { ...start, cookies: new Map(start.cookies) };
    const grant = await take(context, way, jar);
    if (typeof grant === 'string') {
      refusals.push(grant);
      continue;
    }

    // A framework makes a new CSRF token for the new session.
    if (sessionCookiesOf(jar).length > 0) await fetchCsrfToken(context, jar);
    const again = async (): Promise<Entry> => {
      const reasons: string[] = [];
      return (await enter(context, route, reasons, index)) ?? Promise.reject(refusal(reasons));
    };
    return { grant, jar, way, again };
  }
  return undefined;
}

function adviceFor(reasons: string): string {
  if (reasons.includes('with no token'))
    return 'Say where the token is, as "loginFlow: { token: /data/jwt }" in the config file.';
  if (/csrf|xsrf|answered 419/i.test(reasons))
    return 'Say where to get a CSRF token, as "loginFlow: { csrfUrl: /csrf }" in the config file.';
  return 'Check the user and the password. If the login takes other fields, spell it out as "loginFlow" in the config file.';
}

function refusal(reasons: string[]): TrothError {
  const advice = adviceFor(reasons.join());
  return new TrothError(
    'login-failed',
    ['The login failed.', ...new Set(reasons.map((reason) => `  ${reason}`)), advice].join('\n'),
  );
}

export async function logIn(context: Context): Promise<Entry> {
  const refusals: string[] = [];
  for (const route of routesOf(context)) {
    const entry = await enter(context, route, refusals);
    if (entry) return entry;
  }
  throw refusal(refusals);
}
