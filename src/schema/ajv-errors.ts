import type { ErrorObject } from 'ajv';
import type { Schema } from '../spec/schema.js';
import { didYouMean, lengthOf, plural } from '../support/text.js';
import { own } from '../support/values.js';
import { below, type Violation, violation } from './judge.js';
import { typesPhrase, valuesPhrase } from './phrases.js';
import { origins } from './translate.js';

const UNITS: Record<string, [one: string, many: string]> = {
  Length: ['character', 'characters'],
  Items: ['item', 'items'],
  Properties: ['property', 'properties'],
};

function fromKeyword(schema: Schema, { keyword, params, data: value }: ErrorObject): Violation[] {
  const expecting = (expected: string, got?: string): Violation[] => [
    violation(schema, keyword, { value, expected, got }),
  ];
  const units = UNITS[keyword.slice(3)];
  if (units) {
    const size = typeof value === 'string' ? lengthOf(value) : Object.keys(value as object).length;
    return expecting(
      `${keyword.startsWith('min') ? 'at least' : 'at most'} ${plural(params.limit, ...units)}`,
      `${size}`,
    );
  }
  if (keyword === 'type') return expecting(typesPhrase(schema));
  if (keyword === 'enum') return expecting(valuesPhrase(schema.enum ?? []));
  if (keyword === 'pattern') return expecting(`text that matches ${schema.pattern}`);
  if (keyword === 'format') return expecting(`format ${schema.format}`);
  const name = String(params.additionalProperty);
  const absent = [...(schema.properties?.keys() ?? [])].filter((known) => own(value, known) === undefined);
  const hint = didYouMean(name, absent);
  return below(name, [
    violation(schema, keyword, { value: own(value, name), message: `not allowed here${hint && `.${hint}`}` }),
  ]);
}

/** Ajv's errors in words. Where a rule failed, the rule explains. */
export function fromAjvErrors(errors: readonly ErrorObject[]): Violation[] {
  return errors.flatMap((error) => {
    const origin = error.parentSchema && origins.get(error.parentSchema);
    if (!origin) return [];
    const { schema, rules } = origin;
    const found =
      error.keyword === 'passes' ? rules.flatMap((rule) => rule.explain(error.data)) : fromKeyword(schema, error);
    return found.map((each) => ({ ...each, pointer: error.instancePath + each.pointer }));
  });
}
