import { integerRange } from '../schema/formats.js';
import { isMultipleOf } from '../schema/number-rule.js';
import { valuesPhrase } from '../schema/phrases.js';
import { annotation, type Limit, type Shape } from '../schema/shape.js';
import { isCheckedFormat } from '../spec/formats.js';
import { canonicalJson } from '../support/json.js';
import type { Move } from './change.js';

/** How one keyword of a schema has changed. */
export type Facet = [code: string, move: Move, message: string];

const phrase = (name: string, before: unknown, after: unknown): string =>
  before === undefined
    ? `${name} ${after} was added`
    : after === undefined
      ? `${name} ${before} was removed`
      : `${name} changed from ${before} to ${after}`;

function enumFacets(before: unknown[] | undefined, after: unknown[] | undefined): Facet[] {
  if (!before || !after)
    return before || after
      ? [
          [
            'enum',
            after ? 'narrower' : 'wider',
            after ? `only ${valuesPhrase(after)} is allowed now` : 'any value is allowed now, where an enum was',
          ],
        ]
      : [];
  const lacking = (values: unknown[], others: unknown[]): unknown[] => {
    const known = new Set(others.map(canonicalJson));
    return values.filter((value) => value !== null && !known.has(canonicalJson(value)));
  };
  const [removed, added] = [lacking(before, after), lacking(after, before)];
  return [
    ...(removed.length > 0 ? [['enum', 'narrower', `the enum lost ${valuesPhrase(removed)}`] satisfies Facet] : []),
    ...(added.length > 0 ? [['enum', 'wider', `the enum gained ${valuesPhrase(added)}`] satisfies Facet] : []),
  ];
}

/** `sign` is 1 for a lower bound. Of integers, "more than 0" and "at least 1" are the same. */
function boundFacets(name: string, sign: 1 | -1, isInteger: boolean, ...limits: (Limit | undefined)[]): Facet[] {
  const [before, after] = limits.map((limit) =>
    limit?.exclusive && isInteger && Number.isInteger(limit.value)
      ? { value: Number(limit.value) + sign, exclusive: false }
      : limit,
  );
  const [a, b] = [before, after].map((limit) => limit && `${limit.value}${limit.exclusive ? ' (exclusive)' : ''}`);
  if (a === b) return [];
  const isTighter =
    !before ||
    (!!after &&
      (String(after.value) === String(before.value) ? after.exclusive : after.value > before.value === sign > 0));
  return [[name, isTighter ? 'narrower' : 'wider', phrase(name, a, b)]];
}

const COUNTS = {
  string: ['minLength', 'maxLength'],
  array: ['minItems', 'maxItems'],
  object: ['minProperties', 'maxProperties'],
} as const;

function countFacets(before: Shape, after: Shape, type: string | undefined): Facet[] {
  const names = Object.entries(COUNTS).flatMap(([owner, keys]) => (type === undefined || type === owner ? keys : []));
  return names
    .filter((name) => before[name] !== after[name])
    .map((name) => {
      const [a, b] = [before[name], after[name]].map((count) =>
        count === (name.startsWith('min') ? 0 : Infinity) ? undefined : count,
      );
      return [name, after[name] > before[name] === name.startsWith('min') ? 'narrower' : 'wider', phrase(name, a, b)];
    });
}

function formatFacets(...formats: (string | undefined)[]): Facet[] {
  const [before, after] = formats.map((format) =>
    format && (isCheckedFormat(format) || /^(float|double|binary)$/.test(format)) ? format : undefined,
  );
  if (before === after) return [];
  const rangeOf = (format: string | undefined): [number, number] | undefined =>
    format === undefined
      ? [-Infinity, Infinity]
      : format === 'float'
        ? [-1e38, 1e38]
        : format === 'double'
          ? [-Infinity, Infinity]
          : (integerRange(format)?.map(Number) as [number, number] | undefined);
  const holds = (outer?: [number, number], inner?: [number, number]): boolean =>
    !!outer && !!inner && outer[0] <= inner[0] && outer[1] >= inner[1];
  const [isWider, isNarrower] = [
    !after || holds(rangeOf(after), rangeOf(before)),
    !before || holds(rangeOf(before), rangeOf(after)),
  ];
  return isWider && isNarrower
    ? []
    : [['format', isWider ? 'wider' : isNarrower ? 'narrower' : 'other', phrase('the format', formats[0], formats[1])]];
}

/** For keywords of which more make a schema stricter. */
function listFacets<T>(name: string, before: T[], after: T[], implies: (rule: T, other: T) => boolean): Facet[] {
  const isImplied = (rules: T[], by: T[]): boolean => rules.every((rule) => by.some((other) => implies(other, rule)));
  const [isWider, isNarrower] = [isImplied(after, before), isImplied(before, after)];
  const [a, b] = [before, after].map((rules) => (rules.length > 0 ? rules.join(' and ') : undefined));
  return isWider && isNarrower
    ? []
    : [[name, isWider ? 'wider' : isNarrower ? 'narrower' : 'other', phrase(name, a, b)]];
}

/** How the keywords that need no other schema have changed, for values of one type. */
export function facetsOf(before: Shape, after: Shape, type: string | undefined): Facet[] {
  const negations = (shape: Shape): string[] =>
    shape.sources.flatMap(({ not }) => (not?.at.value === undefined ? [] : canonicalJson(not.at.value)));
  const dependencies = (shape: Shape): string[] =>
    [...(annotation(shape, 'dependentRequired') ?? [])].flatMap(([name, others]) =>
      others.map((other) => `${name} → ${other}`),
    );
  const isInteger = before.types.join() === 'integer' && after.types.join() === 'integer';
  // Between two enums, the values say it all.
  if (before.enum && after.enum) return enumFacets(before.enum, after.enum);
  return [
    ...enumFacets(before.enum, after.enum),
    ...boundFacets('minimum', 1, isInteger, before.low, after.low),
    ...boundFacets('maximum', -1, isInteger, before.high, after.high),
    ...countFacets(before, after, type),
    ...formatFacets(before.format, after.format),
    ...listFacets('pattern', before.patterns, after.patterns, Object.is),
    ...listFacets('multipleOf', before.multiples, after.multiples, isMultipleOf),
    ...listFacets('not', negations(before), negations(after), Object.is),
    ...listFacets('dependentRequired', dependencies(before), dependencies(after), Object.is),
    ...(before.uniqueItems === after.uniqueItems
      ? []
      : [
          [
            'uniqueItems',
            after.uniqueItems ? 'narrower' : 'wider',
            `uniqueItems was ${after.uniqueItems ? 'added' : 'removed'}`,
          ] satisfies Facet,
        ]),
  ];
}
