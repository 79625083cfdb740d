// Compares two schemas, and all that is inside them, pair by pair.
import type { Side } from '../../check/finding.js';
import { resolved } from '../../schema/structure.js';
import { type Schema, targetOf } from '../../spec/schema.js';
import { getOrCreate } from '../../support/memo.js';
import { joinPointer } from '../../support/pointer.js';
import { type Difference, harmOf, type Move } from '../change.js';

/** An old schema and the new one in its place. Each pair is compared once, however many places share it, so a cycle ends. */
export interface Pair {
  side: Side;
  before: Schema;
  after: Schema;
  differences: Difference[];
  /** By a member's name, or by `undefined` for the items of a list and the other values of a map. */
  inner: [key: string | undefined, pair: Pair][];
  outer: Pair[];
  /** Whether it, or any pair inside it, has a difference. */
  isChanged?: boolean;
}

/** A difference whose harm follows from its move, and whose place is that of the new schema, unless it says otherwise. */
export type Found = Omit<Difference, 'harm' | 'at'> & Partial<Pick<Difference, 'harm' | 'at'>>;

/** What the rules for one pair work with. A missing schema allows anything. */
export interface Comparison {
  pair: Pair;
  add(found: Found): void;
  link(key: string | undefined, before?: Schema, after?: Schema): void;
  /** Takes a rule that needs to know what has changed further in. It is run until it finds nothing new. */
  later(rule: () => void): void;
  /** For such a rule: which way the values of two other schemas differ. Taken `literally`, nominal differences count. */
  moveBetween(before: Schema, after: Schema, literally?: boolean): Move | undefined;
}

export type PairOf = (before: Schema | undefined, after: Schema | undefined) => Pair | undefined;

/** A recursive schema has endless places, so a difference is listed at the first few. */
const MAX_PLACES = 5;

function markChanged(first: Pair): void {
  const pending = [first];
  for (let pair = pending.pop(); pair; pair = pending.pop()) {
    if (!pair.isChanged) pending.push(...pair.outer);
    pair.isChanged = true;
  }
}

function moveIn(root: Pair, literally: boolean): Move | undefined {
  const moves = new Set<Move>();
  const pairs = new Set([root]);
  for (const { differences, inner } of pairs) {
    for (const { move, isNominal } of differences) if (move && (literally || !isNominal)) moves.add(move);
    for (const [, pair] of inner) if (pair.isChanged) pairs.add(pair);
  }
  return moves.size > 1 ? 'other' : [...moves][0];
}

const isSame = (a: Found, b: Found): boolean => a.message === b.message && a.member === b.member && a.move === b.move;

/** Compares schemas that travel in one direction, by the rules in `compare`. */
export function createPairs(side: Side, compare: (comparison: Comparison) => void): PairOf {
  const known = new Map<Schema | undefined, Map<Schema | undefined, Pair>>();
  const pending: Pair[] = [];
  const postponed: (() => void)[] = [];
  let found = 0;

  const pairOf: PairOf = (before, after) => {
    const { at } = before ?? after ?? {};
    if (!at) return undefined;
    const [a, b] = [before && resolved(before), after && resolved(after)];
    const ofBefore = getOrCreate(known, a, () => new Map<Schema | undefined, Pair>());
    return getOrCreate(ofBefore, b, () => {
      const pair: Pair = { side, before: a ?? { at }, after: b ?? { at }, differences: [], inner: [], outer: [] };
      pending.push(pair);
      return pair;
    });
  };

  const comparisonOf = (pair: Pair): Comparison => ({
    pair,
    add(difference) {
      if (pair.differences.some((other) => isSame(other, difference))) return;
      const { move, harm = move ? harmOf(move, side) : 'none', at = targetOf(pair.after).at } = difference;
      pair.differences.push({ ...difference, harm, at });
      markChanged(pair);
      found++;
    },
    link(key, before, after) {
      const inner = pairOf(before, after);
      if (!inner) return;
      pair.inner.push([key, inner]);
      inner.outer.push(pair);
      if (inner.isChanged) markChanged(pair);
    },
    later: (rule) => postponed.push(rule),
    moveBetween: (before, after, literally = false) => moveIn(settled(before, after) as Pair, literally),
  });

  const settled: PairOf = (before, after) => {
    const root = pairOf(before, after);
    for (let pair = pending.pop(); pair; pair = pending.pop()) compare(comparisonOf(pair));

    const rules = postponed.splice(0).reverse();
    for (let earlier = -1; earlier !== found; ) {
      earlier = found;
      for (const rule of rules) rule();
    }
    return root;
  };
  return settled;
}

/** The pairs with a difference, each with the pointers that lead to it, the shortest first. */
export function placesOf(root: Pair): Map<Pair, string[]> {
  const places = new Map<Pair, string[]>();
  const queue = [{ pair: root, pointer: '', above: [] as Pair[] }];
  for (const { pair, pointer, above } of queue) {
    const pointers = pair.isChanged && !above.includes(pair) ? getOrCreate(places, pair, () => []) : undefined;
    if (!pointers || pointers.length >= MAX_PLACES || pointers.includes(pointer)) continue;
    pointers.push(pointer);
    for (const [key, inner] of pair.inner)
      if (inner.isChanged)
        queue.push({ pair: inner, pointer: joinPointer(pointer, key ?? '*'), above: [...above, pair] });
  }
  return places;
}
