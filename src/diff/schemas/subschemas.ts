// The keywords whose schema is a condition on the value, and describes no part of it.
import { schemaOf } from '../../schema/sample.js';
import { type Shape, shapeOf } from '../../schema/shape.js';
import { both } from '../../schema/structure.js';
import type { Schema } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { unique } from '../../support/values.js';
import type { Move } from '../change.js';
import { type Alternative, familyOf } from './alternatives.js';
import type { Comparison } from './pairs.js';

const reversed = (move: Move): Move => (({ narrower: 'wider', wider: 'narrower', other: 'other' }) as const)[move];

const asText = memoByObject((schema: Schema) => both(schema, { at: schema.at, type: ['string'] }));

interface Conditions {
  code: string;
  label?: string;
  olds: Schema[];
  news: Schema[];
  /** It describes the value, so a new optional field in it asks nothing. */
  isOfValue?: boolean;
  /** What a move of the condition does to the schema that has it. */
  effectOf?(move: Move): Move;
}

function compareConditions({ add, later, moveBetween }: Comparison, conditions: Conditions): void {
  const { code, label = code, olds, news, isOfValue, effectOf = (move) => move } = conditions;
  for (let index = 0; index < Math.max(olds.length, news.length); index++) {
    const [a, b] = [olds[index], news[index]];
    if (!a || !b) add({ code, move: b ? 'narrower' : 'wider', message: `${label} was ${b ? 'added' : 'removed'}` });
    else
      later(() => {
        const move = moveBetween(a, b, !isOfValue);
        if (move) add({ code, move: effectOf(move), message: `${label} has changed` });
      });
  }
}

function compareContains(comparison: Comparison, before: Shape, after: Shape): void {
  const ownersIn = ({ sources }: Shape): Schema[] =>
    sources.filter(
      ({ contains, minContains, maxContains }) => contains && (minContains !== 0 || maxContains !== undefined),
    );
  const [olds, news] = [ownersIn(before), ownersIn(after)];
  const all = [...olds, ...news];
  const hasLeast = all.some(({ minContains }) => minContains !== 0);
  const hasMost = all.some(({ maxContains }) => maxContains !== undefined);
  compareConditions(comparison, {
    code: 'contains',
    olds: olds.flatMap(({ contains }) => contains ?? []),
    news: news.flatMap(({ contains }) => contains ?? []),
    effectOf: (move) => (!hasMost ? move : hasLeast ? 'other' : reversed(move)),
  });

  for (const [index, old] of olds.slice(0, news.length).entries())
    for (const [code, usual] of [
      ['minContains', 1],
      ['maxContains', Infinity],
    ] as const) {
      const [a, b] = [old[code] ?? usual, news[index]?.[code] ?? usual];
      const [from, to] = [a, b].map((count) => (count === Infinity ? 'any number' : count));
      const move = b > a === (code === 'minContains') ? 'narrower' : 'wider';
      if (a !== b) comparison.add({ code, move, message: `${code} changed from ${from} to ${to}` });
    }
}

/** A `not` of another type, or of values of another type, forbids nothing. */
function mayApply(forbidden: Schema, { type }: Alternative): boolean {
  const { sources, types, enum: values } = shapeOf(forbidden);
  const isStated = !!values || sources.some((part) => part.type);
  return !type || !isStated || types.some((next) => familyOf({ type: next }) === familyOf({ type }));
}

/** A schema that holds for the value under some condition. It is about the value's type, and the fields that the value lists. */
function consequenceIn({ shape, type }: Alternative, names: string[], schema: Schema | undefined): Schema {
  const { at } = schema ?? schemaOf(shape);
  const frame: Schema = { at, type: type && [type] };
  if (type === 'object') frame.properties = new Map(names.map((name) => [name, { at }]));
  return schema ? { at, allOf: [schema, frame] } : frame;
}

export function compareSubschemas(comparison: Comparison, before: Alternative, after: Alternative): void {
  const sources = [...before.shape.sources, ...after.shape.sources];
  if (
    !sources.some((part) => part.not || part.propertyNames || part.contains || part.dependentSchemas || part.condition)
  )
    return;

  const listed = (
    pick: (part: Schema, owner: Alternative) => Schema | undefined,
  ): Pick<Conditions, 'olds' | 'news'> => ({
    olds: before.shape.sources.flatMap((part) => pick(part, before) ?? []),
    news: after.shape.sources.flatMap((part) => pick(part, after) ?? []),
  });
  const forbidden = listed(({ not }, owner) => (not && mayApply(not, owner) ? not : undefined));
  compareConditions(comparison, { code: 'not', ...forbidden, effectOf: reversed });

  const names = unique([before, after].flatMap(({ shape }) => [...shape.properties.keys(), ...shape.required]));
  compareConditions(comparison, { code: 'if', ...listed(({ condition }) => condition?.test), effectOf: () => 'other' });
  for (const [label, key] of [
    ['then', 'met'],
    ['else', 'unmet'],
  ] as const) {
    const { olds, news } = listed(({ condition }, owner) => condition && consequenceIn(owner, names, condition[key]));
    const kept = { olds: olds.slice(0, news.length), news: news.slice(0, olds.length) };
    compareConditions(comparison, { code: 'if', label, ...kept, isOfValue: true });
  }

  if (!after.type || after.type === 'array') compareContains(comparison, before.shape, after.shape);
  if (after.type && after.type !== 'object') return;

  const ofNames = listed(({ propertyNames }) => propertyNames && asText(propertyNames));
  compareConditions(comparison, { code: 'propertyNames', ...ofNames });
  for (const name of unique(sources.flatMap(({ dependentSchemas }) => [...(dependentSchemas?.keys() ?? [])]))) {
    const dependents = listed(({ dependentSchemas }, owner) =>
      dependentSchemas?.has(name) ? consequenceIn(owner, names, dependentSchemas.get(name)) : undefined,
    );
    const label = `the schema that depends on "${name}"`;
    compareConditions(comparison, { code: 'dependentSchemas', label, ...dependents, isOfValue: true });
  }
}
