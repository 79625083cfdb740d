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
}

export interface Table {
  /** Counts every record that it ever had, so that no id is used twice. */
  lastId: number;
  rows: Set<Row>;
  /** Records under different parents may share an id. */
  byId: Map<string, Row[]>;
}

/** Tables by the path of their collection. It names nothing of a spec, so it outlives a reload. */
export type Store = Map<string, Table>;

const emptyTable = (lastId = 0): Table => ({ lastId, rows: new Set(), byId: new Map() });

export const tableOf = (store: Store, path: string): Table => getOrCreate(store, path, emptyTable);

export function addRow(table: Table, row: Row): void {
  table.rows.add(row);
  getOrCreate(table.byId, row.id, () => []).push(row);
  // An id that a client chose must not come up again.
  if (/^\d{1,9}$/.test(row.id)) table.lastId = Math.max(table.lastId, Number(row.id));
}

/** Removes a record, and all that is under it. */
export function removeRow(store: Store, path: string, row: Row): void {
  const table = tableOf(store, path);
  if (!table.rows.delete(row)) return;
  const namesakes = table.byId.get(row.id)?.filter((other) => other !== row) ?? [];
  if (namesakes.length > 0) table.byId.set(row.id, namesakes);
  else table.byId.delete(row.id);
  const isUnder = ({ parents }: Row): boolean =>
    parents[path] === row.id && Object.entries(row.parents).every(([key, id]) => (parents[key] ?? id) === id);
  for (const [other, { rows }] of store)
    if (other.startsWith(`${path}/{}/`)) for (const child of rows) if (isUnder(child)) removeRow(store, other, child);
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
