// Chooses the records that a request's path names. It works from the last key to the first, so that a record is asked
// for under its own parents.

import type { Candidate } from '../../resources/candidates.js';
import { creates, documents, effectOf } from '../../resources/effects.js';
import { type Id, isId } from '../../resources/key-fields.js';
import { addresses, type Key, keysOf } from '../../resources/keys.js';
import { kindOf } from '../../resources/kinds.js';
import { squeezed } from '../../resources/words.js';
import { memoByObject } from '../../support/memo.js';
import { deepEqual } from '../../support/values.js';
import { writeParameterTo } from '../edit.js';
import { freshKey } from '../request/fresh.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { isDisposable, keepsToPins, pinnedRecordAt, pinnedValuesOf } from './pinned.js';
import { type Aim, STATED, spellingsOf } from './spellings.js';
import {
  ancestorsOf,
  isOwn,
  isSameValue,
  type KnownRecord,
  type Lack,
  newRecord,
  type Origin,
  type Records,
  recordsOf,
} from './store.js';

/** One request's search for records. */
interface Search {
  session: Session;
  step: Step;
  keys: Key[];
  /** Whether a key that no record fits keeps its generated value. */
  mayInvent: boolean;
  /** The record that the last key must name. */
  target?: KnownRecord;
}

const MAX_RECORDS = 3;
const MAX_CHOICES = 6;

const resourcesOf = memoByObject((candidates: Candidate[]) => new Set(candidates.map(({ resource }) => resource)));
const isCandidate = ({ candidates }: Key, record: KnownRecord): boolean => resourcesOf(candidates).has(record.resource);

const ancestorFor = (key: Key, record: KnownRecord): KnownRecord | undefined =>
  ancestorsOf(record).find((ancestor) => isCandidate(key, ancestor));

/** The live records that the key at this position of the path may name. */
function recordsFor(records: Records, keys: Key[], index: number, mayBorrow = !keys[index]?.isPut): KnownRecord[] {
  const key = keys[index] as Key;
  const parentKey = keys[index - 1];
  const candidates = key.candidates.filter(({ relation }) => mayBorrow || relation !== 'refers');
  return candidates.flatMap(({ resource, relation }) =>
    recordsOf(records, resource).filter((record) => {
      if (record.isLink) return relation === 'own';
      return relation === 'refers' || !parentKey || isOwn(record) || ancestorFor(parentKey, record) !== undefined;
    }),
  );
}

export const stated = (key: Key, origin: Origin, values: Id[]): Aim => ({
  key,
  record: newRecord(key.resource, origin, { key: values }),
  values,
  field: STATED,
  isSure: true,
});

function valuesIn({ built }: Step, { parameters }: Key): Id[] {
  return parameters.map((parameter) => built.values.parameters.get(parameter) as Id);
}

function exampleFor({ built }: Step, key: Key): Aim[] {
  const values = key.parameters.map((parameter) => built.exemplified.get(parameter)?.value);
  return values.every(isId) ? [stated(key, 'example', values)] : [];
}

/** `{partId}` may stand in an answer about the message before it. */
function mentionedFor({ session: { records }, keys }: Search, index: number): Aim[] {
  const key = keys[index] as Key;
  const holders = index > 0 && key.parameters.length === 1 ? recordsFor(records, keys, index - 1) : [];
  return holders
    .flatMap((holder) =>
      (holder.mentions?.get(squeezed(key.parameters[0]?.name ?? '')) ?? []).map((value) =>
        newRecord(key.resource, 'seen', { key: [value], parents: [holder] }),
      ),
    )
    .slice(0, MAX_RECORDS)
    .flatMap((record) => spellingsOf(records, key, record));
}

/** Why the run has no record for a key, if an operation that should have given one did not. */
export function lackOf({ lacks }: Records, { candidates, isPut }: Key, step: Step): Lack | undefined {
  const all = candidates.flatMap(({ resource, relation }) => {
    const lack = lacks.get(resource);
    if (isPut && relation === 'refers') return [];
    // Some other list of such records is no prerequisite.
    return lack && (relation === 'own' || creates(step.plan.api, lack.of ?? lack.operation)) ? [lack] : [];
  });
  return all.find(({ operation, of }) => ![operation, of].includes(step.plan.operation));
}

/** For a PUT or POST that creates under its key: a key to borrow, as a membership does, or a new one. */
function aimsToPut(search: Search, index: number, example: Aim[]): Aim[] {
  const { session, step, keys } = search;
  const { api, operation } = step.plan;
  const key = keys[index] as Key;
  const twoOf = (some: KnownRecord[]): Aim[] =>
    some.slice(0, MAX_RECORDS).flatMap((record) => spellingsOf(session.records, key, record).slice(0, 2));

  const known = recordsFor(session.records, keys, index, true);
  const isBorrowed = (record: KnownRecord): boolean => {
    const { creators } = kindOf(api, record.resource);
    const isPutItself = creators.some((creator) => effectOf(api, creator) === 'puts');
    const { relation } = key.candidates.find(({ resource }) => resource === record.resource) ?? {};
    return relation === 'refers' && !isPutItself;
  };
  const borrowed = known.filter(isBorrowed);
  const existing = twoOf(known.filter((record) => isOwn(record) && addresses(key, record.resource)));
  const fresh = freshKey(session, step, key).map((values) => stated(key, 'invented', values));
  const others = index > 0 ? twoOf(borrowed.filter((record) => !isOwn(record)).slice(0, 1)) : [];

  const creating = [...twoOf(borrowed.filter(isOwn).slice(0, 2)), ...example, ...others, ...fresh];
  const onlyCreates = operation.method === 'POST' && documents(operation, 201);
  return onlyCreates ? [...creating, ...existing] : [...existing, ...creating];
}

/** The spellings of the first few records that fit a key. Most requests need only the first, so they come one by one. */
function* spell(records: Records, key: Key, some: KnownRecord[], mustBeSure = false): Generator<Aim> {
  let count = 0;
  for (const record of some.slice(0, MAX_RECORDS * 3)) {
    const aims = spellingsOf(records, key, record).filter(({ isSure }) => isSure || !mustBeSure);
    yield* aims;
    if (aims.length > 0 && ++count === MAX_RECORDS) return;
  }
}

/** All that one key could name if nothing were pinned, the best first. */
function* unpinnedAims(search: Search, index: number): Generator<Aim> {
  const { session, step, keys } = search;
  const { api, operation, example: exampleName, expectsSuccess } = step.plan;
  const { records } = session;
  const key = keys[index] as Key;
  const effect = effectOf(api, operation);
  const isRead = effect === 'reads';
  const isLastKey = index === keys.length - 1;

  // Where the run should have had a record of its own, nobody else's takes its place in a write.
  const lack = lackOf(records, key, step);
  const wasToBeCreated = !!lack && creates(api, lack.of ?? lack.operation);
  const mayUseExample = isRead || !expectsSuccess || (!wasToBeCreated && (session.trustsExamples || !isLastKey));
  const example = mayUseExample ? exampleFor(step, key) : [];

  const isNamed = exampleName !== undefined && key.parameters.some((next) => step.built.exemplified.get(next)?.name);
  if (isNamed && (isRead || !expectsSuccess)) yield* example;
  if (isNamed && !expectsSuccess) return;
  if (effect === 'puts' && key.isLast) return yield* aimsToPut(search, index, example);

  const known = recordsFor(records, keys, index);
  yield* spell(records, key, known.filter(isOwn), !isRead);
  yield* example;

  const onlyAdds = creates(api, operation) || !isLastKey;
  if (!isRead && (!onlyAdds || (wasToBeCreated && lack?.why !== 'found'))) return;
  const isUnderOwn = (record: KnownRecord): number => Number(record.parents.some(isOwn));
  const others = known.filter((record) => !isOwn(record)).sort((a, b) => isUnderOwn(b) - isUnderOwn(a));
  yield* spell(records, key, others);
  if (isRead) yield* mentionedFor(search, index);
}

/** A pinned record is what is read and added to. What would change it goes to a record of the run's own, if there is one. */
function* aimsForKey(search: Search, index: number): Generator<Aim> {
  const { session, step, keys } = search;
  const { plan } = step;
  const key = keys[index] as Key;
  const pins = key.parameters.flatMap((parameter) => plan.given?.pins.get(parameter) ?? []);
  if (pins.length === 0) return yield* unpinnedAims(search, index);

  const values = pinnedValuesOf(plan, key);
  const record = values && pinnedRecordAt(session.records, key, values);
  const others = [...unpinnedAims(search, index)].filter((aim) => aim.record.origin !== 'pinned');
  const pinned = values
    ? [{ ...stated(key, 'pinned', values), ...(record && { record }) }].filter((aim) => aim.record.state === 'live')
    : others.filter((aim) => keepsToPins(plan, key, aim.values));
  const own = others.filter((aim) => isOwn(aim.record) || aim.record.origin === 'invented');

  const effect = effectOf(plan.api, plan.operation);
  const isTarget = index === keys.length - 1 && effect !== 'reads';
  const goesFirst = !values || isDisposable(plan, key) || creates(plan.api, plan.operation);
  if (record && record.state !== 'live') yield* others;
  else if (!isTarget || pins.some(({ isExact }) => isExact)) yield* pinned;
  else yield* goesFirst ? [...pinned, ...own] : [...own, ...pinned];
}

function* complete(search: Search, index: number, chosen: Aim[]): Generator<Aim[]> {
  const { session, step, keys, mayInvent, target } = search;
  const key = keys[index];
  if (!key) return yield chosen;

  const fixed =
    target && chosen.length === 0 ? [target] : chosen.flatMap(({ record }) => ancestorFor(key, record) ?? []);
  const [ancestor] = fixed;
  const isUsable = fixed.every((other) => other === ancestor && (other.state === 'live' || target !== undefined));
  if (!isUsable) return;

  let hasAny = false;
  for (const aim of ancestor ? spellingsOf(session.records, key, ancestor) : aimsForKey(search, index)) {
    hasAny = true;
    yield* complete(search, index - 1, [aim, ...chosen]);
  }
  if (!hasAny && mayInvent)
    yield* complete(search, index - 1, [stated(key, 'invented', valuesIn(step, key)), ...chosen]);
}

function choices(search: Search, limit = MAX_CHOICES): Aim[][] {
  const found = new Map<string, Aim[]>();
  for (const aims of complete(search, search.keys.length - 1, [])) {
    const path = aims.map(({ values }) => values.join('/')).join('/');
    if (!found.has(path)) found.set(path, aims);
    if (found.size === limit) break;
  }
  return [...found.values()];
}

/** The ways to fill a request's path, the best first. None if some key has no record and none may be invented. */
export function choicesFor(session: Session, step: Step, mayInvent: boolean, limit = MAX_CHOICES): Aim[][] {
  const search = { session, step, keys: keysOf(step.plan.api, step.plan.operation), mayInvent: false };
  const real = choices(search, limit);
  return real.length > 0 || !mayInvent ? real : choices({ ...search, mayInvent }, limit);
}

/** The best way to fill a request's path with no invented key, if there is one. */
export const bestChoiceFor = (session: Session, step: Step): Aim[] | undefined =>
  choicesFor(session, step, false, 1)[0];

/** The ways to aim a request, or the first `count` keys of its path, at one record. */
export function choicesAt(session: Session, step: Step, target: KnownRecord, count?: number): Aim[][] {
  const keys = keysOf(step.plan.api, step.plan.operation).slice(0, count);
  return choices({ session, step, keys, mayInvent: false, target });
}

export function applyAims(step: Step, aims: Aim[]): void {
  step.aims = aims;
  for (const { key, values } of aims)
    for (const [index, parameter] of key.parameters.entries())
      if (!deepEqual(step.built.values.parameters.get(parameter), values[index]))
        writeParameterTo(step, parameter, values[index]);
}

/** What the path names now, after whatever a hook or an explored case did to it. */
export function currentAims({ records }: Session, step: Step): Aim[] {
  const keys = keysOf(step.plan.api, step.plan.operation);
  const isAsSent = ({ key, values }: Aim): boolean =>
    valuesIn(step, key).every((value, index) => String(value) === String(values[index]));

  const aims: Aim[] = [];
  for (const [index, key] of keys.entries()) {
    const before = step.aims[index];
    const parent = aims.at(-1);
    // An example, or an answer, may name the very record that is pinned.
    const isSettled =
      before &&
      (isOwn(before.record) || before.record.origin === 'pinned' || !pinnedRecordAt(records, key, before.values));
    if (before && isSettled && isAsSent(before) && parent === step.aims[index - 1]) {
      aims.push(before);
      continue;
    }

    const isUnderParent = (record: KnownRecord): boolean =>
      !parent || (ancestorFor(parent.key, record) ?? parent.record) === parent.record;
    const known = recordsFor(records, keys, index, true)
      .filter(isUnderParent)
      .flatMap((record) => spellingsOf(records, key, record))
      .filter(isAsSent);
    const example = exampleFor(step, key).find(({ values }) => isSameValue(values, valuesIn(step, key)));
    const own = known.find(({ record, isSure }) => isOwn(record) && isSure);
    const pinned = pinnedRecordAt(records, key, valuesIn(step, key));
    const ofPin = pinned && { ...stated(key, 'pinned', valuesIn(step, key)), record: pinned };
    aims.push(own ?? ofPin ?? example ?? known[0] ?? stated(key, 'invented', valuesIn(step, key)));
  }
  return aims;
}
