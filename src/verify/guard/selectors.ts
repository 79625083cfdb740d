import { effectOf } from '../../resources/effects.js';
import { graphOf, has, subjectOf } from '../../resources/graph.js';
import { referenceOf } from '../../resources/references.js';
import { wordsIn } from '../../resources/slots.js';
import { isIdOrIds } from '../../resources/words.js';
import { singular } from '../../schema/generate/names.js';
import { isNumeric, toArray } from '../../support/values.js';
import { isMadeUp, isOwn, isSameValue, type KnownRecord } from '../records/store.js';
import { valuesNaming } from '../request/fill.js';
import { keyInputOf } from '../request/fresh.js';
import { type Input, inputsOf, isPresent, placeOfInput } from '../request/inputs.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';

/** The example of an error is sent only once, in any run. */
export const trustsExamples = (session: Session, { plan }: Step): boolean =>
  session.trustsExamples || !plan.expectsSuccess;

/** The inputs that pick out records: ids, the key in the body, and what was filled with a record. */
export function selectorsOf(step: Step): Input[] {
  const inputs = inputsOf(step).filter(isPresent);
  const idParameter = graphOf(step.plan.api).roles.get(step.plan.operation)?.idParameter;
  const keyInput = step.aims.at(-1)?.key.isLast ? undefined : keyInputOf(step, inputs);
  const isId = (input: Input): boolean =>
    isIdOrIds(input.name) || (isNumeric(input.value) && !!referenceOf(step.plan.api, step.plan.operation, input));
  const filled = step.references.map(({ input }) => placeOfInput(input));
  return inputs.filter(
    (input) => input === keyInput || input.name === idParameter || isId(input) || filled.includes(placeOfInput(input)),
  );
}

/** Whether an input names a pinned record: as a pinned parameter, or by the key of one. Nothing if it is neither. */
export function pinOf({ records }: Session, step: Step, input: Input): 'kept' | 'disposable' | undefined {
  const { api, operation, given } = step.plan;
  const pin = input.parameter && given?.pins.get(input.parameter);
  if (pin && isSameValue(pin.value, input.value)) return pin.isDisposable ? 'disposable' : 'kept';
  if (records.pinned.length === 0 || effectOf(api, operation) === 'reads') return undefined;

  const kinds = referenceOf(api, operation, input)?.kinds ?? [];
  const named = kinds.length > 0 ? kinds.map(({ resource }) => resource) : [subjectOf(api, operation)];
  const keys = records.pinned.filter(({ resource }) => named.includes(resource)).map(({ key }) => key?.at(-1));
  return toArray(input.value).some((value) => keys.some((key) => isSameValue(key, value))) ? 'kept' : undefined;
}

export function selectsOwn(session: Session, step: Step, input: Input): boolean {
  const { api, operation } = step.plan;
  const values = toArray(input.value);
  if (values.length === 0) return false;
  const pin = pinOf(session, step, input);
  if (pin) return pin === 'disposable';
  if (input.isExample && trustsExamples(session, step)) return true;

  const filled = step.references.find((used) => placeOfInput(used.input) === placeOfInput(input));
  if (filled && JSON.stringify([filled.value].flat().map(String)) === JSON.stringify(values.map(String)))
    return isOwn(filled.record);

  const resources = referenceOf(api, operation, input)?.kinds.map(({ resource }) => resource) ?? [];
  const own = [...session.records.created].filter((record) => resources.includes(record.resource) && !record.isLink);
  const names = (record: KnownRecord, value: unknown): boolean => isSameValue(valuesNaming(input, record)[0], value);
  return values.every((value) => isMadeUp(session.records, value) || own.some((record) => names(record, value)));
}

/** Whether an input names a kind of record that clients can change. A command that names any other only refers to it. */
export function namesChangeable({ plan: { api, operation } }: Step, input: Input): boolean {
  const { kinds = [] } = referenceOf(api, operation, input) ?? {};
  return kinds.some(({ resource }) => resource.isKeyed && has(resource, 'create', 'replace', 'update', 'delete'));
}

/** `POST /invoices/pay` with an `invoiceId` is an action on that invoice. */
export function isNamedInPath({ plan: { api, operation } }: Step, input: Input): boolean {
  const words = wordsIn(operation).flatMap((segment) => segment.split('_').map(singular));
  const { kinds = [] } = referenceOf(api, operation, input) ?? {};
  return kinds.some(({ nouns }) => nouns.some((noun) => words.includes(noun)));
}
