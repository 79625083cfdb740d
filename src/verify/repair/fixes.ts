// The changes that may get a refused request accepted, the likeliest first. None of them alters an example, except an
// id in it that names nothing and a name that is taken.
import { creates, effectOf } from '../../resources/effects.js';
import { referenceOf } from '../../resources/references.js';
import { isIdOrIds, isNameField, isOftenUnique, saysTaken } from '../../resources/words.js';
import { propertiesOf } from '../../schema/layout.js';
import { shapeOf, typesOf } from '../../schema/shape.js';
import { isFreeText } from '../../schema/vary/edge.js';
import type { Schema } from '../../spec/schema.js';
import { listOf } from '../../support/text.js';
import { deepEqual, isRecord } from '../../support/values.js';
import { currentBody } from '../edit.js';
import { applyAims } from '../records/aims.js';
import type { Aim } from '../records/spellings.js';
import { isOwn } from '../records/store.js';
import { aimAt, createAnother, renewPathKey } from '../records/supply.js';
import { agreeWithTarget, fillReferences, useReferences } from '../request/fill.js';
import { keyInputOf, ownTextsOf, plainValue, renewInputs, renewKey } from '../request/fresh.js';
import { type Input, inputsOf, isPresent, placeOfInput, setInputs } from '../request/inputs.js';
import { isMissing, type Sent, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { complaintsIn, missingIn } from './complaints.js';
import {
  type Alternative,
  alternativesFor,
  inOtherForms,
  PLAIN,
  referencesFor,
  sampleFor,
  shownValuesFor,
  unrepeatable,
} from './values.js';

export interface Fix {
  /** Tells it from the others, so that none is tried twice on one request. */
  id: string;
  /** Reads after "accepted only". */
  says: string;
  /** The inputs that it sets. A later fix of the same ones replaces it. */
  place: string;
  apply(step: Step): void | Promise<void>;
}

/** A refused request, and what is known of it. */
export interface Refusal {
  session: Session;
  sent: Sent;
  remarks: string[];
  /** The other ways to fill its path. */
  choices: Aim[][];
}

const MAX_FOR_AN_INPUT = 4;

const placesOf = (inputs: Input[]): string => listOf(inputs.map(placeOfInput), 'and', 4);

function setting(input: Input, { value, how, reference }: Alternative, id: string): Fix {
  const place = placeOfInput(input);
  return {
    id: `${place} ${id}`,
    place,
    says: `with ${place}${isPresent(input) ? ` ${how}` : ', which the spec does not require'}`,
    apply: (step) => (reference ? useReferences(step, [reference]) : setInputs(step, [[input, value]])),
  };
}

function without(inputs: Input[]): Fix {
  const values = inputs.map((input): [Input, unknown] => [input, undefined]);
  const place = placesOf(inputs);
  return { id: `without ${place}`, place, says: `without ${place}`, apply: (step) => setInputs(step, values) };
}

/** The members that the answer asks of an object whose schema lists none. */
function unlistedMembers({ session, sent: { step }, remarks }: Refusal, inputs: Input[]): Fix[] {
  const isOpen = (value: unknown, schema: Schema | undefined): boolean =>
    isRecord(value) && (!schema || propertiesOf(schema).size === 0);
  const body = step.plan.operation.body && currentBody(step);
  const holders = inputs.filter(({ value, schema }) => isOpen(value, schema)).map(({ path }) => path);
  if (body && isOpen(body.value, body.format.media.schema)) holders.push([]);

  return holders.flatMap((path) =>
    remarks.flatMap(missingIn).map((name) => {
      const input = {
        name,
        path: [...path, name],
        value: undefined,
        isRequired: false,
        isExample: false,
        isTop: false,
      };
      const [value = sampleFor(session, step, input)] = shownValuesFor(session, step, input);
      return setting(input, { value, how: '' }, 'added');
    }),
  );
}

function forComplaints(refusal: Refusal, inputs: Input[]): Fix[] {
  const { session, sent, remarks } = refusal;
  const inPath = sent.step.aims.flatMap(({ values }) => values as unknown[]);
  const named = complaintsIn(remarks, inputs).filter(({ input }) => !inPath.includes(input.value));

  const byInput = named.map(({ input, text }) => {
    const mayChange = !input.isExample && !isRecord(input.value);
    const values = mayChange ? alternativesFor(session, sent.step, input, text).slice(0, MAX_FOR_AN_INPUT) : [];
    const fixes = values.map((alternative, index) => setting(input, alternative, `${index}`));
    return isPresent(input) && !input.isRequired ? fixes.toSpliced(2, 0, without([input])) : fixes;
  });

  // An answer that names several fields is met in one go, and then each field gets its turn before any gets a second.
  const firsts = [...new Map(byInput.flatMap(([fix]) => (fix ? [[fix.place, fix] as const] : []))).values()];
  const together = remarks.length > 1 && firsts.length > 1 ? [combined(firsts)] : [];
  const inTurn = [0, 1, 2, 3, 4].flatMap((turn) => byInput.flatMap((fixes) => fixes[turn] ?? []));
  return [...unlistedMembers(refusal, inputs), ...together, ...inTurn];
}

function combined(fixes: Fix[]): Fix {
  return {
    id: fixes.map(({ id }) => id).join(' + '),
    place: fixes.map(({ place }) => place).join(' + '),
    says: fixes.map(({ says }) => says).join('; '),
    async apply(step) {
      for (const fix of fixes) await fix.apply(step);
    },
  };
}

function plainNames({ session, sent: { step } }: Refusal): Fix[] {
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
function unusedNames({ session }: Refusal, changesExamples: boolean): Fix {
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
function fullerBodies({ session, sent: { step } }: Refusal, inputs: Input[]): Fix[] {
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
function otherForms({ session, sent: { step }, remarks }: Refusal, inputs: Input[]): Fix[] {
  const isFree = ({ value, schema, isExample }: Input): boolean =>
    typeof value === 'string' && !isExample && !!schema && isFreeText(shapeOf(schema));
  const texts = inputs.filter((input) => isFree(input) && !isNameField(input.name) && !isIdOrIds(input.name));
  return texts
    .flatMap((input) =>
      inOtherForms(session, step, input, remarks.join(' ')).map((next) => setting(input, next, next.how)),
    )
    .slice(0, 2);
}

function otherEnumValues(inputs: Input[]): Fix[] {
  return inputs
    .filter((input) => isPresent(input) && !input.isExample && input.schema)
    .flatMap((input) => {
      const others = (shapeOf(input.schema as Schema).enum ?? []).filter((value) => !deepEqual(value, input.value));
      const how = 'set to another of its values';
      return others.slice(0, MAX_FOR_AN_INPUT).map((value) => setting(input, { value, how }, String(value)));
    });
}

function otherReferences({ session, sent: { step } }: Refusal, inputs: Input[]): Fix[] {
  const { api, operation } = step.plan;
  const ofExamples: Fix = {
    id: 'overrule',
    place: 'ids',
    says: "with ids that exist in place of the example's",
    apply: (next) => fillReferences(session, next, true),
  };
  const generated = inputs.filter(
    (input) => isPresent(input) && !input.isExample && referenceOf(api, operation, input),
  );
  const others = generated.flatMap((input) =>
    referencesFor(session, step, input)
      .filter(({ value }) => !deepEqual(value, input.value))
      .slice(0, 2)
      .map((alternative) => setting(input, alternative, String(alternative.value))),
  );
  return [ofExamples, ...others];
}

export function otherKeys({ session, sent: { step }, choices }: Refusal): Fix[] {
  const { api, operation } = step.plan;
  const target = step.aims.at(-1);
  // If the provider cannot find what it has just created, somebody else's record must not hide that.
  const mustBeOwn = !!target?.key.isLast && isOwn(target.record) && target.record.resource === target.key.resource;
  const usable = choices.filter((aims) => !mustBeOwn || creates(api, operation) || isOwn(aims.at(-1)?.record));

  return usable.map((aims) => {
    const changed = aims.findLast((aim, index) => String(aim.values) !== String(step.aims[index]?.values));
    const name = changed?.key.parameters.map((parameter) => `{${parameter.name}}`).join('/');
    const isSameRecord = step.aims.some(({ record }) => record === changed?.record);
    return {
      id: `path ${aims.map(({ values }) => values).join('/')}`,
      place: 'path',
      says: isSameRecord ? `with the record's ${changed?.field} as ${name}` : `with another record as ${name}`,
      apply(next) {
        applyAims(next, aims);
        agreeWithTarget(next);
        if (next.references.length > 0) fillReferences(session, next);
      },
    };
  });
}

/** An earlier request may have left the record in a state that rules this one out. */
function untouchedRecord({ session, sent: { step } }: Refusal): Fix[] {
  const { api, operation } = step.plan;
  const record = step.aims.at(-1)?.record;
  const isWrite = /^(changes|deletes)$/.test(effectOf(api, operation));
  if (!record || !isOwn(record) || record.writes === 0 || !isWrite) return [];

  const apply = async (next: Step): Promise<void> => {
    const another = await createAnother(session, record);
    if (another) aimAt(session, next, another);
  };
  return [{ id: 'untouched', place: 'path', says: 'on a record that no request had changed', apply }];
}

export function fixesFor(refusal: Refusal): Fix[] {
  const { sent, remarks } = refusal;
  const { step } = sent;
  const status = statusOf(sent);
  // A body that is an example stands as a whole, so nothing is added to it or taken from it.
  const inputs = inputsOf(step).filter(({ parameter }) => parameter || !step.built.hasBodyExample);

  const optional = inputs.filter((input) => isPresent(input) && !input.isRequired && input.isTop && !input.parameter);
  // The transaction has failed already. This is only to give its dependants a record.
  if (status >= 500) return optional.length > 0 ? [without(optional)] : [];

  const keys = otherKeys(refusal);
  if (status === 403 || status === 405) return keys;
  const references = otherReferences(refusal, inputs);
  const named = forComplaints(refusal, inputs);
  const fuller = fullerBodies(refusal, inputs);
  const isRead = effectOf(step.plan.api, step.plan.operation) === 'reads';
  if (isMissing(sent)) return isRead ? [...keys, ...references] : [...keys, ...references, ...named, ...fuller];

  const isTaken = status === 409 || remarks.some((text) => saysTaken(text) || /(?<!not |n't )exists\b/i.test(text));
  const unused = isRead ? [] : [unusedNames(refusal, isTaken)];
  const plain = plainNames(refusal);
  const barer =
    optional.length === 0 ? [] : [without(optional), ...optional.slice(0, 3).map((input) => without([input]))];
  const enums = otherEnumValues(inputs);
  const untouched = untouchedRecord(refusal);

  if (status === 409) return [...unused, ...enums, ...named, ...untouched, ...keys, ...references];
  return [
    ...(isTaken ? unused : []),
    ...named,
    ...otherForms(refusal, inputs),
    ...plain,
    ...references.slice(0, 1),
    ...fuller.slice(0, 2),
    ...enums.slice(0, 2),
    ...barer.slice(0, 1),
    ...plain.flatMap((first) => fuller.slice(0, 2).map((second) => combined([first, second]))),
    ...keys.slice(0, 2),
    ...references.slice(1),
    ...fuller.slice(2),
    ...enums.slice(2),
    ...barer.slice(1),
    ...untouched,
    ...unused,
  ];
}
