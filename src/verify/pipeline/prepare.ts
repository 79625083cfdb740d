// Fills a spec's request from the records of the run, and says what it still lacks.
import { effectOf, verbOf } from '../../resources/effects.js';
import { keysOf } from '../../resources/keys.js';
import { isMovingVerb } from '../../resources/words.js';
import { once } from '../../support/memo.js';
import { writeParameterTo } from '../edit.js';
import { applyAims, bestChoiceFor, choicesAt, choicesFor, lackOf } from '../records/aims.js';
import { type Aim, fitted } from '../records/spellings.js';
import { isMadeUp, isOwn, type Lack } from '../records/store.js';
import { createAnother } from '../records/supply.js';
import { adopt, copyStep, countErrors } from '../request/copy.js';
import { agreeWithTarget, fillNames, fillReferences, unmetReferences } from '../request/fill.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';

export interface Filled {
  /** All ways to fill its path, for when the one that it has is refused. */
  choices(): Aim[][];
  /** The failure for which it has no record to name. */
  lack?: Lack;
}

export const UNFILLED: Filled = { choices: () => [] };

/** A key whose generated value nothing has shown to exist. */
export const isGuessed = ({ records }: Session, { record, values }: Aim): boolean =>
  record.origin === 'invented' && record.writes === 0 && !isMadeUp(records, values.at(-1));

/** The example of a 404 must not be turned into a record that exists. */
const wantsNoRecord = ({ plan }: Step): boolean => /^(404|410)$/.test(plan.status);

/** Whether the run has a record for every key and every id of a request. */
export function hasAllItNeeds(session: Session, step: Step): boolean {
  const aims = bestChoiceFor(session, step);
  // An example may name nothing, so a create that still waits for its turn goes first.
  const isPremature = ({ key, record }: Aim): boolean =>
    record.origin === 'example' && lackOf(session.records, key, step)?.why === 'waiting';
  return (
    wantsNoRecord(step) ||
    (!!aims && !aims.some(isPremature) && unmetReferences(session, { ...step, aims }).length === 0)
  );
}

/** A second delete of one kind of record needs a second record. */
async function replenish(session: Session, step: Step): Promise<void> {
  const key = keysOf(step.plan.api, step.plan.operation).at(-1);
  const deleted = key?.candidates.flatMap(({ resource }) => session.records.lastDeleted.get(resource) ?? []);
  const like = deleted?.find((record) => !record.isLink || record.resource === key?.resource);
  if (like && !isOwn(bestChoiceFor(session, step)?.at(-1)?.record)) await createAnother(session, like);
}

/** A rename or a transfer changes the key of all that is under the record, so it gets a record to itself. */
async function recordToMove(session: Session, step: Step, aims: Aim[]): Promise<Aim[][]> {
  const record = aims.at(-1)?.record;
  const another = record && isOwn(record) ? await createAnother(session, record) : undefined;
  return another ? choicesAt(session, step, another).filter((choice) => choice.at(-1)?.isSure) : [];
}

/** The spec's links name what a read is to ask for. A write takes its keys from the run's own records alone. */
function followLinks({ records }: Session, step: Step): void {
  const { api, operation, example } = step.plan;
  const isRead = effectOf(api, operation) === 'reads';
  for (const [parameter, linked] of records.linked.get(operation) ?? []) {
    const isNamed = example !== undefined && step.built.exemplified.get(parameter)?.name === example;
    const value = fitted(parameter.schema, linked);
    const isPinned = step.plan.given?.pins.has(parameter);
    if (value !== undefined && !isNamed && !isPinned && (isRead || parameter.in !== 'path'))
      writeParameterTo(step, parameter, value);
  }
}

export function aimAndFill(session: Session, step: Step, aims: Aim[]): void {
  applyAims(step, aims);
  // The example of an error is sent as it is written.
  if (!step.plan.expectsSuccess && step.plan.example !== undefined) return;

  const unfilled = copyStep(step);
  fillReferences(session, step);
  fillNames(session, step);
  agreeWithTarget(step);

  // Each value fits its own field, but a `oneOf` around them may no longer hold.
  const errors = step.transaction.request.body === unfilled.transaction.request.body ? 0 : countErrors(step);
  if (errors > 0 && errors > countErrors(unfilled)) adopt(step, unfilled);
}

export async function fill(session: Session, step: Step): Promise<Filled> {
  const { api, operation, expectsSuccess } = step.plan;
  if (wantsNoRecord(step)) {
    const parents = choicesFor(session, copyStep(step), true)[0]?.filter(({ key }) => !key.isLast) ?? [];
    applyAims(step, parents);
    return UNFILLED;
  }

  const isWrite = effectOf(api, operation) !== 'reads';
  // A hook that names the step may skip it, and then nothing must have been created for it.
  const mayCreateFor = isWrite && expectsSuccess && !session.hooks.prepares(step.plan);
  if (mayCreateFor) await replenish(session, step);
  const [best = []] = choicesFor(session, step, true, 1);
  const moves = mayCreateFor && isMovingVerb(verbOf(operation));
  const toMove = moves ? await recordToMove(session, step, best) : [];
  const blank = copyStep(step);
  const choices = once(() => (toMove.length > 0 ? toMove : choicesFor(session, blank, true)));

  aimAndFill(session, step, toMove[0] ?? best);
  const beforeLinks = step.transaction.fullPath;
  followLinks(session, step);

  const guessed = beforeLinks === step.transaction.fullPath ? step.aims.filter((aim) => isGuessed(session, aim)) : [];
  const lacks = [
    ...guessed.map(({ key }) => lackOf(session.records, key, step)),
    ...(session.records.lacks.size > 0 ? unmetReferences(session, step) : []).map(({ lack }) => lack),
  ];
  return { choices, lack: expectsSuccess ? lacks.find((lack) => lack?.why === 'failed') : undefined };
}
