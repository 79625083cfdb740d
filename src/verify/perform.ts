import { effectOf } from '../resources/effects.js';
import { subjectOf } from '../resources/graph.js';
import { addresses } from '../resources/keys.js';
import { deepEqual } from '../support/values.js';
import { watchAccess } from './access.js';
import { guard } from './guard/guard.js';
import { isWithheld, type Permit, type Withheld } from './guard/ruling.js';
import { isNamedInPath } from './guard/selectors.js';
import { urlOf } from './guard/singleton.js';
import { noteChange } from './records/changed.js';
import { noteAdded, noteFailedCreate, notePut } from './records/created.js';
import { deletesByInput, deletesWhole } from './records/operations.js';
import { add, ancestorsOf, isOwn, type KnownRecord, retire } from './records/store.js';
import type { UsedReference } from './request/fill.js';
import { inputsOf, placeOfInput } from './request/inputs.js';
import { isAccepted, type Sent, send, statusOf } from './send.js';
import type { Session } from './session.js';
import type { Step } from './transaction.js';

/** A request that was sent, and the record that it created. */
export interface Performed extends Sent {
  created?: KnownRecord;
  permit: Permit;
}

/** The records that a delete names in its path, as a singleton, or in its inputs. */
function deletedBy({ records }: Session, step: Step): KnownRecord[] {
  const { api, operation } = step.plan;
  const target = step.aims.at(-1);
  const isWhole = target && addresses(target.key, target.record.resource) && deletesWhole(api, operation, target.key);
  const named = isWhole ? target.record : records.singletons.get(urlOf(step));
  if (named || target) return named ? [named] : [];

  const isOfItsKind = ({ input, record }: UsedReference): boolean =>
    record.resource === subjectOf(api, operation) || isNamedInPath(step, input);
  // An explored case may have put another value in its place.
  const isAsFilled = ({ input, value }: UsedReference): boolean =>
    inputsOf(step).some((sent) => placeOfInput(sent) === placeOfInput(input) && deepEqual(sent.value, value));
  return step.references
    .filter((used) => isOfItsKind(used) && isAsFilled(used))
    .slice(0, 1)
    .map(({ record }) => record);
}

/** Notes what an accepted write created, changed or deleted. */
async function noteWrite(session: Session, sent: Sent, permit: Permit): Promise<KnownRecord | undefined> {
  const { records } = session;
  const { step } = sent;
  const { api, operation } = step.plan;
  const effect = effectOf(api, operation);
  const target = step.aims.at(-1);
  for (const { record } of step.aims) for (const next of [record, ...ancestorsOf(record)]) next.writes++;

  if (effect === 'adds' && !permit.isSingleton) return noteAdded(session, sent, permit);

  if (effect === 'deletes' || deletesByInput(api, operation)) {
    for (const record of deletedBy(session, step)) if (record.state === 'live') retire(records, record, 'deleted');
    return undefined;
  }

  const isOnItem = !!target?.key.isLast;
  const mayCreate = effect === 'puts' || (isOnItem && operation.method === 'PUT') || permit.isSingleton;
  const isOwnTarget = target && isOwn(target.record) && addresses(target.key, target.record.resource);
  if (isOwnTarget) {
    const isBack = mayCreate && target.record.state !== 'live';
    noteChange(records, sent, target);
    return isBack ? add(records, target.record) : undefined;
  }
  const isNew = permit.isVacant ?? (isOnItem && statusOf(sent) === 201);
  return mayCreate && isNew ? notePut(session, sent, permit) : undefined;
}

/** Sends a request that the guard has let through, and keeps the run's records true. */
export async function sendPermitted(session: Session, step: Step, permit: Permit): Promise<Performed> {
  const sent = await send(session, step);
  await watchAccess(session, sent);

  const effect = effectOf(step.plan.api, step.plan.operation);
  const isWrite = effect !== 'reads';
  const created = isWrite && isAccepted(sent) ? await noteWrite(session, sent, permit) : undefined;

  // A 5xx may come after the change was made.
  const hasFailed = !sent.response || statusOf(sent) >= 500;
  if (hasFailed && effect === 'adds' && !permit.isSingleton) noteFailedCreate(session, step);
  if (hasFailed || statusOf(sent) < 400) await permit.restore?.();
  return { ...sent, created, permit };
}

/** Guards a request and sends it. */
export async function perform(session: Session, step: Step): Promise<Performed | Withheld> {
  const ruling = await guard(session, step);
  return isWithheld(ruling) ? ruling : sendPermitted(session, step, ruling);
}
