// What the guard asks about pinned records. No flag and no hook overrules a refusal for one.
import { effectOf } from '../../resources/effects.js';
import { subjectOf } from '../../resources/graph.js';
import { referenceOf } from '../../resources/references.js';
import { toArray } from '../../support/values.js';
import { isDisposable, keepsToPins } from '../records/pinned.js';
import type { Aim } from '../records/spellings.js';
import { isSameValue } from '../records/store.js';
import type { Input } from '../request/inputs.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';

export const isDisposableAim = ({ plan }: Step, { key, record, values }: Aim): boolean =>
  record.origin === 'pinned' && isDisposable(plan, key) && keepsToPins(plan, key, values);

export function isKeptAim(step: Step, aim: Aim | undefined): boolean {
  return aim?.record.origin === 'pinned' && !isDisposableAim(step, aim);
}

/** Whether an input names a pinned record: as a pinned parameter, or by the key of one. Nothing if it is neither. */
export function pinOf({ records }: Session, step: Step, input: Input): 'kept' | 'disposable' | undefined {
  const { api, operation, given } = step.plan;
  const pin = input.parameter && given?.pins.get(input.parameter);
  if (pin && isSameValue(pin.value, input.value)) return pin.isDisposable ? 'disposable' : 'kept';
  if (records.pinned.length === 0 || effectOf(api, operation) === 'reads') return undefined;

  const named = referenceOf(api, operation, input)?.kinds.map(({ resource }) => resource) ?? [
    subjectOf(api, operation),
  ];
  const keys = records.pinned.filter(({ resource }) => named.includes(resource)).map(({ key }) => key?.at(-1));
  return toArray(input.value).some((value) => keys.some((key) => isSameValue(key, value))) ? 'kept' : undefined;
}
