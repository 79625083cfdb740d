// What the guard asks about pinned records. No flag and no hook overrules a refusal for one.
import { effectOf, verbOf } from '../../resources/effects.js';
import { has } from '../../resources/graph.js';
import { addresses } from '../../resources/keys.js';
import { isMovingVerb } from '../../resources/words.js';
import { isDisposable, isOtherPinnedKey, keepsToPins } from '../records/pinned.js';
import type { Aim } from '../records/spellings.js';
import { isMadeUp, isOwn } from '../records/store.js';
import { worksOnItsInputs } from '../request/fill.js';
import { keyInputOf } from '../request/fresh.js';
import { type Input, inputsOf } from '../request/inputs.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { WITHHELD, type Withheld } from './ruling.js';
import { pinOf, selectorsOf } from './selectors.js';

export const isDisposableAim = ({ plan }: Step, { key, record, values }: Aim): boolean =>
  record.origin === 'pinned' && isDisposable(plan, key) && keepsToPins(plan, key, values);

const isKeptAim = (step: Step, aim: Aim | undefined): boolean =>
  aim?.record.origin === 'pinned' && !isDisposableAim(step, aim);

/** Whether the request is aimed at a pinned record that must stay as it is. It may still read it, or add to it. */
export function isOnPinned(session: Session, step: Step): boolean {
  const target = step.aims.at(-1);
  // In `/projects/{id}/owner/{userId}` the last key names no record under the project, which is what changes.
  const isChild =
    !!target && addresses(target.key, target.record.resource) && has(target.key.resource, 'create', 'list', 'read');
  if (isKeptAim(step, target) || (!isChild && isKeptAim(step, step.aims.at(-2)))) return true;

  const hasPins = !!step.plan.given?.pins.size || session.records.pinned.length > 0;
  return hasPins && worksOnItsInputs(step) && selectorsOf(step).some((input) => pinOf(session, step, input) === 'kept');
}

/** Refuses what would reach a pinned record by another way: by a create, by another key, or by its parent or its children. */
export function ruleOnPinned(session: Session, step: Step): Withheld | undefined {
  const { records } = session;
  const { api, operation } = step.plan;
  const effect = effectOf(api, operation);
  if (records.pinned.length === 0 || effect === 'reads') return undefined;

  const isBareId = ({ name, isTop }: Input): boolean => isTop && name === 'id';
  const keys = effect === 'adds' ? [keyInputOf(step), ...inputsOf(step).filter(isBareId)] : [];
  if (keys.some((input) => input && pinOf(session, step, input) === 'kept')) return WITHHELD.keyTaken;

  const target = step.aims.at(-1);
  const last = target?.values.at(-1);
  if (!target || effect === 'adds' || isOwn(target.record) || isMadeUp(records, last) || isDisposableAim(step, target))
    return undefined;
  if (isOtherPinnedKey(records, target.key, last)) return WITHHELD.pinned;

  const isEnding = (effect === 'deletes' && target.key.isLast) || isMovingVerb(verbOf(operation));
  if (isEnding && records.holdsPinned.has(target.key.resource)) return WITHHELD.pinned;

  // A key that nobody gave is aimed at real data only by the pin before it.
  const isGuess = /^(invented|seen)$/.test(target.record.origin) && step.givenBy === 'flag' && effect !== 'puts';
  return isGuess && step.aims.some((aim) => isKeptAim(step, aim)) ? WITHHELD.pinned : undefined;
}
