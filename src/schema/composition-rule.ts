import type { Schema } from '../spec/schema.js';
import { once } from '../support/memo.js';
import { compilePattern } from '../support/regex.js';
import { isRecord, own } from '../support/values.js';
import { choiceRule, discriminate, subtypeRule } from './choice-rule.js';
import { below, holdsLiterally, type Judge, type Rule, violation } from './judge.js';

/** The subschemas that apply to this value under `if` and `dependentSchemas`. */
function conditional(judge: Judge, { condition, dependentSchemas }: Schema, value: unknown): Schema[] {
  const triggered = [...(dependentSchemas ?? [])].filter(([name]) => isRecord(value) && Object.hasOwn(value, name));
  const consequence = condition && (holdsLiterally(judge, condition.test, value) ? condition.met : condition.unmet);
  return [...(consequence ? [consequence] : []), ...triggered.map(([, dependent]) => dependent)];
}

function allOfRule(judge: Judge, schema: Schema): Rule | undefined {
  const varies = schema.condition || schema.dependentSchemas;
  if (!schema.ref && !schema.allOf && !varies) return undefined;
  const fixed = once(() => [...(schema.ref ? [schema.ref()] : []), ...(schema.allOf ?? [])]);
  const parts = (value: unknown): Schema[] => (varies ? [...fixed(), ...conditional(judge, schema, value)] : fixed());
  return {
    holds: (value) => parts(value).every((part) => judge.holds(part, value)),
    explain: (value) => parts(value).flatMap((part) => judge.explain(part, value)),
  };
}

/** The schema and every subschema that has a say on the same value. */
function applied(judge: Judge, schema: Schema, value: unknown): Schema[] {
  const found = new Set([schema]);
  for (const part of found) {
    const tested = [...(part.oneOf ?? []), ...(part.anyOf ?? []), ...(part.condition ? [part.condition.test] : [])];
    const held = tested.filter((branch) => judge.holds(branch, value));
    const selected = discriminate(part, value);
    // When no branch holds, that is the fault to report, not each of its properties.
    const branches = typeof selected === 'object' ? [selected] : held.length > 0 ? held : (part.oneOf ?? part.anyOf);
    for (const next of [part.ref?.(), ...(part.allOf ?? []), ...(branches ?? []), ...conditional(judge, part, value)]) {
      if (next) found.add(next);
    }
  }
  return [...found];
}

function unevaluatedRule(
  judge: Judge,
  schema: Schema,
  keyword: 'unevaluatedProperties' | 'unevaluatedItems',
): Rule | undefined {
  const rest = schema[keyword];
  if (!rest) return undefined;
  const leftOver = (value: unknown): (string | number)[] => {
    if (!(keyword === 'unevaluatedItems' ? Array.isArray(value) : isRecord(value))) return [];
    const parts = applied(judge, schema, value);
    if (parts.some((part) => part.unchecked || (part !== schema && part[keyword]))) return [];
    if (Array.isArray(value)) {
      const covers = ({ items, prefixItems = [], contains }: Schema, index: number): unknown =>
        items || index < prefixItems.length || (contains && judge.holds(contains, value[index]));
      return [...value.keys()].filter((index) => !parts.some((part) => covers(part, index)));
    }
    const covers = ({ additionalProperties, properties, patternProperties }: Schema, name: string): unknown =>
      additionalProperties ||
      properties?.has(name) ||
      [...(patternProperties?.keys() ?? [])].some((pattern) => compilePattern(pattern)?.test(name));
    return Object.keys(value as object).filter((name) => !parts.some((part) => covers(part, name)));
  };
  return {
    holds: (value) => leftOver(value).every((key) => judge.holds(rest, own(value, key))),
    explain: (value) =>
      leftOver(value).flatMap((key) => {
        const refusal = violation(schema, keyword, { value: own(value, key), message: 'not allowed here' });
        return below(key, rest.never ? [refusal] : judge.explain(rest, own(value, key)));
      }),
  };
}

/** Everything that applies other schemas to the same value. A schema that includes itself is applied once. */
export function compositionRule(judge: Judge, schema: Schema): Rule | undefined {
  const rules = [
    allOfRule(judge, schema),
    choiceRule(judge, schema, 'oneOf'),
    choiceRule(judge, schema, 'anyOf'),
    subtypeRule(judge, schema),
    unevaluatedRule(judge, schema, 'unevaluatedProperties'),
    unevaluatedRule(judge, schema, 'unevaluatedItems'),
  ].filter((rule) => rule !== undefined);
  if (rules.length === 0) return undefined;
  const { frames } = judge;
  const enter = (value: unknown): boolean => {
    for (let index = frames.length - 1; index >= 0 && frames[index]?.value === value; index--) {
      if (frames[index]?.schema === schema) return false;
    }
    frames.push({ schema, value });
    return true;
  };
  return {
    holds(value) {
      if (!enter(value)) return true;
      const verdict = rules.every((rule) => rule.holds(value));
      frames.pop();
      return verdict;
    },
    explain(value) {
      if (!enter(value)) return [];
      const found = rules.flatMap((rule) => rule.explain(value));
      frames.pop();
      return found;
    },
  };
}
