// A login sets the cookie that the spec's security scheme names, in a form that the caller's browser will keep.
import type { RequestReading } from '../check/request.js';
import { seeRequest } from '../check/seen.js';
import { type HttpRequest, headerOf } from '../http/message.js';
import { loginNameIn, tokenFor } from '../resources/crud/caller.js';
import { isLogout } from '../resources/effects.js';
import { isLoginOperation, startsSession } from '../resources/logins.js';
import type { Reply } from '../server/exchange.js';
import type { Api } from '../spec/model.js';
import { isLoopback } from '../support/loopback.js';
import { memoByObject } from '../support/memo.js';
import { toArray } from '../support/values.js';

const cookieNamesOf = memoByObject(({ securitySchemes }: Api) =>
  securitySchemes.flatMap((scheme) =>
    scheme.type === 'apiKey' && scheme.in === 'cookie' && /^[\w!#$%&'*+.^`|~-]+$/.test(scheme.parameter)
      ? scheme.parameter
      : [],
  ),
);

const hostIn = (text: string): string => text.replace(/^\w+:\/\//, '').replace(/:\d+$/, '');

/** To a browser, `localhost` and `127.0.0.1` are different sites. Other names may well be of one. */
function isFromAnotherSite({ headers }: HttpRequest, isTls: boolean): boolean {
  const [origin, host] = [headerOf(headers, 'origin'), hostIn(headerOf(headers, 'host') ?? '')];
  return origin !== undefined && hostIn(origin) !== host && (isTls || isLoopback(host));
}

/**
 * A browser takes another site's cookie only if it is `Secure`, which it allows on loopback. Other clients would not
 * send such a cookie over HTTP. No client takes one for the real API's `Domain`.
 */
function keepable(cookie: string, isCrossSite: boolean): string {
  const here = cookie.replace(/;\s*domain=[^;]*/gi, '');
  if (!isCrossSite) return here;
  return `${here.replace(/;\s*(samesite=[^;]*|secure|partitioned)\s*(?=;|$)/gi, '')}; SameSite=None; Secure; Partitioned`;
}

/** `isStated` says that a test or a model wrote the reply, whose cookies then keep their values. */
export function withSessionCookie(
  api: Api,
  request: HttpRequest,
  { reading, reply, isStated }: { reading: RequestReading; reply: Reply; isStated: boolean },
  { isTls, isStateful }: { isTls: boolean; isStateful: boolean },
): Reply {
  const { operation } = reading;
  const names = cookieNamesOf(api);
  if (!operation || reply.status >= 400 || (names.length === 0 && !reply.headers['set-cookie'])) return reply;

  const written = toArray(reply.headers['set-cookie']);
  const isEnd = isLogout(operation);
  const isStart = isLoginOperation(operation) || (startsSession(operation) && written.length > 0);
  const [, user = ''] = (isStart && loginNameIn(operation, seeRequest(request, reading))) || [];
  const isCalled = (name: string, cookie: string): boolean => cookie.startsWith(`${name}=`);

  // An example would give every user the same session, and would not end it.
  const isReplaced = !isStated && (isEnd || (isStart && isStateful));
  const documented = written.filter((cookie) => !isReplaced || !names.some((name) => isCalled(name, cookie)));
  const missing = isStart || isEnd ? names.filter((name) => !documented.some((cookie) => isCalled(name, cookie))) : [];
  const added = missing.map((name) => {
    const guards = `${/csrf|xsrf/i.test(name) ? '' : '; HttpOnly'}${/^__(host|secure)-/i.test(name) ? '; Secure' : ''}`;
    return `${name}=${isEnd ? '; Max-Age=0' : tokenFor(user)}; Path=/${guards}`;
  });
  const cookies = [...added, ...documented].map((cookie) => keepable(cookie, isFromAnotherSite(request, isTls)));
  return cookies.length > 0 ? { ...reply, headers: { ...reply.headers, 'set-cookie': cookies } } : reply;
}
