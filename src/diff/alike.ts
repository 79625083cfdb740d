// Most of two versions of a spec is written alike. To see that in the documents is much quicker than to read and compare it.
import type { Api } from '../spec/model.js';
import type { Place } from '../spec/place.js';
import { valueAt } from '../support/pointer.js';
import { deepEqual, isRecord, own } from '../support/values.js';

/** True only where the two, and all that they refer to, surely mean the same. */
export type AreAlike = (before: Place, after: Place) => boolean;

const PLAIN_REFERENCE = /^#(\/[\w.-]+)+$/;
/** What these mean depends on parts that no `$ref` names, or on where they stand. */
const REACHING = new Set(['discriminator', '$id', '$dynamicRef']);
const DATA = new Set(['enum', 'const', 'default']);

const isExample = (value: unknown): boolean => String(own(value, '$ref')).startsWith('#/components/examples/');
const areExamples = (value: unknown): boolean =>
  isRecord(value) && Object.keys(value).length > 0 && Object.values(value).every(isExample);

/** Gathers the references on its way. Texts for people are passed over, unless they are data, as in an `enum`. */
function isWrittenAlike(a: unknown, b: unknown, references: Set<string>, seen = new Set<unknown>()): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) return a === b;
  // A YAML alias may make a cycle.
  if (seen.has(a)) return false;
  seen.add(a);
  if (Array.isArray(a))
    return (
      Array.isArray(b) &&
      a.length === b.length &&
      a.every((item, index) => isWrittenAlike(item, b[index], references, seen))
    );
  if (!isRecord(a) || !isRecord(b)) return false;

  for (const key in b) if (!Object.hasOwn(a, key)) return false;
  for (const key in a) {
    const [mine, theirs] = [a[key], own(b, key)];
    if (REACHING.has(key)) return false;
    if (key === '$ref' && typeof mine === 'string') references.add(mine);
    if (DATA.has(key) && !deepEqual(mine, theirs)) return false;
    if (key === 'examples' && [mine, theirs].every(areExamples)) continue;
    const isProse = key === 'description' && typeof mine === 'string' && typeof theirs === 'string';
    if (!isProse && !isWrittenAlike(mine, theirs, references, seen)) return false;
  }
  return true;
}

export function createAreAlike([{ at: before }, { at: after }]: [Api, Api]): AreAlike {
  const dialectOf = ({ value }: Place): string => String(own(value, 'openapi')).slice(0, 3);
  if (dialectOf(before) !== dialectOf(after) || own(before.value, 'openapi') === undefined) return () => false;

  /** By reference: the references in its target, or nothing if the two targets differ. */
  const targets = new Map<string, Set<string> | undefined>();
  const proven = new Set<string>();
  const referencesBehind = (reference: string): Set<string> | undefined => {
    if (targets.has(reference)) return targets.get(reference);
    const found = new Set<string>();
    const [a, b] = [before, after].map(
      ({ value }) => PLAIN_REFERENCE.test(reference) && valueAt(value, reference.slice(1)),
    );
    targets.set(reference, isRecord(a) && isWrittenAlike(a, b, found) ? found : undefined);
    return targets.get(reference);
  };

  return (a, b) => {
    const references = new Set<string>();
    if (a.source !== before.source || b.source !== after.source || !isWrittenAlike(a.value, b.value, references))
      return false;
    for (const reference of references) {
      const further = proven.has(reference) ? [] : referencesBehind(reference);
      if (!further) return false;
      for (const next of further) references.add(next);
    }
    for (const reference of references) proven.add(reference);
    return true;
  };
}
