import type { Schema } from '../../spec/schema.js';
import type { Random } from '../../support/random.js';
import { isNumeric } from '../../support/values.js';
import { integerRange } from '../formats.js';
import { fromPattern } from '../generate/patterns.js';
import { NONE } from '../generate/run.js';
import { type Shape, variantsOf } from '../shape.js';
import { firstValid } from './edge.js';

/** Among fewer values than this, a random one may well be in use. */
const MIN_RANGE = 10_000;
const INT32_MAX = 2 ** 31 - 1;

const drawn = (random: Random, alphabet: string, length: number): string =>
  Array.from({ length }, () => random.pick([...alphabet])).join('');

function unusedNumber({ low, high, format }: Shape, random: Random): number | undefined {
  const ceiling = Math.min(Number(high?.value ?? Infinity), Number((format && integerRange(format)?.[1]) ?? Infinity));
  const from = Math.max(0, Number(low?.value ?? 0));
  const to = Math.min(ceiling, Math.max(INT32_MAX / 2, from * 2));
  return to - from < MIN_RANGE ? undefined : random.int(Math.ceil((from + to) / 2), Math.floor(to) - 1);
}

/** Texts that look like the current one, so that a rule which the spec leaves out is likely to hold too. */
function unusedTexts(
  { patterns: [pattern], minLength, maxLength, format }: Shape,
  current: string,
  random: Random,
): unknown[] {
  const [hex, word] = ['0123456789abcdef', drawn(random, 'abcdefghijklmnopqrstuvwxyz', 7)];
  const uuid = [8, 4, 3, 3, 12]
    .map((length, index) => ['', '', '4', '8', ''][index] + drawn(random, hex, length))
    .join('-');
  if (format === 'uuid' || /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(current)) return [uuid];
  if (/^(date|time|duration|byte|binary|ipv)/.test(format ?? '')) return [];
  const tag = /^[^a-z]*[A-Z][^a-z]*$/.test(current) ? word.toUpperCase() : word;
  const alike = /^\d+$/.test(current)
    ? [`9${drawn(random, '0123456789', Math.max(8, current.length - 1))}`]
    : /^[\da-f]{16,}$/.test(current)
      ? [drawn(random, hex, current.length)]
      : [current.includes('@') ? current.replace('@', `${tag}@`) : current + tag];
  const cut =
    maxLength >= 4 ? (current.slice(0, Math.max(0, maxLength - tag.length)) + tag).slice(0, maxLength) : undefined;
  const matching = [0, 1, 2].map((attempt) => pattern && fromPattern(pattern, random, minLength, maxLength, attempt));
  return [...alike, cut, ...matching.filter((text) => text && text.length >= 4)];
}

/** A valid value like `current` that no record is likely to have; nothing where there are too few to choose from. */
export function unusedValue(schema: Schema, current: unknown, random: Random): unknown {
  const candidates = variantsOf(schema).flatMap((shape) => {
    if (shape.enum) return [];
    return isNumeric(current)
      ? [unusedNumber(shape, random)]
      : typeof current === 'string'
        ? unusedTexts(shape, current, random)
        : [];
  });
  const value = firstValid(
    schema,
    candidates.filter((candidate) => candidate !== current),
  );
  return value === NONE ? undefined : value;
}
