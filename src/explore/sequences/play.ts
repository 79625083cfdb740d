import type { Finding } from '../../check/finding.js';
import { findingAt } from '../../check/value.js';
import { textOf } from '../../http/pairs.js';
import { isSafeMethod } from '../../resources/graph.js';
import { isSuccess, labelOf } from '../../spec/model.js';
import type { Fields } from '../../support/values.js';
import { isWithheld } from '../../verify/guard/ruling.js';
import { applyAims, choicesAt } from '../../verify/records/aims.js';
import { removeAll } from '../../verify/records/remove.js';
import type { KnownRecord } from '../../verify/records/store.js';
import { isAccepted } from '../../verify/send.js';
import { applyChanges } from '../change.js';
import { draft, draftFor, targetOf } from '../draft.js';
import { type Run, stopOf } from '../run.js';
import { type Sent, sendCase } from '../send.js';
import { isConfirmed } from '../trial.js';
import { type Fault, levelled, responseFaults } from '../verdict.js';
import { type Comparison, compareBodies, compareStatus } from './compare.js';
import { differences } from './differences.js';
import type { Move } from './plan.js';
import { createTwin, type Pair } from './twin.js';
import { roleIn, takesRecord, type World } from './world.js';

/** A sequence as far as it was sent. The faults are those of its last request. */
export interface Played {
  moves: Move[];
  exchanges: Sent[];
  faults: Fault[];
}

const HINT =
  'the stateful mock, which consumers test against, does otherwise. Fix the provider or the spec, or describe the behaviour with --model.';

/** Fields that tell of records which exist already, such as a count, are beyond the model. */
async function unknownFields(run: Run, world: World): Promise<Set<string>> {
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

function asFault({ step }: Sent, finding: Finding): Fault {
  const { constraint, pointer, actual } = finding;
  // A field that is not stored, or a record that is not deleted, shows in many answers and is one fault.
  const detail =
    constraint === 'value'
      ? pointer.replace(/.*\/(?=\D)/, '')
      : constraint === 'status'
        ? `${labelOf(step.plan.operation)} ${actual}`
        : '';
  return { check: 'model-mismatch', key: `model ${constraint} ${detail}`, finding, hint: HINT };
}

function serverFault({ step, response, failure }: Sent): Fault {
  const site = { side: 'response', in: response ? 'status' : 'connection', at: step.plan.operation.at } as const;
  const finding = findingAt(
    site,
    'server-error',
    failure?.message ?? `the server error ${response?.status}, at the end of this sequence`,
  );
  return { check: 'server-error', key: 'server-error', finding };
}

/** Sends a sequence to the provider and to the model, until their answers differ. Then removes what it created. */
export async function play(run: Run, world: World, moves: Move[], known: Set<string>): Promise<Played> {
  const [twin, unknown] = [createTwin(run, world), await unknownFields(run, world)];
  const pairs = new Map<number, Pair>();
  const withdrawn = new Map<Pair, Fields>();
  const created = new Set<KnownRecord>();
  const played: Played = { moves: [], exchanges: [], faults: [] };
  const send = async ({ template, record, changes }: Move): Promise<Sent | undefined> => {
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
    const sent = isConfirmed(step, changes, template) ? await sendCase(run, step) : undefined;
    if (!sent || isWithheld(sent)) return undefined;
    if (sent.created) created.add(sent.created);
    return sent;
  };
  try {
    for (const move of moves) {
      const sent = stopOf(run) ? undefined : await send(move);
      if (!sent || run.session.stopped) continue;
      const { operation } = move.template.step.plan;
      const [role, status] = [roleIn(world, operation), sent.response?.status ?? 0];
      played.moves.push(move);
      played.exchanges.push(sent);
      let pair = takesRecord(world, move.template) ? pairs.get(move.record) : undefined;
      if (pair && role?.action === 'replace') withdrawn.set(pair, { ...withdrawn.get(pair), ...pair.row?.given });
      const [expected, wasDeleted] = [twin.answer(sent.step, pair), pair?.isDeleted];
      if (sent.created && (pair ? pair.isDeleted : move.template === world.subject?.creator)) {
        // A provider may give a deleted record's id to the next one.
        pair = twin.pair(sent.created, expected);
        for (const [number, other] of pairs)
          if (other.isDeleted && textOf(other.key) === textOf(pair.key)) pairs.delete(number);
        pairs.set(move.record, pair);
      }
      if (pair && role?.action === 'delete' && isAccepted(sent)) pair.isDeleted = true;
      const comparison: Comparison | undefined = expected && {
        sent,
        expected,
        role,
        pair,
        pairs: [...pairs.values()],
        withdrawn,
        unknown,
      };
      const findsAnything = wasDeleted && run.reported.has(`${labelOf(operation)} finds-unknown-id`);
      const verdict = findsAnything
        ? 'parted'
        : comparison
          ? compareStatus(comparison)
          : isSafeMethod(operation.method)
            ? undefined
            : 'parted';
      const findings =
        typeof verdict === 'object' ? [verdict] : comparison && !verdict ? compareBodies(comparison) : [];
      const faults =
        status >= 500 || status === 0
          ? [serverFault(sent)]
          : [
              ...findings.map((finding) => asFault(sent, finding)),
              ...(findings.length > 0 ? [] : responseFaults(sent, undefined)),
            ];
      if (faults.length === 0) run.covered.add(sent.reading?.documented);
      played.faults = levelled(run, operation, faults).filter(
        ({ key, check }) => !known.has(check === 'model-mismatch' ? key : `${labelOf(operation)} ${key}`),
      );
      if (verdict || played.faults.length > 0 || (!isSuccess(status) && expected && isSuccess(expected.status))) break;
    }
  } finally {
    await removeAll(run.session, created);
  }
  return played;
}
