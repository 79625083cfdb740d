import { textOf } from '../../http/pairs.js';
import { slugOf } from '../../schema/generate/believable/text.js';
import { propertiesOf } from '../../schema/layout.js';
import { annotation, shapeOf } from '../../schema/shape.js';
import { idCandidates, isFittingId } from '../crud/new-id.js';
import type { Resource } from '../graph.js';
import { isId } from '../key-fields.js';
import { recordView } from '../views.js';

/** The keys of a resource's records, in the order of its list. */
export interface Keys {
  /** Nothing once the schema allows no further key. */
  at(index: number): string | undefined;
  /** It looks among the first `limit`. */
  indexOf(key: string, limit: number): number | undefined;
  count(limit: number): number;
}

const NEEDS_NO_ESCAPE = /^[\w.~@-]+$/;

/** Keys that are made as they are asked for. `next` gives nothing when there are no more. */
export function lazyKeys(next: (index: number, taken: Map<string, number>) => string | undefined): Keys {
  const keys: string[] = [];
  const indexes = new Map<string, number>();
  let isComplete = false;

  function count(limit: number): number {
    while (keys.length < limit && !isComplete) {
      const key = next(keys.length, indexes);
      isComplete = key === undefined;
      if (key !== undefined) indexes.set(key, keys.push(key) - 1);
    }
    return Math.min(keys.length, limit);
  }

  return {
    count,
    at: (index) => (count(index + 1) > index ? keys[index] : undefined),
    indexOf: (key, limit) => indexes.get(key) ?? (count(limit) > 0 ? indexes.get(key) : undefined),
  };
}

/** Numbers count up from the example, if there is one. */
function firstNumberOf(home: Resource): number | undefined {
  const { record, idField } = recordView(home);
  const schema = record && idField !== undefined ? propertiesOf(record).get(idField) : undefined;
  if (!schema) return 1;
  const shape = shapeOf(schema);
  if (shape.enum || !shape.types.some((type) => type === 'integer' || type === 'number')) return undefined;
  const [example] = annotation(shape, 'examples') ?? [];
  return Number.isSafeInteger(example) && Number(example) > 0 ? Number(example) : 1;
}

/** `believableAt` gives what the key's field would hold if it were no key. */
export function createKeys(home: Resource, believableAt: (index: number) => unknown): Keys {
  const firstNumber = firstNumberOf(home);

  function* candidates(index: number): Generator<string> {
    if (firstNumber !== undefined) yield String(firstNumber + index);
    const value = believableAt(index);
    const text = isId(value) ? textOf(value) : '';
    if (/^[1-9]\d*$/.test(text)) yield* [text, String(BigInt(text) + BigInt(index))];
    // A key that needs no escaping is easier to type.
    const plain = NEEDS_NO_ESCAPE.test(text) ? text : slugOf(text);
    if (plain) yield* [plain, ...(index === 0 ? [text] : []), `${plain}-${index + 1}`, `${plain}${index + 1}`];
    yield* idCandidates(home, index + 1);
  }

  return lazyKeys((index, taken) => {
    for (const key of candidates(index)) if (!taken.has(key) && isFittingId(home, key)) return key;
    return undefined;
  });
}
