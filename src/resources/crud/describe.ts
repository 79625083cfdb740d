import { type Api, labelOf } from '../../spec/model.js';
import { canSucceed, recordView } from '../views.js';
import { collectionsOf } from './kept.js';
import { isServed, storedAs } from './places.js';
import type { Store } from './store.js';

/** What was inferred, for people. */
export function inferenceLines(api: Api, store: Store, limit: number): string[] {
  const collections = [...collectionsOf(api).byPath.values()];
  const lines = collections.slice(0, limit).flatMap((collection) => {
    const { path, roles } = collection;
    const home = storedAs(api, store, collection);
    if (!isServed(api, store, home))
      return [`${path}: nothing creates these, so they stay generated until --data or --records fills them`];
    const { idField = collection.idField } = recordView(collection);
    return [
      home !== collection
        ? `${path}: the records of ${home.path}`
        : `${path}: kept${idField === undefined ? '' : ` by "${idField}"`}`,
      ...roles.map(
        (role) =>
          `  ${role.action.padEnd(8)}${labelOf(role.operation)}${canSucceed(role) ? '' : '  (idle: it documents no success; add one with an --overlay)'}`,
      ),
    ];
  });
  if (collections.length > limit) lines.push(`and ${collections.length - limit} more; -v debug lists them all`);
  return collections.length > 0 ? lines : ['no collection was found; x-troth-resource can name one'];
}
