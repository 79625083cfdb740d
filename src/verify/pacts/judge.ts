import type { Finding } from '../../check/finding.js';
import type { ResponseReading } from '../../check/response.js';
import type { HttpResponse } from '../../http/message.js';
import { findingsOf } from '../../pact/findings.js';
import { matchResponse } from '../../pact/match/message.js';
import type { FiledInteraction } from '../../pact/model.js';
import type { Step } from '../transaction.js';

/** Holds a response to what the consumer expects. A hook may have changed the status that is expected. */
export function judgeByPact(
  { plan, transaction }: Step,
  { response: expected, at }: FiledInteraction,
  response: HttpResponse,
): ResponseReading {
  const mismatches = matchResponse({ ...expected, status: Number(transaction.expected.statusCode) }, response);
  const ofStatus = mismatches.filter((mismatch) => mismatch.in === 'status');
  // With another status, the body is another one too, and saying how would hide the cause.
  return {
    documented: plan.response,
    findings: findingsOf(ofStatus.length > 0 ? ofStatus : mismatches, 'response', at),
  };
}

export function hintForPact(status: number, findings: Finding[]): string | undefined {
  if (!findings.some((finding) => finding.in === 'status')) return undefined;
  if (status === 401 || status === 403)
    return 'a pact holds no credentials. Add them with --header or --login, or in a hook.';
  return status === 404
    ? 'the provider may lack the data that the consumer expects. Set it up in a provider state.'
    : undefined;
}
