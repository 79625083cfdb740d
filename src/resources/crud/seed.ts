import { strayFields } from '../../check/stray-fields.js';
import { decodeLeniently } from '../../http/pairs.js';
import { complete } from '../../schema/complete.js';
import { singular, wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { valuePhrase } from '../../schema/phrases.js';
import { project } from '../../schema/project.js';
import { shapeOf } from '../../schema/shape.js';
import { validate } from '../../schema/validate.js';
import type { Api } from '../../spec/model.js';
import { formatLocation, locate } from '../../spec/place.js';
import type { Schema } from '../../spec/schema.js';
import { TrothError } from '../../support/errors.js';
import { memoByObject } from '../../support/memo.js';
import { didYouMean, listOf } from '../../support/text.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import { collectionPath } from '../correction.js';
import {
  DATASET_SIZE,
  type Dataset,
  type DatasetOptions,
  imagine,
  keysOf,
  openDataset,
  recordAt,
} from '../dataset/dataset.js';
import { type Keys, lazyKeys } from '../dataset/keys.js';
import { linksOf } from '../dataset/links.js';
import type { Resource } from '../graph.js';
import { isId } from '../key-fields.js';
import { recordView } from '../views.js';
import { collectionsOf } from './kept.js';
import { isFittingId } from './new-id.js';
import { storedAs } from './places.js';
import { findRow, idFieldIn, insertRow, type Parents, statedId } from './rows.js';
import { type Store, tableOf } from './store.js';
import { keysIn } from './stored-data.js';

const parentPathsOf = ({ roles }: Resource): string[] =>
  (roles.find(({ action }) => action === 'create') ?? roles[0])?.parents.map(([path]) => path) ?? [];

/** A collection by its name, its template or a path with its parents' ids: `orders`, `/users/7/orders`. */
export function findCollection(api: Api, name: string): { collection: Resource; parents: Parents } | undefined {
  const all = [...collectionsOf(api).byPath.values()];
  const segments = collectionPath(name).split('/');
  for (const collection of all) {
    const template = collection.path.split('/');
    if (
      template.length !== segments.length ||
      template.some((part, index) => part !== '{}' && part !== segments[index])
    )
      continue;
    const ids = segments.filter((_, index) => template[index] === '{}');
    const parents = parentPathsOf(collection).map((path, index) => [path, decodeLeniently(ids[index] ?? '{}')]);
    return { collection, parents: Object.fromEntries(parents.filter(([, id]) => id !== '{}')) };
  }
  const [collection] = all
    .filter(({ noun }) => noun === singular(wordsOf(name)))
    .sort((a, b) => a.path.length - b.path.length);
  return collection && !name.includes('/') ? { collection, parents: {} } : undefined;
}

export function unknownCollection(apis: Api[], name: string, where: string): TrothError {
  const paths = apis.flatMap((api) => [...collectionsOf(api).byPath.keys()]);
  const hint =
    didYouMean(name, paths) || (paths.length > 0 ? ` There are ${listOf(paths, 'and')}.` : ' The spec has none.');
  return new TrothError('usage', `${where}"${name}" is no collection.${hint}`);
}

/** Adds records that a user wrote. Each states what it cares about, and must not break the spec. */
export function addRecords(
  store: Store,
  { collection, parents }: { collection: Resource; parents: Parents },
  records: unknown[],
  time: number,
  where: (index: number, pointer?: string) => string,
): void {
  const table = tableOf(store, collection.path);
  const { record: schema } = recordView(collection);
  const checked = records.map((stated, index) => {
    if (!isRecord(stated)) throw new TrothError('usage', `${where(index)}: a record must be an object.`);
    const whole = schema ? complete(schema, stated, undefined, collection.noun) : stated;
    const flaw =
      schema &&
      validate(schema, whole, 'response').find(({ severity, code }) => severity === 'error' && code !== 'writeOnly');
    const id = statedId(collection, stated);
    if (flaw) {
      const cause = flaw.message ?? `expected ${flaw.expected}, got ${flaw.got ?? valuePhrase(flaw.value)}`;
      throw new TrothError(
        'usage',
        `${where(index, flaw.pointer)}: ${cause} (${formatLocation(locate(flaw.at))}). Correct the record.`,
      );
    }
    const [stray] = schema ? strayFields(schema, stated, false) : [];
    if (stray) throw new TrothError('usage', `${where(index, stray.pointer)}: ${stray.message} Correct the record.`);
    if (id === undefined && own(stated, idFieldIn(collection, stated) ?? 'id') !== undefined)
      throw new TrothError(
        'usage',
        `${where(index)}: its id does not fit the path parameter. Correct it, or leave it out.`,
      );
    // New ids start above all that the file has, wherever those stand in it.
    if (id !== undefined && /^\d{1,9}$/.test(id)) table.lastId = Math.max(table.lastId, Number(id));
    return { stated, id };
  });
  for (const [index, { stated, id }] of checked.entries()) {
    if (id !== undefined && findRow(collection, table, id, parents))
      throw new TrothError('usage', `${where(index)}: the id ${id} is used twice. Give each record its own.`);
    // As if a client had sent it, so that an optional field that it leaves out stays out.
    const sent = collection.roles.find(({ action }) => action === 'create') ? schema : undefined;
    insertRow(collection, table, { id, parents, stated, sent, time });
  }
}

/** Numbers count from 1, whatever the example is. */
function seededKeys(collection: Resource, imagined: Keys): Keys {
  const isCounted = /^\d+$/.test(imagined.at(0) ?? '') && isFittingId(collection, '1');
  return isCounted
    ? lazyKeys((index) => (isFittingId(collection, String(index + 1)) ? String(index + 1) : undefined))
    : imagined;
}

/** An example may name a record that is not among these. */
function withKnownReferences(dataset: Dataset, schema: Schema, fields: Fields): Fields {
  const known = { ...fields };
  for (const [name, { home, canEmbed, isList, shows }] of linksOf(dataset.api)(shapeOf(schema))) {
    const [keys, member] = [dataset.storedKeysOf?.(home), propertiesOf(schema).get(name)];
    if (
      !keys ||
      canEmbed ||
      isList ||
      shows ||
      !isId(fields[name]) ||
      keys.indexOf(String(fields[name]), DATASET_SIZE) !== undefined
    )
      continue;
    known[name] = project(member, keys.at(0)) ?? fields[name];
  }
  return known;
}

/** Gives each collection that has no table yet the dataset's first records, dealt out to the records that it is under. */
export function generateRecords(api: Api, store: Store, count: number, time: number, options: DatasetOptions): void {
  // A list of plain values, such as tags, holds no records.
  const holdsRecords = (collection: Resource): boolean => collection.isKeyed || !!recordView(collection).record;
  const collections = [...collectionsOf(api).byPath.values()]
    .filter(
      (collection) =>
        !store.has(collection.path) && storedAs(api, store, collection) === collection && holdsRecords(collection),
    )
    .sort((a, b) => a.path.length - b.path.length);

  const plain = openDataset(api, options);
  const keysFor = memoByObject((home: Resource): Keys | undefined => {
    if (!collections.includes(home)) return store.has(home.path) ? keysIn(store.get(home.path)) : undefined;
    const keys = seededKeys(home, keysOf(plain, home));
    return lazyKeys((index) => (index < count ? keys.at(index) : undefined));
  });
  const dataset = openDataset(api, { ...options, storedKeysOf: keysFor });

  for (const collection of collections) {
    const table = tableOf(store, collection.path);
    const { record } = recordView(collection);
    const parentPath = parentPathsOf(collection).findLast((path) => store.get(path)?.rows.size) ?? '';
    const owners = [...(store.get(parentPath)?.rows ?? [])];

    for (let index = 0; index < count; index++) {
      const owner = owners[index % owners.length];
      const parents = owner ? { ...owner.parents, [parentPath]: owner.id } : {};
      const identity = recordAt(dataset, collection, index, parents);
      if (!identity) break;
      const made = record && imagine(dataset, identity, record).value;
      const fields = record && isRecord(made) ? made : {};
      const stated = record && identity.index === 0 ? withKnownReferences(dataset, record, fields) : fields;
      const row = insertRow(collection, table, {
        id: identity.key,
        parents,
        stated,
        sent: record,
        time,
        madeUp: () => made,
      });
      // No client stated these, so what they embed follows the records that it names.
      row.given = {};
    }
  }
}
