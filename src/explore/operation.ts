import type { ConstraintCoverage, TransactionResult } from '../report/result.js';
import { isSafeMethod } from '../resources/graph.js';
import { EXTREME } from '../schema/vary/edge.js';
import { labelOf } from '../spec/model.js';
import { createRandom } from '../support/random.js';
import { deepEqual } from '../support/values.js';
import { remove } from '../verify/records/remove.js';
import type { Freshness } from '../verify/request/fresh.js';
import { partAt } from '../verify/request/inputs.js';
import { isAccepted, statusOf } from '../verify/send.js';
import { type Cause, causesOf } from './causes.js';
import { bodyOf, type Change, placeKey } from './change.js';
import { pairwiseRows, randomRow } from './combine.js';
import { constraintsOf, type Ledger } from './constraints.js';
import { replayedChanges, replayOf } from './replay.js';
import { curlOf, failureOf, summaryOf, warningsOf } from './results.js';
import { coercionIn, ruleAgainst } from './rules.js';
import { type Budget, isOutOfTime, type Run, stopOf, type Template } from './run.js';
import { type Shrunk, shrink } from './shrink.js';
import { mayNeedState, reach } from './states.js';
import { attempt, type Trial, tryCase, UNCONFIRMED } from './trial.js';
import { leadOf } from './verdict.js';

export interface Explored {
  results: TransactionResult[];
  constraints: ConstraintCoverage[];
}

/** The exploration of one operation, as far as it has come. */
interface Progress {
  run: Run;
  template: Template;
  budget: Budget;
  trials: Trial[];
  ledger: Ledger;
  /** The keys of faults that are reported already. */
  known: Set<string>;
}

const SPENT = 'the budget ran out; raise --max-cases or --max-time';
const FRESHNESS: Freshness[] = ['key', 'names', 'texts'];
const MAX_TIMEOUTS = 2;
/** With these, the provider has not come to look at the change. */
const NO_VERDICT = [401, 403, 409, 429];

function endOf({ run, budget, trials }: Progress): string | undefined {
  if (trials.filter(({ sent }) => sent.failure?.code === 'timeout').length >= MAX_TIMEOUTS) return 'requests timed out';
  return stopOf(run) ?? (trials.length >= budget.cases || performance.now() >= budget.deadline ? SPENT : undefined);
}

/** Finds how much must be new for the provider to take the request again. Gives a reason if nothing will do. */
async function findFreshness(run: Run, template: Template, refused: Trial[]): Promise<string | undefined> {
  const { operation } = template.step.plan;
  let reason: string | undefined;
  for (const freshness of isSafeMethod(operation.method) ? FRESHNESS.slice(0, 1) : FRESHNESS) {
    template.freshness = freshness;
    const control = await attempt(run, template, []);
    if (typeof control === 'string') {
      reason = control === UNCONFIRMED ? 'its own request breaks the spec' : control;
      continue;
    }
    if (run.session.stopped) return run.session.stopped.reason;
    const hasFound = !control.hasCreated && run.session.records.findsExisting.get(operation);
    if (isAccepted(control.sent) && !hasFound) return undefined;
    refused.push(control);
    reason = hasFound
      ? 'it gives a record that exists already'
      : `its own request got ${control.sent.response?.status ?? 'no answer'} when it was sent again`;
  }
  return reason;
}

/** As `findFreshness`, but it also looks for the state that a new record must be brought into. */
export async function settle(run: Run, template: Template, refused: Trial[] = []): Promise<string | undefined> {
  const reason = await findFreshness(run, template, refused);
  const last = refused.at(-1);
  const reached = reason && last && mayNeedState(last.sent) && (await reach(run, [{ template, changes: [] }]));
  if (!reached) return reason;

  if (template.target) await remove(run.session, template.target);
  Object.assign(template, { prelude: reached.prelude, target: undefined });
  refused.length = 0;
  return findFreshness(run, template, refused);
}

async function send(progress: Progress, changes: Change[]): Promise<Trial | string> {
  const { run, template, trials } = progress;
  const trial = await tryCase(run, template, changes);
  if (typeof trial === 'string') return trial;
  if (run.session.stopped?.isLockedOut) return run.session.stopped.reason;
  // A provider that has died of one case is not blamed for the next.
  if (run.stopped && trial.sent.failure && trials.at(-1)?.sent.failure) return run.stopped;
  trials.push(trial);
  run.cases++;
  const { reading, response } = trial.sent;
  if (response && response.status < 500 && !trial.faults.some(({ finding }) => finding.side === 'request'))
    run.covered.add(reading?.documented);
  return trial;
}

/** Whether the template has this value already, so that it was tried with the template. */
function isAsSent({ step, accepted }: Template, { edit, within, parameter, path, value, kind }: Change): boolean {
  if (edit || kind !== 'valid') return false;
  if (within) return accepted.has(within) && deepEqual(partAt(within.value, path.slice(within.path.length)), value);
  return deepEqual(partAt(parameter ? step.built.values.parameters.get(parameter) : bodyOf(step)?.value, path), value);
}

function hasCrashedAt({ trials }: Progress, change: Change): boolean {
  return trials.some(
    ({ sent, changes: [first] }) => statusOf(sent) >= 500 && first && placeKey(first) === placeKey(change),
  );
}

async function sendSystematic(progress: Progress): Promise<void> {
  const { template, ledger } = progress;
  for (const change of template.changes) {
    const { obstacle, within, kind } = change;
    if (obstacle || endOf(progress) || (change.constraint === EXTREME && hasCrashedAt(progress, change))) continue;
    if (within && !template.accepted.has(within)) {
      ledger.set(change, 'the provider did not accept the part that holds it');
      continue;
    }
    const trial = isAsSent(template, change) ? undefined : await send(progress, [change]);
    if (typeof trial === 'string') ledger.set(change, trial);
    else {
      const status = trial?.sent.response?.status ?? 0;
      ledger.set(
        change,
        kind !== 'credentials' && NO_VERDICT.includes(status) ? `the provider answered ${status}` : true,
      );
      const isOrdinary = kind === 'valid' && change.constraint !== EXTREME;
      if (isOrdinary) (!trial || isAccepted(trial.sent) ? template.accepted : template.refused).add(change);
    }
  }
}

/** The accepted changes that can be mixed. A made-up id or cursor would decide the answer alone. */
export const mixable = (template: Template): Change[] =>
  [...template.accepted].filter(
    (change) =>
      !change.edit &&
      !(change.isReference && typeof change.value !== 'object') &&
      change.in !== 'path' &&
      !isAsSent(template, change),
  );

/** A row that fails is shrunk at once, so that its cause is known and later rows keep clear of it. */
async function sendRow(progress: Progress, row: Change[], failing: Change[][]): Promise<void> {
  const { run, template, trials, known } = progress;
  const trial = await send(progress, row);
  if (typeof trial === 'string') return;
  const earlier = new Set([...known, ...trials.slice(0, -1).flatMap(({ faults }) => faults.map(({ key }) => key))]);
  const fault = trial.faults.find(({ key, finding }) => finding.severity === 'error' && !earlier.has(key));
  if (!fault) return;
  const shrunk = await shrink(run, template, trial, fault);
  trials.splice(-1, 1, shrunk);
  if (fault.finding.side === 'request') failing.push(shrunk.changes);
}

async function sendMixed(progress: Progress): Promise<void> {
  const { run, template, budget } = progress;
  const [pool, failing]: [Change[], Change[][]] = [mixable(template), []];
  for (const row of pairwiseRows(pool, failing)) {
    if (endOf(progress)) return;
    await sendRow(progress, row, failing);
  }
  const random = createRandom(`${run.seed} ${labelOf(template.step.plan.operation)}`);
  const seen = new Set<string>();
  // A small request runs out of new cases long before a large budget does.
  for (let repeats = 0; pool.length > 0 && seen.size < budget.random && repeats < 50 && !endOf(progress); ) {
    const row = randomRow(pool, random);
    const key = row
      .map(({ id, value }) => `${id} ${value}`)
      .sort()
      .join();
    const isKnown = failing.some((group) =>
      group.every((change) =>
        row.some((next) => next.parameter === change.parameter && next.path.join() === change.path.join()),
      ),
    );
    repeats = seen.has(key) || isKnown ? repeats + 1 : 0;
    if (repeats === 0 && seen.add(key)) await sendRow(progress, row, failing);
  }
}

async function describeCause({ run, template }: Progress, { trial, faults }: Cause): Promise<TransactionResult> {
  const [first] = faults;
  const isSmallest = 'dropped' in trial || run.replay || !first || trial.changes.length === 0;
  const {
    sent,
    changes,
    target,
    dropped = [],
  }: Trial & Partial<Shrunk> = isSmallest ? trial : await shrink(run, template, trial, first);
  const lead = leadOf(changes);
  const ordered = [...(lead ? [lead] : []), ...changes.filter((change) => change !== lead), ...dropped];
  const failure = failureOf(
    run,
    sent.step,
    'explore',
    faults,
    replayOf(run, [
      { operation: template.step.plan.operation, changes: ordered },
      ...(template.prelude ?? []).map((move) => ({ operation: move.template.step.plan.operation, changes: [] })),
    ]),
  );
  const isOneRule = first?.check === 'rejects-valid' && changes.length === 1 && lead;
  const unstated =
    first?.check === 'coerces-types'
      ? coercionIn(sent.step.plan.api.at)
      : isOneRule
        ? ruleAgainst(lead, sent)
        : undefined;
  if (unstated) run.session.unstated.push(unstated);
  failure.rule = unstated?.keywords;
  // The record is gone by now, so the first command makes another.
  return target?.createdBy
    ? { ...failure, curl: `${curlOf(run, target.createdBy, faults)}\n${failure.curl}` }
    : failure;
}

/** Explores an operation whose own request was accepted. `known` holds what was wrong with that answer. */
export async function exploreOperation(
  run: Run,
  template: Template,
  budget: Budget,
  known: Set<string>,
): Promise<Explored> {
  const started = performance.now();
  const { step } = template;
  const progress: Progress = { run, template, budget, trials: [], ledger: new Map(), known };
  const replayed = run.replay?.single;
  const controls: Trial[] = [];
  let note = stopOf(run) ?? (isOutOfTime(run) ? SPENT : await settle(run, template, controls));
  if (!note && replayed) {
    const trial = await send(progress, replayedChanges(template, replayed));
    note = typeof trial === 'string' ? trial : undefined;
  } else if (!note) {
    await sendSystematic(progress);
    await sendMixed(progress);
  }
  const [{ ledger }, trials] = [progress, [...controls.filter(({ faults }) => faults.length > 0), ...progress.trials]];
  const results: TransactionResult[] = [];
  for (const cause of causesOf(trials, known)) results.push(await describeCause(progress, cause));
  if (template.target) await remove(run.session, template.target);
  for (const key of [...known, ...trials.flatMap(({ faults }) => faults.flatMap((fault) => [fault.key, fault.check]))])
    run.reported.add(`${labelOf(step.plan.operation)} ${key}`);
  const warnings = new Map(
    trials
      .flatMap(({ faults }) => faults)
      .toReversed()
      .map((fault) => [fault.key, fault]),
  );
  const findings = warningsOf(run, step, [...warnings.values()].reverse());
  const cases = trials.filter(({ faults }) => faults.every(({ finding }) => finding.severity !== 'error')).length;
  const duration = Math.round(performance.now() - started);
  if (note) results.push(summaryOf(step, 'explore', { status: 'skip', findings, note, duration }));
  else if (cases > 0) results.unshift(summaryOf(step, 'explore', { status: 'pass', findings, cases, duration }));
  return {
    results,
    constraints: constraintsOf(step.plan.operation, template.changes, ledger, note ?? endOf(progress) ?? SPENT),
  };
}
