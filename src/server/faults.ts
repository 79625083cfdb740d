import type { OutgoingHttpHeader, ServerResponse } from 'node:http';
import type { Fault } from '../support/test-api.js';
import { piecesOf } from './pieces.js';

export interface WireFault {
  kind: Fault;
  /** Of a trickle, in milliseconds. */
  duration?: number;
}

/** Runs an action after a while, unless the client has gone by then. */
export function later(response: ServerResponse, ms: number, action: () => void): void {
  const cancel = (): void => clearTimeout(timer);
  const timer = setTimeout(() => {
    response.off('close', cancel);
    action();
  }, ms);
  response.once('close', cancel);
}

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
    else writeHead().write(Buffer.concat(piecesOf({ body, fault }).pieces), () => socket?.destroySoon());
  } else {
    const { pieces, pause } = piecesOf({ body: body ?? Buffer.alloc(0), fault });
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
