import { isError } from '../../check/finding.js';
import type { ConstraintCoverage, TransactionResult } from '../../report/result.js';
import { isLogout } from '../../resources/order.js';
import { type Api, labelOf, type Operation } from '../../spec/model.js';
import { getOrCreate } from '../../support/memo.js';
import { listOf, plural } from '../../support/text.js';
import type { Step } from '../transaction.js';
import { copyStep } from './change.js';
import { changesOf } from './changes.js';
import { constraintsOf } from './constraints.js';
import { guard, lacksRecord } from './guard.js';
import { exploreOperation, settle } from './operation.js';
import { note, removeAll } from './records.js';
import { summaryOf } from './results.js';
import type { Budget, Run, Template } from './run.js';
import { DIED, INTERRUPTED, isAccepted, type Sent } from './send.js';
import { exploreSequences } from './sequences/explore.js';
import { worldsOf } from './sequences/world.js';
import { responseKey } from './verdict.js';

/** What `--explore` adds to a run. */
export interface Explorer {
  /** Before a transaction is sent. Gives a reason if it must not be. */
  guard(step: Step): Promise<string | undefined>;
  /** Whether its 404 is right, because the run could not create what it asks for. */
  excuses(step: Step): boolean;
  /** After its answer and before its after hooks, while what the hooks have set up still stands. */
  follow(sent: Sent): Promise<TransactionResult[]>;
  /** Runs the sequences, and removes what the run created. */
  finish(): Promise<TransactionResult[]>;
  /** Removes what the run created, when it ends early. */
  abandon(): Promise<void>;
  summary(): { constraints: ConstraintCoverage[]; warnings: string[]; errors: string[] };
}

const DEFAULT_BUDGET = { cases: 500, random: 30 };
const MAX_CASES = 1_000_000;
/** Of the time, this part is kept for the sequences. */
const SEQUENCE_SHARE = 0.25;

function leftovers({ made, strays }: Run): string[] {
  const counts = new Map(strays);
  for (const { step } of made) counts.set(step.plan.operation, (counts.get(step.plan.operation) ?? 0) + 1);
  const parts = [...counts].map(([operation, count]) => `${count} by ${labelOf(operation)}`);
  return parts.length > 0 ? [`This run could not remove all that it created: ${listOf(parts, 'and', 5)}.`] : [];
}

/** `steps` are those that no filter leaves out. */
export function createExplorer(run: Run, apis: Api[], steps: Step[]): Explorer {
  const { maxCases, maxTime } = run.options;
  const candidates = new Map(
    steps
      .filter(({ plan }) => plan.expectsSuccess && !plan.idle)
      .toReversed()
      .map((step) => [step.plan.operation, step]),
  );
  const constraints = new Map<Operation, ConstraintCoverage[]>();
  const refusals = new Map<Operation, string>();
  const included = new Set(steps.map(({ plan }) => plan.operation));
  let spent = 0;
  const timed = async <T>(parts: number, share: number, explore: (budget: Budget) => Promise<T>): Promise<T> => {
    const started = performance.now();
    const deadline = maxTime === undefined ? Infinity : started + (maxTime * 1000 * share - spent) / Math.max(1, parts);
    const cases = maxCases ?? (maxTime === undefined ? undefined : MAX_CASES);
    return explore({ ...(cases === undefined ? DEFAULT_BUDGET : { cases, random: cases }), deadline }).finally(() => {
      spent += performance.now() - started;
    });
  };
  return {
    async guard(step) {
      const reason = await guard(run, step);
      if (reason) refusals.set(step.plan.operation, reason);
      return reason;
    },
    excuses: (step) => lacksRecord(run, step, included),
    async follow(sent) {
      const { step, response, reading } = sent;
      const { operation, expectsSuccess } = step.plan;
      note(run, sent);
      if (!expectsSuccess || run.templates.has(operation)) return [];
      if (!isAccepted(sent) || isLogout(operation)) {
        refusals.set(operation, isLogout(operation) ? 'it would end the session' : 'its own request was not accepted');
        return [];
      }
      const base = copyStep(step);
      const template: Template = {
        step: base,
        freshness: 'key',
        changes: changesOf(base, run.seed),
        accepted: new Set(),
      };
      run.templates.set(operation, template);
      if (run.replay && (run.replay.isSequence || run.replay.requests[0]?.operation !== operation))
        return settle(run, template).then(() => []);
      const known = new Set(
        reading?.findings
          .filter(isError)
          .map((finding) =>
            finding.in === 'status' ? `status ${response?.status}` : responseKey(response?.status ?? 0, finding),
          ),
      );
      const left = candidates.size - run.templates.size - refusals.size + 1;
      const explored = await timed(left, 1 - SEQUENCE_SHARE, (budget) =>
        exploreOperation(run, template, budget, known),
      );
      constraints.set(operation, explored.constraints);
      return explored.results;
    },
    async finish() {
      const results: TransactionResult[] = [];
      const [replayed] = run.replay?.requests ?? [];
      const unsent = run.replay?.requests
        .map(({ operation }) => operation)
        .find((operation) => !run.templates.has(operation));
      const spare = unsent && candidates.get(unsent);
      if (spare)
        results.push(
          summaryOf(spare, 'explore', {
            status: 'skip',
            findings: [],
            note: 'its own request was not accepted',
            duration: 0,
          }),
        );
      await removeAll(run);
      const all = unsent || (run.replay && !run.replay.isSequence) ? [] : apis.flatMap((api) => worldsOf(run, api));
      const worlds = replayed
        ? all
            .filter(({ templates }) => run.replay?.requests.every(({ operation }) => templates.has(operation)))
            .slice(0, 1)
        : all;
      for (const [index, world] of worlds.entries())
        results.push(...(await timed(worlds.length - index, 1, (budget) => exploreSequences(run, world, budget))));
      await removeAll(run);
      return results;
    },
    abandon: () => removeAll(run),
    summary() {
      const unexplored = (operation: Operation, step: Step): ConstraintCoverage[] =>
        constraintsOf(
          operation,
          changesOf(copyStep(step), run.seed),
          new Map(),
          refusals.get(operation) ?? 'its own request was skipped',
        );
      const all = run.replay
        ? []
        : [...candidates]
            .reverse()
            .flatMap(([operation, step]) => getOrCreate(constraints, operation, () => unexplored(operation, step)));
      const missed = [...candidates.keys()]
        .filter((operation) => !run.templates.has(operation) && !isLogout(operation))
        .map(labelOf)
        .reverse();
      const ending = run.stopped && `The exploration ended early, because ${run.stopped}.`;
      const isFailure = run.stopped === DIED || run.stopped === INTERRUPTED;
      const warnings = [
        !isFailure && ending,
        !run.stopped &&
          missed.length > 0 &&
          !run.replay &&
          `${plural(missed.length, 'operation')} had no accepted request to explore from: ${listOf(missed, 'and', 3)}.`,
      ].filter((text) => typeof text === 'string');
      return {
        constraints: all,
        warnings: [...warnings, ...leftovers(run)],
        errors: isFailure && ending ? [ending] : [],
      };
    },
  };
}
