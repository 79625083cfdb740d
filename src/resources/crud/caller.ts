// Who calls the stateful mock. A login or a sign-up ties a token to a user, who is then the one that `/me` shows.
import { textOf } from '../../http/pairs.js';
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { accepts } from '../../schema/validate.js';
import type { Api, Operation } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { tryParseJson } from '../../support/json.js';
import { memoByObject } from '../../support/memo.js';
import { createRandom } from '../../support/random.js';
import type { SeenRequest } from '../../support/test-api.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import { has, type Resource } from '../graph.js';
import { homeOf } from '../homes.js';
import { userKindsOf } from '../kinds.js';
import { passwordFieldOf, userFieldsOf } from '../logins.js';
import { slotsOf, wordsIn } from '../slots.js';
import { isCallerPath, isSecretField, squeezed, TOKEN_FIELDS } from '../words.js';
import { addRow, dropRow, type Row, type Store, tableOf } from './store.js';

/** These tables are saved beside the collections, under names that no path has. */
const SESSIONS = '/~sessions';
/** Users who have logged in, and are in no collection. */
export const CALLERS = '/~callers';
const LATEST = '';
const MAX_SESSIONS = 1000;
const LOGIN_FIELD = /^(email|email_address|user_?name|login|name|phone)$/;

export const usersOf: (api: Api) => Resource | undefined = memoByObject((api: Api) => {
  const homes = userKindsOf(api).map(({ resource }) => homeOf(api, resource));
  return homes.find((home) => has(home, 'read', 'list') && home.isKeyed && !home.path.includes('{}'));
});

export const isAboutCaller = (operation: Operation): boolean =>
  slotsOf(operation).length === 0 && isCallerPath(wordsIn(operation).slice(-2).join('_'));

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

/** What was sent beside the password, without any secret. */
export function statedOfUser(operation: Operation, body: unknown): Fields {
  const holder = passwordFieldOf(operation)?.path.slice(0, -1).reduce(own, body);
  return Object.fromEntries(
    Object.entries(isRecord(holder) ? holder : {}).filter(([name]) => !isSecretField(name) && !/passw/i.test(name)),
  );
}

export function userNamed(api: Api, store: Store, name: string): Row | undefined {
  const isNamed = ({ fields }: Row): boolean =>
    Object.keys(fields).some(
      (field) => LOGIN_FIELD.test(wordsOf(field)) && textOf(fields[field]).toLowerCase() === name.toLowerCase(),
    );
  const tables = [usersOf(api)?.path ?? '', CALLERS].map((path) => store.get(path));
  return tables.flatMap((table) => [...(table?.rows ?? [])]).find(isNamed);
}

function tokensIn({ headers, cookies }: SeenRequest): string[] {
  const inHeaders = Object.keys(headers).filter((name) => /auth|token|key|session/.test(name));
  return [...inHeaders.map((name) => headers[name]?.replace(/^\w+ +/, '') ?? ''), ...Object.values(cookies)].filter(
    Boolean,
  );
}

/** The name in Basic credentials, or in a token of the mock's OAuth server. */
export function nameInCredentials({ headers }: SeenRequest): string | undefined {
  const [scheme = '', credentials = ''] = (headers.authorization ?? '').split(/ +/);
  if (/^basic$/i.test(scheme)) return Buffer.from(credentials, 'base64').toString().split(':')[0];
  const claims = tryParseJson(Buffer.from(credentials.split('.')[1] ?? '', 'base64url').toString())?.value;
  const email = own(claims, 'email');
  return typeof email === 'string' ? email : undefined;
}

/** The user whose token the request carries, else the one who logged in last. */
export function callerOf(api: Api, store: Store, request: SeenRequest): Row | undefined {
  const sessions = store.get(SESSIONS);
  const userOf = (token: string): Row | undefined => {
    const { collection, id } = sessions?.byId.get(token)?.[0]?.fields ?? {};
    return store.get(String(collection))?.byId.get(String(id))?.[0];
  };
  const name = nameInCredentials(request);
  const byToken = sessions && tokensIn(request).map(userOf).find(Boolean);
  return byToken ?? (name ? userNamed(api, store, name) : undefined) ?? userOf(LATEST);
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

const isTokenField = (name: string): boolean => TOKEN_FIELDS.includes(squeezed(name));

/** A login's answer, with the user's own fields and token. `tokens` collects those that it hands out. */
export function asAnswerFor(
  user: Row,
  name: string,
  schema: Schema | undefined,
  plain: unknown,
  tokens: string[],
  isUser = true,
): unknown {
  if (!schema || !isRecord(plain)) return plain;
  const members = Object.entries(plain).map(([field, value]): [string, unknown] => {
    const member = propertiesOf(schema).get(field);
    const fits = (next: unknown): boolean => next !== undefined && !!member && accepts(member, next, 'response');
    if (isTokenField(field) && typeof value === 'string') {
      // A page may decode a JWT, so an example of one stays.
      const token = !value.startsWith('eyJ') && fits(tokenFor(name)) ? tokenFor(name) : value;
      tokens.push(token);
      return [field, token];
    }
    if (isRecord(value))
      return [
        field,
        asAnswerFor(user, name, member, value, tokens, /^(user|account|profile|me|data|result|customer)$/.test(field)),
      ];
    const stored = isUser ? own(user.fields, /^user_?id$/.test(wordsOf(field)) ? 'id' : field) : undefined;
    return [field, fits(stored) ? stored : value];
  });
  return Object.fromEntries(members);
}
