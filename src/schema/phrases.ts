import type { Schema } from '../spec/schema.js';
import { stringifyJson } from '../support/json.js';
import { listOf, shorten } from '../support/text.js';
import { typeOf, unique } from '../support/values.js';
import { conjuncts } from './structure.js';

/** "string or null". */
export function typesPhrase(schema: Schema): string {
  const parts = conjuncts(schema);
  const types = parts.find(({ type }) => type)?.type;
  if (!types) return parts.some(({ properties }) => properties) ? 'object' : 'a value';
  return listOf(unique([...types, ...(schema.nullable ? ['null'] : [])]));
}

export function valuesPhrase(values: readonly unknown[]): string {
  return listOf(unique(values.map((value) => shorten(stringifyJson(value), 40))));
}

/** `string "12.5"`. Of a list or an object only the kind is named. */
export function valuePhrase(value: unknown): string {
  const type = typeOf(value);
  if (type === 'null' || type === 'array' || type === 'object') return type;
  const shown = stringifyJson(typeof value === 'string' ? shorten(value, 60) : value);
  return `${type === 'integer' ? 'number' : type} ${shown}`;
}
