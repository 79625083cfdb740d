// The password and client-credentials grants of OAuth 2 (RFC 6749, 4.3 and 4.4), where the spec's schemes offer them.
import { decodeLeniently } from '../../http/pairs.js';
import type { Api, SecurityScheme } from '../../spec/model.js';
import { child, elements, members, type Place, textAt, textsAt } from '../../spec/place.js';
import { basicOf } from '../../support/outbound-proxy.js';
import { percentEncode } from '../../support/percent.js';
import { unique } from '../../support/values.js';
import { basic } from '../credentials.js';
import { operationsOf, posting, type Setting, type Way } from './ways.js';

export interface Flow {
  grant: 'password' | 'client_credentials' | 'discovery';
  /** As the spec writes it. */
  url: string;
  /** Those that the operations ask for. */
  scopes: string[];
}

/** Swagger 2 calls the client-credentials flow `application`. */
const GRANTS = new Map<string, Flow['grant']>([
  ['password', 'password'],
  ['clientCredentials', 'client_credentials'],
  ['application', 'client_credentials'],
]);

function scopesOf(api: Api, { name }: SecurityScheme): string[] {
  const owners = [api.at, ...api.operations.map(({ at }) => at)];
  const requirements = owners.flatMap((owner) => elements(child(owner, 'security')));
  return unique(requirements.flatMap((requirement) => textsAt(requirement, name)));
}

function flowsOfScheme(api: Api, scheme: SecurityScheme): Flow[] {
  const { at, type } = scheme;
  const discovery = type === 'openIdConnect' ? textAt(at, 'openIdConnectUrl') : undefined;
  if (discovery) return [{ grant: 'discovery', url: discovery, scopes: scopesOf(api, scheme) }];

  const written: [string, Place][] = [...members(child(at, 'flows')), [textAt(at, 'flow') ?? '', at]];
  return (type === 'oauth2' ? written : []).flatMap(([name, flow]) => {
    const grant = GRANTS.get(name);
    const url = textAt(flow, 'tokenUrl');
    return grant && url ? [{ grant, url, scopes: scopesOf(api, scheme) }] : [];
  });
}

/** The password flows first. */
export function flowsOf(apis: Api[]): Flow[] {
  const flows = apis.flatMap((api) => api.securitySchemes.flatMap((scheme) => flowsOfScheme(api, scheme)));
  return flows.sort((a, b) => Number(b.grant === 'password') - Number(a.grant === 'password'));
}

const originOf = (url: string): string | undefined => (URL.canParse(url) ? new URL(url).origin : undefined);

/** Where on the provider a flow's URL is. Nothing if it is on another origin than the API's own. */
export function onProvider(setting: Setting, { url }: Flow): URL | undefined {
  const { provider } = setting;
  const base = `${provider.origin}${provider.pathname.replace(/\/?$/, '/')}`;
  if (!URL.canParse(url, base)) return undefined;
  const written = new URL(url, base);
  const operations = operationsOf(setting);
  const ownOrigins = [provider.origin, ...unique(operations.flatMap(({ servers }) => servers)).map(originOf)];
  if (!ownOrigins.includes(written.origin)) return undefined;

  // The spec's own entry for it knows the base path.
  const plain = (path: string): string => path.replace(/\/$/, '');
  const [operation] = operations
    .filter(
      ({ method, path }) => method === 'POST' && plain(path) !== '' && plain(written.pathname).endsWith(plain(path)),
    )
    .filter(({ path, servers }) => {
      const before = plain(written.pathname).slice(0, -plain(path).length);
      return before === '' || [provider.pathname, ...servers].some((server) => plain(server).endsWith(before));
    });
  const documented = operation && setting.stepFor(operation)?.transaction.fullPath.split('?')[0];
  return new URL(provider.origin + (documented ?? written.pathname) + written.search);
}

/** The user part of the URL, if it has one, is the client's own credentials. */
export function waysOfGrant(setting: Setting, url: URL, { grant, scopes }: Omit<Flow, 'url'>): Way[] {
  const { user, password } = setting;
  const scope = scopes.join(' ') || undefined;

  // A user may lack one of the scopes, and then gets what the provider grants by default.
  return unique([scope, undefined]).flatMap((asked) => {
    const fields = { grant_type: grant, scope: asked };
    if (grant !== 'password')
      return [
        posting(setting, url, 'form', fields, basic(`${percentEncode(user)}:${percentEncode(password)}`)),
        posting(setting, url, 'form', { ...fields, client_id: user, client_secret: password }),
      ];

    const publicClient = url.username && !url.password ? { client_id: decodeLeniently(url.username) } : {};
    const authorization = url.password ? basicOf(url) : undefined;
    return [posting(setting, url, 'form', { ...fields, ...publicClient, username: user, password }, authorization)];
  });
}
