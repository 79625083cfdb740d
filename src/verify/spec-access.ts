// The credentials with which a spec is fetched from the provider itself. The spec would say where they go, so until it
// is there, the usual places are tried.
import type { Client } from '../http/client.js';
import { toHeaderText } from '../http/message.js';
import type { SpecAccess } from '../spec/download.js';
import { basic, headersOf } from './credentials.js';
import { currentEntry, piecesFor } from './login/login.js';
import { openLogin } from './login/open.js';
import type { VerifyOptions } from './options.js';

type Headers = Record<string, string>;

function placesFor(scheme: string, value: string): Headers[] {
  const text = toHeaderText(value);
  if (/^[A-Za-z]+ \S/.test(text)) return [{ authorization: text }];
  const names = /^[\w-]+$/.test(scheme) ? [scheme.toLowerCase(), 'x-api-key'] : ['x-api-key'];
  const inAuthorization = [...(value.includes(':') ? [basic(value)] : []), `Bearer ${text}`, `Token ${text}`];
  return [...inAuthorization.map((authorization) => ({ authorization })), ...names.map((name) => ({ [name]: text }))];
}

async function* othersOf(
  provider: URL,
  options: VerifyOptions,
  client: Client,
  headers: Headers,
): AsyncGenerator<Headers> {
  const variables = Object.entries(process.env).filter(([name, value]) => name.startsWith('TROTH_AUTH_') && value);
  const ofVariables = variables.map(([name, value]) => [name.slice('TROTH_AUTH_'.length).replaceAll('_', '-'), value]);
  for (const [scheme = '', value = ''] of [...Object.entries(options.auth ?? {}), ...ofVariables])
    yield* placesFor(scheme, value);

  if (options.login === undefined) return;
  if (options.loginUrl === undefined) return yield { authorization: basic(options.login) };

  const surroundings = {
    provider,
    apis: [],
    client,
    headers,
    secrets: [],
    stepFor: () => undefined,
    isExcluded: () => false,
  };
  const login = openLogin(options.login, ['login'], options, surroundings);
  if (login === 'basic') return;
  const entry = await currentEntry(login);
  for (const carrier of login.carriers) {
    const pieces = piecesFor(login, entry, carrier, 'GET', '/');
    const cookie = pieces.flatMap((piece) => (piece.in === 'cookie' ? `${piece.name}=${piece.value}` : [])).join('; ');
    const inHeaders = pieces
      .filter((piece) => piece.in === 'header')
      .map(({ name, value }) => [name.toLowerCase(), value]);
    yield { ...Object.fromEntries(inHeaders), ...(cookie && { cookie }) };
  }
}

export function specAccessFor(provider: URL, options: VerifyOptions, client: Client): SpecAccess {
  const ofRun: Headers = Object.fromEntries(
    headersOf(options, provider).map(([name, value]) => [name.toLowerCase(), value]),
  );
  // These are about the API's own messages.
  for (const name of ['accept', 'content-type']) delete ofRun[name];
  const others = othersOf(provider, options, client, ofRun);
  let added: Headers = {};

  const needsUrl = options.login !== undefined && options.loginUrl === undefined;
  return {
    origin: provider.origin,
    tls: options.tls,
    headers: () => ({ ...ofRun, ...added }),
    async tryOthers() {
      const next = await others.next();
      added = next.value ?? {};
      return !next.done;
    },
    advice: needsUrl
      ? 'The spec says how to log in, and is itself behind the login. Name the login with --login-url, as in --login-url /auth/login.'
      : 'Give the credentials that it wants with --header, or with --login and --login-url.',
  };
}
