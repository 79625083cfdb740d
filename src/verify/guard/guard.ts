// The one function that every write passes, in plain and explored runs, in repairs and in cleaning up. It judges the
// request as it stands, so nothing that built it has to be trusted.
import { creates, effectOf, siblingOf, soundsDestructive, verbOf } from '../../resources/effects.js';
import { has, subjectOf } from '../../resources/graph.js';
import { isId, isNumberLike, scalarsOf } from '../../resources/key-fields.js';
import { addresses } from '../../resources/keys.js';
import { userKindsOf } from '../../resources/kinds.js';
import { wordsIn } from '../../resources/slots.js';
import {
  isActionNoun,
  isChangingVerb,
  isGraveVerb,
  isMovingVerb,
  isNameField,
  isPlural,
} from '../../resources/words.js';
import { currentAims } from '../records/aims.js';
import { newNameIn } from '../records/changed.js';
import { isAddressed } from '../records/operations.js';
import type { Aim } from '../records/spellings.js';
import { isMadeUp, isOwn, isSameValue } from '../records/store.js';
import { worksOnItsInputs } from '../request/fill.js';
import { keyInputOf, otherIdOf } from '../request/fresh.js';
import { type Input, inputsOf } from '../request/inputs.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { lookBefore } from './collection.js';
import { isDisposableAim, isOnPinned, ruleOnPinned } from './pinned.js';
import { isWithheld, type Ruling, WITHHELD } from './ruling.js';
import { isNamedInPath, namesChangeable, selectorsOf, selectsOwn, trustsExamples } from './selectors.js';
import { permitSingleton, urlOf } from './singleton.js';
import { isVacant } from './vacancy.js';

const isOwnAim = (aim: Aim | undefined): boolean => !!aim && aim.isSure && isOwn(aim.record);

/** A record that the run only saw or was told of, or a made-up number that may well be one. */
function mayBeOthers({ records }: Session, aim: Aim | undefined): boolean {
  if (!aim || isMadeUp(records, aim.values.at(-1))) return false;
  const { origin } = aim.record;
  return origin === 'seen' || origin === 'pinned' || (origin === 'invented' && aim.values.every(isNumberLike));
}

/** Whether the spec's examples name the record in the path. */
function isNamedByExample(session: Session, step: Step): boolean {
  const isExample = ({ record }: Aim): boolean => record.origin === 'example';
  const { aims } = step;
  return trustsExamples(session, step) && aims.some(isExample) && aims.every((aim) => isExample(aim) || isOwnAim(aim));
}

/** A create may overwrite, or hand back, the record that has the key or the name in its body. */
async function ruleOnAdding(session: Session, step: Step): Promise<Ruling> {
  const { api, operation } = step.plan;
  const { records } = session;
  const inputs = inputsOf(step);

  const names = inputs.filter((input) => isNameField(input.name) && isId(input.value));
  if (step.isCase && records.findsExisting.get(operation) && !names.some(({ value }) => isMadeUp(records, value)))
    return WITHHELD.keyTaken;

  // `POST /orders/{id}/cancellations` makes nothing that a path names, so it is an action on the order.
  const resource = subjectOf(api, operation);
  if (mayBeOthers(session, step.aims.at(-1)) && resource && !isAddressed(api, resource)) return WITHHELD.notOwn;

  const isCommand = !resource?.isKeyed && !isPlural(verbOf(operation));
  const actsOn = (input: Input): boolean =>
    isActionNoun(verbOf(operation)) || (isCommand && isNamedInPath(step, input));
  if (selectorsOf(step).some((input) => input.name !== 'id' && actsOn(input) && !selectsOwn(session, step, input)))
    return WITHHELD.notOwn;

  const id = otherIdOf(step, inputs);
  if (id && !isMadeUp(records, id.value) && !(id.isExample && trustsExamples(session, step))) return WITHHELD.keyTaken;

  const key = keyInputOf(step, inputs);
  if (!key || !resource || !isId(key.value)) return {};

  const isFree = await isVacant(session, step, resource, step.aims, [key.value]);
  if (isFree) return { isVacant: true };
  const isGiven = (key.isExample && trustsExamples(session, step)) || isOwnAim(step.aims.at(-1));
  // The example of a 409 is meant to be taken.
  return (isFree === undefined && isGiven) || !step.plan.expectsSuccess ? { isVacant: isFree } : WITHHELD.keyTaken;
}

/** A write such as `PUT /teams/{id}/members/{user}` ties two records together, and may change either. */
function mayLink({ plan: { api, operation } }: Step, member: Aim, parent: Aim | undefined): boolean {
  if (isOwnAim(member) && (!parent || isOwnAim(parent))) return true;

  // With somebody's record on one side, it must be a membership that a DELETE undoes, and no move.
  const isMove = isMovingVerb([...wordsIn(operation), operation.id, operation.summary].join(' '));
  if (isMove || !siblingOf(api, operation, 'DELETE')) return false;
  const isUser = userKindsOf(api).some(({ resource }) => resource === member.record.resource);
  return isOwnAim(member)
    ? parent?.record.origin !== 'invented' && isPlural(verbOf(operation))
    : isOwnAim(parent) && isUser;
}

async function ruleOnPutting(session: Session, step: Step, target: Aim): Promise<Ruling> {
  const parents = step.aims.slice(0, -1);
  const isBorrowed = !addresses(target.key, target.record.resource);
  if (isBorrowed) return mayLink(step, target, parents.at(-1)) ? { isVacant: true } : WITHHELD.notOwn;
  if (isOwnAim(target)) return ruleOnOwn(session, step, target);

  // `PUT /projects/{id}/owner/{userId}` adds nothing beside what is there, but replaces it.
  const { api, operation } = step.plan;
  const isOneOfMany =
    isPlural(verbOf(operation)) && ['GET', 'DELETE'].some((method) => siblingOf(api, operation, method));
  if (mayBeOthers(session, parents.at(-1)) && !isOneOfMany) return WITHHELD.notOwn;

  const isFree = await isVacant(session, step, target.key.resource, parents, target.values);
  if (isFree) return { isVacant: true };
  return isNamedByExample(session, step) ? { isVacant: isFree } : WITHHELD.keyTaken;
}

/** A write to the run's own record may still take from others, or move it onto another's key. */
async function ruleOnOwn(session: Session, step: Step, target: Aim): Promise<Ruling> {
  const isItsOwnId = ({ value }: Input): boolean =>
    [...scalarsOf(target.record.fields).values(), ...target.values].some((own) => isSameValue(own, value));
  const taken = worksOnItsInputs(step) ? selectorsOf(step) : [];
  if (!taken.every((input) => selectsOwn(session, step, input) || (input.name === 'id' && isItsOwnId(input))))
    return WITHHELD.notOwn;

  const name = newNameIn(step, target);
  if (name === undefined || (name.isExample && trustsExamples(session, step))) return {};
  const key = [...target.values.slice(0, -1), name.value];
  const isFree = await isVacant(session, step, target.key.resource, step.aims.slice(0, -1), key);
  return isFree ? {} : WITHHELD.keyTaken;
}

async function ruleOnKeyed(session: Session, step: Step, target: Aim): Promise<Ruling> {
  // In `/projects/{id}/transfer/{userId}`, it is the project that changes.
  const parent = step.aims.at(-2);
  const isBorrowed = !addresses(target.key, target.record.resource) && step.plan.operation.method !== 'DELETE';
  const changesParent = isBorrowed && !!parent && !isOwnAim(parent);
  if (isOwnAim(target) && !changesParent) return ruleOnOwn(session, step, target);
  if (isNamedByExample(session, step)) return {};
  if (!step.isCase) return WITHHELD.notOwn;

  // An explored case asks what the provider does with a key that names nothing.
  const namesNothing =
    step.aims.some(({ record, values }) => record.origin === 'invented' && isMadeUp(session.records, values.at(-1))) ||
    (await isVacant(session, step, target.key.resource, step.aims.slice(0, -1), target.values));
  return namesNothing ? { isVacant: true } : WITHHELD.notOwn;
}

/** A write whose path names no record works on what its inputs select, on a singleton, or on everything. */
async function ruleOnKeyless(session: Session, step: Step): Promise<Ruling> {
  const { api, operation } = step.plan;
  const effect = effectOf(api, operation);
  if (session.records.singletons.get(urlOf(step))?.state === 'live') return {};

  const selectors = selectorsOf(step);
  const areOwn = selectors.every((input) => selectsOwn(session, step, input));
  const isDestructive = soundsDestructive(api, operation);
  if (effect === 'commands' && !isDestructive) {
    const mayChange = (input: Input): boolean =>
      (namesChangeable(step, input) || isNamedInPath(step, input)) && !selectsOwn(session, step, input);
    return selectors.some(mayChange) ? WITHHELD.notOwn : {};
  }

  // Without a selector that may be left out, such a request often means all records. A provider, or a proxy that drops
  // the body of a DELETE, could take it so.
  const keyInput = keyInputOf(step, selectors);
  const isNarrow = (input: Input): boolean => input.isRequired || (input === keyInput && effect !== 'deletes');
  // An example of what to revoke may well be the run's own token.
  const isSure = (input: Input): boolean =>
    isNarrow(input) && (!isDestructive || effect === 'deletes' || !input.isExample);
  if (areOwn && selectors.some(isSure)) return {};

  const resource = subjectOf(api, operation);
  const isCollection = !!resource?.isKeyed && has(resource, 'create', 'list');
  if (effect === 'deletes' || isCollection) return WITHHELD.many;
  if (isDestructive) return WITHHELD.destructive;

  const permit = step.isCase ? undefined : await permitSingleton(session, step);
  return permit ?? (isChangingVerb(verbOf(operation)) || selectors.length > 0 ? WITHHELD.many : WITHHELD.lasting);
}

async function ruleOn(session: Session, step: Step): Promise<Ruling> {
  const { api, operation } = step.plan;
  const effect = effectOf(api, operation);
  const target = step.aims.at(-1);

  if (effect === 'reads') return soundsDestructive(api, operation) && !isOwnAim(target) ? WITHHELD.destructive : {};
  const isUnderOwn = step.aims.some(isOwnAim);
  if (creates(api, operation) && !isUnderOwn && soundsDestructive(api, operation)) return WITHHELD.destructive;
  if (effect === 'adds' && (await lookBefore(session, step))?.isSingleton)
    return (target || step.isCase ? undefined : await permitSingleton(session, step)) ?? WITHHELD.lasting;
  if (effect === 'adds') return ruleOnAdding(session, step);
  if (!target) return ruleOnKeyless(session, step);
  if (effect === 'puts' && target.key.isLast) return ruleOnPutting(session, step, target);
  return ruleOnKeyed(session, step, target);
}

/** To verify a spec of one operation is to name it, unless it takes a key, is on a collection or is plainly grave. */
function isAllThereIs({ plan: { api, operation }, aims }: Step): boolean {
  const words = [...wordsIn(operation), operation.id, operation.summary].join(' ');
  return api.operations.length === 1 && aims.length === 0 && !isPlural(verbOf(operation)) && !isGraveVerb(words);
}

/** Says whether a request may be sent. It may read to find out, and may narrow the body of a write to a singleton. */
export async function guard(session: Session, step: Step): Promise<Ruling> {
  step.aims = currentAims(session, step);
  const overruling = ruleOnPinned(session, step);
  if (overruling) return overruling;

  const isPinned = isOnPinned(session, step);
  if (step.givenBy === 'hook' && !isPinned)
    return isMadeUp(session.records, step.aims.at(-1)?.values.at(-1)) ? { isVacant: true } : {};

  const ruling = await ruleOn(session, step);
  if (!isWithheld(ruling)) return ruling;
  if (isPinned) return WITHHELD.pinned;

  const target = step.aims.at(-1);
  const isGivenUp = !!target && isDisposableAim(step, target);
  const isAskedFor = step.givenBy === 'flag' || (isAllThereIs(step) && !step.isCase);
  return isGivenUp || isAskedFor ? {} : ruling;
}
