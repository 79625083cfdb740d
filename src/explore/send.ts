import { type Finding, isError } from '../check/finding.js';
import type { ResponseReading } from '../check/response.js';
import { realOf } from '../verify/describe.js';
import { guard } from '../verify/guard/guard.js';
import { isWithheld, type Permit, type Withheld } from '../verify/guard/ruling.js';
import type { TransactionTest } from '../verify/hooks/types.js';
import { MAX_PAUSE_MS, pauseAskedBy } from '../verify/pace.js';
import { type Performed, perform, sendPermitted } from '../verify/perform.js';
import { readOwn } from '../verify/request/copy.js';
import type { Step } from '../verify/transaction.js';
import type { Run } from './run.js';

/** A case that was sent, with its answer as the spec reads it. */
export interface Sent extends Performed {
  reading?: ResponseReading;
}

export const DIED = 'the provider stopped answering';
const MAX_THROTTLED = 8;

/** Branches of a `oneOf` that cannot be told apart are a fault of the spec, which no provider can mend. */
export const isAmbiguity = ({ code, message }: Finding): boolean =>
  code === 'oneOf' && message.startsWith('matches ') && message.endsWith('only one');

/** How a request breaks the spec, as it stands on the wire. */
export const breachesOf = (step: Step): Finding[] => readOwn(step).findings.filter(isError);

/** Sends a case if the guard lets it through. */
export async function sendCase(run: Run, step: Step): Promise<Sent | Withheld> {
  const sent = await perform(run.session, step);
  return isWithheld(sent) ? sent : noted(run, sent);
}

/** Sends cases at the same moment, after the guard has let all of them through. */
export async function sendAtOnce(run: Run, steps: Step[]): Promise<Sent[] | undefined> {
  const permits: Permit[] = [];
  for (const step of steps) {
    const ruling = await guard(run.session, step);
    if (isWithheld(ruling)) return undefined;
    permits.push(ruling);
  }
  const answers = await Promise.all(steps.map((step, index) => sendPermitted(run.session, step, permits[index] ?? {})));
  return answers.map((sent) => noted(run, sent));
}

/** Notices when the provider can take no more. */
function noted(run: Run, sent: Performed): Sent {
  const { step, response, failure } = sent;
  step.transaction.test = {
    request: step.transaction.request,
    actual: response && realOf(response),
  } as TransactionTest;
  if (failure?.code === 'unreachable') run.stopped = DIED;
  if (!response) return sent;

  run.throttled = response.status === 429 ? run.throttled + 1 : 0;
  if (run.throttled >= MAX_THROTTLED) run.stopped ??= 'the provider keeps answering 429; set --rate-limit';
  if ((pauseAskedBy(response) ?? 0) > MAX_PAUSE_MS) run.stopped ??= 'the provider asked for a pause of over a minute';
  return { ...sent, reading: sent.read() };
}
