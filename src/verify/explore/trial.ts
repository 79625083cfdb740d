import { isError } from '../../check/finding.js';
import { checkRequest } from '../../check/request.js';
import { isId } from '../../resources/ids.js';
import { resourcesOf } from '../../resources/infer.js';
import { stepsOf } from '../../resources/model.js';
import { isSafeMethod } from '../../resources/order.js';
import { deepEqual } from '../../support/values.js';
import type { Step } from '../transaction.js';
import { applyChanges, bodyOf, type Change, unbased } from './change.js';
import { draft } from './draft.js';
import { isCreator, keyPathOf, partAt } from './fresh.js';
import { NOTHING_OWN } from './guard.js';
import { addressOf, aim, ownTargetOf, touchesExisting } from './ownership.js';
import { namesNothing, perform, remove, requestOn } from './records.js';
import type { Run, Template } from './run.js';
import { breachesOf, isAccepted, isAmbiguity, type Sent, send } from './send.js';
import { type Fault, faultsOf, leadOf } from './verdict.js';

/** A case that was sent. */
export interface Trial {
  changes: Change[];
  sent: Sent;
  faults: Fault[];
}

export const UNCONFIRMED = 'no request was found that tests it once it is written out';

/** Whether the request, as it stands on the wire, is what its changes claim. */
export function isConfirmed(step: Step, changes: Change[], template: Template): boolean {
  const [breaches, lead] = [breachesOf(step), leadOf(changes)];
  if (breaches.some((breach) => breach.in === 'route')) return false;
  const routed = (next: Step): unknown => checkRequest(next.plan.api, unbased(next)).operation;
  // Operations that share a path are told apart by parameters, which a change may touch.
  if (/[?#]/.test(step.plan.operation.path) && routed(step) !== routed(template.step)) return false;
  const isBroken = breaches.some(({ code }) => (code === 'security') === (lead?.kind === 'credentials'));
  if (lead?.kind !== 'invalid' && lead?.kind !== 'credentials') return !isBroken;
  // Another operation on the same path may allow it.
  return isBroken && !breaches.every(isAmbiguity) && checkRequest(step.plan.api, unbased(step)).findings.some(isError);
}

/** Whether a create that names its record names a new one. */
async function createsAnew(run: Run, step: Step, id: unknown): Promise<boolean> {
  const [resource] = resourcesOf(step.plan.api).offeredBy(step.plan.operation);
  if (!isId(id) || !resource) return true;
  const read = requestOn(run, step, resource, 'GET');
  const address = addressOf(step).set(resource, id);
  return (
    !!read &&
    aim(read, { resource, id, address }) &&
    /^(400|404|410|422)$/.test(String((await send(run, read)).response?.status))
  );
}

/** Makes the changes, unless they would turn a write towards a record that is not the run's own. */
export async function changeSafely(run: Run, step: Step, changes: Change[]): Promise<boolean> {
  const path = isSafeMethod(step.plan.operation.method) ? undefined : keyPathOf(step);
  const keyOf = (): unknown => path && partAt(bodyOf(step)?.value, path);
  const before = keyOf();
  applyChanges(step, changes);
  const key = keyOf();
  if (
    isId(key) &&
    !deepEqual(key, before) &&
    !(isCreator(step) && !touchesExisting(step) && (await createsAnew(run, step, key)))
  )
    return false;
  if (!touchesExisting(step) || !changes.some((change) => change.in === 'path')) return true;
  step.isVacant = await namesNothing(run, step, leadOf(changes)?.kind === 'unknown-id');
  return step.isVacant;
}

/** Sends one case, and leaves nothing behind. Gives a reason when it cannot be sent. */
export async function attempt(run: Run, template: Template, changes: Change[]): Promise<Trial | string> {
  const step = await draft(run, template);
  if (!step) return NOTHING_OWN;
  if (!(await changeSafely(run, step, changes))) return NOTHING_OWN;
  if (!isConfirmed(step, changes, template)) return UNCONFIRMED;
  const existing = ownTargetOf(run, step);
  const { made, ...sent } = await perform(run, step);
  if (made && made !== existing) await remove(run, made);
  // A record that has changed may rightly refuse the next change.
  if (template.target && (isAccepted(sent) || !sent.response || sent.response.status >= 500))
    await remove(run, template.target);
  return { changes, sent, faults: faultsOf(run, template, changes, sent) };
}

/** Whether the provider takes the template as it is. */
export async function holds(run: Run, template: Template): Promise<boolean> {
  const control = await attempt(run, template, []);
  return typeof control !== 'string' && isAccepted(control.sent);
}

/** As `attempt`, but a refusal counts only if the change is its cause. */
export async function tryCase(run: Run, template: Template, changes: Change[]): Promise<Trial | string> {
  const trial = await attempt(run, template, changes);
  if (typeof trial === 'string' || !trial.faults.some(({ check }) => check === 'rejects-valid')) return trial;
  const { api, operation } = template.step.plan;
  // A model may know the rule, and the sequences hold the provider to it.
  const isModelled = run.model && stepsOf(run.model, api).has(operation);
  if (!isModelled && (await holds(run, template))) return trial;
  return { ...trial, faults: trial.faults.filter(({ check }) => check !== 'rejects-valid') };
}
