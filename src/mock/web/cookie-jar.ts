// A browser keeps no cookie of a response that a script made, and shows a script none that it would send.
import { type HeaderFields, headerOf } from '../../http/message.js';
import { toArray } from '../../support/values.js';

/** All of its cookies are the mock's, so it tells them apart by name alone. */
export type CookieJar = Map<string, string>;

export function keepCookies(jar: CookieJar, headers: HeaderFields): void {
  for (const cookie of toArray(headers['set-cookie'])) {
    const [, name, value = ''] = /^([^=;]+)=([^;]*)/.exec(cookie) ?? [];
    const expiry = Date.parse(/;\s*expires=([^;]*)/i.exec(cookie)?.[1] ?? '');
    const isEnded = /;\s*max-age=(0|-\d+)\s*(;|$)/i.test(cookie) || expiry < Date.now();
    if (name && isEnded) jar.delete(name);
    else if (name) jar.set(name, value);
  }
}

/** The Cookie header: the request's own, else the page's, and those of the jar. */
export function cookiesFor(jar: CookieJar, headers: HeaderFields): string {
  const own = headerOf(headers, 'cookie') ?? String(Reflect.get(globalThis, 'document')?.cookie ?? '');
  const others = own.split(/;\s*/).filter((pair) => pair && !jar.has(pair.replace(/=.*/, '')));
  return [...others, ...[...jar].map(([name, value]) => `${name}=${value}`)].join('; ');
}
