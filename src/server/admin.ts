import { type HttpRequest, headerOf, splitUrl } from '../http/message.js';
import { isLoopback } from '../support/loopback.js';
import type { Reply } from './exchange.js';
import { problem } from './problem.js';

export const ADMIN_PREFIX = '/__troth/';

function namesLoopback(url: string): boolean {
  return URL.canParse(url) && isLoopback(new URL(url).hostname);
}

/** A page from elsewhere shows in Origin; one whose name was pointed at this machine shows in Host. */
function isFromElsewhere({ headers }: HttpRequest, boundHost: string): boolean {
  const [origin, host] = [headerOf(headers, 'origin'), headerOf(headers, 'host')];
  return (!!origin && !namesLoopback(origin)) || (!!host && isLoopback(boundHost) && !namesLoopback(`http://${host}`));
}

/** Troth's own routes. Health tells nothing of the traffic, so it needs no token on any address. */
export function adminReply(request: HttpRequest, boundHost: string): Reply {
  if (isFromElsewhere(request, boundHost))
    return problem('FORBIDDEN', `${ADMIN_PREFIX} answers only to a loopback Host and Origin.`);
  if (splitUrl(request.url).path !== `${ADMIN_PREFIX}health`)
    return problem('NO_PATH_MATCHED_ERROR', `Did you mean ${ADMIN_PREFIX}health?`);
  if (!/^(GET|HEAD)$/.test(request.method))
    return { ...problem('NO_METHOD_MATCHED_ERROR', 'Use GET.'), moreHeaders: ['allow', 'GET, HEAD'] };
  return { status: 200, headers: { 'content-type': 'application/json' }, body: Buffer.from('{"status":"ok"}') };
}
