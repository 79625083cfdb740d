// One user's login during a run: what it puts into each request, and how it is kept fresh.
import { headerOf, splitUrl, toHeaderText } from '../../http/message.js';
import { parseCookies, parseQuery } from '../../http/pairs.js';
import { isSafeMethod } from '../../resources/graph.js';
import { loginOperationsOf } from '../../resources/logins.js';
import { isCsrfName } from '../../resources/words.js';
import type { Operation } from '../../spec/model.js';
import { memoByObject } from '../../support/memo.js';
import { percentEncode } from '../../support/percent.js';
import { setHeader, setPairs } from '../edit.js';
import { lowerCased, type Step } from '../transaction.js';
import { type Context, type Entry, logIn } from './attempt.js';
import { type Carrier, carriersFor, readCarrier } from './carriers.js';
import { cookiesFor, csrfHeaderOf, sessionCookiesOf } from './cookies.js';
import { flowsOf, onProvider } from './oauth.js';
import { documentedAt, namedOperationOf, operationsOf } from './ways.js';

/** A credential in a request, as it stands on the wire. */
export interface Piece {
  in: Carrier['in'];
  name: string;
  value: string;
}

export interface Login {
  context: Context;
  /** The latest login, which may be under way. */
  pending?: Promise<Entry>;
  entry?: Entry;
  /** When the token is about to expire. */
  renewAt: number;
  /** The first is in use. */
  carriers: (Carrier | undefined)[];
  /** For how many more refused requests the other carriers are tried. */
  doubts: number;
  /** Reads that were accepted, and whether each is refused without the login, where the run has tried that. */
  witnesses: Map<Operation, { step: Step; isGuarded?: boolean }>;
  /** The refusals that a fresh login did not lift. */
  lasting: Set<string>;
}

const MAX_DOUBTS = 3;
/** A token is renewed when this part of its life has passed. */
const RENEW_AFTER = 0.8;

export function createLogin(context: Context): Login {
  const carriers = context.flow.send === undefined ? [] : [readCarrier(context.flow.send)];
  return { context, renewAt: Infinity, carriers, doubts: MAX_DOUBTS, witnesses: new Map(), lasting: new Set() };
}

const loginsOf = memoByObject(({ context }: Login): Set<Operation | undefined> => {
  const urls = [context.loginUrl, ...flowsOf(context.apis).map((flow) => onProvider(context, flow))];
  const documented = urls.map((url) => url && documentedAt(context, url));
  return new Set([
    namedOperationOf(context),
    ...documented,
    ...loginOperationsOf(operationsOf(context), urls.some(Boolean) || !!context.flow.operation),
  ]);
});

export const isLoginStep = (login: Login, { plan }: Step): boolean => !plan.pact && loginsOf(login).has(plan.operation);

async function start(login: Login): Promise<Entry> {
  const started = performance.now();
  const entry = await (login.entry?.again() ?? logIn(login.context));
  const { grant, jar } = entry;
  const schemes = login.context.apis.flatMap((api) => api.securitySchemes);

  if (login.carriers.length === 0) login.carriers = carriersFor(schemes, grant, sessionCookiesOf(jar));
  login.renewAt = started + Math.max(1, (grant.life ?? Infinity) * RENEW_AFTER) * 1000;
  login.entry = entry;
  return entry;
}

/** Logs in again, unless another request has done so since `stale` was used. */
export async function renew(login: Login, stale: Entry): Promise<Entry> {
  const pending = login.pending;
  const latest = await pending;
  if (latest === stale && login.pending === pending) login.pending = start(login);
  return login.pending as Promise<Entry>;
}

export async function currentEntry(login: Login): Promise<Entry> {
  login.pending ??= start(login);
  const entry = await login.pending;
  return performance.now() < login.renewAt ? entry : renew(login, entry);
}

export function piecesFor(
  { context }: Login,
  { grant, jar }: Entry,
  carrier: Carrier | undefined,
  method: string,
  url: string,
): Piece[] {
  const pieces = cookiesFor(jar, splitUrl(url).path).map(([name, value]): Piece => ({ in: 'cookie', name, value }));

  const token = carrier?.pattern.replace('{token}', () => grant.token ?? '');
  if (carrier && token)
    pieces.push({ ...carrier, value: carrier.in === 'header' ? toHeaderText(token) : percentEncode(token) });

  const [name, value] = csrfHeaderOf(jar, context.csrfHeader) ?? [];
  if (name && value && (!isSafeMethod(method) || context.csrfHeader))
    pieces.push({ in: 'header', name, value: toHeaderText(value) });
  return pieces;
}

function isIn({ transaction }: Step, piece: Piece): boolean {
  const headers = lowerCased(transaction.request.headers);
  if (piece.in === 'header') return headerOf(headers, piece.name.toLowerCase()) === piece.value;
  const pairs =
    piece.in === 'cookie'
      ? parseCookies(headerOf(headers, 'cookie'))
      : parseQuery(splitUrl(transaction.fullPath).query);
  // A cookie may be read without its quotes.
  return pairs.some(({ name, raw }) => name === piece.name && [raw, `"${raw}"`].includes(piece.value));
}

function put({ transaction }: Step, { in: place, name }: Piece, value: string | undefined): void {
  if (place === 'header') setHeader(transaction.request.headers, name, value);
  else setPairs(transaction, place, [name], value === undefined ? [] : [`${name}=${value}`]);
}

export function takeOut(step: Step): void {
  for (const piece of step.loggedIn ?? []) if (isIn(step, piece)) put(step, piece, undefined);
  step.loggedIn = [];
}

/**
 * Puts the latest credentials into a request, in place of those that it was made with. Where a hook or an explored case
 * has removed or changed one, the request is meant to go without the login, and the rest is taken out too. Then it is false.
 */
export function present(login: Login, entry: Entry, step: Step, carrier: Carrier | undefined): boolean {
  const altered = step.loggedIn?.filter((piece) => !isIn(step, piece)) ?? [];
  const isWithdrawn = step.loggedIn?.length === 0 || altered.some(({ name }) => !isCsrfName(name));
  takeOut(step);
  if (isWithdrawn) return false;

  const { fullPath, request, protocol } = step.transaction;
  const all = piecesFor(login, entry, carrier, String(request.method).toUpperCase(), fullPath);
  const pieces = all.filter(({ name }) => !altered.some((other) => other.name === name));
  for (const piece of pieces) put(step, piece, piece.value);
  step.loggedIn = [...pieces, ...altered];

  // Over HTTPS, Django takes a write only from a page of its own.
  const needsReferer = protocol === 'https:' && csrfHeaderOf(entry.jar) && !lowerCased(request.headers).referer;
  if (needsReferer) setHeader(request.headers, 'Referer', `${login.context.provider.origin}/`);
  return true;
}
