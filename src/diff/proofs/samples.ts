// Values of a schema, from which proofs are made.
import type { Side } from '../../check/finding.js';
import { generate } from '../../schema/generate/generate.js';
import { NONE } from '../../schema/generate/run.js';
import { itemOf, propertyOf, type Shape } from '../../schema/shape.js';
import { isWithheld, resolved } from '../../schema/structure.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { getOrCreate, memoByObject } from '../../support/memo.js';
import { createRandom } from '../../support/random.js';
import { own } from '../../support/values.js';
import { type Alternative, alternativesOf, mayBeNull } from '../schemas/alternatives.js';

const SAMPLES = 2;
const MAX_DEPTH = 12;
const MAX_ITEMS = 1000;
const BY_FORMAT = {
  date: '2030-01-31',
  'date-time': '2030-01-31T12:00:00Z',
  email: 'name@example.com',
  uri: 'https://example.com',
  uuid: '3f2b6c1e-8d4a-4e7b-9c5f-0a1b2c3d4e5f',
};

const known = memoByObject((_: Schema) => new Map<string, unknown>());

function generated(schema: Schema, direction: Side, index: number, lean: boolean): unknown {
  return getOrCreate(known(schema), `${direction} ${index} ${lean}`, () => {
    const { value, valid } = generate(schema, { direction, random: createRandom(index), dynamic: true, lean });
    return valid ? value : NONE;
  });
}

function plainObject(shape: Shape, side: Side, depth: number): unknown {
  const members = [...shape.required].map((name) => [name, propertyOf(shape, name)] as const);
  const sent = members.filter(([, schema]) => !schema || !isWithheld(schema, side));
  return Object.fromEntries(
    sent.map(([name, schema]) => [name, schema ? plainValue(schema, side, depth + 1) : 'text']),
  );
}

function plainOfType({ shape, type }: Alternative, side: Side, depth: number): unknown {
  if (shape.enum) return shape.enum.find((value) => value !== null);
  if (type === 'object') return plainObject(shape, side, depth);
  if (type === 'boolean') return true;
  if (type === 'integer' || type === 'number') return shape.low?.value ?? 1;
  if (type !== 'array') return own(BY_FORMAT, shape.format ?? '') ?? 'text';
  return Array.from({ length: Math.min(shape.minItems, MAX_ITEMS) }, (_, index) => {
    const item = itemOf(shape, index);
    return item ? plainValue(item, side, depth + 1) : index;
  });
}

/** A proof should be short and dull, so the generator makes only what the plainest value does not satisfy. */
function plainValue(written: Schema, side: Side, depth: number): unknown {
  const schema = resolved(written);
  if (depth > 0 && mayBeNull(schema)) return null;
  return getOrCreate(known(schema), side, () => {
    for (const alternative of depth < MAX_DEPTH ? alternativesOf(schema) : []) {
      const value = plainOfType(alternative, side, depth);
      if (value !== undefined && accepts(schema, value, side)) return value;
    }
    return generated(schema, side, 0, true);
  });
}

/** A value with few optional parts, or `NONE`. Another `index` gives another. It is shared, so never change it. */
export function leastOf(schema: Schema, side: Side, index = 0): unknown {
  return index > 0 ? generated(schema, side, index, true) : plainValue(schema, side, 0);
}

export function samplesOf(schema: Schema, side: Side): unknown[] {
  const ofKind = (lean: boolean): unknown[] =>
    Array.from({ length: SAMPLES }, (_, index) => generated(schema, side, index, lean));
  return [leastOf(schema, side), ...ofKind(true), ...ofKind(false)].filter((value) => value !== NONE);
}
