import type { Schema } from '../../spec/schema.js';
import { createRandom } from '../../support/random.js';
import { type Fields, isRecord } from '../../support/values.js';
import { fromPattern } from '../generate/patterns.js';
import { NONE } from '../generate/run.js';
import { annotation, itemOf, propertyOf, type Shape, shapeOf } from '../shape.js';
import { accepts } from '../validate.js';
import { breaks, type Edge, firstBreaking, leanValue } from './edge.js';

/** Names for members that a map describes without listing them: one for each pattern, and one for all the others. */
export function mapKeysOf(shape: Shape, fields: Fields): string[] {
  const present = Object.keys(fields).filter((name) => !shape.properties.has(name));
  const patterns = shape.sources.flatMap(({ patternProperties = [] }) =>
    [...patternProperties].map(([pattern]) => pattern),
  );
  const names = annotation(shape, 'propertyNames');
  const other = present[0] ?? (names ? leanValue(names, 'key') : 'key');
  const keys = [...patterns.map((pattern) => fromPattern(pattern, createRandom(pattern), 1, 40, 0)), other];
  const isDescribed = (key: string): boolean => {
    const member = shape.properties.has(key) ? undefined : propertyOf(shape, key);
    return !!member && !shapeOf(member).never && shapeOf(member).types.length + Number(!!shapeOf(member).choice) > 0;
  };
  return keys.filter((key) => typeof key === 'string').filter(isDescribed);
}

/** Breaks the keywords that hold a schema of their own: `not`, `propertyNames`, `contains`, and the end of a tuple. */
export function keywordEdges(schema: Schema, shape: Shape, value: unknown): Edge[] {
  const edges: Edge[] = [];
  const add = (keyword: string, label: string, candidates: unknown[], code = keyword): number =>
    edges.push(breaks(keyword, label, firstBreaking(schema, code, candidates)));
  const [forbidden, names, contains] = (['not', 'propertyNames', 'contains'] as const).map((keyword) =>
    annotation(shape, keyword),
  );
  // A branch of an if-then-else has a `not` that nobody wrote.
  if (forbidden && shape.sources.some(({ at }) => isRecord(at.value) && 'not' in at.value)) {
    const sample = leanValue(forbidden, 'value');
    const members = [...shapeOf(forbidden).required].map((name) => [
      name,
      shape.properties.has(name) ? leanValue(shape.properties.get(name) as Schema, name) : 'text',
    ]);
    add(
      'not',
      'as what "not" forbids',
      isRecord(value)
        ? [
            { ...value, ...Object.fromEntries(members.filter(([, member]) => member !== NONE)) },
            isRecord(sample) ? { ...value, ...sample } : sample,
          ]
        : [sample],
    );
  }
  if (names && isRecord(value)) {
    const member = (key: string): unknown =>
      [propertyOf(shape, key)].map((inner) => (inner ? leanValue(inner, key) : 'text'))[0];
    add(
      'propertyNames',
      'with a key that it does not allow',
      ['Not a key!', 'k'.repeat(300), 'k']
        .filter((key) => member(key) !== NONE)
        .map((key) => ({ ...value, [key]: member(key) })),
    );
  }
  if (!Array.isArray(value)) return edges;
  if (contains) {
    const item = itemOf(shape, value.length);
    const others = [
      ...value,
      ...(item ? [1, 2, 3].map((index) => leanValue(item, 'item', index)) : ['text']),
      0,
    ].filter((next) => next !== NONE && !accepts(contains, next, 'request'));
    add('contains', 'without the item that it must contain', [...others.map((other) => value.map(() => other)), []]);
  }
  const length = annotation(shape, 'prefixItems')?.length ?? 0;
  const beyond = length > 0 && value.length >= length ? itemOf(shape, length) : undefined;
  if (beyond && shapeOf(beyond).never) edges.push(breaks('items', 'with an item too many', [...value, value.at(-1)]));
  return edges;
}
