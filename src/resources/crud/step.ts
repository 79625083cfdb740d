// All that the stateful mock infers: collections, then logins, singletons and actions. `verify --explore` holds
// providers to the collections alone, since the rest is guessed from words.
import { type Api, type Operation, statusOf } from '../../spec/model.js';
import type { SeenRequest } from '../../support/test-api.js';
import { own } from '../../support/values.js';
import { roleOf } from '../dataset/scenes.js';
import { siblingOf } from '../effects.js';
import { isSafeMethod } from '../graph.js';
import { keyText } from '../key-fields.js';
import { isLoginOperation, startsSession } from '../logins.js';
import { shapeOfPath } from '../slots.js';
import { canSucceed, successOf } from '../views.js';
import { isLoginVerb, isPlural } from '../words.js';
import { actionStep } from './action.js';
import { callerOf, isAboutCaller } from './caller.js';
import { crudStep } from './crud.js';
import { logIn, refuseSignUp } from './login.js';
import { recordViewOf, type Setting } from './plain.js';
import { singletonStep } from './singleton.js';
import type { Store } from './store.js';
import { storedDataset } from './stored-data.js';
import { type CrudResponse, missingParent, shownIn, type Turn, turnFor } from './turn.js';
import { callerWithKey } from './users.js';

/** `/user` and `/users/login` look like collections, and are none. */
function isNoCollection(api: Api, operation: Operation): boolean {
  const path = shapeOfPath(operation);
  if (isLoginOperation(operation)) return isLoginVerb(path.replace(/.*\//, ''));
  if (!isAboutCaller(operation) || operation.method === 'POST' || isPlural(path)) return false;
  return !!recordViewOf(api, siblingOf(api, operation, 'GET') ?? operation);
}

/** A user who is in no collection is still read by their key. */
function readCaller(turn: Turn): CrudResponse | undefined {
  const { api, store, role, collection, request } = turn;
  if (role.idParameter === undefined || !isSafeMethod(role.operation.method)) return undefined;
  const key = keyText(own(request.params, role.idParameter));
  const row = store.get(collection.path)?.byId.has(key) ? undefined : callerWithKey(api, store, collection, key);
  const [view, response] = [row && recordViewOf(api, role.operation), successOf(role, false)];
  return row && view && response && { status: statusOf(response), body: shownIn(turn, view, [row], false) };
}

/** It changes the store in place, and gives nothing for what the plain mock should answer. */
export function inferredStep(
  api: Api,
  operation: Operation,
  store: Store,
  request: SeenRequest,
  setting: Setting,
): CrudResponse | undefined {
  const role = roleOf(api, operation, 'read');
  if (!canSucceed(role)) return undefined;

  const caller = callerOf(api, store, request, setting.isSeeded);
  const dataset = storedDataset(api, store, setting.data, caller);
  const arrival = { time: setting.time, origin: setting.origin, dataset, caller };
  const turn = turnFor(api, role, store, request, arrival);
  const inCollection = (): CrudResponse | undefined =>
    isNoCollection(api, operation) ? undefined : crudStep(api, operation, store, request, arrival);

  if (startsSession(operation)) return refuseSignUp(turn) ?? logIn(turn, setting, inCollection());
  return (
    readCaller(turn) ??
    inCollection() ??
    missingParent(turn) ??
    actionStep(turn, true) ??
    singletonStep(turn, setting) ??
    actionStep(turn, false)
  );
}
