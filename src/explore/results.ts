import { type Finding, isError } from '../check/finding.js';
import type { TransactionResult } from '../report/result.js';
import { labelOf } from '../spec/model.js';
import { locate } from '../spec/place.js';
import { describeStep } from '../verify/describe.js';
import type { TransactionTest } from '../verify/hooks/types.js';
import type { Step } from '../verify/transaction.js';
import type { Run } from './run.js';
import type { Fault } from './verdict.js';

/** It stands as the expected status, and so in a baseline. */
export type Phase = 'explore' | 'sequences' | 'probes';

/** A result with no request of its own: how many cases passed, or why none was sent. */
export function summaryOf(
  { plan: { operation } }: Step,
  phase: Phase,
  outcome: Pick<TransactionResult, 'status' | 'findings' | 'duration' | 'note' | 'cases'>,
): TransactionResult {
  const label = labelOf(operation);
  return {
    name: `${label} > ${phase}`,
    operation: label,
    operationId: operation.id,
    expectedStatus: phase,
    ...outcome,
    spec: locate(operation.at),
  };
}

export function failureOf(
  run: Run,
  step: Step,
  phase: Phase,
  faults: Fault[],
  replay: TransactionResult['replay'],
): TransactionResult {
  const [{ check, hint, finding }] = faults as [Fault];
  const findings = faults.map((fault) => fault.finding);
  const described = describeStep(step, { status: 'fail', findings, note: hint, duration: 0 }, run.session.secrets);
  const place = [finding.in, finding.name, finding.pointer].filter(Boolean).join(' ');
  return {
    ...described,
    name: `${described.operation} > ${phase} > ${check} > ${place}`,
    expectedStatus: phase,
    example: undefined,
    check,
    replay,
  };
}

/** The command for a request that led up to a failure. */
export function curlOf(run: Run, step: Step, faults: Fault[]): string | undefined {
  const test = { request: step.transaction.request } as TransactionTest;
  return failureOf(run, { ...step, transaction: { ...step.transaction, test } }, 'explore', faults, undefined).curl;
}

/** Warnings as they are shown, with no credential in them. */
export function warningsOf(run: Run, step: Step, faults: Fault[]): Finding[] {
  const findings = faults.map(({ finding }) => finding).filter((finding) => !isError(finding));
  return findings.length > 0
    ? describeStep(step, { status: 'pass', findings, duration: 0 }, run.session.secrets).findings
    : [];
}
