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

/** The same for a pattern that matches words anywhere in a name. */
export function byAnyWord<T>(table: [pattern: string, entry: T][]): (name: string) => T | undefined {
  return byLastWords(table.map(([pattern, entry]) => [`(?:${pattern})(?:_.*)?`, entry]));
}

/** The shortest ending that counts in a name without word breaks, such as `firstname`. */
const MIN_ENDING = 4;

/** Goes by the word that says what a thing is. That is the last, else an earlier one: `date_of_birth`, `url_small`. */
export function byMeaning<T>(table: [pattern: string, entry: T][]): (name: string) => T | undefined {
  const byEnding = byLastWords(table);
  return memoByText((name) => {
    const whole = wordsOf(name);
    const words = whole
      .replace(/(?<=.)_(of|in|for|per)_.*/, (rest) =>
        byEnding(whole) && /_(id|name|url|date|code)$/.test(rest) ? rest : '',
      )
      .split('_');
    const starts = words.map((_, index) => words.slice(0, words.length - index).join('_'));
    const last = words.at(-1) ?? '';
    const endings = [...last]
      .map((_, index) => last.slice(index))
      .filter((ending) => ending.length >= MIN_ENDING || /^(id|url)$/.test(ending));
    const spellings = starts.flatMap((start) => [start, singular(start.replace(/_?\d+$/, ''))]);
    // `valid` and `paid` are no ids.
    const mayBeJoined = !/(val|pa|gr|sol|flu|rap|o)id$/.test(last);
    return [...spellings, ...(mayBeJoined ? endings : [])].map(byEnding).find((entry) => entry !== undefined);
  }, 5000);
}

export const singular: (name: string) => string = memoByText((name) =>
  name.replace(/(?<=[^aeiou])ies$/, 'y').replace(/(?<=ss|us|x|ch|sh)es$|(?<=[^sui])s$/, ''),
);

export function isIdName(name: string): boolean {
  return /(^|_)(id|uuid|guid)$/.test(wordsOf(name));
}

const VARIED =
  /(^|_)(name|title|email|username|login|phone|price|total|amount|quantity|at|date|city|sku|tag|colou?r|slug|description|summary|body|bio|comment|subject|headline|(avatar|image|photo|picture|thumbnail|logo|cover)(_ur[li])?)$/;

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
