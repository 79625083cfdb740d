import { createHash, randomBytes, timingSafeEqual } from 'node:crypto';
import { HAR_END, HAR_START, harEntry } from '../drift/har-write.js';
import type { Ledger } from '../drift/ledger.js';
import { reportOf } from '../drift/report.js';
import { type HttpRequest, headerOf, splitUrl } from '../http/message.js';
import { stringifyJson } from '../support/json.js';
import { isLoopback } from '../support/loopback.js';
import type { Reply } from './exchange.js';
import { inspectorPage } from './inspector/document.js';
import { detailOf, listExchanges } from './inspector/views.js';
import { createJournal, type Journal } from './journal.js';
import type { ListenOptions } from './listen.js';
import { problem } from './problem.js';

const ADMIN_PREFIX = '/__troth/';

export interface AdminOptions extends ListenOptions {
  /** Opens `/__troth/`. On an address beyond loopback one is made up unless given. */
  token?: string;
}

export interface Admin {
  journal: Journal;
  /** The inspector's path, with the token if there is one. */
  path: string;
  reply(request: HttpRequest): Reply;
}

const GUARDS = {
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
};

export const isAdminUrl = (url: string): boolean => url.startsWith('/__troth') && /^\/__troth([/?]|$)/.test(url);
const digest = (text: string): Buffer => createHash('sha256').update(text).digest();

function ok(type: string, text: string, headers?: Record<string, string>): Reply {
  return { status: 200, headers: { 'content-type': type, ...GUARDS, ...headers }, body: Buffer.from(text) };
}

/** A page from elsewhere shows in Origin; one whose name was pointed at this machine shows in Host. */
function isFromElsewhere({ headers }: HttpRequest, boundHost: string): boolean {
  const [origin, host = ''] = [headerOf(headers, 'origin'), headerOf(headers, 'host')];
  const isRebound = isLoopback(boundHost) && host !== '' && !isLoopback(host.replace(/:\d+$/, ''));
  return isRebound || (origin !== undefined && origin.replace(/^https?:\/\//, '') !== host);
}

/** Troth's own routes: health, and the inspector with the data behind it. */
export function createAdmin({ host = '127.0.0.1', token: given, tls }: AdminOptions, ledgers: () => Ledger[]): Admin {
  const journal = createJournal();
  const token = given || (isLoopback(host) ? undefined : randomBytes(16).toString('hex'));
  const json = (value: unknown): Reply => ok('application/json', stringifyJson(value));
  const route = (name: string, query: URLSearchParams, origin: string): Reply | undefined => {
    if (name === '')
      return ok('text/html; charset=utf-8', inspectorPage().html, {
        'content-security-policy': inspectorPage().policy,
      });
    if (name === 'drifts') return json(reportOf(ledgers()));
    if (name === 'exchanges') return json(listExchanges(journal.entries(), query.get('search') ?? ''));
    if (name === 'har') {
      const entries = journal.entries().map(({ checked, prefix }) => harEntry(checked, origin + prefix));
      return ok('application/json', HAR_START + entries.join(',\n') + HAR_END, {
        'content-disposition': 'attachment; filename="troth.har"',
      });
    }
    const entry = journal.entries().find(({ id }) => name === `exchanges/${id}`);
    return entry && json(detailOf(entry, origin));
  };
  const reply: Admin['reply'] = (request) => {
    const { path, query } = splitUrl(request.url);
    const [name, parameters] = [path.slice(ADMIN_PREFIX.length), new URLSearchParams(query)];
    if (isFromElsewhere(request, host))
      return problem('FORBIDDEN', `${ADMIN_PREFIX} answers only to its own Host and Origin.`);
    if (!/^(GET|HEAD)$/.test(request.method))
      return { ...problem('NO_METHOD_MATCHED_ERROR', 'Use GET.'), moreHeaders: ['allow', 'GET, HEAD'] };
    // Health tells nothing of the traffic, and a container's probe has no token.
    if (name === 'health') return json({ status: 'ok' });
    const presented =
      parameters.get('token') ?? headerOf(request.headers, 'authorization')?.replace(/^Bearer +/i, '') ?? '';
    if (token && !timingSafeEqual(digest(presented), digest(token)))
      return problem('UNAUTHORIZED', 'Add ?token= with the token that Troth printed at its start.');
    const origin = `${tls ? 'https' : 'http'}://${headerOf(request.headers, 'host') ?? host}`;
    return (
      route(name, parameters, origin) ??
      problem(
        'NO_PATH_MATCHED_ERROR',
        `${ADMIN_PREFIX} has health, exchanges, drifts and har. An exchange may have left the journal.`,
      )
    );
  };
  return { journal, reply, path: token ? `${ADMIN_PREFIX}?token=${encodeURIComponent(token)}` : ADMIN_PREFIX };
}
