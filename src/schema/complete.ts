import type { Schema } from '../spec/schema.js';
import { type Fields, isRecord, own, setOwn } from '../support/values.js';
import { isIdName } from './generate/names.js';
import { likelyShapes, sampleOf, schemaOf, shapesOfType } from './sample.js';
import { itemOf, propertyOf, type Shape, variantsOf } from './shape.js';
import { accepts } from './validate.js';

/** The value that stands in a place until something is stated there. */
interface Backdrop {
  value: unknown;
  name: string;
  index: number;
}

const MAX_SHAPES_TRIED = 8;

function completeObject(shape: Shape, stated: Fields, under: Backdrop, isSure: boolean): Fields[] {
  const schema = schemaOf(shape);
  const fits = isRecord(under.value) && (isSure || accepts(schema, under.value, 'response'));
  const sample = fits ? under.value : sampleOf(schema, under.name, under.index);
  // A map's invented entries would only be noise beside the stated ones.
  const filler = isRecord(sample) && (shape.properties.size > 0 || shape.required.size > 0) ? sample : {};
  const full = { ...filler };
  // Another branch is still the same thing, so it keeps the id that the path gave it.
  for (const [name, member] of fits ? [] : shape.properties) {
    const id = isIdName(name) ? own(under.value, name) : undefined;
    if (id !== undefined && accepts(member, id, 'response')) setOwn(full, name, id);
  }
  for (const [name, value] of Object.entries(stated)) {
    if (value === undefined) delete full[name];
    else setOwn(full, name, completeIn(propertyOf(shape, name), value, { ...under, value: own(filler, name), name }));
  }
  const isNeeded = ([name]: [string, unknown]): boolean => shape.required.has(name) || Object.hasOwn(stated, name);
  return [full, Object.fromEntries(Object.entries(full).filter(isNeeded))];
}

function completeIn(schema: Schema | undefined, stated: unknown, under: Backdrop): unknown {
  if (!schema || (!isRecord(stated) && !Array.isArray(stated))) return stated;
  const shapes = Array.isArray(stated) ? shapesOfType(schema, 'array') : likelyShapes(schema, stated);
  const itemsFor = (shape: Shape, items: unknown[]): unknown[] =>
    items.map((item, index) =>
      completeIn(itemOf(shape, index), item, { value: own(under.value, index), name: under.name, index }),
    );
  let nearest: unknown;
  for (const shape of shapes.slice(0, MAX_SHAPES_TRIED)) {
    const candidates = Array.isArray(stated)
      ? [itemsFor(shape, stated)]
      : completeObject(shape, stated, under, variantsOf(schema).length === 1);
    const valid = candidates.find((candidate) => accepts(schema, candidate, 'response'));
    if (valid) return valid;
    nearest ??= candidates[0];
  }
  return nearest ?? stated;
}

/**
 * Lays what is stated over a valid value, and never changes it. A stated list keeps its length, and `undefined` takes a
 * member out. Where no completion is valid, the nearest is given, so that a check can name the field.
 */
export function complete(schema: Schema, stated: unknown, base: unknown, name = ''): unknown {
  const value = base !== undefined && accepts(schema, base, 'response') ? base : sampleOf(schema, name);
  return completeIn(schema, stated, { value, name, index: 0 });
}
