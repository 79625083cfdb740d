// Where the OAuth server answers: at the paths of the URLs that the spec's schemes give, and at paths of its own.
import type { Api } from '../../spec/model.js';
import { child, members, type Place, textAt } from '../../spec/place.js';
import { memoByObject } from '../../support/memo.js';
import { unique } from '../../support/values.js';

export const OWN_ENDPOINTS = ['authorize', 'token', 'userinfo', 'keys', 'logout'] as const;
export type EndpointName = (typeof OWN_ENDPOINTS)[number] | 'discovery';

export interface Endpoint {
  name: EndpointName;
  /** What follows the origin in the issuer's URL. */
  issuerPath: string;
}

/** After it come the issuer's path and an endpoint's name. */
export const OAUTH_PREFIX = '/__troth/oauth';

const ANY_ORIGIN = 'http://mock';
/** OpenID Connect puts the issuer's path before it, and RFC 8414 after it. */
const WELL_KNOWN = /\/\.well-known\/(openid-configuration|oauth-authorization-server)[^/]*/;
const URL_FIELDS: [field: string, name: EndpointName][] = [
  ['authorizationUrl', 'authorize'],
  ['tokenUrl', 'token'],
  ['refreshUrl', 'token'],
  ['openIdConnectUrl', 'discovery'],
  ['oauth2MetadataUrl', 'discovery'],
];

/** Swagger 2 has its one flow in the scheme itself. */
function flowsOf({ securitySchemes }: Api): Place[] {
  const schemes = securitySchemes.filter(({ type }) => type === 'oauth2' || type === 'openIdConnect');
  return schemes.flatMap(({ at }) => [at, ...members(child(at, 'flows')).map(([, flow]) => flow)]);
}

export const scopesOf = (api: Api): string[] =>
  unique(flowsOf(api).flatMap((flow) => members(child(flow, 'scopes')).map(([name]) => name)));

/** By path. It is empty for a spec with no such scheme. */
export const endpointsOf: (api: Api) => Map<string, Endpoint> = memoByObject((api) => {
  const flows = flowsOf(api);
  // A relative URL starts from a server's.
  const servers = unique(['/', ...api.operations.flatMap((operation) => operation.servers)]);
  const bases = servers
    .filter((url) => URL.canParse(url, ANY_ORIGIN))
    .map((url) => new URL(url.replace(/\/?$/, '/'), ANY_ORIGIN).href);
  const stated = flows.flatMap((flow) =>
    URL_FIELDS.flatMap(([field, name]) => {
      const url = textAt(flow, field);
      return bases.flatMap((base) =>
        url && URL.canParse(url, base) ? [{ path: new URL(url, base).pathname, name }] : [],
      );
    }),
  );
  const issuerPath = stated.find(({ path }) => WELL_KNOWN.test(path))?.path.replace(WELL_KNOWN, '') ?? '';
  const usual =
    flows.length > 0 ? ['/.well-known/openid-configuration', '/.well-known/oauth-authorization-server'] : [];
  return new Map<string, Endpoint>([
    ...usual.map((path): [string, Endpoint] => [path, { name: 'discovery', issuerPath: '' }]),
    // A sloppy spec gives one URL for both, and then the method tells them apart.
    ...stated
      .toReversed()
      .filter(({ path }) => path !== '/')
      .map(({ path, name }): [string, Endpoint] => [path, { name, issuerPath }]),
  ]);
});

export function ownEndpointAt(path: string): Endpoint | undefined {
  const [, issuerPath = '', last] = /^(.*)\/(\w+)$/.exec(path.slice(OAUTH_PREFIX.length)) ?? [];
  const name = OWN_ENDPOINTS.find((known) => known === last);
  return name && { name, issuerPath };
}
