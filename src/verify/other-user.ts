// The second user of `--other-login` and `--other-auth`, and how a request is made theirs.
import { isSecretHeader } from '../check/secrets.js';
import { OptionError } from '../support/errors.js';
import {
  addCredentials,
  basic,
  isBesideLogin,
  readCredentials,
  secretsOf,
  sentSchemes,
  withdraw,
  withoutCredentials,
} from './credentials.js';
import { setHeader } from './edit.js';
import type { Identity } from './identities.js';
import { takeOut } from './login/login.js';
import { openLogin, type Surroundings } from './login/open.js';
import type { VerifyOptions } from './options.js';
import { copyStep } from './request/copy.js';
import type { Step } from './transaction.js';

/** `--other-auth` takes a scheme, or the name of a header for a spec that documents none. */
function readOtherAuth({ otherAuth = {} }: VerifyOptions, { apis, provider, headers }: Surroundings): Identity {
  const schemes = apis.flatMap(({ securitySchemes }) => securitySchemes.map(({ name }) => name));
  const isHeader = ([name]: [string, string]): boolean =>
    !schemes.includes(name) && (isSecretHeader(name) || Object.hasOwn(headers, name.toLowerCase()));
  const given = Object.entries(otherAuth);
  const [empty] = given.find(([, value]) => value === '') ?? [];
  if (empty && !/[:\s]/.test(empty))
    throw new OptionError(
      ['otherAuth'],
      `--other-auth ${empty} has no value. If a variable holds it, check that it is set.`,
    );

  // What follows the colon is the secret.
  const [spelt] = given.find(([name]) => !schemes.includes(name) && /[:\s]/.test(name)) ?? [];
  if (spelt)
    throw new OptionError(
      ['otherAuth'],
      `Write --other-auth with an equals sign, as in "${spelt.split(/[:\s]/)[0]}=…".`,
    );

  const header = Object.fromEntries(given.filter(isHeader));
  const auth = Object.fromEntries(given.filter((entry) => !isHeader(entry)));
  try {
    return readCredentials(apis, { header, auth }, new URL(provider.origin), ['otherAuth']);
  } catch (error) {
    if (!(error instanceof OptionError)) throw error;
    throw new OptionError(
      ['otherAuth'],
      error.message.replace(/^--\w+/, '--other-auth').replace('Use --header', 'Name a header'),
    );
  }
}

function refuseSameUser(other: Identity, first: Identity, { login, user, otherLogin }: VerifyOptions): void {
  const nameIn = (pair: string | undefined): string | undefined => pair?.split(':')[0];
  const isSameLogin = otherLogin !== undefined && [login, user].map(nameIn).includes(nameIn(otherLogin));
  const others = secretsOf(other);
  const isSameAuth =
    otherLogin === undefined && others.length > 0 && others.every((secret) => secretsOf(first).includes(secret));
  if (isSameLogin || isSameAuth)
    throw new OptionError(
      [isSameLogin ? 'otherLogin' : 'otherAuth'],
      `${isSameLogin ? '--other-login' : '--other-auth'} names the same user as the run's own credentials. Give those of a second user.`,
    );
}

/** Sends nothing yet. */
export function openOtherUser(
  options: VerifyOptions,
  first: Identity,
  surroundings: Surroundings,
): Identity | undefined {
  const { otherLogin, otherAuth = {} } = options;
  if (otherLogin === undefined && Object.keys(otherAuth).length === 0) return undefined;

  const given = readOtherAuth(options, surroundings);
  refuseSameUser(given, first, options);
  // The first user's token must not go along with the login. Beside a login, a key is the application's.
  const isOfFirstUser = (name: string): boolean =>
    /^(authorization|cookie)$/.test(name) || (options.login === undefined && isSecretHeader(name));
  const headers = Object.fromEntries(Object.entries(surroundings.headers).filter(([name]) => !isOfFirstUser(name)));
  const isBasic = options.user !== undefined && options.login === undefined && options.loginUrl === undefined;
  const login =
    otherLogin === undefined
      ? undefined
      : isBasic
        ? 'basic'
        : openLogin(otherLogin, ['otherLogin'], options, { ...surroundings, headers });
  const other: Identity =
    login === 'basic'
      ? { ...given, headers: [...given.headers, ['Authorization', basic(otherLogin ?? '')]] }
      : { ...given, login };
  surroundings.secrets.push(...secretsOf(other));
  return other;
}

/** An application's key that goes beside a user's token is the same for both users. */
function sharedHeadersOf(step: Step, other: Identity): string[] {
  const hasToken = !!other.login || other.headers.length > 0;
  return step.plan.operation.security.flatMap((schemes) => {
    const rest = schemes.filter(
      (scheme) => !other.bySchemeName.has(scheme.name) && !(hasToken && !isBesideLogin(scheme)),
    );
    const isMet = rest.length < schemes.length;
    return rest.flatMap((scheme) =>
      isMet && scheme.type === 'apiKey' && scheme.in === 'header' ? scheme.parameter.toLowerCase() : [],
    );
  });
}

/** A copy of a request, with none of its credentials. */
export function asNobody(original: Step): Step {
  const copy = copyStep(original);
  takeOut(copy);
  for (const scheme of sentSchemes(copy)) withdraw(copy, scheme);
  setHeader(copy.transaction.request.headers, 'Cookie', undefined);
  return { ...withoutCredentials(copy), sender: { headers: [], bySchemeName: new Map() } };
}

/** A copy of a request, with another's credentials in place of its own. */
export function asUser(original: Step, sender: Identity): Step {
  const step: Step = { ...asNobody(original), sender, loggedIn: undefined };
  const shared = sharedHeadersOf(original, sender);
  const kept = Object.entries(original.transaction.request.headers).filter(([name]) =>
    shared.includes(name.toLowerCase()),
  );
  for (const [name, value] of [...kept, ...sender.headers]) setHeader(step.transaction.request.headers, name, value);
  addCredentials(step, sender);
  return step;
}
