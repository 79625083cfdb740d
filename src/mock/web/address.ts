// From a URL under an application's base to the path that the mock takes.
import { splitUrl } from '../../http/message.js';
import { findRoutes } from '../../http/router.js';
import { isAdminUrl } from '../../server/admin.js';
import { type Mount, mountFor } from '../mounts.js';
import { isUnder } from './base.js';

/** A request as the mock takes it. */
export interface Address {
  /** The path and the query. */
  url: string;
  /** What the application puts before that, so that links lead back the same way. */
  base: string;
}

/** With no method, any will do. */
export function isDocumented(mounts: Mount[], url: string, method = ''): boolean {
  const mount = mountFor(mounts, url);
  if (!mount) return false;
  const routing = findRoutes(mount.api, method, splitUrl(url).path.slice(mount.prefix.length) || '/');
  return 'routes' in routing || (method === '' && routing.allowed.length > 0);
}

/** The base's path is taken off, unless the spec's own paths start with it. */
export function addressOf(mounts: Mount[], target: string, base: string): Address {
  const { origin, pathname, search } = new URL(target);
  const whole = { url: pathname + search, base: origin };
  if (base === origin || !isUnder(origin + pathname, base)) return whole;

  const inner = { url: `${(origin + pathname).slice(base.length) || '/'}${search}`, base };
  const isInSpec = !isAdminUrl(inner.url) && !isDocumented(mounts, inner.url) && isDocumented(mounts, whole.url);
  return isInSpec ? { url: whole.url, base: origin } : inner;
}
