import type { Side } from '../check/finding.js';
import { annotation, itemOf, type Shape, shapeOf } from '../schema/shape.js';
import { isWithheld, resolved } from '../schema/structure.js';
import { type Schema, targetOf } from '../spec/schema.js';
import { getOrCreate } from '../support/memo.js';
import { joinPointer } from '../support/pointer.js';
import { type Alternative, alternativesOf, mayBeNull, nameOf, pairUp, tagsIn } from './alternatives.js';
import { type Difference, type Harm, harmOf, type Move } from './change.js';
import { facetsOf } from './facets.js';

/** An old schema and the new one in its place. Each pair is compared once, however many places share it, so a cycle ends. */
export interface Pair {
  differences: Difference[];
  /** By a member's name, or by `undefined` for the items of a list and the other values of a map. */
  inner: [key: string | undefined, pair: Pair][];
  outer: Pair[];
  /** Whether it, or any pair inside it, has a difference. */
  isChanged?: boolean;
}

type PairOf = (before: Schema | undefined, after: Schema | undefined) => Pair | undefined;

/** A recursive schema has endless places, so a difference is listed at the first few. */
const MAX_PLACES = 5;

function compareMembers(
  before: Shape,
  after: Shape,
  side: Side,
  link: (key: string | undefined, a?: Schema, b?: Schema) => void,
): Difference[] {
  const differences: Difference[] = [];
  const [oldRest, newRest] = [before, after].map(
    (shape) => annotation(shape, 'additionalProperties') ?? annotation(shape, 'unevaluatedProperties'),
  );
  const visible = (shape: Shape, name: string): Schema | undefined => {
    const member = shape.properties.get(name);
    return member && !isWithheld(member, side) ? member : undefined;
  };
  const home = (shape: Shape): Schema['at'] => targetOf(shape.sources[0] as Schema).at;
  for (const member of new Set([
    ...before.properties.keys(),
    ...after.properties.keys(),
    ...before.required,
    ...after.required,
  ])) {
    const [a, b] = [visible(before, member), visible(after, member)];
    const [wasRequired, isRequired] = [before, after].map(
      (shape) => shape.required.has(member) && (!shape.properties.has(member) || !!visible(shape, member)),
    );
    const add = (code: string, harm: Harm, message: string): number =>
      differences.push({ code, harm, message, member, at: (b ?? a)?.at ?? home(after) });
    // A provider ignores a field that it no longer takes, unless its object is closed.
    if (a && !b) add('removed', side === 'response' || newRest?.never ? 'any' : 'known', 'the field was removed');
    else if (b && !a)
      add(
        'added',
        side === 'request' && isRequired && !wasRequired ? 'any' : 'none',
        `${isRequired ? 'a required' : 'an optional'} field was added`,
      );
    else if (wasRequired !== isRequired)
      add(
        'required',
        harmOf(isRequired ? 'narrower' : 'wider', side),
        `the field became ${isRequired ? 'required' : 'optional'}`,
      );
    // A new field of a map was allowed before, under the map's own schema.
    if (b && (a || (oldRest && !oldRest.never && side === 'request' && shapeOf(oldRest).types.length > 0)))
      link(member, a ?? oldRest, b);
  }
  if (!oldRest?.never !== !newRest?.never)
    differences.push({
      code: 'additionalProperties',
      harm: side === 'request' && newRest?.never ? 'any' : 'none',
      message: `unlisted fields are ${newRest?.never ? 'forbidden' : 'allowed'} now`,
      at: home(after),
    });
  else if (!oldRest?.never) link(undefined, oldRest, newRest);
  const patterns = (shape: Shape): Map<string, Schema> => annotation(shape, 'patternProperties') ?? new Map();
  for (const [pattern, schema] of patterns(before)) link(undefined, schema, patterns(after).get(pattern));
  return differences;
}

/** What all alternatives share is said once. Anything else names its own. */
function byBranch(inBranches: Map<Alternative, Difference[]>, all: Alternative[]): Difference[] {
  const isShared = ({ member, message }: Difference): boolean =>
    [...inBranches.values()].every((others) =>
      others.some((other) => other.member === member && other.message === message),
    );
  return [...inBranches].flatMap(([branch, differences], index) =>
    differences.flatMap((found) =>
      isShared(found)
        ? index === 0
          ? found
          : []
        : { ...found, branch: branch.shape, message: `${found.message}, in ${nameOf(branch, all)}` },
    ),
  );
}

function compare(pair: Pair, before: Schema, after: Schema, side: Side, pairOf: PairOf): void {
  const { at } = targetOf(after);
  const add = (code: string, move: Move, message: string): void => {
    if (!pair.differences.some((other) => other.message === message && other.member === undefined))
      pair.differences.push({ code, harm: harmOf(move, side), message, at });
  };
  const link = (key: string | undefined, a?: Schema, b?: Schema): void => {
    const inner = pairOf(a, b);
    if (inner) pair.inner.push([key, inner]);
    inner?.outer.push(pair);
  };
  const [olds, news] = [alternativesOf(before), alternativesOf(after)];
  const [wasAny, isAny] = [olds, news].map((all) => all.some(({ type }) => !type));
  const matched = pairUp(olds, news);
  if (mayBeNull(before) !== mayBeNull(after) && wasAny === isAny)
    add(
      'nullable',
      mayBeNull(after) ? 'wider' : 'narrower',
      mayBeNull(after) ? 'it may be null now' : 'it may not be null now',
    );
  const unmatched = (all: Alternative[]): Alternative[] =>
    all.filter((next) => !matched.some((both) => both.includes(next)));
  for (const gone of isAny ? [] : unmatched(olds))
    add('oneOf', 'narrower', `the alternative ${nameOf(gone, olds)} was removed`);
  for (const fresh of wasAny ? [] : unmatched(news))
    add('oneOf', 'wider', `the alternative ${nameOf(fresh, news)} was added`);
  const isExclusive = (schema: Schema): boolean | undefined => shapeOf(schema).choice?.exclusive;
  const mayOverlap =
    news.some((a) => news.some((b) => a !== b && a.type === b.type)) && !annotation(shapeOf(after), 'discriminator');
  if (isExclusive(before) === false && isExclusive(after) && mayOverlap) add('oneOf', 'narrower', 'anyOf became oneOf');
  const inBranches = new Map<Alternative, Difference[]>();
  for (const [{ shape: a, type: from }, { shape: b, type: to }] of matched) {
    const move =
      !to || (from === 'integer' && to === 'number')
        ? 'wider'
        : !from || (from === 'number' && to === 'integer')
          ? 'narrower'
          : 'other';
    if (from !== to) add('type', move, `the type changed from ${from ?? 'any'} to ${to ?? 'any'}`);
    if (from !== to && (move === 'other' || !from || !to)) continue;
    for (const facet of facetsOf(a, b, to)) add(...facet);
    const [oldTags, newTags] = [tagsIn(a), tagsIn(b)];
    for (const tag of oldTags.filter((next) => newTags.length > 0 && !newTags.includes(next)))
      add('discriminator', 'narrower', `the discriminator lost ${tag}`);
    for (const tag of newTags.filter((next) => oldTags.length > 0 && !oldTags.includes(next)))
      add('discriminator', 'wider', `the discriminator gained ${tag}`);
    if (to === 'object') inBranches.set({ shape: a, type: from }, compareMembers(a, b, side, link));
    const tuple =
      to === 'array' ? Math.max(...[a, b].map((shape) => annotation(shape, 'prefixItems')?.length ?? 0)) : -1;
    for (let index = 0; index <= tuple; index++)
      link(index < tuple ? String(index) : undefined, itemOf(a, index), itemOf(b, index));
  }
  pair.differences.push(...byBranch(inBranches, olds));
}

/** Compares schemas that travel in one direction. A missing schema allows anything. */
export function createPairs(side: Side): PairOf {
  const known = new Map<Schema | undefined, Map<Schema | undefined, Pair>>();
  const pending: [Pair, Schema, Schema][] = [];
  const pairOf: PairOf = (before, after) => {
    const { at } = before ?? after ?? {};
    if (!at) return undefined;
    return getOrCreate(
      getOrCreate(known, before && resolved(before), () => new Map()),
      after && resolved(after),
      () => {
        const pair: Pair = { differences: [], inner: [], outer: [] };
        pending.push([pair, before ? resolved(before) : { at }, after ? resolved(after) : { at }]);
        return pair;
      },
    );
  };
  return (before, after) => {
    const root = pairOf(before, after);
    const compared: Pair[] = [];
    for (let next = pending.pop(); next; next = pending.pop()) {
      compare(...next, side, pairOf);
      compared.push(next[0]);
    }
    const changed = new Set(
      compared.filter(({ differences, inner }) => differences.length > 0 || inner.some(([, pair]) => pair.isChanged)),
    );
    for (const pair of changed) {
      pair.isChanged = true;
      for (const outer of pair.outer) changed.add(outer);
    }
    return root;
  };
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
      queue.push({ pair: inner, pointer: joinPointer(pointer, key ?? '*'), above: [...above, pair] });
  }
  return places;
}
