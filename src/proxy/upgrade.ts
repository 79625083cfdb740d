import type { IncomingMessage, Server } from 'node:http';
import { type Duplex, pipeline } from 'node:stream';
import { Server as TlsServer } from 'node:tls';
import { problem } from '../server/problem.js';
import { endToEnd, headText } from './headers.js';
import { explainFailure, type Upstream } from './upstream.js';

/** Java's client offers HTTP/2 with every request. Such an offer is declined by serving the request without it. */
function serveAsPlain(server: Server, incoming: IncomingMessage, socket: Duplex, head: Buffer): void {
  const { method, url, rawHeaders } = incoming;
  const kept = rawHeaders.filter((_, index) => !/^upgrade$/i.test(rawHeaders[index - (index % 2)] ?? ''));
  socket.unshift(Buffer.concat([headText(`${method} ${url} HTTP/1.1`, kept), head]));
  server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', socket);
}

/** Lets WebSockets through, unchecked. Gives a function that ends those that are open. */
export function passUpgrades(server: Server, upstream: Upstream): () => void {
  const open = new Set<Duplex>();
  server.on('upgrade', (incoming: IncomingMessage, socket: Duplex, head: Buffer) => {
    const {
      method = 'GET',
      url = '/',
      headers: { upgrade = '' },
    } = incoming;
    const hasBody = incoming.headers['transfer-encoding'] || Number(incoming.headers['content-length']) > 0;
    if (hasBody || /^h2c$/i.test(upgrade) || !url.startsWith('/') || /[^\x21-\xff]/.test(url))
      return serveAsPlain(server, incoming, socket, head);
    const request = upstream.open(method, url, [...endToEnd(incoming), 'Connection', 'Upgrade', 'Upgrade', upgrade]);
    const startOf = ({ statusCode, statusMessage }: IncomingMessage): string =>
      `HTTP/1.1 ${statusCode} ${statusMessage}`;
    open.add(socket);
    socket.on('error', () => socket.destroy()).on('close', () => open.delete(socket) && request.destroy());
    request.setTimeout(upstream.timeout, () => request.destroy(new Error(`no answer within ${upstream.timeout} ms`)));
    request.on('upgrade', (response, other, otherHead) => {
      other.setTimeout(0);
      socket.write(Buffer.concat([headText(startOf(response), response.rawHeaders), otherHead]));
      other.write(head);
      pipeline(socket, other, socket, () => other.destroy());
    });
    request.on('response', (response) => {
      socket.write(headText(startOf(response), [...endToEnd(response), 'Connection', 'close']));
      pipeline(response, socket, () => socket.destroy());
    });
    request.on('error', (error) => {
      const { body } = problem('UPSTREAM_UNREACHABLE', explainFailure(upstream, error));
      socket.end(
        Buffer.concat([
          headText('HTTP/1.1 502 Bad Gateway', ['Content-Type', 'application/problem+json', 'Connection', 'close']),
          body,
        ]),
      );
    });
    request.end();
  });
  return () => {
    for (const socket of open) socket.destroy();
  };
}
