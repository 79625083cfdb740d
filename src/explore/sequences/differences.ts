import { isMarkedSecret } from '../../check/secrets.js';
import { textOf } from '../../http/pairs.js';
import { isServersTime } from '../../resources/crud/server-fields.js';
import { wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { type Shape, shapeOf, variantsOf } from '../../schema/shape.js';
import type { Schema } from '../../spec/schema.js';
import { joinPointer } from '../../support/pointer.js';
import { isNumeric, isRecord, own } from '../../support/values.js';

export interface Difference {
  pointer: string;
  expected: unknown;
  actual: unknown;
  schema?: Schema;
}

/** Where a value stands in the provider's answer. */
export interface Where {
  pointer: string;
  name: string;
  schema?: Schema;
}

const SERVERS_OWN = /^(id|uuid|guid|etag|href|self|links|version|revision)$|(^|_)(token|secret|password)$/;
const OF_ANY_CASE =
  /(^|_)(e?mail|username|login|slug|code|country|currency|language|locale|domain|host|method|colou?r)$/;
const TOLERANCE = 1e-6;
const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

/** In any other text, such as a postal code, a leading zero counts. */
function isDecimalField(schema: Schema | undefined): boolean {
  const isDecimal = ({ format = '', patterns, types }: Shape): boolean =>
    /decimal|double|float|money/.test(format) ||
    types.includes('number') ||
    patterns.some((pattern) => String(pattern).includes('\\.'));
  return !!schema && variantsOf(schema).some(isDecimal);
}

/** Providers differ in which of these they show for "nothing". */
export const isBlank = (value: unknown): boolean =>
  value === undefined ||
  value === null ||
  value === '' ||
  (typeof value === 'object' && Object.values(value).every(isBlank));

/** Equal, but for what providers normalise: spaces, the case of a code, the spelling of a time or of a number. */
function isSameScalar(expected: unknown, actual: unknown, { name, schema }: Where): boolean {
  if (isNumeric(expected) || isNumeric(actual))
    return (
      actual !== null &&
      actual !== '' &&
      Math.abs(Number(expected) - Number(actual)) <= TOLERANCE * Math.abs(Number(expected))
    );
  if (typeof expected !== 'string' || typeof actual !== 'string')
    return textOf(expected) === textOf(actual) && actual !== undefined;
  const [a, b] = [expected, actual].map((text) => text.normalize().trim()) as [string, string];
  const { format, enum: values } = schema ? shapeOf(schema) : {};
  if (/^\d{4}-\d\d-\d\d/.test(a) && Math.abs(Date.parse(a) - Date.parse(b)) < 1000) return true;
  // A decimal is often sent as text, and comes back with other zeros.
  if (DECIMAL.test(a) && DECIMAL.test(b) && (`${a}${b}`.includes('.') || isDecimalField(schema)))
    return Number(a) === Number(b);
  const plain = (text: string): string => text.toLowerCase().replace(/\/$/, '');
  return a === b || (!!(format || values || OF_ANY_CASE.test(wordsOf(name))) && plain(a) === plain(b));
}

function listDifferences(expected: unknown[], actual: unknown[], where: Where): Difference[] {
  const schema = where.schema && itemSchemaOf(where.schema);
  const between = (item: unknown, index: number): Difference[] =>
    differences(item, actual[index], { ...where, schema, pointer: joinPointer(where.pointer, index) });
  const isAmong = (item: unknown): boolean => actual.some((_, index) => between(item, index).length === 0);
  // A provider may keep a list in its own order, and merge items that repeat.
  if (actual.length <= expected.length && expected.every(isAmong)) return [];
  return actual.length === expected.length ? expected.flatMap(between) : [{ ...where, expected, actual }];
}

/** How an answer departs from what is known of it. What is not known, and what is the server's to say, is left alone. */
export function differences(expected: unknown, actual: unknown, where: Where): Difference[] {
  const { schema, pointer } = where;
  if (
    expected === undefined ||
    (isBlank(expected) && isBlank(actual)) ||
    (typeof expected !== 'object' && schema && isMarkedSecret(schema))
  )
    return [];
  if (Array.isArray(expected) && Array.isArray(actual)) return listDifferences(expected, actual, where);
  if (!isRecord(expected) || !isRecord(actual))
    return isSameScalar(expected, actual, where) ? [] : [{ pointer, expected, actual, schema }];
  const listed = schema ? propertiesOf(schema) : new Map<string, Schema>();
  return Object.entries(expected).flatMap(([name, member]) => {
    const isShown = listed.size === 0 || listed.has(name);
    if (!isShown || SERVERS_OWN.test(wordsOf(name)) || isServersTime(name)) return [];
    return differences(member, own(actual, name), {
      pointer: joinPointer(pointer, name),
      name,
      schema: listed.get(name),
    });
  });
}

/** The part of what clients stated that the model shows as it was stated. */
export function shownPart(known: unknown, shown: unknown): unknown {
  if (Array.isArray(known))
    return Array.isArray(shown) && shown.length === known.length
      ? known.map((item, index) => shownPart(item, shown[index]))
      : undefined;
  if (!isRecord(known)) return shown === undefined || textOf(known) !== textOf(shown) ? undefined : known;
  return isRecord(shown)
    ? Object.fromEntries(Object.entries(known).map(([name, member]) => [name, shownPart(member, own(shown, name))]))
    : undefined;
}
