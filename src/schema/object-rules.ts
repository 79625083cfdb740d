import { child } from '../spec/place.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject, memoByText } from '../support/memo.js';
import { joinPointer } from '../support/pointer.js';
import { type Fields, isRecord } from '../support/values.js';
import { below, enclosing, type Judge, type Rule, ruleFrom, violation } from './judge.js';
import { typesPhrase } from './phrases.js';
import { declarationsOf, isWithheld } from './structure.js';

const declarations = memoByObject((schema: Schema) => memoByText((name) => declarationsOf(schema, name)));

/** `required`, less what does not travel in this direction. Any part of the composition may say so. */
export function requiredRule(judge: Judge, schema: Schema): Rule | undefined {
  const { required } = schema;
  if (!required?.length) return undefined;
  const declared = (value: Fields, name: string): Schema[] =>
    [schema, ...enclosing(judge, value)].flatMap((owner) => declarations(owner)(name));
  const isMet = (value: Fields, name: string): boolean =>
    Object.hasOwn(value, name) || declared(value, name).some((property) => isWithheld(property, judge.direction));
  return {
    holds(value) {
      if (isRecord(value)) for (const name of required) if (!isMet(value, name)) return false;
      return true;
    },
    explain: (value) =>
      required.flatMap((name, index) => {
        if (!isRecord(value) || isMet(value, name)) return [];
        const [property] = declared(value, name);
        return violation(schema, 'required', {
          pointer: joinPointer('', name),
          message: 'required, but missing',
          expected: property ? typesPhrase(property) : 'a value',
          at: child(child(schema.at, 'required'), index),
        });
      }),
  };
}

/** A `readOnly` property in a request is usually ignored, so it only warns. A `writeOnly` one in a response is a leak. */
export function directionRule(judge: Judge, schema: Schema): Rule | undefined {
  const withheld = [...(schema.properties ?? [])].filter(([, property]) => isWithheld(property, judge.direction));
  if (withheld.length === 0) return undefined;
  const present = (value: unknown): [string, Schema][] =>
    isRecord(value) ? withheld.filter(([name]) => Object.hasOwn(value, name)) : [];
  return {
    holds(value) {
      judge.notices += present(value).length;
      return true;
    },
    explain: (value) =>
      present(value).map(([name, property]) => {
        const found = { pointer: joinPointer('', name), value: (value as Fields)[name] };
        return judge.direction === 'request'
          ? violation(property, 'readOnly', { ...found, severity: 'warning', message: 'read-only, but sent' })
          : violation(property, 'writeOnly', { ...found, message: 'write-only, but returned' });
      }),
  };
}

export function propertyNamesRule(judge: Judge, schema: Schema): Rule | undefined {
  const names = schema.propertyNames;
  if (!names) return undefined;
  return ruleFrom((value) =>
    Object.keys(isRecord(value) ? value : {}).flatMap((name) => {
      if (judge.holds(names, name)) return [];
      const expected = judge.explain(names, name)[0]?.expected;
      const message = `this name is not allowed${expected ? `: expected ${expected}` : ''}`;
      return below(name, [violation(schema, 'propertyNames', { value: (value as Fields)[name], message })]);
    }),
  );
}

export function dependentRequiredRule(judge: Judge, schema: Schema): Rule | undefined {
  const dependencies = schema.dependentRequired && [...schema.dependentRequired];
  if (!dependencies) return undefined;
  return ruleFrom((value) =>
    dependencies.flatMap(([trigger, names]) => {
      if (!isRecord(value) || !Object.hasOwn(value, trigger)) return [];
      const details = { message: `required when "${trigger}" is present, but missing`, expected: 'a value' };
      const missing = names.filter(
        (name) =>
          !Object.hasOwn(value, name) &&
          !declarations(schema)(name).some((property) => isWithheld(property, judge.direction)),
      );
      return missing.flatMap((name) => below(name, [violation(schema, 'dependentRequired', details)]));
    }),
  );
}
