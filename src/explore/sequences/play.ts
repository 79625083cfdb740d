import { isSafeMethod } from '../../resources/graph.js';
import { isWithheld } from '../../verify/guard/ruling.js';
import { applyAims, choicesAt } from '../../verify/records/aims.js';
import { removeAll } from '../../verify/records/remove.js';
import type { KnownRecord } from '../../verify/records/store.js';
import type { Step } from '../../verify/transaction.js';
import { applyChanges } from '../change.js';
import { draft, draftFor, targetOf } from '../draft.js';
import { isOutOfTime, type Run, stopOf } from '../run.js';
import { type Sent, sendAtOnce, sendCase } from '../send.js';
import { isConfirmed } from '../trial.js';
import type { Fault } from '../verdict.js';
import { differences } from './differences.js';
import type { Turn } from './plan.js';
import { createReferee } from './referee.js';
import { createTwin, type Pair } from './twin.js';
import { roleIn, takesRecord, type World } from './world.js';

/** A sequence as far as it was sent. The faults are those of its last request. */
export interface Played {
  turns: Turn[];
  exchanges: Sent[];
  faults: Fault[];
}

/** Fields that tell of records which exist already, such as a count, are beyond the model. */
export async function unknownFields(run: Run, world: World): Promise<Set<string>> {
  const [unknown, twin] = [new Set<string>(), createTwin(run, world)];
  for (const [operation, template] of world.templates) {
    const step =
      world.steps.has(operation) &&
      isSafeMethod(operation.method) &&
      !targetOf(template.step) &&
      (await draft(run, template));
    if (!step) continue;
    const sent = await sendCase(run, step);
    const body = isWithheld(sent) ? undefined : sent.reading?.body;
    for (const { pointer } of differences(twin.answer(step, undefined)?.body, body?.value, {
      pointer: '',
      name: '',
      schema: body?.schema,
    }))
      unknown.add(pointer.replace(/.*\//, ''));
  }
  return unknown;
}

async function draftTurn(
  run: Run,
  world: World,
  pairs: Map<number, Pair>,
  { template, record, changes }: Turn,
): Promise<Step | undefined> {
  const [pair, isOnRecord] = [pairs.get(record), takesRecord(world, template)];
  if (isOnRecord && !pair && template !== world.subject?.creator) return undefined;
  const step = await (isOnRecord && pair ? draftFor(run, template, pair.made) : draft(run, template));
  if (!step) return undefined;

  // A list is asked for under the same parents.
  const isList = roleIn(world, template.step.plan.operation)?.action === 'list';
  const parent = isList ? [...pairs.values()][0]?.made.parents.at(-1) : undefined;
  const [aims] = parent ? choicesAt(run.session, step, parent) : [];
  if (aims?.length) applyAims(step, aims);

  applyChanges(step, changes);
  return isConfirmed(step, changes, template) ? step : undefined;
}

/**
 * Sends a sequence to the provider and to the model, until their answers differ. Then removes what it created. From a
 * race on, nothing is judged, because the order is not known.
 */
export async function play(run: Run, world: World, turns: Turn[], known: Set<string>): Promise<Played> {
  const referee = createReferee(run, world, await unknownFields(run, world), known);
  const racing = turns.filter(({ isAtOnce }) => isAtOnce);
  const batches = turns.flatMap((turn) => (turn === racing[0] ? [racing] : turn.isAtOnce ? [] : [[turn]]));
  const created = new Set<KnownRecord>();
  const played: Played = { turns: [], exchanges: [], faults: [] };

  try {
    for (const batch of batches) {
      if (stopOf(run) || isOutOfTime(run)) break;
      const steps: Step[] = [];
      for (const turn of batch) steps.push(...[(await draftTurn(run, world, referee.pairs, turn)) ?? []].flat());
      const answers = steps.length === batch.length ? await sendAtOnce(run, steps) : undefined;
      for (const sent of answers ?? []) if (sent.created) created.add(sent.created);
      if (!answers || run.session.stopped) continue;

      played.turns.push(...batch);
      played.exchanges.push(...answers);
      if (played.turns.some(({ isAtOnce }) => isAtOnce)) continue;
      const { faults, isOver } = referee.judge(batch[0] as Turn, answers[0] as Sent);
      played.faults = faults;
      if (isOver) break;
    }
  } finally {
    await removeAll(run.session, created);
  }
  return played;
}
