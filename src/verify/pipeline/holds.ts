// The reasons for which a spec's transaction gets no verdict, and how a failure passes on to what depends on it.
import { creates, documents, effectOf } from '../../resources/effects.js';
import { graphOf, isAtHome } from '../../resources/graph.js';
import { sourceOf } from '../../resources/kinds.js';
import { isNameField, squeezed } from '../../resources/words.js';
import { labelOf, usualResponse } from '../../spec/model.js';
import { doubtfulAimOf, ofMissingRecord } from '../causes/obstacles.js';
import { disposableFor, forOperation, pinsFor } from '../causes/remedies.js';
import { WITHHELD, type Withheld } from '../guard/ruling.js';
import { lackOf } from '../records/aims.js';
import { type Aim, keyFieldName } from '../records/spellings.js';
import { isMadeUp, isOwn, type Lack, recordsOf } from '../records/store.js';
import { isMissing, type Sent, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { isGuessed } from './prepare.js';
import type { Hold } from './stages.js';

export interface Held extends Hold {
  /** The guard's reason. */
  reason?: Withheld;
  /** The failure that blocks it. */
  lack?: Lack;
}

/** A shorter key could stand in any message by chance. */
const MIN_QUOTED_KEY = 8;

export function withheldFor(step: Step, reason: Withheld): Held {
  const note = `withheld, because ${reason}`;
  const takesRecord = reason === WITHHELD.pinned || (reason === WITHHELD.notOwn && step.aims.length > 0);
  const remedy = takesRecord ? disposableFor(step) : forOperation(step, { allowDestructive: true });
  return { note, withheld: true, reason, obstacle: { key: note, title: `Withheld, because ${reason}`, remedy } };
}

export function blockedBy(step: Step, lack: Lack): Held {
  const cause = labelOf(lack.operation);
  const aim = doubtfulAimOf(step);
  const obstacle = {
    key: `after ${cause}`,
    title: `${cause} failed, and gave no record`,
    remedy: aim && pinsFor(step, aim),
  };
  return { note: `it needs a record from ${cause}, which failed`, blockedBy: cause, lack, obstacle };
}

/** Notes that an operation gave no record, so that nothing is sent with an invented one in its place, or takes that back. */
export function noteLack({ records }: Session, { plan }: Step, lack: Lack | undefined): void {
  const { api, operation } = plan;
  const isList = graphOf(api).roles.get(operation)?.action === 'list';
  const resource = plan.expectsSuccess && (isList || creates(api, operation)) && sourceOf(api, operation);
  if (!resource) return;

  const earlier = records.lacks.get(resource);
  if (earlier && earlier.of !== operation) return;

  const known = recordsOf(records, resource);
  const hasRecord = isList ? known.length > 0 : known.some(isOwn);
  if (lack && !hasRecord) records.lacks.set(resource, { ...lack, of: operation });
  else records.lacks.delete(resource);
}

/** Some providers answer 400 to a key that names nothing, and then they quote it. */
function saysNoSuchRecord(sent: Sent): boolean {
  const key = String(sent.step.aims.at(-1)?.values.at(-1) ?? '');
  const quotesKey = key.length >= MIN_QUOTED_KEY && !!sent.response?.body.includes(key);
  return isMissing(sent) || (statusOf(sent) === 400 && quotesKey);
}

/** Whether a record of another path fills a key, and no read has shown that the provider knows it there. */
function isBorrowed({ records }: Session, { key, record }: Aim): boolean {
  // Two paths may share no more than a noun, and a create that answers with nothing does not show that they are one.
  const creator = record.createdBy?.plan.operation;
  const isJoinedByNoun =
    !!creator && !isAtHome(key.resource, key.slot) && !usualResponse(creator)?.content.some(({ schema }) => schema);
  return (
    (record.resource !== key.resource || isJoinedByNoun) &&
    !records.keyFields.get(keyFieldName(key, record))?.isConfirmed
  );
}

/** Whether a record that the run only saw is named by a field that merely looks like a key, such as its name. */
function isSpeltByGuess({ records }: Session, { key, record, field }: Aim): boolean {
  const isConfirmed = records.keyFields.get(keyFieldName(key, record))?.isConfirmed;
  const isNamesake = squeezed(key.parameters.at(-1)?.name ?? '').endsWith(squeezed(field.replace(/.* /, '')));
  return record.origin === 'seen' && isNameField(field) && !isNamesake && !isConfirmed;
}

/** A 404 is the right answer where the run had no record to name, and knows that there is none. */
export function excuseFor(session: Session, sent: Sent): Held | undefined {
  const { records } = session;
  const { step } = sent;
  const { api, operation, expectsSuccess } = step.plan;
  if (!expectsSuccess || step.givenBy === 'hook' || !saysNoSuchRecord(sent)) return undefined;

  const guessed = step.aims.filter((aim) => isGuessed(session, aim));
  const assumed = [...guessed, ...step.aims.filter(({ record }) => record.origin === 'example')];
  const lack = assumed.map(({ key }) => lackOf(records, key, step)).find((found) => found?.why === 'failed');
  if (lack) return blockedBy(step, lack);

  // It was taken for a create, and turns out to update only.
  const mayOnlyUpdate = effectOf(api, operation) === 'puts' && !documents(operation, 201);
  const target = step.aims.at(-1);
  const hasNewKey = target?.record.origin === 'invented' && isMadeUp(records, target.values.at(-1));
  if (mayOnlyUpdate && hasNewKey && isMissing(sent)) {
    const note = 'it creates nothing under a new key, and the run has no record for it to change';
    return { note, obstacle: { ...ofMissingRecord(step, target), remedy: disposableFor(step) } };
  }

  const candidates = guessed.flatMap(({ key }) => key.candidates);
  const [lister] = candidates.flatMap(({ resource }) => records.emptyLists.get(resource) ?? []);
  // An exploration works on records of its own, so it does not count on one that it only assumed.
  const [unmade] =
    session.trustsExamples || !isMissing(sent)
      ? []
      : [...assumed, ...step.aims.filter((aim) => isBorrowed(session, aim) || isSpeltByGuess(session, aim))];
  if (!lister) return unmade && { note: 'the run has no record for it', obstacle: ofMissingRecord(step, unmade) };
  const cause = `no record to ask for: ${labelOf(lister)} lists none`;
  return {
    note: `there is ${cause}`,
    obstacle: { ...ofMissingRecord(step, guessed[0] as Aim), title: `There is ${cause}` },
  };
}
