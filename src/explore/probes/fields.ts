// The fields of a record that a write can set, with values that can be told apart and put in order.
import { recordIn } from '../../resources/bodies.js';
import { graphOf } from '../../resources/graph.js';
import { referenceOf } from '../../resources/references.js';
import { requestView } from '../../resources/views.js';
import {
  isAddressField,
  isDeletionMark,
  isIdOrIds,
  isSecretField,
  isVersionField,
  squeezed,
} from '../../resources/words.js';
import { itemSchemaOf } from '../../schema/layout.js';
import { type Shape, variantsOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import { isFreeText } from '../../schema/vary/edge.js';
import type { Path } from '../../schema/vary/vary.js';
import type { Schema } from '../../spec/schema.js';
import { deepEqual, type Fields, own, unique } from '../../support/values.js';
import { payloadOf } from '../../verify/records/changed.js';
import { complaintsIn, remarksOf } from '../../verify/repair/complaints.js';
import { remember } from '../../verify/request/fresh.js';
import { type Input, inputsOf, setInputs } from '../../verify/request/inputs.js';
import { isAccepted } from '../../verify/send.js';
import type { Session } from '../../verify/session.js';
import type { Step } from '../../verify/transaction.js';
import {
  createAfter,
  draftCreate,
  draftOn,
  type Fixture,
  type Prepared,
  read,
  readerOf,
  send,
  withFixture,
} from '../fixture.js';
import type { Move, Template } from '../run.js';
import type { Sent } from '../send.js';
import { differences } from '../sequences/differences.js';
import type { Subject } from './probe.js';

export interface Field {
  input: Input;
  name: string;
  /** A `word` is new each time. The values of a `choice` have no order. */
  kind: 'word' | 'words' | 'number' | 'time' | 'choice';
  /** A higher rank gives a greater value, as far as there are values. */
  valueAt(rank: number): unknown;
}

const LETTERS = [...'bcdfghjklmnprstvw'];
/** Sorted as texts, these would be in another order. */
const NUMBERS = [2, 9, 10, 30, 100];
const MAX_TRIES = 4;
const DAY_MS = 86_400_000;

/** Two of these share no stem that a search could take for the same word. */
export function newWord(session: Session, rank: number, length = 10): string {
  const rest = Array.from({ length: length - 1 }, () => session.random.pick(LETTERS));
  return remember(session, `${LETTERS[rank % LETTERS.length]}${rest.join('')}`);
}

function wordMaker(session: Session, schema: Schema, shape: Shape): Field['valueAt'] | undefined {
  const length = Math.min(Math.max(shape.minLength, 10), shape.maxLength);
  const suffix = shape.format === 'email' ? '@example.com' : '';
  const valueAt = (rank: number): string => remember(session, newWord(session, rank, suffix ? 10 : length) + suffix);
  const takesWords = isFreeText({ ...shape, patterns: [] }) || suffix;
  return takesWords && length >= 6 && accepts(schema, valueAt(0), 'request') ? valueAt : undefined;
}

function numbersFor(schema: Schema, { low }: Shape): number[] {
  const fits = (value: number): boolean => accepts(schema, value, 'request');
  const near = [0, 1, 2, 3, 4].map((step) => Math.ceil(Number(low?.value ?? 1)) + step);
  return unique([...NUMBERS, ...near].filter(fits))
    .slice(0, NUMBERS.length)
    .sort((a, b) => a - b);
}

function valuesOf(session: Session, { value }: Input, schema: Schema): Pick<Field, 'kind' | 'valueAt'> | undefined {
  const shapes = variantsOf(schema);
  const among = (kind: Field['kind'], values: unknown[]): Pick<Field, 'kind' | 'valueAt'> | undefined =>
    values.length > 1 ? { kind, valueAt: (rank) => values[rank % values.length] } : undefined;
  const shape = shapes.find(({ types, enum: listed }) => listed ?? types.some((type) => type !== 'null'));
  if (!shape) return undefined;

  const { types, format = '' } = shape;
  if (shape.enum)
    return among(
      'choice',
      shape.enum.filter((listed) => listed !== null),
    );
  if (types.includes('boolean')) return among('choice', [true, false]);
  if (types.includes('integer') || types.includes('number')) return among('number', numbersFor(schema, shape));
  if (/^date(-time)?$/.test(format)) {
    // Close to the accepted one, so that it stays in order with other times.
    const start = Date.parse(String(value ?? '2030-01-01'));
    const timeAt = (rank: number): string =>
      new Date(start + rank * (format === 'date' ? DAY_MS : 60_000)).toISOString();
    const valueAt = (rank: number): string =>
      format === 'date' ? timeAt(rank).slice(0, 10) : timeAt(rank).replace('.000', '');
    return Number.isNaN(start) ? undefined : { kind: 'time', valueAt };
  }

  const item = types.includes('array') ? itemSchemaOf(schema) : undefined;
  const [itemShape] = item ? variantsOf(item) : [];
  const ofItem = item && itemShape?.types.includes('string') ? wordMaker(session, item, itemShape) : undefined;
  if (ofItem) return { kind: 'words', valueAt: (rank) => [ofItem(rank)] };
  const valueAt = types.includes('string') ? wordMaker(session, schema, shape) : undefined;
  return valueAt && { kind: 'word', valueAt };
}

/** Where the body of a write has the record's own fields. */
export function recordPathOf({ plan: { api, operation } }: Step): Path {
  const role = graphOf(api).roles.get(operation);
  const view = role && requestView(role);
  return view ? [...view.path, ...(view.wrapper ? [view.wrapper] : [])] : [];
}

/** The inputs for the record's own fields, whether the request has them or not. */
export function recordInputsOf(step: Step): Input[] {
  const holder = recordPathOf(step);
  return inputsOf(step).filter(
    ({ parameter, path, isGiven }) => !parameter && !isGiven && deepEqual(path.slice(0, -1), holder),
  );
}

export function isReference(step: Step, input: Input): boolean {
  const isFilled = step.references.some((used) => used.input.name === input.name);
  return isFilled || isIdOrIds(input.name) || !!referenceOf(step.plan.api, step.plan.operation, input)?.isCertain;
}

function candidatesIn(session: Session, step: Step): Field[] {
  const aim = step.aims.at(-1);
  const isKey = ({ name, value }: Input): boolean =>
    !!aim?.key.isLast && (aim.values.includes(value as string) || aim.field.split(' ').includes(squeezed(name)));
  const isSpecial = ({ name }: Input): boolean =>
    isSecretField(name) ||
    isVersionField(name) ||
    isAddressField(name) ||
    isDeletionMark(name) ||
    /^new[_A-Z]/.test(name);

  return recordInputsOf(step).flatMap((input) => {
    const isPlain = !isKey(input) && !isSpecial(input) && !isReference(step, input);
    const values = isPlain && input.schema ? valuesOf(session, input, input.schema) : undefined;
    return values ? [{ input, name: input.name, ...values }] : [];
  });
}

/** Gives each field its value of that rank, and says which those are. */
export function setFields(step: Step, fields: Field[], rankOf: (field: Field, index: number) => number): Fields {
  const values = fields.map((field, index): [Input, unknown] => [field.input, field.valueAt(rankOf(field, index))]);
  setInputs(step, values);
  return Object.fromEntries(values.map(([{ name }, value]) => [name, value]));
}

/** Sets each number to 1, as for the last seat and a booking of it. */
export function setToOne(step: Step, fields: Field[]): void {
  const numbers = fields.filter(
    ({ kind, input }) => kind === 'number' && input.schema && accepts(input.schema, 1, 'request'),
  );
  setInputs(
    step,
    numbers.map(({ input }) => [input, 1]),
  );
}

/** Equal, but for what providers normalise. */
export const isShownAs = (written: unknown, shown: unknown): boolean =>
  shown !== undefined && differences(written, shown, { pointer: '', name: '' }).length === 0;

/** What the record of an accepted write is now: by a read, or else by the write's own answer. */
export async function shownAfter(fixture: Fixture, sent: Sent, record = sent.created): Promise<Fields | undefined> {
  if (!record) return undefined;
  return readerOf(fixture, record) ? (await read(fixture, record)).fields : recordIn(payloadOf(sent), record.resource);
}

async function learnFields(fixture: Fixture, { creator }: Subject, template: Template): Promise<Field[]> {
  const record = template === creator ? undefined : (await createAfter(fixture, creator, template.prelude)).record;
  const drafted = (): Promise<Step> => (record ? draftOn(fixture, template, record) : draftCreate(fixture, creator));
  let fields = candidatesIn(fixture.run.session, await drafted());

  for (let tries = 0; fields.length > 0 && tries < MAX_TRIES; tries++) {
    const step = await drafted();
    const written = setFields(step, fields, () => 1);
    const sent = await send(fixture, step);
    const shown = isAccepted(sent) ? await shownAfter(fixture, sent, record) : undefined;
    if (shown) return fields.filter(({ name }) => isShownAs(written[name], own(shown, name)));

    // First go the fields that the refusal names, then all but words, and then the optional words.
    const named = complaintsIn(
      sent.response ? remarksOf(sent.response) : [],
      fields.map(({ input }) => input),
    );
    const unnamed = fields.filter(({ input }) => !named.some((complaint) => complaint.input === input));
    const words = fields.filter(({ kind }) => kind === 'word');
    const present = words.filter(({ input }) => input.value !== undefined);
    const count = fields.length;
    fields = [unnamed, words, present].find(({ length }) => length < count && length > 0) ?? [];
  }
  return [];
}

const learnt = new WeakMap<Template, Field[]>();

/** The fields that the provider takes from this write, and shows as they were sent. */
export async function settableBy({ run }: Fixture, subject: Subject, template: Template): Promise<Field[]> {
  const hasBody = !!template.step.plan.operation.body;
  const fields =
    learnt.get(template) ?? (hasBody ? await withFixture(run, (own) => learnFields(own, subject, template)) : []) ?? [];
  learnt.set(template, fields);
  return fields;
}

/** A record with words of its own, by which it is told from any other that has the same number. */
export async function createMarked(fixture: Fixture, subject: Subject, moves?: Move[]): Promise<Prepared> {
  const words = (await settableBy(fixture, subject, subject.creator)).filter(({ kind }) => kind === 'word');
  return createAfter(fixture, subject.creator, moves, (step) => setFields(step, words, () => 0));
}
