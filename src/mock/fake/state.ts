import { addRecords, findCollection, unknownCollection } from '../../resources/crud/seed.js';
import { addRow, type Row, type Store, tableOf } from '../../resources/crud/store.js';
import type { Source } from '../../spec/place.js';
import { TrothError } from '../../support/errors.js';
import { checkVersion } from '../../support/format-version.js';
import { parseJson, stringifyJson } from '../../support/json.js';
import { getOrCreate } from '../../support/memo.js';
import { joinPointer } from '../../support/pointer.js';
import type { SavedRecord, SavedState } from '../../support/test-api.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import { type Mount, mountFor } from '../mounts.js';

/** What one sandbox holds. */
export interface FakeState {
  /** By the prefix of their mount. */
  stores: Map<string, Store>;
  model: unknown;
  /** How many requests may have changed it. */
  writes: number;
}

const VERSION = 1;
const ROWS_IN_A_PIECE = 500;

export const storeOf = ({ stores }: Pick<FakeState, 'stores'>, prefix: string): Store =>
  getOrCreate(stores, prefix, () => new Map());

/** JSON would turn these into `{}` or text without a word. */
export function refuseLossy(value: unknown, pointer = ''): void {
  if (typeof value !== 'object' || value === null) return;
  const kind = Object.prototype.toString.call(value).slice(8, -1);
  if (kind !== 'Object' && kind !== 'Array')
    throw new TrothError(
      'usage',
      `The model's state holds a ${kind}${pointer && ` at ${pointer}`}, which cannot be saved. Use plain objects and lists.`,
    );
  for (const [key, member] of Object.entries(value)) refuseLossy(member, joinPointer(pointer, key));
}

/** An object may be an embedded record, and `customerName` beside `customerId` a part of one. */
function mayShowAnother(name: string, fields: Fields): boolean {
  const value = fields[name];
  if (typeof value !== 'string') return isRecord(Array.isArray(value) ? value[0] : value);
  const [, stem, gap] = /^(.+?)(?:(_)[a-z]+|[A-Z][a-z]+)$/.exec(name) ?? [];
  const key = stem === undefined ? name : `${stem}${gap ? '_id' : 'Id'}`;
  return key !== name && Object.hasOwn(fields, key);
}

export function savedRecordOf({ id, parents, fields, given = {} }: Row): SavedRecord {
  const madeUp =
    given === fields
      ? []
      : Object.keys(fields).filter((name) => !Object.hasOwn(given, name) && mayShowAnother(name, fields));
  return {
    id,
    parents: Object.keys(parents).length > 0 ? parents : undefined,
    record: fields,
    madeUp: madeUp.length > 0 ? madeUp : undefined,
  };
}

/** All of a saved record counts as stated, unless it says otherwise. */
export function contentOf(fields: Fields, madeUp: unknown): Pick<Row, 'fields' | 'given'> {
  if (!Array.isArray(madeUp)) return { fields, given: fields };
  return { fields, given: Object.fromEntries(Object.entries(fields).filter(([name]) => !madeUp.includes(name))) };
}

/**
 * The state as it is now, as one line of JSON in pieces that are quick to make. A row that changes in the meantime may
 * show as it is then.
 */
export function statePieces({ stores, model }: FakeState): Iterable<string> {
  refuseLossy(model);
  const end = `}${model === undefined ? '' : `,"model":${stringifyJson(model)}`}}`;
  const tables = [...stores].flatMap(([prefix, store]) =>
    [...store].map(([path, { lastId, rows }]) => ({ path: prefix + path, lastId, rows: [...rows] })),
  );

  function* pieces(): Generator<string> {
    yield `{"version":${VERSION},"collections":{`;
    for (const [index, { path, lastId, rows }] of tables.entries()) {
      yield `${index > 0 ? ',' : ''}${JSON.stringify(path)}:{"lastId":${lastId},"records":[`;
      for (let start = 0; start < rows.length; start += ROWS_IN_A_PIECE)
        yield (start > 0 ? ',' : '') +
          stringifyJson(rows.slice(start, start + ROWS_IN_A_PIECE).map(savedRecordOf)).slice(1, -1);
      yield ']}';
    }
    yield end;
  }
  return pieces();
}

export const stateText = (state: FakeState): string => [...statePieces(state)].join('');

/** A copy that shares nothing with the state. */
export const savedState = (state: FakeState): SavedState => parseJson(stateText(state)) as SavedState;

/** A collection that the spec lacks is kept, and saved again. */
function restoreTables(mounts: Mount[], stores: FakeState['stores'], collections: Fields, name: string): void {
  for (const [path, saved] of Object.entries(collections)) {
    const prefix = mountFor(mounts, path)?.prefix ?? '';
    const [table, records] = [tableOf(storeOf({ stores }, prefix), path.slice(prefix.length)), own(saved, 'records')];
    const broken = new TrothError(
      'usage',
      `${name}: the collection ${path} is not as Troth saves one. Restore a copy, or start anew.`,
    );
    if (!Array.isArray(records)) throw broken;
    table.lastId = Number(own(saved, 'lastId')) || 0;
    for (const row of records) {
      const [id, parents = {}, fields] = ['id', 'parents', 'record'].map((key) => own(row, key));
      if (typeof id !== 'string' || !isRecord(parents) || !isRecord(fields)) throw broken;
      addRow(table, { id, parents: parents as Record<string, string>, ...contentOf(fields, own(row, 'madeUp')) });
    }
  }
}

/** Reads a saved state, or records by the name of their collection. `model` is absent unless the former has one. */
export function readState(
  mounts: Mount[],
  given: unknown,
  time: number,
  source?: Source,
): Pick<FakeState, 'stores' | 'model'> {
  const name = source?.name ?? 'The data';
  if (!isRecord(given))
    throw new TrothError('usage', `${name} must be an object with a list of records for each collection.`);
  const { version = VERSION, $schema: _, ...parts } = source ? given : (parseJson(stringifyJson(given)) as Fields);
  checkVersion(version, VERSION, name);
  const stores: FakeState['stores'] = new Map();
  if (isRecord(parts.collections) || (given.version !== undefined && 'model' in parts)) {
    restoreTables(mounts, stores, isRecord(parts.collections) ? parts.collections : {}, name);
    return { stores, model: parts.model };
  }
  for (const [key, records] of Object.entries(parts)) {
    const where = (index?: number, pointer = ''): string => {
      const line = source?.lineOf(joinPointer('', key) + (index === undefined ? '' : `/${index}${pointer}`));
      return `${name}${line ? `:${line}` : ''}: ${key}${index === undefined ? '' : `[${index}]${pointer && ` ${pointer}`}`}`;
    };
    const owner = mountFor(mounts, key);
    const [found] = (owner ? [owner] : mounts).flatMap(({ api, prefix }) => {
      const match = findCollection(api, owner ? key.slice(prefix.length) : key);
      return match ? [{ ...match, prefix }] : [];
    });
    if (!found)
      throw unknownCollection(
        mounts.map(({ api }) => api),
        key,
        `${name}: `,
      );
    if (!Array.isArray(records)) throw new TrothError('usage', `${where()} must be a list of records.`);
    addRecords(storeOf({ stores }, found.prefix), found, records, time, where);
  }
  return { stores, model: undefined };
}
