// Reads the options for logging in.
import { type Client, createClient } from '../../http/client.js';
import { decodeLeniently } from '../../http/pairs.js';
import { takesBasic } from '../../resources/logins.js';
import { isCsrfName } from '../../resources/words.js';
import type { Api } from '../../spec/model.js';
import { OptionError } from '../../support/errors.js';
import { proxyFor } from '../../support/outbound-proxy.js';
import type { VerifyOptions } from '../options.js';
import { checkFields, LOGIN_FLOW_FIELDS } from '../settings/fields.js';
import { type Context, routesOf } from './attempt.js';
import { createLogin, type Login } from './login.js';
import { flowsOf } from './oauth.js';

/** What a login needs of the run. */
export interface Surroundings
  extends Pick<Context, 'provider' | 'apis' | 'headers' | 'secrets' | 'stepFor' | 'isExcluded'> {
  client: Client;
}

const TIMEOUT_MS = 30_000;

function loginUrlOf({ loginUrl }: VerifyOptions, provider: URL): URL | undefined {
  if (loginUrl === undefined) return undefined;
  if (/^(https?:\/\/|\/(?![/\\]))/i.test(loginUrl) && URL.canParse(loginUrl, provider.href))
    return new URL(loginUrl, provider);
  throw new OptionError(
    ['loginUrl'],
    '--login-url is neither a URL nor a path. Write it as https://id.example.com/token, or /login.',
  );
}

/** The CSRF header that the spec names, as a scheme or as a parameter. */
function csrfHeaderIn(apis: Api[]): string | undefined {
  const schemes = apis.flatMap((api) => api.securitySchemes);
  const ofSchemes = schemes.flatMap((scheme) =>
    scheme.type === 'apiKey' && scheme.in === 'header' ? scheme.parameter : [],
  );
  const parameters = apis.flatMap((api) => api.operations).flatMap((operation) => operation.parameters);
  return [...ofSchemes, ...parameters.flatMap(({ in: place, name }) => (place === 'header' ? name : []))].find((name) =>
    isCsrfName(name),
  );
}

function checkFlow({ loginFlow }: VerifyOptions): void {
  if (loginFlow === undefined) return;
  checkFields(loginFlow, LOGIN_FLOW_FIELDS, ['loginFlow']);
  if (loginFlow.csrfUrl !== undefined && !loginFlow.csrfUrl.startsWith('/'))
    throw new OptionError(['loginFlow', 'csrfUrl'], '"csrfUrl" must be a path on the provider, as in /api/csrf.');
}

const flagOf = (path: string[]): string => (path[0] === 'otherLogin' ? '--other-login' : '--login');

function noWay(apis: Api[], path: string[]): OptionError {
  const [elsewhere] = flowsOf(apis);
  const message = elsewhere
    ? `The spec's login is at ${elsewhere.url}, which is not the provider, and no password goes there unless you say so. Add --login-url with that URL, or with that of the identity provider for tests.`
    : `${flagOf(path)}: the spec describes no way to log in. Name the login with --login-url, as in --login-url /auth/login, or give a token with ${path[0] === 'otherLogin' ? '--other-auth' : '--header'}.`;
  return new OptionError(path, message);
}

/**
 * The login of `user:password`, which sends nothing yet. It is `basic` where the spec knows no login and takes Basic
 * credentials. `path` leads to the option that gave the pair.
 */
export function openLogin(
  pair: string,
  path: string[],
  options: VerifyOptions,
  surroundings: Surroundings,
): Login | 'basic' {
  const { provider, apis, client, secrets } = surroundings;
  const [, user, password] = /^([^:]+):(.+)$/s.exec(pair) ?? [];
  if (!user || !password)
    throw new OptionError(
      path,
      `${flagOf(path)} must be written as user:password. If a variable holds one of them, check that it is set.`,
    );
  checkFlow(options);

  const loginUrl = loginUrlOf(options, provider);
  secrets.push(password, ...(loginUrl?.password ? [decodeLeniently(loginUrl.password)] : []));
  const clientFor = (origin: string): Client => {
    if (origin === provider.origin) return client;
    const other = createClient({
      timeout: options.timeout ?? TIMEOUT_MS,
      tls: options.tls,
      proxy: proxyFor(new URL(origin)),
    });
    return { ...other, send: (url, request) => other.send(url, request).finally(other.close) };
  };
  const flow = options.loginFlow ?? {};
  const context = {
    ...surroundings,
    user,
    password,
    loginUrl,
    flow,
    clientFor,
    csrfHeader: flow.csrfHeader ?? csrfHeaderIn(apis),
  };

  if (routesOf(context).length > 0) return createLogin(context);
  if (!options.loginFlow && apis.some((api) => api.operations.some(takesBasic))) return 'basic';
  throw noWay(apis, path);
}
