import type { IncomingMessage, Server } from 'node:http';
import { type Duplex, pipeline } from 'node:stream';
import { endToEnd, headText } from '../http/forwarding.js';
import { problem } from '../server/problem.js';
import { onUpgrade } from '../server/upgrades.js';
import { explainFailure, type Upstream } from './upstream.js';

/** Lets WebSockets through, unchecked. Gives a function that ends those that are open. */
export function passUpgrades(server: Server, upstream: Upstream): () => void {
  const open = new Set<Duplex>();
  onUpgrade(server, (incoming, socket, head) => {
    const {
      method = 'GET',
      url = '/',
      headers: { upgrade = '', host },
    } = incoming;
    const request = upstream.open(
      method,
      url,
      [...endToEnd(incoming), 'Connection', 'Upgrade', 'Upgrade', upgrade],
      host,
    );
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
