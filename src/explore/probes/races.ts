// The pairs of writes that are raced, and what each pair does to its record.
import { textOf } from '../../http/pairs.js';
import { idIn } from '../../resources/bodies.js';
import { isStatusField } from '../../resources/words.js';
import { labelOf } from '../../spec/model.js';
import { type Fields, isNumeric, own } from '../../support/values.js';
import { payloadOf } from '../../verify/records/changed.js';
import { copyStep } from '../../verify/request/copy.js';
import { renewHeaders } from '../../verify/request/fresh.js';
import { setInputs } from '../../verify/request/inputs.js';
import { isAccepted } from '../../verify/send.js';
import type { Step } from '../../verify/transaction.js';
import {
  createAfter,
  discard,
  draftCreate,
  draftOn,
  type Fixture,
  goOn,
  ifConclusive,
  keep,
  letSettle,
  needs,
  type Prepared,
  readBy,
  readerOf,
  rememberAsIs,
  send,
} from '../fixture.js';
import type { Template } from '../run.js';
import { type Sent, sendAtOnce } from '../send.js';
import { type Field, isShownAs, recordInputsOf, setFields, setToOne, settableBy } from './fields.js';
import type { Holder } from './holders.js';
import { type Round, race, type State } from './linearizable.js';
import {
  type Breach,
  effectOfTemplate,
  isAction,
  isDelete,
  isUpdate,
  operationOf,
  type Probe,
  type Subject,
} from './probe.js';
import { changedFields } from './snapshots.js';

/** One of the writes, and the fields to which it gives values of its own. */
interface Racer {
  template: Template;
  fields: Field[];
}

const MAX_ACTIONS = 12;

const ORDINALS = ['first', 'second'];

async function sendAll(fixture: Fixture, steps: Step[], order: number[] | undefined): Promise<Sent[]> {
  goOn(fixture);
  if (!order) return needs(await sendAtOnce(fixture.run, steps)).map((sent) => keep(fixture, sent));
  const answers: Sent[] = [];
  for (const index of order) answers[index] = await send(fixture, steps[index] as Step);
  return answers;
}

/** Says of each changed field whose value it has, or by how much it has grown. */
function stateOf(before: Fields, after: Fields | undefined, steps: Step[]): State {
  if (!after) return { 'the record': 'is gone' };
  const written = steps.map((step) => new Map(recordInputsOf(step).map(({ name, value }) => [name, value])));
  const phraseFor = (name: string): string | undefined => {
    const [old, now] = [own(before, name), own(after, name)];
    const writers = ORDINALS.filter(
      (_, index) => written[index]?.get(name) !== undefined && isShownAs(written[index]?.get(name), now),
    );
    if (writers.length > 0) return writers.length > 1 ? 'is as both set it' : `is as the ${writers[0]} set it`;
    if (Array.isArray(now)) return `has grown by ${now.length - (Array.isArray(old) ? old.length : 0)}`;
    if (isNumeric(now) && isNumeric(old) && name !== 'size') return `has grown by ${Number(now) - Number(old)}`;
    return typeof now === 'boolean' || isStatusField(name) ? `is ${textOf(now)}` : undefined;
  };
  return Object.fromEntries(changedFields(before, after).map((name) => [name, phraseFor(name)]));
}

/** A PATCH that names only its own fields must leave the others alone. */
function keepToFields(step: Step, fields: Field[]): void {
  const others = recordInputsOf(step).filter(
    (input) => !input.isRequired && input.value !== undefined && !fields.some(({ name }) => name === input.name),
  );
  if (step.plan.operation.method !== 'PUT' && fields.length > 0)
    setInputs(
      step,
      others.map((input) => [input, undefined]),
    );
}

/** Sets up a new record, and the writes that race for it. */
type Arena = () => Promise<Prepared & { steps: Step[] }>;

function roundOnRecord(fixture: Fixture, { creator }: Subject, racers: Racer[]): Round {
  const areAlike = racers.every(({ template, fields }) => template === racers[0]?.template && fields.length === 0);
  return roundIn(fixture, areAlike, async () => {
    const made = await createAfter(fixture, creator, racers.find(({ template }) => template.prelude)?.template.prelude);
    const steps: Step[] = [];
    for (const [index, { template, fields }] of racers.entries()) {
      const step = await draftOn(fixture, template, made.record);
      keepToFields(step, fields);
      setFields(step, fields, () => index + 2);
      steps.push(step);
    }
    return { ...made, steps };
  });
}

function roundIn(fixture: Fixture, areAlike: boolean, arena: Arena): Round {
  let races = 0;
  return async (order, isPatient) => {
    const older = new Set(fixture.made);
    const { record, setUp, steps } = await arena();
    const reader = readerOf(fixture, record);
    await letSettle({ ...fixture, isPatient });
    const before = reader && (await readBy(fixture, reader, record));
    const undo = rememberAsIs(fixture, record);

    // The write that leaves first has a head start, so they take turns.
    const isSwapped = !order && races++ % 2 === 1;
    const answers = isSwapped
      ? (await sendAll(fixture, steps.toReversed(), order)).reverse()
      : await sendAll(fixture, steps, order);
    await letSettle({ ...fixture, isPatient });
    const after = reader && (await readBy(fixture, copyStep(reader), record));
    if (after?.fields && record.state !== 'live') undo();
    const isNamed = !answers.some(({ created }) => created);
    const state = before?.fields ? stateOf(before.fields, after?.fields, isNamed ? steps : []) : {};
    await discard(
      fixture,
      [...fixture.made].filter((next) => !older.has(next)),
    );
    return {
      answers,
      areAlike,
      state,
      evidence: [...setUp, ...answers.flat(), ...(after ? [after.sent] : [])],
    };
  };
}

function roundOfDuplicates(fixture: Fixture, { creator, resource }: Subject, words: Field[]): Round {
  return async (order) => {
    const step = await draftCreate(fixture, creator);
    setFields(step, words, () => 0);
    const twin = copyStep(step);
    renewHeaders(fixture.run.session, twin);
    const answers = await sendAll(fixture, [step, twin], order);
    const created = answers.flatMap((sent) => sent.created ?? []);
    await discard(fixture, created);
    const keys = answers.filter(isAccepted).flatMap((sent) => idIn(payloadOf(sent), resource) ?? []);
    const state = { 'the two keys': keys.length === 2 ? (keys[0] === keys[1] ? 'are the same' : 'differ') : undefined };
    return { answers, areAlike: true, state, evidence: answers };
  };
}

const BOTH_WAYS = [
  [0, 1],
  [1, 0],
];

/** The pairs of writes that are raced for an update, by what each pair would show. */
async function racesOfUpdate(fixture: Fixture, subject: Subject, template: Template): Promise<Racer[][]> {
  const all = await settableBy(fixture, subject, template);
  const fields = all
    .filter(({ kind }) => kind !== 'choice')
    .sort((a, b) => Number(a.input.isRequired) - Number(b.input.isRequired));
  const isWhole = operationOf(template).method === 'PUT';
  const [one, other] = isWhole
    ? [fields, fields]
    : [
        fields.slice(0, 1),
        fields.length > 1 ? fields.slice(1, 2) : all.filter(({ kind }) => kind === 'choice').slice(0, 1),
      ];
  const others = [
    ...subject.onRecord
      .filter(isAction)
      .filter(({ prelude }) => !prelude)
      .slice(0, 2),
    ...subject.onRecord.filter(isDelete).slice(0, 1),
  ];
  return [
    ...(all.length > 1 && one.length > 0
      ? [
          [
            { template, fields: one },
            { template, fields: other },
          ],
        ]
      : []),
    ...others.map((next) => [
      { template: next, fields: [] },
      { template, fields: one },
    ]),
  ];
}

async function probeUpdate(fixture: Fixture, subject: Subject, template: Template): Promise<Breach[]> {
  for (const racers of await racesOfUpdate(fixture, subject, template)) {
    const breaches = await ifConclusive(() => race(roundOnRecord(fixture, subject, racers), BOTH_WAYS));
    if (breaches?.length) return breaches;
  }
  return [];
}

async function probeDuplicates(fixture: Fixture, subject: Subject): Promise<Breach[]> {
  const words = (await settableBy(fixture, subject, subject.creator)).filter(({ kind }) => kind === 'word');
  return race(roundOfDuplicates(fixture, subject, words), [[0, 1]]);
}

/** Two creates draw on a holder that has just one of everything. */
async function probeScarcity(fixture: Fixture, subject: Subject, holder: Holder): Promise<Breach[]> {
  const [ofHolder, fields] = [
    await settableBy(fixture, holder.subject, holder.subject.creator),
    await settableBy(fixture, subject, subject.creator),
  ];
  // The parent's own probes race what is added to it.
  if (holder.isParent && !ofHolder.some(({ kind }) => kind === 'number')) return [];

  const round = roundIn(fixture, true, async () => {
    const made = await createAfter(
      fixture,
      holder.subject.creator,
      holder.isParent ? subject.creator.prelude : [],
      (step) => setToOne(step, ofHolder),
    );
    const steps = [await holder.draftFor(fixture, made.record), await holder.draftFor(fixture, made.record)];
    for (const step of steps) setToOne(step, fields);
    return { ...made, steps };
  });
  return race(round, [[0, 1]]);
}

export function raceProbes(subject: Subject, holders: Holder[]): Probe[] {
  const repeatable = subject.onRecord.filter((template) => isAction(template) || effectOfTemplate(template) === 'adds');
  const twice = (template: Template): Racer[] => [template, template].map((next) => ({ template: next, fields: [] }));
  return [
    {
      checks: ['race'],
      template: subject.creator,
      variant: 'duplicates',
      run: (fixture) => probeDuplicates(fixture, subject),
    },
    ...holders.map(
      (holder): Probe => ({
        checks: ['race'],
        template: subject.creator,
        variant: `holder ${labelOf(operationOf(holder.subject.creator))}`,
        run: (fixture) => probeScarcity(fixture, subject, holder),
      }),
    ),
    ...subject.onRecord.filter(isUpdate).map(
      (template): Probe => ({
        checks: ['race'],
        template,
        run: (fixture) => probeUpdate(fixture, subject, template),
      }),
    ),
    ...repeatable.slice(0, MAX_ACTIONS).map(
      (template): Probe => ({
        checks: ['race'],
        template,
        variant: 'twice',
        run: (fixture) => race(roundOnRecord(fixture, subject, twice(template)), [[0, 1]]),
      }),
    ),
  ];
}
