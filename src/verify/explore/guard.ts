import type { Step } from '../transaction.js';
import { copyStep } from './change.js';
import { create } from './draft.js';
import { isCreator, renewKey } from './fresh.js';
import { aim, ownTargetOf, targetResourceOf, touchesExisting } from './ownership.js';
import { namesNothing } from './records.js';
import type { Run } from './run.js';

export const NOTHING_OWN = 'it would change a record that this run did not create';

/** Turns an operation's own request away from records that the run did not create. Gives a reason if it must not be sent. */
export async function guard(run: Run, step: Step): Promise<string | undefined> {
  if (!step.plan.expectsSuccess) return undefined;
  step.built = copyStep(step).built;
  if (ownTargetOf(run, step) && touchesExisting(step)) return undefined;
  if (isCreator(step)) renewKey(step, run.random);
  if (touchesExisting(step) && isCreator(step)) step.isVacant ||= await namesNothing(run, step, false);
  if (!touchesExisting(step) || step.isVacant) return undefined;
  const resource = targetResourceOf(step);
  const own =
    resource && ([...run.made].findLast((made) => made.resource === resource) ?? (await create(run, resource)));
  step.isForeign = false;
  return own && aim(step, own) ? undefined : NOTHING_OWN;
}
