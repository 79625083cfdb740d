import type { Schema } from '../../spec/schema.js';
import { createRandom } from '../../support/random.js';
import { plural } from '../../support/text.js';
import { own } from '../../support/values.js';
import { stringFormatTest } from '../formats.js';
import { fromPattern } from '../generate/patterns.js';
import { NONE } from '../generate/run.js';
import type { Shape } from '../shape.js';
import { breaks, type Edge, EXTREME, firstBreaking, firstValid, isFreeText, keeps, SAMPLE } from './edge.js';
import { unusedValue } from './unused.js';

const MAX_LENGTH = 100_000;
const LONG = 300;
const NON_ASCII = 'Zoë 東京 🙂';
const PUNCTUATION = `O'Neil "a" 5% \\ (b)`;

/** Near misses, which a check that only looks at the outline lets through. */
const MALFORMED: Record<string, string> = {
  date: '2024-13-45',
  'date-time': '2024-13-45T25:61:61Z',
  time: '25:61:61Z',
  email: 'ada.example.com',
  uuid: 'zzzzzzzz-zzzz-4zzz-zzzz-zzzzzzzzzzzz',
  ipv4: '999.1.1.1',
};

/** Texts of one length. None has a space, which a provider may trim before it counts. */
function ofLength({ patterns: [pattern] }: Shape, current: string, length: number): unknown[] {
  if (length > MAX_LENGTH) return [];
  const letters = [...current.replace(/\s/g, 'a')];
  const filler = (letter: string): string => letter.repeat(Math.max(0, length - letters.length));
  const kept = letters.slice(0, length).join('');
  const matching = pattern && fromPattern(pattern, createRandom(length), length, length, 0);
  return [
    kept + filler('a'),
    filler('a') + kept,
    matching,
    ...['a', 'A', '1'].map((letter) => letter.repeat(length)),
  ].filter((text) => typeof text === 'string' && [...text].length === length);
}

function lengthEdges(schema: Schema, shape: Shape, current: string): Edge[] {
  const limits = [
    ['minLength', shape.minLength, -1, 'short'],
    ['maxLength', shape.maxLength, 1, 'long'],
  ] as const;
  return limits.flatMap(([keyword, length, beyond, word]) => {
    if (!Number.isFinite(length) || (length === 0 && beyond < 0)) return [];
    const outside = firstBreaking(schema, keyword, ofLength(shape, current, length + beyond));
    // A format has limits of its own, such as 64 characters before the @ of an address.
    const inside =
      shape.format && stringFormatTest(shape.format) ? NONE : firstValid(schema, ofLength(shape, current, length));
    return [
      keeps(keyword, `at its ${word}est, ${plural(length, 'character')}`, inside),
      breaks(keyword, `too ${word}, with ${plural(length + beyond, 'character')}`, outside),
    ];
  });
}

function freeTextEdges({ minLength, maxLength }: Shape): Edge[] {
  // Some count UTF-16 units where JSON Schema counts characters, so a sample fits by either count.
  const fitted = (text: string): string =>
    (text.length <= maxLength ? text : 'é'.repeat(maxLength)) + 'é'.repeat(Math.max(0, minLength - [...text].length));
  return [
    keeps(SAMPLE, 'as an empty string', ''),
    keeps(SAMPLE, 'as text that is not ASCII', fitted(NON_ASCII)),
    keeps(SAMPLE, 'as text with quotes and signs', PUNCTUATION.slice(0, maxLength).trim().padEnd(minLength, 'a')),
    maxLength <= MAX_LENGTH
      ? keeps(SAMPLE, 'at its longest, in letters that are not ASCII', 'é'.repeat(maxLength))
      : keeps(SAMPLE, `as ${LONG} characters`, 'a'.repeat(LONG)),
  ];
}

/** With their offsets, these times lie outside the years 1 to 9999 in UTC. */
const FAR_DATES: Record<string, [first: string, last: string]> = {
  date: ['0001-01-01', '9999-12-31'],
  'date-time': ['0001-01-01T00:00:00+14:00', '9999-12-31T23:59:59-12:00'],
};

function extremeEdges(schema: Schema, shape: Shape, current: string): Edge[] {
  const [first, last] = (own(FAR_DATES, shape.format ?? '') ?? []) as string[];
  const edges = isFreeText(shape)
    ? [keeps(EXTREME, 'with a NUL character', `${current.slice(0, 1)}\0${current.slice(2)}`)]
    : [keeps(EXTREME, 'in the year 1', first), keeps(EXTREME, 'in the year 9999', last)];
  return edges.filter(({ value }) => firstValid(schema, [value]) !== NONE);
}

export function stringEdges(schema: Schema, shape: Shape, current: string): Edge[] {
  const { format, patterns, minLength } = shape;
  const edges = lengthEdges(schema, shape, current);
  const odd = ['!', 'a', 'A', '1'].map((letter) => letter.repeat(Math.max(minLength, 1)));
  if (patterns.length > 0) {
    const candidates = [`${current}!`, `!${current.slice(1)}`, ...odd, 'not valid'];
    edges.push(breaks('pattern', 'against its pattern', firstBreaking(schema, 'pattern', candidates)));
    edges.push(breaks(SAMPLE, 'against the start of its pattern', firstBreaking(schema, 'pattern', [`!${current}`])));
  }
  if (format && stringFormatTest(format)) {
    const candidates = [MALFORMED[format], 'not valid', 'not valid [{('.padEnd(minLength, '!'), ...odd];
    edges.push(breaks('format', `as no ${format}`, firstBreaking(schema, 'format', candidates)));
  }
  edges.push(...extremeEdges(schema, shape, current));
  if (isFreeText(shape)) return [...edges, ...freeTextEdges(shape)];
  return [...edges, keeps(SAMPLE, 'as another value', unusedValue(schema, current, createRandom(current)) ?? NONE)];
}
