import { readExample } from '../http/examples.js';
import { kindOf } from '../http/media-type.js';
import { concreteType } from '../http/negotiate.js';
import { commonSchema } from '../spec/common-schema.js';
import type { Media } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';

/** The shape and the types of the JSON examples, for a response that has no schema. */
export const schemaFromExamples: (media: Media) => Schema | undefined = memoByObject((media) => {
  const [[first], type] = [media.examples, concreteType(media)];
  if (!first || kindOf(type) !== 'json') return undefined;
  const readings = media.examples.map((example) => readExample(example, media, type, 'response'));
  const samples = readings.flatMap((reading) =>
    'value' in reading && typeof reading.value === 'object' ? [reading.value] : [],
  );
  return samples.length === readings.length ? commonSchema(samples, first.at, true) : undefined;
});
