import type * as FastCheck from 'fast-check';
import { lazyPackage } from '../support/runtime.js';
import { areCompatible, type Change, lineageOf } from './change.js';
import { drawnAs } from './combine.js';
import { isOutOfTime, type Run, stopOf, type Template } from './run.js';
import { attempt, type Trial } from './trial.js';
import type { Fault } from './verdict.js';

const fastCheck = lazyPackage<typeof FastCheck>('fast-check');
const MAX_TRIES = 60;

/** The smallest value that still fails, as far as a bounded number of tries finds it. */
async function smallest<T>(
  arbitrary: FastCheck.Arbitrary<T>,
  start: T,
  fails: (value: T) => Promise<boolean>,
): Promise<T> {
  const { asyncProperty, check } = fastCheck();
  let tries = 0;
  // The first value is the one that is known to fail.
  const holds = async (value: T): Promise<boolean> => tries++ > 0 && (tries > MAX_TRIES || !(await fails(value)));
  const { counterexample } = await check(asyncProperty(arbitrary, holds), { examples: [[start]], numRuns: 1, seed: 0 });
  return counterexample ? (counterexample[0] as T) : start;
}

export async function fewest<T>(items: T[], fails: (some: T[]) => Promise<boolean>): Promise<T[]> {
  if (items.length === 0) return items;
  const at = (indexes: number[]): T[] => indexes.map((index) => items[index] as T);
  const all = [...items.keys()];
  return at(await smallest(fastCheck().subarray(all), all, (indexes) => fails(at(indexes))));
}

async function simplest(value: unknown, fails: (value: unknown) => Promise<boolean>): Promise<unknown> {
  if (typeof value === 'string') return (await fewest([...value], (letters) => fails(letters.join('')))).join('');
  if (typeof value !== 'number' || !Number.isSafeInteger(value)) return value;
  return smallest(fastCheck().integer({ min: Math.min(0, value), max: Math.max(0, value) }), value, fails);
}

/** A failure as it is reported. */
export interface Shrunk extends Trial {
  /** Optional parts of the template that it does without. */
  dropped: Change[];
}

/** The fewest changes, with the simplest values and the fewest optional parts, that still give this fault. */
export async function shrink(run: Run, template: Template, trial: Trial, fault: Fault): Promise<Shrunk> {
  let best: Shrunk = { ...trial, dropped: [] };
  const isAboutResponse = fault.finding.side === 'response';
  const isSame = (other: Fault): boolean => (isAboutResponse ? other.key === fault.key : other.check === fault.check);
  const fails = async (changes: Change[], dropped: Change[] = []): Promise<boolean> => {
    const next =
      stopOf(run) || isOutOfTime(run) || (changes.length === 0 && !isAboutResponse)
        ? ''
        : await attempt(run, template, [...changes, ...dropped]);
    const isFailing =
      typeof next !== 'string' &&
      next.sent.response?.status === trial.sent.response?.status &&
      next.faults.some(isSame);
    if (isFailing) best = { ...next, changes, dropped, faults: dropped.length > 0 ? best.faults : next.faults };
    return isFailing;
  };
  // Each try of a request that hangs would take the whole time limit.
  if (trial.sent.failure?.code === 'timeout') return best;
  if (trial.changes.length > 1) await fewest(trial.changes, fails);
  for (const drawn of best.changes.filter(({ isDrawn }) => isDrawn))
    await simplest(drawn.value, (value) =>
      fails(best.changes.map((change) => (change.id === drawn.id ? drawnAs(drawn, value) : change))),
    );
  const { changes } = best;
  const removals = template.changes.filter(
    (next) =>
      next.constraint === 'optional' &&
      next.value === undefined &&
      !next.edit &&
      !next.within &&
      changes.every((change) => areCompatible(change, next) && !lineageOf(change).includes(next)),
  );
  const outermost = removals.filter((next, index) =>
    removals.slice(0, index).every((other) => areCompatible(other, next)),
  );
  await fewest(outermost, (kept) =>
    fails(
      changes,
      outermost.filter((next) => !kept.includes(next)),
    ),
  );
  return { ...best, faults: best.faults.filter(isSame) };
}
