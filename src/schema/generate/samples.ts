import type { Schema } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import type { Direction } from '../judge.js';
import { type Shape, shapeOf } from '../shape.js';
import { isWithheld } from '../structure.js';
import { accepts } from '../validate.js';
import { isIdName, isVaried } from './names.js';
import { NONE, type Run, type Slot } from './run.js';

interface Samples {
  defaults: unknown[];
  examples: unknown[];
  /** Examples of objects, valid or not; the outermost last. */
  partial: Fields[];
}

function perDirection<T>(
  compute: (schema: Schema, direction: Direction) => T,
): Record<Direction, (schema: Schema) => T> {
  return {
    request: memoByObject((schema: Schema) => compute(schema, 'request')),
    response: memoByObject((schema: Schema) => compute(schema, 'response')),
  };
}

const validSamples = perDirection((schema, direction): Samples => {
  const { sources, properties } = shapeOf(schema);
  // The example of one part of an allOf does not show what the other parts add.
  const whole = sources.filter((part) => !part.examples || shapeOf(part).properties.size === properties.size);
  const isUsable = (value: unknown): boolean => value !== undefined && accepts(schema, value, direction);
  return {
    // A default of null or "" says that the value is usually absent, which shows nothing.
    defaults: sources.map((part) => part.default).filter((value) => value !== null && value !== '' && isUsable(value)),
    examples: whole.flatMap((part) => part.examples ?? []).filter(isUsable),
    partial: sources.flatMap((part) => part.examples?.filter(isRecord).slice(0, 1) ?? []).reverse(),
  };
});

const validMembers = perDirection((schema, direction): unknown[] => {
  const { enum: values = [], sources } = shapeOf(schema);
  const valid =
    sources.length === 1 && values.length > 50 ? values : values.filter((v) => accepts(schema, v, direction));
  return valid.some((value) => value !== null) ? valid.filter((value) => value !== null) : valid;
});

export function hasExample(schema: Schema, direction: Direction): boolean {
  return validSamples[direction](schema).examples.length > 0;
}

/** Whether a static response takes the schema's own example or default. An empty default shows nothing. */
export function hasSample(schema: Schema): boolean {
  const { defaults, examples } = validSamples.response(schema);
  return examples.length > 0 || defaults.some((value) => Object.keys(value ?? {}).length > 0);
}

/** The example of an id, changed so that each item of a list has its own. */
function nextId(example: unknown, step: number): unknown {
  if (typeof example === 'number') return example + step;
  if (typeof example === 'bigint') return example + BigInt(step);
  if (typeof example !== 'string' || !/\d/.test(example)) return NONE;
  return example.replace(/\d{1,4}(?=\D*$)/, (digits) => String(Number(digits) + step).padStart(digits.length, '0'));
}

/** The schema's own default or example, where it is valid and the run may use it. */
export function fromSamples(run: Run, schema: Schema, slot: Slot): unknown {
  const { dynamic, tuning, direction } = run;
  if (dynamic && !tuning?.useDefaultValue && !tuning?.useExamplesValue) return NONE;
  const { defaults, examples } = validSamples[direction](schema);
  if (dynamic) {
    if (tuning?.useExamplesValue && examples.length > 0) return run.random.pick(examples);
    return tuning?.useDefaultValue && defaults.length > 0 ? defaults[0] : NONE;
  }
  const samples = direction === 'request' ? [...examples, ...defaults] : [...defaults, ...examples];
  if (samples.length === 0) return NONE;
  if (slot.index < samples.length) return samples[slot.index];
  const [first] = samples;
  if (isIdName(slot.name)) {
    const id = nextId(first, slot.index);
    return id !== NONE && accepts(schema, id, direction) ? id : NONE;
  }
  const shape = shapeOf(schema);
  const canVary = shape.enum || (typeof first === 'object' ? shape.properties.size > 0 : isVaried(slot));
  return canVary ? NONE : samples[slot.index % samples.length];
}

/** Lays the members that are valid over a generated object, from examples that are not valid or whole themselves. */
export function withPartialExamples({ direction }: Run, schema: Schema, value: unknown, fullest?: Schema): unknown {
  if (!isRecord(value)) return value;
  const { properties } = shapeOf(schema);
  const members = [schema, ...(fullest ? [fullest] : [])]
    .flatMap((part) => validSamples[direction](part).partial)
    .flatMap(Object.entries)
    .filter(([name, member]) => {
      const property = properties.get(name);
      return property && !isWithheld(property, direction) && accepts(property, member, direction);
    });
  const merged = members.length > 0 && { ...value, ...Object.fromEntries(members) };
  return merged && accepts(schema, merged, direction) ? merged : value;
}

/** What the example of a whole object gives one member. */
export function sampledMember({ direction }: Run, { sources: [schema], properties }: Shape, name: string): unknown {
  const value = schema && own(validSamples[direction](schema).partial.at(-1), name);
  const property = properties.get(name);
  return value !== undefined && property && accepts(property, value, direction) ? value : NONE;
}

export function fromEnum(run: Run, schema: Schema, slot: Slot): unknown {
  const valid = validMembers[run.direction](schema);
  const values = valid.length === 0 && run.lenient ? (shapeOf(schema).enum ?? []) : valid;
  if (values.length === 0) return NONE;
  return run.dynamic ? run.random.pick(values) : values[slot.index % values.length];
}
