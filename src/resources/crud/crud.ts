// The inferred model of collections: create, list, read, replace, update and delete.
import { textOf } from '../../http/pairs.js';
import { parseTemplate } from '../../http/path-template.js';
import { wordsOf } from '../../schema/generate/names.js';
import { shapeOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import { type Api, type Operation, type Response, responseFor, statusOf } from '../../spec/model.js';
import { percentEncode } from '../../support/percent.js';
import type { SeenRequest } from '../../support/test-api.js';
import { type Fields, own } from '../../support/values.js';
import { graphOf, has, type Role } from '../graph.js';
import { isId, keyText } from '../key-fields.js';
import { isPaged, planOf } from '../lists/controls.js';
import { pageHeaders, withPageFacts } from '../lists/facts.js';
import { isJustPastEnd, pageOf } from '../lists/page.js';
import { conditionsOf, sorted } from '../lists/select.js';
import { canSucceed, recordView, requestView, responseView, successOf } from '../views.js';
import { isUnderCaller } from './caller.js';
import { collectionsOf } from './kept.js';
import { isUsableId } from './new-id.js';
import { keyOf, ownedBy, ownerKeyIn } from './owners.js';
import { byJsonPatch, byMerge, isJsonPatch, withoutIdleNulls } from './patch.js';
import { belongsUnder, isServed, parentsAtHome } from './places.js';
import {
  findRow,
  hasNaturalKey,
  idFieldIn,
  insertRow,
  isUnder,
  keysKeptBy,
  parentKeys,
  statedId,
  without,
} from './rows.js';
import { fitting, touched, withServerFields } from './server-fields.js';
import { knownOf } from './show.js';
import { byCreation, type Row, removeRow, type Store, tableOf, updateRow } from './store.js';
import { madeUpRecord } from './stored-data.js';
import {
  type Arrival,
  type CrudResponse,
  inputsOf,
  isListed,
  missingParent,
  notFound,
  shownIn,
  statedIn,
  type Turn,
  turnFor,
} from './turn.js';
import { usersOf } from './users.js';

function pathOf({ collection, request, role }: Turn, { id, parents }: Row): string {
  const item =
    collection.roles.find(({ action }) => action === 'read') ?? collection.roles.find((role) => role.idParameter);
  const values = new Map([
    ...(item?.parents ?? []).map(([path, name]) => [name, parents[path]] as const),
    [item?.idParameter, id],
  ]);
  const template = item?.operation.path.replace(/[?#].*/, '');
  const names = template ? parseTemplate(template).segments.flatMap((segment) => segment.names) : [];
  if (!template || !names.includes(item?.idParameter ?? '') || names.some((name) => values.get(name) === undefined))
    return `${request.path.replace(/\/$/, '')}/${percentEncode(id)}`;
  const base = request.path.split('/').slice(0, -parseTemplate(role.operation.path).segments.length).join('/');
  return base + template.replace(/\{([^{}]+)\}/g, (_, name: string) => percentEncode(values.get(name) ?? ''));
}

function locationOf(turn: Turn, row: Row, response: Response | undefined): string {
  const path = pathOf(turn, row);
  const schema = response?.headers.find(({ name }) => /^location$/i.test(name))?.schema;
  return !schema || accepts(schema, path, 'response') ? path : turn.origin + path;
}

function respond(turn: Turn, rows: Row[], isCreated = false): CrudResponse {
  const { role } = turn;
  const response = successOf(role, isCreated);
  const view = response?.content.length ? responseView(role)(response) : undefined;
  const [first] = rows;
  return {
    status: response ? statusOf(response) : 204,
    headers: isCreated && first ? { location: locationOf(turn, first, response) } : undefined,
    body: view && shownIn(turn, view, rows, false),
    known: view && knownOf(view, rows, false),
    rows,
  };
}

function replaceRow({ role, collection, time, dataset }: Turn, row: Row, sent: Fields): void {
  const shown = recordView(collection).record;
  const keys = keysKeptBy(collection, row);
  const moment = { time, count: Number(row.id) || 1, noun: collection.noun };
  const schemas = { shown, sent: requestView(role).record };
  const stated = withoutIdleNulls(sent, schemas);
  const madeUp = madeUpRecord(dataset, collection, row.id, row.parents);
  const fields = withServerFields(schemas, { ...stated, ...keys }, moment, { earlier: row.fields, madeUp });
  updateRow(row, { fields: touched(shown, fields as Fields, stated, time), given: without(stated, keys) });
}

/** The fields by which a new record names the caller, and the parents in its path. */
function ownersOf({ api, store, collection, parents, caller }: Turn): Fields {
  const users = usersOf(api);
  const owners = Object.entries(parents).map(([path, id]) => {
    const home = graphOf(api).byPath.get(path);
    const fields = store.get(path)?.byId.get(id)?.[0]?.fields;
    return home && fields && ownedBy(api, collection, home, { id, fields });
  });
  return Object.assign({}, users && caller && ownedBy(api, collection, users, caller), ...owners);
}

function insert(turn: Turn, id: string | undefined, stated: Fields): Row {
  const { store, role, collection, parents, time, dataset } = turn;
  const row = insertRow(collection, tableOf(store, collection.path), {
    id,
    parents: parentsAtHome(role, collection, parents),
    stated: { ...stated, ...parentKeys(role.resource, parents) },
    sent: requestView(role).record,
    time,
    madeUp: (key) => madeUpRecord(dataset, collection, key, parents),
  });
  const decided = { ...row.given, ...keysKeptBy(collection, row) };
  updateRow(row, { fields: { ...row.fields, ...without(ownersOf(turn), decided) }, given: row.given });
  return row;
}

/** A client that has to choose the key hears that it is taken. An `id` that it may leave out is the server's to give. */
function refuseTaken({ role, collection }: Turn, stated: Fields, id: string): CrudResponse | undefined {
  const { operation } = role;
  const field = idFieldIn(collection, stated);
  const sent = requestView(role).record;
  const isChosen = hasNaturalKey(collection, stated) || (!!sent && shapeOf(sent).required.has(field ?? ''));
  if (!isChosen && !isListed(operation, 409)) return undefined;
  const status = [409, 422, 400].find((next) => isListed(operation, next)) ?? 409;
  return { status, note: `The ${collection.noun || 'record'} "${id}" exists already.`, field };
}

function create(turn: Turn): CrudResponse {
  const { store, collection, request, parents } = turn;
  const inQuery = Object.entries(request.query).find(
    ([name, value]) =>
      isId(value) &&
      collection.idNames.some((idName) => [wordsOf(idName), `${wordsOf(idName)}_id`].includes(wordsOf(name))),
  )?.[1];
  const idInQuery = inQuery !== undefined && isUsableId(collection, textOf(inQuery)) ? textOf(inQuery) : undefined;
  const wishes = statedIn(turn).map((stated) => ({ stated, id: statedId(collection, stated) ?? idInQuery }));
  const isTaken = (id: string | undefined): id is string =>
    id !== undefined && !!findRow(collection, store.get(collection.path), id, parents);

  for (const [index, { stated, id }] of wishes.entries()) {
    const isRepeated = id !== undefined && wishes.findIndex((other) => other.id === id) < index;
    const refusal = (isRepeated || isTaken(id)) && refuseTaken(turn, stated, id);
    if (refusal) return refusal;
  }
  return respond(
    turn,
    wishes.map(({ stated, id }) => insert(turn, isTaken(id) ? undefined : id, stated)),
    true,
  );
}

function isInPath({ api, role, collection, parents, caller }: Turn, row: Row): boolean {
  const users = caller && collection !== role.resource && isUnderCaller(role.operation) ? usersOf(api) : undefined;
  const owner = users && ownerKeyIn(api, collection, users, row.fields);
  if (users && caller && owner !== undefined) return owner === keyOf(users, caller);
  return collection === role.resource
    ? isUnder(collection, row, parents)
    : belongsUnder(api, role, collection, row, parents);
}

function list(turn: Turn, response: Response): CrudResponse | undefined {
  const { store, role, collection, request, origin } = turn;
  const view = responseView(role)(response);
  if (!view || response.content.length === 0) return undefined;

  const [plan, inputs, table] = [planOf(role), inputsOf(request), store.get(collection.path)];
  const all = [...(table?.rows ?? [])].filter((row) => isInPath(turn, row));
  const conditions = conditionsOf(plan, inputs, recordView(collection).record, all);
  const rows = sorted(
    plan,
    inputs,
    all.filter(({ fields }) => conditions.every(({ holds }) => holds(fields))),
  );
  const formerPlaceOf = (id: string): number | undefined => {
    const left = all.find((row) => row.id === id) ?? table?.gone.get(id);
    return left && sorted(plan, inputs, [...rows, left].sort(byCreation)).indexOf(left);
  };

  const { minItems = 0, maxItems = Infinity } = view.list ? shapeOf(view.list) : {};
  const page = pageOf(plan, inputs, rows, { usualSize: Infinity, maxItems, formerPlaceOf });
  const whenEmpty =
    page.rows.length === 0 && minItems > 0 && [204, 404].find((status) => isListed(role.operation, status));
  if (whenEmpty) return { status: whenEmpty };

  const body = shownIn(turn, view, page.rows, true);
  return {
    status: statusOf(response),
    headers: pageHeaders(response, page, origin + request.url),
    body: view.schema ? withPageFacts(view.schema, body, view.path, page, origin + request.url) : body,
    known: knownOf(view, page.rows, true),
    rows: page.rows,
    endsPaging: isJustPastEnd(page),
  };
}

/** Applies a merge or a JSON Patch to a row. Gives the refusal, if it cannot. */
export function patchRow(
  turn: Turn,
  row: Row,
  keys: Fields,
  shown = recordView(turn.collection).record,
): CrudResponse | undefined {
  const { role, request, time } = turn;
  const schemas = { shown, sent: requestView(role).record };
  const isMergePatch = /merge-patch/i.test(request.headers['content-type'] ?? '');
  const patched = isJsonPatch(request.body)
    ? byJsonPatch(row, request.body, shown)
    : byMerge(row, statedIn(turn, shown)[0] ?? {}, schemas, !isMergePatch);
  if (typeof patched === 'string')
    return { status: [409, 422, 400].find((status) => responseFor(role.operation, status)) ?? 422, note: patched };

  const fields = touched(shown, { ...patched.fields, ...keys }, patched.stated, time);
  updateRow(row, { fields, given: without(patched.given, keys) });
  return undefined;
}

/** A second path may name a record by another field than its key, as `/users/by-name/{name}` does. */
function otherKeyOf({ role, collection }: Turn): string | undefined {
  const { idField } = recordView(role.resource);
  return idField === recordView(collection).idField ? undefined : idField;
}

function rowNamed(turn: Turn, id: string): Row | undefined {
  const { store, role, collection, parents } = turn;
  const table = store.get(collection.path);
  if (collection === role.resource) return findRow(collection, table, id, parents);

  const idField = otherKeyOf(turn);
  const rows =
    idField === undefined
      ? table?.byId.get(id)
      : [...(table?.rows ?? [])].filter(({ fields }) => textOf(own(fields, idField)) === id);
  return rows?.find((row) => isInPath(turn, row));
}

function deletionMarkOf(role: Role): Fields {
  const response = successOf(role, false);
  const record = response && responseView(role)(response)?.record;
  return record ? fitting(record, { deleted: true }) : {};
}

/** `/archives/{kind}` lists its keys and documents no 404, so each of them names something. */
function isAlwaysThere({ role: { operation, idParameter, resource } }: Turn): boolean {
  const schema = operation.parameters.find(({ name }) => name === idParameter)?.schema;
  return !!schema && !!shapeOf(schema).enum && !has(resource, 'create') && !isListed(operation, 404);
}

function onRecord(turn: Turn): CrudResponse | undefined {
  const { store, role, collection, request } = turn;
  const { action, idParameter: name, operation } = role;
  const [stated = {}] = action === 'read' ? [] : statedIn(turn);
  const named =
    name === undefined
      ? statedId(collection, stated)
      : (own(request.params, name) ?? own(request.query, name) ?? own(request.body, name));
  if (named === undefined) return undefined;

  const id = keyText(named);
  const row = rowNamed(turn, id);
  if (!row) {
    const hasCreate = has(collection, 'create') || has(role.resource, 'create');
    const creates = action === 'replace' && (!hasCreate || isListed(operation, 201));
    if (!creates) return isAlwaysThere(turn) ? undefined : notFound(role, collection.noun, id);
    const field = otherKeyOf(turn);
    const made =
      field === undefined ? insert(turn, id, stated) : insert(turn, undefined, { ...stated, [field]: named });
    return respond(turn, [made], true);
  }

  if (action === 'replace') replaceRow(turn, row, stated);
  if (action === 'delete') {
    removeRow(store, collection.path, row);
    return { ...respond(turn, [{ ...row, fields: { ...row.fields, ...deletionMarkOf(role) } }]), rows: [row] };
  }
  const refusal = action === 'update' ? patchRow(turn, row, keysKeptBy(collection, row)) : undefined;
  return refusal ?? respond(turn, [row]);
}

/** The inferred model's step for an operation. It changes the store in place, and gives nothing for what is not CRUD. */
export function crudStep(
  api: Api,
  operation: Operation,
  store: Store,
  request: SeenRequest,
  arrival: Arrival,
): CrudResponse | undefined {
  const role = graphOf(api).roles.get(operation);
  const response = role && successOf(role, false);
  if (!role || !response || !canSucceed(role)) return undefined;

  const turn = turnFor(api, role, store, request, arrival);
  if (!collectionsOf(api).byPath.has(turn.collection.path) || !isServed(api, store, turn.collection)) return undefined;
  // `/stats/{language}?offset=20` looks like a read, and is a list of something else.
  const view = role.action === 'read' ? responseView(role)(response) : undefined;
  if (view?.list && view.idField === undefined && isPaged(planOf(role))) return undefined;

  const refusal = missingParent(turn);
  if (refusal) return refusal;
  if (role.action === 'create') return create(turn);
  return role.action === 'list' ? list(turn, response) : onRecord(turn);
}
