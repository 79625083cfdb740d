import { type IncomingMessage, type Server, ServerResponse } from 'node:http';
import type { Socket } from 'node:net';
import { type Duplex, pipeline } from 'node:stream';
import { headText } from '../http/forwarding.js';
import { onUpgrade } from '../server/upgrades.js';

/** Takes the upstream's 101, its connection, and what has come on that already. */
export type Switch = (response: IncomingMessage, other: Duplex, head: Buffer) => void;

/**
 * Relays a request that offers an upgrade like any other, so that it is checked unless the upstream does switch. Gives a
 * function that ends the tunnels that are open.
 */
export function passUpgrades(
  server: Server,
  relay: (incoming: IncomingMessage, outgoing: ServerResponse, onSwitch: Switch) => void,
): () => void {
  const open = new Set<Duplex>();
  onUpgrade(server, (incoming, socket, head) => {
    open.add(socket);
    socket.on('error', () => socket.destroy()).on('close', () => open.delete(socket));

    // Node has stopped reading requests from this connection, so it ends with this answer.
    const outgoing = Object.assign(new ServerResponse(incoming), { shouldKeepAlive: false });
    outgoing.assignSocket(socket as Socket);
    socket.on('drain', () => outgoing.emit('drain'));
    outgoing.on('finish', () => (socket as Socket).destroySoon());

    relay(incoming, outgoing, (response, other, otherHead) => {
      const start = `HTTP/1.1 ${response.statusCode} ${response.statusMessage}`;
      socket.write(Buffer.concat([headText(start, response.rawHeaders), otherHead]));
      other.write(head);
      pipeline(socket, other, socket, () => other.destroy());
    });
  });
  return () => {
    for (const socket of open) socket.destroy();
  };
}
