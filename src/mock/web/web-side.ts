// The ways in which a fetch `Request` reaches one sandbox: `fetch`, `intercept`, `respond`, and the adapters.
import { isAdminUrl } from '../../server/admin.js';
import { globals } from '../../support/runtime.js';
import type { Served } from '../controls.js';
import { addressOf, isDocumented } from './address.js';
import { leadsToMock, pageUrl, readBase } from './base.js';
import { intercept } from './intercept.js';
import { type Channel, respond } from './respond.js';

export interface WebSide {
  fetch: typeof fetch;
  /** With `isOnlyForSpec`, what the spec lacks goes on to the network, as a page's own files must. */
  intercept(base: string | URL, isOnlyForSpec?: boolean): () => void;
  respond(request: Request, base?: string | URL): Promise<Response>;
  /** Whether a request is under a base, and is for one of the spec's operations or of Troth's own routes. */
  serves(request: Pick<Request, 'method' | 'url'>, base: string | URL): boolean;
  close(): void;
}

export function openWebSide({ stage, url, handle, closing }: Served, sandbox: string | undefined): WebSide {
  const { mounts, host, sandboxes } = stage;
  const plain: Channel = { handle, closing, headers: sandbox ? { 'troth-sandbox': sandbox } : {} };
  const withCookies: Channel = { ...plain, jar: () => sandboxes.named(sandbox).cookies };
  const ends = new Set<() => void>();

  const serves: WebSide['serves'] = ({ method, url: target }, given) => {
    const base = readBase(given, pageUrl() ?? target);
    if (!leadsToMock(target, base)) return false;
    const address = addressOf(mounts, target, base);
    return isAdminUrl(address.url) || isDocumented(mounts, address.url, method === 'OPTIONS' ? '' : method);
  };

  return {
    serves,
    async fetch(input, init) {
      const request = new globals.Request(typeof input === 'string' ? new URL(input, url).href : input, init);
      const { pathname, search } = new URL(request.url);
      return respond({ ...plain, finish: host.finishInPage, isAtOnce: true }, request, {
        url: pathname + search,
        base: url,
      });
    },
    intercept(given, isOnlyForSpec) {
      const base = readBase(given);
      const inPage = { ...withCookies, finish: host.finishInPage };
      const stop = intercept(
        {
          takes: (request) => (isOnlyForSpec ? serves(request, base) : leadsToMock(request.url, base)),
          respond: (request) => respond(inPage, request, addressOf(mounts, request.url, base)),
        },
        host.openTaps,
      );
      const end = (): void => {
        stop();
        ends.delete(end);
        closing.waiting.delete(end);
      };
      ends.add(end);
      closing.waiting.add(end);
      if (closing.isClosed) end();
      return end;
    },
    respond: async (request, base = '/') =>
      respond(withCookies, request, addressOf(mounts, request.url, readBase(base, request.url))),
    close() {
      for (const end of ends) end();
    },
  };
}
