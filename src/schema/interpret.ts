import { compilePattern } from '../support/regex.js';
import { lengthOf } from '../support/text.js';
import { type Fields, hasType, isRecord, type JsonType, own } from '../support/values.js';
import type { Test } from './ajv.js';
import { stringFormatTest } from './formats.js';

/** The keywords that `translate` writes. */
export interface Keywords extends Partial<Record<`${'min' | 'max'}${'Length' | 'Items' | 'Properties'}`, number>> {
  type?: JsonType[];
  enum?: unknown[];
  format?: string;
  pattern?: string;
  properties?: Record<string, Keywords>;
  patternProperties?: Record<string, Keywords>;
  additionalProperties?: Keywords | false;
  items?: Keywords | Keywords[];
  additionalItems?: Keywords;
  passes?: Test;
}

const isWithin = (size: number, min = 0, max = Infinity): boolean => size >= min && size <= max;
const matches = (pattern: string, text: string): boolean => compilePattern(pattern)?.test(text) ?? true;

function holdsForText({ minLength, maxLength, pattern, format }: Keywords, text: string): boolean {
  return (
    ((minLength ?? maxLength) === undefined || isWithin(lengthOf(text), minLength, maxLength)) &&
    (pattern === undefined || matches(pattern, text)) &&
    (format === undefined || stringFormatTest(format)?.(text) !== false)
  );
}

function holdsForList({ minItems, maxItems, items, additionalItems }: Keywords, list: unknown[]): boolean {
  const keywordsAt = (index: number): Keywords | undefined =>
    Array.isArray(items) ? (items[index] ?? additionalItems) : items;
  return (
    isWithin(list.length, minItems, maxItems) && list.every((item, index) => interpret(keywordsAt(index) ?? {}, item))
  );
}

function holdsForObject(keywords: Keywords, fields: Fields): boolean {
  const { minProperties, maxProperties, properties, patternProperties = {}, additionalProperties = {} } = keywords;
  const [names, patterns] = [Object.keys(fields), Object.entries(patternProperties)];
  const holdsForMember = (name: string): boolean => {
    const declared = own(properties, name) as Keywords | undefined;
    const matched = patterns.filter(([pattern]) => matches(pattern, name)).map(([, member]) => member);
    const applying = declared ? [declared, ...matched] : matched.length > 0 ? matched : [additionalProperties];
    return applying.every((member) => member !== false && interpret(member, fields[name]));
  };
  return isWithin(names.length, minProperties, maxProperties) && names.every(holdsForMember);
}

/** Gives Ajv's verdict with no compiling, which takes longer than a few dozen uses of a schema do. */
export function interpret(keywords: Keywords, value: unknown): boolean {
  if ((keywords.type && !hasType(value, keywords.type)) || keywords.enum?.includes(value) === false) return false;
  if (typeof value === 'string' && !holdsForText(keywords, value)) return false;
  if (Array.isArray(value) ? !holdsForList(keywords, value) : isRecord(value) && !holdsForObject(keywords, value))
    return false;
  return keywords.passes?.(value) ?? true;
}
