// Linearizability under the user's model: of writes that are sent at once, some order must make the model give the
// provider's answers, and then show the provider's state.
import { findingAt } from '../../check/value.js';
import { isSafeMethod } from '../../resources/graph.js';
import { labelOf } from '../../spec/model.js';
import { isOutOfTime, type Run, stopOf } from '../run.js';
import { type Fault, levelled } from '../verdict.js';
import type { Turn } from './plan.js';
import { type Played, play, unknownFields } from './play.js';
import { createReferee } from './referee.js';
import { roleIn, takesRecord, type World } from './world.js';

const MAX_RACES = 12;
const ROUNDS = 3;
const ROUNDS_TO_CONFIRM = 8;
/** With these, a provider keeps two writes apart by turning one away. */
const TURNS_AWAY = [409, 412, 423, 429];

/** Each pair of the model's own writes, between the create and the reads. */
export function racingSequences(world: World): Turn[][] {
  const creator = world.subject?.creator;
  const templates = [...world.templates.values()];
  const isRead = ({ step }: Turn['template']): boolean => isSafeMethod(step.plan.operation.method);
  const turnOf = (template: Turn['template'], isAtOnce = false): Turn => ({
    template,
    record: 0,
    changes: [],
    isAtOnce,
  });

  const writes = templates.filter(
    (next) => world.steps.has(next.step.plan.operation) && !isRead(next) && next !== creator,
  );
  const reads = templates.filter((next) => isRead(next) && roleIn(world, next.step.plan.operation)?.action !== 'list');
  const pairs = writes.flatMap((first, index) => writes.slice(index).map((second) => [first, second]));
  return pairs
    .slice(0, MAX_RACES)
    .map((pair) => [
      ...(creator && pair.some((template) => takesRecord(world, template)) ? [turnOf(creator)] : []),
      ...pair.map((template) => turnOf(template, true)),
      ...reads.map((template) => turnOf(template)),
    ]);
}

function isExplained(run: Run, world: World, { turns, exchanges }: Played, unknown: Set<string>): boolean {
  const racing = [...turns.keys()].filter((index) => turns[index]?.isAtOnce);
  const [first = 0] = racing;
  const statusAt = (index: number): number => exchanges[index]?.response?.status ?? 500;
  if (racing.length < 2 || racing.some((index) => statusAt(index) >= 500)) return true;

  const carriedOut = racing.filter((index) => !TURNS_AWAY.includes(statusAt(index)));
  return [racing, racing.toReversed(), carriedOut].some((order) => {
    const referee = createReferee(run, world, unknown, new Set());
    for (const index of [...turns.keys()].toSpliced(first, racing.length, ...order)) {
      const { faults, isOver } = referee.judge(turns[index] as Turn, exchanges[index] as Played['exchanges'][number]);
      if (faults.some(({ check }) => check === 'model-mismatch')) return false;
      if (isOver) break;
    }
    return true;
  });
}

function faultOf({ turns, exchanges }: Played): Fault {
  const racing = exchanges.filter((_, index) => turns[index]?.isAtOnce);
  const names = racing.map(({ step, response }) => `${labelOf(step.plan.operation)} (${response?.status})`);
  const site = { side: 'request', in: 'route', at: racing.at(-1)?.step.plan.operation.at } as Parameters<
    typeof findingAt
  >[0];
  const message = `in neither order of ${names.join(' and ')}, sent at once, does the model give these answers and this state`;
  return { check: 'race', key: `race ${names}`, finding: findingAt(site, 'race', message) };
}

/** A race counts only if the model agrees with the provider when the writes come one by one, and only if it shows twice. */
export async function playRace(run: Run, world: World, turns: Turn[]): Promise<Played | undefined> {
  const operation = turns.findLast(({ isAtOnce }) => isAtOnce)?.template.step.plan.operation;
  if (!operation || run.levelOf(operation, 'race') === 'off') return undefined;
  const inOrder = await play(
    run,
    world,
    turns.map((turn) => ({ ...turn, isAtOnce: false })),
    new Set(),
  );
  if (inOrder.faults.some(({ check }) => check === 'model-mismatch')) return undefined;

  let hasShown = false;
  for (let count = 0; count < (hasShown ? ROUNDS_TO_CONFIRM : ROUNDS) && !stopOf(run) && !isOutOfTime(run); count++) {
    const unknown = await unknownFields(run, world);
    const played = await play(run, world, turns, new Set());
    if (isExplained(run, world, played, unknown)) continue;
    if (hasShown) return { ...played, faults: levelled(run, operation, [faultOf(played)]) };
    hasShown = true;
  }
  return { ...inOrder, faults: [] };
}
