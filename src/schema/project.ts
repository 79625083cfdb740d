import type { Schema } from '../spec/schema.js';
import { type Fields, isRecord, own, setOwn } from '../support/values.js';
import { fromText } from './coerce.js';
import { propertiesOf } from './layout.js';
import { likelyShapes, sampleOf, schemaOf, shapesOfType } from './sample.js';
import { annotation, itemOf, propertyOf, type Shape } from './shape.js';
import { isWithheld } from './structure.js';
import { accepts } from './validate.js';

const MAX_SHAPES_TRIED = 8;
const KEY_NAMES = ['id', 'gid', 'uuid', 'slug', 'key', 'name'];

function projectFields(schema: Schema, shape: Shape, value: Fields): Fields {
  const listed = propertiesOf(schema);
  const isMap =
    listed.size === 0 || annotation(shape, 'additionalProperties') || annotation(shape, 'patternProperties');
  const fields: Fields = {};
  for (const name in value) {
    if (!isMap && !listed.has(name) && !shape.required.has(name)) continue;
    const member = propertyOf(shape, name) ?? listed.get(name);
    const shown = member && isWithheld(member, 'response') ? undefined : project(member, value[name], name);
    if (shown !== undefined) setOwn<unknown>(fields, name, shown);
  }
  return fields;
}

function projectObject(schema: Schema, value: Fields, name: string): unknown {
  for (const shape of likelyShapes(schema, value).slice(0, MAX_SHAPES_TRIED)) {
    const fields = projectFields(schema, shape, value);
    if (accepts(schema, fields, 'response')) return fields;
    const sample = sampleOf(schemaOf(shape), name);
    if (!isRecord(sample)) continue;
    const needed = Object.fromEntries(Object.entries(sample).filter(([key]) => shape.required.has(key)));
    const ofThisShape = Object.fromEntries(Object.entries(fields).filter(([key]) => own(sample, key) !== undefined));
    const candidates = [
      { ...needed, ...fields },
      { ...sample, ...fields },
      { ...sample, ...ofThisShape },
    ];
    const valid = candidates.find((candidate) => accepts(schema, candidate, 'response'));
    if (valid) return valid;
  }
  return undefined;
}

/**
 * As much of a value as a response of this schema can show. What the schema does not list or allow is left out, and what
 * it requires is made up. Gives `undefined` when nothing of the value fits.
 */
export function project(schema: Schema | undefined, value: unknown, name = ''): unknown {
  if (!schema || value === undefined) return value;
  if (isRecord(value)) return projectObject(schema, value, name);
  if (!Array.isArray(value)) {
    if (accepts(schema, value, 'response')) return value;
    const retyped = value === null ? undefined : fromText(schema, String(value), 'response');
    if (retyped !== undefined && accepts(schema, retyped, 'response')) return retyped;
    // Many APIs take the id of a thing, and show the thing.
    const key = value !== null && KEY_NAMES.find((next) => propertiesOf(schema).has(next));
    return key ? projectObject(schema, { [key]: value }, name) : undefined;
  }
  for (const shape of shapesOfType(schema, 'array')) {
    const items = value
      .map((item, index) => project(itemOf(shape, index), item, name))
      .filter((item) => item !== undefined);
    if ((items.length > 0 || value.length === 0) && accepts(schema, items, 'response')) return items;
  }
  return undefined;
}
