// The mock as a function from a fetch `Request` to a `Response`, with no socket between them.
import { type HeaderFields, mayHaveBody } from '../../http/message.js';
import type { Handler, Reply } from '../../server/exchange.js';
import { piecesOf } from '../../server/pieces.js';
import { globals, startRealTimer, statusText } from '../../support/runtime.js';
import { toArray } from '../../support/values.js';
import type { Address } from './address.js';
import { pageUrl } from './base.js';
import { type CookieJar, cookiesFor, keepCookies, usesCookies } from './cookie-jar.js';

/** Tells what waits for it, such as a delayed answer, that the mock was closed. */
export interface Closing {
  isClosed: boolean;
  waiting: Set<() => void>;
}

/** One way in which requests reach a mock. */
export interface Channel {
  handle: Handler;
  closing: Closing;
  /** The sandbox's. */
  headers: HeaderFields;
  /** Used only in a page. Elsewhere a client keeps its own cookies, or none. */
  jar?(): CookieJar;
  /** A stream of events comes in one piece, with no wait. */
  isAtOnce?: boolean;
  /** Changes a reply before it is handed over. */
  finish?(reply: Reply, base: string): Reply;
}

/** Fails as Node's own `fetch` does. */
function broken(message: string, code: string): TypeError {
  const cause = new globals.Error(code === 'ECONNRESET' ? 'read ECONNRESET' : code);
  return new globals.TypeError(message, { cause: Object.assign(cause, { code }) });
}

/** Waits, for ever with no time given, unless the caller gives up or the mock is closed. */
async function pause(ms: number | undefined, caller: AbortSignal, closing: Closing): Promise<void> {
  if (!caller.aborted && !closing.isClosed)
    await new Promise<void>((resolve) => {
      const stop = (): void => {
        stopTimer();
        caller.removeEventListener('abort', stop);
        closing.waiting.delete(stop);
        resolve();
      };
      const stopTimer = startRealTimer(stop, ms ?? 2 ** 31 - 1);
      caller.addEventListener('abort', stop);
      closing.waiting.add(stop);
    });
  if (caller.aborted) throw caller.reason;
  if (closing.isClosed) throw broken('fetch failed', 'ECONNRESET');
}

function streamed(reply: Reply, wait: (ms: number) => Promise<void>): ReadableStream<Uint8Array> {
  const { pieces, pause: ms } = piecesOf(reply);
  return new globals.ReadableStream({
    async pull(controller) {
      const piece = pieces.shift();
      if (piece) await wait(ms).then(() => controller.enqueue(new globals.Uint8Array(piece)));
      else if (reply.fault?.kind === 'truncate') controller.error(broken('terminated', 'UND_ERR_SOCKET'));
      else controller.close();
    },
  });
}

function headersOf({ headers, moreHeaders = [] }: Reply): Headers {
  const all = new globals.Headers();
  for (const name in headers) for (const value of toArray(headers[name])) all.append(name, value);
  for (let index = 0; index < moreHeaders.length; index += 2)
    all.append(moreHeaders[index] ?? '', moreHeaders[index + 1] ?? '');
  return all;
}

async function replyTo(channel: Channel, request: Request, { url, base }: Address): Promise<Reply> {
  const { handle, finish } = channel;
  const page = pageUrl();
  const jar = page !== undefined && usesCookies(request, page) ? channel.jar?.() : undefined;
  const body = Buffer.from(await request.arrayBuffer());
  const headers: HeaderFields = { accept: '*/*', ...channel.headers };
  request.headers.forEach((value, name) => {
    headers[name.toLowerCase()] = value;
  });
  headers.host = new URL(base).host;
  // A service worker is not shown this header.
  if (request.mode === 'navigate') headers['sec-fetch-mode'] = 'navigate';
  const cookie = jar && cookiesFor(jar, headers);
  if (cookie) headers.cookie = cookie;

  const reply = await handle({ method: request.method, url, base, headers, body });
  if (jar) keepCookies(jar, reply.headers);
  // No script is shown this header, and jsdom would keep the cookie past a reset.
  const { 'set-cookie': _kept, ...visible } = reply.headers;
  const shown = jar ? { ...reply, headers: visible } : reply;
  return finish?.(shown, base) ?? shown;
}

/** A fault rejects as a broken connection does. It follows no redirect. */
export async function respond(channel: Channel, request: Request, address: Address): Promise<Response> {
  const { method, signal } = request;
  const wait = (ms?: number): Promise<void> => pause(ms, signal, channel.closing);
  if (signal.aborted) throw signal.reason;
  if (channel.closing.isClosed) throw broken('fetch failed', 'ECONNREFUSED');

  const reply = await replyTo(channel, request, address);
  const { status, body, chunks, fault } = reply;
  const hasBody = mayHaveBody(method, status);
  if (reply.delay) await wait(reply.delay);
  if (fault?.kind === 'hang') await wait();
  if (fault?.kind === 'reset' || (fault?.kind === 'truncate' && !(hasBody && body.length > 0)))
    throw broken('fetch failed', 'ECONNRESET');
  if (fault?.kind === 'trickle' && !hasBody) await wait(piecesOf(reply).pause);
  reply.onSent?.();

  const content = fault || (chunks && !channel.isAtOnce) ? streamed(reply, wait) : new globals.Uint8Array(body);
  const response = new globals.Response(hasBody ? content : null, {
    status,
    statusText: statusText(status),
    headers: headersOf(reply),
  });
  return Object.defineProperty(response, 'url', { value: request.url });
}
