// Keeps a record up to date with the answers about it, so that it is still found after a write has renamed it.
import { recordIn, unwrapped } from '../../resources/bodies.js';
import { effectOf, verbOf } from '../../resources/effects.js';
import { graphOf } from '../../resources/graph.js';
import { idOf, isId, namesOf, scalarsOf } from '../../resources/key-fields.js';
import { addresses } from '../../resources/keys.js';
import { isMovingVerb, isNameField, squeezed } from '../../resources/words.js';
import { isIdName } from '../../schema/generate/names.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import { keyInputOf } from '../request/fresh.js';
import { type Input, inputsOf } from '../request/inputs.js';
import type { Sent } from '../send.js';
import type { Step } from '../transaction.js';
import { type Aim, keyFieldName, STATED } from './spellings.js';
import { isMadeUp, isSameValue, type KnownRecord, type Records, shows } from './store.js';

/** The answer's body, out of the envelope that the spec names. */
export function payloadOf(sent: Sent): unknown {
  const { plan } = sent.step;
  return unwrapped(sent.body(), graphOf(plan.api).roles.get(plan.operation)?.envelope);
}

/** Lays newer fields over a record's. A key that was spelled out follows the field that had its value. */
export function refresh(record: KnownRecord, fields: Fields): void {
  const last = record.key?.at(-1);
  const [field] = [...scalarsOf(record.fields)].find(([, value]) => isSameValue(value, last)) ?? [];
  const renamed = field === undefined ? undefined : scalarsOf(fields).get(field);
  if (record.key && renamed !== undefined && !isSameValue(renamed, last)) {
    record.formerKey = record.key;
    record.key = [...record.key.slice(0, -1), renamed];
  }
  record.fields = { ...record.fields, ...fields };
}

/** The input that would give the record in the path another key. */
export function newNameIn(step: Step, { key, field, values, record }: Aim): Input | undefined {
  const { api, operation } = step.plan;
  const isMove = isMovingVerb(verbOf(operation));
  if (effectOf(api, operation) === 'deletes' || (!key.isLast && !isMove) || record.isLink) return undefined;

  const inputs = inputsOf(step).filter(({ parameter, value }) => !parameter && isId(value));
  const keyInput = key.isLast ? keyInputOf(step, inputs) : undefined;
  const keyField = field === STATED ? squeezed(key.parameters.at(-1)?.name ?? '') : field.replace(/.* /, '');
  const isKeyedByName = !isIdName(keyField) && typeof values.at(-1) === 'string';

  const renames = (input: Input): boolean => {
    const name = squeezed(input.name);
    const isSameField = input.isTop && name.replace(/^new/, '') === keyField;
    const isNewName = isKeyedByName && isNameField(input.name) && (isMove || name.startsWith('new'));
    // A `name` that differed from the key before is not the key.
    const wasTheKey = isSameValue(own(record.fields, input.name) ?? values.at(-1), values.at(-1));
    return isSameField || isNewName || (input === keyInput && field === STATED && wasTheKey);
  };
  return inputs.find((input) => renames(input) && !isSameValue(input.value, values.at(-1)));
}

/** After a read by key: notes whether the answer was the record that was asked for. */
export function noteRead(records: Records, sent: Sent, { key, record, field }: Aim): boolean {
  const shown = recordIn(payloadOf(sent), record.resource);
  const verdict = shown && shows(shown, record);
  if (verdict === false) {
    if (record.isRecognisable && !record.mayBeRenamed)
      record.wrongKeys = new Set([...(record.wrongKeys ?? []), `${key.slot} ${field}`]);
    return false;
  }

  records.keyFields.set(keyFieldName(key, record), { field, isConfirmed: true });
  if (shown && addresses(key, record.resource)) refresh(record, shown);
  return true;
}

/** A repository is `/repos/{owner}/{repo}`, so it moves when its owner is renamed. */
function renameInOthers({ created }: Records, renamed: KnownRecord, from: unknown, to: unknown): void {
  const replaced = (value: unknown): unknown => {
    if (isRecord(value))
      return Object.fromEntries(Object.entries(value).map(([name, member]) => [name, replaced(member)]));
    return value === from ? to : value;
  };
  const isNamedAfterIt = (other: KnownRecord): boolean =>
    [...other.parents, ...(other.refersTo ?? [])].includes(renamed);
  for (const other of [...created].filter(isNamedAfterIt)) {
    other.fields = replaced(other.fields) as Fields;
    other.key = other.key?.map((part) => (part === from && isId(to) ? to : part));
  }
}

/** After an accepted write to one of the run's records, or an action on it. */
export function noteChange(records: Records, sent: Sent, aim: Aim): void {
  const { record, key, values } = aim;
  if (!addresses(key, record.resource)) return;

  const keepsReferences = key.isLast || isMovingVerb(verbOf(sent.step.plan.operation));
  if (keepsReferences)
    record.refersTo = [...(record.refersTo ?? []), ...sent.step.references.map((used) => used.record)];

  const name = newNameIn(sent.step, aim);
  const shown = recordIn(payloadOf(sent), record.resource);
  const id = shown && idOf(shown, record.resource);
  const ownId = idOf(record.fields, record.resource);
  const hasSameId = id !== undefined && isSameValue(id, ownId);
  // The answer to an action may be about something else, which by chance has the same number.
  const isAboutIt = key.isLast ? hasSameId || id === undefined || ownId === undefined : shown && shows(shown, record);

  if (name && !isIdName(name.name)) {
    const keyFields = Object.keys(record.fields).filter((next) => isSameValue(record.fields[next], values.at(-1)));
    record.fields = { ...record.fields, ...Object.fromEntries(keyFields.map((next) => [next, name.value])) };
    if (record.key && isId(name.value)) record.key = [...record.key.slice(0, -1), name.value];
    record.formerKey = values;
    if (isMadeUp(records, values.at(-1))) renameInOthers(records, record, values.at(-1), name.value);
  }
  if (shown && isAboutIt && namesOf(shown).length > 0) refresh(record, shown);
  else {
    // The answer does not say whether the provider took the names in the request.
    const names = inputsOf(sent.step).filter((input) => input.isTop && isNameField(input.name) && isId(input.value));
    const taken = key.isLast ? names.filter((input) => Object.hasOwn(record.fields, input.name)) : [];
    record.fields = { ...record.fields, ...Object.fromEntries(taken.map((input) => [input.name, input.value])) };
    record.mayBeRenamed ||= names.length > 0;
    if (shown && isAboutIt) refresh(record, shown);
  }
}
