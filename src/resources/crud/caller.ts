// Who calls the stateful mock. A login or a sign-up ties a token to a user, who is then the one that `/me` shows.
import type { Api, Operation } from '../../spec/model.js';
import { tryParseJson } from '../../support/json.js';
import { createRandom } from '../../support/random.js';
import type { SeenRequest } from '../../support/test-api.js';
import { own } from '../../support/values.js';
import { userFieldsOf } from '../logins.js';
import { slotsOf, wordsIn } from '../slots.js';
import { isCallerPath } from '../words.js';
import { addRow, dropRow, type Row, type Store, tableOf } from './store.js';
import { CALLERS, firstUser, userNamed, usersOf } from './users.js';

/** This table is saved beside the collections, under a name that no path has. */
const SESSIONS = '/~sessions';
const LATEST = '';
const MAX_SESSIONS = 1000;

export const isAboutCaller = (operation: Operation): boolean =>
  slotsOf(operation).length === 0 && isCallerPath(wordsIn(operation).slice(-2).join('_'));

/** As `/me/orders` is. */
export const isUnderCaller = (operation: Operation): boolean =>
  slotsOf(operation).length === 0 && isCallerPath(wordsIn(operation).slice(-3, -1).join('_'));

/** The same name gets the same token, so that the plain mock stays a function of the request. */
export function tokenFor(name: string): string {
  const random = createRandom(`token ${name}`);
  return Array.from({ length: 24 }, () => random.int(0, 35).toString(36)).join('');
}

/** The field that says who logs in, and its value. */
export function loginNameIn(
  operation: Operation,
  { body, query }: Pick<SeenRequest, 'body' | 'query'>,
): [field: string, name: string] | undefined {
  for (const { name, parameter, path } of [...userFieldsOf(operation, '@'), ...userFieldsOf(operation, '')]) {
    const value = parameter ? own(query, name) : path.reduce(own, body);
    if (typeof value === 'string' && value !== '') return [name, value];
  }
  return undefined;
}

function tokensIn({ headers, cookies }: SeenRequest): string[] {
  const inHeaders = Object.keys(headers).filter((name) => /auth|token|key|session/.test(name));
  return [...inHeaders.map((name) => headers[name]?.replace(/^\w+ +/, '') ?? ''), ...Object.values(cookies)].filter(
    Boolean,
  );
}

/** The token of a login that the request carries. */
export function sessionTokenIn(store: Store, request: SeenRequest): string | undefined {
  const sessions = store.get(SESSIONS);
  return sessions && tokensIn(request).find((token) => sessions.byId.has(token));
}

/** The name in Basic credentials, or those in a token of the mock's OAuth server. */
export function namesInCredentials({ headers }: SeenRequest): string[] {
  const [scheme = '', credentials = ''] = (headers.authorization ?? '').split(/ +/);
  if (/^basic$/i.test(scheme))
    return Buffer.from(credentials, 'base64').toString().split(':').slice(0, 1).filter(Boolean);

  const claims = tryParseJson(Buffer.from(credentials.split('.')[1] ?? '', 'base64').toString())?.value;
  const [email, handle] = [own(claims, 'email'), own(claims, 'preferred_username')];
  if (typeof email !== 'string') return [];
  // That server makes up such an address for one who logs in by name.
  return email === `${handle}@example.com` ? [email, String(handle)] : [email];
}

/** The user whom the request's credentials name. If they name nobody, the one who logged in last. */
export function callerOf(api: Api, store: Store, request: SeenRequest, isSeeded: boolean): Row | undefined {
  const userOf = (token: string): Row | undefined => {
    const { collection, id } = store.get(SESSIONS)?.byId.get(token)?.[0]?.fields ?? {};
    return store.get(String(collection))?.byId.get(String(id))?.[0];
  };
  const token = sessionTokenIn(store, request);
  if (token !== undefined) return userOf(token);

  const names = namesInCredentials(request);
  const named = names.map((name) => userNamed(api, store, name)).find(Boolean);
  // A name in Basic credentials may as well be an API key.
  if (named || names[0]?.includes('@')) return named;
  return userOf(LATEST) ?? (isSeeded ? firstUser(api, store) : undefined);
}

export function startSession(api: Api, store: Store, user: Row, tokens: string[]): void {
  const sessions = tableOf(store, SESSIONS);
  const collection = user.table === store.get(CALLERS) ? CALLERS : usersOf(api)?.path;
  for (const id of [...tokens, LATEST]) {
    const [oldest] = sessions.rows.size >= MAX_SESSIONS ? sessions.rows : [];
    const replaced = sessions.byId.get(id)?.[0] ?? oldest;
    if (replaced) dropRow(sessions, replaced);
    addRow(sessions, { id, parents: {}, fields: { collection, id: user.id } });
  }
}
