import { type Finding, isError } from '../../check/finding.js';
import type { ResponseReading } from '../../check/response.js';
import type { Failure } from '../../http/client.js';
import type { HttpResponse } from '../../http/message.js';
import { isSuccess } from '../../spec/model.js';
import { originOf, realOf } from '../describe.js';
import type { TransactionTest } from '../hooks/types.js';
import { readResponse } from '../judge.js';
import { MAX_PAUSE_MS, pauseAskedBy } from '../pace.js';
import { type Step, wireRequest } from '../transaction.js';
import { readOwn } from './change.js';
import type { Run } from './run.js';

/** A request, and what came of it. */
export interface Sent {
  step: Step;
  response?: HttpResponse;
  reading?: ResponseReading;
  failure?: Failure;
}

export const DIED = 'the provider stopped answering';
export const INTERRUPTED = 'it was interrupted';
const MAX_THROTTLED = 8;

/** A redirect counts where the operation documents no other success. */
export function isAccepted({ response, step }: Sent): boolean {
  const status = response?.status ?? 0;
  return isSuccess(status) || (status >= 300 && status < 400 && step.plan.status === String(status));
}

/** Branches of a `oneOf` that cannot be told apart are a fault of the spec, which no provider can mend. */
export const isAmbiguity = ({ code, message }: Finding): boolean =>
  code === 'oneOf' && message.startsWith('matches ') && message.endsWith('only one');

/** How a request breaks the spec, as it stands on the wire. */
export const breachesOf = (step: Step): Finding[] => readOwn(step).findings.filter(isError);

export async function send(run: Run, step: Step): Promise<Sent> {
  const { transaction, plan } = step;
  const outcome = await run.client.send(new URL(originOf(transaction)), wireRequest(transaction));
  const actual = 'response' in outcome ? realOf(outcome.response) : undefined;
  transaction.test = { request: transaction.request, actual } as TransactionTest;
  if ('failure' in outcome) {
    if (outcome.failure.code === 'unreachable') run.stopped = DIED;
    return { step, failure: outcome.failure };
  }
  const { response } = outcome;
  run.throttled = response.status === 429 ? run.throttled + 1 : 0;
  if (run.throttled >= MAX_THROTTLED) run.stopped ??= 'the provider keeps answering 429; set --rate-limit';
  if ((pauseAskedBy(response) ?? 0) > MAX_PAUSE_MS) run.stopped ??= 'the provider asked for a pause of over a minute';
  return { step, response, reading: readResponse(plan.api, plan.operation, response) };
}
