// Names and keys that no record has yet. A create with one cannot overwrite or find what existed, and the run knows its
// own record by it.
import { creates, effectOf } from '../../resources/effects.js';
import { graphOf } from '../../resources/graph.js';
import { type Id, idFieldAmong, isId } from '../../resources/key-fields.js';
import type { Key } from '../../resources/keys.js';
import { requestView } from '../../resources/views.js';
import { isIdOrIds, isNameField, isOftenUnique, isUsedOnce, squeezed } from '../../resources/words.js';
import { generate } from '../../schema/generate/generate.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { shapeOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import { isFreeText } from '../../schema/vary/edge.js';
import { unusedValue } from '../../schema/vary/unused.js';
import type { Path } from '../../schema/vary/vary.js';
import type { Schema } from '../../spec/schema.js';
import type { Random } from '../../support/random.js';
import { writeParameterTo } from '../edit.js';
import { isMadeUp } from '../records/store.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { type Input, inputsOf, placeOfInput, setInputs } from './inputs.js';

/** Which inputs get a new value, because the provider may allow a value only once. */
export type Freshness = 'key' | 'names' | 'texts';

const LETTERS = [...'abcdefghijklmnopqrstuvwxyz'];
const FEW_VALUES_TRIED = 4;

export function remember<T>({ records }: Session, value: T, stem: unknown = value): T {
  if (isId(value)) records.madeUp.set(String(value).toLowerCase(), stem);
  return value;
}

/** A value like `current` that no record has. Nothing where the schema allows too few. */
export function freshValue(session: Session, schema: Schema, current: unknown, random = session.random): unknown {
  if (!Array.isArray(current)) {
    // Made from the same stem, so that a name does not grow with each renewal.
    const stem = session.records.madeUp.get(String(current).toLowerCase()) ?? current;
    return remember(session, unusedValue(schema, stem, random), stem);
  }
  const item = itemSchemaOf(schema);
  const items = item ? current.map((member) => freshValue(session, item, member, random)) : [];
  return items.length > 0 && !items.includes(undefined) ? items : undefined;
}

/** The same in small letters alone, which nearly every rule for names allows. */
export function plainValue(session: Session, schema: Schema, current: unknown, random = session.random): unknown {
  if (typeof current !== 'string') return freshValue(session, schema, current, random);
  const { minLength, maxLength } = shapeOf(schema);
  const length = Math.min(Math.max(minLength, 12), maxLength);
  const letters = Array.from({ length }, () => random.pick(LETTERS)).join('');
  const word = length >= 11 ? `troth${letters.slice(5)}` : letters;

  const text = current.includes('@') ? `${word}@example.com` : word;
  const isUuid = /^[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12}$/i.test(current);
  const isUsable = length >= 5 && !isUuid && accepts(schema, text, 'request');
  return isUsable
    ? remember(session, text, text.replace(word, word.slice(0, 5)))
    : freshValue(session, schema, current, random);
}

/** Any value that the schema allows, for a key with so few that the guard must look whether it is free. */
function anyValue(schema: Schema, random: Random): unknown {
  const { value, valid } = generate(schema, { direction: 'request', random, dynamic: true });
  return valid ? value : undefined;
}

/** Keys for a record that is created under the key in its path. */
export function freshKey(session: Session, step: Step, { parameters }: Key, random = session.random): Id[][] {
  const present = parameters.map((parameter) => step.built.values.parameters.get(parameter));
  const schema = parameters.at(-1)?.schema as Schema;
  const fresh = plainValue(session, schema, present.at(-1), random);
  const lasts =
    fresh === undefined ? Array.from({ length: FEW_VALUES_TRIED }, () => anyValue(schema, random)) : [fresh];
  return lasts.map((last) => [...present.slice(0, -1), last]).filter((values) => values.every(isId));
}

/** Where the body names the record that the request creates or changes. */
export function keyPathOf({ plan: { api, operation } }: Step): Path | undefined {
  const role = graphOf(api).roles.get(operation);
  const isWrite = role && role.action !== 'read' && role.action !== 'list' && role.resource.isKeyed;
  const view = isWrite ? requestView(role) : undefined;
  const name = role && view?.record && idFieldAmong([...propertiesOf(view.record).keys()], role.resource);
  if (!role || !view || name === undefined) return undefined;

  // The `userId` in `POST /teams/{id}/users` names a user who exists, and is no wish for a new one's id.
  const isUnderParent = role.action === 'create' && role.parents.length > 0;
  if (isUnderParent && squeezed(name) === squeezed(`${role.resource.noun}_id`)) return undefined;
  return [...view.path, ...(view.list ? [0] : []), ...(view.wrapper ? [view.wrapper] : []), name];
}

export function keyInputOf(step: Step, inputs = inputsOf(step)): Input | undefined {
  const path = keyPathOf(step)?.join('/');
  return inputs.find((input) => !input.parameter && input.path.join('/') === path);
}

/** The `id` in the body of a create whose key is another field. A provider may overwrite the record that has it. */
export function otherIdOf(step: Step, inputs = inputsOf(step)): Input | undefined {
  const { api, operation } = step.plan;
  const id = inputs.find(({ name, path, value }) => name === 'id' && isId(value) && path.filter(isText).length === 1);
  const isKey = id?.path.join() === keyPathOf(step)?.join();
  return id && !isKey && effectOf(api, operation) === 'adds' && keyPathOf(step) ? id : undefined;
}

/** Gives a create that names its record in its body another key. */
export function renewKey(session: Session, step: Step, random = session.random): void {
  const input = keyInputOf(step);
  if (!input?.schema || input.value === undefined) return;
  const value = freshValue(session, input.schema, input.value, random) ?? anyValue(input.schema, random);
  if (value !== undefined) setInputs(step, [[input, value]]);
}

const isText = (value: unknown): boolean => typeof value === 'string';

/** The texts of the body that are the request's own, and neither name another record nor repeat the path's key. */
export function ownTextsOf(step: Step): Input[] {
  const taken = new Set(step.references.map(({ input }) => placeOfInput(input)));
  const inPath = step.aims.flatMap(({ values }) => values);
  return inputsOf(step).filter((input) => {
    const { schema, value, name, parameter, path } = input;
    const holdsText = isText(value) || (Array.isArray(value) && value.length > 0 && value.every(isText));
    const isElsewhere = taken.has(placeOfInput(input)) || inPath.includes(value as Id) || isIdOrIds(name);
    return !!schema && !parameter && holdsText && path.length <= 3 && !isElsewhere;
  });
}

export function renewInputs(
  session: Session,
  step: Step,
  inputs: Input[],
  random = session.random,
  valueFor = freshValue,
): void {
  const values = inputs.map((input): [Input, unknown] => [
    input,
    input.schema && valueFor(session, input.schema, input.value, random),
  ]);
  setInputs(
    step,
    values.filter(([, value]) => value !== undefined),
  );
}

/** An idempotency key that is sent twice gets the first answer again. */
export function renewHeaders(session: Session, step: Step): void {
  for (const [parameter, current] of [...step.built.values.parameters])
    if (parameter.in === 'header' && isUsedOnce(parameter.name) && !step.plan.given?.pins.has(parameter))
      writeParameterTo(step, parameter, freshValue(session, parameter.schema, current) ?? current);
}

/** Makes a copy of an accepted request fit to be sent once more. */
export function renew(session: Session, step: Step, freshness: Freshness): void {
  const { api, operation } = step.plan;
  renewHeaders(session, step);

  const isWanted = ({ name, value, schema }: Input): boolean => {
    if (isMadeUp(session.records, value) && isNameField(name)) return true;
    if (freshness === 'key' || /password/i.test(name)) return false;
    return isOftenUnique(name) || (freshness === 'texts' && !!schema && isFreeText(shapeOf(schema)));
  };
  const keyPath = keyPathOf(step)?.join('/');
  const texts = ownTextsOf(step).filter((input) => input.path.join('/') !== keyPath && isWanted(input));
  renewInputs(session, step, [...texts, otherIdOf(step) ?? []].flat());

  const hasKeyInPath = step.aims.at(-1)?.key.isLast;
  if (creates(api, operation) && !hasKeyInPath) renewKey(session, step);
}
