import { type IncomingMessage, request, type ServerResponse } from 'node:http';
import { connect } from 'node:net';
import { type Duplex, pipeline } from 'node:stream';
import { NO_BODY } from '../http/message.js';
import { corsHeaders } from '../server/cors.js';
import { sendSoon } from '../server/exchange.js';
import { problem } from '../server/problem.js';
import { messageOf } from '../support/errors.js';

const HOP_BY_HOP = /^(connection|keep-alive|troth-run)$/i;

const withoutHops = (raw: string[]): string[] =>
  raw.filter((_, index) => !HOP_BY_HOP.test(raw[index - (index % 2)] ?? ''));
const addressOf = ({ hostname, port }: URL): { host: string; port: number } => ({
  host: hostname.replace(/^\[|\]$/g, ''),
  port: Number(port),
});

/** Passes a request from the shared port to a run, and streams the answer back. A page may read it from any origin. */
export function forward(target: URL, path: string, incoming: IncomingMessage, outgoing: ServerResponse): void {
  const { method = 'GET', headers } = incoming;
  const onward = request(
    { ...addressOf(target), method, path, headers: withoutHops(incoming.rawHeaders), agent: false },
    (response) => {
      const isOpen = !headers.origin || response.headers['access-control-allow-origin'];
      const cors = isOpen ? [] : corsHeaders({ method, url: path, headers, body: NO_BODY }, response);
      outgoing
        .writeHead(response.statusCode ?? 502, response.statusMessage, [...withoutHops(response.rawHeaders), ...cors])
        .flushHeaders();
      pipeline(response, outgoing, () => undefined);
    },
  );
  onward.on('error', (error) => {
    if (outgoing.headersSent) outgoing.destroy();
    else sendSoon(outgoing, problem('UPSTREAM_UNREACHABLE', `The run gave no answer: ${messageOf(error)}`));
  });
  outgoing.on('close', () => onward.destroy());
  incoming.pipe(onward);
}

/** Joins a WebSocket to a run, byte for byte. */
export function forwardUpgrade(
  target: URL,
  path: string,
  { method, rawHeaders }: IncomingMessage,
  socket: Duplex,
  head: Buffer,
): void {
  const lines = rawHeaders.flatMap((text, index) => (index % 2 === 0 ? `${text}: ${rawHeaders[index + 1]}\r\n` : []));
  const onward = connect(addressOf(target));
  onward.write(Buffer.concat([Buffer.from(`${method} ${path} HTTP/1.1\r\n${lines.join('')}\r\n`, 'latin1'), head]));
  pipeline(socket, onward, socket, () => [socket, onward].map((side) => side.destroy()));
}
