// A login or a sign-up at the stateful mock. Any password will do.
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { accepts } from '../../schema/validate.js';
import { type Operation, statusOf } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import type { Resource } from '../graph.js';
import { isLoginOperation, passwordFieldOf } from '../logins.js';
import { recordView, responseView, successOf } from '../views.js';
import { isPasswordField, isSecretField, isTokenField } from '../words.js';
import { isAboutCaller, loginNameIn, startSession, tokenFor } from './caller.js';
import { distinctValue } from './new-id.js';
import { isServed } from './places.js';
import { plainRecordOf, recordViewOf, type Setting } from './plain.js';
import { hasNaturalKey, insertRow, statedId } from './rows.js';
import { fitting, statedPart } from './server-fields.js';
import { addRow, type Row, tableOf } from './store.js';
import { imaginedFields, madeUpRecord } from './stored-data.js';
import { type CrudResponse, isListed, type Turn } from './turn.js';
import { CALLERS, callerWithKey, nameFromHandle, userNamed, usersOf } from './users.js';

/** The numbers of users who are in no collection start here, well above those of the others. */
const FIRST_CALLER = 9001;

/** What was sent beside the password, without any secret. */
function statedOfUser(operation: Operation, body: unknown): Fields {
  const holder = passwordFieldOf(operation)?.path.slice(0, -1).reduce(own, body);
  const isSecret = (name: string): boolean => isSecretField(name) || isPasswordField(name) || /passw|^pin$/i.test(name);
  return Object.fromEntries(Object.entries(isRecord(holder) ? holder : {}).filter(([name]) => !isSecret(name)));
}

/** A user who is in no collection starts as the plain mock shows the caller, with an id and a name of their own. */
export function addCaller({ api, store, dataset }: Turn, setting: Setting, name: string, stated: Fields): Row {
  const [table, users] = [tableOf(store, CALLERS), usersOf(api)];
  const read = api.operations.find((next) => next.method === 'GET' && isAboutCaller(next) && recordViewOf(api, next));
  const schema = (read && recordViewOf(api, read)?.record) ?? (users && recordView(users).record);
  table.lastId = Math.max(table.lastId + 1, FIRST_CALLER);
  const count = table.lastId;
  const plain = read ? plainRecordOf(api, read, setting) : users && imaginedFields(dataset, users, String(count));

  const [isEmail, handle] = [name.includes('@'), name.replace(/@.*/, '')];
  const identifying = [...(schema && name !== '' ? propertiesOf(schema) : [])].map(([field, member]) => {
    const words = wordsOf(field);
    if (/^(id|uuid|user_id)$/.test(words)) return [field, distinctValue(member, field, 'user', count)];
    if (/^email(_address)?$/.test(words)) return [field, isEmail ? name : undefined];
    if (/^((full|display)_)?name$/.test(words)) return [field, nameFromHandle(handle)];
    return [field, /^(user_?name|login)$/.test(words) ? handle : undefined];
  });
  const personal = schema ? fitting(schema, Object.fromEntries(identifying)) : {};
  // OAuth calls an email address `username`.
  const isPlaced = isEmail && Object.values(personal).includes(name);
  const said = Object.entries(stated).filter(([, value]) => !isPlaced || value !== name);
  const row = { id: name, parents: {}, fields: { ...plain, ...personal, ...Object.fromEntries(said) } };
  addRow(table, row);
  return row;
}

function addUser({ store, dataset, time }: Turn, users: Resource, sent: Fields): Row {
  const stated = statedPart({ shown: recordView(users).record }, sent) as Fields;
  return insertRow(users, tableOf(store, users.path), {
    id: hasNaturalKey(users, stated) ? statedId(users, stated) : undefined,
    parents: {},
    stated,
    time,
    madeUp: (key) => madeUpRecord(dataset, users, key, {}),
  });
}

/** A second sign-up is refused if it takes a user's key, or if the spec has a 409 for it. */
export function refuseSignUp({ api, store, role: { operation }, request }: Turn): CrudResponse | undefined {
  if (isLoginOperation(operation)) return undefined;
  const [users, stated] = [usersOf(api), statedOfUser(operation, request.body)];
  const key = users && hasNaturalKey(users, stated) ? statedId(users, stated) : undefined;
  if (users && key !== undefined && (store.get(users.path)?.byId.has(key) || callerWithKey(api, store, users, key))) {
    const status = [409, 422, 400].find((next) => isListed(operation, next)) ?? 409;
    return { status, note: `The user "${key}" exists already.`, field: recordView(users).idField };
  }
  const [field, name = ''] = loginNameIn(operation, request) ?? [];
  const isTaken = field !== undefined && isListed(operation, 409) && !!userNamed(api, store, name);
  return isTaken ? { status: 409, note: `The user "${name}" exists already.`, field } : undefined;
}

/** A page may decode a JWT, so of an example of one only the signature changes. */
const tokenLike = (plain: string, name: string): string =>
  /^eyJ[^.]*\.[^.]+\./.test(plain) ? plain.replace(/[^.]*$/, tokenFor(name)) : tokenFor(name);

/** A login's answer, with the user's own fields and token. `tokens` collects those that it hands out. */
function answerFor(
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
      const token = fits(tokenLike(value, name)) ? tokenLike(value, name) : value;
      tokens.push(token);
      return [field, token];
    }
    const holdsUser = /^(user|account|profile|me|data|result|customer)$/.test(field);
    if (isRecord(value)) return [field, answerFor(user, name, member, value, tokens, holdsUser)];
    const stored = isUser ? own(user.fields, /^user_?id$/.test(wordsOf(field)) ? 'id' : field) : undefined;
    return [field, fits(stored) ? stored : value];
  });
  return Object.fromEntries(members);
}

function userFor(turn: Turn, setting: Setting, name: string, created: CrudResponse | undefined): Row {
  const { api, store, role, request } = turn;
  const [users, stated] = [usersOf(api), statedOfUser(role.operation, request.body)];
  const [made] = created?.rows ?? [];
  if (users && made && made.table === store.get(users.path)) return made;

  const known = userNamed(api, store, name);
  if (known) return known;
  const joins = users && !isLoginOperation(role.operation) && isServed(api, store, users);
  return joins ? addUser(turn, users, stated) : addCaller(turn, setting, name, stated);
}

/** `created` is the answer of the collection, where the same request adds to one. */
export function logIn(turn: Turn, setting: Setting, created: CrudResponse | undefined): CrudResponse | undefined {
  const { api, store, role, request } = turn;
  const [, name] = loginNameIn(role.operation, request) ?? [];
  const response = successOf(role, false);
  if (name === undefined || !response || (created && created.status >= 400)) return created;

  const user = userFor(turn, setting, name, created);
  const tokens: string[] = [];
  const plain = created?.body ?? setting.plainBodyOf(role.operation);
  const body = answerFor(user, name, responseView(role)(response)?.schema, plain, tokens);
  // One who creates a user, and gets no token for it, is still somebody else.
  if (created && tokens.length === 0 && user === created.rows?.[0]) return created;
  startSession(api, store, user, [...tokens, tokenFor(name)]);
  return { status: statusOf(response), ...created, body };
}
