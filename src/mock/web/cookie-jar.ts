// A browser keeps no cookie of a response that a script made, and shows a script none that it would send.
import { type HeaderFields, headerOf } from '../../http/message.js';
import { toArray } from '../../support/values.js';

/** All of its cookies are the mock's, so it tells them apart by name alone. */
export type CookieJar = Map<string, { value: string; expiry: number }>;

/** `Max-Age` beats `Expires` (RFC 6265, 5.3). */
function expiryOf(cookie: string): number {
  const seconds = /;\s*max-age=(-?\d+)\s*(;|$)/i.exec(cookie)?.[1];
  if (seconds !== undefined) return Date.now() + Number(seconds) * 1000;
  const date = Date.parse(/;\s*expires=([^;]*)/i.exec(cookie)?.[1] ?? '');
  return Number.isNaN(date) ? Infinity : date;
}

export function keepCookies(jar: CookieJar, headers: HeaderFields): void {
  for (const cookie of toArray(headers['set-cookie'])) {
    const [, name, value = ''] = /^([^=;]+)=([^;]*)/.exec(cookie) ?? [];
    if (name) jar.set(name, { value, expiry: expiryOf(cookie) });
  }
}

/** Whether a browser would send and keep cookies for this request of a page. */
export function usesCookies({ credentials, url }: Request, page: string): boolean {
  return credentials === 'include' || (credentials !== 'omit' && new URL(url).origin === new URL(page).origin);
}

/** The Cookie header: the request's own, else the page's, and those of the jar. */
export function cookiesFor(jar: CookieJar, headers: HeaderFields): string {
  const own = headerOf(headers, 'cookie') ?? String(Reflect.get(globalThis, 'document')?.cookie ?? '');
  const others = own.split(/;\s*/).filter((pair) => pair && !jar.has(pair.replace(/=.*/, '')));
  const kept = [...jar].filter(([, { expiry }]) => expiry > Date.now());
  return [...others, ...kept.map(([name, { value }]) => `${name}=${value}`)].join('; ');
}
