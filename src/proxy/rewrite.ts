// `--rewrite`: changes the headers that would lead a browser past the proxy, or make it drop the upstream's cookies.
import type { IncomingMessage } from 'node:http';

export interface Rewriter {
  /** Names and values alternate. */
  request(headers: string[]): string[];
  response(headers: string[]): string[];
}

type Change = (value: string) => string;

function changing(changes: Map<string, Change>): (headers: string[]) => string[] {
  return (headers) =>
    headers.map((text, index) =>
      index % 2 === 1 ? (changes.get(headers[index - 1]?.toLowerCase() ?? '')?.(text) ?? text) : text,
    );
}

/** A path of the upstream as the proxy serves it. Nothing if the proxy does not reach it. */
function withoutBase(path: string, base: string): string | undefined {
  const rest = path.slice(base.length);
  return path.startsWith(base) && /^([/?#]|$)/.test(rest) ? rest.replace(/^\/*/, '/') : undefined;
}

function cookieFor(cookie: string, base: string, isSecure: boolean): string {
  const [pair = '', ...attributes] = cookie.split(/;\s*/);
  // A browser takes a cookie of such a name only if it is secure, which on localhost it may be.
  const keepsSecure = isSecure || /^__(Secure|Host)-/i.test(pair);
  const changed = attributes.flatMap((attribute) => {
    if (/^domain\s*=/i.test(attribute)) return [];
    if (/^path\s*=/i.test(attribute) && base)
      return `Path=${withoutBase(attribute.replace(/^path\s*=\s*/i, ''), base) ?? '/'}`;
    if (keepsSecure) return attribute;
    // Both of these need `Secure`.
    if (/^samesite\s*=\s*none/i.test(attribute)) return 'SameSite=Lax';
    return /^(secure|partitioned)\s*$/i.test(attribute) ? [] : attribute;
  });
  return [pair, ...changed].join('; ');
}

export function rewriterFor(upstream: URL, { headers: { host }, socket }: IncomingMessage): Rewriter {
  const isSecure = 'encrypted' in socket;
  const own = host ? `${isSecure ? 'https' : 'http'}://${host}` : '';
  const base = upstream.pathname.replace(/\/+$/, '');

  // Behind a load balancer, an upstream often names itself with the wrong scheme.
  const throughProxy: Change = (url) => {
    const [, authority, path = url] = /^(?:https?:)?\/\/([^/?#]*)(.*)$/is.exec(url) ?? [];
    const isUpstream = authority?.toLowerCase().replace(/:(80|443)$/, '') === upstream.host.replace(/:(80|443)$/, '');
    const served =
      isUpstream || (authority === undefined && path.startsWith('/')) ? withoutBase(path, base) : undefined;
    return served === undefined ? url : (isUpstream ? own : '') + served;
  };
  const fromProxy = (url: string, start: string): string =>
    own && `${url}/`.startsWith(`${own}/`) ? start + url.slice(own.length) : url;

  return {
    // A check against forged requests wants the page to be the upstream's own.
    request: changing(
      new Map<string, Change>([
        ['origin', (url) => fromProxy(url, upstream.origin)],
        ['referer', (url) => fromProxy(url, upstream.origin + base)],
      ]),
    ),
    response: changing(
      new Map<string, Change>([
        ['location', throughProxy],
        ['content-location', throughProxy],
        ['link', (links) => links.replace(/(?<=<)[^<>]*(?=>)/g, throughProxy)],
        ['set-cookie', (cookie) => cookieFor(cookie, base, isSecure)],
      ]),
    ),
  };
}
