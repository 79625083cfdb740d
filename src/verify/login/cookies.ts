// The cookies and the CSRF token of one login. They all go to one origin, so a cookie's domain plays no part.
import type * as SetCookie from 'set-cookie-parser';
import { type HttpResponse, headerOf } from '../../http/message.js';
import { decodeLeniently } from '../../http/pairs.js';
import { isCsrfName } from '../../resources/words.js';
import { lazyPackage } from '../../support/runtime.js';
import { toArray } from '../../support/values.js';
import { textsIn } from './grant.js';

export interface Jar {
  /** By name and path. */
  cookies: Map<string, { name: string; value: string; path: string }>;
  /** One that an answer gave in its body or in a header. */
  csrfToken?: string;
}

const setCookie = lazyPackage<typeof SetCookie>('set-cookie-parser');

/** The header in which each framework wants the value of its CSRF cookie. */
const CSRF_HEADERS: Record<string, string> = { csrftoken: 'X-CSRFToken', 'xsrf-token': 'X-XSRF-TOKEN' };

/** A load balancer sets these for anybody. */
const OF_THE_NETWORK = /^(AWSALB|AWSELB|ARRAffinity|GCLB|__cf|_cf|BIGipServer|INGRESSCOOKIE|SERVERID|route$)/i;

export const emptyJar = (): Jar => ({ cookies: new Map() });

/** Keeps the cookies that an answer sets. One that it removes stays, since the provider will refuse it if it matters. */
export function keepCookies(jar: Jar, { headers }: HttpResponse): void {
  const all = setCookie().parse(toArray(headers['set-cookie']), { decodeValues: false });
  const live = all.filter(({ name, value, maxAge, expires }) => {
    const isRemoved = maxAge === undefined ? !!expires && expires.getTime() < Date.now() : maxAge <= 0;
    return name && value && value !== '""' && !isRemoved;
  });
  for (const { name, value, path = '/' } of live) jar.cookies.set(`${name};${path}`, { name, value, path });

  const header = Object.keys(headers).find((name) => isCsrfName(name));
  if (header) jar.csrfToken = headerOf(headers, header);
}

/** Keeps the CSRF token in the body of an answer. One that was asked for may go by any name. */
export function keepCsrfToken(jar: Jar, body: unknown, isAskedFor: boolean): void {
  const texts = textsIn(body);
  const found = texts.find(({ name }) => isCsrfName(name)) ?? texts.find(({ name }) => isAskedFor && name === 'token');
  if (found) jar.csrfToken = found.value;
}

export function sessionCookiesOf({ cookies }: Jar): string[] {
  return [...cookies.values()]
    .map(({ name }) => name)
    .filter((name) => !isCsrfName(name) && !OF_THE_NETWORK.test(name));
}

/** What of a jar a visitor with no session could have. */
export const withoutSession = ({ cookies }: Jar): Jar => ({
  cookies: new Map([...cookies].filter(([, { name }]) => isCsrfName(name))),
});

export function cookiesFor({ cookies }: Jar, target: string): [name: string, value: string][] {
  const isWithin = (path: string): boolean => `${target}/`.startsWith(path.replace(/\/?$/, '/'));
  // Of two with one name, that of the longer path counts.
  const within = [...cookies.values()]
    .filter(({ path }) => isWithin(path))
    .sort((a, b) => a.path.length - b.path.length);
  return [...new Map(within.map(({ name, value }) => [name, value]))];
}

/** The header that returns the CSRF token. `named` is its name, if the spec or the user gives one. */
export function csrfHeaderOf({ cookies, csrfToken }: Jar, named?: string): [name: string, value: string] | undefined {
  const { name: cookie = '', value = '' } =
    [...cookies.values()].findLast(({ name }) => isCsrfName(name) && !/refresh/i.test(name)) ?? {};
  const usual = Object.hasOwn(CSRF_HEADERS, cookie.toLowerCase()) ? CSRF_HEADERS[cookie.toLowerCase()] : undefined;
  // Any other cookie may hold only the secret from which the token is made.
  const token = usual ? decodeLeniently(value) : (csrfToken ?? decodeLeniently(value));
  return token ? [named ?? usual ?? 'X-CSRF-Token', token] : undefined;
}
