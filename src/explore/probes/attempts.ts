// Tries one operation on a record in a way that should not reach it, and says by the effect whether it did.
import { recordIn } from '../../resources/bodies.js';
import { idOf, isNumberLike } from '../../resources/key-fields.js';
import { isStatusField } from '../../resources/words.js';
import { deepEqual, type Fields, own } from '../../support/values.js';
import type { Identity } from '../../verify/identities.js';
import { asUser } from '../../verify/other-user.js';
import { payloadOf } from '../../verify/records/changed.js';
import type { KnownRecord } from '../../verify/records/store.js';
import { copyStep } from '../../verify/request/copy.js';
import { isAccepted, statusOf } from '../../verify/send.js';
import type { Step } from '../../verify/transaction.js';
import { applyChanges } from '../change.js';
import {
  draftOn,
  type Fixture,
  giveUp,
  ifConclusive,
  needs,
  type Prepared,
  readBy,
  readerOf,
  rememberAsIs,
  send,
} from '../fixture.js';
import type { Move, Template } from '../run.js';
import type { Sent } from '../send.js';
import { isBlank } from '../sequences/differences.js';
import { createMarked, isShownAs, setFields, settableBy } from './fields.js';
import { keyOfItem, listingFor, walkAll } from './pages.js';
import { effectOfTemplate, isDelete, isRead, isUpdate, type Subject } from './probe.js';
import { changedFields, hasMarkOf, isVeryRecord } from './snapshots.js';

export interface Attempt {
  template: Template;
  /** `unseen` was accepted, and has no effect that a read shows. */
  outcome: 'reached' | 'refused' | 'unseen';
  sent: Sent;
  /** Up to the read that shows its effect. */
  evidence: Sent[];
  /** Whether it changed the record's status. */
  hasMoved?: boolean;
}

/** Makes a proper request improper: another user's, or one under another parent. */
export type Twist = (step: Step) => Step;

export const isDenied = (sent: Sent): boolean =>
  [401, 403, 404, 410].includes(statusOf(sent)) || (statusOf(sent) >= 300 && statusOf(sent) < 400);

export function showsRecord({ run }: Fixture, sent: Sent, record: KnownRecord): boolean {
  const fields = isAccepted(sent) ? recordIn(payloadOf(sent), record.resource) : undefined;
  return !!fields && (hasMarkOf(run, sent, record) || isVeryRecord(run, fields, record));
}

/** Whether a list shows the sender another record with this one's key. Nothing if no list can tell. */
async function listsNamesake(
  fixture: Fixture,
  { lists: [list] }: Subject,
  record: KnownRecord,
  sender: Identity,
): Promise<boolean | undefined> {
  const listing = needs(list && (await listingFor(fixture, list, record)));
  const { items, isWhole } = await walkAll(fixture, { ...listing, step: asUser(listing.step, sender) });
  const hasItsKey = (item: Fields): boolean =>
    keyOfItem(item, record.resource) === keyOfItem(record.fields, record.resource);
  return isWhole ? items.some((item) => hasItsKey(item) && !isVeryRecord(fixture.run, item, record)) : undefined;
}

/** Where each user's records are numbered from 1, the key may name one that the sender had before the run. */
async function makeSureOfTarget(
  fixture: Fixture,
  subject: Subject,
  { sender }: Step,
  record: KnownRecord,
): Promise<void> {
  if (!sender || sender === record.createdBy?.sender) return;
  const reader = readerOf(fixture, record);
  const seen = reader && (await send(fixture, asUser(reader, sender)));
  const key = record.key?.at(-1) ?? idOf(record.fields, record.resource);
  const isUnique = key !== undefined && !isNumberLike(key);

  const isSafe = seen
    ? isDenied(seen) || showsRecord(fixture, seen, record)
    : isUnique || (await ifConclusive(() => listsNamesake(fixture, subject, record, sender))) === false;
  if (!isSafe) giveUp(fixture, "their keys may name the second user's own records, so that user sent no writes");
}

/** Whether an operation answers for a key that names nothing, as one that computes its answer does. */
async function answersAnyKey(fixture: Fixture, { changes }: Template, proper: Step): Promise<boolean> {
  const name = proper.aims.at(-1)?.key.parameters.at(-1)?.name;
  const unknown = changes.find((change) => change.kind === 'unknown-id' && change.name === name && !change.obstacle);
  const step = copyStep(proper);
  applyChanges(step, unknown ? [unknown] : []);
  return !!unknown && isAccepted(await send(fixture, step));
}

async function attemptRead(fixture: Fixture, template: Template, record: KnownRecord, twist: Twist): Promise<Attempt> {
  const step = await draftOn(fixture, template, record);
  const sent = await send(fixture, twist(step));
  const proper = await send(fixture, step);
  needs(isAccepted(proper) && (isDenied(sent) || isAccepted(sent)));

  const body = sent.body();
  const isSameAnswer = !isBlank(body) && deepEqual(body, proper.body());
  const hasReached =
    isAccepted(sent) &&
    (isRead(template) ? isSameAnswer || showsRecord(fixture, sent, record) : hasMarkOf(fixture.run, sent, record));
  needs(!hasReached || hasMarkOf(fixture.run, sent, record) || !(await answersAnyKey(fixture, template, step)));
  return { template, outcome: hasReached ? 'reached' : isDenied(sent) ? 'refused' : 'unseen', sent, evidence: [sent] };
}

/** With no read of one record, a list shows whether it is there. */
async function isListed(
  fixture: Fixture,
  { lists: [list] }: Subject,
  record: KnownRecord,
): Promise<boolean | undefined> {
  const walked = list && (await ifConclusive(async () => walkAll(fixture, await listingFor(fixture, list, record))));
  return walked?.items.some((item) => isVeryRecord(fixture.run, item, record)) || (walked?.isWhole ? false : undefined);
}

async function attemptWrite(
  fixture: Fixture,
  subject: Subject,
  template: Template,
  record: KnownRecord,
  twist: Twist,
): Promise<Attempt> {
  const words = isUpdate(template)
    ? (await settableBy(fixture, subject, template)).filter(({ kind }) => kind !== 'choice')
    : [];
  const step = await draftOn(fixture, template, record);
  const written = setFields(step, words, () => 3);
  const twisted = twist(step);
  const reader = readerOf(fixture, record);
  await makeSureOfTarget(fixture, subject, twisted, record);
  const before = reader && (await readBy(fixture, reader, record));
  const wasListed = !reader && isDelete(template) && (await isListed(fixture, subject, record));
  const undo = rememberAsIs(fixture, record);

  const sent = await send(fixture, twisted);
  const after = reader && (await readBy(fixture, copyStep(reader), record));
  const changed = before?.fields && after?.fields ? changedFields(before.fields, after.fields) : [];
  const isGone = before
    ? !!before.fields && !after?.fields
    : !!wasListed && (await isListed(fixture, subject, record)) === false;
  const isWritten = changed.some(
    (name) => words.length === 0 || isShownAs(own(written, name), own(after?.fields, name)),
  );
  const hasEffect = isGone || (isWritten && (isAccepted(sent) || words.length > 0) && !isDelete(template));
  if (!hasEffect) undo();

  const isTold =
    isAccepted(sent) &&
    (isUpdate(template)
      ? !reader && effectOfTemplate(template) !== 'puts' && showsRecord(fixture, sent, record)
      : hasMarkOf(fixture.run, sent, record));
  const hasReached = hasEffect || (!!sent.created && effectOfTemplate(template) === 'adds') || isTold;
  // A write that is kept to the caller's own records may say that all went well.
  const isIgnored = isAccepted(sent) && statusOf(sent) !== 202 && !!after && (isDelete(template) || words.length > 0);
  needs(hasReached || isAccepted(sent) || isDenied(sent));
  return {
    template,
    outcome: hasReached ? 'reached' : isDenied(sent) || isIgnored ? 'refused' : 'unseen',
    sent,
    evidence: hasEffect && after ? [sent, after.sent] : [sent],
    hasMoved: hasEffect && changed.some(isStatusField),
  };
}

export function attemptOn(
  fixture: Fixture,
  subject: Subject,
  template: Template,
  record: KnownRecord,
  twist: Twist,
): Promise<Attempt> {
  return effectOfTemplate(template) === 'reads'
    ? attemptRead(fixture, template, record, twist)
    : attemptWrite(fixture, subject, template, record, twist);
}

export function verbOfAttempt({ template }: Attempt): string {
  if (effectOfTemplate(template) === 'reads') return 'read';
  return isDelete(template) ? 'deleted' : effectOfTemplate(template) === 'adds' ? 'added to' : 'changed';
}

/** The record that attempts are made on. It is replaced once one of them has deleted it. */
export interface Target {
  fixture: Fixture;
  subject: Subject;
  made: Prepared;
  /** What has brought it into its state. */
  moves?: Move[];
}

/** Nothing if it is inconclusive. Its evidence starts with the create. */
export function attempt(target: Target, template: Template, twist: Twist): Promise<Attempt | undefined> {
  const { fixture, subject } = target;
  return ifConclusive(async () => {
    if (target.made.record.state !== 'live') target.made = await createMarked(fixture, subject, target.moves);
    const { record, setUp } = template.prelude ? await createMarked(fixture, subject, template.prelude) : target.made;
    const tried = await attemptOn(fixture, subject, template, record, twist);
    return { ...tried, evidence: [...setUp, ...tried.evidence] };
  });
}
