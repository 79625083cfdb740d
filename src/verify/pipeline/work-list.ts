// Runs the steps of one chain. A step waits until the run has what it needs, and a refused one is tried again once the
// run has learnt more. Everything is settled before the first record is deleted.
import { lifecycleOf, type Phase } from '../../resources/order.js';
import { adopt, copyStep } from '../request/copy.js';
import type { Step } from '../transaction.js';
import type { StepOutcome } from './run-step.js';
import type { Source } from './stages.js';

export interface Worker {
  build(step: Step): void;
  sourceOf(step: Step): Source;
  run(step: Step): Promise<StepOutcome | undefined>;
  /** Takes a step's last outcome. */
  report(step: Step, outcome: StepOutcome | undefined): void;
  /** Takes a step that is to be sent after all others. */
  postpone(step: Step): void;
  /** Hooks count on running once for each transaction. */
  mayRepeat: boolean;
}

interface Item {
  step: Step;
  /** As it was before its first try. */
  original?: Step;
  tries: number;
  outcome?: StepOutcome;
  knowledge?: string;
}

const MAX_TRIES = 3;
const ENDING: Phase[] = ['end', 'delete', 'logout'];

/** A pact's interactions come after a spec's requests. */
const phaseOf = ({ plan: { api, operation, pact } }: Step): Phase =>
  (pact ? undefined : lifecycleOf(api).get(operation)) ?? 'logout';

/** Gives the item a turn if it can use one. True once it is done with. */
async function takeTurn(worker: Worker, item: Item, isLastTurn: boolean): Promise<boolean> {
  const { step } = item;
  const source = worker.sourceOf(step);
  const isStuck = item.outcome ? source.knowledgeFor?.(item.original ?? step) === item.knowledge : false;
  if (!isLastTurn && (isStuck || (!item.outcome && source.mustWait?.(step)))) return false;

  if (!item.outcome && (await source.goesLast?.(step))) {
    worker.postpone(step);
    return true;
  }

  if (!isStuck) {
    if (item.original) restore(step, item.original);
    else if (worker.mayRepeat && source.knowledgeFor && !step.transaction.skip) item.original = copyStep(step);
    item.outcome = await worker.run(step);
    item.tries++;
  }

  const mayTryAgain = item.original && item.outcome?.isRefused && item.tries < MAX_TRIES && !isLastTurn;
  if (mayTryAgain) item.knowledge = source.knowledgeFor?.(item.original as Step);
  else worker.report(step, item.outcome);
  return !mayTryAgain;
}

function restore(step: Step, original: Step): void {
  adopt(step, original);
  Object.assign(step.transaction, { skip: false, real: undefined, test: undefined, results: undefined });
}

/** Goes through the waiting items until a whole round sends nothing. Gives those that still wait. */
async function workOff(worker: Worker, items: Item[], isDue: (item: Item) => boolean): Promise<Item[]> {
  const triesOf = (some: Item[]): number => some.reduce((sum, { tries }) => sum + tries, 0);
  let waiting = items;
  for (let before = -1; before !== triesOf(items); ) {
    before = triesOf(items);
    const still: Item[] = [];
    for (const item of waiting) if (!isDue(item) || !(await takeTurn(worker, item, false))) still.push(item);
    waiting = still;
  }
  return waiting;
}

async function settle(worker: Worker, items: Item[]): Promise<void> {
  for (const item of await workOff(worker, items, () => true)) await takeTurn(worker, item, true);
}

export async function runChain(worker: Worker, steps: Step[]): Promise<void> {
  let waiting: Item[] = [];
  let current: Phase | undefined;

  for (const step of steps) {
    const phase = worker.sourceOf(step).knowledgeFor ? phaseOf(step) : 'logout';
    const isEnding = ENDING.includes(phase);
    if (isEnding) await settle(worker, waiting.splice(0));
    // Other requests keep their further tries for when all has been created and changed.
    else if (phase !== current)
      waiting = await workOff(worker, waiting, (item) => !item.outcome || phaseOf(item.step) === 'create');
    current = phase;

    worker.build(step);
    const item = { step, tries: 0 };
    if (!(await takeTurn(worker, item, isEnding))) waiting.push(item);
  }
  await settle(worker, waiting);
}
