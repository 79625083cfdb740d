// The records that `--param` names. They are read and added to, and change only if they are marked as disposable.
import { has } from '../../resources/graph.js';
import { type Id, isId } from '../../resources/key-fields.js';
import { addresses, type Key, keysOf } from '../../resources/keys.js';
import { ID_FIELDS, isOftenUnique } from '../../resources/words.js';
import { isRecord, own } from '../../support/values.js';
import type { Plan } from '../plan.js';
import type { Step } from '../transaction.js';
import { add, isSameValue, type KnownRecord, newRecord, type Records } from './store.js';

/** The values that are pinned for a key, if all of its parameters are. */
export function pinnedValuesOf({ given }: Plan, { parameters }: Key): Id[] | undefined {
  const values = parameters.map((parameter) => given?.pins.get(parameter)?.value);
  return values.every(isId) ? values : undefined;
}

/** The pinned record that these values of a key name, whatever the operation calls its parameters. */
export function pinnedRecordAt({ pinned }: Records, key: Key, values: unknown[]): KnownRecord | undefined {
  const alike = pinned.filter((record) => isSameValue(record.key, values));
  return (
    alike.find(({ resource }) => resource === key.resource) ?? alike.find(({ resource }) => addresses(key, resource))
  );
}

export function pinRecords(records: Records, plans: Plan[]): void {
  for (const plan of plans.filter(({ given }) => given?.pins.size)) {
    const parents: KnownRecord[] = [];
    const keys = keysOf(plan.api, plan.operation);
    for (const [index, key] of keys.entries()) {
      const values = pinnedValuesOf(plan, key);
      if (!values) continue;

      const open = isDisposable(plan, key) ? [] : keys.slice(0, index).filter((outer) => !pinnedValuesOf(plan, outer));
      // A key that is only borrowed, as a member's is, names nothing that goes with the parent.
      const isChild = has(key.resource, 'create') || !key.candidates.some(({ relation }) => relation === 'refers');
      for (const { resource } of isChild ? open : []) records.holdsPinned.add(resource);

      const known = pinnedRecordAt(records, key, values);
      const record = known ?? add(records, newRecord(key.resource, 'pinned', { key: values, parents: [...parents] }));
      if (!known) records.pinned.push(record);
      parents.push(record);
    }
  }
}

/** Keeps what a read shows of a pinned record, because another path may take its slug or its name as the key. */
export function notePinnedFields(records: Records, { plan, built }: Step, body: unknown): void {
  const key = keysOf(plan.api, plan.operation).at(-1);
  const values = key?.parameters.map((parameter) => built.values.parameters.get(parameter)) ?? [];
  const record = key?.isLast && !isDisposable(plan, key) ? pinnedRecordAt(records, key, values) : undefined;
  const fields = [body, own(body, 'data'), own(body, record?.resource.noun ?? '')].filter(isRecord);
  if (!record) return;

  const isKey = (name: string): boolean => isOftenUnique(name) || ID_FIELDS.includes(name);
  const keys = fields.flatMap(Object.entries).filter(([name, value]) => isKey(name) && isId(value));
  records.otherPinnedKeys.set(
    record,
    keys.map(([, value]) => value),
  );
}

/** Whether a value is another key of a pinned record, under a path of the same kind of thing. */
export function isOtherPinnedKey({ otherPinnedKeys }: Records, key: Key, value: unknown): boolean {
  const isAlike = ({ resource }: KnownRecord): boolean =>
    addresses(key, resource) ||
    (key.slot.startsWith(`${resource.path}/`) && !key.slot.startsWith(`${resource.path}/{}`));
  return [...otherPinnedKeys].some(
    ([record, keys]) => isAlike(record) && keys.some((other) => isSameValue(other, value)),
  );
}

/** Whether the user lets this operation change and delete what it has pinned for a key. */
export function isDisposable({ given }: Plan, { parameters }: Key): boolean {
  // In `{owner}/{repo}`, it is the last part that names the record.
  const last = parameters.at(-1);
  return !!last && given?.pins.get(last)?.isDisposable === true;
}

/** Whether values keep to what is pinned of a key, which may be a part of it. */
export function keepsToPins({ given }: Plan, { parameters }: Key, values: unknown[]): boolean {
  return parameters.every((parameter, index) => {
    const pin = given?.pins.get(parameter);
    return !pin || isSameValue(pin.value, values[index]);
  });
}
