import { tidy } from '../schema/generate/numbers.js';
import { fromPattern } from '../schema/generate/patterns.js';
import { type Shape, shapeOf } from '../schema/shape.js';
import { isFreeText } from '../schema/vary/edge.js';
import { stepOf } from '../schema/vary/numbers.js';
import type { Random } from '../support/random.js';
import { areCompatible, type Change } from './change.js';

const MAX_PAIRED = 120;
const MAX_ROWS = 100;
const MAX_DRAWN_LENGTH = 64;
const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789'];
const SIGNS = [...` -_.,:!?'"#$%&()*+/<=>@[\\]^{|}~äßçñøžΩжשعह中あ`];

/**
 * Requests that together hold each pair of compatible changes, as few as a greedy choice finds. A row is made only when
 * it is asked for, so that it can keep clear of what `failing` has come to hold.
 */
export function* pairwiseRows(all: Change[], failing: Change[][]): Generator<Change[]> {
  const changes = all.slice(0, MAX_PAIRED);
  const open = new Map(changes.map((a) => [a, new Set(changes.filter((b) => a !== b && areCompatible(a, b)))]));
  const fits = new Map([...open].map(([change, partners]) => [change, new Set(partners)]));
  const close = (group: Change[]): unknown => group.map((a) => group.map((b) => open.get(a)?.delete(b)));
  for (let rows = 0; rows < MAX_ROWS; rows++) {
    const [first] = changes.toSorted((a, b) => (open.get(b)?.size ?? 0) - (open.get(a)?.size ?? 0));
    if (!first || !open.get(first)?.size) return;
    const row = [first];
    for (let gain = 1; gain > 0; ) {
      const isAllowed = (next: Change): boolean =>
        row.every((other) => fits.get(other)?.has(next)) &&
        !failing.some((group) => group.every((member) => member === next || row.includes(member)));
      const [best] = changes
        .filter(isAllowed)
        .map((next) => ({ next, pairs: row.filter((other) => open.get(other)?.has(next)).length }))
        .sort((a, b) => b.pairs - a.pairs);
      gain = best?.pairs ?? 0;
      if (best && gain > 0) row.push(best.next);
    }
    if (row.length === 1) open.get(first)?.clear();
    else yield row;
    close(row);
  }
}

function drawNumber(shape: Shape, random: Random): number {
  const [step, reach] = [stepOf(shape), 10 ** random.int(1, 6)];
  const low = Number(shape.low?.value ?? Math.min(0, Number(shape.high?.value ?? 0) - reach));
  const high = Math.min(Number(shape.high?.value ?? Infinity), Math.max(low, 0) + reach);
  return tidy(random.int(Math.ceil(Math.max(low, Math.min(high, 0) - reach) / step), Math.floor(high / step)) * step);
}

/** Without control characters and outer spaces, which providers rightly treat in their own ways. */
function drawText(shape: Shape, random: Random, isPlain: boolean): string | undefined {
  const { minLength, maxLength, patterns } = shape;
  const longest = Math.max(minLength, Math.min(maxLength, MAX_DRAWN_LENGTH));
  if (!isFreeText(shape))
    return patterns[0] && !shape.format
      ? fromPattern(patterns[0], random, minLength, longest, random.int(0, 3))
      : undefined;
  const length = random.int(Math.min(Math.max(1, minLength), longest), longest);
  const isInside = (index: number): boolean => index > 0 && index < length - 1;
  return Array.from({ length }, (_, index) =>
    random.pick(!isPlain && isInside(index) && random.next() < 0.3 ? SIGNS : LETTERS),
  ).join('');
}

/** The same place with a random value, where it takes a number or a text. */
function redrawn(change: Change, random: Random): Change {
  const shape = change.schema && shapeOf(change.schema);
  if (!shape || shape.enum) return change;
  const value =
    typeof change.value === 'number'
      ? drawNumber(shape, random)
      : typeof change.value === 'string'
        ? drawText(shape, random, change.in !== 'body' && change.in !== 'query')
        : undefined;
  return value === undefined ? change : drawnAs(change, value);
}

export const drawnAs = (change: Change, value: unknown): Change => ({
  ...change,
  value,
  constraint: 'sample',
  label: 'with a random value',
  isDrawn: true,
});

/** A few changes that fit together, most with random values. */
export function randomRow(pool: Change[], random: Random): Change[] {
  const row: Change[] = [];
  for (let left = random.int(1, 4); left > 0; left--) {
    const picked = random.pick(pool);
    const next = random.next() < 0.8 ? redrawn(picked, random) : picked;
    if (row.every((other) => other.id !== next.id && areCompatible(other, next))) row.push(next);
  }
  return row;
}
