// What the steps of the inferred model share: one request on one collection, and the answers to it.

import { propertiesOf } from '../../schema/layout.js';
import { type Api, type Operation, responseFor, statusOf } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import type { SeenRequest } from '../../support/test-api.js';
import { type Fields, isRecord, own, toArray } from '../../support/values.js';
import type { Dataset } from '../dataset/dataset.js';
import { expansionsIn, withEmbedded } from '../dataset/embed.js';
import { graphOf, has, type Resource, type Role } from '../graph.js';
import { keyText } from '../key-fields.js';
import { withoutOtherPages } from '../lists/facts.js';
import type { ModelResponse } from '../model.js';
import { isReserved } from '../server-owned.js';
import { recordView, requestView, type View } from '../views.js';
import { collectionsOf, isWritable } from './kept.js';
import { hasAliases, storedAs } from './places.js';
import { findRow, type Parents } from './rows.js';
import { fitting, statedPart } from './server-fields.js';
import { showRows } from './show.js';
import type { Row, Store } from './store.js';
import { storedEmbedding } from './stored-data.js';

/** The inferred model's answer. Its body is whole, and is not laid over anything. */
export interface CrudResponse extends ModelResponse {
  status: number;
  /** The records that it made, showed, changed or removed. */
  rows?: Row[];
  /** The part of the body that clients stated. */
  known?: unknown;
  /** Why it refuses, and the field that is the cause. */
  note?: string;
  field?: string;
  /** The body is sent even if its schema forbids it. */
  endsPaging?: boolean;
}

/** When and where a request came. */
export interface Arrival {
  time: number;
  /** `http://127.0.0.1:4010`, for links. */
  origin: string;
  dataset: Dataset;
  /** The current user. */
  caller?: Row;
}

export interface Turn extends Arrival {
  api: Api;
  store: Store;
  role: Role;
  /** Where the records are stored, which need not be the role's own resource. */
  collection: Resource;
  request: SeenRequest;
  parents: Parents;
}

const SAYS_MISSING = /not (be )?found|not exist|doesn't exist|no such|unknown/i;

export function turnFor(api: Api, role: Role, store: Store, request: SeenRequest, arrival: Arrival): Turn {
  const parents = Object.fromEntries(role.parents.map(([path, name]) => [path, keyText(own(request.params, name))]));
  return { api, store, role, collection: storedAs(api, store, role.resource), request, parents, ...arrival };
}

export const isListed = (operation: Operation, status: number): boolean =>
  responseFor(operation, status)?.status === String(status);

/** Many specs list 422 or 400 for every operation, so those count only if their description speaks of this case. */
export function notFound({ operation }: Role, noun: string, id: string): CrudResponse {
  const described = operation.responses.find(
    ({ status, at }) => /^4\d\d$/.test(status) && SAYS_MISSING.test(String(own(at.value, 'description'))),
  );
  const other = described ? statusOf(described) : isListed(operation, 410) && !responseFor(operation, 404) ? 410 : 404;
  return {
    status: isListed(operation, 404) ? 404 : other,
    note: `There is no ${noun.replaceAll('_', ' ') || 'record'} "${id}".`,
  };
}

/** The 404 for a parent that could have been created, and was not. */
export function missingParent({ api, store, role, parents }: Turn): CrudResponse | undefined {
  for (const [path, name] of role.parents) {
    // In `/repos/{owner}/{repo}`, the first is only a part of an id.
    if (role.operation.path.includes(`{${name}}/{`)) continue;
    const id = parents[path] ?? '';
    const parent = collectionsOf(api).byPath.get(path);
    if (!parent || parent.idNames.length === 0 || storedAs(api, store, parent) !== parent) continue;
    if (parent === role.resource && parent.roles.includes(role)) continue;
    const isKept = has(parent, 'create') || (!isWritable(parent) && !hasAliases(api, parent) && store.has(path));
    if (isKept && !findRow(parent, store.get(path), id, parents)) return notFound(role, parent.noun, id);
  }
  return undefined;
}

/** Some APIs take plain fields, and show them under `attributes`. */
function withAttributes(shown: Schema | undefined, fields: Fields): Fields {
  const group = shown && !Object.hasOwn(fields, 'attributes') ? propertiesOf(shown).get('attributes') : undefined;
  const outer = Object.entries(fields).filter(([name]) => !shown || !propertiesOf(shown).has(name));
  const attributes = group ? fitting(group, Object.fromEntries(outer)) : {};
  return Object.keys(attributes).length > 0 ? { ...fields, attributes } : fields;
}

/** The records that the body states. */
export function statedIn({ role, collection, request }: Turn, shown = recordView(collection).record): Fields[] {
  const { path, wrapper, record: sent } = requestView(role);
  // An update that takes no body states its fields in the query.
  const isInQuery = role.action === 'update' && !role.operation.body && shown;
  const body = isInQuery ? fitting(shown, request.query) : request.body;
  const payload = path.reduce((value, name) => own(value, name) ?? value, body);
  const records = toArray(payload).map((item) => (wrapper === undefined ? item : own(item, wrapper)));
  const isFree = ([name]: [string, unknown]): boolean => !sent || !isReserved(role.resource, name);
  const stated = records
    .map((record) => statedPart({ shown, sent }, record))
    .filter(isRecord)
    .map((fields) => Object.fromEntries(Object.entries(fields).filter(isFree)));
  return stated.length > 0 ? stated.map((fields) => withAttributes(shown, fields)) : [{}];
}

/** The query, and the fields of the body. */
export const inputsOf = ({ query, body }: SeenRequest): Fields => (isRecord(body) ? { ...body, ...query } : query);

/** The body that shows some records, with those that they name as they are now. */
export function shownIn(
  { api, store, collection, request, dataset, origin }: Turn,
  view: View,
  rows: Row[],
  isList: boolean,
): unknown {
  const embedding = storedEmbedding(
    dataset,
    store,
    expansionsIn(inputsOf(request), isList ? view.path.at(-1) : undefined),
  );
  const hasOthers = graphOf(api).byPath.size > 1;
  const current = rows.map((row) =>
    hasOthers ? { ...row, fields: withEmbedded(embedding, view.record, row.fields, row.given) as Fields } : row,
  );
  const body = showRows(view, current, collection, isList);
  return isList || !view.schema || view.path.length === 0
    ? body
    : withoutOtherPages(view.schema, body, origin + request.url);
}
