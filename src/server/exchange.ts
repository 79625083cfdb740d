import type { IncomingMessage, OutgoingHttpHeader, ServerResponse } from 'node:http';
import { setImmediate } from 'node:timers';
import { MAX_BODY_PHRASE } from '../http/content-encoding.js';
import { type HeaderFields, type HttpRequest, type HttpResponse, NO_BODY } from '../http/message.js';
import { causeOf, messageOf } from '../support/errors.js';
import { later, sendFaulty, type WireFault } from './faults.js';
import { chunkPause } from './pieces.js';
import { problem } from './problem.js';
import { readRequestBody } from './request-body.js';

/** A response, and how it is to be sent. */
export interface Reply extends HttpResponse {
  /** Sent after `headers`, so that those can be shared between replies. Names and values alternate. */
  moreHeaders?: string[];
  /** The body in pieces, to be sent one by one. */
  chunks?: string[];
  /** Milliseconds to wait first. */
  delay?: number;
  fault?: WireFault;
  onSent?(): void;
}

/** It must neither throw nor reject. */
export type Handler = (request: HttpRequest) => Reply | Promise<Reply>;

const SMALL_BODY_BYTES = 8192;

function flatHeaders(headers: HeaderFields, more: string[] = []): OutgoingHttpHeader[] {
  const flat: OutgoingHttpHeader[] = [];
  for (const name in headers) {
    const value = headers[name];
    if (value !== undefined) flat.push(name, value);
  }
  for (const text of more) flat.push(text);
  return flat;
}

function stream(response: ServerResponse, chunks: string[], index: number): void {
  if (index >= chunks.length - 1) response.end(chunks[index]);
  else {
    response.write(Buffer.from(chunks[index] ?? ''));
    later(response, chunkPause(chunks), () => stream(response, chunks, index + 1));
  }
}

function send(response: ServerResponse, { status, headers, moreHeaders, body, chunks, fault }: Reply): void {
  const flat = flatHeaders(headers, moreHeaders);
  const hasBody = status !== 204 && status !== 304 && status !== 205;
  if (fault) sendFaulty(response, status, flat, hasBody ? body : undefined, fault);
  else if (chunks && hasBody) stream(response.writeHead(status, flat), chunks, 0);
  else {
    // The length of what GET would send is not known where HEAD has no body of its own.
    const isLengthKnown = body.length > 0 || response.req.method !== 'HEAD';
    if (status !== 204 && status !== 304 && isLengthKnown) flat.push('content-length', hasBody ? body.length : 0);
    response.writeHead(status, flat);
    // Node joins a string to the head and writes once, which is much cheaper for a small body than two pieces.
    if (hasBody && body.length <= SMALL_BODY_BYTES) response.end(body.toString('latin1'), 'latin1');
    else response.end(hasBody ? body : undefined);
  }
}

function sendSafely(response: ServerResponse, reply: Reply): void {
  try {
    send(response, reply);
  } catch (error) {
    if (response.headersSent) response.destroy();
    else send(response, problem('UNKNOWN', `Troth could not answer: ${causeOf(error)}`));
  }
}

const ready: (() => void)[] = [];

/** What an action adds is run in the same turn, after the others. */
function runReady(): void {
  for (const action of ready) {
    try {
      action();
    } catch (error) {
      // One exchange's bookkeeping must not stop the server, or the other replies.
      process.emitWarning(`Troth could not finish an exchange: ${messageOf(error)}`);
    }
  }
  ready.length = 0;
}

/** Writing all of one turn's replies together wakes a client on the same machine once, not once for each. */
export function soon(action: () => void): void {
  if (ready.push(action) === 1) setImmediate(runReady);
}

export function sendSoon(response: ServerResponse, reply: Reply | Promise<Reply>): void {
  if ('then' in reply) {
    reply.then((made) => sendSoon(response, made));
    return;
  }
  const action = (): void => {
    sendSafely(response, reply);
    if (reply.onSent) soon(reply.onSent);
  };
  if (reply.delay) later(response, reply.delay, action);
  else soon(action);
}

/** Reads one request from a socket and writes the handler's reply to it. */
export function serve(handle: Handler, incoming: IncomingMessage, url: string, response: ServerResponse): void {
  const { method = 'GET', headers } = incoming;
  if (headers['content-length'] === undefined && headers['transfer-encoding'] === undefined) {
    sendSoon(response, handle({ method, url, headers, body: NO_BODY }));
    return;
  }
  readRequestBody(incoming, response, {
    onBody: (body) => sendSoon(response, handle({ method, url, headers, body })),
    onTooLarge: () => send(response, problem('PAYLOAD_TOO_LARGE', `The body is larger than ${MAX_BODY_PHRASE}.`)),
  });
}
