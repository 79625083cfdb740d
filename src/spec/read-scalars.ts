import { compilePattern } from '../support/regex.js';
import { deepEqual, type Fields, hasType, isNumeric, type JsonType, own, toArray, unique } from '../support/values.js';
import { isKnownFormat } from './formats.js';
import { child, flagAt, type Place, textAt } from './place.js';
import { type Reader, usesJsonSchema2020 } from './reader.js';
import type { Bound, Schema } from './schema.js';

const TYPES: readonly string[] = ['null', 'boolean', 'integer', 'number', 'string', 'array', 'object'];
const TYPE_ALIASES = new Map<string, JsonType>([
  ['file', 'string'],
  ['int', 'integer'],
  ['long', 'integer'],
  ['float', 'number'],
  ['double', 'number'],
  ['bool', 'boolean'],
]);
const COUNTS = [
  'minLength',
  'maxLength',
  'minItems',
  'maxItems',
  'minContains',
  'maxContains',
  'minProperties',
  'maxProperties',
] as const;

/** Reads the keywords that hold no other schema. */
export function readScalarKeywords(reader: Reader, schema: Schema, raw: Fields): void {
  const { at } = schema;
  readType(reader, schema, raw);
  readNullable(reader, schema, raw);
  readBound(reader, schema, 'minimum', 'exclusiveMinimum');
  readBound(reader, schema, 'maximum', 'exclusiveMaximum');
  for (const key of COUNTS) {
    const count = numberAt(reader, at, key);
    if (count !== undefined && count >= 0) schema[key] = Number(count);
  }
  const step = numberAt(reader, at, 'multipleOf');
  if (step !== undefined && step > 0) schema.multipleOf = Number(step);
  if (flagAt(at, 'uniqueItems')) schema.uniqueItems = true;
  readPattern(reader, schema);
  readFormat(reader, schema, raw);
  readEnum(reader, schema, raw);
}

function readType(reader: Reader, schema: Schema, raw: Fields): void {
  if (raw.type === undefined) return;
  const names = toArray(raw.type).map((name) => String(name).toLowerCase());
  const types = names.map((name) => (TYPES.includes(name) ? (name as JsonType) : TYPE_ALIASES.get(name)));
  if (types.every((type) => type !== undefined) && types.length > 0) schema.type = unique(types);
  else if (!names.includes('any')) {
    schema.unchecked = `the type "${names.join(', ')}" is unknown`;
    reader.warn('spec-structure', child(schema.at, 'type'), `${schema.unchecked}, so any type is accepted`);
  }
}

export function readNullable(reader: Reader, schema: Schema, raw: Fields): void {
  if (raw.nullable === undefined && raw['x-nullable'] === undefined) return;
  if (!flagAt(schema.at, 'nullable') && !flagAt(schema.at, 'x-nullable')) return;
  if (!usesJsonSchema2020(reader)) schema.nullable = true;
  else if (!schema.type?.includes('null')) {
    const message = 'nullable has no effect from OpenAPI 3.1 on; add "null" to type, here and wherever else it is used';
    reader.warn('spec-doubt', child(schema.at, 'nullable'), message, 'nullable');
  }
}

function numberAt(reader: Reader, at: Place, key: string): Bound | undefined {
  const value = own(at.value, key);
  if (value === undefined || value === null) return undefined;
  const number = typeof value === 'string' && value.trim() !== '' ? Number(value) : value;
  if (isNumeric(number) && !Number.isNaN(number)) return Number.isFinite(Number(number)) ? number : undefined;
  reader.warn('spec-structure', child(at, key), `${key} is not a number, so it is not checked`);
  return undefined;
}

function readBound(
  reader: Reader,
  schema: Schema,
  inclusive: 'minimum' | 'maximum',
  exclusive: 'exclusiveMinimum' | 'exclusiveMaximum',
): void {
  const bound = numberAt(reader, schema.at, inclusive);
  const isExclusive = flagAt(schema.at, exclusive);
  if (bound !== undefined) schema[isExclusive ? exclusive : inclusive] = bound;
  const ownBound = isExclusive === undefined ? numberAt(reader, schema.at, exclusive) : undefined;
  if (ownBound !== undefined) schema[exclusive] = ownBound;
}

function readPattern(reader: Reader, schema: Schema): void {
  const pattern = textAt(schema.at, 'pattern');
  if (pattern !== undefined && isUsablePattern(reader, schema, pattern, 'pattern')) schema.pattern = pattern;
  if (/^\/\^|^\\A/.test(pattern ?? '')) schema.isMended = true;
}

export function isUsablePattern(reader: Reader, schema: Schema, pattern: string, keyword: string): boolean {
  if (compilePattern(pattern)) return true;
  schema.unchecked = `the pattern ${pattern} is not a regular expression that JavaScript can run`;
  reader.warn('spec-pattern', child(schema.at, keyword), `${schema.unchecked}, so it is not checked`, pattern);
  return false;
}

function readFormat(reader: Reader, schema: Schema, raw: Fields): void {
  const encodings: Fields = { base64: 'byte', base64url: 'base64url', binary: 'binary' };
  const implied = raw.type === 'file' ? 'binary' : own(encodings, String(raw.contentEncoding));
  const format = raw.format ?? implied;
  if (typeof format !== 'string' || format === '') return;
  schema.format = format;
  if (isKnownFormat(format)) return;
  const message = `the format "${format}" is unknown, so it is not checked`;
  reader.warn('spec-format', child(schema.at, 'format'), message, `format ${format}`);
}

function readEnum(reader: Reader, schema: Schema, raw: Fields): void {
  if (raw.const !== undefined) {
    schema.enum = [asDeclaredType(schema, schema.at, 'const')];
    if (Array.isArray(raw.enum) && !raw.enum.some((value) => deepEqual(value, raw.const))) schema.never = true;
  } else if (Array.isArray(raw.enum) && raw.enum.length > 0) {
    const list = child(schema.at, 'enum');
    const values = raw.enum.map((_, index) => asDeclaredType(schema, list, index));
    schema.enum = values;
    if (raw.enum.some((value, index) => value !== values[index])) {
      reader.warn('spec-structure', list, `this enum has values of another type; they are read as ${schema.type?.[0]}`);
    }
  }
}

/** A scalar in the type that its schema declares: `enum: [1.10]` on a string means "1.10". */
export function asDeclaredType(schema: Schema, parent: Place, key: string | number): unknown {
  const value = own(parent.value, key);
  const { type } = schema;
  if (!type || typeof value === 'object' || value === undefined || hasType(value, type)) return value;
  if (type.includes('string')) return textAt(parent, key);
  if (typeof value !== 'string') return value;
  if (type.includes('boolean') && /^(true|false)$/i.test(value)) return value.toLowerCase() === 'true';
  return /^-?\d{1,15}(\.\d+)?$/.test(value) && hasType(Number(value), type) ? Number(value) : value;
}
