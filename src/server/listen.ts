import type { IncomingMessage, Server, ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import type Fastify from 'fastify';
import { MAX_HEAD_BYTES } from '../http/message.js';
import { codeOf, messageOf, TrothError } from '../support/errors.js';
import { lazyPackage } from '../support/runtime.js';

export interface ListenOptions {
  /** 127.0.0.1 unless given. */
  host?: string;
  /** A free one unless given. */
  port?: number;
  /** Serves HTTPS. Both are PEM. */
  tls?: { key: string | Buffer; cert: string | Buffer };
}

/** `url` is the path and the query, as they came. */
export type RequestListener = (incoming: IncomingMessage, url: string, outgoing: ServerResponse) => void;

export interface Listener {
  url: string;
  server: Server;
  close(): Promise<void>;
}

const fastify = lazyPackage<typeof Fastify>('fastify');

function listenError(error: unknown, host: string, port: number): TrothError {
  const causes: Record<string, string> = {
    EADDRINUSE: `Port ${port} is in use. Stop what listens there, or choose another with --port.`,
    EACCES: `Port ${port} needs more rights. Choose one above 1023 with --port.`,
    EADDRNOTAVAIL: `${host} is not an address of this machine. Check --host.`,
    ENOTFOUND: `The host name ${host} is not known. Check --host.`,
  };
  const code = codeOf(error) ?? '';
  const advice = /^ERR_(OSSL|SSL|TLS)/.test(code) ? 'Give a PEM key and its certificate.' : 'Check --host and --port.';
  return new TrothError(
    'listen-failed',
    causes[code] ?? `Cannot listen on ${host}:${port}: ${messageOf(error)}. ${advice}`,
  );
}

export async function listen(
  onRequest: RequestListener,
  { host = '127.0.0.1', port = 0, tls }: ListenOptions,
): Promise<Listener> {
  try {
    // Fastify's router misreads real paths and refuses malformed ones, so it only ever sees "/".
    const options = { rewriteUrl: (): string => '/', forceCloseConnections: true };
    const http = { maxHeaderSize: MAX_HEAD_BYTES };
    const app = tls ? fastify()({ ...options, https: { ...tls, ...http } }) : fastify()({ ...options, http });
    const take = (
      request: { raw: IncomingMessage; originalUrl: string },
      reply: { raw: ServerResponse; hijack(): unknown },
    ): void => {
      reply.hijack();
      const target = request.originalUrl;
      // A client that takes the server for a proxy sends a whole URL.
      onRequest(
        request.raw,
        target.startsWith('/') ? target : target.replace(/^[a-z]+:\/\/[^/?]*\/?|^/i, '/'),
        reply.raw,
      );
    };
    // Taken before Fastify's body parsers run, because a malformed body is a finding like any other.
    (app as Fastify.FastifyInstance).addHook('onRequest', take).all('/', take);
    await app.listen({ host, port });
    const shown = /^(0\.0\.0\.0|::)$/.test(host) ? '127.0.0.1' : host.includes(':') ? `[${host}]` : host;
    const url = `${tls ? 'https' : 'http'}://${shown}:${(app.server.address() as AddressInfo).port}`;
    return { url, server: app.server as Server, close: async () => void (await app.close()) };
  } catch (error) {
    throw listenError(error, host, port);
  }
}
