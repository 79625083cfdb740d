// Finds a value that shows one difference: its writer's schema allows it, and its reader's refuses it.
import type { Side } from '../../check/finding.js';
import { NONE } from '../../schema/generate/run.js';
import type { Violation } from '../../schema/judge.js';
import { itemOf, propertyOf } from '../../schema/shape.js';
import { accepts, validate } from '../../schema/validate.js';
import { mapKeysOf } from '../../schema/vary/keywords.js';
import { withPart } from '../../schema/vary/vary.js';
import type { Schema } from '../../spec/schema.js';
import { joinPointer, splitPointer } from '../../support/pointer.js';
import { isRecord } from '../../support/values.js';
import { type Difference, type Origin, writerAndReader } from '../change.js';
import { type Alternative, alternativesOf, schemaOfAlternative } from '../schemas/alternatives.js';
import { UNLISTED } from '../schemas/members.js';
import type { Pair } from '../schemas/pairs.js';
import { candidatesFor } from './candidates.js';
import { leastOf } from './samples.js';

export interface Witness {
  value: unknown;
  /** Why it is refused. */
  violation: Violation;
}

const MAX_CANDIDATES = 600;
const MAX_PLACINGS = 200;

/** The codes under which a validator tells of a change, beside the change's own. */
const TOLD_AS: Record<string, RegExp> = {
  nullable: /^(type|enum)$/,
  added: /^required$/,
  // An optional field that has left a response may hold anything now.
  removed: /./,
  minimum: /^exclusiveMinimum$/,
  maximum: /^exclusiveMaximum$/,
  minContains: /^contains$/,
  maxContains: /^contains$/,
  additionalProperties: /^(unevaluatedProperties|not)$/,
};

/** Whether a refusal is for this difference. Among alternatives, a validator names just the closest one's fault. */
function isFor({ code, member }: Difference, violation: Violation): boolean {
  if (member !== undefined && violation.pointer !== joinPointer('', member)) return false;
  return violation.code === code || !!TOLD_AS[code]?.test(violation.code);
}

function findWitness(pair: Pair, difference: Difference): Witness | undefined {
  const { side } = pair;
  const [writer, reader] = writerAndReader(side, pair.before, pair.after);
  const hasChoice = alternativesOf(reader).length > 1 || alternativesOf(writer).length > 1;
  const isAlone = pair.differences.every((other) => other === difference || other.harm !== 'any');
  const isIndirect = /^(oneOf|discriminator|patternProperties|dependentSchemas|if)$/.test(difference.code);
  const takesAny = hasChoice || isIndirect || (isAlone && difference.member === undefined);

  let fallback: Witness | undefined;
  let count = 0;
  for (const values of [difference.leads?.() ?? [], candidatesFor(writer, reader, side, difference.member)])
    for (const value of values) {
      if (count++ > MAX_CANDIDATES) return fallback;
      if (value === undefined || value === NONE || !accepts(writer, value, side) || accepts(reader, value, side))
        continue;
      const errors = validate(reader, value, side).filter(({ severity }) => severity === 'error');
      const violation = errors.find((found) => isFor(difference, found));
      if (violation) return { value, violation };
      if (takesAny && errors[0]) fallback ??= { value, violation: errors[0] };
      if (fallback && hasChoice) return fallback;
    }
  return fallback;
}

/** Where a segment of a change's pointer leads in one alternative. `*` is any item, or any field that is not listed. */
function stepsInto({ shape, type }: Alternative, segment: string): [key: string | number, schema?: Schema][] {
  if (type === 'array') {
    const tuple = Math.max(...shape.sources.map(({ prefixItems = [] }) => prefixItems.length));
    const index = segment === '*' ? tuple : Number(segment);
    return Number.isInteger(index) ? [[index, itemOf(shape, index)]] : [];
  }
  if (type !== 'object') return [];
  const names = segment === '*' ? [...mapKeysOf(shape, {}), UNLISTED] : [segment];
  return names.map((name) => [name, propertyOf(shape, name)]);
}

function holderFor(alternative: Alternative, key: string | number, side: Side): unknown {
  const least = leastOf(schemaOfAlternative(alternative), side);
  if (typeof key === 'string' || !Array.isArray(least)) return isRecord(least) ? least : NONE;
  const missing = Array.from({ length: Math.max(0, key - least.length) }, (_, offset) => {
    const schema = itemOf(alternative.shape, least.length + offset);
    return schema ? leastOf(schema, side) : 0;
  });
  return [...least, ...missing];
}

/** The smallest values of a schema that have this part at this place, each with the pointer to it. */
export function* placings(
  schema: Schema | undefined,
  path: string[],
  part: unknown,
  side: Side,
): Generator<[unknown, string]> {
  const [segment, ...rest] = path;
  if (segment === undefined) return yield [part, ''];

  for (const alternative of schema ? alternativesOf(schema) : [])
    for (const [key, member] of stepsInto(alternative, segment))
      for (const [inner, pointer] of placings(member, rest, part, side)) {
        const holder = holderFor(alternative, key, side);
        if (holder !== NONE) yield [withPart(holder, [key], inner), joinPointer('', key) + pointer];
      }
}

const witnesses = new WeakMap<Difference, Witness | undefined>();

/** A whole body, parameter or header that shows a change. */
export function witnessOf({ root, pair, difference, pointer }: Origin): Witness | undefined {
  if (!witnesses.has(difference)) witnesses.set(difference, findWitness(pair, difference));
  const found = witnesses.get(difference);
  if (!found) return undefined;

  const [writer, reader] = writerAndReader(root.side, root.before, root.after);
  let count = 0;
  for (const [value, place] of placings(writer, splitPointer(pointer), found.value, root.side)) {
    if (accepts(writer, value, root.side) && !accepts(reader, value, root.side))
      return { value, violation: { ...found.violation, pointer: place + found.violation.pointer } };
    if (++count === MAX_PLACINGS) break;
  }
  return undefined;
}
