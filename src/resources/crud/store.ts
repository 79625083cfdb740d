import { getOrCreate } from '../../support/memo.js';
import type { Fields } from '../../support/values.js';

export interface Row {
  /** As it is spelled in a path. */
  id: string;
  /** The ids of what it is under, by the path of their collection. */
  parents: Record<string, string>;
  /** Replaced on a change and never edited, so that sandboxes can share it. */
  fields: Fields;
  /** What clients have stated of it. The rest was made up. */
  given?: Fields;
  /** Its place in the order of creation. */
  ordinal?: number;
  table?: Table;
}

export interface Table {
  /** Counts every record that it ever had, so that no id is used twice. */
  lastId: number;
  rows: Set<Row>;
  /** Records under different parents may share an id. */
  byId: Map<string, Row[]>;
  /** The latest removed records, because a cursor may still name one. */
  gone: Map<string, Row>;
  /** The rows that were added, changed or removed since the last save, if the table is saved. */
  changed?: Set<Row>;
}

/** Tables by the path of their collection. It names nothing of a spec, so it outlives a reload. */
export type Store = Map<string, Table>;

const emptyTable = (lastId = 0): Table => ({ lastId, rows: new Set(), byId: new Map(), gone: new Map() });
const MAX_GONE = 1000;
let lastOrdinal = 0;

export const byCreation = (a: Row, b: Row): number => (a.ordinal ?? 0) - (b.ordinal ?? 0);

export const tableOf = (store: Store, path: string): Table => getOrCreate(store, path, emptyTable);

/** The one way to change a row, so that a save knows of it. */
export function updateRow(row: Row, content: Pick<Row, 'fields' | 'given'>): void {
  Object.assign(row, content);
  row.table?.changed?.add(row);
}

export function addRow(table: Table, row: Row): void {
  row.table = table;
  table.changed?.add(row);
  row.ordinal ??= ++lastOrdinal;
  table.rows.add(row);
  getOrCreate(table.byId, row.id, () => []).push(row);
  // An id that a client chose must not come up again.
  if (/^\d{1,9}$/.test(row.id)) table.lastId = Math.max(table.lastId, Number(row.id));
}

/** Takes one row out, and leaves what is under it. */
export function dropRow(table: Table, row: Row): void {
  table.rows.delete(row);
  table.changed?.add(row);
  const namesakes = table.byId.get(row.id)?.filter((other) => other !== row) ?? [];
  if (namesakes.length > 0) table.byId.set(row.id, namesakes);
  else table.byId.delete(row.id);
}

/** Removes a record, and all that is under it. Gives all that it removed. */
export function removeRow(store: Store, path: string, row: Row): [path: string, row: Row][] {
  const table = tableOf(store, path);
  if (!table.rows.has(row)) return [];
  dropRow(table, row);
  table.gone.set(row.id, row);
  if (table.gone.size > MAX_GONE) table.gone.delete(table.gone.keys().next().value ?? '');
  const isUnder = ({ parents }: Row): boolean =>
    parents[path] === row.id && Object.entries(row.parents).every(([key, id]) => (parents[key] ?? id) === id);
  const children = [...store].flatMap(([other, { rows }]) =>
    other.startsWith(`${path}/{}/`) ? [...rows].filter(isUnder).flatMap((child) => removeRow(store, other, child)) : [],
  );
  return [[path, row], ...children];
}

export function putBack(store: Store, removed: [path: string, row: Row][]): void {
  for (const [path, row] of removed) addRow(tableOf(store, path), row);
  for (const table of new Set(removed.map(([path]) => tableOf(store, path))))
    table.rows = new Set([...table.rows].sort(byCreation));
}

export function copyStore(store: Store): Store {
  const copy: Store = new Map();
  for (const [path, { lastId, rows }] of store) {
    const table = emptyTable(lastId);
    for (const row of rows) addRow(table, { ...row });
    copy.set(path, table);
  }
  return copy;
}
