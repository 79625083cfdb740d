import type { Finding } from '../../check/finding.js';
import { hasFailed, type TransactionResult } from '../../report/result.js';
import { destructionRank } from '../../resources/effects.js';
import type { Response } from '../../spec/model.js';
import { TrothError } from '../../support/errors.js';
import { listOf } from '../../support/text.js';
import type { Obstacle } from '../causes/obstacles.js';
import { describeStep, originOf } from '../describe.js';
import type { Follower } from '../extension.js';
import { cleanUp } from '../records/remove.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { runStep, type StepOutcome } from './run-step.js';
import type { Source } from './stages.js';
import { runChain, type Worker } from './work-list.js';

/** What a run is to do. */
export interface Work {
  session: Session;
  steps: Step[];
  /** The same steps, in groups that may run at once. */
  chains: Step[][];
  concurrency: number;
  /** Builds the request of a step, or of the next that has none yet. */
  build(step?: Step): void;
  sourceOf(step: Step): Source;
  follower?: Follower;
  hasHooks: boolean;
  /** May change a verdict. */
  report(result: TransactionResult): TransactionResult;
  /** Is given a way to get what has been reported so far. */
  onStart(soFar: () => Outcomes): void;
}

export interface Outcomes {
  results: TransactionResult[];
  byStep: Map<Step, TransactionResult[]>;
  covered: Set<Response | undefined>;
  /** Why a transaction got no success, judged by the whole run. */
  obstacles: Map<TransactionResult, Obstacle>;
  /** Those of `beforeAll` and `afterAll`. */
  findings: Finding[];
  /** How many transactions of their own hooks added, which cannot be run. */
  added: number;
}

function unreachable(step: Step, cause: string): TrothError {
  const advice = /certificate/i.test(cause)
    ? 'Name its CA with --ca.'
    : /TLS/.test(cause)
      ? 'Write its URL with http://.'
      : 'Start it, or check the URL.';
  return new TrothError(
    'provider-unreachable',
    `The provider at ${originOf(step.transaction)} was never reached: ${cause}. ${advice}`,
  );
}

/** What is reported of a step. `note` says why it has no outcome, if so. */
function resultsOf(
  { follower }: Work,
  step: Step,
  outcome: StepOutcome | undefined,
  note: string,
): TransactionResult[] {
  const { idle, expectsSuccess, pact } = step.plan;
  const result = outcome?.describe() ?? describeStep(step, { status: 'skip', findings: [], note, duration: 0 }, []);

  // An exploration provokes errors in its own way, and the coverage says which.
  if (follower && result.status === 'skip' && result.note === idle && !expectsSuccess) return [];

  const isPending = hasFailed(result) && (pact?.contract.isPending || pact?.interaction.isPending);
  const own = isPending ? { ...result, status: 'known' as const, note: 'the pact is pending' } : result;
  return [own, ...(outcome?.further ?? [])];
}

/** Runs the chains, then what follows from them, then cleans up, and last sends what `--allow-destructive` lets through. */
export async function runAll(work: Work): Promise<Outcomes> {
  const { session, steps, follower, sourceOf } = work;
  const byStep = new Map<Step, TransactionResult[]>();
  const covered = new Set<Response | undefined>();
  const outcomes = new Map<Step, StepOutcome | undefined>();

  // A hook may reorder the list that it is given, and take transactions out of it.
  const transactions = steps.map(({ transaction }) => transaction);
  const known = new Set(transactions);
  const findings: Finding[] = [];
  const outcomesOf = (results: TransactionResult[]): Outcomes => {
    const obstacles = new Map<TransactionResult, Obstacle>();
    for (const [step, [result]] of byStep) {
      const obstacle = outcomes.get(step)?.explain();
      if (result && obstacle) obstacles.set(result, obstacle);
    }
    const added = transactions.filter((transaction) => !known.has(transaction)).length;
    return { results, byStep, covered, obstacles, findings, added };
  };
  work.onStart(() => outcomesOf([...byStep.values()].flat()));

  findings.push(...(await session.hooks.all('beforeAll', transactions)));
  const isUnprepared = findings.length > 0;
  const positions = new Map(transactions.map((transaction, index) => [transaction, index]));
  const positionOf = ({ transaction }: Step): number => positions.get(transaction) ?? steps.length;
  const inOrder = (some: Step[]): Step[] => some.toSorted((a, b) => positionOf(a) - positionOf(b));
  const isDropped = (step: Step): boolean => isUnprepared || !positions.has(step.transaction);

  let fatal: unknown;
  const stop = (error: unknown): undefined => {
    fatal ??= error;
  };
  const unreported: (() => unknown)[] = [];
  const flush = (): void => {
    try {
      for (const report of unreported.splice(0)) report();
      work.build();
    } catch (error) {
      stop(error);
    }
  };
  const postponed: Step[] = [];
  const worker: Worker = {
    sourceOf: (step) => (isDropped(step) ? { stagesFor: sourceOf(step).stagesFor } : sourceOf(step)),
    build: work.build,
    mayRepeat: !work.hasHooks,
    postpone: (step) => postponed.push(step),
    async run(step) {
      if (fatal) throw fatal;
      const outcome = isDropped(step) ? undefined : await runStep(session, step, sourceOf(step).stagesFor(step));
      if (outcome?.failure && !session.isReached) throw unreachable(step, outcome.failure.message);
      return outcome;
    },
    report(step, outcome) {
      const note = isUnprepared ? 'a beforeAll hook failed' : 'a hook removed it';
      covered.add(outcome?.covered);
      outcomes.set(step, outcome);
      unreported.push(() => byStep.set(step, resultsOf(work, step, outcome, note).map(work.report)));
      // While the provider works, the last result is written up and the next request built. What hooks print must stay in order.
      if (work.hasHooks) flush();
      else if (unreported.length === 1) setImmediate(flush);
    },
  };

  const pending = work.chains.map(inOrder);
  const runChains = async (): Promise<void> => {
    for (let chain = pending.shift(); chain; chain = pending.shift()) await runChain(worker, chain);
  };
  await Promise.all(Array.from({ length: work.concurrency }, () => runChains().catch(stop)));
  flush();
  const further = (fatal ? undefined : await follower?.finish().catch(stop))?.map(work.report) ?? [];

  // This needs the credentials, which a destructive request may end.
  const leftovers = await cleanUp(session).catch(stop);
  if (leftovers) session.warn(leftovers);
  if (session.serverErrors.size > 0)
    session.warn(
      `Requests that the run sent to prepare, look or clean up got server errors: ${listOf([...session.serverErrors], 'and', 5)}.`,
    );

  const rankOf = ({ plan }: Step): number => destructionRank(plan.operation);
  const last = inOrder(postponed).sort((a, b) => rankOf(a) - rankOf(b));
  const runLast = async (): Promise<void> => {
    for (const step of last) worker.report(step, await worker.run(step));
  };
  await runLast().catch(stop);
  flush();

  findings.push(...(await session.hooks.all('afterAll', transactions)));
  if (fatal) throw fatal;

  const order = [...inOrder(steps).filter((step) => !postponed.includes(step)), ...last];
  return outcomesOf([...order.flatMap((step) => byStep.get(step) ?? []), ...further]);
}
