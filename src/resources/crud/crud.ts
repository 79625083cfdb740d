import { textOf } from '../../http/pairs.js';
import { parseTemplate } from '../../http/path-template.js';
import { wordsOf } from '../../schema/generate/names.js';
import { shapeOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import { type Api, type Operation, type Response, responseFor, statusOf } from '../../spec/model.js';
import { percentEncode } from '../../support/percent.js';
import type { SeenRequest } from '../../support/test-api.js';
import { type Fields, isRecord, own, toArray } from '../../support/values.js';
import { has, type Resource, type Role } from '../graph.js';
import { isId } from '../key-fields.js';
import type { ModelResponse } from '../model.js';
import { canSucceed, recordView, requestView, responseView, successOf } from '../views.js';
import { collectionsOf, isWritable } from './kept.js';
import { isUsableId } from './new-id.js';
import { pageHeaders, withPageFacts } from './page-facts.js';
import { pageOf } from './paging.js';
import { byJsonPatch, byMerge, isJsonPatch } from './patch.js';
import { findRow, hasNaturalKey, insertRow, isUnder, keyFields, type Parents, statedId, without } from './rows.js';
import { statedPart, touched, withServerFields } from './server-fields.js';
import { knownOf, showRows } from './show.js';
import { type Row, removeRow, type Store, tableOf, updateRow } from './store.js';

/** The inferred model's answer. Its body is whole, and is not laid over anything. */
export interface CrudResponse extends ModelResponse {
  status: number;
  /** The records that it made, showed, changed or removed. */
  rows?: Row[];
  /** The part of the body that clients stated. */
  known?: unknown;
  /** Why it refuses. */
  note?: string;
}

/** When and where a request came. */
export interface Arrival {
  time: number;
  /** `http://127.0.0.1:4010`, for links. */
  origin: string;
}

/** One request on one collection. */
interface Turn extends Arrival {
  store: Store;
  role: Role;
  collection: Resource;
  request: SeenRequest;
  parents: Parents;
}

const isListed = (operation: Operation, status: number): boolean =>
  responseFor(operation, status)?.status === String(status);

function notFound({ operation }: Role, noun: string, id: string): CrudResponse {
  const documented = responseFor(operation, 404) ? 404 : [410, 400, 422].find((status) => isListed(operation, status));
  return { status: documented ?? 404, note: `There is no ${noun || 'record'} "${id}".` };
}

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
  const { role, collection } = turn;
  const response = successOf(role, isCreated);
  const view = response?.content.length ? responseView(role)(response) : undefined;
  const [first] = rows;
  return {
    status: response ? statusOf(response) : 204,
    headers: isCreated && first ? { location: locationOf(turn, first, response) } : undefined,
    body: view && showRows(view, rows, collection, false),
    known: view && knownOf(view, rows, false),
    rows,
  };
}

/** The records that the body states. */
function statedIn({ role, collection, request }: Turn): Fields[] {
  const { path, wrapper, record: sent } = requestView(role);
  const payload = path.reduce((value, name) => own(value, name) ?? value, request.body);
  const records = toArray(payload).map((item) => (wrapper === undefined ? item : own(item, wrapper)));
  const stated = records
    .map((record) => statedPart({ shown: recordView(collection).record, sent }, record))
    .filter(isRecord);
  return stated.length > 0 ? stated : [{}];
}

function replaceRow({ role, collection, time }: Turn, row: Row, stated: Fields): void {
  const shown = recordView(collection).record;
  const keys = keyFields(collection, row, row.fields);
  const moment = { time, count: Number(row.id) || 1, noun: collection.noun };
  const fields = withServerFields(
    { shown, sent: requestView(role).record },
    { ...stated, ...keys },
    moment,
    row.fields,
  );
  updateRow(row, { fields: touched(shown, fields as Fields, stated, time), given: without(stated, keys) });
}

function create(turn: Turn): CrudResponse {
  const { store, role, collection, request, parents, time } = turn;
  const table = tableOf(store, collection.path);
  const inQuery = Object.entries(request.query).find(
    ([name, value]) => isId(value) && collection.idNames.some((idName) => wordsOf(idName) === wordsOf(name)),
  )?.[1];
  const wishes = statedIn(turn).map((stated) => {
    const id =
      statedId(collection, stated) ??
      (inQuery !== undefined && isUsableId(collection, textOf(inQuery)) ? textOf(inQuery) : undefined);
    return { stated, id };
  });
  const holderOf = (id?: string): Row | undefined =>
    id === undefined ? undefined : findRow(collection, table, id, parents);
  const taken = wishes.find(({ id }) => holderOf(id));
  if (taken && isListed(role.operation, 409))
    return { status: 409, note: `The ${collection.noun} "${taken.id}" exists already.` };
  const rows = wishes.map(({ stated, id }) => {
    const holder = holderOf(id);
    if (!holder || !hasNaturalKey(collection, stated))
      return insertRow(collection, table, {
        id: holder ? undefined : id,
        parents,
        stated,
        sent: requestView(role).record,
        time,
      });
    replaceRow(turn, holder, stated);
    return holder;
  });
  return respond(turn, rows, true);
}

function list(
  { store, role, collection, request, parents, origin }: Turn,
  response: Response,
): CrudResponse | undefined {
  const view = responseView(role)(response);
  if (!view || response.content.length === 0) return undefined;
  const all = [...(store.get(collection.path)?.rows ?? [])].filter((row) => isUnder(collection, row, parents));
  const { minItems = 0, maxItems = Infinity } = view.list ? shapeOf(view.list) : {};
  const recall = (id: string): Row | undefined =>
    all.find((row) => row.id === id) ?? store.get(collection.path)?.gone.get(id);
  const page = pageOf(role, all, request.query, maxItems, recall);
  const whenEmpty =
    page.rows.length === 0 && minItems > 0 && [204, 404].find((status) => isListed(role.operation, status));
  if (whenEmpty) return { status: whenEmpty };
  const body = showRows(view, page.rows, collection, true);
  return {
    status: statusOf(response),
    headers: pageHeaders(response, page, origin + request.url),
    body: view.schema ? withPageFacts(view.schema, body, view.path, page, origin + request.url) : body,
    known: knownOf(view, page.rows, true),
    rows: page.rows,
  };
}

function update(turn: Turn, row: Row): CrudResponse {
  const { role, collection, request, time } = turn;
  const schemas = { shown: recordView(collection).record, sent: requestView(role).record };
  const isMergePatch = /merge-patch/i.test(request.headers['content-type'] ?? '');
  const patched = isJsonPatch(request.body)
    ? byJsonPatch(row, request.body, schemas.shown)
    : byMerge(row, statedIn(turn)[0] ?? {}, schemas, !isMergePatch);
  if (typeof patched === 'string')
    return { status: [409, 422, 400].find((status) => responseFor(role.operation, status)) ?? 422, note: patched };
  const keys = keyFields(collection, row, row.fields);
  const fields = touched(schemas.shown, { ...patched.fields, ...keys }, patched.stated, time);
  updateRow(row, { fields, given: without(patched.given, keys) });
  return respond(turn, [row]);
}

function onRecord(turn: Turn): CrudResponse | undefined {
  const { store, role, collection, request, parents, time } = turn;
  const { action, idParameter: name, operation } = role;
  const [stated = {}] = action === 'read' ? [] : statedIn(turn);
  const named =
    name === undefined
      ? statedId(collection, stated)
      : (own(request.params, name) ?? own(request.query, name) ?? own(request.body, name));
  if (named === undefined) return undefined;
  const id = textOf(named);
  const row = findRow(collection, store.get(collection.path), id, parents);
  if (!row) {
    if (action !== 'replace' || (has(collection, 'create') && !isListed(operation, 201)))
      return notFound(role, collection.noun, id);
    const table = tableOf(store, collection.path);
    return respond(
      turn,
      [insertRow(collection, table, { id, parents, stated, sent: requestView(role).record, time })],
      true,
    );
  }
  if (action === 'update') return update(turn, row);
  if (action === 'replace') replaceRow(turn, row, stated);
  if (action === 'delete') removeRow(store, collection.path, row);
  return respond(turn, [row]);
}

const isServed = (store: Store, collection: Resource): boolean => isWritable(collection) || store.has(collection.path);

/** The 404 for a parent that could have been created, and was not. */
function missingParent(api: Api, { store, role, parents }: Turn): CrudResponse | undefined {
  for (const [path, name] of role.parents) {
    // In `/repos/{owner}/{repo}`, the first is only a part of an id.
    if (role.operation.path.includes(`{${name}}/{`)) continue;
    const id = parents[path] ?? '';
    const parent = collectionsOf(api).byPath.get(path);
    const isKept =
      parent &&
      parent !== role.resource &&
      parent.idNames.length > 0 &&
      (has(parent, 'create') || (!isWritable(parent) && store.has(path)));
    if (isKept && !findRow(parent, store.get(path), id, parents)) return notFound(role, parent.noun, id);
  }
  return undefined;
}

/** The inferred model's step for an operation. It changes the store in place, and gives nothing for what is not CRUD. */
export function crudStep(
  api: Api,
  operation: Operation,
  store: Store,
  request: SeenRequest,
  arrival: Arrival,
): CrudResponse | undefined {
  const role = collectionsOf(api).roles.get(operation);
  const response = role && successOf(role, false);
  if (!role || !response || !canSucceed(role) || !isServed(store, role.resource)) return undefined;
  const parents = Object.fromEntries(role.parents.map(([path, name]) => [path, textOf(own(request.params, name))]));
  const turn = { store, role, collection: role.resource, request, parents, ...arrival };
  const refusal = missingParent(api, turn);
  if (refusal) return refusal;
  if (role.action === 'create') return create(turn);
  return role.action === 'list' ? list(turn, response) : onRecord(turn);
}
