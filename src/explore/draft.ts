// Turns a template into a request that can be sent now: with new names, and aimed at records that are still there.
import { creates, effectOf } from '../resources/effects.js';
import { graphOf, type Resource } from '../resources/graph.js';
import { addresses } from '../resources/keys.js';
import { guard } from '../verify/guard/guard.js';
import { WITHHELD } from '../verify/guard/ruling.js';
import { isOwn, type KnownRecord, recordsOf } from '../verify/records/store.js';
import { aimAt, createAnother, redirected, renewPathKey, replaceLost } from '../verify/records/supply.js';
import { copyStep } from '../verify/request/copy.js';
import { type UsedReference, useReferences, worksOnItsInputs } from '../verify/request/fill.js';
import { keyPathOf, renew } from '../verify/request/fresh.js';
import type { Step } from '../verify/transaction.js';
import { applyChanges } from './change.js';
import type { Run, Template } from './run.js';
import { sendCase } from './send.js';

const MAX_KEYS_TRIED = 8;

/** The reference by which a request with no key in its path names the record that it works on. */
function selectorOf(step: Step): UsedReference | undefined {
  if (step.aims.at(-1)?.key.isLast || effectOf(step.plan.api, step.plan.operation) === 'adds') return undefined;
  const keyPath = keyPathOf(step)?.join();
  const idParameter = graphOf(step.plan.api).roles.get(step.plan.operation)?.idParameter;
  const byKey = step.references.find(({ input }) => input.path.join() === keyPath || input.name === idParameter);
  return byKey ?? (step.aims.length === 0 && worksOnItsInputs(step) ? step.references[0] : undefined);
}

/** The record that a request works on. */
export const targetOf = (step: Step): KnownRecord | undefined => selectorOf(step)?.record ?? step.aims.at(-1)?.record;

/** Whether a request works on one record of a resource. */
export function worksOn(step: Step, resource: Resource): boolean {
  const selector = selectorOf(step);
  const key = step.aims.at(-1)?.key;
  return selector ? selector.record.resource === resource : !!key && addresses(key, resource);
}

/** Whether a request changes or deletes what is there already. */
export function touchesExisting(step: Step): boolean {
  const effect = effectOf(step.plan.api, step.plan.operation);
  const aim = step.aims.at(-1);
  const updatesOwn = effect === 'puts' && !!aim && isOwn(aim.record) && addresses(aim.key, aim.record.resource);
  return effect === 'changes' || effect === 'deletes' || updatesOwn;
}

/** A copy of the template, aimed at `target` if there is one. */
export async function draftFor(run: Run, template: Template, target?: KnownRecord): Promise<Step | undefined> {
  const { session } = run;
  const step: Step = { ...copyStep(template.step), givenBy: undefined, isCase: true };
  const selector = selectorOf(step);

  if (target && selector) useReferences(step, redirected(selector, target));
  else if (target && !aimAt(session, step, target)) return undefined;
  if (!target) renewPathKey(session, step);

  await replaceLost(session, step, [], target);
  renew(session, step, template.freshness);
  return step;
}

/** A record of the run's own, like the one that the template works on, and in the state that it needs. */
async function newTarget(run: Run, { step, prelude = [] }: Template): Promise<KnownRecord | undefined> {
  const { session } = run;
  const candidates = step.aims.at(-1)?.key.candidates ?? [];
  const others = candidates.flatMap(({ resource }) => [
    ...recordsOf(session.records, resource),
    session.records.lastDeleted.get(resource),
  ]);
  const like = [targetOf(step), ...others].find((record) => record?.createdBy);
  const target = like && (await createAnother(session, like));

  for (const { template, changes } of target ? prelude : []) {
    const move = await draftFor(run, template, target);
    if (move) applyChanges(move, changes);
    if (move) await sendCase(run, move);
  }
  return target;
}

/** A copy of the template that touches no record but the run's own. Nothing when it cannot have one. */
export async function draft(run: Run, template: Template): Promise<Step | undefined> {
  if (touchesExisting(template.step) || template.prelude) {
    if (template.target?.state !== 'live') template.target = await newTarget(run, template);
    return template.target && draftFor(run, template, template.target);
  }

  // Where there are only a few keys, a random one may be taken.
  let step = await draftFor(run, template);
  const { api, operation } = template.step.plan;
  for (let tries = 1; step && creates(api, operation) && tries < MAX_KEYS_TRIED; tries++) {
    if ((await guard(run.session, step)) !== WITHHELD.keyTaken) break;
    step = await draftFor(run, template);
  }
  return step;
}
