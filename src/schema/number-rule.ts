import type { Bound, Schema } from '../spec/schema.js';
import { hasType, isNumeric } from '../support/values.js';
import { integerRange } from './formats.js';
import { type Rule, violation } from './judge.js';
import { typesPhrase } from './phrases.js';

/** A number as digits × 10^exponent, read from the shortest decimal that spells it. */
function asDecimal(value: Bound): { digits: bigint; exponent: number } {
  const [mantissa = '', power = '0'] = String(value).split('e');
  const [whole = '', fraction = ''] = mantissa.split('.');
  return { digits: BigInt(whole + fraction), exponent: Number(power) - fraction.length };
}

/** Exact in decimal, so 19.99 is a multiple of 0.01. */
export function isMultipleOf(value: Bound, step: number): boolean {
  if (Number.isSafeInteger(value) && Number.isSafeInteger(step)) return Number(value) % step === 0;
  if (!Number.isFinite(Number(value))) return false;
  const [a, b] = [asDecimal(value), asDecimal(step)];
  const unit = Math.min(a.exponent, b.exponent);
  return (a.digits * 10n ** BigInt(a.exponent - unit)) % (b.digits * 10n ** BigInt(b.exponent - unit)) === 0n;
}

interface Limit {
  code: string;
  expected: string;
  test(value: Bound): boolean;
}

function limitsOf({ minimum, maximum, exclusiveMinimum, exclusiveMaximum, multipleOf, format }: Schema): Limit[] {
  const limits: Limit[] = [];
  const add = (code: string, expected: string, test: Limit['test']): number => limits.push({ code, expected, test });
  if (minimum !== undefined) add('minimum', `at least ${minimum}`, (value) => value >= minimum);
  if (maximum !== undefined) add('maximum', `at most ${maximum}`, (value) => value <= maximum);
  if (exclusiveMinimum !== undefined) {
    add('exclusiveMinimum', `more than ${exclusiveMinimum}`, (value) => value > exclusiveMinimum);
  }
  if (exclusiveMaximum !== undefined) {
    add('exclusiveMaximum', `less than ${exclusiveMaximum}`, (value) => value < exclusiveMaximum);
  }
  if (multipleOf) add('multipleOf', `a multiple of ${multipleOf}`, (value) => isMultipleOf(value, multipleOf));
  const [low, high] = (format && integerRange(format)) || [];
  if (low !== undefined && high !== undefined) {
    const [safeLow, safeHigh] = [Number(low), Number(high)];
    add('format', `an integer in the range of ${format}`, (value) =>
      typeof value === 'bigint'
        ? value >= low && value <= high
        : Number.isInteger(value) && value >= safeLow && value <= safeHigh,
    );
  }
  return limits;
}

export function allowsNumbers({ type }: Schema): boolean {
  return type !== undefined && (type.includes('integer') || type.includes('number'));
}

/** Numeric types and limits. Ajv knows no bigint, and divides in binary. */
export function numberRule(schema: Schema): Rule | undefined {
  const limits = limitsOf(schema);
  const types = allowsNumbers(schema) ? schema.type : undefined;
  if (!types && limits.length === 0) return undefined;
  return {
    holds: (value) =>
      (!types || hasType(value, types)) && (!isNumeric(value) || limits.every(({ test }) => test(value))),
    explain(value) {
      if (types && !hasType(value, types)) return [violation(schema, 'type', { value, expected: typesPhrase(schema) })];
      const broken = limits.filter(({ test }) => isNumeric(value) && !test(value));
      return broken.map(({ code, expected }) => violation(schema, code, { value, expected }));
    },
  };
}
