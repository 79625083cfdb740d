import type { Schema } from '../spec/schema.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { OWN_ORIGIN } from '../support/own-origin.js';
import { createRandom } from '../support/random.js';
import type { Fields } from '../support/values.js';
import { generate } from './generate/generate.js';
import { type Shape, variantsOf } from './shape.js';
import { accepts } from './validate.js';

const MAX_CACHED_INDEX = 32;
const samples = memoByObject((_: Schema) => new Map<string, unknown>());

/** The static value of a schema in a response, as the item at `index` of a list. It is shared, so never change it. */
export function sampleOf(schema: Schema, name = '', index = 0): unknown {
  const make = (): unknown =>
    generate(schema, {
      direction: 'response',
      random: createRandom(`${name} ${index}`),
      name,
      offset: index,
      origin: OWN_ORIGIN,
    }).value;
  return index < MAX_CACHED_INDEX ? getOrCreate(samples(schema), `${index} ${name}`, make) : make();
}

/** The schema that a shape was merged from. */
export const schemaOf = ({ sources }: Shape): Schema => sources[0] as Schema;

export const shapesOfType = (schema: Schema, type: 'object' | 'array'): Shape[] =>
  variantsOf(schema).filter(({ types }) => types.length === 0 || types.includes(type));

/** The variants of an object's schema, the one that some fields fit best first. */
export function likelyShapes(schema: Schema, fields: Fields): Shape[] {
  const shapes = shapesOfType(schema, 'object');
  if (shapes.length < 2) return shapes;
  const fit = ({ properties }: Shape): number =>
    Object.entries(fields).reduce((sum, [name, value]) => {
      const member = value === undefined ? undefined : properties.get(name);
      if (!member) return sum;
      return sum + (typeof value === 'object' || accepts(member, value, 'response') ? 1 : -2);
    }, 0);
  return shapes
    .map((shape) => ({ shape, score: fit(shape) }))
    .sort((a, b) => b.score - a.score)
    .map(({ shape }) => shape);
}
