import { memoByText } from '../../support/memo.js';
import type { JsonType } from '../../support/values.js';
import type { Slot } from './run.js';

/** `createdAt`, `Created-At` and `CREATED_AT` as `created_at`. */
export const wordsOf: (name: string) => string = memoByText(
  (name) =>
    name
      .replace(/([a-z\d])([A-Z])/g, '$1_$2')
      .replace(/(?<=[A-Z]{2})(?=[A-Z][a-z]{2})/g, '_')
      .toLowerCase()
      .replace(/[^a-z\d]+/g, '_')
      .replace(/^_|_$/g, ''),
  5000,
);

/** Finds what belongs to the first pattern that matches the last words of a name. */
export function byLastWords<T>(table: [pattern: string, entry: T][]): (name: string) => T | undefined {
  const compiled = table.map(([pattern, entry]) => ({ test: new RegExp(`(?:^|_)(?:${pattern})$`), entry }));
  return memoByText((name) => compiled.find(({ test }) => test.test(wordsOf(name)))?.entry, 5000);
}

export const singular: (name: string) => string = memoByText((name) =>
  name.replace(/(?<=[^aeiou])ies$/, 'y').replace(/(?<=ss|us|x|ch|sh)es$|(?<=[^sui])s$/, ''),
);

export function isIdName(name: string): boolean {
  return /(^|_)(id|uuid|guid)$/.test(wordsOf(name));
}

const VARIED =
  /(^|_)(name|title|email|username|login|phone|price|total|amount|quantity|at|date|city|sku|tag|colou?r|slug)$/;

/** Whether later items of a list should get their own value here, where the first has the example. */
export function isVaried({ name }: Slot): boolean {
  return VARIED.test(wordsOf(name));
}

/** A type for a schema that names none. */
export function guessType({ name, depth }: Slot): JsonType {
  const words = wordsOf(name);
  if (/^(is|has|can)_/.test(words)) return 'boolean';
  if (/(^|_)(count|total|size)$/.test(words)) return 'integer';
  return depth === 0 && name === '' ? 'object' : 'string';
}
