import { type Api, labelOf } from '../../spec/model.js';
import { canSucceed, recordView } from '../views.js';
import { collectionsOf, isWritable } from './kept.js';

/** What was inferred, for people. `isSeeded` says whether a collection has been given records. */
export function inferenceLines(api: Api, isSeeded: (path: string) => boolean, limit: number): string[] {
  const collections = [...collectionsOf(api).byPath.values()];
  const lines = collections.slice(0, limit).flatMap((collection) => {
    const { path, roles } = collection;
    if (!isWritable(collection) && !isSeeded(path))
      return [`${path}: nothing creates these, so they stay generated until --data or --records fills them`];
    const { idField = collection.idField } = recordView(collection);
    return [
      `${path}: kept${idField === undefined ? '' : ` by "${idField}"`}`,
      ...roles.map(
        (role) =>
          `  ${role.action.padEnd(8)}${labelOf(role.operation)}${canSucceed(role) ? '' : '  (idle: it documents no success; add one with an --overlay)'}`,
      ),
    ];
  });
  if (collections.length > limit) lines.push(`and ${collections.length - limit} more; -v debug lists them all`);
  return collections.length > 0 ? lines : ['no collection was found; x-troth-resource can name one'];
}
