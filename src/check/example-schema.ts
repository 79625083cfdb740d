import { readExample } from '../http/examples.js';
import { kindOf } from '../http/media-type.js';
import type { Media } from '../spec/model.js';
import { child, type Place } from '../spec/place.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { isRecord, typeOf, unique } from '../support/values.js';

const MAX_DEPTH = 50;

/** What all the samples have in common. A null among them says nothing of the type. */
function commonSchema(samples: unknown[], at: Place, depth: number): Schema {
  const known = samples.filter((sample) => sample !== null);
  if (known.length === 0 || depth > MAX_DEPTH) return { at };
  const type = unique(known.map((sample) => (typeOf(sample) === 'integer' ? 'number' : typeOf(sample))));
  const [records, lists] = [known.filter(isRecord), known.filter(Array.isArray)];
  // One example cannot show that a scalar is never null.
  const schema: Schema = { at, type, nullable: known.length < samples.length || records.length + lists.length === 0 };
  if (lists.length > 0) schema.items = commonSchema(lists.flat(), child(at, 0), depth + 1);
  if (records.length > 0) {
    const names = unique(records.flatMap(Object.keys));
    const valuesOf = (name: string): unknown[] =>
      records.filter((record) => Object.hasOwn(record, name)).map((record) => record[name]);
    schema.properties = new Map(names.map((name) => [name, commonSchema(valuesOf(name), child(at, name), depth + 1)]));
    schema.required = names.filter((name) => valuesOf(name).length === records.length);
  }
  return schema;
}

/** The shape and the types of the JSON examples, for a response that has no schema. */
export const schemaFromExamples: (media: Media) => Schema | undefined = memoByObject((media) => {
  const [first] = media.examples;
  if (!first || kindOf(media.type) !== 'json') return undefined;
  const readings = media.examples.map((example) => readExample(example, media, media.type, 'response'));
  const samples = readings.flatMap((reading) =>
    'value' in reading && typeof reading.value === 'object' ? [reading.value] : [],
  );
  return samples.length === readings.length ? commonSchema(samples, first.at, 0) : undefined;
});
