import { setTimeout as sleep } from 'node:timers/promises';
import { type HeaderFields, mayHaveBody } from '../http/message.js';
import type { Handler, Reply } from '../server/exchange.js';
import { trickleOf, truncated } from '../server/faults.js';
import { toArray } from '../support/values.js';

/** Fails as Node's own `fetch` does. */
const broken = (message: string, code: string): TypeError =>
  new TypeError(message, { cause: Object.assign(new Error(code), { code }) });

/** Waits, for ever with no time given, unless the caller gives up or the mock is closed. */
async function pause(ms: number | undefined, caller: AbortSignal, closed: AbortSignal): Promise<void> {
  const either = new AbortController();
  const abort = (): void => either.abort();
  for (const signal of [caller, closed]) signal.addEventListener('abort', abort);
  if (!caller.aborted && !closed.aborted)
    await sleep(ms ?? 2 ** 31 - 1, undefined, { signal: either.signal }).catch(() => undefined);
  for (const signal of [caller, closed]) signal.removeEventListener('abort', abort);
  caller.throwIfAborted();
  if (closed.aborted) throw broken('fetch failed', 'ECONNRESET');
}

function faultyBody({ body, fault }: Reply, wait: (ms: number) => Promise<void>): ReadableStream<Uint8Array> {
  const { pieces, pause: ms } =
    fault?.kind === 'trickle' ? trickleOf(body, fault) : { pieces: [truncated(body)], pause: 0 };
  return new ReadableStream({
    async pull(controller) {
      const piece = pieces.shift();
      if (piece) await wait(ms).then(() => controller.enqueue(new Uint8Array(piece)));
      else if (fault?.kind === 'trickle') controller.close();
      else controller.error(broken('terminated', 'UND_ERR_SOCKET'));
    },
  });
}

function headersOf({ headers, moreHeaders = [] }: Reply): Headers {
  const all = new Headers();
  for (const name in headers) for (const value of toArray(headers[name])) all.append(name, value);
  for (let index = 0; index < moreHeaders.length; index += 2)
    all.append(moreHeaders[index] ?? '', moreHeaders[index + 1] ?? '');
  return all;
}

/** A `fetch` that hands each request straight to the mock, whatever host it names. It follows no redirect. */
export function inProcessFetch(
  handle: Handler,
  origin: string,
  extra: HeaderFields,
  closed: AbortSignal,
): typeof fetch {
  return async (input, init) => {
    const request = new Request(typeof input === 'string' ? new URL(input, origin) : input, init);
    const { method, signal } = request;
    const { pathname, search } = new URL(request.url);
    const wait = (ms?: number): Promise<void> => pause(ms, signal, closed);
    signal.throwIfAborted();
    if (closed.aborted) throw broken('fetch failed', 'ECONNREFUSED');
    const body = Buffer.from(await request.arrayBuffer());
    const headers = { accept: '*/*', ...extra, ...Object.fromEntries(request.headers), host: new URL(origin).host };
    const reply = await handle({ method, url: pathname + search, headers, body });
    const kind = reply.fault?.kind;
    if (reply.delay) await wait(reply.delay);
    if (kind === 'hang') await wait();
    const hasBody = mayHaveBody(method, reply.status);
    if (kind === 'reset' || (kind === 'truncate' && !(hasBody && reply.body.length > 0)))
      throw broken('fetch failed', 'ECONNRESET');
    if (kind === 'trickle' && !hasBody) await wait(trickleOf(reply.body, { ...reply.fault, kind }).pause);
    reply.onSent?.();
    const content = kind ? faultyBody(reply, wait) : new Uint8Array(reply.body);
    const response = new Response(hasBody ? content : null, { status: reply.status, headers: headersOf(reply) });
    return Object.defineProperty(response, 'url', { value: request.url });
  };
}
