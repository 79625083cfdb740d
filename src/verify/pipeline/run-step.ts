import { type Finding, isError } from '../../check/finding.js';
import { findingAt } from '../../check/value.js';
import type { Failure } from '../../http/client.js';
import type { TransactionResult, Verdict } from '../../report/result.js';
import type { Response } from '../../spec/model.js';
import type { Obstacle } from '../causes/obstacles.js';
import { describeStep, realOf, wireResponse } from '../describe.js';
import { recordTest } from '../hooks/outcome.js';
import { breaksContract, isRepairable } from '../repair/repair.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import type { Hold, Judgement, Stages } from './stages.js';

export interface StepOutcome {
  /** Masks and words the result, which a try that is not the last never needs. */
  describe(): TransactionResult;
  /** Says why it got no success, by what the run knows when it is called. */
  explain(): Obstacle | undefined;
  /** The documented response that the provider gave, when it was one that this request may get. */
  covered?: Response;
  failure?: Failure;
  /** Whether the provider refused it in a way that more knowledge might mend. */
  isRefused: boolean;
  /** What exploring from this request showed. */
  further: TransactionResult[];
}

interface Exchange extends Judgement {
  failure?: Failure;
  isRefused?: boolean;
}

const FAILURE_HINTS: Partial<Record<Failure['code'], string>> = {
  timeout: 'if the provider is only slow, raise --timeout.',
  unreachable: 'the provider answered earlier, so it may have died. See its log.',
};

async function exchange(session: Session, step: Step, stages: Stages): Promise<Exchange> {
  const { transaction, plan } = step;
  const sent = await stages.send();
  if (!sent.response) {
    const failure = sent.failure as Failure;
    const site = { side: 'response', in: 'connection', at: plan.operation.at } as const;
    return { findings: [findingAt(site, failure.code, failure.message)], note: FAILURE_HINTS[failure.code], failure };
  }

  transaction.real = realOf(sent.response);
  const ofHooks = await session.hooks.each('beforeValidation', step);
  const judgement = await stages.judge(transaction.real ? wireResponse(transaction.real) : sent.response);
  const isRefused = plan.expectsSuccess && isRepairable(sent) && !breaksContract(sent);
  return { ...judgement, findings: [...ofHooks, ...judgement.findings], isRefused };
}

function failureByHook({ transaction }: Step): Finding[] {
  if (!transaction.fail || transaction.skip) return [];
  const message = transaction.fail === true ? 'a hook failed this transaction' : String(transaction.fail);
  return [{ code: 'hook-failed', severity: 'error', side: 'response', in: 'hook', pointer: '', message }];
}

function verdictOf({ transaction }: Step, findings: Finding[]): Verdict {
  if (findings.some(({ code }) => code === 'hook-error')) return 'error';
  if (findings.some(isError)) return 'fail';
  return transaction.skip ? 'skip' : 'pass';
}

/** Runs one transaction, with its hooks in Dredd's order. */
export async function runStep(session: Session, step: Step, stages: Stages): Promise<StepOutcome> {
  const { hooks } = session;
  const { transaction, plan } = step;
  const started = performance.now();
  Object.assign(transaction, { startedAt: Date.now(), errors: [] });

  const wasExcluded = session.excluded(step);
  const prepared = transaction.skip || wasExcluded ? undefined : await stages.prepare();
  const findings = [...(prepared?.findings ?? []), ...(await hooks.each('before', step))];

  // A hook may have changed the method, which `--read-only` goes by.
  const exclusion = wasExcluded ?? session.excluded(step);
  const isWanted = !exclusion && !transaction.skip && !transaction.fail && !findings.some(isError);
  const held = isWanted ? await stages.guard() : undefined;

  const sent = isWanted && !held ? await exchange(session, step, stages) : undefined;
  const further = isWanted ? await stages.learn() : [];
  findings.push(...(sent?.findings ?? []));

  const hold: Hold | undefined = exclusion ? { note: exclusion } : (held ?? sent?.hold);
  if (hold) transaction.skip = true;
  recordTest(step, findings, sent !== undefined);

  // Dredd would have sent these, so its hooks may take a response for granted.
  const isIdle = plan.idle !== undefined && plan.api.format !== 'Swagger 2';
  const isSpared = !sent && transaction.skip && (isIdle || hold !== undefined);
  const ofAfterHooks = await hooks.each('after', step);
  findings.push(...(isSpared ? [] : ofAfterHooks), ...((await prepared?.tearDown?.()) ?? []), ...failureByHook(step));

  const kept = transaction.skip ? findings.filter((finding) => finding.in === 'hook') : findings;
  const status = verdictOf(step, kept);
  const note = hold?.note ?? (sent ? undefined : plan.idle) ?? 'a hook skipped it';
  const skipped = { note, withheld: hold?.withheld, blockedBy: hold?.blockedBy };
  const explain = (): Obstacle | undefined => (status === 'skip' ? hold?.obstacle : sent?.explain?.());
  const remarks = (): Pick<TransactionResult, 'note'> =>
    status === 'skip' ? skipped : { note: sent?.note ?? explain()?.hint };
  const duration = Math.round(performance.now() - started);

  const isCovered = status !== 'skip' && !findings.some((finding) => finding.in === 'status' && isError(finding));
  return {
    describe: () => describeStep(step, { status, findings: kept, ...remarks(), duration }, session.secrets),
    explain,
    covered: isCovered ? sent?.documented : undefined,
    failure: sent?.failure,
    isRefused: !!sent?.isRefused,
    further,
  };
}
