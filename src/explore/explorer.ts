import { isError } from '../check/finding.js';
import type { ConstraintCoverage, TransactionResult } from '../report/result.js';
import { isLogout } from '../resources/effects.js';
import { type Api, labelOf, type Operation } from '../spec/model.js';
import { getOrCreate } from '../support/memo.js';
import { listOf, plural } from '../support/text.js';
import type { Follower } from '../verify/extension.js';
import { copyStep, readBackParameters } from '../verify/request/copy.js';
import type { Step } from '../verify/transaction.js';
import { changesOf } from './changes.js';
import { constraintsOf } from './constraints.js';
import { exploreOperation, settle } from './operation.js';
import { summaryOf } from './results.js';
import { type Budget, type Run, stopOf, type Template } from './run.js';
import { DIED } from './send.js';
import { exploreSequences } from './sequences/explore.js';
import { worldsOf } from './sequences/world.js';
import { responseKey } from './verdict.js';

const DEFAULT_BUDGET = { cases: 500, random: 30 };
const MAX_CASES = 1_000_000;
/** Of the time, this part is kept for the sequences. */
const SEQUENCE_SHARE = 0.25;

/** `steps` are those that no filter leaves out. */
export function createExplorer(run: Run, apis: Api[], steps: Step[]): Follower {
  const { maxCases, maxTime } = run.options;
  const candidates = new Map(
    steps
      .filter(({ plan }) => plan.expectsSuccess && !plan.idle)
      .toReversed()
      .map((step) => [step.plan.operation, step]),
  );
  const constraints = new Map<Operation, ConstraintCoverage[]>();
  const refusals = new Map<Operation, string>();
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
    skip({ plan: { operation, expectsSuccess } }, reason) {
      if (expectsSuccess && !run.templates.has(operation)) refusals.set(operation, reason);
    },
    async follow({ step, response, read, permit }) {
      const { operation, expectsSuccess } = step.plan;
      const reading = read();
      if (!expectsSuccess || run.templates.has(operation)) return [];
      if (isLogout(operation) || (permit.isSingleton && !permit.isVacant)) {
        refusals.set(
          operation,
          isLogout(operation) ? 'it would end the session' : "what it changes is not the run's own",
        );
        return [];
      }

      refusals.delete(operation);
      const base = copyStep(step);
      readBackParameters(base);
      const template: Template = {
        step: base,
        freshness: 'key',
        changes: changesOf(base, run.seed),
        accepted: new Set(),
        leftovers: 0,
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
      const all = unsent || (run.replay && !run.replay.isSequence) ? [] : apis.flatMap((api) => worldsOf(run, api));
      const worlds = replayed
        ? all
            .filter(({ templates }) => run.replay?.requests.every(({ operation }) => templates.has(operation)))
            .slice(0, 1)
        : all;
      for (const [index, world] of worlds.entries())
        results.push(...(await timed(worlds.length - index, 1, (budget) => exploreSequences(run, world, budget))));
      return results;
    },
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
      const isFailure = run.stopped === DIED;
      const warnings = [
        !isFailure && ending,
        !stopOf(run) &&
          missed.length > 0 &&
          !run.replay &&
          `${plural(missed.length, 'operation')} had no accepted request to explore from: ${listOf(missed, 'and', 3)}.`,
      ].filter((text) => typeof text === 'string');
      return {
        cases: run.cases,
        covered: run.covered,
        constraints: run.replay ? undefined : all,
        warnings,
        errors: isFailure && ending ? [ending] : [],
      };
    },
  };
}
