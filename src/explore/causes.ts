import { isError } from '../check/finding.js';
import { getOrCreate } from '../support/memo.js';
import { placeKey } from './change.js';
import type { Trial } from './trial.js';
import { type Fault, leadOf } from './verdict.js';

/** What is reported as one failure: the first case that showed it, and all the faults that it explains. */
export interface Cause {
  trial: Trial;
  faults: Fault[];
}

/** The parts that hold an invalid case, from the whole body or query inwards, each with the number of faults that make it one cause. */
function partsAround({ changes }: Trial): [part: string, least: number][] {
  const lead = leadOf(changes);
  if (lead?.kind !== 'invalid') return [];
  const place = lead.constraint === 'media-type' ? 'body' : lead.in;
  const inside = [...lead.path.keys(), lead.path.length].map((depth): [string, number] => [
    `${place} ${lead.name} ${lead.path.slice(0, depth).join('/')}`,
    2,
  ]);
  return [[place, 3], ...(place === 'body' ? inside.slice(1) : inside)];
}

/** Whether a case shows that the provider checks that part of a request at all. A refused body as a whole shows only its parser. */
function showsChecking({ changes, faults }: Trial): boolean {
  const lead = leadOf(changes);
  const isOfPart = !!lead && !lead.edit && !lead.isReference && (lead.in !== 'body' || lead.path.length > 0);
  return isOfPart && !faults.some(({ finding }) => finding.side === 'request');
}

/** Where an ordinary value crashes the provider as well, the extreme one tells nothing new. */
function isOutdone({ changes }: Trial, { check }: Fault, trials: Trial[]): boolean {
  const lead = leadOf(changes);
  const crashesThere = ({ changes: [only, ...more], faults }: Trial): boolean =>
    !!lead &&
    only?.kind === 'valid' &&
    more.length === 0 &&
    placeKey(only) === placeKey(lead) &&
    faults.some((fault) => fault.check === 'server-error' && isError(fault.finding));
  return check === 'extreme-value' && trials.some(crashesThere);
}

/** One cause for each place and check. Where nothing invalid inside a part is refused, the one cause is that nothing checks it. */
export function causesOf(trials: Trial[], known: Set<string>): Cause[] {
  const failing = trials.flatMap((trial) =>
    trial.faults
      .filter((fault) => isError(fault.finding) && !known.has(fault.key) && !isOutdone(trial, fault, trials))
      .map((fault) => ({ trial, fault })),
  );
  // That an object is there, and is an object, says nothing of what is inside it.
  const checked = new Set(
    trials
      .filter(showsChecking)
      .flatMap((trial) => partsAround(trial).slice(0, leadOf(trial.changes)?.path.length === 0 ? 1 : -1))
      .map(([part]) => part),
  );
  const counts = new Map<string, number>();
  for (const [part] of failing.flatMap(({ trial }) => partsAround(trial)))
    counts.set(part, (counts.get(part) ?? 0) + 1);
  const uncheckedPart = (trial: Trial): string | undefined =>
    partsAround(trial).find(([part, least]) => !checked.has(part) && (counts.get(part) ?? 0) >= least)?.[0];
  const causes = new Map<string, Cause>();
  const firstTrialOf = new Map<string, Trial>();
  for (const { trial, fault } of failing) {
    const isOfResponse = fault.finding.side === 'response';
    const first = getOrCreate(firstTrialOf, fault.key, () => trial);
    // All that is wrong with one answer is read together.
    const part =
      fault.check === 'coerces-types' && !uncheckedPart(trial)?.match(/^\w+$/) ? undefined : uncheckedPart(trial);
    const key = isOfResponse
      ? `answer ${trials.indexOf(first)}`
      : part
        ? `${part} ${fault.check === 'server-error'}`
        : fault.key;
    const cause = getOrCreate(causes, key, (): Cause => ({ trial, faults: [] }));
    const isRepeat = cause.faults.some(
      ({ key: other, finding }) =>
        other === fault.key &&
        (isOfResponse || finding.message === fault.finding.message) &&
        finding.pointer === fault.finding.pointer,
    );
    if (!isRepeat && (!isOfResponse || first === trial)) cause.faults.push(fault);
  }
  return [...causes.values()];
}
