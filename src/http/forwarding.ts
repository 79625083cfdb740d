import type { IncomingMessage } from 'node:http';

const HOP_BY_HOP = [
  'connection',
  'keep-alive',
  'proxy-authenticate',
  'proxy-authorization',
  'proxy-connection',
  'te',
  'transfer-encoding',
  'upgrade',
];
const OF_RESPONSES: ReadonlySet<string> = new Set(HOP_BY_HOP);
/** The upstream has its own Host, and Node has already answered an Expect. */
const OF_REQUESTS: ReadonlySet<string> = new Set([...HOP_BY_HOP, 'host', 'expect']);

/** The headers that go on, in their order and spelling. Names and values alternate. */
export function endToEnd(
  { rawHeaders, headers: { connection = '' }, statusCode }: IncomingMessage,
  dropsTrailer = false,
): string[] {
  const dropped = statusCode ? OF_RESPONSES : OF_REQUESTS;
  const named = /^(keep-alive|close|)$/i.test(connection) ? [] : connection.toLowerCase().split(/\s*,\s*/);
  if (dropsTrailer) named.push('trailer');
  const kept: string[] = [];
  for (let index = 0; index < rawHeaders.length; index += 2) {
    const [name = '', value = ''] = [rawHeaders[index], rawHeaders[index + 1]];
    const key = name.toLowerCase();
    // Without its length, a body would be taken for the next message.
    if (!dropped.has(key) && (key === 'content-length' || !named.includes(key))) kept.push(name, value);
  }
  return kept;
}

/** The head of a message as text, for a socket that Node's HTTP layer has let go of. */
export function headText(start: string, headers: string[]): Buffer {
  return Buffer.from(
    `${start}\r\n${headers.map((text, index) => (index % 2 ? `${text}\r\n` : `${text}: `)).join('')}\r\n`,
    'latin1',
  );
}

export function trailersOf({ rawTrailers }: IncomingMessage): [string, string][] {
  return rawTrailers.flatMap((name, index): [string, string][] =>
    index % 2 ? [] : [[name, rawTrailers[index + 1] ?? '']],
  );
}

/** With neither header, Node would send a POST that has no body as chunked. */
export function framingOf({ method = '', headers }: IncomingMessage): string[] {
  if (headers['transfer-encoding'] !== undefined) return ['Transfer-Encoding', headers['transfer-encoding']];
  return headers['content-length'] === undefined && !/^(GET|HEAD|DELETE|OPTIONS|TRACE)$/.test(method)
    ? ['Content-Length', '0']
    : [];
}
