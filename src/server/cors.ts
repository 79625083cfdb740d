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

/** The headers that `corsHeaders` gives, and that a reply therefore must not have. */
export const CORS_HEADERS = /^access-control-(allow-(origin|headers|credentials)|expose-headers)$/i;

/** What lets a page from any origin read a reply, with credentials too. Names and values alternate. */
export function corsHeaders({ headers }: HttpRequest, reply: Pick<Reply, 'headers' | 'moreHeaders'>): string[] {
  const origin = headerOf(headers, 'origin');
  const more = reply.moreHeaders ?? [];
  // With credentials, a browser takes "*" for the name of a header.
  const exposed = origin
    ? ['*', ...Object.keys(reply.headers), ...more.filter((_, index) => index % 2 === 0)].join(', ')
    : '*';
  const flat = ['access-control-allow-origin', origin ?? '*', 'access-control-allow-credentials', 'true'];
  flat.push('access-control-allow-headers', headerOf(headers, 'access-control-request-headers') ?? '*');
  flat.push('access-control-expose-headers', exposed);
  if (origin) flat.push('vary', 'origin');
  return flat;
}
