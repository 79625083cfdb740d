// Values that one schema may allow and another may not: those at the edges of either. Whoever takes them must try them.
import type { Side } from '../../check/finding.js';
import { fromPattern } from '../../schema/generate/patterns.js';
import { NONE } from '../../schema/generate/run.js';
import { itemOf, propertyOf, type Shape, shapeOf } from '../../schema/shape.js';
import { both, isWithheld } from '../../schema/structure.js';
import { numberEdges } from '../../schema/vary/numbers.js';
import { stringEdges } from '../../schema/vary/strings.js';
import { withPart } from '../../schema/vary/vary.js';
import type { Schema } from '../../spec/schema.js';
import { createRandom } from '../../support/random.js';
import { type Fields, isNumeric, isRecord, unique } from '../../support/values.js';
import { type Alternative, alternativesOf, familyOf, schemaOfAlternative } from '../schemas/alternatives.js';
import { UNLISTED } from '../schemas/members.js';
import { leastOf, samplesOf } from './samples.js';

const PLAIN_VALUES = [
  'text',
  '',
  'x',
  'Other text!',
  1,
  0,
  -1,
  1.5,
  2 ** 31,
  2n ** 63n,
  1e39,
  true,
  false,
  [],
  {},
  null,
];
const ODD_NAMES = [UNLISTED, 'Unlisted field!', 'x'];
const MAX_SIZE = 1000;
const MAX_ALTERNATIVES_SAMPLED = 2;
const MAX_MEMBERS_TRIED = 30;

/** One alternative of the writer's, a value of it, and the reader's alternatives of that type. */
interface Start {
  side: Side;
  own: Alternative;
  others: Alternative[];
}

/** A few values for a part that may have no schema. */
export function valuesFor(schema: Schema | undefined, side: Side): unknown[] {
  if (!schema) return PLAIN_VALUES;
  return alternativesOf(schema).flatMap((next) =>
    next.type ? leastOf(schemaOfAlternative(next), side) : PLAIN_VALUES,
  );
}

const shapesOf = ({ own, others }: Start): Shape[] => [own, ...others].map(({ shape }) => shape);

function* texts(start: Start, text: string): Generator<unknown> {
  for (const next of [start.own, ...start.others]) {
    const { minLength, maxLength, patterns } = next.shape;
    for (const length of [minLength - 1, maxLength + 1].filter((count) => count >= 0 && count <= 100 * MAX_SIZE)) {
      yield text.padEnd(length, text.at(-1) ?? 'a').slice(0, length);
      yield text.padStart(length, 'a');
      const [pattern] = start.own.shape.patterns;
      if (pattern) yield fromPattern(pattern, createRandom(length), length, length, 0);
    }
    if (patterns.length > 0 || next.shape.format || next === start.own)
      yield* stringEdges(schemaOfAlternative(next), next.shape, text).map(({ value }) => value);
  }
}

function* numbers(start: Start, number: number | bigint): Generator<unknown> {
  for (const next of [...start.others, start.own]) {
    const limits = [next.shape.low, next.shape.high].flatMap((limit) => (limit ? Number(limit.value) : []));
    yield* limits.flatMap((limit) => [0, -1, 1, -0.5, 0.5].map((step) => limit + step));
    yield* numberEdges(schemaOfAlternative(next), next.shape, number).map(({ value }) => value);
  }
  yield* [1, -1, 0.5, 0.25].map((step) => Number(number) + step);
}

function* lists(start: Start, list: unknown[]): Generator<unknown> {
  const { side, own } = start;
  const itemAt = (index: number, seed: number): unknown => {
    const schema = itemOf(own.shape, index);
    return schema ? leastOf(schema, side, seed) : seed;
  };
  const counts = shapesOf(start).flatMap(({ minItems, maxItems, sources }) => [
    minItems - 1,
    maxItems + 1,
    ...sources.flatMap(({ minContains = 1, maxContains = 0 }) => [minContains - 1, maxContains + 1]),
  ]);
  for (const length of unique([...counts, 0, 1, 2, list.length]).filter((count) => count >= 0 && count <= MAX_SIZE)) {
    yield Array.from({ length }, (_, index) => itemAt(index, 0));
    if (own.shape.uniqueItems) yield Array.from({ length }, (_, index) => itemAt(index, index));
    for (const contains of shapesOf(start).flatMap(({ sources }) => sources.flatMap((part) => part.contains ?? [])))
      for (const item of [...valuesFor(both(contains, itemOf(own.shape, 0) ?? contains), side), ...PLAIN_VALUES])
        yield Array(length).fill(item);
  }
}

/** An object with this field set to a few values, and without it. */
export function* withField(shape: Shape, side: Side, fields: Fields, name: string): Generator<unknown> {
  yield withPart(fields, [name], undefined);
  for (const value of valuesFor(propertyOf(shape, name), side))
    if (value !== NONE) yield withPart(fields, [name], value);
}

function* objects(start: Start, fields: Fields): Generator<unknown> {
  const { side, own } = start;
  const sources = shapesOf(start).flatMap((shape) => shape.sources);
  const triggers = sources.flatMap(({ dependentRequired = [], dependentSchemas = [] }) =>
    [...dependentRequired, ...dependentSchemas].map(([name]) => name),
  );
  const tested = testsIn([own, ...start.others]).flatMap((test) => [...shapeOf(test).required]);
  const matching = sources.flatMap(({ patternProperties = [] }) =>
    [...patternProperties].flatMap(([pattern]) => fromPattern(pattern, createRandom(pattern), 1, 40, 0) ?? []),
  );
  const listed = [...own.shape.properties].filter(([, schema]) => !isWithheld(schema, side)).map(([name]) => name);
  for (const name of unique([...triggers, ...tested, ...matching, ...ODD_NAMES, ...listed.slice(0, MAX_MEMBERS_TRIED)]))
    yield* withField(own.shape, side, fields, name);

  const most = Math.min(...shapesOf(start).map(({ maxProperties }) => maxProperties));
  const names = most < MAX_SIZE ? [...listed, ...Array.from({ length: most + 1 }, (_, index) => `key${index}`)] : [];
  const more = names.map((name) => [name, valuesFor(propertyOf(own.shape, name), side)[0]]);
  if (more.length > 0) yield { ...Object.fromEntries(more.slice(0, most + 1)), ...fields };
}

function edgesOf(start: Start, value: unknown): Iterable<unknown> {
  if (typeof value === 'string') return texts(start, value);
  if (isNumeric(value)) return numbers(start, value);
  if (Array.isArray(value)) return lists(start, value);
  return isRecord(value) ? objects(start, value) : [];
}

const testsIn = (alternatives: Alternative[]): Schema[] =>
  alternatives
    .flatMap(({ shape }) => shape.sources)
    .flatMap(({ not, condition }) => [not, condition?.test].flatMap((test) => test ?? []));

/** With a `member`, only that field of an object is varied. */
export function* candidatesFor(writer: Schema, reader: Schema, side: Side, member?: string): Generator<unknown> {
  const starts = alternativesOf(writer).map((own): [Start, unknown] => {
    const others = alternativesOf(reader).filter((other) => familyOf(other) === familyOf(own));
    return [{ side, own, others }, leastOf(schemaOfAlternative(own), side)];
  });
  for (const [{ own }, least] of starts) {
    if (member !== undefined && isRecord(least)) yield* withField(own.shape, side, least, member);
    else yield* own.shape.enum ?? [least];
  }
  if (member !== undefined) return;

  yield* PLAIN_VALUES;
  for (const [start, least] of starts) if (!start.own.shape.enum) yield* edgesOf(start, least);
  for (const [{ own, others }] of starts)
    for (const test of testsIn([own, ...others])) yield* samplesOf(both(schemaOfAlternative(own), test), side);
  for (const [{ own }] of starts.slice(0, MAX_ALTERNATIVES_SAMPLED)) yield* samplesOf(schemaOfAlternative(own), side);
}
