// The fixes of a body that are worth a try when the refusal does not say what is wrong.
import { effectOf } from '../../resources/effects.js';
import { isIdOrIds, isNameField, isOftenUnique } from '../../resources/words.js';
import { shapeOf, typesOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import { isFreeText } from '../../schema/vary/edge.js';
import type { Schema } from '../../spec/schema.js';
import { deepEqual, own } from '../../support/values.js';
import { isOwn } from '../records/store.js';
import { renewPathKey } from '../records/supply.js';
import { keyInputOf, ownTextsOf, plainValue, renewInputs, renewKey } from '../request/fresh.js';
import { type Input, isPresent, setInputs } from '../request/inputs.js';
import type { Step } from '../transaction.js';
import { combined, type Fix, MAX_FOR_AN_INPUT, placesOf, type Refusal, setting } from './fix.js';
import { inOtherForms, PLAIN, referencesFor, sampleFor, shownValuesFor, unrepeatable } from './values.js';

export function plainNames({ session, sent: { step } }: Refusal): Fix[] {
  const isSpaced = ({ value }: Input): boolean => typeof value === 'string' && !/^[a-z]+(@.*)?$/.test(value);
  const keyPlace = keyInputOf(step)?.path.join();
  const names = ownTextsOf(step).filter(
    (input) => !input.isExample && isSpaced(input) && (isNameField(input.name) || input.path.join() === keyPlace),
  );
  if (names.length === 0) return [];

  const place = placesOf(names);
  const apply = (next: Step): void =>
    setInputs(
      next,
      names.map((input) => [input, plainValue(session, input.schema as Schema, input.value) ?? input.value]),
    );
  return [{ id: 'plain', place, says: `with ${place} ${PLAIN}`, apply }];
}

/** For a second run against the same data, whose names the first one took. */
export function unusedNames({ session }: Refusal, changesExamples: boolean): Fix {
  return {
    id: 'unused',
    place: 'names',
    says: 'with new names, because the first ones were taken',
    apply(step) {
      const random = unrepeatable();
      const names = ownTextsOf(step).filter(
        ({ name, isExample }) => isOftenUnique(name) && (changesExamples || !isExample),
      );
      renewInputs(session, step, names, random);
      if (effectOf(step.plan.api, step.plan.operation) === 'adds' && changesExamples) renewKey(session, step, random);
      if (changesExamples) renewPathKey({ ...session, random }, step);
    },
  };
}

/** Adds optional fields: all at once, or one by one where there are few. A switch is never set by guess. */
export function fullerBodies({ session, sent: { step } }: Refusal, inputs: Input[]): Fix[] {
  const isRead = effectOf(step.plan.api, step.plan.operation) === 'reads';
  const absent = inputs.filter(
    ({ value, schema, parameter }) =>
      value === undefined && !!schema && !typesOf(schema).includes('boolean') && (!parameter || isRead),
  );
  const fixes = absent.flatMap((input) => {
    const [reference] = isNameField(input.name) ? [] : referencesFor(session, step, input);
    if (!reference && isIdOrIds(input.name)) return [];
    const [value = sampleFor(session, step, input)] = isNameField(input.name)
      ? []
      : shownValuesFor(session, step, input);
    return [{ input, fix: setting(input, reference ?? { value, how: '' }, 'added') }];
  });

  const all = (some: typeof fixes): Fix => ({
    ...combined(some.map(({ fix }) => fix)),
    says: `with ${placesOf(some.map(({ input }) => input))}, which the spec does not require`,
  });
  const names = fixes.filter(({ input }) => isNameField(input.name) || /password/i.test(input.name));
  const groups = [
    ...(names.length > 0 && names.length < fixes.length ? [names] : []),
    ...(fixes.length > 0 ? [fixes] : []),
  ];
  return [...groups.map(all), ...(fixes.length > 1 && fixes.length <= 4 ? fixes.map(({ fix }) => fix) : [])];
}

/** An answer may name the form that it wants and not the field, and a description may name it too. */
export function otherForms({ session, sent: { step }, remarks }: Refusal, inputs: Input[]): Fix[] {
  const isFree = ({ value, schema, isExample }: Input): boolean =>
    typeof value === 'string' && !isExample && !!schema && isFreeText(shapeOf(schema));
  const texts = inputs.filter((input) => isFree(input) && !isNameField(input.name) && !isIdOrIds(input.name));
  return texts
    .flatMap((input) =>
      inOtherForms(session, step, input, remarks.join(' ')).map((next) => setting(input, next, next.how)),
    )
    .slice(0, 2);
}

/** An update is hardly refused if it says what the record is already. */
export function asItIsShown({ sent: { step } }: Refusal, inputs: Input[]): Fix[] {
  const target = step.aims.at(-1);
  const fields = target?.key.isLast && isOwn(target.record) ? target.record.fields : {};
  const values = inputs
    .filter(({ isTop, isExample, parameter }) => isTop && !isExample && !parameter)
    .map((input): [Input, unknown] => [input, own(fields, input.name)])
    .filter(([{ schema }, value]) => value !== undefined && (!schema || accepts(schema, value, 'request')));
  const says = 'with the values that the record has already';
  return values.length > 0 ? [{ id: 'as shown', place: 'body', says, apply: (next) => setInputs(next, values) }] : [];
}

export function otherEnumValues(inputs: Input[]): Fix[] {
  return inputs
    .filter((input) => isPresent(input) && !input.isExample && input.schema)
    .flatMap((input) => {
      const others = (shapeOf(input.schema as Schema).enum ?? []).filter((value) => !deepEqual(value, input.value));
      const how = 'set to another of its values';
      return others.slice(0, MAX_FOR_AN_INPUT).map((value) => setting(input, { value, how }, String(value)));
    });
}
