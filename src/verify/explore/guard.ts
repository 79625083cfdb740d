import type { Step } from '../transaction.js';
import { copyStep } from './change.js';
import { create } from './draft.js';
import { isCreator, renewKey } from './fresh.js';
import { addressOf, aim, ownTargetOf, targetResourceOf, touchesExisting } from './ownership.js';
import { requestOn } from './records.js';
import type { Run } from './run.js';
import { send } from './send.js';

export const NOTHING_OWN = 'it would change a record that this run did not create';

/** Whether the path names no record. Where the spec has no way to read one, `otherwise` is the answer. */
export async function namesNothing(run: Run, step: Step, otherwise: boolean): Promise<boolean> {
  const resource = targetResourceOf(step);
  const read = resource && requestOn(run, step, resource, 'GET');
  const id = resource && addressOf(step).get(resource);
  if (!resource || !read || id === undefined) return otherwise;
  // The id may break its schema on purpose, so it is copied as it is spelled.
  const [{ fullPath }, length] = [read.transaction, read.transaction.fullPath.split('?')[0]?.split('/').length];
  const path = step.transaction.fullPath.split('?')[0]?.split('/').slice(0, length).join('/');
  read.transaction.fullPath = path + fullPath.replace(/^[^?]*/, '');
  return /^(400|404|410|422)$/.test(String((await send(run, read)).response?.status));
}

/** Turns an operation's own request away from records that the run did not create. Gives a reason if it must not be sent. */
export async function guard(run: Run, step: Step): Promise<string | undefined> {
  if (!step.plan.expectsSuccess) return undefined;
  step.built = copyStep(step).built;
  if (ownTargetOf(run, step) && touchesExisting(step)) return undefined;
  if (isCreator(step)) renewKey(step, run.random);
  if (!touchesExisting(step) || step.isVacant) return undefined;
  const resource = targetResourceOf(step);
  const own =
    resource && ([...run.made].findLast((made) => made.resource === resource) ?? (await create(run, resource)));
  step.isForeign = false;
  return own && aim(step, own) ? undefined : NOTHING_OWN;
}
