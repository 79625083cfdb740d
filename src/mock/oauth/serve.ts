// Hands a request to the OAuth server, if it is for that.
import { type HttpRequest, headerOf, splitUrl } from '../../http/message.js';
import { findRoutes } from '../../http/router.js';
import type { Reply } from '../../server/exchange.js';
import type { Api } from '../../spec/model.js';
import { tryParseJson } from '../../support/json.js';
import { isRecord } from '../../support/values.js';
import { type Mount, mountFor } from '../mounts.js';
import type { MockOptions } from '../options.js';
import { originOf } from '../own-urls.js';
import { type Endpoint, endpointsOf, OAUTH_PREFIX, ownEndpointAt } from './endpoints.js';
import { FLOWS } from './flows.js';
import { isOwnToken } from './tokens.js';

function inputsOf({ url, headers, body }: HttpRequest): URLSearchParams {
  const inputs = new URLSearchParams(splitUrl(url).query);
  const json = /json/i.test(headerOf(headers, 'content-type') ?? '') ? tryParseJson(body.toString())?.value : undefined;
  const sent = isRecord(json) ? Object.entries(json) : new URLSearchParams(body.toString());
  for (const [name, value] of sent) if (typeof value !== 'object') inputs.set(name, String(value));
  return inputs;
}

function isDocumented(api: Api, method: string, path: string): boolean {
  const routing = findRoutes(api, method, path);
  return 'routes' in routing && routing.routes.some(({ operation }) => !operation.path.includes('{'));
}

/** A spec's own operation on such a path answers, unless the request carries what only the OAuth server can redeem. */
function carriesOwnToken(inputs: URLSearchParams): boolean {
  return ['code', 'refresh_token'].some((name) => isOwnToken(inputs.get(name)));
}

function endpointFor(mounts: Mount[], path: string): (Endpoint & { mount: Mount; localPath?: string }) | undefined {
  const own = path.startsWith(`${OAUTH_PREFIX}/`) ? ownEndpointAt(path) : undefined;
  const mount = mountFor(mounts, own?.issuerPath ?? path);
  const endpoints = mount && endpointsOf(mount.api);
  if (!mount || !endpoints?.size) return undefined;
  if (own) return { ...own, mount };

  const localPath = path.slice(mount.prefix.length);
  const stated = endpoints.get(localPath);
  return stated && { ...stated, issuerPath: mount.prefix + stated.issuerPath, mount, localPath };
}

/** How to answer, or nothing if the request is not for the OAuth server. */
export function oauthStepFor(
  mounts: Mount[],
  options: MockOptions,
  request: HttpRequest,
): (() => Reply | Promise<Reply>) | undefined {
  const endpoint = endpointFor(mounts, splitUrl(request.url).path);
  if (!endpoint) return undefined;

  const { name, issuerPath, mount, localPath } = endpoint;
  const [inputs, redirectHosts] = [inputsOf(request), options.redirectHost ?? []];
  if (localPath !== undefined && isDocumented(mount.api, request.method, localPath) && !carriesOwnToken(inputs))
    return undefined;
  return () =>
    FLOWS[name]({
      api: mount.api,
      request,
      inputs,
      origin: originOf(request, !!options.tls),
      issuerPath,
      redirectHosts,
    });
}
