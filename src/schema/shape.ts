import type { Bound, Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { compilePattern } from '../support/regex.js';
import { deepEqual, type JsonType, typeOf, unique } from '../support/values.js';
import { type Choice, openChoice } from './choices.js';
import { integerRange } from './formats.js';
import { both, conjuncts } from './structure.js';

export interface Limit {
  value: Bound;
  exclusive: boolean;
}

/** What a schema and all that it includes say together. It guides reading and writing; it judges nothing. */
export interface Shape {
  sources: Schema[];
  /** Declared, or else implied by other keywords. Empty when any type will do. */
  types: JsonType[];
  never: boolean;
  nullable: boolean;
  enum?: unknown[];
  format?: string;
  low?: Limit;
  high?: Limit;
  multiples: number[];
  minLength: number;
  maxLength: number;
  patterns: string[];
  minItems: number;
  maxItems: number;
  uniqueItems: boolean;
  properties: Map<string, Schema>;
  required: Set<string>;
  minProperties: number;
  maxProperties: number;
  /** The first decision that is still to be made. */
  choice?: Choice;
  /** The annotations that have been asked for. */
  outermost: Map<string, unknown>;
}

const IMPLIED_TYPES: [JsonType, (keyof Schema)[]][] = [
  ['object', ['properties', 'required', 'additionalProperties', 'patternProperties', 'minProperties', 'discriminator']],
  ['array', ['items', 'prefixItems', 'minItems', 'contains']],
  ['string', ['pattern', 'minLength', 'maxLength']],
  ['number', ['minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum', 'multipleOf']],
];

function commonTypes(a: JsonType[], b: JsonType[]): JsonType[] {
  const within = (types: JsonType[]) => (type: JsonType) =>
    types.includes(type) || (type === 'integer' && types.includes('number'));
  return unique([...a.filter(within(b)), ...b.filter(within(a))]);
}

function impliedTypes(sources: Schema[], values?: unknown[], format?: string): JsonType[] {
  if (values) return unique(values.map(typeOf));
  const implied = IMPLIED_TYPES.find(([, keys]) => sources.some((part) => keys.some((key) => part[key] !== undefined)));
  if (implied) return [implied[0]];
  if (!format) return [];
  return [integerRange(format) ? 'integer' : /^(float|double)$/.test(format) ? 'number' : 'string'];
}

function tightest(limits: Limit[], sign: 1 | -1): Limit | undefined {
  const isTighter = (a: Limit, b: Limit): boolean =>
    deepEqual(a.value, b.value) ? a.exclusive : sign > 0 ? a.value > b.value : a.value < b.value;
  return limits.reduce<Limit | undefined>((best, next) => (!best || isTighter(next, best) ? next : best), undefined);
}

export const shapeOf: (schema: Schema) => Shape = memoByObject((schema) => {
  const sources = conjuncts(schema);
  const all = <K extends keyof Schema>(key: K): NonNullable<Schema[K]>[] =>
    sources.map((part) => part[key]).filter((value) => value !== undefined) as NonNullable<Schema[K]>[];
  const limits = (key: 'minimum' | 'maximum', strict: 'exclusiveMinimum' | 'exclusiveMaximum'): Limit[] => [
    ...all(key).map((value) => ({ value, exclusive: false })),
    ...all(strict).map((value) => ({ value, exclusive: true })),
  ];
  const [declared, enums, [format]] = [all('type'), all('enum'), all('format')];
  const values = enums.length > 0 ? enums.reduce((a, b) => a.filter((x) => b.some((y) => deepEqual(x, y)))) : undefined;
  const types = declared.length > 0 ? declared.reduce(commonTypes) : impliedTypes(sources, values, format);
  const names = unique(all('properties').flatMap((properties) => [...properties.keys()]));
  return {
    sources,
    types,
    never: all('never').length > 0 || (declared.length > 0 && types.length === 0) || values?.length === 0,
    nullable: all('nullable').length > 0 || types.includes('null'),
    enum: values,
    format,
    low: tightest(limits('minimum', 'exclusiveMinimum'), 1),
    high: tightest(limits('maximum', 'exclusiveMaximum'), -1),
    multiples: all('multipleOf'),
    minLength: Math.max(0, ...all('minLength')),
    maxLength: Math.min(...all('maxLength')),
    patterns: all('pattern'),
    minItems: Math.max(0, ...all('minItems')),
    maxItems: Math.min(...all('maxItems')),
    uniqueItems: all('uniqueItems').includes(true),
    properties: new Map(names.map((name) => [name, memberSchema(sources, name) ?? schema])),
    required: new Set(all('required').flat()),
    minProperties: Math.max(0, ...all('minProperties')),
    maxProperties: Math.min(...all('maxProperties')),
    choice: openChoice(sources),
    outermost: new Map(),
  };
});

function allOf(schemas: (Schema | undefined)[]): Schema | undefined {
  const present = unique(schemas.filter((schema) => schema !== undefined));
  return present.length > 0 ? present.reduce(both) : undefined;
}

function memberSchema(sources: Schema[], name: string): Schema | undefined {
  const applying = sources.flatMap(({ properties, patternProperties = [], additionalProperties }) => {
    const matched = [...patternProperties].filter(([pattern]) => compilePattern(pattern)?.test(name));
    const named = [properties?.get(name), ...matched.map(([, schema]) => schema)].filter(Boolean);
    return named.length > 0 ? named : [additionalProperties];
  });
  return allOf(applying) ?? allOf(sources.map((part) => part.unevaluatedProperties));
}

/** The schema of a member, whether it is declared by name or not. */
export function propertyOf(shape: Shape, name: string): Schema | undefined {
  return shape.properties.get(name) ?? memberSchema(shape.sources, name);
}

export function itemOf({ sources }: Shape, index: number): Schema | undefined {
  const listed = allOf(sources.map((part) => part.prefixItems?.[index] ?? part.items));
  return listed ?? allOf(sources.map((part) => part.unevaluatedItems));
}

/** The outermost value of an annotation. */
export function annotation<K extends keyof Schema>({ sources, outermost }: Shape, key: K): Schema[K] | undefined {
  if (!outermost.has(key)) outermost.set(key, sources.find((part) => part[key] !== undefined)?.[key]);
  return outermost.get(key) as Schema[K];
}

const MAX_VARIANTS = 32;

/** The shapes that a schema takes once its choices are made. */
export const variantsOf: (schema: Schema) => Shape[] = memoByObject((schema) => {
  const variants: Shape[] = [];
  const pending = [schema];
  for (let next = pending.shift(); next; next = pending.shift()) {
    const [open, shape] = [next, shapeOf(next)];
    if (shape.never) continue;
    if (!shape.choice || variants.length + pending.length >= MAX_VARIANTS) variants.push(shape);
    else pending.unshift(...shape.choice.branches.map((branch) => both(open, branch)));
  }
  return variants.length > 0 ? variants : [shapeOf(schema)];
});

/** The types that any variant has. Empty when any type will do. */
export const typesOf: (schema: Schema) => JsonType[] = memoByObject((schema) =>
  unique(variantsOf(schema).flatMap(({ types }) => types)),
);

/** Whether a shape describes a file's bytes, which no JSON type stands for. */
export function describesBytes(shape: Shape): boolean {
  if (shape.format === 'byte' || shape.format === 'base64url') return false;
  const type = annotation(shape, 'contentMediaType');
  return (
    shape.format === 'binary' || type === 'application/octet-stream' || (shape.types.length === 0 && type !== undefined)
  );
}

export function isBinary(schema: Schema): boolean {
  return variantsOf(schema).some(describesBytes);
}
