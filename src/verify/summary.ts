import { placeOf } from '../check/finding.js';
import { type ConstraintCoverage, hasFailed, type VerifyResult } from '../report/result.js';
import { unique } from '../support/values.js';
import { coverageErrors, coverageOf, doubtsOf, shareOf } from './coverage.js';
import type { Documents } from './documents.js';
import type { VerifyOptions } from './options.js';
import type { Plan } from './plan.js';
import type { Outcomes } from './run.js';

/** The verdict on a whole run. */
export function summarise(
  { apis, contracts }: Documents,
  plans: Plan[],
  { results, covered, findings }: Outcomes,
  options: VerifyOptions,
  explored?: { constraints: ConstraintCoverage[]; errors: string[] },
): Omit<VerifyResult, 'duration'> {
  const byConstraint = options.replay === undefined ? explored?.constraints : undefined;
  const operations =
    options.shard || apis.length === 0
      ? unique(plans.map(({ operation }) => operation))
      : apis.flatMap((api) => api.operations);
  const coverage = {
    ...coverageOf(operations, covered),
    ...(byConstraint && { constraints: shareOf(byConstraint), byConstraint }),
  };
  const errors = [
    ...findings.map((finding) => `${placeOf(finding)}: ${finding.message}`),
    ...(explored?.errors ?? []),
    ...coverageErrors(coverage, options),
  ];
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
    coverage,
    counts,
    errors,
    warnings,
  };
}
