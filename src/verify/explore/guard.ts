import type { Operation } from '../../spec/model.js';
import type { Step } from '../transaction.js';
import { copyStep } from './change.js';
import { create } from './draft.js';
import { isCreator, renewKey } from './fresh.js';
import {
  addressOf,
  aim,
  idParametersOf,
  madeAt,
  namesOthers,
  ownTargetOf,
  targetResourceOf,
  touchesExisting,
} from './ownership.js';
import type { Run } from './run.js';
import { claimKey } from './vacancy.js';

export const NOTHING_OWN = 'it would change a record that this run did not create';

/** Turns an operation's own request away from records that the run did not create. Gives a reason if it must not be sent. */
export async function guard(run: Run, step: Step): Promise<string | undefined> {
  if (!step.plan.expectsSuccess) return undefined;
  step.built = copyStep(step).built;
  const resource = targetResourceOf(step);
  if (namesOthers(run, step)) return NOTHING_OWN;
  if (ownTargetOf(run, step) && touchesExisting(step)) return undefined;
  // A record of the run's own is only under its own parents.
  const id = resource && addressOf(step).get(resource);
  const named = resource && id !== undefined && madeAt(run, resource, new Map([[resource, id]]));
  if (named && !ownTargetOf(run, step) && aim(step, named)) return undefined;
  if (isCreator(step)) renewKey(step, run.random);
  if (!(await claimKey(run, step)) && !touchesExisting(step)) return NOTHING_OWN;
  if (!touchesExisting(step) || step.isVacant) return undefined;
  const own =
    resource && ([...run.made].findLast((made) => made.resource === resource) ?? (await create(run, resource)));
  step.isForeign = false;
  return own && aim(step, own) ? undefined : NOTHING_OWN;
}

/** Whether a 404 is only because the run could not create the record, although no filter kept it from trying. */
export function lacksRecord(run: Run, step: Step, tried: Set<Operation>): boolean {
  const address = addressOf(step);
  return idParametersOf(step.plan.api, step.plan.operation).some(
    ({ resource }) => resource.creators.some((creator) => tried.has(creator)) && !madeAt(run, resource, address),
  );
}
