// Takes the exchanges of a sequence one by one, gives each request to the model, and compares the two answers.
import type { Finding } from '../../check/finding.js';
import { findingAt } from '../../check/value.js';
import { textOf } from '../../http/pairs.js';
import { isSafeMethod } from '../../resources/graph.js';
import { isSuccess, labelOf } from '../../spec/model.js';
import type { Fields } from '../../support/values.js';
import { isAccepted } from '../../verify/send.js';
import type { Run } from '../run.js';
import type { Sent } from '../send.js';
import { type Fault, levelled, responseFaults } from '../verdict.js';
import { type Comparison, compareBodies, compareStatus } from './compare.js';
import type { Turn } from './plan.js';
import { createTwin, type Pair } from './twin.js';
import { roleIn, takesRecord, type World } from './world.js';

export interface Ruling {
  faults: Fault[];
  /** Whether the two sides have parted, so that nothing later can be compared. */
  isOver: boolean;
}

export interface Referee {
  /** The records that the sequence has created, by their numbers. */
  pairs: Map<number, Pair>;
  judge(turn: Turn, sent: Sent): Ruling;
}

const HINT =
  'the stateful mock, which consumers test against, does otherwise. Fix the provider or the spec, or describe the behaviour with --model.';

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

/** `unknown` names the fields that are beyond the model, and `known` the faults that are reported already. */
export function createReferee(run: Run, world: World, unknown: Set<string>, known: Set<string>): Referee {
  const twin = createTwin(run, world);
  const pairs = new Map<number, Pair>();
  const withdrawn = new Map<Pair, Fields>();

  function compare({ template, record }: Turn, sent: Sent): { comparison?: Comparison; wasDeleted?: boolean } {
    const role = roleIn(world, template.step.plan.operation);
    let pair = takesRecord(world, template) ? pairs.get(record) : undefined;
    if (pair && role?.action === 'replace') withdrawn.set(pair, { ...withdrawn.get(pair), ...pair.row?.given });

    const [expected, wasDeleted] = [twin.answer(sent.step, pair), pair?.isDeleted];
    if (sent.created && (pair ? pair.isDeleted : template === world.subject?.creator)) {
      pair = twin.pair(sent.created, expected);
      // A provider may give a deleted record's id to the next one.
      for (const [number, other] of pairs)
        if (other.isDeleted && textOf(other.key) === textOf(pair.key)) pairs.delete(number);
      pairs.set(record, pair);
    }
    if (pair && role?.action === 'delete' && isAccepted(sent)) pair.isDeleted = true;
    return {
      comparison: expected && { sent, expected, role, pair, pairs: [...pairs.values()], withdrawn, unknown },
      wasDeleted,
    };
  }

  function judge(turn: Turn, sent: Sent): Ruling {
    const { operation } = turn.template.step.plan;
    const status = sent.response?.status ?? 0;
    const { comparison, wasDeleted } = compare(turn, sent);

    const findsAnything = wasDeleted && run.reported.has(`${labelOf(operation)} finds-unknown-id`);
    const isUnmodelled = !comparison && !isSafeMethod(operation.method);
    const verdict = findsAnything || isUnmodelled ? 'parted' : comparison && compareStatus(comparison);
    const findings = typeof verdict === 'object' ? [verdict] : comparison && !verdict ? compareBodies(comparison) : [];

    const mismatches = findings.map((finding) => asFault(sent, finding));
    const hasCrashed = status >= 500 || status === 0;
    const all = hasCrashed ? [serverFault(sent)] : mismatches.length > 0 ? mismatches : responseFaults(sent, undefined);
    if (all.length === 0) run.covered.add(sent.reading?.documented);

    const faults = levelled(run, operation, all).filter(
      ({ key, check }) => !known.has(check === 'model-mismatch' ? key : `${labelOf(operation)} ${key}`),
    );
    const isRefused = !isSuccess(status) && !!comparison && isSuccess(comparison.expected.status);
    return { faults, isOver: !!verdict || faults.length > 0 || isRefused };
  }

  return { pairs, judge };
}
