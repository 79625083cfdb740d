import type { Coverage, Share, TransactionResult } from '../report/result.js';
import { labelOf, type Operation, type Response } from '../spec/model.js';
import { plural } from '../support/text.js';
import type { VerifyOptions } from './options.js';

export function shareOf(items: { covered: boolean }[]): Share {
  const covered = items.filter((item) => item.covered).length;
  return {
    covered,
    total: items.length,
    percent: items.length === 0 ? 100 : Math.floor((covered * 1000) / items.length) / 10,
  };
}

/** A status is covered when the provider gave it to a request that may get it; an operation, when any of its statuses is. */
export function coverageOf(
  operations: Operation[],
  seen: Set<Response | undefined>,
  results: TransactionResult[],
): Coverage {
  const withheld = new Set(results.filter((result) => result.withheld).map(({ operation }) => operation));
  const byOperation = operations.map((operation) => {
    const statuses = operation.responses.map((response) => ({ status: response.status, covered: seen.has(response) }));
    const covered = statuses.some((status) => status.covered);
    const label = labelOf(operation);
    return { operation: label, covered, statuses, ...(!covered && withheld.has(label) && { withheld: true }) };
  });
  return {
    operations: shareOf(byOperation),
    statuses: shareOf(byOperation.flatMap(({ statuses }) => statuses)),
    byOperation,
  };
}

/** The user cannot cover what the guard withholds, so it does not count against them. */
const sendable = ({ byOperation }: Coverage): Coverage['byOperation'] =>
  byOperation.filter(({ withheld }) => !withheld);

export function coverageErrors(
  coverage: Coverage,
  { minCoverage = 0, minStatusCoverage = 0 }: VerifyOptions,
): string[] {
  const operations = sendable(coverage);
  const limits = [
    ['operations', shareOf(operations), minCoverage, '--min-coverage'],
    [
      'documented statuses',
      shareOf(operations.flatMap(({ statuses }) => statuses)),
      minStatusCoverage,
      '--min-status-coverage',
    ],
  ] as const;
  const aside = operations.length < coverage.byOperation.length ? ', withheld operations aside' : '';
  return limits
    .filter(([, { covered, total }, least]) => covered * 100 < least * total)
    .map(
      ([noun, { percent }, least, flag]) => `The coverage of ${noun} is ${percent}%${aside}, below ${flag} ${least}.`,
    );
}

/** Why a run with no failure may still have shown little. */
export function doubtsOf({ operations }: Coverage, results: TransactionResult[]): string[] {
  const passed = results.filter(({ status }) => status === 'pass');
  const bodies = passed.flatMap(({ response, request }) =>
    response?.body && request?.method === 'GET' ? [response.body] : [],
  );
  const unchecked = passed.filter(({ findings }) =>
    findings.some(({ code }) => code === 'unchecked' || code === 'undocumented'),
  );
  const emptyLists = bodies.filter((body) => /^\s*\[\s*\]\s*$/.test(body));
  if (passed.length === 0) return ['This run proved nothing: no transaction passed.'];
  return [
    operations.percent < 50 && `it covered only ${operations.covered} of ${plural(operations.total, 'operation')}`,
    unchecked.length * 2 >= passed.length &&
      `${unchecked.length} of the ${passed.length} passing responses had parts that could not be checked`,
    emptyLists.length > 0 &&
      emptyLists.length * 2 >= bodies.length &&
      `${emptyLists.length} of the ${bodies.length} bodies that were read were empty lists, so no item was checked`,
  ].flatMap((doubt) => (doubt ? [`This run proved little: ${doubt}.`] : []));
}
