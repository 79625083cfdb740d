// The records that `--param` names. They are read and added to, and change only if they are marked as disposable.
import { type Id, isId } from '../../resources/key-fields.js';
import { addresses, type Key, keysOf } from '../../resources/keys.js';
import type { Plan } from '../plan.js';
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
    for (const key of keysOf(plan.api, plan.operation)) {
      const values = pinnedValuesOf(plan, key);
      if (!values) continue;

      const known = pinnedRecordAt(records, key, values);
      const record = known ?? add(records, newRecord(key.resource, 'pinned', { key: values, parents: [...parents] }));
      if (!known) records.pinned.push(record);
      parents.push(record);
    }
  }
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
