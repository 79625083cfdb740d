// Finds out whether one of the run's records is there, by reading it or its list.
import { FULL_PAGE, recordIn, recordsIn } from '../../resources/bodies.js';
import { idOf } from '../../resources/key-fields.js';
import { keysOf } from '../../resources/keys.js';
import { isDeletionMark } from '../../resources/words.js';
import type { Operation } from '../../spec/model.js';
import { look } from '../access.js';
import { atSameUrl } from '../guard/singleton.js';
import { copyStep } from '../request/copy.js';
import { agreeWithTarget } from '../request/fill.js';
import { isAccepted, isMissing, requestFor, type Sent } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { applyAims, choicesAt } from './aims.js';
import { noteRead, payloadOf, refresh } from './changed.js';
import { listersOf, readersOf } from './operations.js';
import { keyFieldName } from './spellings.js';
import { isSameValue, type KnownRecord, retire, shows } from './store.js';

type Presence = 'present' | 'absent' | 'unknown';

export const isSingleton = ({ key }: KnownRecord): boolean => key?.length === 0;

/** A request of an operation for each way to name the record in it. */
export function requestsOn(session: Session, record: KnownRecord, like: Step, operation: Operation): Step[] {
  const base = requestFor(session, operation, like);
  return (base ? choicesAt(session, base, record) : []).slice(0, 3).map((aims) => {
    const step = copyStep(base as Step);
    applyAims(step, aims);
    agreeWithTarget(step);
    return step;
  });
}

/** Some providers answer for a deleted record with a mark that says so. */
function isTombstone(sent: Sent, { resource }: KnownRecord): boolean {
  const fields = Object.entries(recordIn(payloadOf(sent), resource) ?? {});
  return fields.some(
    ([name, value]) => (isDeletionMark(name) && !!value) || (/^(status|state)$/.test(name) && value === 'deleted'),
  );
}

async function presenceByRead(session: Session, record: KnownRecord, like: Step): Promise<Presence> {
  const { records } = session;
  const [reader] = readersOf(like.plan.api, record.resource);
  const reads = isSingleton(record)
    ? [atSameUrl(session, like, 'GET') ?? []].flat()
    : reader
      ? requestsOn(session, record, like, reader)
      : [];

  let presence: Presence = 'unknown';
  for (const step of reads) {
    const sent = await look(session, step);
    const aim = isSingleton(record) ? undefined : step.aims.at(-1);
    const known = aim && records.keyFields.get(keyFieldName(aim.key, record));
    const isShown = isAccepted(sent) && !isTombstone(sent, record);
    if (isShown && (!aim || noteRead(records, sent, aim))) return 'present';

    const isRightKey = !aim || record.state === 'deleted' || (known?.isConfirmed && known.field === aim.field);
    if (isRightKey && (isMissing(sent) || isAccepted(sent))) presence = 'absent';
    if (presence === 'absent' && !record.formerKey) break;
  }
  return presence;
}

async function presenceInList(session: Session, record: KnownRecord, like: Step): Promise<Presence> {
  const { api } = like.plan;
  const parent = record.parents.at(-1);
  const listers = isSingleton(record) ? [] : listersOf(api, record.resource);
  const fitting = listers.filter((operation) => keysOf(api, operation).length <= record.parents.length);
  const lister = fitting.find(({ method }) => method === 'GET') ?? fitting[0];
  const list = lister && requestFor(session, lister, like);
  if (!list) return 'unknown';

  const depth = keysOf(api, list.plan.operation).length;
  const [aims] = parent && depth > 0 ? choicesAt(session, list, record.parents[depth - 1] ?? parent) : [[]];
  if (!aims) return 'unknown';
  applyAims(list, aims);

  const sent = await look(session, list);
  const items = isAccepted(sent) ? recordsIn(payloadOf(sent), record.resource) : undefined;
  if (!items) return 'unknown';

  const id = idOf(record.fields, record.resource);
  const verdicts = items.map(
    (item) => (id !== undefined && isSameValue(idOf(item, record.resource), id)) || shows(item, record),
  );
  const found = items[verdicts.indexOf(true)];
  if (found) refresh(record, found);
  if (found) return 'present';

  const canTell = id !== undefined || record.key !== undefined || verdicts.includes(false);
  return canTell && items.length < FULL_PAGE ? 'absent' : 'unknown';
}

/** Finds out whether a record is still there, and retires it if not. */
export async function confirmRemoval(session: Session, record: KnownRecord): Promise<void> {
  const like = record.createdBy;
  if (!like || record.state === 'gone') return;
  const isDeleted = record.state === 'deleted';

  const byRead = await presenceByRead(session, record, like);
  // A record that an action has renamed is missing under its old key, and still listed.
  const needsList = byRead === 'unknown' || (byRead === 'absent' && !isDeleted);
  const inList = needsList ? await presenceInList(session, record, like) : 'unknown';

  const presence = [byRead, inList].includes('present') ? 'present' : byRead === 'absent' ? byRead : inList;
  const isPresumedGone = presence === 'unknown' && (isDeleted || record.isDoubtful) && !session.stopped?.isLockedOut;
  if (presence === 'absent' || isPresumedGone) retire(session.records, record, 'gone');
  if (presence === 'present') Object.assign(record, { isDoubtful: false, isStillThere: isDeleted });
}

/** A PUT that only renames or updates may accept any key, and keep nothing. With no read to show that, a list must. */
export async function confirmCreation(session: Session, record: KnownRecord): Promise<void> {
  const like = record.createdBy;
  if (!like || record.isLink || readersOf(like.plan.api, record.resource).length > 0) return;
  if ((await presenceInList(session, record, like)) !== 'absent') return;
  retire(session.records, record, 'gone');
  session.records.lastDeleted.delete(record.resource);
}
