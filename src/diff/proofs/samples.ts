// Values of a schema, the smallest first, from which proofs are made.
import type { Side } from '../../check/finding.js';
import { generate } from '../../schema/generate/generate.js';
import { NONE } from '../../schema/generate/run.js';
import { propertyOf, shapeOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { getOrCreate, memoByObject } from '../../support/memo.js';
import { createRandom } from '../../support/random.js';
import { isRecord } from '../../support/values.js';

const SAMPLES = 4;
const known = memoByObject((_: Schema) => new Map<string, unknown>());

/** The generator keeps the optional fields that have an example. */
function requiredPartOf(schema: Schema | undefined, value: unknown): unknown {
  const shape = schema && shapeOf(schema);
  if (!shape || !isRecord(value) || shape.enum) return value;
  const kept = Object.entries(value).filter(([name]) => shape.required.has(name) || !shape.properties.has(name));
  return Object.fromEntries(kept.map(([name, member]) => [name, requiredPartOf(propertyOf(shape, name), member)]));
}

function made(schema: Schema, direction: Side, index: number, lean: boolean): unknown {
  return getOrCreate(known(schema), `${direction} ${index} ${lean}`, () => {
    const { value, valid } = generate(schema, { direction, random: createRandom(index), dynamic: true, lean });
    const least = valid && lean ? requiredPartOf(schema, value) : value;
    return !valid ? NONE : accepts(schema, least, direction) ? least : value;
  });
}

/** A value with no optional part, or `NONE`. It is shared, so never change it. */
export const leastOf = (schema: Schema, side: Side, index = 0): unknown => made(schema, side, index, true);

export function samplesOf(schema: Schema, side: Side): unknown[] {
  const ofKind = (lean: boolean): unknown[] =>
    Array.from({ length: SAMPLES }, (_, index) => made(schema, side, index, lean));
  return [...ofKind(true), ...ofKind(false)].filter((value) => value !== NONE);
}
