import { isError } from '../../check/finding.js';
import type { TransactionResult } from '../../report/result.js';
import { isSafeMethod } from '../../resources/graph.js';
import { labelOf } from '../../spec/model.js';
import { createRandom } from '../../support/random.js';
import { isAccepted } from '../../verify/send.js';
import { replayedChanges, replayOf } from '../replay.js';
import { failureOf, summaryOf, warningsOf } from '../results.js';
import { type Budget, type Run, stopOf, type Template } from '../run.js';
import { fewest } from '../shrink.js';
import type { Fault } from '../verdict.js';
import { randomSequence, systematicSequences, type Turn } from './plan.js';
import { type Played, play } from './play.js';
import { playRace, racingSequences } from './races.js';
import type { World } from './world.js';

/** The shortest sequence, with the fewest changes, that still ends in this fault. */
async function shorten(run: Run, world: World, played: Played, { key }: Fault, known: Set<string>): Promise<Played> {
  let best = played;
  const fails = async (turns: Turn[]): Promise<boolean> => {
    const next = await play(run, world, turns, known);
    const isFailing = next.faults.some((fault) => fault.key === key);
    if (isFailing) best = next;
    return isFailing;
  };
  if (played.exchanges.at(-1)?.failure?.code === 'timeout') return played;
  await fewest(played.turns, fails);
  const { turns } = best;
  const changes = turns.flatMap((turn) => turn.changes.map((change) => ({ turn, change })));
  await fewest(changes, (kept) =>
    fails(
      turns.map((turn) => ({
        ...turn,
        changes: kept.filter((next) => next.turn === turn).map(({ change }) => change),
      })),
    ),
  );
  return best;
}

function describe(run: Run, { turns, exchanges, faults }: Played): TransactionResult {
  const errors = faults.filter(({ finding }) => isError(finding));
  const replay = replayOf(
    run,
    turns.map(({ template, ...turn }) => ({ operation: template.step.plan.operation, ...turn })),
  );
  const described = exchanges.map(({ step }) => failureOf(run, step, 'sequences', errors, replay));
  return { ...(described.at(-1) as TransactionResult), curl: described.map(({ curl }) => curl).join('\n') };
}

/** The values that one write loses are one failure. */
function addFailure(failures: Map<unknown, TransactionResult>, result: TransactionResult, { turns }: Played): void {
  const write = turns.findLast(({ template }) => !isSafeMethod(template.step.plan.operation.method));
  const key =
    write && result.findings.every(({ constraint }) => constraint === 'value' || constraint === 'listed')
      ? write.template
      : result;
  const earlier = failures.get(key);
  if (!earlier) failures.set(key, result);
  else
    earlier.findings.push(
      ...result.findings.map((finding) => ({ ...finding, message: `${finding.message}, in another sequence` })),
    );
}

function* sequencesOf(run: Run, world: World, first: Template, budget: Budget): Generator<Turn[]> {
  if (run.replay) {
    yield run.replay.requests.map((request) => {
      const template = world.templates.get(request.operation) as Template;
      return {
        template,
        record: request.record ?? 0,
        changes: replayedChanges(template, request),
        isAtOnce: request.isAtOnce,
      };
    });
    return;
  }
  yield* systematicSequences(world);
  yield* racingSequences(world);
  const random = createRandom(`${run.seed} sequences ${labelOf(first.step.plan.operation)}`);
  for (let count = 0; count < budget.random; count++) yield randomSequence(world, random);
}

export async function exploreSequences(run: Run, world: World, budget: Budget): Promise<TransactionResult[]> {
  const started = performance.now();
  const first = world.subject?.creator ?? ([...world.templates.values()][0] as Template);
  const [failures, warnings]: [Map<unknown, TransactionResult>, Fault[]] = [new Map(), []];
  const known = new Set(run.reported);
  let [count, passed] = [0, 0];
  for (const turns of sequencesOf(run, world, first, budget)) {
    if (stopOf(run) || count++ >= budget.cases || performance.now() >= budget.deadline) break;
    const isRace = turns.some(({ isAtOnce }) => isAtOnce);
    const whole = await (isRace ? playRace(run, world, turns) : play(run, world, turns, known));
    if (!whole) continue;
    const fault = whole.faults.find(({ finding }) => isError(finding));
    const played = fault && !run.replay && !isRace ? await shorten(run, world, whole, fault, known) : whole;
    run.cases++;
    if (fault) addFailure(failures, describe(run, played), played);
    else if (played.exchanges.some(isAccepted)) passed++;
    if (!fault) warnings.push(...played.faults);
    const last = played.turns.at(-1)?.template.step.plan.operation;
    for (const { key, check } of played.faults) {
      known.add(check === 'model-mismatch' || !last ? key : `${labelOf(last)} ${key}`);
      if (last) run.reported.add(`${labelOf(last)} ${key.trim()}`);
    }
  }
  const outcome = {
    status: 'pass',
    findings: warningsOf(run, first.step, warnings),
    cases: passed,
    duration: Math.round(performance.now() - started),
  } as const;
  return [...(passed > 0 ? [summaryOf(first.step, 'sequences', outcome)] : []), ...failures.values()];
}
