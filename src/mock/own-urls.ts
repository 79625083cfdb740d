import { type HeaderFields, type HttpRequest, headerOf } from '../http/message.js';
import type { Reply } from '../server/exchange.js';
import { OWN_ORIGIN } from '../support/own-origin.js';

const MARK = Buffer.from(OWN_ORIGIN);

function namesOwnOrigin(headers: HeaderFields): boolean {
  for (const name in headers) if (headers[name]?.includes(OWN_ORIGIN)) return true;
  return false;
}

/** The mock's origin as the client named it. A Host that is none could break out of a JSON text or a header. */
export function originOf({ headers, base }: HttpRequest, isTls: boolean): string {
  if (base !== undefined) return base;
  const host = headerOf(headers, 'host') ?? '';
  return `${isTls ? 'https' : 'http'}://${/^[\w.:[\]-]+$/.test(host) ? host : 'localhost'}`;
}

/** A `Location` that is only a path starts from the mock's root, which may not be the origin's. */
function withLocationUnder(base: string, reply: Reply): Reply {
  const location = headerOf(reply.headers, 'location');
  const path = base.replace(/^\w+:\/\/[^/]*/, '');
  if (!location || !/^\/(?!\/)/.test(location) || location.startsWith(`${path}/`)) return reply;
  return { ...reply, headers: { ...reply.headers, location: path + location } };
}

/** Turns the links and pictures in a reply to the origin that the request came to. */
export function withOwnUrls(request: HttpRequest, given: Reply, isTls: boolean): Reply {
  const reply = request.base === undefined ? given : withLocationUnder(request.base, given);
  const isInBody = reply.body.includes(MARK);
  if (!isInBody && !namesOwnOrigin(reply.headers)) return reply;

  const origin = originOf(request, isTls);
  const turned = (text: string): string => text.replaceAll(OWN_ORIGIN, origin);
  const headers = Object.entries(reply.headers).map(([name, value]) => [
    name,
    typeof value === 'string' ? turned(value) : value,
  ]);
  return {
    ...reply,
    headers: Object.fromEntries(headers),
    body: isInBody ? Buffer.from(turned(reply.body.toString('latin1')), 'latin1') : reply.body,
    chunks: reply.chunks?.map(turned),
  };
}
