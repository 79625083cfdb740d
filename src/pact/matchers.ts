// These give the same plain objects as pact-js, so its matchers work wherever these do.
import { TrothError } from '../support/errors.js';
import type { Matching } from '../support/typed-paths.js';
import { formatDate } from './dates.js';
import { isMatcher } from './extract.js';

const UUID = '[0-9a-f]{8}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{4}-[0-9a-f]{12}';
const SOME_TIME = new Date('2025-01-15T09:30:00.000Z');

const matching = <T>(type: string, value: T, more?: object): Matching<T> => ({
  'pact:matcher:type': type,
  ...more,
  value,
});

/** Any value of the example's type, at every depth. */
export const like = <T>(example: T): Matching<T> => matching('type', example);

/** A list of at least `min` items, each like the example. */
export function eachLike<T>(example: T, least: number | { min: number } = 1): Matching<T[]> {
  const min = typeof least === 'object' ? least.min : least;
  if (!Number.isInteger(min) || min < 0)
    throw new TrothError('usage', `eachLike takes a whole number from 0 up, not ${min}.`);
  return matching(
    'type',
    Array.from({ length: Math.max(1, min) }, () => example),
    { min },
  );
}

/** A map with any keys, and values like the example. */
export const eachKeyLike = <T>(exampleKey: string, example: T): Matching<Record<string, T>> =>
  matching('values', { [exampleKey]: (isMatcher(example) ? example : like(example)) as T });

/** Text that the pattern matches as a whole. */
export function regex(pattern: RegExp | string, example: string): Matching<string> {
  if (typeof pattern !== 'string' && /[ims]/.test(pattern.flags))
    throw new TrothError('usage', `A pact cannot hold the flags of ${pattern}. Write the pattern without them.`);
  return matching('regex', example, { regex: typeof pattern === 'string' ? pattern : pattern.source });
}

export const includes = (text: string): Matching<string> => matching('include', text);
export const integer = (example = 1): Matching<number> => matching('integer', example);
/** A number that is written with a fraction part. For any number, use `like`. */
export const decimal = (example = 1.5): Matching<number> => matching('decimal', example);
export const uuid = (example = '3f2b8c1e-5d4a-4e6f-8a7b-9c0d1e2f3a4b'): Matching<string> => regex(UUID, example);

/** Formats are those of Java's DateTimeFormatter, as everywhere in Pact. */
export const date = (format = 'yyyy-MM-dd', example = formatDate(format, SOME_TIME)): Matching<string> =>
  matching('date', example, { format });

/** With no format, any RFC 3339 time. */
export function datetime(
  format?: string,
  example = format ? formatDate(format, SOME_TIME) : SOME_TIME.toISOString(),
): Matching<string> {
  return format
    ? matching('datetime', example, { format })
    : regex('\\d{4}-\\d\\d-\\d\\dT\\d\\d:\\d\\d:\\d\\d(\\.\\d+)?(Z|[+-]\\d\\d:\\d\\d)', example);
}

/** The example in the consumer's test; on the provider's side, what its state gave for a name, or a text with each `${name}` filled. */
export const fromProviderState = <T>(expression: string, example: T): Matching<T> =>
  matching('type', example, {
    'pact:generator:type': 'ProviderState',
    expression: expression.replace(/^[^$]+$/, (name) => `\${${name}}`),
  });
