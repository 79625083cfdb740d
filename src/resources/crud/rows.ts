import { textOf } from '../../http/pairs.js';
import { fromText } from '../../schema/coerce.js';
import { isIdName, wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { accepts } from '../../schema/validate.js';
import { memoByObject } from '../../support/memo.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import type { Resource } from '../graph.js';
import { idFieldAmong, isId } from '../key-fields.js';
import { recordView } from '../views.js';
import { isFieldGroup } from '../words.js';
import { isUsableId, newId } from './new-id.js';
import { type Schemas, slugIn, withServerFields } from './server-fields.js';
import { typedId } from './show.js';
import { addRow, type Row, type Table } from './store.js';

export type Parents = Row['parents'];

/** The field of a record that repeats the id of each parent, as `userId` does under `/users/{userId}`. */
export const parentFieldsOf = memoByObject((collection: Resource): Map<string, string> => {
  const { record, idField } = recordView(collection);
  const names = [...(record ? propertiesOf(record).keys() : [])].filter(
    (name) => name !== idField && wordsOf(name) !== 'id',
  );
  const pairs = collection.roles.flatMap(({ parents }) =>
    parents.flatMap(([path, parameter]): [string, string][] => {
      const wanted = [
        wordsOf(parameter),
        `${wordsOf(path.replace(/.*\//, '')).replace(/ies$/, 'y').replace(/s$/, '')}_id`,
      ];
      const name = names.find((next) => wanted.includes(wordsOf(next)));
      return name === undefined ? [] : [[path, name]];
    }),
  );
  return new Map(pairs);
});

/** Whether a record is under these parents. One that was made elsewhere is placed by its own fields. */
export function isUnder(collection: Resource, row: Row, parents: Parents): boolean {
  for (const path in parents) {
    const field = parentFieldsOf(collection).get(path);
    const id = row.parents[path] ?? (field === undefined ? undefined : own(row.fields, field));
    if (id !== undefined && !isRecord(id) && textOf(id) !== parents[path]) return false;
  }
  return true;
}

export function findRow(collection: Resource, table: Table | undefined, id: string, parents: Parents): Row | undefined {
  return table?.byId.get(id)?.find((row) => isUnder(collection, row, parents));
}

/** The field that holds the id, in the record's schema or else in these fields. */
export function idFieldIn(collection: Resource, fields: Fields): string | undefined {
  return recordView(collection).idField ?? idFieldAmong(Object.keys(fields), collection);
}

/** Where a record with no key of its own has one in a group of fields, as Kubernetes has `metadata.name`. */
const groupedKeyOf = memoByObject((collection: Resource): [group: string, name: string] | undefined => {
  const { record, idField } = recordView(collection);
  const groups = [...(record && idField === undefined ? propertiesOf(record) : [])].filter(([name]) =>
    isFieldGroup(name),
  );
  const [found] = groups.flatMap(([group, schema]): [string, string][] => {
    const name = collection.idNames.find((next) => propertiesOf(schema).has(next));
    return name === undefined ? [] : [[group, name]];
  });
  return found;
});

/** The id that some fields state, if a path can spell it. */
export function statedId(collection: Resource, fields: Fields): string | undefined {
  const name = idFieldIn(collection, fields);
  const value = name === undefined ? groupedKeyOf(collection)?.reduce<unknown>(own, fields) : own(fields, name);
  return isId(value) && isUsableId(collection, textOf(value)) ? textOf(value) : undefined;
}

/** Whether the id means something, as a name does, so that no other will do. */
export const hasNaturalKey = (collection: Resource, fields: Fields): boolean =>
  !isIdName(idFieldIn(collection, fields) ?? groupedKeyOf(collection)?.[1] ?? 'id');

/** The fields that repeat the keys of a record's parents. */
export function parentKeys(collection: Resource, parents: Parents): Fields {
  const { record } = recordView(collection);
  const entries = [...parentFieldsOf(collection)].flatMap(([path, name]) => {
    const schema = record && propertiesOf(record).get(name);
    const value = schema && parents[path] !== undefined ? fromText(schema, parents[path], 'response') : undefined;
    return schema && value !== undefined && accepts(schema, value, 'response') ? [[name, value]] : [];
  });
  return Object.fromEntries(entries);
}

/** The fields that the path decides: the id, and those of the parents. */
function keyFields(collection: Resource, { id, parents }: Pick<Row, 'id' | 'parents'>, fields: Fields): Fields {
  const idField = idFieldIn(collection, fields) ?? collection.idField ?? 'id';
  return { [idField]: typedId(recordView(collection).record, idField, id, fields), ...parentKeys(collection, parents) };
}

/** The fields that no write changes. */
export function keysKeptBy(collection: Resource, row: Row): Fields {
  const keys = Object.entries(keyFields(collection, row, row.fields));
  return Object.fromEntries(keys.map(([name, value]) => [name, own(row.fields, name) ?? value]));
}

/** A slug that the server gives follows the title. */
function slugFor(collection: Resource, table: Table, stated: Fields): string | undefined {
  const slug = wordsOf(recordView(collection).idField ?? '') === 'slug' ? slugIn(stated) : undefined;
  if (!slug || !isUsableId(collection, slug)) return undefined;
  let free = slug;
  for (let count = 2; table.byId.has(free); count++) free = `${slug}-${count}`;
  return free;
}

export function without(fields: Fields, keys: Fields): Fields {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !Object.hasOwn(keys, name)));
}

export interface NewRow {
  /** A new one unless given. */
  id?: string;
  parents: Parents;
  stated: Fields;
  sent?: Schemas['sent'];
  time: number;
  /** The dataset's record for a key, from which the server's fields are taken. */
  madeUp?(id: string): unknown;
}

export function insertRow(
  collection: Resource,
  table: Table,
  { id: given, parents, stated, sent, time, madeUp }: NewRow,
): Row {
  const chosen = given ?? slugFor(collection, table, stated);
  const id = chosen ?? newId(collection, table);
  if (chosen !== undefined && !/^\d{1,9}$/.test(id)) table.lastId++;
  const keys = keyFields(collection, { id, parents }, stated);
  const moment = { time, count: table.lastId, noun: collection.noun };
  const fields = withServerFields({ shown: recordView(collection).record, sent }, { ...stated, ...keys }, moment, {
    madeUp: madeUp?.(id),
  }) as Fields;
  const [group, name = ''] = groupedKeyOf(collection) ?? [];
  if (group !== undefined) fields[group] = { ...(fields[group] as Fields | undefined), [name]: id };
  const row = { id, parents, fields, given: without(stated, keys) };
  addRow(table, row);
  return row;
}
