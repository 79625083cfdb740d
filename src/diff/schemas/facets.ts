import { integerRange } from '../../schema/formats.js';
import { isMultipleOf } from '../../schema/number-rule.js';
import type { Limit, Shape } from '../../schema/shape.js';
import { isCheckedFormat } from '../../spec/formats.js';
import type { Move } from '../change.js';
import type { Found } from './pairs.js';
import { textsOutside } from './patterns.js';

/** How one keyword of a schema has changed. */
type Facet = [code: string, move: Move, message: string];

const phrase = (name: string, before: unknown, after: unknown): string =>
  before === undefined
    ? `${name} ${after} was added`
    : after === undefined
      ? `${name} ${before} was removed`
      : `${name} changed from ${before} to ${after}`;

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
  const isImplied = (shape: Shape): boolean => shape.minProperties <= shape.required.size;
  return names
    .filter((name) => before[name] !== after[name])
    .filter((name) => name !== 'minProperties' || !isImplied(before) || !isImplied(after))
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

function patternFacets(before: Shape, after: Shape): Found[] {
  const [written] = listFacets('pattern', before.patterns, after.patterns, Object.is);
  if (!written) return [];
  const [code, asWritten, message] = written;
  const lost = asWritten === 'wider' ? [] : textsOutside(before.patterns, after.patterns, before.minLength);
  const gained = asWritten === 'narrower' ? [] : textsOutside(after.patterns, before.patterns, after.minLength);
  const [isNarrower, isWider] = [lost?.length !== 0, gained?.length !== 0];
  if (!isNarrower && !isWider) return [];

  const move = isNarrower && isWider ? 'other' : isNarrower ? 'narrower' : 'wider';
  const isUnjudged = asWritten === 'other' && !(lost && gained);
  return [{ code, move, message, isUnjudged, leads: () => [...(lost ?? []), ...(gained ?? [])] }];
}

/** The formats of all its parts, less one such as `int32` whose range the bounds keep to anyway. */
function formatsOf({ sources, types, low, high }: Shape): (string | undefined)[] {
  return sources.flatMap(({ format }) => {
    const [least, most] = (format && !types.includes('number') && integerRange(format)) || [];
    const isImplied =
      least !== undefined && most !== undefined && low && high && low.value >= least && high.value <= most;
    return format && !isImplied ? format : [];
  });
}

function allFormatFacets(before: Shape, after: Shape): Facet[] {
  const [olds, news] = [formatsOf(before), formatsOf(after)];
  const [gone, fresh] = [
    olds.filter((format) => !news.includes(format)),
    news.filter((format) => !olds.includes(format)),
  ];
  const count = Math.max(gone.length, fresh.length);
  return Array.from({ length: count }, (_, index) => formatFacets(gone[index], fresh[index])).flat();
}

/** What is required anyway does not count. */
function dependenciesOf({ sources, required }: Shape): string[] {
  const entries = sources.flatMap(({ dependentRequired = [] }) => [...dependentRequired]);
  return entries.flatMap(([name, others]) =>
    others.filter((other) => other !== name && !required.has(other)).map((other) => `${name} → ${other}`),
  );
}

function facetsOfType(before: Shape, after: Shape, type: string | undefined): Facet[] {
  const isInteger = before.types.join() === 'integer' && after.types.join() === 'integer';
  const stepsOf = ({ multiples }: Shape): number[] => multiples.filter((step) => !isInteger || !isMultipleOf(1, step));
  if (type === 'integer' || type === 'number')
    return [
      ...boundFacets('minimum', 1, isInteger, before.low, after.low),
      ...boundFacets('maximum', -1, isInteger, before.high, after.high),
      ...allFormatFacets(before, after),
      ...listFacets('multipleOf', stepsOf(before), stepsOf(after), isMultipleOf),
    ];
  if (type === 'string') return allFormatFacets(before, after);
  if (type === 'object')
    return listFacets('dependentRequired', dependenciesOf(before), dependenciesOf(after), Object.is);
  if (type !== 'array' || before.uniqueItems === after.uniqueItems) return [];
  const [move, verb] = after.uniqueItems ? (['narrower', 'added'] as const) : (['wider', 'removed'] as const);
  return [['uniqueItems', move, `uniqueItems was ${verb}`]];
}

/** How the keywords that need no other schema have changed, for values of one type. */
export function facetsOf(before: Shape, after: Shape, type: string | undefined): Found[] {
  const facets = [...countFacets(before, after, type), ...facetsOfType(before, after, type)];
  return [
    ...facets.map(([code, move, message]) => ({ code, move, message })),
    ...(type === 'string' ? patternFacets(before, after) : []),
  ];
}
