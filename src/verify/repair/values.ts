// Other values for one input of a refused request.
import { subjectOf } from '../../resources/graph.js';
import { kindOf, kindsOf } from '../../resources/kinds.js';
import { referenceOf } from '../../resources/references.js';
import {
  isAddressField,
  isIdOrIds,
  isNameField,
  isOftenUnique,
  isSecretField,
  saysTaken,
  saysUnknownRecord,
} from '../../resources/words.js';
import { generate } from '../../schema/generate/generate.js';
import { wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf } from '../../schema/layout.js';
import { annotation, shapeOf, typesOf } from '../../schema/shape.js';
import { textAt } from '../../spec/place.js';
import type { Schema } from '../../spec/schema.js';
import { createRandom, freshSeed } from '../../support/random.js';
import { deepEqual, isNumeric, isRecord, own, unique } from '../../support/values.js';
import { fitted } from '../records/spellings.js';
import { recordsOf } from '../records/store.js';
import { optionsFor, type UsedReference, valuesNaming } from '../request/fill.js';
import { freshValue, plainValue } from '../request/fresh.js';
import type { Input } from '../request/inputs.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { numbersIn, offeredIn } from './complaints.js';

/** A value to try, and how a warning says it. */
export interface Alternative {
  value: unknown;
  how: string;
  reference?: UsedReference;
}

/** What a remark or a description may say that a text must be, and the format that gives one. */
const FORMS: [RegExp, format: string][] = [
  [/base ?64/i, 'byte'],
  [/e-?mail/i, 'email'],
  [/\b(url|uri)\b/i, 'uri'],
  [/\b(uuid|guid)\b/i, 'uuid'],
  [/date-?time|timestamp|rfc ?3339|iso ?8601|parsing time/i, 'date-time'],
  [/\bdate\b/i, 'date'],
  [/\b(an? |valid )(integer|number)\b|numeric value/i, 'int32'],
];
export const PLAIN = 'in small letters alone';
const YEAR_MS = 365 * 86_400_000;

const textSchema = (like: Step, format?: string): Schema => ({ at: like.plan.operation.at, type: ['string'], format });

/** What a run that left something behind used is taken, so this must differ from run to run, whatever the seed. */
export const unrepeatable = (): Session['random'] => createRandom(freshSeed());

/** A generated value for an input that the request leaves out. A list gets an item. */
export function sampleFor(
  session: Session,
  step: Step,
  { name, schema = textSchema(step) }: Pick<Input, 'name' | 'schema'>,
): unknown {
  const item = typesOf(schema).includes('array') ? itemSchemaOf(schema) : undefined;
  const stated = annotation(shapeOf(schema), 'default');
  const { value } = generate(item ?? schema, { direction: 'request', random: session.random, name, lean: true });
  const isName = isNameField(name) && typeof value === 'string';
  const one = (isName && plainValue(session, item ?? schema, value)) || value;
  if (item) return [one];
  return stated === undefined || stated === null || stated === '' ? one : stated;
}

export function referencesFor(session: Session, step: Step, input: Input): Alternative[] {
  const reference = referenceOf(step.plan.api, step.plan.operation, input);
  const options = reference ? optionsFor(session, step, input, reference) : [];
  // One value for each record comes before a second value for any.
  const firsts = options.filter(
    (option, index) => options.findIndex(({ record }) => record === option.record) === index,
  );
  return unique([...firsts.slice(0, 1), ...options.slice(1, 2), ...firsts, ...options]).map((option) => ({
    value: option.value,
    how: 'naming a record that exists',
    reference: option,
  }));
}

/** For a reference whose name gives no hint, such as a `writer` who is an author: one of the run's records of each kind. */
function anyOwnRecordFor({ records }: Session, step: Step, input: Input): Alternative[] {
  const subject = subjectOf(step.plan.api, step.plan.operation);
  const own = [...records.created].filter(
    ({ state, resource, isLink }) => state === 'live' && resource !== subject && !isLink,
  );
  const oneOfEach = [...new Map(own.map((record) => [record.resource, record])).values()].reverse();
  return oneOfEach.flatMap((record) =>
    valuesNaming(input, record)
      .slice(0, 1)
      .map((value) => ({
        value,
        how: `naming a ${record.resource.noun || 'record'}`,
        reference: { input, record, value },
      })),
  );
}

/** What the provider shows in this field of records like it, which it must once have accepted. */
export function shownValuesFor({ records }: Session, step: Step, { name, path }: Input): unknown[] {
  const { api, operation } = step.plan;
  // A URL may be called, and a secret or a name is somebody's own.
  if (isSecretField(name) || isAddressField(name)) return [];

  const subject = subjectOf(api, operation);
  const schemas = subject ? kindOf(api, subject).schemas : [];
  const alike = schemas.flatMap((schema) => kindsOf(api).bySchema.get(schema) ?? []).map(({ resource }) => resource);
  const others = isNameField(name) || isIdOrIds(name) ? [] : unique([subject ?? [], alike].flat());
  const known = [
    ...step.aims.map(({ record }) => record).reverse(),
    ...others.flatMap((next) => recordsOf(records, next)),
  ];
  const values = known.map(({ fields }) => path.reduce(own, fields));
  return values
    .filter((value) => value !== undefined && value !== null && value !== '' && !isRecord(value))
    .slice(0, 2);
}

export function inOtherForms(session: Session, step: Step, { name, schema }: Input, remark: string): Alternative[] {
  const description = schema ? shapeOf(schema).sources.map(({ at }) => textAt(at, 'description') ?? '') : [];
  const said = [remark, ...description, wordsOf(name).replaceAll('_', ' ')].join(' ');
  return FORMS.filter(([pattern]) => pattern.test(said)).map(([, format]) => {
    const form = textSchema(step, format);
    const value = sampleFor(session, step, { name: '', schema: form });
    return { value: format === 'email' ? freshValue(session, form, value) : value, how: `in the format ${format}` };
  });
}

function withinBounds(current: unknown, remark: string): unknown[] {
  const bounds = numbersIn(remark);
  if (isNumeric(current)) return [...bounds.flatMap((bound) => [bound, bound + 1, bound - 1]), 1, 0];
  if (typeof current !== 'string') return [];

  if (/^\d{4}-\d\d-\d\d/.test(current)) {
    const inYears = (years: number): string => new Date(Date.now() + years * YEAR_MS).toISOString().slice(0, 10);
    return [10, 1, -10].map((years) => inYears(years) + current.slice(10));
  }
  const isAboutLength = /char|length|long|short|size/i.test(remark);
  return isAboutLength ? bounds.map((length) => current.padEnd(Math.min(length, 1000), 'x').slice(-length)) : [];
}

/** The values to try for an input of which a remark complains, the likeliest first. */
export function alternativesFor(session: Session, step: Step, input: Input, remark: string): Alternative[] {
  const { schema = textSchema(step), name } = input;
  const isList = Array.isArray(input.value) || typesOf(schema).includes('array');
  const item = (isList && itemSchemaOf(schema)) || schema;
  const present = isList ? own(input.value, 0) : input.value;
  const current = present ?? [sampleFor(session, step, input)].flat()[0];
  const all = (how: string, values: unknown[]): Alternative[] => values.map((value) => ({ value, how }));

  const isText = typeof current === 'string';
  const isTaken = saysTaken(remark) || /(?<!not |n't )exists\b/i.test(remark);
  const unused = isTaken && present !== undefined ? [freshValue(session, item, current, unrepeatable())] : [];
  const plain = isText && present !== undefined ? [plainValue(session, item, current)] : [];
  const offered = offeredIn(remark).filter((word) => wordsOf(word) !== wordsOf(name));
  const single = [
    ...all('new, because the first was taken', unused),
    ...all('as the answer suggests', /one of|should be '|allowed|valid (values|options)/i.test(remark) ? offered : []),
    ...(isText ? inOtherForms(session, step, input, remark) : []),
    ...all('as well', present === undefined ? [current] : []),
    ...all('within the bounds that the answer names', present === undefined ? [] : withinBounds(current, remark)),
    ...all(PLAIN, isOftenUnique(name) ? plain : []),
    ...all('with another of its values', [
      ...(shapeOf(item).enum ?? []),
      ...(typeof current === 'boolean' ? [!current] : []),
    ]),
    ...all('as the answer suggests', offered),
    ...all(PLAIN, plain),
  ].map(({ value, how }) => ({ value: isList && value !== undefined ? [fitted(item, value)] : value, how }));

  const named = referencesFor(session, step, input);
  const references = named.length === 0 && saysUnknownRecord(remark) ? anyOwnRecordFor(session, step, input) : named;
  const shown = all('as other records have it', shownValuesFor(session, step, input));
  const isOwnName = isNameField(name) && !/not (be )?found|not exist|unknown/i.test(remark);
  const ranked: Alternative[] =
    isOwnName || isTaken ? [...single, ...references, ...shown] : [...references.slice(0, 3), ...shown, ...single];

  return ranked
    .map((next) => (next.reference || isRecord(next.value) ? next : { ...next, value: fitted(schema, next.value) }))
    .filter(({ value }) => value !== undefined && !deepEqual(value, input.value));
}
