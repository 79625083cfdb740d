// What has changed in the fields of an object: those that it lists, those that a pattern describes, and the rest.
import { propertyOf, type Shape, shapeOf, typesOf } from '../../schema/shape.js';
import { both, conjuncts, isWithheld } from '../../schema/structure.js';
import { type Schema, targetOf } from '../../spec/schema.js';
import { unique } from '../../support/values.js';
import { harmfulMove, writerAndReader } from '../change.js';
import { annotationChanges } from './annotations.js';
import type { Comparison, Found } from './pairs.js';

/** A name that no spec lists. */
export const UNLISTED = 'unlistedField';

const isClosed = (rest: Schema | undefined): boolean => !!rest && shapeOf(rest).never;
const isTyped = (rest: Schema | undefined): boolean => !!rest && !isClosed(rest) && typesOf(rest).length > 0;

const allowsAnything = (schema: Schema): boolean =>
  shapeOf(schema).types.length === 0 &&
  !shapeOf(schema).choice &&
  conjuncts(schema).every((part) => !part.not && !part.never);

/** One field as one side has it. */
interface Field {
  /** Its schema, if it is listed and travels in this direction. */
  listed?: Schema;
  /** What its value is held to, also by a pattern or as one of the rest. */
  schema?: Schema;
  isRequired: boolean;
  isWithheld: boolean;
}

function fieldIn(shape: Shape, name: string, { pair: { side } }: Comparison): Field {
  const declared = shape.properties.get(name);
  const isHidden = !!declared && isWithheld(declared, side);
  return {
    listed: isHidden ? undefined : declared,
    schema: propertyOf(shape, name),
    isRequired: shape.required.has(name) && !isHidden,
    isWithheld: isHidden,
  };
}

function removal({ pair: { side } }: Comparison, before: Schema, after: Field): Found {
  const isRefused = isClosed(after.schema);
  // A provider ignores a field that it no longer takes, unless its object is closed.
  const harm = side === 'response' || isRefused ? 'any' : 'known';
  const removed = conjuncts(before).map(({ at }) => at);
  return { code: 'removed', move: isRefused ? 'narrower' : 'wider', harm, message: 'the field was removed', removed };
}

function addition({ pair: { side } }: Comparison, before: Field, after: Field): Found {
  const message = `${after.isRequired ? 'a required' : 'an optional'} field was added`;
  const isDemand = after.isRequired && !before.isRequired;
  if (side === 'response' && before.isWithheld)
    return { code: 'writeOnly', move: 'wider', message: 'a write-only field is returned now' };
  if (isClosed(before.schema) && !isClosed(after.schema)) {
    const move = isDemand ? 'other' : 'wider';
    return side === 'request'
      ? { code: 'added', move, message }
      : { code: 'additionalProperties', move, message: `${message}, where unlisted fields were forbidden` };
  }
  if (isDemand) return { code: 'added', move: 'narrower', message };
  return { code: 'added', move: 'narrower', harm: 'none', isNominal: true, message };
}

function compareField(comparison: Comparison, member: string, before: Field, after: Field): Found[] {
  const { pair, link } = comparison;
  const [a, b] = [before.listed, after.listed];
  const found: Found[] = [];
  if (a && b) found.push(...annotationChanges(pair.side, member, a, b));
  else if (a) found.push(removal(comparison, a, after));
  else if (b) found.push(addition(comparison, before, after));

  const isSaid = after.isRequired ? !a && !!b : !!a && !b;
  if (before.isRequired !== after.isRequired && !isSaid)
    found.push({
      code: 'required',
      move: after.isRequired ? 'narrower' : 'wider',
      message: `the field became ${after.isRequired ? 'required' : 'optional'}`,
    });

  // A field that one side does not list is still described there if it is required, or a value of a map.
  const [unlisted, listed] = a ? [after, before] : [before, after];
  const isDescribed = isTyped(unlisted.schema) || (unlisted.isRequired && !isClosed(unlisted.schema));
  const mayTravel = a ? pair.side === 'request' : !before.isWithheld;
  if ((a && b) || (!listed.isWithheld && isDescribed && (mayTravel || !listed.listed)))
    link(member, before.schema, after.schema);
  return found.map((difference) => ({ at: (b ?? a)?.at, ...difference, member }));
}

function patternsOf({ sources }: Shape): Map<string, Schema> {
  const patterns = new Map<string, Schema>();
  for (const [pattern, schema] of sources.flatMap(({ patternProperties = [] }) => [...patternProperties]))
    patterns.set(pattern, both(patterns.get(pattern) ?? schema, schema));
  return patterns;
}

function comparePatterns({ pair, link }: Comparison, before: Shape, after: Shape): Found[] {
  const [olds, news] = [patternsOf(before), patternsOf(after)];
  const [ofWriter] = writerAndReader(pair.side, olds, news);
  return unique([...olds.keys(), ...news.keys()]).flatMap((pattern): Found[] => {
    const [a, b] = [olds.get(pattern), news.get(pattern)];
    if (a && b) link(undefined, a, b);
    if (a && b) return [];

    const rest = propertyOf(a ? after : before, UNLISTED);
    if (!rest && allowsAnything((a ?? b) as Schema)) return [];

    const allowsMore = isClosed(rest) === !!b;
    const message = `the fields that match ${pattern} are ${b ? 'described now' : 'not described any more'}`;
    const move = isTyped(rest) ? 'other' : allowsMore ? 'wider' : 'narrower';
    // A name may match a second pattern, and must then keep to both.
    const mayOverlap =
      move !== 'other' && move !== harmfulMove(pair.side) && !ofWriter.has(pattern) && ofWriter.size > 0;
    return [{ code: 'patternProperties', move: mayOverlap ? 'other' : move, isUnjudged: mayOverlap, message }];
  });
}

function compareRest({ link }: Comparison, before: Shape, after: Shape): Found[] {
  const [a, b] = [propertyOf(before, UNLISTED), propertyOf(after, UNLISTED)];
  if (!isClosed(a) && !isClosed(b)) link(undefined, a, b);
  if (isClosed(a) === isClosed(b)) return [];
  const message = `unlisted fields are ${isClosed(b) ? 'forbidden' : 'allowed'} now`;
  return [{ code: 'additionalProperties', move: isClosed(b) ? 'narrower' : 'wider', message }];
}

export function compareMembers(comparison: Comparison, before: Shape, after: Shape): Found[] {
  const names = new Set([
    ...before.properties.keys(),
    ...after.properties.keys(),
    ...before.required,
    ...after.required,
  ]);
  const found = [
    ...[...names].flatMap((name) =>
      compareField(comparison, name, fieldIn(before, name, comparison), fieldIn(after, name, comparison)),
    ),
    ...compareRest(comparison, before, after),
    ...comparePatterns(comparison, before, after),
  ];
  return found.map((difference) => ({ ...difference, at: difference.at ?? targetOf(after.sources[0] as Schema).at }));
}
