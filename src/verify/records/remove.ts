import { idOf } from '../../resources/key-fields.js';
import { keysOf } from '../../resources/keys.js';
import { labelOf, type Operation } from '../../spec/model.js';
import { getOrCreate } from '../../support/memo.js';
import { listOf } from '../../support/text.js';
import { noteServerError } from '../access.js';
import { isWithheld } from '../guard/ruling.js';
import { atSameUrl } from '../guard/singleton.js';
import { asUser } from '../other-user.js';
import { paced } from '../pace.js';
import { perform } from '../perform.js';
import { copyStep } from '../request/copy.js';
import { useReferences } from '../request/fill.js';
import { isAccepted } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { deletesByInput, readersOf, removersOf } from './operations.js';
import { confirmRemoval, isSingleton, requestsOn } from './presence.js';
import { ancestorsOf, isOwn, type KnownRecord, retire } from './store.js';
import { redirected } from './supply.js';

const MAX_OPERATIONS = 2;

/** The accepted requests that delete the record named in their body or query, turned to this record. */
function deletesBySelector(session: Session, record: KnownRecord): Step[] {
  const keyless = [...session.accepted.values()].filter(({ aims, references }) => aims.length === 0 && references[0]);
  return keyless.flatMap((accepted) => {
    const { api, operation } = accepted.plan;
    const used = accepted.references.find((other) => other.record.resource === record.resource);
    if (!used || !deletesByInput(api, operation)) return [];

    const step = { ...copyStep(accepted), givenBy: undefined };
    useReferences(step, redirected(used, record));
    return [record.createdBy?.sender ? asUser(step, record.createdBy.sender) : step];
  });
}

function deletesOf(session: Session, record: KnownRecord, like: Step): Step[] {
  if (isSingleton(record)) return [atSameUrl(session, like, 'DELETE') ?? []].flat();
  const removers = removersOf(like.plan.api, record.resource).slice(0, record.isLink ? 1 : MAX_OPERATIONS);
  const requests = removers.flatMap((operation) => requestsOn(session, record, like, operation));
  const byPath = requests.filter(({ aims }) => aims.at(-1)?.isSure);
  return byPath.length > 0 ? byPath : deletesBySelector(session, record);
}

async function sendDelete(session: Session, record: KnownRecord, like: Step): Promise<void> {
  for (const step of deletesOf(session, record, like)) {
    const sent = await perform(session, step);
    if (isWithheld(sent)) continue;
    noteServerError(session, sent);
    if (!isAccepted(sent)) continue;
    if (record.state === 'live') retire(session.records, record, 'deleted');
    return;
  }
}

/** Deletes one of the run's records, if the spec has a way to. */
export async function remove(session: Session, record: KnownRecord): Promise<void> {
  const like = record.createdBy;
  if (!like || !session.records.created.has(record) || session.stopped?.isLockedOut) return;

  if (record.isDoubtful) await confirmRemoval(session, record);
  const before = record.fields;
  if (record.state === 'live') await sendDelete(session, record, like);
  await confirmRemoval(session, record);

  // Looking for it may have shown its key.
  if (record.state !== 'live' || record.fields === before) return;
  await sendDelete(session, record, like);
  await confirmRemoval(session, record);
}

/** Whether there is any way to delete it. */
export const isRemovable = (session: Session, record: KnownRecord): boolean =>
  !!record.createdBy && deletesOf(session, record, record.createdBy).length > 0;

/** The newest go first, because they may refer to older ones. */
export async function removeAll(session: Session, records: Iterable<KnownRecord>): Promise<void> {
  for (const record of [...records].reverse()) await remove(session, record);
}

/** Before a record is deleted: what is under it could not be reached afterwards, and may stand in the way. */
export function removeDependants(session: Session, record: KnownRecord): Promise<void> {
  const dependsOnIt = (other: KnownRecord): boolean =>
    ![record, ...ancestorsOf(record)].includes(other) &&
    [...ancestorsOf(other), ...(other.refersTo ?? [])].includes(record);
  const dependants = [...session.records.created].filter((other) => dependsOnIt(other) && other.state === 'live');
  return removeAll(
    session,
    dependants.filter((other) => isRemovable(session, other)),
  );
}

/** Removes all that the run created. Gives a warning that says what is left. */
export async function cleanUp(session: Session): Promise<string | undefined> {
  const { records } = session;
  const isRemoved = (record: KnownRecord): boolean => isOwn(record) && record.state !== 'live';
  // What can only be reached under its parent goes with it.
  const isWithParent = (record: KnownRecord): boolean => {
    const [reader] = record.createdBy ? readersOf(record.createdBy.plan.api, record.resource) : [];
    const standsAlone = reader && record.createdBy && keysOf(record.createdBy.plan.api, reader).length === 1;
    return !standsAlone && ancestorsOf(record).some(isRemoved);
  };

  // A record that stays is worse than a run that waits, so from here on a Retry-After is heeded.
  session.client = paced(session.client, Infinity, true);

  // One record may stand in the way of an older one, so what is left gets another turn.
  for (let left = Infinity; records.created.size > 0 && records.created.size < left; ) {
    const isFirstTurn = left === Infinity;
    left = records.created.size;
    for (const record of [...records.created].reverse()) {
      // A removal that takes a moment gets a second look, unless the record's parent has been deleted since.
      const isSettled = record.isStillThere && (!isFirstTurn || isWithParent(record));
      if (isSettled) continue;
      const isWorthLooking = !isWithParent(record) && !isCertainlyThere(record);
      if (isWorthLooking || isRemovable(session, record)) await remove(session, record);
      if (isWithParent(record) && record.state === 'live') retire(records, record, 'gone');
    }
  }

  const counts = new Map<string, number>();
  for (const record of records.created) {
    const what = `${labelOf(record.createdBy?.plan.operation as Operation)} (${reasonFor(session, record)})`;
    counts.set(what, getOrCreate(counts, what, () => 0) + 1);
  }
  const parts = [...counts].map(([what, count]) => `${count} by ${what}`);
  return parts.length > 0 ? `This run could not remove all that it created: ${listOf(parts, 'and', 8)}.` : undefined;
}

/** The provider gave it an id, and no request has touched it since. */
const isCertainlyThere = (record: KnownRecord): boolean =>
  idOf(record.fields, record.resource) !== undefined && record.writes === 0 && record.parents.length === 0;

function reasonFor(session: Session, record: KnownRecord): string {
  if (session.stopped?.isLockedOut) return 'the credentials had stopped working';
  if (record.state === 'deleted') return 'still there after its DELETE';
  if (isRemovable(session, record)) return 'its DELETE was refused';
  const removers = record.createdBy ? removersOf(record.createdBy.plan.api, record.resource) : [];
  if (removers.length === 0) return 'no operation deletes just that record';
  return removers.some((operation) => session.spareStep(operation)) ? 'its key is not known' : 'its DELETE is left out';
}
