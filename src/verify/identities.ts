// Who each request is sent as: with the run's credentials, or with those that the config gives for its operation.
import { isSecretHeader } from '../check/secrets.js';
import type { Operation } from '../spec/model.js';
import { OptionError } from '../support/errors.js';
import { getOrCreate } from '../support/memo.js';
import { basic, type Credentials, readCredentials, secretsOf } from './credentials.js';
import type { Login } from './login/login.js';
import { openLogin, type Surroundings } from './login/open.js';
import type { VerifyOptions } from './options.js';
import type { Plan } from './plan.js';

export interface Identity extends Credentials {
  login?: Login;
}

/** Whether the given credentials meet a requirement by themselves, in the header that a login would take. */
function isMetWithoutLogin({ security }: Operation, { bySchemeName }: Credentials): boolean {
  return security.some(
    (schemes) =>
      schemes.every(({ name }) => bySchemeName.has(name)) &&
      schemes.some((scheme) => scheme.type !== 'apiKey' || /^authorization$/i.test(scheme.parameter)),
  );
}

export function openIdentities(
  plans: Plan[],
  options: VerifyOptions,
  run: Credentials,
  surroundings: Surroundings,
): (plan: Plan) => Identity {
  const { apis, provider, secrets } = surroundings;
  const logins = new Map<string, Login | 'basic'>();

  const withLogin = (credentials: Credentials, pair: string | false | undefined, path: string[]): Identity => {
    secrets.push(...secretsOf(credentials));
    if (pair === undefined || pair === false) return credentials;
    const login = getOrCreate(logins, pair, () => openLogin(String(pair), [...path, 'login'], options, surroundings));
    return login === 'basic'
      ? { ...credentials, headers: [...credentials.headers, ['Authorization', basic(pair)]] }
      : { ...credentials, login };
  };
  const ofRun = withLogin(run, options.login, []);

  const byEntry = new Map<string, Identity>();
  const shared = run.headers.filter(([name]) => !isSecretHeader(name));
  const identityOf = ({ given }: Plan): Identity => {
    const own = given?.credentials;
    if (!own) return ofRun;
    return getOrCreate(byEntry, own.path.join(), () => {
      const { headers, bySchemeName } = readCredentials(apis, own, new URL(provider.origin), own.path);
      return withLogin({ headers: [...shared, ...headers], bySchemeName }, own.login, own.path);
    });
  };
  for (const plan of plans) identityOf(plan);

  const idle = (['loginUrl', 'loginFlow'] as const).find((key) => options[key] !== undefined);
  if (idle && logins.size === 0 && options.otherLogin === undefined)
    throw new OptionError(
      [idle],
      `${idle === 'loginUrl' ? '--login-url' : '"loginFlow"'} needs a user. Add --login user:password, or set TROTH_LOGIN.`,
    );

  return (plan) => {
    const identity = identityOf(plan);
    const goesWithout = plan.status === '401' || (!!identity.login && isMetWithoutLogin(plan.operation, identity));
    return goesWithout ? { ...identity, login: undefined } : identity;
  };
}
