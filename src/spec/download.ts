import type { IncomingMessage } from 'node:http';
import type { RequestOptions } from 'node:https';
import { pipeline, type Readable } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { messageOf, TrothError } from '../support/errors.js';
import { basicOf, type OutboundProxy, proxyFor, startRequest, throughPhrase } from '../support/outbound-proxy.js';
import { VERSION } from '../support/version.js';
import { MAX_FILE_BYTES, tooLarge } from './limits.js';
import { displayName } from './read-source.js';

/** The credentials for an origin that keeps its spec behind them. */
export interface SpecAccess {
  origin: string;
  tls?: Pick<RequestOptions, 'ca' | 'cert' | 'key' | 'rejectUnauthorized'>;
  /** The headers to send now, with their names in lower case. */
  headers(): Record<string, string>;
  /** Moves on to other credentials after a refusal. False if there are none. */
  tryOthers(): Promise<boolean>;
  /** What to do when all are refused. */
  advice: string;
}

const TIMEOUT_MS = 30_000;
const MAX_REDIRECTS = 5;

/** The provider is called directly in any case, and its credentials must not pass a proxy. */
const proxyOf = (url: URL, access: SpecAccess | undefined): OutboundProxy | undefined =>
  url.origin === access?.origin ? undefined : proxyFor(url);

function get(url: URL, signal: AbortSignal, access: SpecAccess | undefined): Promise<IncomingMessage> {
  const headers = {
    accept: '*/*',
    'accept-encoding': 'gzip, br',
    'user-agent': `Troth/${VERSION}`,
    ...access?.headers(),
    ...(url.username && { authorization: basicOf(url) }),
  };
  const options = { ...access?.tls, path: url.pathname + url.search, headers, signal, agent: false };
  return new Promise((resolve, reject) => {
    startRequest(new URL(url.origin), options, proxyOf(url, access)).on('response', resolve).on('error', reject).end();
  });
}

function decompressed(response: IncomingMessage): Readable {
  const encoding = response.headers['content-encoding'] ?? '';
  if (!/gzip|deflate|br/i.test(encoding)) return response;
  // An error reaches the reader through the last stream.
  return pipeline(response, /br/i.test(encoding) ? createBrotliDecompress() : createUnzip(), () => undefined);
}

async function bytesOf(response: IncomingMessage, url: URL): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of decompressed(response)) {
    size += chunk.length;
    if (size > MAX_FILE_BYTES) throw tooLarge(displayName(url));
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

function wantsCredentials({ statusCode, headers }: IncomingMessage): boolean {
  return statusCode === 401 || statusCode === 403 || /\/(log|sign)[-_]?in\b/i.test(headers.location ?? '');
}

/** Downloads a file. A redirect is followed only to an origin that `mayFetch` allows. */
export async function download(url: URL, mayFetch: (url: URL) => boolean, access?: SpecAccess): Promise<Buffer> {
  const refuse = (cause: string): TrothError => new TrothError('spec-unreadable', `${displayName(url)}: ${cause}`);
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  let target = url;

  try {
    for (let redirects = 0; redirects <= MAX_REDIRECTS; ) {
      const own = target.origin === access?.origin ? access : undefined;
      const response = await get(target, signal, own);
      const { statusCode = 0, headers } = response;
      if (statusCode >= 200 && statusCode < 300) return await bytesOf(response, url);
      response.destroy();

      const answered = `the server answered ${statusCode}${throughPhrase(proxyOf(target, access))}.`;
      if (own && wantsCredentials(response)) {
        if (await own.tryOthers()) continue;
        throw refuse(`${answered} ${own.advice}`);
      }
      if (!headers.location) throw refuse(`${answered} Check the URL.`);

      target = new URL(headers.location, target);
      redirects++;
      if (!mayFetch(target))
        throw refuse(`it redirects to ${displayName(target)}. Give that URL, or add --allow-origin ${target.origin}.`);
    }
    throw refuse('it redirects in a loop. Check the URL.');
  } catch (error) {
    if (error instanceof TrothError) throw error;
    const cause = signal.aborted ? `no whole answer within ${TIMEOUT_MS / 1000} s` : messageOf(error);
    const through = throughPhrase(proxyOf(target, access));
    throw refuse(`could not be fetched (${cause})${through}. Check the URL, and that its server is up.`);
  }
}
