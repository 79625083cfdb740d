import { type Finding, isError } from '../../check/finding.js';
import type { Step } from '../transaction.js';
import type { TransactionResults, TransactionTest } from './types.js';

/** Gives after hooks the outcome in Dredd's form. */
export function recordTest({ transaction }: Step, findings: Finding[], isSent: boolean): void {
  const errors = findings.filter(isError);
  const field = (place: string): TransactionResults['fields']['body'] => {
    const own = errors.filter((finding) => finding.in === place);
    return {
      valid: own.length === 0,
      errors: own.map(({ pointer, message }) => ({ message: `${pointer} ${message}`.trim() })),
    };
  };
  const valid = errors.length === 0;
  const results = { valid, fields: { statusCode: field('status'), headers: field('header'), body: field('body') } };
  const { id: title, origin, startedAt = 0, request, real: actual, expected } = transaction;
  const status: TransactionTest['status'] = transaction.skip ? 'skip' : valid && !transaction.fail ? 'pass' : 'fail';
  const message = errors.map((finding) => finding.message).join('\n');
  transaction.test = {
    status,
    title,
    message,
    valid,
    origin,
    startedAt,
    ...(isSent && { request, actual, expected, results }),
  };
  if (isSent) transaction.results = results;
}
