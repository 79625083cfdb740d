import { generateSync } from 'json-schema-faker';
import { stringifyJson } from '../../support/json.js';
import { compilePattern } from '../../support/regex.js';
import { stringFormatTest } from '../formats.js';
import { annotation, type Shape } from '../shape.js';
import { believableString, isMadeToFormat } from './believable/strings.js';
import { slugOf } from './believable/text.js';
import { fromPattern } from './patterns.js';
import { NONE, type Run, type Slot } from './run.js';

const MAX_LENGTH = 1_000_000;
const PATTERN_TRIES = 24;
/** Some patterns take exponential time to refuse a text, so only short ones are tried on the off chance. */
const MAX_GUESS_LENGTH = 24;

/** The shortest text of a format, with a place where it can grow. */
const ELASTIC_FORMATS: [format: RegExp, before: string, after: string][] = [
  [/email$/, 'a', '@b.co'],
  [/^(ur[il]|iri)/, 'http://a.co/', ''],
  [/hostname$/, 'a', '.co'],
  [/^date-time$/, '2025-03-14T09:30:00.0', 'Z'],
];

function fits({ minLength, maxLength, patterns, format }: Shape, text: string): boolean {
  const length = minLength > 0 || text.length > maxLength ? [...text].length : 0;
  return (
    length >= minLength &&
    length <= maxLength &&
    (!format || stringFormatTest(format)?.(text) !== false) &&
    patterns.every((pattern) => compilePattern(pattern)?.test(text) !== false)
  );
}

function resized(text: string, min: number, max: number, format = ''): string {
  if (text.length >= min && text.length <= max) return text;
  const length = Math.min(Math.max(text.length, min), max);
  if (/^(byte|base64url)$/.test(format))
    return ''.padEnd(Math[length > text.length ? 'ceil' : 'floor'](length / 4) * 4, 'QUJD');
  const [, before, after = ''] = ELASTIC_FORMATS.find(([name]) => name.test(format)) ?? [];
  if (before) return before.padEnd(length - after.length, '0') + after;
  const cut = text.padEnd(length, text.includes(' ') ? ` ${text}` : text || 'a').slice(0, length);
  return cut.trimEnd().length >= min ? cut.trimEnd() : `${cut.trimEnd()}s`;
}

function fromSchemaFaker(run: Run, { format, patterns: [pattern], minLength, maxLength }: Shape): string | undefined {
  const keywords = { format, pattern, minLength, maxLength: Math.min(maxLength, minLength + 200) };
  try {
    return String(generateSync({ type: 'string', ...keywords }, { seed: run.random.int(1, 2 ** 31) }));
  } catch {
    return undefined;
  }
}

function* splices(piece: string, whole: string): Generator<string> {
  for (let cut = whole.length; cut >= 0; cut--)
    yield* [whole.slice(0, cut) + piece, piece + whole.slice(whole.length - cut)];
}

function* candidates(run: Run, shape: Shape, slot: Slot, believable: string): Generator<string | undefined> {
  const { minLength, maxLength, patterns, format } = shape;
  const isGuessable = patterns.length === 0 || format || believable.length <= MAX_GUESS_LENGTH;
  if (isGuessable && patterns.length === 0) yield resized(believable, minLength, maxLength, format);
  if (isGuessable) yield* [believable, believable.toUpperCase(), slugOf(believable), believable.replace(/\W/g, '')];
  const short = believable
    .replace(/[^\w ]/g, '')
    .slice(0, MAX_GUESS_LENGTH)
    .replace(/ \w*$/, '');
  if (!isGuessable && believable.includes(' ')) yield* [short, slugOf(short)];
  let previous: string | undefined;
  if (format === 'date-time') yield* ['.000Z', '+00:00', '.000+00:00'].map((end) => believable.replace('Z', end));
  for (let attempt = 0; attempt < PATTERN_TRIES; attempt++) {
    const pattern = patterns[attempt % patterns.length];
    const text = pattern && fromPattern(pattern, run.random, minLength, maxLength, attempt);
    yield text;
    // A pattern often speaks only of how a text starts or ends, and a format or another pattern of the rest.
    const other = format ? believable : patterns.length > 1 ? previous : undefined;
    if (text && other && attempt < 6) yield* splices(text, other);
    previous = text;
    if (attempt % 8 === 0) yield fromSchemaFaker(run, shape);
  }
  for (const name of ['email', 'url', 'id', 'code'])
    yield believableString(run, shape, { ...slot, name }).slice(0, MAX_GUESS_LENGTH);
}

export function buildString(run: Run, shape: Shape, slot: Slot): unknown {
  const embedded = annotation(shape, 'contentSchema');
  const holdsJson = !shape.format && /^application\/(.*\+)?json\b/i.test(annotation(shape, 'contentMediaType') ?? '');
  const content = embedded ? run.build(embedded, { ...slot, depth: slot.depth + 1 }) : holdsJson ? {} : NONE;
  let believable = content === NONE ? believableString(run, shape, slot) : stringifyJson(content);
  if (run.dynamic && run.tuning && !shape.format && content === NONE) {
    believable = resized(believable, run.tuning.minLength ?? 0, run.tuning.maxLength ?? Infinity);
  }
  if (slot.isRepeat && !shape.format && content === NONE)
    believable = `${run.random.int(1, 99_999).toString(36)}-${believable}`;
  const isSure =
    content === NONE && isMadeToFormat(shape.format) && shape.minLength <= 1 && believable.length <= shape.maxLength;
  if (shape.patterns.length === 0 && (isSure || fits(shape, believable))) return believable;
  if (shape.minLength <= Math.min(shape.maxLength, MAX_LENGTH)) {
    for (const text of candidates(run, shape, slot, believable))
      if (text !== undefined && fits(shape, text)) return text;
  }
  return run.lenient ? believable : NONE;
}
