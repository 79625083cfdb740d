// Finds the states that a record can be brought into, for a request that is refused on a new one.
import { effectOf } from '../resources/effects.js';
import { isStatusField, isStepField } from '../resources/words.js';
import { labelOf } from '../spec/model.js';
import { stringifyJson } from '../support/json.js';
import { getOrCreate } from '../support/memo.js';
import type { Fields } from '../support/values.js';
import { isOwn } from '../verify/records/store.js';
import { isAccepted, statusOf } from '../verify/send.js';
import type { Step } from '../verify/transaction.js';
import type { Change } from './change.js';
import { targetOf, worksOn } from './draft.js';
import { createAfter, type Fixture, play, read, readerOf, withFixture } from './fixture.js';
import type { Move, Run, Template } from './run.js';
import type { Sent } from './send.js';

const MAX_MOVES = 12;
const MAX_DEPTH = 4;
const MAX_STATES = 8;
/** For the records of one operation, in the whole run. */
const MAX_PATHS = 60;
const OF_THE_STATE = [400, 403, 405, 409, 412, 422, 423];

export const mayNeedState = (sent: Pick<Sent, 'response'>): boolean => OF_THE_STATE.includes(statusOf(sent));

/** Whether a change asks for another status. */
export const isStep = ({ kind, constraint, path, name, within, obstacle }: Change): boolean =>
  kind === 'valid' &&
  constraint === 'enum' &&
  !obstacle &&
  !within?.within &&
  isStepField(String(path.at(-1) ?? name ?? ''));

/** A request with each value of its status, or else as it is. */
export function variantsOf(template: Template): Move[] {
  const steps = template.changes.filter(isStep).map((change) => ({ template, changes: [change] }));
  return steps.length > 0 ? steps : [{ template, changes: [] }];
}

/** The template that makes records like the one that a request works on. */
export function creatorFor(run: Run, step: Step): Template | undefined {
  const target = targetOf(step);
  return target?.createdBy && isOwn(target) ? run.templates.get(target.createdBy.plan.operation) : undefined;
}

/** Other values of a status come first, then actions, and then what adds to the record. */
export function movesOn(run: Run, { creates: resource }: Template): Move[] {
  const rankOf = ({ step, changes }: Template): number | undefined => {
    const effect = effectOf(step.plan.api, step.plan.operation);
    if (effect === 'adds') return 2;
    if (effect !== 'changes') return undefined;
    return changes.some(isStep) ? 0 : step.aims.at(-1)?.key.isLast ? undefined : 1;
  };
  return [...run.templates.values()]
    .filter((template) => resource && worksOn(template.step, resource) && rankOf(template) !== undefined)
    .sort((a, b) => Number(rankOf(a)) - Number(rankOf(b)))
    .flatMap(variantsOf)
    .slice(0, MAX_MOVES);
}

export const nameOfPath = (path: Move[]): string =>
  path.map(({ template, changes }) => `${labelOf(template.step.plan.operation)} ${changes.map(({ id }) => id)}`).join();

/** Its status, its switches, and which of its times are set. */
function stateIn(fields: Fields): string {
  const marks = Object.entries(fields).flatMap(([name, value]) => {
    if (isStatusField(name) || typeof value === 'boolean') return [[name, value]];
    return /(_at|At)$/.test(name) && value ? [[name]] : [];
  });
  return stringifyJson(marks);
}

async function stateAfter(fixture: Fixture, creator: Template, path: Move[]): Promise<string> {
  const { record } = await createAfter(fixture, creator, path);
  const fields = readerOf(fixture, record) && (await read(fixture, record)).fields;
  if (!fields) return nameOfPath(path);

  // A cart with a line in it may look like an empty one.
  const additions = path.filter(({ template }) => template.creates).slice(0, 1);
  return stateIn(fields) + nameOfPath(additions);
}

/** The shortest way to each state that a new record can reach, the nearest first. */
export async function* pathsFrom(run: Run, creator: Template): AsyncGenerator<Move[]> {
  const tried = getOrCreate(run.states, creator, () => new Map<string, string | undefined>());
  const moves = movesOn(run, creator);
  const states = new Set<string>();
  const pending: Move[][] = [[]];

  for (let path = pending.shift(); path && states.size < MAX_STATES; path = pending.shift()) {
    const [name, taken] = [nameOfPath(path), path];
    if (!tried.has(name) && tried.size < MAX_PATHS)
      tried.set(name, await withFixture(run, (fixture) => stateAfter(fixture, creator, taken)));

    const state = tried.get(name);
    if (state === undefined || states.has(state)) continue;
    states.add(state);
    yield taken;
    const next = moves.filter((move) => !taken.some((earlier) => nameOfPath([earlier]) === nameOfPath([move])));
    if (taken.length < MAX_DEPTH) pending.push(...next.map((move) => [...taken, move]));
  }
}

/** A request that was not refused, and what had to be done to a new record first. */
export interface Reached {
  prelude: Move[];
  sent: Sent;
}

/** Tries requests on a record in each state. With `keepsRecord`, that of the answer stays until the run cleans up. */
export async function reach(run: Run, goals: Move[], keepsRecord = false): Promise<Reached | undefined> {
  const step = goals[0]?.template.step;
  const creator = step && creatorFor(run, step);
  if (!creator || run.levelOf(step.plan.operation, 'state-change') === 'off') return undefined;

  for await (const prelude of pathsFrom(run, creator)) {
    const sent = await withFixture(run, async (fixture) => {
      const { record } = await createAfter(fixture, creator, prelude);
      for (const goal of goals) {
        const answer = await play(fixture, goal, record);
        if (!isAccepted(answer) && statusOf(answer) < 500) continue;
        if (keepsRecord) fixture.made.clear();
        return answer;
      }
      return undefined;
    });
    if (sent) return { prelude, sent };
  }
  return undefined;
}
