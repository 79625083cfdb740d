import { memoByObject } from '../support/memo.js';
import { valueAt } from '../support/pointer.js';
import { type Fields, isRecord, own } from '../support/values.js';
import type { Source } from './place.js';

function forEachRecord(root: unknown, visit: (node: Fields) => void): void {
  const nodes = new Set([root]);
  for (const node of nodes) {
    if (isRecord(node)) visit(node);
    for (const member of Object.values(node ?? {})) if (typeof member === 'object' && member) nodes.add(member);
  }
}

/** The names of the properties that are secret anywhere in a file. */
export const secretNamesIn: (source: Source) => Set<string> = memoByObject(({ root }) => {
  const names = new Set<string>();
  const isSecret = (node: unknown): boolean => own(node, 'writeOnly') === true || own(node, 'format') === 'password';
  forEachRecord(root, ({ properties }) => {
    for (const [name, property] of isRecord(properties) ? Object.entries(properties) : []) {
      const reference = own(property, '$ref');
      if (isSecret(property) || (typeof reference === 'string' && isSecret(valueAt(root, reference.slice(1)))))
        names.add(name);
    }
  });
  return names;
});

/** Every `$dynamicAnchor` of a file, repeats included. */
export const dynamicAnchorsIn: (source: Source) => unknown[] = memoByObject(({ root }) => {
  const anchors: unknown[] = [];
  forEachRecord(root, ({ $dynamicAnchor }) => $dynamicAnchor && anchors.push($dynamicAnchor));
  return anchors;
});
