import { isError } from '../check/finding.js';
import type { ConstraintCoverage, TransactionResult } from '../report/result.js';
import { isLogout } from '../resources/effects.js';
import { type Api, labelOf, type Operation } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { getOrCreate } from '../support/memo.js';
import { listOf, plural } from '../support/text.js';
import type { Follower, FollowerSummary } from '../verify/extension.js';
import { entryOf } from '../verify/login/send.js';
import type { Performed } from '../verify/perform.js';
import { createAnother } from '../verify/records/supply.js';
import { copyStep, readBackParameters } from '../verify/request/copy.js';
import type { Step } from '../verify/transaction.js';
import { changesOf } from './changes.js';
import { timeForOperation } from './clock.js';
import { constraintsOf } from './constraints.js';
import { exploreOperation, settle } from './operation.js';
import { exploreProbes, type Probed } from './probes/explore.js';
import { summaryOf } from './results.js';
import { type Budget, isOutOfTime, type Move, type Run, stopOf, type Template } from './run.js';
import { DIED } from './send.js';
import { exploreSequences } from './sequences/explore.js';
import { worldsOf } from './sequences/world.js';
import { mayNeedState, reach, variantsOf } from './states.js';
import { removeStubborn } from './stubborn.js';
import { responseKey } from './verdict.js';

/** One exploration, beside what its cases share. */
interface Exploration {
  run: Run;
  apis: Api[];
  /** The request that each operation starts from. */
  candidates: Map<Operation, Step>;
  constraints: Map<Operation, ConstraintCoverage[]>;
  /** Why an operation is not explored. */
  refusals: Map<Operation, string>;
  /** What had to be done to a record before an operation was accepted on it. */
  preludes: Map<Operation, Move[]>;
  probed?: Probed;
}

const DEFAULT_BUDGET = { cases: 500, random: 30 };
const MAX_CASES = 1_000_000;
/** Of the time, single cases get this part. */
const SHARE_OF_CASES = 0.55;
/** Of what they leave, sequences get this part, and probes the rest. */
const SHARE_OF_SEQUENCES = 0.3;

function budgetOf({ options: { maxCases, maxTime } }: Run, time: number): Budget {
  const cases = maxCases ?? (maxTime === undefined ? undefined : MAX_CASES);
  const deadline = maxTime === undefined ? Infinity : performance.now() + time;
  return { ...(cases === undefined ? DEFAULT_BUDGET : { cases, random: cases }), deadline };
}

async function timed<T>({ clock }: Run, work: () => Promise<T>): Promise<T> {
  const started = performance.now();
  return work().finally(() => {
    clock.spent += performance.now() - started;
  });
}

/** A case under a key that cannot be new takes the run's record with it, which later operations still need. */
async function keepingRecords<T>({ session }: Run, work: () => Promise<T>): Promise<T> {
  const put = [...session.records.created].filter(({ key, state }) => key && state === 'live');
  const outcome = await work();
  for (const record of put.filter(({ state }) => state !== 'live'))
    record.successor = await createAnother(session, record);
  return outcome;
}

function templateOf(run: Run, accepted: Step, prelude?: Move[]): Template {
  const step = copyStep(accepted);
  readBackParameters(step);
  const changes = changesOf(step, run.seed);
  return { step, freshness: 'key', changes, accepted: new Set(), refused: new Set(), leftovers: 0, prelude };
}

/** The keys of what was wrong with the answer to an operation's own request. */
function faultsKnownFrom({ read, response }: Performed): Set<string> {
  const status = response?.status ?? 0;
  const errors = read()?.findings.filter(isError) ?? [];
  return new Set(
    errors.map((finding) => (finding.in === 'status' ? `status ${status}` : responseKey(status, finding))),
  );
}

function blameOtherUser(error: unknown): never {
  if (!(error instanceof TrothError)) throw error;
  throw new TrothError(
    error.code,
    error.message.replace('The login failed', 'The login of the second user, from --other-login, failed'),
  );
}

async function follow(exploration: Exploration, accepted: Performed): Promise<TransactionResult[]> {
  const { run, candidates, refusals, preludes } = exploration;
  const { step, permit } = accepted;
  const { operation, expectsSuccess } = step.plan;
  if (!expectsSuccess || run.templates.has(operation)) return [];
  if (isLogout(operation) || (permit.isSingleton && !permit.isVacant)) {
    refusals.set(operation, isLogout(operation) ? 'it would end the session' : "what it changes is not the run's own");
    return [];
  }

  // A wrong password is told at the start, and not after minutes.
  const otherLogin = run.session.otherUser?.login;
  if (otherLogin && !otherLogin.entry) await entryOf(run.session, otherLogin).catch(blameOtherUser);

  refusals.delete(operation);
  const template = templateOf(run, step, preludes.get(operation));
  template.creates = accepted.created?.resource;
  run.templates.set(operation, template);
  if (run.replay && run.replay.single?.operation !== operation) return settle(run, template).then(() => []);

  const done = run.templates.size + refusals.size;
  const budget = budgetOf(run, timeForOperation(run.clock, done, candidates.size - done + 1, SHARE_OF_CASES));
  const explored = await timed(run, () =>
    keepingRecords(run, () => exploreOperation(run, template, budget, faultsKnownFrom(accepted))),
  );
  exploration.constraints.set(operation, explored.constraints);
  return explored.results;
}

async function reachState({ run, preludes }: Exploration, refused: Performed): Promise<Performed | undefined> {
  if (!mayNeedState(refused) || isOutOfTime(run)) return undefined;
  const template = templateOf(run, refused.step);
  const reached = await timed(run, () => reach(run, variantsOf(template), true));
  if (reached) preludes.set(refused.step.plan.operation, reached.prelude);
  return reached && { ...reached.sent, step: { ...reached.sent.step, isCase: false } };
}

async function exploreWorlds({ run, apis }: Exploration): Promise<TransactionResult[]> {
  const { replay } = run;
  const all = apis.flatMap((api) => worldsOf(run, api));
  const replayed = all.filter(({ templates }) => replay?.requests.every(({ operation }) => templates.has(operation)));
  const worlds = replay ? replayed.slice(0, 1) : all;

  const end = performance.now() + (run.clock.end - performance.now()) * (replay ? 1 : SHARE_OF_SEQUENCES);
  const results: TransactionResult[] = [];
  for (const [index, world] of worlds.entries()) {
    const budget = budgetOf(run, (end - performance.now()) / (worlds.length - index));
    results.push(...(await exploreSequences(run, world, budget)));
  }
  return results;
}

async function finish(exploration: Exploration): Promise<TransactionResult[]> {
  const { run, candidates } = exploration;
  const { replay } = run;
  const unsent = replay?.requests.find(({ operation }) => !run.templates.has(operation));
  if (unsent) {
    const note = 'its own request was not accepted';
    const step = candidates.get(unsent.operation);
    return step ? [summaryOf(step, 'explore', { status: 'skip', findings: [], note, duration: 0 })] : [];
  }

  const ofSequences = !replay || replay.isSequence ? await exploreWorlds(exploration) : [];
  const probed = !replay || replay.probe ? await exploreProbes(run, run.options.maxCases ?? Infinity) : undefined;
  exploration.probed = probed;
  await removeStubborn(
    run,
    [...run.session.records.created].filter(({ parents }) => parents.length === 0),
  );
  return [...ofSequences, ...(probed?.results ?? [])];
}

function summary({ run, candidates, constraints, refusals, probed }: Exploration): FollowerSummary {
  const unexplored = (operation: Operation, step: Step): ConstraintCoverage[] =>
    constraintsOf(
      operation,
      changesOf(copyStep(step), run.seed),
      new Map(),
      refusals.get(operation) ?? 'its own request was skipped',
    );
  const inOrder = [...candidates].reverse();
  const missed = inOrder
    .filter(
      ([operation]) => !run.templates.has(operation) && !run.session.accepted.has(operation) && !isLogout(operation),
    )
    .map(([operation]) => labelOf(operation));

  const ending = run.stopped && `The exploration ended early, because ${run.stopped}.`;
  const hasDied = run.stopped === DIED;
  const isComplete = !stopOf(run) && !run.replay;
  const warnings = [
    !hasDied && ending,
    isComplete &&
      missed.length > 0 &&
      `${plural(missed.length, 'operation')} had no accepted request to explore from: ${listOf(missed, 'and', 3)}.`,
  ];
  return {
    cases: run.cases,
    covered: run.covered,
    constraints: run.replay
      ? undefined
      : inOrder.flatMap(([operation, step]) => getOrCreate(constraints, operation, () => unexplored(operation, step))),
    warnings: [...warnings.filter((text) => typeof text === 'string'), ...(isComplete ? (probed?.warnings ?? []) : [])],
    errors: [...(hasDied && ending ? [ending] : []), ...(probed?.errors ?? [])],
  };
}

/** `steps` are those that no filter leaves out. */
export function createExplorer(run: Run, apis: Api[], steps: Step[]): Follower {
  const valid = steps.filter(({ plan }) => plan.expectsSuccess && !plan.idle);
  const exploration: Exploration = {
    run,
    apis,
    candidates: new Map(valid.toReversed().map((step) => [step.plan.operation, step])),
    constraints: new Map(),
    refusals: new Map(),
    preludes: new Map(),
  };
  return {
    skip({ plan: { operation, expectsSuccess } }, reason) {
      if (expectsSuccess && !run.templates.has(operation)) exploration.refusals.set(operation, reason);
    },
    follow: (accepted) => follow(exploration, accepted),
    reach: (refused) => reachState(exploration, refused),
    finish: () => finish(exploration),
    summary: () => summary(exploration),
  };
}
