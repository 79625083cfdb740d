// All that the stateful mock infers: collections, then logins, singletons and actions. `verify --explore` holds
// providers to the collections alone, since the rest is guessed from words.
import { textOf } from '../../http/pairs.js';
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { type Api, type Operation, statusOf } from '../../spec/model.js';
import type { SeenRequest } from '../../support/test-api.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import type { DatasetOptions } from '../dataset/dataset.js';
import { roleOf } from '../dataset/scenes.js';
import { effectOf, siblingOf } from '../effects.js';
import { isSafeMethod } from '../graph.js';
import { startsSession } from '../logins.js';
import { shapeOfPath, slotsOf } from '../slots.js';
import { canSucceed, responseView, successOf, type View } from '../views.js';
import { isPlural } from '../words.js';
import { actionStep } from './action.js';
import {
  asAnswerFor,
  CALLERS,
  callerOf,
  isAboutCaller,
  loginNameIn,
  nameInCredentials,
  startSession,
  statedOfUser,
  tokenFor,
  userNamed,
  usersOf,
} from './caller.js';
import { crudStep, patchRow } from './crud.js';
import { keysKeptBy } from './rows.js';
import { addRow, dropRow, type Row, type Store, tableOf } from './store.js';
import { storedDataset } from './stored-data.js';
import { type CrudResponse, missingParent, shownIn, type Turn, turnFor } from './turn.js';

export interface Setting {
  time: number;
  origin: string;
  data: DatasetOptions;
  /** Whether the store was given records at the start. Its first user then calls, until somebody logs in. */
  isSeeded: boolean;
  /** The body that the plain mock would answer this request with, if it went to that operation. */
  plainBodyOf(operation: Operation): unknown;
}

function recordViewOf(api: Api, operation: Operation): View | undefined {
  const role = roleOf(api, operation, 'read');
  const response = successOf(role, false);
  const view = response && responseView(role)(response);
  return view?.record && !view.list && propertiesOf(view.record).size > 0 ? view : undefined;
}

function plainRecordOf(api: Api, read: Operation | undefined, setting: Setting): Fields {
  const record = read && recordViewOf(api, read)?.path.reduce(own, setting.plainBodyOf(read));
  return isRecord(record) ? record : {};
}

/** A user who is in no collection starts as the plain mock shows the caller. */
function addCaller({ api, store }: Turn, setting: Setting, name: string, stated: Fields): Row {
  const read = api.operations.find((next) => next.method === 'GET' && isAboutCaller(next) && recordViewOf(api, next));
  const plain = plainRecordOf(api, read, setting);
  // OAuth calls an email address `username`.
  const email = Object.keys(plain).find((field) => /^email(_address)?$/.test(wordsOf(field)));
  const isMisnamed = name.includes('@') && email !== undefined && !Object.hasOwn(stated, email);
  const row = { id: name, parents: {}, fields: { ...plain, ...(isMisnamed ? { [email]: name } : stated) } };
  addRow(tableOf(store, CALLERS), row);
  return row;
}

/** Any password will do. */
function logIn(turn: Turn, setting: Setting, created: CrudResponse | undefined): CrudResponse | undefined {
  const { api, store, role, request } = turn;
  const { operation } = role;
  const [, name] = loginNameIn(operation, request) ?? [];
  const response = successOf(role, false);
  if (name === undefined || !response || (created && created.status >= 400)) return created;

  const known = userNamed(api, store, name) ?? store.get(CALLERS)?.byId.get(name)?.[0];
  const user = known ?? addCaller(turn, setting, name, statedOfUser(operation, request.body));
  const tokens: string[] = [];
  const body = asAnswerFor(
    user,
    name,
    responseView(role)(response)?.schema,
    created?.body ?? setting.plainBodyOf(operation),
    tokens,
  );
  // One who creates a user, and gets no token for it, is still somebody else.
  if (created && tokens.length === 0 && user === created.rows?.[0]) return created;
  startSession(api, store, user, [...tokens, tokenFor(name)]);
  return { status: statusOf(response), ...created, body };
}

/** A record with no key, such as `/me` or `/projects/7/settings`. It is the plain mock's until it is changed. */
function singletonStep(turn: Turn, setting: Setting, caller: Row | undefined): CrudResponse | undefined {
  const { api, store, role, request, parents } = turn;
  const { operation } = role;
  const read = slotsOf(operation).at(-1)?.isLast ? undefined : siblingOf(api, operation, 'GET');
  const shown = read && recordViewOf(api, read)?.record;
  const response = successOf(role, false);
  const isCommand = operation.method === 'POST' && (effectOf(api, operation) !== 'changes' || !operation.body);
  if (!read || !shown || !response || isCommand) return undefined;

  const path = `/${shapeOfPath(operation)}/~`;
  const id = role.parents.map(([, name]) => textOf(own(request.params, name))).join('/');
  const isCaller = isAboutCaller(operation);
  let row = isCaller ? caller : store.get(path)?.byId.get(id)?.[0];
  if (operation.method === 'DELETE') {
    if (row?.table && !isCaller) dropRow(row.table, row);
    return undefined;
  }

  const name = isCaller && !row ? nameInCredentials(request) : undefined;
  if (name?.includes('@')) row = addCaller(turn, setting, name, {});
  if (!isSafeMethod(operation.method)) {
    if (!row && isCaller) {
      row = addCaller(turn, setting, '', {});
      startSession(api, store, row, []);
    }
    row ??= { id, parents, fields: plainRecordOf(api, read, setting) };
    if (!row.table) addRow(tableOf(store, path), row);
    const users = usersOf(api);
    const refusal = patchRow(
      turn,
      row,
      users && row.table === store.get(users.path) ? keysKeptBy(users, row) : {},
      shown,
    );
    if (refusal) return refusal;
  }
  if (!row) return undefined;

  // A user's record may lack what only the caller is shown.
  const whole = isCaller ? { ...row, fields: { ...plainRecordOf(api, read, setting), ...row.fields } } : row;
  const view = recordViewOf(api, operation);
  return { status: statusOf(response), body: view && shownIn(turn, { ...view, idField: undefined }, [whole], false) };
}

function firstUser(api: Api, store: Store): Row | undefined {
  return store
    .get(usersOf(api)?.path ?? '')
    ?.rows.values()
    .next().value;
}

/** It changes the store in place, and gives nothing for what the plain mock should answer. */
export function inferredStep(
  api: Api,
  operation: Operation,
  store: Store,
  request: SeenRequest,
  setting: Setting,
): CrudResponse | undefined {
  const caller = callerOf(api, store, request) ?? (setting.isSeeded ? firstUser(api, store) : undefined);
  const arrival = {
    time: setting.time,
    origin: setting.origin,
    dataset: storedDataset(api, store, setting.data, caller),
  };
  const isSingular =
    isAboutCaller(operation) &&
    operation.method !== 'POST' &&
    !isPlural(shapeOfPath(operation)) &&
    !!recordViewOf(api, siblingOf(api, operation, 'GET') ?? operation);
  const crud = isSingular ? undefined : crudStep(api, operation, store, request, arrival);
  if (crud && !startsSession(operation)) return crud;

  const role = roleOf(api, operation, 'read');
  if (!canSucceed(role)) return undefined;
  const turn = turnFor(api, role, store, request, arrival);
  if (startsSession(operation)) return logIn(turn, setting, crud);
  return missingParent(turn) ?? singletonStep(turn, setting, caller) ?? actionStep(turn);
}
