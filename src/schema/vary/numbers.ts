import type { Bound, Schema } from '../../spec/schema.js';
import { exactInteger } from '../../support/json.js';
import { integerRange } from '../formats.js';
import { tidy } from '../generate/numbers.js';
import type { Limit, Shape } from '../shape.js';
import { accepts } from '../validate.js';
import { breaks, type Edge, EXTREME, firstBreaking, keeps, SAMPLE } from './edge.js';

const CENT = 0.01;

const isInteger = ({ types, format }: Shape): boolean =>
  !types.includes('number') || !!(format && integerRange(format));

/** The distance between neighbouring values. */
export const stepOf = (shape: Shape): number => Math.max(isInteger(shape) ? 1 : 0, ...shape.multiples) || CENT;

/** The last value inside a bound and the first outside it. `sign` points inwards. */
function around(shape: Shape, { value, exclusive }: Limit, sign: 1 | -1): [inside: Bound, outside: Bound] {
  const [step, bound] = [stepOf(shape), Number(value)];
  if (Math.abs(bound) >= Number.MAX_SAFE_INTEGER) {
    // A provider that reads numbers as doubles cannot tell neighbours apart out here.
    return [exactInteger(BigInt(value) / 2n), exactInteger(BigInt(value) * 2n)];
  }
  const isStepped = isInteger(shape) || shape.multiples.length > 0;
  const nearest = isStepped ? tidy((sign > 0 ? Math.ceil : Math.floor)(tidy(bound / step)) * step) : bound;
  const inside = exclusive && nearest === bound ? tidy(nearest + sign * step) : nearest;
  return [inside, tidy(inside - sign * step)];
}

/** Just past what a signed 32-bit integer, a double and a signed 64-bit integer hold. None wraps around to a small id. */
const PAST_THE_TYPES: [label: string, value: bigint][] = [
  ['2^31', 2n ** 31n + 1n],
  ['2^53', 2n ** 53n + 2n ** 31n + 1n],
  ['2^63', 2n ** 63n + 2n ** 31n],
];

function extremeEdges(schema: Schema, shape: Shape): Edge[] {
  const upwards = shape.high ? [] : PAST_THE_TYPES.slice(shape.format ? 0 : 1);
  const downwards = shape.low ? [] : PAST_THE_TYPES.filter(([label]) => label !== '2^53');
  const edges = [
    ...upwards.map(([label, value]) => keeps(EXTREME, `past ${label}`, exactInteger(value))),
    ...downwards.map(([label, value]) => keeps(EXTREME, `below -${label}`, exactInteger(-value))),
    ...(shape.high || isInteger(shape) ? [] : [keeps(EXTREME, 'as 1e308', 1e308)]),
  ];
  return edges.filter(({ value }) => accepts(schema, value, 'request'));
}

export function numberEdges(schema: Schema, shape: Shape, current: Bound): Edge[] {
  const { low, high, multiples, format } = shape;
  const edges: Edge[] = [];
  for (const [limit, sign, word] of [
    [low, 1, 'minimum'],
    [high, -1, 'maximum'],
  ] as const) {
    if (!limit || !Number.isFinite(Number(limit.value))) continue;
    const [inside, outside] = around(shape, limit, sign);
    const keyword = limit.exclusive ? `exclusiveM${word.slice(1)}` : word;
    edges.push(keeps(keyword, `at its ${word}, ${inside}`, inside));
    edges.push(breaks(keyword, `${sign > 0 ? 'below' : 'above'} its ${word}, as ${outside}`, outside));
  }
  const near = (distance: number): number[] => [tidy(Number(current) + distance), tidy(Number(current) - distance)];
  for (const step of multiples.filter((next) => !isInteger(shape) || next > 1)) {
    const between = firstBreaking(schema, 'multipleOf', near(isInteger(shape) ? 1 : step / 2));
    edges.push(breaks('multipleOf', `as no multiple of ${step}`, between));
  }
  if (isInteger(shape)) edges.push(breaks('type', 'as a fraction', firstBreaking(schema, 'type', near(0.5))));
  else edges.push(keeps(SAMPLE, 'as a fraction', near(multiples[0] ?? 0.25)[0]));
  const range = format ? integerRange(format) : undefined;
  if (range && !high) {
    const isExact = range[1] <= BigInt(Number.MAX_SAFE_INTEGER);
    edges.push(keeps('format', `as a large ${format}`, isExact ? Number(range[1]) : Number.MAX_SAFE_INTEGER));
    edges.push(breaks('format', `too large for ${format}`, exactInteger(isExact ? range[1] + 1n : range[1] * 2n)));
  } else if (!high) edges.push(keeps(SAMPLE, 'as a large number', 2 ** 31));
  edges.push(keeps(SAMPLE, 'as 0', 0), keeps(SAMPLE, 'as a negative number', -Math.max(1, stepOf(shape))));
  return [...edges, ...extremeEdges(schema, shape)];
}
