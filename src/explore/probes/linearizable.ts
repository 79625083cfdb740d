// Writes that are sent at once must have the outcome that they have in some order. The provider itself says what those
// outcomes are, when it gets the same writes one after the other.
import { labelOf } from '../../spec/model.js';
import { listOf } from '../../support/text.js';
import { unique } from '../../support/values.js';
import { isAccepted, statusOf } from '../../verify/send.js';
import type { Sent } from '../send.js';
import { type Breach, breach, operationOf } from './probe.js';

/** What has become of each changed field, in words that are the same for any record. */
export type State = Record<string, string | undefined>;

export interface Outcome {
  /** At the position of each write that was sent. */
  answers: Sent[];
  /** Whether the writes are the same, so that it does not matter which one was accepted. */
  areAlike: boolean;
  state: State;
  evidence: Sent[];
}

/** Sends the writes on a new record: in an order, or else at once. A patient round waits for the provider's background work. */
export type Round = (order?: number[], isPatient?: boolean) => Promise<Outcome>;

/** The outcomes of the writes when they do not race. */
interface Reference {
  outcomes: Outcome[];
  /** The fields that differ even then, such as the next number of a sequence. */
  unsteady: string[];
}

const ROUNDS = 3;
const ROUNDS_TO_CONFIRM = 6;

const acceptedIn = ({ answers }: Outcome): number => answers.filter(isAccepted).length;
const hasCrashed = (sent: Sent): boolean => statusOf(sent) >= 500 || !sent.response;
const winnersOf = ({ answers }: Outcome): number[] => answers.flatMap((sent, index) => (isAccepted(sent) ? index : []));

const haveSameWinners = (a: Outcome, b: Outcome): boolean =>
  a.areAlike ? acceptedIn(a) === acceptedIn(b) : winnersOf(a).join() === winnersOf(b).join();

function phraseOf({ state }: Outcome, { unsteady }: Reference): string {
  const parts = Object.entries(state).filter(([name, phrase]) => phrase && !unsteady.includes(name));
  return parts.map((part) => part.join(' ')).join(', ') || 'the record is as before';
}

function isExplained(outcome: Outcome, reference: Reference): boolean {
  const alike = reference.outcomes.filter((other) => haveSameWinners(outcome, other));
  return (
    acceptedIn(outcome) === 0 || alike.some((other) => phraseOf(other, reference) === phraseOf(outcome, reference))
  );
}

/** A provider may turn one write away to keep the two apart, so each alone is an order too. */
async function thoroughReference(round: Round, orders: number[][]): Promise<Reference> {
  const reference: Reference = { outcomes: [], unsteady: [] };
  for (const order of orders) {
    const [first, second] = [await round(order, true), await round(order, true)];
    const names = Object.keys({ ...first.state, ...second.state });
    reference.unsteady.push(...names.filter((name) => first.state[name] !== second.state[name]));
    reference.outcomes.push(first, second, await round(order.slice(0, 1), true));
  }
  return reference;
}

function describe(outcome: Outcome, reference: Reference): Breach {
  const { answers, evidence } = outcome;
  const names = unique(answers.map((sent) => labelOf(operationOf(sent))));
  const who = names.length > 1 ? `this and ${names[0]}` : 'two of these';
  const expected = reference.outcomes
    .filter((other) => haveSameWinners(outcome, other))
    .map((other) => phraseOf(other, reference));
  const message =
    expected.length === 0
      ? `${who} at once are both accepted; one after the other, one is refused`
      : `after ${who} at once, ${phraseOf(outcome, reference)}; one after the other, ${listOf(unique(expected), 'or else')}`;
  return breach('race', answers.at(-1) as Sent, evidence, message, {
    hint: 'the writes must be sent at the same moment, as the replay does.',
  });
}

/** An outcome counts only if it comes again, so that a rare one does not make a run red now and then. */
async function confirm(round: Round, orders: number[][], suspect: Outcome): Promise<Breach[]> {
  const reference = await thoroughReference(round, orders);
  if (isExplained(suspect, reference)) return [];
  for (let count = 0; count < ROUNDS_TO_CONFIRM; count++) {
    const outcome = await round(undefined, true);
    const isComparable =
      acceptedIn(outcome) === outcome.answers.length ||
      reference.outcomes.some((other) => haveSameWinners(outcome, other));
    if (isComparable && !outcome.answers.some(hasCrashed) && !isExplained(outcome, reference))
      return [describe(outcome, reference)];
  }
  return [];
}

export async function race(round: Round, orders: number[][]): Promise<Breach[]> {
  const reference: Reference = { outcomes: [], unsteady: [] };
  for (const order of orders) reference.outcomes.push(await round(order));
  if (reference.outcomes.some(({ answers }) => answers.some(hasCrashed))) return [];

  for (let count = 0; count < ROUNDS; count++) {
    const outcome = await round();
    const crash = outcome.answers.find(hasCrashed);
    const message = `${crash?.response ? `the server error ${statusOf(crash)}` : 'no answer'}, when it is sent at once with another write`;
    if (crash) return [breach('race', crash, outcome.evidence, message, { isWarning: true })];
    if (!isExplained(outcome, reference)) return confirm(round, orders, outcome);
  }
  return [];
}
