import { isError } from '../check/finding.js';
import { checkRequest } from '../check/request.js';
import { effectOf } from '../resources/effects.js';
import { stepsOf } from '../resources/model.js';
import { isWithheld, WITHHELD } from '../verify/guard/ruling.js';
import { isRemovable, remove } from '../verify/records/remove.js';
import { isOwn, type KnownRecord } from '../verify/records/store.js';
import { spendReferences } from '../verify/records/supply.js';
import { unbased } from '../verify/request/copy.js';
import { remember } from '../verify/request/fresh.js';
import { isAccepted, statusOf } from '../verify/send.js';
import type { Step } from '../verify/transaction.js';
import { applyChanges, type Change } from './change.js';
import { draft, targetOf, touchesExisting } from './draft.js';
import type { Run, Template } from './run.js';
import { breachesOf, isAmbiguity, type Sent, sendCase } from './send.js';
import { isStep, reach } from './states.js';
import { type Fault, faultsOf, leadOf } from './verdict.js';

/** A case that was sent. */
export interface Trial {
  changes: Change[];
  sent: Sent;
  faults: Fault[];
  /** The record that it changed, and whether it created one. */
  target?: KnownRecord;
  hasCreated?: boolean;
}

/** A provider with a limit may drop old records to make room for the run's. */
const MAX_LEFTOVERS = 25;
const TOO_MANY_LEFT = 'the records that its cases create cannot be removed';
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

/** Sends one case, and leaves nothing behind. Gives a reason when it cannot be sent. */
export async function attempt(run: Run, template: Template, changes: Change[]): Promise<Trial | string> {
  const { session } = run;
  const { api, operation } = template.step.plan;
  // An invalid case is expected to create nothing, so those go on for longer.
  const isValid = changes.every(({ kind }) => kind === 'valid');
  if (changes.length > 0 && template.leftovers >= MAX_LEFTOVERS * (isValid ? 1 : 2)) return TOO_MANY_LEFT;

  const step = await draft(run, template);
  if (!step) return WITHHELD.notOwn;
  applyChanges(step, changes);
  if (!isConfirmed(step, changes, template)) return UNCONFIRMED;

  // Such an id is drawn from so many that no record has it.
  for (const { kind, value } of changes) if (kind === 'unknown-id') remember(session, value);
  const sent = await sendCase(run, step);
  if (isWithheld(sent)) return sent;

  const { created } = sent;
  template.creates ??= created?.resource;
  if (created && isRemovable(session, created)) await remove(session, created);
  if (created && created.state !== 'gone') template.leftovers++;

  // A record that has changed may rightly refuse the next change.
  const mayHaveChanged = isAccepted(sent) || !sent.response || statusOf(sent) >= 500;
  if (template.target && mayHaveChanged) {
    await remove(session, template.target);
    if (template.target.state !== 'gone') template.leftovers++;
    template.target = undefined;
  }

  const target = targetOf(step);
  const isOnRecord = isOwn(target) && (touchesExisting(step) || effectOf(api, operation) === 'reads');
  const faults = faultsOf(run, template, changes, sent);
  return { changes, sent, faults, target: isOnRecord ? target : undefined, hasCreated: !!created };
}

/** Whether the provider takes the template as it is. */
async function holds(run: Run, template: Template): Promise<boolean> {
  const control = await attempt(run, template, []);
  return typeof control !== 'string' && isAccepted(control.sent);
}

/** As `attempt`, but a refusal counts only if the change is its cause. */
export async function tryCase(run: Run, template: Template, changes: Change[]): Promise<Trial | string> {
  let trial = await attempt(run, template, changes);
  // What the template names may have been used up, as a tier's seats are.
  const mayBeSpent =
    typeof trial !== 'string' &&
    trial.sent.response?.status === 409 &&
    !!template.creates &&
    template.step.references.length > 0;
  if (
    typeof trial !== 'string' &&
    mayBeSpent &&
    !(await holds(run, template)) &&
    spendReferences((await draft(run, template)) ?? trial.sent.step)
  )
    trial = await attempt(run, template, changes);
  // A value that the template repeats may have been taken since.
  if (
    typeof trial !== 'string' &&
    trial.sent.response?.status === 409 &&
    template.freshness === 'key' &&
    !trial.faults.some(({ finding }) => isError(finding))
  ) {
    template.freshness = 'names';
    if (await holds(run, template)) trial = await attempt(run, template, changes);
    else template.freshness = 'key';
  }
  if (typeof trial === 'string' || !trial.faults.some(({ check }) => check === 'rejects-valid')) return trial;
  const { api, operation } = template.step.plan;
  // A model may know the rule, and the sequences hold the provider to it.
  const isModelled = run.model && stepsOf(run.model, api).has(operation);
  // A status may be refused for a new record, and right for one that is further on.
  const isForLater = !isModelled && changes.some(isStep) && (await reach(run, [{ template, changes }]));
  if (!isModelled && !isForLater && (await holds(run, template))) return trial;
  return { ...trial, faults: trial.faults.filter(({ check }) => check !== 'rejects-valid') };
}
