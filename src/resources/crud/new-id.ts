import { textOf } from '../../http/pairs.js';
import { fromText } from '../../schema/coerce.js';
import { generate } from '../../schema/generate/generate.js';
import { propertiesOf } from '../../schema/layout.js';
import { shapeOf, typesOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { createRandom } from '../../support/random.js';
import { unique } from '../../support/values.js';
import type { Resource } from '../graph.js';
import { recordView, responseView, successOf } from '../views.js';
import type { Table } from './store.js';

const TRIES = 40;

/** An id must pass as each path's parameter, and should pass as each view's field. */
const idSchemasOf = memoByObject((collection: Resource): { inPaths: Schema[]; all: Schema[] } => {
  const inPaths = collection.roles.flatMap(({ operation, idParameter }) =>
    operation.parameters.filter(({ name }) => name === idParameter).map(({ schema }) => schema),
  );
  const created = collection.roles
    .filter(({ action }) => action === 'create')
    .flatMap((role) => {
      const response = successOf(role, true);
      return (response && responseView(role)(response)) ?? [];
    });
  const inViews = [recordView(collection), ...created].flatMap(
    ({ record, idField }) => (record && idField !== undefined && propertiesOf(record).get(idField)) || [],
  );
  return { inPaths, all: unique([...inViews, ...inPaths]) };
});

const passes = (schemas: Schema[], text: string): boolean =>
  /^(?!\.\.?$)./.test(text) &&
  schemas.every((schema) => accepts(schema, fromText(schema, text, 'response'), 'response'));

/** Whether a client could name a record by this text. */
export const isUsableId = (collection: Resource, text: string): boolean =>
  passes(idSchemasOf(collection).inPaths, text);

function* candidates(schemas: Schema[], name: string, owner: string, count: number): Generator<string> {
  const isNumber = schemas.some((schema) => typesOf(schema).some((type) => type === 'integer' || type === 'number'));
  const lowest = Math.max(1, ...schemas.map((schema) => Math.ceil(Number(shapeOf(schema).low?.value ?? 1))));
  if (isNumber || schemas.length === 0) yield* [count, count + 1, lowest + count - 1, lowest + count].map(String);
  for (let attempt = 0; attempt < TRIES; attempt++) {
    const schema = schemas[attempt % schemas.length];
    const random = createRandom(`${owner} ${name} ${count} ${attempt}`);
    const made = schema && textOf(generate(schema, { direction: 'response', random, dynamic: true, name }).value);
    // An id that needs no escaping is easier to type, so those come first.
    if (made && (attempt >= TRIES / 2 || /^[\w.~@-]+$/.test(made))) yield made;
    if (attempt === TRIES / 4) yield String(count);
  }
}

/** A value for a field that must differ from record to record. */
export function distinctValue(schema: Schema, name: string, owner: string, count: number): unknown {
  for (const text of candidates([schema], name, owner, count))
    if (passes([schema], text)) return fromText(schema, text, 'response');
  return undefined;
}

/** Whether both a path and a record can hold it. */
export const isFittingId = (collection: Resource, text: string): boolean => passes(idSchemasOf(collection).all, text);

export function idCandidates(collection: Resource, count: number): Iterable<string> {
  const name = recordView(collection).idField ?? collection.idNames[0] ?? 'id';
  return candidates(idSchemasOf(collection).all, name, collection.path, count);
}

/** An id that no record has had. The same table always gives the same ids. */
export function newId(collection: Resource, table: Table): string {
  const { inPaths, all } = idSchemasOf(collection);
  const name = recordView(collection).idField ?? collection.idNames[0] ?? 'id';
  const count = ++table.lastId;
  for (const schemas of [all, inPaths])
    for (const text of candidates(schemas, name, collection.path, count))
      if (!table.byId.has(text) && !table.gone.has(text) && passes(schemas, text)) return text;
  return String(count);
}
