import type { OutgoingHttpHeader, ServerResponse } from 'node:http';
import type { Fault } from '../support/test-api.js';

export interface WireFault {
  kind: Fault;
  /** Of a trickle, in milliseconds. */
  duration?: number;
}

const TRICKLE_MS = 1000;
const TRICKLE_PIECES = 20;

/** Runs an action after a while, unless the client has gone by then. */
export function later(response: ServerResponse, ms: number, action: () => void): void {
  const cancel = (): void => clearTimeout(timer);
  const timer = setTimeout(() => {
    response.off('close', cancel);
    action();
  }, ms);
  response.once('close', cancel);
}

/** The pieces of a trickled body, and the pause before each. */
export function trickleOf(body: Buffer, { duration = TRICKLE_MS }: WireFault): { pieces: Buffer[]; pause: number } {
  const count = Math.max(1, Math.min(TRICKLE_PIECES, body.length));
  const edge = (index: number): number => Math.floor((index * body.length) / count);
  return {
    pieces: Array.from({ length: count }, (_, index) => body.subarray(edge(index), edge(index + 1))),
    pause: duration / count,
  };
}

export const truncated = (body: Buffer): Buffer => body.subarray(0, body.length >> 1);

function reset({ socket }: ServerResponse): void {
  // A TLS socket has no way to send a bare RST.
  if (socket && !('encrypted' in socket)) socket.resetAndDestroy();
  else socket?.destroy();
}

/** `body` is absent when the status allows none. */
export function sendFaulty(
  response: ServerResponse,
  status: number,
  headers: OutgoingHttpHeader[],
  body: Buffer | undefined,
  fault: WireFault,
): void {
  const { socket } = response;
  const writeHead = (): ServerResponse =>
    response.writeHead(status, body ? [...headers, 'content-length', body.length] : headers);
  if (fault.kind === 'reset') reset(response);
  else if (fault.kind === 'hang') {
    // The server keeps half-closed sockets open, so one whose client gave up must be closed here.
    if (socket?.readableEnded) socket.destroy();
    else socket?.once('end', () => socket.destroy());
  } else if (fault.kind === 'truncate') {
    // With no body to cut short, the head is.
    if (!body?.length || response.req.method === 'HEAD') socket?.end(`HTTP/1.1 ${status} `, () => socket.destroy());
    else writeHead().write(truncated(body), () => socket?.destroySoon());
  } else {
    const { pieces, pause } = trickleOf(body ?? Buffer.alloc(0), fault);
    const next = (): void => {
      const piece = pieces.shift();
      if (pieces.length === 0) response.end(piece);
      else {
        response.write(piece);
        later(response, pause, next);
      }
    };
    writeHead();
    if (body?.length) response.flushHeaders();
    later(response, pause, next);
  }
}
