import { isRecord, typeOf, unique } from '../support/values.js';
import { child, type Place } from './place.js';
import type { Schema } from './schema.js';

const MAX_DEPTH = 50;

/** What all the samples have in common. With `demands`, a key that each one has is required. */
export function commonSchema(samples: unknown[], at: Place, demands: boolean, depth = 0): Schema {
  const known = samples.filter((sample) => sample !== null);
  if (known.length === 0 || depth > MAX_DEPTH) return { at };
  const type = unique(known.map((sample) => (typeOf(sample) === 'integer' ? 'number' : typeOf(sample))));
  const [records, lists] = [known.filter(isRecord), known.filter(Array.isArray)];
  // An example cannot show that a scalar is never null.
  const schema: Schema = { at, type, nullable: known.length < samples.length || records.length + lists.length === 0 };
  if (lists.length > 0) schema.items = commonSchema(lists.flat(), child(at, 0), demands, depth + 1);
  if (records.length > 0) {
    const names = unique(records.flatMap(Object.keys));
    const valuesOf = (name: string): unknown[] =>
      records.filter((record) => Object.hasOwn(record, name)).map((record) => record[name]);
    schema.properties = new Map(
      names.map((name) => [name, commonSchema(valuesOf(name), child(at, name), demands, depth + 1)]),
    );
    if (demands) schema.required = names.filter((name) => valuesOf(name).length === records.length);
  }
  return schema;
}
