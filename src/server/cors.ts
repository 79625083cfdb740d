import { type HttpRequest, headerOf, NO_BODY } from '../http/message.js';
import type { Reply } from './exchange.js';

export function isPreflight({ method, headers }: HttpRequest): boolean {
  return method === 'OPTIONS' && headers.origin !== undefined && headers['access-control-request-method'] !== undefined;
}

export function preflightReply({ headers }: HttpRequest): Reply {
  const asksForPrivate = headers['access-control-request-private-network'] !== undefined;
  return {
    status: 204,
    headers: {
      'access-control-allow-methods': headerOf(headers, 'access-control-request-method'),
      'access-control-allow-private-network': asksForPrivate ? 'true' : undefined,
    },
    body: NO_BODY,
  };
}

/** The headers that `allowAnyOrigin` sets, and that a reply therefore must not have. */
export const CORS_HEADERS = /^access-control-(allow-(origin|headers|credentials)|expose-headers)$/i;

/** Lets a page from any origin read the reply, with credentials too. */
export function allowAnyOrigin({ headers }: HttpRequest, reply: Reply): void {
  const origin = headerOf(headers, 'origin');
  const more = reply.moreHeaders ?? [];
  // With credentials, a browser takes "*" for the name of a header.
  const exposed = origin
    ? ['*', ...Object.keys(reply.headers), ...more.filter((_, index) => index % 2 === 0)].join(', ')
    : '*';
  more.push('access-control-allow-origin', origin ?? '*');
  more.push('access-control-allow-headers', headerOf(headers, 'access-control-request-headers') ?? '*');
  more.push('access-control-allow-credentials', 'true', 'access-control-expose-headers', exposed);
  if (origin) more.push('vary', 'origin');
  reply.moreHeaders = more;
}
