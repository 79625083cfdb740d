// The rules for one pair of schemas: which alternatives have come and gone, and what has changed in the others.
import { tagsFor } from '../../schema/choices.js';
import { annotation, itemOf, type Shape, shapeOf } from '../../schema/shape.js';
import type { Schema } from '../../spec/schema.js';
import { unique } from '../../support/values.js';
import { harmfulMove, type Move, writerAndReader } from '../change.js';
import {
  type Alternative,
  alternativesOf,
  choiceIn,
  familyOf,
  mayBeNull,
  nameOf,
  pairUp,
  schemaOfAlternative,
  tagsIn,
} from './alternatives.js';
import { enumFacets } from './enums.js';
import { facetsOf } from './facets.js';
import { compareMembers } from './members.js';
import { checkOverlap } from './overlap.js';
import type { Comparison, Found } from './pairs.js';
import { compareSubschemas } from './subschemas.js';

/** What all alternatives share is said once. Anything else names its own. */
function byBranch(inBranches: Map<Alternative, Found[]>, all: Alternative[]): Found[] {
  const isShared = ({ member, message }: Found): boolean =>
    [...inBranches.values()].every((others) =>
      others.some((other) => other.member === member && other.message === message),
    );
  return [...inBranches].flatMap(([branch, differences]) =>
    differences.map((found) =>
      isShared(found)
        ? found
        : { ...found, branch: branch.shape, message: `${found.message}, in ${nameOf(branch, all)}` },
    ),
  );
}

/** An alternative with no counterpart changes nothing if another one holds all its values. */
function compareUnmatched(comparison: Comparison, matched: [Alternative, Alternative][]): void {
  const { pair, add, later, moveBetween } = comparison;
  const [olds, news] = [alternativesOf(pair.before), alternativesOf(pair.after)];
  const isUnmatched = (alternative: Alternative): boolean => !matched.some((both) => both.includes(alternative));
  const holdersOf = (alternative: Alternative, others: Alternative[]): Alternative[] =>
    others.filter((other) => !other.type || familyOf(other) === familyOf(alternative));
  const keepsAll = (before: Alternative, after: Alternative, harmless: Move): boolean =>
    [undefined, harmless].includes(moveBetween(schemaOfAlternative(before), schemaOfAlternative(after), true));

  for (const gone of olds.filter(isUnmatched))
    later(() => {
      if (holdersOf(gone, news).some((holder) => keepsAll(gone, holder, 'wider'))) return;
      add({ code: 'oneOf', move: 'narrower', message: `the alternative ${nameOf(gone, olds)} was removed` });
    });
  for (const fresh of news.filter(isUnmatched))
    later(() => {
      if (holdersOf(fresh, olds).some((holder) => keepsAll(holder, fresh, 'narrower'))) return;
      add({ code: 'oneOf', move: 'wider', message: `the alternative ${nameOf(fresh, news)} was added` });
    });
}

function moveOfType(from: string | undefined, to: string | undefined): Move {
  if (!to || (from === 'integer' && to === 'number')) return 'wider';
  return !from || (from === 'number' && to === 'integer') ? 'narrower' : 'other';
}

function compareTags({ pair: { side }, add }: Comparison, before: Shape, after: Shape): void {
  const [olds, news] = [tagsIn(before), tagsIn(after)];
  if (olds.length > 0 && news.length > 0) {
    for (const tag of olds.filter((next) => !news.includes(next)))
      add({ code: 'discriminator', move: 'narrower', message: `the discriminator lost ${tag}` });
    for (const tag of news.filter((next) => !olds.includes(next)))
      add({ code: 'discriminator', move: 'wider', message: `the discriminator gained ${tag}` });
    return;
  }

  // A discriminator on one side alone asks nothing more if the other side lists the same values.
  const [writer, reader] = writerAndReader(side, before, after);
  for (const [name, tags] of tagsFor(reader.sources)) {
    const member = writer.properties.get(name);
    const isListed = member && shapeOf(member).enum?.every((value) => tags.includes(String(value)));
    const message = `the discriminator ${name} was ${side === 'request' ? 'added' : 'removed'}`;
    if (!isListed && !tagsFor(writer.sources).has(name))
      add({ code: 'discriminator', move: harmfulMove(side), message });
  }
}

function linkItems({ link }: Comparison, before: Shape, after: Shape): void {
  const lengths = [before, after].flatMap(({ sources }) => sources.map(({ prefixItems = [] }) => prefixItems.length));
  const tuple = Math.max(...lengths);
  for (let index = 0; index <= tuple; index++)
    link(index < tuple ? String(index) : undefined, itemOf(before, index), itemOf(after, index));
}

/** Gives the differences in the members, which may be those of several alternatives. */
function compareAlternatives(comparison: Comparison, before: Alternative, after: Alternative): Found[] | undefined {
  const [{ shape: a, type: from }, { shape: b, type: to }] = [before, after];
  const { add } = comparison;
  const move = moveOfType(from, to);
  if (from !== to) add({ code: 'type', move, message: `the type changed from ${from ?? 'any'} to ${to ?? 'any'}` });
  if (from !== to && move === 'other') return undefined;

  const isRetyped = from !== to && !(from && to);
  if (a.enum || b.enum) for (const facet of enumFacets(comparison.pair, before, after)) add(facet);
  else compareSubschemas(comparison, before, after);
  if (isRetyped || a.enum || b.enum) return undefined;

  for (const facet of facetsOf(a, b, to)) add(facet);
  compareTags(comparison, a, b);
  if (to === 'array') linkItems(comparison, a, b);
  return to === 'object' ? compareMembers(comparison, a, b) : undefined;
}

/** Why some part of a schema is beyond this comparison. */
const gapsIn = (schema: Schema): string[] =>
  unique(
    alternativesOf(schema).flatMap(({ shape }) => [
      ...[annotation(shape, 'unchecked') ?? []].flat(),
      ...(choiceIn(shape) ? ['it has too many alternatives'] : []),
    ]),
  );

export function compareSchemas(comparison: Comparison): void {
  const { pair, add } = comparison;
  const { before, after } = pair;
  const [olds, news] = [alternativesOf(before), alternativesOf(after)];

  const [wasAny, isAny] = [olds, news].map((all) => all.some(({ type }) => !type));
  const [wasNull, isNull] = [mayBeNull(before), mayBeNull(after)];
  const isSaidByType = wasAny !== isAny && isAny === isNull;
  if (wasNull !== isNull && !isSaidByType)
    add({
      code: 'nullable',
      move: isNull ? 'wider' : 'narrower',
      message: `it may ${isNull ? '' : 'not '}be null now`,
    });

  const matched = pairUp(olds, news);
  const inBranches = new Map<Alternative, Found[]>();
  for (const [a, b] of matched) {
    const ofMembers = compareAlternatives(comparison, a, b);
    if (ofMembers) inBranches.set(a, ofMembers);
  }
  for (const found of byBranch(inBranches, olds)) add(found);
  compareUnmatched(comparison, matched);
  checkOverlap(comparison);
  checkGaps(comparison);
}

/** What is not understood is a change if it was understood before, or is not written as it was. */
function checkGaps({ pair: { before, after }, add, later, moveBetween }: Comparison): void {
  const [olds, news] = [gapsIn(before), gapsIn(after)];
  const unjudged = (reason: string): void =>
    add({ code: 'unchecked', move: 'other', isUnjudged: true, message: `it has changed, and ${reason}` });
  const fresh = news.find((reason) => !olds.includes(reason)) ?? olds.find((reason) => !news.includes(reason));
  if (fresh) unjudged(fresh);

  const [a, b] = [before, after].map((schema) =>
    unique(alternativesOf(schema).flatMap(({ shape }) => choiceIn(shape)?.branches ?? [])),
  ) as [Schema[], Schema[]];
  if (a.length + b.length > 0)
    later(() => {
      const differs = a.length !== b.length || a.some((branch, index) => moveBetween(branch, b[index] as Schema));
      if (differs) unjudged('it has too many alternatives');
    });
}
