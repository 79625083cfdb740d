import { randomInt } from 'node:crypto';
import { connect, createServer } from 'node:net';
import { TrothError } from '../support/errors.js';

/** Below the ports that systems give to outgoing connections, one of which could take a port while its process waits. */
const RANGE = [20_000, 32_000] as const;
const MAX_TRIES = 200;

const isFree = (port: number): Promise<boolean> =>
  new Promise((resolve) => {
    const server = createServer().on('error', () => resolve(false));
    server.listen(port, '127.0.0.1', () => server.close(() => resolve(true)));
  });

/** Adds a free port to those that are taken, and gives it. */
export async function takePort(taken: Set<number>): Promise<number> {
  for (let tries = 0; tries < MAX_TRIES; tries++) {
    const port = randomInt(...RANGE);
    if (taken.has(port)) continue;
    taken.add(port);
    if (await isFree(port)) return port;
    taken.delete(port);
  }
  throw new TrothError('listen-failed', `No port from ${RANGE[0]} to ${RANGE[1]} is free for a run. Lower --max-runs.`);
}

const answersAt = (host: string, port: number): Promise<boolean> =>
  new Promise((resolve) => {
    const socket = connect({ host, port });
    socket
      .on('error', () => resolve(false))
      .on('connect', () => {
        socket.end();
        socket.unref();
        resolve(true);
      });
  });

/** The loopback address at which something listens on a port, as a URL spells it. `localhost` may mean either. */
export async function listeningHost(port: number): Promise<string | undefined> {
  return (await answersAt('127.0.0.1', port)) ? '127.0.0.1' : (await answersAt('::1', port)) ? '[::1]' : undefined;
}
