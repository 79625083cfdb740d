// Writes that are sent at once must have the outcome that they have in some order. The provider itself says what those
// outcomes are, when it gets the same writes one after the other.
import { setTimeout as sleep } from 'node:timers/promises';
import { textOf } from '../../http/pairs.js';
import { isStatusField } from '../../resources/words.js';
import { labelOf } from '../../spec/model.js';
import { listOf } from '../../support/text.js';
import { type Fields, isNumeric, own, unique } from '../../support/values.js';
import { copyStep } from '../../verify/request/copy.js';
import { renewHeaders } from '../../verify/request/fresh.js';
import { setInputs } from '../../verify/request/inputs.js';
import { isAccepted, statusOf } from '../../verify/send.js';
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
  needs,
  readBy,
  readerOf,
  rememberAsIs,
  send,
} from '../fixture.js';
import type { Template } from '../run.js';
import { type Sent, sendAtOnce } from '../send.js';
import { type Field, isShownAs, recordInputsOf, setFields, settableBy } from './fields.js';
import {
  type Breach,
  breach,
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

/** What came of the writes, in words that are the same for any record. */
interface Outcome {
  answers: Sent[];
  /** Whether each was accepted. */
  verdicts: string;
  state: string;
  evidence: Sent[];
}

/** With no order, the writes are sent at once. */
type Round = (order?: number[]) => Promise<Outcome>;

const ROUNDS = 3;
const ROUNDS_TO_CONFIRM = 8;
const SETTLING_MS = 150;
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
function stateOf(before: Fields, after: Fields | undefined, steps: Step[]): string {
  if (!after) return 'the record is gone';
  const written = steps.map((step) => new Map(recordInputsOf(step).map(({ name, value }) => [name, value])));
  const parts = changedFields(before, after).flatMap((name) => {
    const [old, now] = [own(before, name), own(after, name)];
    const writers = written.flatMap((values, index) =>
      values.get(name) !== undefined && isShownAs(values.get(name), now) ? (ORDINALS[index] ?? []) : [],
    );
    if (writers.length > 0)
      return writers.length > 1 ? `${name} is as both set it` : `${name} is as the ${writers[0]} set it`;
    if (Array.isArray(now)) return `${name} has grown by ${now.length - (Array.isArray(old) ? old.length : 0)}`;
    if (isNumeric(now) && name !== 'size') return `${name} has grown by ${Number(now) - Number(old ?? 0)}`;
    return typeof now === 'boolean' || isStatusField(name) ? `${name} is ${textOf(now)}` : [];
  });
  return parts.length > 0 ? parts.join(', ') : 'the record is as before';
}

const verdictsOf = (answers: Sent[], areAlike: boolean): string => {
  const verdicts = answers.map((sent) => (isAccepted(sent) ? 'accepted' : 'refused'));
  return (areAlike ? verdicts.sort() : verdicts).join();
};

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

function roundOnRecord(fixture: Fixture, { creator }: Subject, racers: Racer[]): Round {
  const areAlike = racers.every(({ template, fields }) => template === racers[0]?.template && fields.length === 0);
  return async (order) => {
    const older = new Set(fixture.made);
    const { record, setUp } = await createAfter(
      fixture,
      creator,
      racers.find(({ template }) => template.prelude)?.template.prelude,
    );
    const steps: Step[] = [];
    for (const [index, { template, fields }] of racers.entries()) {
      const step = await draftOn(fixture, template, record);
      keepToFields(step, fields);
      setFields(step, fields, () => index + 2);
      steps.push(step);
    }
    const reader = readerOf(fixture, record);
    const before = reader && (await readBy(fixture, reader, record));
    const undo = rememberAsIs(fixture, record);

    const answers = await sendAll(fixture, steps, order);
    const after = reader && (await readBy(fixture, copyStep(reader), record));
    if (after?.fields && record.state !== 'live') undo();
    const isNamed = !areAlike || racers.every(({ template }) => !template.creates);
    const state = before?.fields ? stateOf(before.fields, after?.fields, isNamed ? steps : []) : '';
    await discard(
      fixture,
      [...fixture.made].filter((next) => !older.has(next)),
    );
    return {
      answers,
      verdicts: verdictsOf(answers, areAlike),
      state,
      evidence: [...setUp, ...answers, ...(after ? [after.sent] : [])],
    };
  };
}

function roundOfDuplicates(fixture: Fixture, { creator }: Subject, words: Field[]): Round {
  return async (order) => {
    const step = await draftCreate(fixture, creator);
    setFields(step, words, () => 0);
    const twin = copyStep(step);
    renewHeaders(fixture.run.session, twin);
    const answers = await sendAll(fixture, [step, twin], order);
    const created = answers.flatMap((sent) => sent.created ?? []);
    await discard(fixture, created);
    return { answers, verdicts: verdictsOf(answers, true), state: '', evidence: answers };
  };
}

const acceptedIn = ({ answers }: Outcome): number => answers.filter(isAccepted).length;

/** A provider may turn one of two writes away, to keep them apart. */
function isExplained(outcome: Outcome, inOrder: Outcome[]): boolean {
  const alike = inOrder.filter(({ verdicts }) => verdicts === outcome.verdicts);
  if (alike.length > 0) return alike.some(({ state }) => state === outcome.state);
  return inOrder.some((other) => acceptedIn(other) >= acceptedIn(outcome));
}

function describe(outcome: Outcome, inOrder: Outcome[]): Breach {
  const { answers, evidence } = outcome;
  const last = answers.at(-1) as Sent;
  const names = unique(answers.map((sent) => labelOf(operationOf(sent))));
  const who = names.length > 1 ? `this and ${names[0]}` : 'two of these';
  const alike = inOrder.filter(({ verdicts }) => verdicts === outcome.verdicts);
  const message =
    alike.length === 0
      ? `${who} at once are both accepted; one after the other, one is refused`
      : `after ${who} at once, ${outcome.state}; one after the other, ${listOf(unique(alike.map(({ state }) => state)), 'or else')}`;
  return breach('race', last, evidence, message, {
    hint: 'the writes must be sent at the same moment, as the replay does.',
  });
}

/** An outcome counts only if it comes twice, so that a rare one does not make a run red now and then. */
async function race(round: Round, orders: number[][]): Promise<Breach[]> {
  const inOrder: Outcome[] = [];
  const playInOrder = async (): Promise<void> => {
    for (const order of orders) inOrder.push(await round(order));
  };
  await playInOrder();
  needs(inOrder.some((outcome) => acceptedIn(outcome) > 0));

  let first: Outcome | undefined;
  for (let count = 0; count < (first ? ROUNDS_TO_CONFIRM : ROUNDS); count++) {
    const outcome = await round();
    const crash = outcome.answers.find((sent) => statusOf(sent) >= 500 || !sent.response);
    if (crash) {
      const message = `the server error ${statusOf(crash)}, when it is sent at once with another write`;
      return first || inOrder.some(({ answers }) => answers.some((sent) => statusOf(sent) >= 500))
        ? []
        : [breach('race', crash, outcome.evidence, message, { isWarning: true })];
    }
    if (isExplained(outcome, inOrder)) continue;

    // What a provider does in the background may differ from one record to the next.
    await sleep(SETTLING_MS);
    await playInOrder();
    if (first && ![first, outcome].some((next) => isExplained(next, inOrder))) return [describe(outcome, inOrder)];
    first = outcome;
  }
  return [];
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
  const round = roundOfDuplicates(fixture, subject, words);
  // Where a duplicate is allowed, there is nothing to race for.
  return acceptedIn(await round([0, 1])) === 1 ? race(round, [[0, 1]]) : [];
}

export function raceProbes(subject: Subject): Probe[] {
  const repeatable = subject.onRecord.filter((template) => isAction(template) || effectOfTemplate(template) === 'adds');
  const twice = (template: Template): Racer[] => [template, template].map((next) => ({ template: next, fields: [] }));
  return [
    {
      checks: ['race'],
      template: subject.creator,
      variant: 'duplicates',
      run: (fixture) => probeDuplicates(fixture, subject),
    },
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
