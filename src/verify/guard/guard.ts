// The one function that every write passes, in plain and explored runs, in repairs and in cleaning up. It judges the
// request as it stands, so nothing that built it has to be trusted.
import { creates, effectOf, soundsDestructive, verbOf } from '../../resources/effects.js';
import { graphOf, has, subjectOf } from '../../resources/graph.js';
import { isId, scalarsOf } from '../../resources/key-fields.js';
import { addresses } from '../../resources/keys.js';
import { referenceOf } from '../../resources/references.js';
import { isChangingVerb, isIdOrIds, isNameField } from '../../resources/words.js';
import { toArray } from '../../support/values.js';
import { currentAims } from '../records/aims.js';
import { newNameIn } from '../records/changed.js';
import type { Aim } from '../records/spellings.js';
import { isMadeUp, isOwn, isSameValue, type KnownRecord } from '../records/store.js';
import { valuesNaming, worksOnItsInputs } from '../request/fill.js';
import { keyInputOf } from '../request/fresh.js';
import { type Input, inputsOf, isPresent, placeOfInput } from '../request/inputs.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { isWithheld, type Ruling, WITHHELD } from './ruling.js';
import { permitSingleton, showsAsSingleton, urlOf } from './singleton.js';
import { isVacant } from './vacancy.js';

const isOwnAim = (aim: Aim | undefined): boolean => !!aim && aim.isSure && isOwn(aim.record);

const trustsExamples = (session: Session, { plan }: Step): boolean => session.trustsExamples || !plan.expectsSuccess;

/** Whether the spec's examples name the record in the path. */
function isNamedByExample(session: Session, step: Step): boolean {
  const isExample = ({ record }: Aim): boolean => record.origin === 'example';
  const { aims } = step;
  return trustsExamples(session, step) && aims.some(isExample) && aims.every((aim) => isExample(aim) || isOwnAim(aim));
}

/** The inputs that pick out records: ids, the key in the body, and what was filled with a record. */
function selectorsOf(step: Step): Input[] {
  const inputs = inputsOf(step).filter(isPresent);
  const idParameter = graphOf(step.plan.api).roles.get(step.plan.operation)?.idParameter;
  const keyInput = step.aims.at(-1)?.key.isLast ? undefined : keyInputOf(step, inputs);
  const filled = step.references.map(({ input }) => placeOfInput(input));
  return inputs.filter(
    (input) =>
      input === keyInput || input.name === idParameter || isIdOrIds(input.name) || filled.includes(placeOfInput(input)),
  );
}

function selectsOwn(session: Session, step: Step, input: Input): boolean {
  const { api, operation } = step.plan;
  const values = toArray(input.value);
  if (values.length === 0) return false;
  if (input.isExample && trustsExamples(session, step)) return true;

  const filled = step.references.find((used) => placeOfInput(used.input) === placeOfInput(input));
  if (filled && JSON.stringify([filled.value].flat().map(String)) === JSON.stringify(values.map(String)))
    return isOwn(filled.record);

  const resources = referenceOf(api, operation, input)?.kinds.map(({ resource }) => resource) ?? [];
  const own = [...session.records.created].filter((record) => resources.includes(record.resource) && !record.isLink);
  const names = (record: KnownRecord, value: unknown): boolean => isSameValue(valuesNaming(input, record)[0], value);
  return values.every((value) => isMadeUp(session.records, value) || own.some((record) => names(record, value)));
}

/** A create may overwrite, or hand back, the record that has the key or the name in its body. */
async function ruleOnAdding(session: Session, step: Step): Promise<Ruling> {
  const { api, operation } = step.plan;
  const { records } = session;
  const inputs = inputsOf(step);

  const names = inputs.filter((input) => isNameField(input.name) && isId(input.value));
  if (step.isCase && records.findsExisting.get(operation) && !names.some(({ value }) => isMadeUp(records, value)))
    return WITHHELD.keyTaken;

  const key = keyInputOf(step, inputs);
  const resource = subjectOf(api, operation);
  if (!key || !resource || !isId(key.value)) return {};

  const isFree = await isVacant(session, step, resource, step.aims, [key.value]);
  if (isFree) return { isVacant: true };
  const isGiven = (key.isExample && trustsExamples(session, step)) || isOwnAim(step.aims.at(-1));
  // The example of a 409 is meant to be taken.
  return (isFree === undefined && isGiven) || !step.plan.expectsSuccess ? { isVacant: isFree } : WITHHELD.keyTaken;
}

async function ruleOnPutting(session: Session, step: Step, target: Aim): Promise<Ruling> {
  const parents = step.aims.slice(0, -1);
  const isBorrowed = !addresses(target.key, target.record.resource);
  if (isOwnAim(target)) return isBorrowed ? { isVacant: true } : ruleOnOwn(session, step, target);
  // It ties somebody's record to one of the run's own, as naming it in a body would.
  if (isBorrowed && isOwnAim(parents.at(-1))) return { isVacant: true };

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
  if (isOwnAim(target)) return ruleOnOwn(session, step, target);
  if (isNamedByExample(session, step)) return {};
  if (!step.isCase) return WITHHELD.notOwn;

  // An explored case asks what the provider does with a key that names nothing.
  const namesNothing =
    step.aims.some(({ record, values }) => record.origin === 'invented' && isMadeUp(session.records, values.at(-1))) ||
    (await isVacant(session, step, target.key.resource, step.aims.slice(0, -1), target.values));
  return namesNothing ? { isVacant: true } : WITHHELD.notOwn;
}

/** Whether an input names a kind of record that clients can change. A command that names any other only refers to it. */
function namesChangeable({ plan: { api, operation } }: Step, input: Input): boolean {
  const { kinds = [] } = referenceOf(api, operation, input) ?? {};
  return kinds.some(({ resource }) => resource.isKeyed && has(resource, 'create', 'replace', 'update', 'delete'));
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
    const mayChange = (input: Input): boolean => namesChangeable(step, input) && !selectsOwn(session, step, input);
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
  if (effect === 'adds' && !isOwnAim(target) && (await showsAsSingleton(session, step)))
    return (target || step.isCase ? undefined : await permitSingleton(session, step)) ?? WITHHELD.lasting;
  if (effect === 'adds') return ruleOnAdding(session, step);
  if (!target) return ruleOnKeyless(session, step);
  if (effect === 'puts' && target.key.isLast) return ruleOnPutting(session, step, target);
  return ruleOnKeyed(session, step, target);
}

/** Says whether a request may be sent. It may read to find out, and may narrow the body of a write to a singleton. */
export async function guard(session: Session, step: Step): Promise<Ruling> {
  step.aims = currentAims(session, step);
  if (step.givenBy === 'hook')
    return isMadeUp(session.records, step.aims.at(-1)?.values.at(-1)) ? { isVacant: true } : {};

  const ruling = await ruleOn(session, step);
  return isWithheld(ruling) && step.givenBy === 'flag' ? {} : ruling;
}
