// A record with no key, such as `/me` or `/projects/7/settings`. It is the plain mock's until it is changed.
import { textOf } from '../../http/pairs.js';
import { type Operation, statusOf } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { own } from '../../support/values.js';
import { effectOf, siblingOf } from '../effects.js';
import { isSafeMethod } from '../graph.js';
import { shapeOfPath, slotsOf } from '../slots.js';
import { successOf } from '../views.js';
import { isTokenField } from '../words.js';
import { isAboutCaller, isUnderCaller, namesInCredentials, sessionTokenIn, startSession } from './caller.js';
import { patchRow } from './crud.js';
import { addCaller } from './login.js';
import { plainRecordOf, recordViewOf, type Setting } from './plain.js';
import { keysKeptBy } from './rows.js';
import { addRow, dropRow, type Row, removeRow, tableOf } from './store.js';
import { type CrudResponse, isListed, notFound, shownIn, type Turn } from './turn.js';
import { CALLERS, usersOf } from './users.js';

/** The operation that reads it, and its schema there. */
interface Singleton {
  read: Operation;
  shown: Schema;
}

function answerWith(turn: Turn, row: Row): CrudResponse | undefined {
  const [response, view] = [successOf(turn.role, false), recordViewOf(turn.api, turn.role.operation)];
  const body = view && shownIn(turn, { ...view, idField: undefined }, [row], false);
  return response && { status: statusOf(response), body };
}

function callerStep(turn: Turn, setting: Setting, { read, shown }: Singleton): CrudResponse | undefined {
  const { api, store, role, request } = turn;
  const { operation } = role;
  const users = usersOf(api);
  const token = sessionTokenIn(store, request);
  let row = turn.caller;
  if (!row && token !== undefined)
    return isListed(operation, 401) ? { status: 401, note: 'This user was deleted.' } : notFound(role, 'user', 'me');

  const [name] = namesInCredentials(request);
  if (!row && name?.includes('@')) row = addCaller(turn, setting, name, {});
  const isListedUser = !!users && !!row && row.table === store.get(users.path);
  if (operation.method === 'DELETE') {
    if (row) removeRow(store, isListedUser ? users.path : CALLERS, row);
    return undefined;
  }

  if (!isSafeMethod(operation.method)) {
    if (!row) {
      row = addCaller(turn, setting, '', {});
      startSession(api, store, row, []);
    }
    const refusal = patchRow(turn, row, isListedUser ? keysKeptBy(users, row) : {}, shown);
    if (refusal) return refusal;
  }
  if (!row) return undefined;

  // A user's record may lack what only the caller is shown.
  const fields = { ...plainRecordOf(api, read, setting), ...row.fields };
  for (const field of Object.keys(fields).filter((next) => /token/i.test(next) && isTokenField(next)))
    fields[field] = token ?? fields[field];
  return answerWith(turn, { ...row, fields });
}

export function singletonStep(turn: Turn, setting: Setting): CrudResponse | undefined {
  const { api, store, role, request, parents, caller } = turn;
  const { operation } = role;
  const read = slotsOf(operation).at(-1)?.isLast ? undefined : siblingOf(api, operation, 'GET');
  const shown = read && recordViewOf(api, read)?.record;
  const isCommand = operation.method === 'POST' && (effectOf(api, operation) !== 'changes' || !operation.body);
  if (!read || !shown || isCommand) return undefined;
  if (isAboutCaller(operation)) return callerStep(turn, setting, { read, shown });

  const path = `/${shapeOfPath(operation)}/~`;
  const keys = role.parents.map(([, name]) => textOf(own(request.params, name)));
  const id = [...(caller && isUnderCaller(operation) ? [caller.id] : []), ...keys].join('/');
  let row = store.get(path)?.byId.get(id)?.[0];
  if (operation.method === 'DELETE') {
    if (row?.table) dropRow(row.table, row);
    return undefined;
  }
  if (isSafeMethod(operation.method)) return row && answerWith(turn, row);

  row ??= { id, parents, fields: plainRecordOf(api, read, setting) };
  if (!row.table) addRow(tableOf(store, path), row);
  return patchRow(turn, row, {}, shown) ?? answerWith(turn, row);
}
