import { isError } from '../../check/finding.js';
import { getOrCreate } from '../../support/memo.js';
import type { Trial } from './trial.js';
import { type Fault, leadOf } from './verdict.js';

/** What is reported as one failure: the first case that showed it, and all the faults that it explains. */
export interface Cause {
  trial: Trial;
  faults: Fault[];
}

const MIN_FOR_ONE_CAUSE = 3;

function groupOf({ changes }: Trial): string {
  const lead = leadOf(changes);
  return `${lead?.kind} ${lead?.constraint === 'media-type' ? 'body' : lead?.in}`;
}

/** Whether a case shows that the provider checks that part of a request at all. A refused body as a whole shows only its parser. */
function showsChecking({ changes, faults }: Trial): boolean {
  const lead = leadOf(changes);
  const isOfPart = !!lead && !lead.edit && !lead.isReference && (lead.in !== 'body' || lead.path.length > 0);
  return isOfPart && !faults.some(({ finding }) => finding.side === 'request');
}

/** One cause for each place and check. Where no invalid body, or query, is refused, the one cause is that nothing checks it. */
export function causesOf(trials: Trial[], known: Set<string>): Cause[] {
  const failing = trials.flatMap((trial) =>
    trial.faults.filter(({ finding, key }) => isError(finding) && !known.has(key)).map((fault) => ({ trial, fault })),
  );
  const checked = new Set(trials.filter(showsChecking).map(groupOf));
  const isUnchecked = (trial: Trial): boolean =>
    leadOf(trial.changes)?.kind === 'invalid' &&
    !checked.has(groupOf(trial)) &&
    failing.filter((other) => groupOf(other.trial) === groupOf(trial)).length >= MIN_FOR_ONE_CAUSE;
  const causes = new Map<string, Cause>();
  const firstTrialOf = new Map<string, Trial>();
  for (const { trial, fault } of failing) {
    const isOfResponse = fault.finding.side === 'response';
    const first = getOrCreate(firstTrialOf, fault.key, () => trial);
    // All that is wrong with one answer is read together.
    const key = isOfResponse
      ? `answer ${trials.indexOf(first)}`
      : isUnchecked(trial)
        ? `${groupOf(trial)} ${fault.check === 'server-error'}`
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
