import type { Schema } from '../../spec/schema.js';
import { createRandom } from '../../support/random.js';
import { generate } from '../generate/generate.js';
import { NONE } from '../generate/run.js';
import type { Shape } from '../shape.js';
import { accepts, validate } from '../validate.js';

/** A value that just keeps, or just breaks, one constraint. */
export interface Edge {
  /** A JSON Schema keyword, `optional`, or `SAMPLE`. */
  constraint: string;
  /** Reads after the name of the place: "at its maximum, 99". It tells the edges of one constraint apart. */
  label: string;
  isValid: boolean;
  /** `undefined` leaves the part out. `NONE` says that no such value was found. */
  value: unknown;
  /** A lenient provider would convert it to a valid value. */
  isCoercible?: boolean;
}

/** Stands for the constraint of a value that is worth trying, although the schema says nothing of it. */
export const SAMPLE = 'sample';

/** The same for one that is far beyond what applications expect. A provider may refuse it, and must not crash. */
export const EXTREME = 'extreme';

export const keeps = (constraint: string, label: string, value: unknown): Edge => ({
  constraint,
  label,
  isValid: true,
  value,
});
export const breaks = (constraint: string, label: string, value: unknown): Edge => ({
  constraint,
  label,
  isValid: false,
  value,
});

export function firstValid(schema: Schema, candidates: unknown[]): unknown {
  const index = candidates.findIndex(
    (value) => value !== undefined && value !== NONE && accepts(schema, value, 'request'),
  );
  return index < 0 ? NONE : candidates[index];
}

/** A candidate that breaks this keyword: if possible, one that breaks nothing else. */
export function firstBreaking(schema: Schema, keyword: string, candidates: unknown[]): unknown {
  const judged = candidates
    .filter((value) => value !== undefined && value !== NONE)
    .map((value) => ({ value, codes: validate(schema, value, 'request').map(({ code }) => code) }))
    .filter(({ codes }) => codes.includes(keyword));
  return (judged.find(({ codes }) => codes.every((code) => code === keyword)) ?? judged[0] ?? { value: NONE }).value;
}

/** A valid value with few optional parts. Another `index` gives another value. */
export function leanValue(schema: Schema, name: string, index = 0): unknown {
  const random = createRandom(`${name} ${index}`);
  const { value, valid } = generate(schema, { direction: 'request', random, name, lean: true, offset: index });
  return valid ? value : NONE;
}

export const isFreeText = ({ format, patterns, enum: values, sources }: Shape): boolean =>
  !format && patterns.length === 0 && !values && !sources.some(({ contentMediaType }) => contentMediaType);
