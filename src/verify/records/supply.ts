// Makes further records by sending an accepted create again, for a request that needs one to itself or whose record
// was deleted in the meantime.
import { effectOf } from '../../resources/effects.js';
import { noteServerError } from '../access.js';
import { isWithheld, WITHHELD } from '../guard/ruling.js';
import { perform } from '../perform.js';
import { copyStep } from '../request/copy.js';
import { agreeWithTarget, type UsedReference, useReferences, valuesNaming } from '../request/fill.js';
import { type Freshness, freshKey, renew } from '../request/fresh.js';
import { isAccepted, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { applyAims, choicesAt, stated } from './aims.js';
import { ancestorsOf, isOwn, type KnownRecord } from './store.js';

const FRESHNESS: Freshness[] = ['names', 'texts'];
const MAX_KEYS_TRIED = 8;

const isRemoved = (record: KnownRecord): boolean => isOwn(record) && record.state !== 'live';
/** A record that could not be deleted is out of reach once its parent is. */
const isLost = (record: KnownRecord): boolean =>
  isOwn(record) && (!!record.isSpent || [record, ...ancestorsOf(record)].some(isRemoved));

/** Takes the run's own records that a refused create names out of use. False if it names none. */
export function spendReferences({ references }: Step): boolean {
  const named = references.map(({ record }) => record).filter(({ createdBy }) => createdBy);
  for (const record of named) record.isSpent = true;
  return named.length > 0;
}

/** Aims a request at one record, or under it. False when its key does not fit. */
export function aimAt(session: Session, step: Step, record: KnownRecord): boolean {
  const aims = choicesAt(session, step, record).find((choice) => choice.at(-1)?.isSure);
  if (!aims) return false;
  applyAims(step, aims);
  agreeWithTarget(step);
  return true;
}

/** Makes a reference name another record, with the same one of its fields. */
export function redirected({ input, record, value }: UsedReference, to: KnownRecord): UsedReference[] {
  const position = valuesNaming(input, record).findIndex((other) => String(other) === String(value));
  const next = valuesNaming(input, to)[Math.max(0, position)];
  return next === undefined ? [] : [{ input, record: to, value: next }];
}

/** A live record in place of one that was deleted. `under` holds what is being made already, so that a cycle ends. */
async function replacementFor(
  session: Session,
  record: KnownRecord,
  under: KnownRecord[] = [],
): Promise<KnownRecord | undefined> {
  const isUsable = record.successor && !isLost(record.successor);
  if (!isUsable) record.successor = await createAnother(session, record, under);
  return record.successor;
}

/** Replaces the deleted records that a copy of an earlier request names, except one that it is meant to miss. */
export async function replaceLost(
  session: Session,
  step: Step,
  under: KnownRecord[],
  except?: KnownRecord,
): Promise<void> {
  const isToReplace = (record: KnownRecord): boolean => record !== except && isLost(record);
  const isPut = effectOf(step.plan.api, step.plan.operation) === 'puts' && !!step.aims.at(-1)?.key.isLast;
  const aims = [...step.aims];

  // From the last key to the first, since a record brings its own parents.
  for (let index = aims.length - (isPut ? 2 : 1); index >= 0; index--) {
    const aim = aims[index];
    const next = aim && isToReplace(aim.record) && (await replacementFor(session, aim.record, under));
    const [choice] = next ? choicesAt(session, step, next, index + 1) : [];
    if (choice) aims.splice(0, choice.length, ...choice);
  }
  applyAims(step, aims);

  for (const used of step.references.filter(({ record }) => isToReplace(record))) {
    const next = await replacementFor(session, used.record, under);
    if (next) useReferences(step, redirected(used, next));
  }
}

/** Gives a create under a key in its path a new one. One that borrows another record's key keeps it. */
export function renewPathKey(session: Session, step: Step): void {
  const target = step.aims.at(-1);
  const isPut = effectOf(step.plan.api, step.plan.operation) === 'puts' && !!target?.key.isLast;
  const [values] = isPut && target?.record.resource === target?.key.resource ? freshKey(session, step, target.key) : [];
  if (!target || !values) return;
  applyAims(step, [...step.aims.slice(0, -1), stated(target.key, 'invented', values)]);
  agreeWithTarget(step);
}

/** Creates a record like one that the run has created. */
export async function createAnother(
  session: Session,
  like: Pick<KnownRecord, 'createdBy'>,
  under: KnownRecord[] = [],
): Promise<KnownRecord | undefined> {
  const { createdBy } = like;
  if (!createdBy || session.stopped || under.some((record) => record.createdBy === createdBy)) return undefined;

  for (let tries = 0, level = 0; tries < MAX_KEYS_TRIED && level < FRESHNESS.length; tries++) {
    const step: Step = { ...copyStep(createdBy), givenBy: undefined, isCase: false };
    await replaceLost(session, step, [...under, like as KnownRecord]);
    renewPathKey(session, step);
    renew(session, step, FRESHNESS[level] as Freshness);

    const sent = await perform(session, step);
    if (sent === WITHHELD.keyTaken) continue;
    if (isWithheld(sent)) return undefined;
    if (isAccepted(sent)) return sent.created;
    noteServerError(session, sent);
    // Once, it is tried again with new records for those that it names.
    const mayBeSpent = level === 0 && tries === 0 && [404, 409].includes(statusOf(sent));
    if (!mayBeSpent || !spendReferences(step)) level++;
  }
  return undefined;
}
