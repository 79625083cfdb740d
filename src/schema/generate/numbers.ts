import type { Bound } from '../../spec/schema.js';
import { exactInteger } from '../../support/json.js';
import { integerRange } from '../formats.js';
import { isMultipleOf } from '../number-rule.js';
import type { Shape } from '../shape.js';
import { believableRange } from './believable/numbers.js';
import { isIdName } from './names.js';
import { NONE, type Run, type Slot } from './run.js';

const NOISE = 1e-7;

function fits({ low, high, multiples }: Shape, value: Bound, integer: boolean): boolean {
  return (
    (typeof value === 'bigint' || (integer ? Number.isInteger(value) : Number.isFinite(value))) &&
    (!low || (low.exclusive ? value > low.value : value >= low.value)) &&
    (!high || (high.exclusive ? value < high.value : value <= high.value)) &&
    multiples.every((step) => isMultipleOf(value, step))
  );
}

/** Drops the noise of binary arithmetic: 0.30000000000000004. */
export function tidy(value: number): number {
  return Number.isInteger(value) ? value + 0 : Number(value.toPrecision(14));
}

/** The smallest step that is a multiple of all the others. */
function commonStep(steps: number[]): number {
  const largest = Math.max(...steps);
  for (let factor = 1; factor <= 10_000; factor++) {
    const step = tidy(largest * factor);
    if (steps.every((other) => isMultipleOf(step, other))) return step;
  }
  return largest;
}

/** Values at and beside the bounds, for ranges that are too narrow or too far out for arithmetic on steps. */
function edgeValues({ low, high }: Shape): Bound[] {
  const beside = (bound: Bound | undefined, step: bigint): Bound[] =>
    bound === undefined ? [] : Number.isInteger(Number(bound)) ? [bound, exactInteger(BigInt(bound) + step)] : [bound];
  const middle = low && high ? (Number(low.value) + Number(high.value)) / 2 : 0;
  return [tidy(middle), middle, ...beside(low?.value, 1n), ...beside(high?.value, -1n)];
}

export function buildNumber(run: Run, shape: Shape, slot: Slot, isIntegerType: boolean): unknown {
  const [formatLow, formatHigh] = (shape.format && integerRange(shape.format)) || [-Infinity, Infinity];
  const integer = isIntegerType || Number.isFinite(Number(formatLow));
  const low = Math.max(Number(shape.low?.value ?? -Infinity), Number(formatLow));
  const high = Math.min(Number(shape.high?.value ?? Infinity), Number(formatHigh));
  const usual = believableRange(shape, slot, integer);
  const believable = slot.isRepeat ? { ...usual, min: usual.min - 10_000, max: usual.max + 10_000 } : usual;
  let [from, to] = [Math.max(low, believable.min), Math.min(high, believable.max)];
  if (from > to || (from === to && believable.min < believable.max))
    [from, to] = low >= believable.max ? [low, Math.min(high, low + 100)] : [Math.max(low, high - 100), high];
  const steps = integer ? [1, ...shape.multiples] : shape.multiples;
  const step =
    steps.length > 0
      ? commonStep(steps)
      : to - from <= 1 && from < to
        ? Math.min(believable.step, 0.01)
        : believable.step;
  const [first, last] = [Math.ceil(from / step - NOISE), Math.floor(to / step + NOISE)];
  const counts = !run.dynamic && (isIdName(slot.name) || believable.counts);
  const pick = counts ? Math.min(first + slot.index, last) : run.random.int(first, last);
  for (const count of [pick, pick + 1, pick - 1, first, last]) {
    // Dividing by 100 leaves no noise, where multiplying by 0.01 does.
    const value = Number.isInteger(1 / step) ? count / (1 / step) + 0 : tidy(count * step);
    if (Math.abs(value) <= Number.MAX_SAFE_INTEGER && fits(shape, value, integer)) return value;
  }
  return edgeValues(shape).find((value) => fits(shape, value, integer)) ?? (run.lenient ? tidy(from) : NONE);
}
