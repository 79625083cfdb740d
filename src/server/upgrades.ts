import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { Server as TlsServer } from 'node:tls';
import { headText } from '../http/forwarding.js';
import { isAdminUrl } from './admin.js';

/**
 * Hears of the upgrades that can be passed on. Any other offer is declined by serving the request without it: Java's
 * clients offer HTTP/2 or TLS with every request.
 */
export function onUpgrade(
  server: Server,
  pass: (incoming: IncomingMessage, socket: Duplex, head: Buffer) => void,
): void {
  server.on('upgrade', (incoming: IncomingMessage, socket: Duplex, head: Buffer) => {
    const { method, url = '/', headers, rawHeaders } = incoming;
    const hasBody = headers['transfer-encoding'] || Number(headers['content-length']) > 0;
    const isPassable = /^\/[\x21-\xff]*$/.test(url) && !isAdminUrl(url);
    if (isPassable && !hasBody && !/^(h2c$|TLS\/)/i.test(headers.upgrade ?? '')) return pass(incoming, socket, head);
    const kept = rawHeaders.filter((_, index) => !/^upgrade$/i.test(rawHeaders[index - (index % 2)] ?? ''));
    socket.unshift(Buffer.concat([headText(`${method} ${url} HTTP/1.1`, kept), head]));
    server.emit(server instanceof TlsServer ? 'secureConnection' : 'connection', socket);
  });
}
