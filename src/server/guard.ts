import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { type HttpRequest, headerOf } from '../http/message.js';
import { isLoopback } from '../support/loopback.js';
import type { ListenOptions } from './listen.js';

export interface AdminOptions extends ListenOptions {
  /** Opens `/__troth/`. On an address beyond loopback one is made up unless given. */
  token?: string;
}

/** Who may use `/__troth/`. */
export interface Guard {
  token?: string;
  /** `isShared` is for the routes that a test page calls: one on this machine, or one that needs the token anyway. */
  isFromElsewhere(request: HttpRequest, isShared: boolean): boolean;
  hasToken(request: HttpRequest, query: URLSearchParams): boolean;
}

const digest = (text: string): Buffer => createHash('sha256').update(text).digest();
const withoutPort = (host: string): string => host.replace(/:\d+$/, '');

export function createGuard({ host: boundHost = '127.0.0.1', token: given }: AdminOptions): Guard {
  const token = given || (isLoopback(boundHost) ? undefined : randomBytes(16).toString('hex'));
  return {
    token,
    // A page from elsewhere shows in Origin; one whose name was pointed at this machine shows in Host.
    isFromElsewhere({ headers }, isShared) {
      const [origin, host = ''] = [headerOf(headers, 'origin')?.replace(/^https?:\/\//, ''), headerOf(headers, 'host')];
      if (isLoopback(boundHost) && host !== '' && !isLoopback(withoutPort(host))) return true;
      return origin !== undefined && origin !== host && !(isShared && (!!token || isLoopback(withoutPort(origin))));
    },
    hasToken({ headers }, query) {
      const presented = query.get('token') ?? headerOf(headers, 'authorization')?.replace(/^Bearer +/i, '') ?? '';
      return !token || timingSafeEqual(digest(presented), digest(token));
    },
  };
}
