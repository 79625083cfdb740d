// Tries one operation on a record in a way that should not reach it, and says by the effect whether it did.
import { recordIn } from '../../resources/bodies.js';
import { isStatusField } from '../../resources/words.js';
import { deepEqual, own } from '../../support/values.js';
import { payloadOf } from '../../verify/records/changed.js';
import { type KnownRecord, shows } from '../../verify/records/store.js';
import { copyStep } from '../../verify/request/copy.js';
import { isAccepted, statusOf } from '../../verify/send.js';
import type { Step } from '../../verify/transaction.js';
import { draftOn, type Fixture, needs, readBy, readerOf, rememberAsIs, send } from '../fixture.js';
import type { Template } from '../run.js';
import type { Sent } from '../send.js';
import { isBlank } from '../sequences/differences.js';
import { isShownAs, setFields, settableBy } from './fields.js';
import { effectOfTemplate, isDelete, isRead, isUpdate, type Subject } from './probe.js';
import { changedFields, hasMarkOf } from './snapshots.js';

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

/** Whether an answer is this very record. Each user, or each parent, may have a record with that number. */
export function showsRecord({ run }: Fixture, sent: Sent, record: KnownRecord): boolean {
  const fields = isAccepted(sent) ? recordIn(payloadOf(sent), record.resource) : undefined;
  return !!fields && (hasMarkOf(run, sent, record) || shows(fields, record) === true);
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
  return { template, outcome: hasReached ? 'reached' : isDenied(sent) ? 'refused' : 'unseen', sent, evidence: [sent] };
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
  const reader = readerOf(fixture, record);
  const before = reader && (await readBy(fixture, reader, record));
  const undo = rememberAsIs(fixture, record);

  const sent = await send(fixture, twist(step));
  const after = reader && (await readBy(fixture, copyStep(reader), record));
  const changed = before?.fields && after?.fields ? changedFields(before.fields, after.fields) : [];
  const isGone = !!before?.fields && !after?.fields;
  const isWritten = changed.some(
    (name) => words.length === 0 || isShownAs(own(written, name), own(after?.fields, name)),
  );
  const hasEffect = isGone || (isWritten && (isAccepted(sent) || words.length > 0) && !isDelete(template));
  if (!hasEffect && after) undo();

  const hasReached =
    hasEffect || !!sent.created || (isAccepted(sent) && !isUpdate(template) && hasMarkOf(fixture.run, sent, record));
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

export function attempt(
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
