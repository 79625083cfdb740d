import type { Schema } from '../spec/schema.js';
import { canonicalJson } from '../support/json.js';
import { plural } from '../support/text.js';
import { deepEqual } from '../support/values.js';
import { below, holdsLiterally, type Judge, type Rule, ruleFrom, violation } from './judge.js';
import { valuesPhrase } from './phrases.js';

/** Whether Ajv can compare the values: it knows no bigint, and calls `valueOf` on objects from traffic. */
export function isPlainEnum(values: readonly unknown[]): boolean {
  return values.every((value) => value === null || (typeof value !== 'object' && typeof value !== 'bigint'));
}

export function enumRule(schema: Schema): Rule | undefined {
  const values = schema.enum;
  if (!values || isPlainEnum(values)) return undefined;
  return ruleFrom((value) =>
    values.some((allowed) => deepEqual(allowed, value))
      ? []
      : [violation(schema, 'enum', { value, expected: valuesPhrase(values) })],
  );
}

/** In linear time; Ajv compares every pair. */
export function uniqueItemsRule(schema: Schema): Rule | undefined {
  if (!schema.uniqueItems) return undefined;
  return ruleFrom((value) => {
    const seen = new Map<string, number>();
    for (const [index, item] of Array.isArray(value) ? value.entries() : []) {
      const key = canonicalJson(item);
      const message = seen.has(key) && `the same as item ${seen.get(key)}, but items must be unique`;
      if (message) return below(index, [violation(schema, 'uniqueItems', { value: item, message })]);
      seen.set(key, index);
    }
    return [];
  });
}

export function containsRule(judge: Judge, schema: Schema): Rule | undefined {
  const { contains, minContains = 1, maxContains = Number.POSITIVE_INFINITY } = schema;
  if (!contains) return undefined;
  return ruleFrom((value) => {
    if (!Array.isArray(value)) return [];
    const count = value.filter((item) => judge.holds(contains, item)).length;
    if (count >= minContains && count <= maxContains) return [];
    const bound =
      count < minContains ? `at least ${plural(minContains, 'item')}` : `at most ${plural(maxContains, 'item')}`;
    return [violation(schema, 'contains', { value, expected: `${bound} that "contains" allows`, got: String(count) })];
  });
}

export function notRule(judge: Judge, schema: Schema): Rule | undefined {
  const forbidden = schema.not;
  if (!forbidden) return undefined;
  const expected = forbidden.enum
    ? `anything but ${valuesPhrase(forbidden.enum)}`
    : 'a value that "not" does not match';
  return ruleFrom((value) =>
    holdsLiterally(judge, forbidden, value) ? [violation(schema, 'not', { value, expected })] : [],
  );
}

export function neverRule(schema: Schema): Rule | undefined {
  if (!schema.never) return undefined;
  return ruleFrom((value) => [violation(schema, 'not', { value, message: 'not allowed here' })]);
}

export function uncheckedRule(judge: Judge, schema: Schema): Rule | undefined {
  if (!schema.unchecked) return undefined;
  const message = `not checked: ${schema.unchecked}`;
  return {
    holds() {
      judge.notices++;
      return true;
    },
    explain: (value) => [violation(schema, 'unchecked', { value, severity: 'warning', message })],
  };
}
