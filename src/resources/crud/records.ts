import { textOf } from '../../http/pairs.js';
import type { Api } from '../../spec/model.js';
import { TrothError } from '../../support/errors.js';
import { globals } from '../../support/runtime.js';
import type { Records } from '../model.js';
import { recordView } from '../views.js';
import { mergePatch } from './patch.js';
import { findRow, isUnder, keysKeptBy } from './rows.js';
import { findCollection, unknownCollection } from './seed.js';
import { putBack, type Row, removeRow, type Store, updateRow } from './store.js';

/** How a user's model reaches the inferred collections. It gets copies, because rows share their fields. */
export function recordsIn(api: Api, store: Store | undefined, undo: (() => void)[] = []): (name: string) => Records {
  return (name) => {
    if (!store) throw new TrothError('usage', 'there are no records without --stateful');
    const found = findCollection(api, name);
    if (!found) throw unknownCollection([api], name, '');
    const { collection, parents } = found;
    const rowOf = (id: unknown): Row | undefined =>
      findRow(collection, store.get(collection.path), textOf(id), parents);
    return {
      all: () =>
        [...(store.get(collection.path)?.rows ?? [])]
          .filter((row) => isUnder(collection, row, parents))
          .map(({ fields }) => globals.structuredClone(fields)),
      get: (id) => globals.structuredClone(rowOf(id)?.fields),
      update(id, changes) {
        const [row, { record }] = [rowOf(id), recordView(collection)];
        if (!row) return undefined;
        const [patch, before] = [globals.structuredClone(changes), { ...row }];
        undo.push(() => updateRow(row, before));
        const fields = { ...mergePatch(row.fields, patch, record, true), ...keysKeptBy(collection, row) };
        updateRow(row, { fields, given: mergePatch(row.given, patch, record, true) });
        return globals.structuredClone(row.fields);
      },
      delete(id) {
        const row = rowOf(id);
        const removed = row ? removeRow(store, collection.path, row) : [];
        undo.push(() => putBack(store, removed));
        return row !== undefined;
      },
    };
  };
}
