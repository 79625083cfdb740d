import { placeOf } from '../check/finding.js';
import { WITHHELD_ADVICE } from '../report/causes.js';
import {
  type ConstraintCoverage,
  type Coverage,
  hasFailed,
  type TransactionResult,
  type VerifyResult,
} from '../report/result.js';
import { listOf } from '../support/text.js';
import { unique } from '../support/values.js';
import { causesOf } from './causes/group.js';
import { coverageErrors, coverageOf, doubtsOf, shareOf } from './coverage.js';
import type { Documents } from './documents.js';
import type { VerifyOptions } from './options.js';
import type { Outcomes } from './pipeline/run.js';
import type { Plan } from './plan.js';

const NOTHING_CHECKED =
  'Nothing was checked: each request was withheld, or had no record to ask for. Pin records that exist with --param, or name an operation with --operation.';

/** Whether the run itself left out, or excused, all that the user had asked for. */
function checkedNothing(results: TransactionResult[]): boolean {
  const isExcused = ({ withheld, blockedBy, response }: TransactionResult): boolean =>
    !!withheld || blockedBy !== undefined || response?.status === 404 || response?.status === 410;
  return results.every(({ status }) => status === 'skip') && results.some(isExcused);
}

/** Lists under each failure the operations that it kept from being sent. */
function listDependants(results: TransactionResult[]): void {
  for (const cause of unique(results.flatMap(({ blockedBy }) => blockedBy ?? []))) {
    const failure = results.find((result) => result.operation === cause && result.status !== 'skip');
    const blocked = results.filter(({ blockedBy }) => blockedBy === cause).map(({ operation }) => operation);
    if (failure) failure.blocks = unique(blocked);
  }
}

function withheldWarning({ byOperation }: Coverage): string[] {
  const withheld = byOperation.filter((entry) => entry.withheld).map(({ operation }) => operation);
  if (withheld.length === 0) return [];
  return [`Withheld, to harm nothing that this run did not create: ${listOf(withheld, 'and', 8)}. ${WITHHELD_ADVICE}`];
}

/** The verdict on a whole run. */
export function summarise(
  { apis, contracts }: Documents,
  plans: Plan[],
  { results, covered, findings, obstacles }: Outcomes,
  options: VerifyOptions,
  { constraints: byConstraint, errors: others }: { constraints?: ConstraintCoverage[]; errors: string[] },
): Omit<VerifyResult, 'duration'> {
  const operations =
    options.shard || apis.length === 0
      ? unique(plans.map(({ operation }) => operation))
      : apis.flatMap((api) => api.operations);
  const coverage = {
    ...coverageOf(operations, covered, results),
    ...(byConstraint && { constraints: shareOf(byConstraint), byConstraint }),
  };
  const errors = [
    ...findings.map((finding) => `${placeOf(finding)}: ${finding.message}`),
    ...others,
    ...(checkedNothing(results) ? [NOTHING_CHECKED] : []),
    ...coverageErrors(coverage, options),
  ];
  listDependants(results);
  // A later success may have contradicted a hint.
  for (const [result, { hint }] of obstacles) if (hasFailed(result)) result.note = hint;
  const counts = { pass: 0, fail: 0, error: 0, skip: 0, known: 0 };
  for (const { status } of results) counts[status]++;
  const ok = errors.length === 0 && !results.some(hasFailed);
  const warnings =
    ok && !options.dryRun && !options.replay
      ? doubtsOf(
          coverage,
          results.filter(({ cases }) => cases === undefined),
        )
      : [];
  const title = unique([
    ...apis.map((api) => api.title),
    ...contracts.map(({ pact }) => `${pact.consumer} → ${pact.provider}`),
  ]).join(', ');
  return {
    ok,
    title,
    transactions: results,
    findings: [...results.flatMap((result) => result.findings), ...findings],
    causes: causesOf(results, obstacles),
    coverage,
    counts,
    errors,
    warnings: [...withheldWarning(coverage), ...warnings],
  };
}
