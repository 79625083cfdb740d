import { isSecretHeader, isSecretName } from '../check/secrets.js';
import { authorizationWord, isPresented, WRONG_CREDENTIAL } from '../check/security.js';
import { headerOf, splitUrl, toHeaderText } from '../http/message.js';
import { parseQuery } from '../http/pairs.js';
import { isCsrfName } from '../resources/words.js';
import type { Api, SecurityScheme } from '../spec/model.js';
import { OptionError } from '../support/errors.js';
import { percentEncode } from '../support/percent.js';
import { didYouMean, listOf } from '../support/text.js';
import { minBy, unique } from '../support/values.js';
import { setHeader, setPairs } from './edit.js';
import type { Transaction } from './hooks/types.js';
import type { VerifyOptions } from './options.js';
import { copyStep } from './request/copy.js';
import { lowerCased, type Step } from './transaction.js';

export interface Credentials {
  /** For every request. */
  headers: [name: string, value: string][];
  bySchemeName: Map<string, string>;
}

const PLACEHOLDER = 'troth-placeholder';

export const variableFor = ({ name }: SecurityScheme): string =>
  `TROTH_AUTH_${name.toUpperCase().replace(/[^A-Z\d]+/g, '_')}`;
export const basic = (pair: string): string => `Basic ${Buffer.from(pair).toString('base64')}`;

function parseHeader(line: string): [string, string] {
  const [, name, value = ''] = /^\s*([\w!#$%&'*+.^`|~-]+)\s*:(.*)$/s.exec(line) ?? [];
  if (name) return [name, toHeaderText(value.trim())];
  throw new OptionError(
    ['header'],
    `--header "${line.trim().split(/[\s=]/)[0]}…" is not a header. Write it as "Name: value".`,
  );
}

/** Those for every request. */
export function headersOf(
  { header = [], user }: Pick<VerifyOptions, 'header' | 'user'>,
  provider: URL,
): Credentials['headers'] {
  const lines: readonly string[] = Array.isArray(header)
    ? header
    : Object.entries(header).map(([name, value]) => `${name}: ${value}`);
  const pair =
    user ?? (provider.username ? decodeURIComponent(`${provider.username}:${provider.password}`) : undefined);
  return [...(pair === undefined ? [] : [`Authorization: ${basic(pair)}`]), ...lines].map(parseHeader);
}

/** `path` leads to the operation that these credentials are for. Variables hold only the run's own. */
export function readCredentials(
  apis: Api[],
  options: Pick<VerifyOptions, 'header' | 'auth' | 'user'>,
  provider: URL,
  path: string[] = [],
): Credentials {
  const { auth = {} } = options;
  const schemes = apis.flatMap(({ securitySchemes }) => securitySchemes);
  const names = unique(schemes.map(({ name }) => name));
  const unknown = Object.keys(auth).find((name) => !names.includes(name));
  if (unknown !== undefined) {
    const hint =
      didYouMean(unknown, names) || (names.length > 0 ? ` It has ${listOf(names, 'and')}.` : ' Use --header.');
    throw new OptionError([...path, 'auth', unknown], `--auth: the spec has no security scheme "${unknown}".${hint}`);
  }

  const ofVariables =
    path.length > 0 ? [] : schemes.map((scheme) => [scheme.name, process.env[variableFor(scheme)] ?? '']);
  const given = [...ofVariables, ...Object.entries(auth)].filter(([, value]) => value !== '');
  return {
    headers: headersOf(options, provider),
    bySchemeName: new Map(given.map(([name = '', value]) => [name, String(value)])),
  };
}

function present(transaction: Transaction, scheme: SecurityScheme, value: string): void {
  const { headers } = transaction.request;
  if (scheme.type === 'mutualTLS' || scheme.type === 'unknown') return;
  if (scheme.type !== 'apiKey') {
    const word = authorizationWord(scheme);
    const hasWord = value.toLowerCase().startsWith(`${word.toLowerCase()} `);
    setHeader(
      headers,
      'Authorization',
      toHeaderText(hasWord ? value : word === 'Basic' && value.includes(':') ? basic(value) : `${word} ${value}`),
    );
  } else if (scheme.in === 'header') setHeader(headers, scheme.parameter, toHeaderText(value));
  else {
    const text = scheme.in === 'cookie' ? value.replace(/[^\x21-\x7e]|;/g, percentEncode) : percentEncode(value);
    setPairs(transaction, scheme.in, [scheme.parameter], [`${percentEncode(scheme.parameter)}=${text}`]);
  }
}

function isSent({ request, fullPath }: Transaction, scheme: SecurityScheme): boolean {
  const headers = lowerCased(request.headers);
  // An Authorization of any shape is the user's own, and is left alone.
  return (
    isPresented(scheme, headers, parseQuery(splitUrl(fullPath).query)) ||
    (scheme.type !== 'apiKey' && !!headers.authorization)
  );
}

const wantsRefusal = ({ transaction }: Step): boolean => /^40[13]$/.test(String(transaction.expected.statusCode));

/** Adds the given credentials for the requirement that they come nearest to meeting. */
export function addCredentials(step: Step, { bySchemeName }: Credentials): void {
  const { plan, transaction } = step;
  const usable = plan.operation.security.filter((schemes) => schemes.some(({ name }) => bySchemeName.has(name)));
  const best = minBy(
    usable,
    (schemes) => schemes.filter((scheme) => !bySchemeName.has(scheme.name) && !isSent(transaction, scheme)).length,
  );
  for (const scheme of plan.status === '401' ? [] : (best ?? [])) {
    const value = bySchemeName.get(scheme.name);
    if (value !== undefined) present(transaction, scheme, value);
  }
}

/** Whether a scheme is something else than the token or the session of a login. */
export const isBesideLogin = (scheme: SecurityScheme): boolean =>
  scheme.type === 'apiKey' &&
  scheme.in !== 'cookie' &&
  !/^authorization$/i.test(scheme.parameter) &&
  !isCsrfName(scheme.parameter);

/** Makes a request valid in shape where no credentials were given, and says for which schemes. */
export function addPlaceholders(step: Step): SecurityScheme[] {
  const { plan, transaction } = step;
  const lacking = plan.operation.security.map((schemes) => schemes.filter((scheme) => !isSent(transaction, scheme)));
  const nearest = wantsRefusal(step) ? [] : (minBy(lacking, ({ length }) => length) ?? []);
  // Beside a login, a made-up token or session would be what the provider refuses.
  const missing = step.loggedIn?.length ? nearest.filter(isBesideLogin) : nearest;
  for (const scheme of missing) {
    // Two schemes may share the Authorization header.
    if (scheme.type === 'apiKey' && isSent(transaction, scheme)) continue;
    const word = scheme.type === 'http' ? scheme.scheme : '';
    const digest = ['username', 'realm', 'nonce', 'uri', 'response']
      .map((name) => `${name}="${PLACEHOLDER}"`)
      .join(', ');
    present(transaction, scheme, word === 'basic' ? `troth:${PLACEHOLDER}` : word === 'digest' ? digest : PLACEHOLDER);
  }
  return missing;
}

/** The schemes of the operation that this request has credentials for. */
export function sentSchemes({ plan, transaction }: Step): SecurityScheme[] {
  const checkable = unique(plan.operation.security.flat()).filter(
    ({ type }) => type !== 'mutualTLS' && type !== 'unknown',
  );
  return checkable.filter((scheme) => isSent(transaction, scheme));
}

export function hasPlaceholders({ transaction: { request, fullPath } }: Step): boolean {
  const texts = [fullPath, ...Object.values(request.headers).map(String)];
  return texts.some((text) => text.includes(PLACEHOLDER) || text === basic(`troth:${PLACEHOLDER}`));
}

export function withdraw({ transaction }: Step, scheme: SecurityScheme): void {
  if (scheme.type === 'apiKey' && scheme.in !== 'header') setPairs(transaction, scheme.in, [scheme.parameter], []);
  else setHeader(transaction.request.headers, scheme.type === 'apiKey' ? scheme.parameter : 'Authorization', undefined);
}

/** A copy of a request, without the headers and the parameters whose names say that they are secret. */
export function withoutCredentials(original: Step): Step {
  const step = copyStep(original);
  const { api, operation } = step.plan;
  const { headers } = step.transaction.request;
  for (const name of Object.keys(headers)) if (isSecretName(api, operation, 'header', name)) delete headers[name];
  const names = parseQuery(splitUrl(step.transaction.fullPath).query).map(({ name }) => name);
  setPairs(
    step.transaction,
    'query',
    names.filter((name) => isSecretName(api, operation, 'query', name)),
    [],
  );
  return step;
}

/** Makes a credential wrong and keeps its shape: a JWT loses its signature, and a user their password. */
export function spoil({ transaction }: Step, scheme: SecurityScheme): void {
  const name =
    scheme.type !== 'apiKey' ? 'authorization' : scheme.in === 'header' ? scheme.parameter.toLowerCase() : '';
  const sent = headerOf(lowerCased(transaction.request.headers), name) ?? '';
  const [, word = '', value = ''] = /^((?:[A-Za-z-]+ +)?)(.*)$/s.exec(sent) ?? [];
  const wrong = /^basic /i.test(word)
    ? basic(`${Buffer.from(value, 'base64').toString().split(':')[0]}:${WRONG_CREDENTIAL}`)
    : /^digest /i.test(word)
      ? sent.replace(/response="[^"]*"/, `response="${WRONG_CREDENTIAL}"`)
      : word + (/^[\w-]+\.[\w-]+\./.exec(value)?.[0] ?? '') + WRONG_CREDENTIAL;
  if (name) setHeader(transaction.request.headers, name, wrong);
  else present(transaction, scheme, wrong);
}

export function secretsOf({ headers, bySchemeName }: Credentials): string[] {
  return [...headers.filter(([name]) => isSecretHeader(name)).map(([, value]) => value), ...bySchemeName.values()];
}
