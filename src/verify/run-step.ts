import { type Finding, isError } from '../check/finding.js';
import type { ResponseReading } from '../check/response.js';
import { findingAt } from '../check/value.js';
import type { Client, Failure, Outcome } from '../http/client.js';
import type { TransactionResult, Verdict } from '../report/result.js';
import { isSuccess, type Response } from '../spec/model.js';
import { feed, isHarmless, retriesFor } from './chain/feed.js';
import { learn, learnFailure } from './chain/learn.js';
import type { Chain } from './chain/stock.js';
import { addPlaceholders } from './credentials.js';
import { describeStep, originOf, realOf, wireResponse } from './describe.js';
import { currentBody } from './edit.js';
import type { Explorer } from './explore/explorer.js';
import type { HookRunner } from './hooks/runner.js';
import type { TransactionResults, TransactionTest } from './hooks/types.js';
import { hintFor, judge } from './judge.js';
import { hintForPact, judgeByPact } from './pacts/judge.js';
import type { States } from './pacts/states.js';
import { type Step, wireRequest } from './transaction.js';

/** What the steps of one run share. */
export interface Session {
  client: Client;
  hooks: HookRunner;
  chain?: Chain;
  explorer?: Explorer;
  states?: States;
  /** Why a step is left out, whatever its hooks say. */
  excluded(step: Step): string | undefined;
  /** Whether the provider has accepted a connection yet. */
  isReached: boolean;
  /** The credentials that the run was given. */
  secrets: string[];
}

export interface StepOutcome {
  result: TransactionResult;
  /** The documented response that the provider gave, when it was one that this request may get. */
  covered?: Response;
  failure?: Failure;
  /** What exploring from this request showed. */
  explored: TransactionResult[];
}

interface Exchange extends Partial<ResponseReading> {
  findings: Finding[];
  note?: string;
  failure?: Failure;
  explored?: TransactionResult[];
}

async function send({ client, chain, explorer }: Session, step: Step): Promise<Outcome> {
  const { transaction } = step;
  const origin = originOf(transaction);
  if (!URL.canParse(origin))
    return { failure: { code: 'connection', message: `a hook left "${origin}", which is no URL` } };
  const outcome = await client.send(new URL(origin), wireRequest(transaction));
  const state = (): string => transaction.fullPath + transaction.request.body;
  const [{ fullPath, request }, tried] = [
    {
      fullPath: transaction.fullPath,
      request: { ...transaction.request, headers: { ...transaction.request.headers } },
    },
    new Set([state()]),
  ];
  // An example's id may not exist on this provider, where one that the run has seen does.
  // An exploration has aimed each write at a record of its own, and another id would turn it away.
  const mayRetry = !explorer || isHarmless(step);
  for (const change of chain && mayRetry && 'response' in outcome
    ? retriesFor(chain, step, outcome.response.status)
    : []) {
    change();
    if (tried.has(state())) continue;
    tried.add(state());
    const retried = await client.send(new URL(origin), wireRequest(transaction));
    if ('failure' in retried || !/^4/.test(String(retried.response.status))) return retried;
  }
  if (tried.size > 1) Object.assign(transaction, { fullPath, request });
  return outcome;
}

async function exchange(session: Session, step: Step): Promise<Exchange> {
  const { hooks, chain } = session;
  const { transaction, plan } = step;
  const placeholders = addPlaceholders(step);
  const outcome = await send(session, step);
  session.isReached ||= 'response' in outcome || outcome.failure.code !== 'unreachable';
  if ('failure' in outcome) {
    const { code, message } = outcome.failure;
    const note =
      code === 'timeout'
        ? 'if the provider is only slow, raise --timeout.'
        : code === 'unreachable'
          ? 'the provider answered earlier, so it may have died. See its log.'
          : undefined;
    return {
      findings: [findingAt({ side: 'response', in: 'connection', at: plan.operation.at }, code, message)],
      note,
      failure: outcome.failure,
    };
  }
  transaction.real = realOf(outcome.response);
  const hookFindings = await hooks.each('beforeValidation', step);
  const response = transaction.real ? wireResponse(transaction.real) : outcome.response;
  if (
    step.built.flaws.some((flaw) => flaw.in !== 'route') &&
    /^(400|422)$/.test(String(response.status)) &&
    plan.expectsSuccess
  ) {
    // The provider is right to refuse it, so that is no failure.
    transaction.skip = true;
    return { findings: hookFindings, note: 'no valid request was found, and the nearest was refused' };
  }
  if (/^(404|410)$/.test(String(response.status)) && plan.expectsSuccess && chain && session.explorer?.excuses(step)) {
    transaction.skip = true;
    return { findings: hookFindings, note: 'this run could not create a record for it' };
  }
  const reading = plan.pact
    ? judgeByPact(step, plan.pact.interaction, response)
    : await judge(step, response, plan.isExact || hooks.namesStatusOf(plan));
  const parameters = step.built.values.parameters;
  const source = {
    request: wireRequest(transaction),
    response,
    parameters,
    requestBody: chain && currentBody(step)?.value,
    responseBody: reading.body?.value,
  };
  if (chain && (isSuccess(response.status) || response.status === 303)) learn(chain, step, source);
  return {
    ...reading,
    findings: [...hookFindings, ...reading.findings],
    note: plan.pact
      ? hintForPact(response.status, reading.findings)
      : hintFor(step, response.status, reading.findings, placeholders),
    explored: await session.explorer?.follow({ step, response, reading }),
  };
}

/** Gives after hooks the outcome in Dredd's form. */
function recordTest({ transaction }: Step, findings: Finding[], isSent: boolean): void {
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

/** Runs one transaction, with its hooks in Dredd's order. */
export async function runStep(shared: Session, step: Step): Promise<StepOutcome> {
  // An interaction is sent as the consumer wrote it.
  const session = step.plan.pact ? { ...shared, chain: undefined, explorer: undefined } : shared;
  const { hooks, chain } = session;
  const { transaction, plan } = step;
  const started = performance.now();
  Object.assign(transaction, { startedAt: Date.now(), errors: [] });
  const excluded = session.excluded(step);
  let blocked = transaction.skip || excluded || !chain ? undefined : feed(chain, step);
  if (blocked) transaction.skip = true;
  const { fullPath } = transaction;
  const staged =
    plan.pact && !excluded && !transaction.skip ? await session.states?.setUp(step, plan.pact.interaction) : undefined;
  const findings = [...(staged?.findings ?? []), ...(await hooks.each('before', step))];
  if (excluded || session.excluded(step)) transaction.skip = true;
  // What a hook has set up or named is the user's to give.
  const isGiven = hooks.prepares(plan) || fullPath.split('?')[0] !== String(transaction.fullPath).split('?')[0];
  if (session.explorer && !transaction.skip && !transaction.fail && findings.length === 0 && !isGiven) {
    blocked = await session.explorer.guard(step);
    transaction.skip = blocked !== undefined;
  }
  const isSent = !transaction.skip && !transaction.fail && !findings.some(isError);
  const sent = isSent ? await exchange(session, step) : undefined;
  shared.isReached ||= session.isReached;
  findings.push(...(sent?.findings ?? []));
  recordTest(step, findings, isSent);
  const afterFindings = await hooks.each('after', step);
  // Dredd would have sent these, so its hooks may take a response for granted.
  const isSpared =
    !isSent &&
    transaction.skip &&
    ((plan.idle !== undefined && plan.api.format !== 'Swagger 2') || !!excluded || !!blocked);
  if (!isSpared) findings.push(...afterFindings);
  findings.push(...((await staged?.tearDown()) ?? []));
  if (transaction.fail && !transaction.skip) {
    const message = transaction.fail === true ? 'a hook failed this transaction' : String(transaction.fail);
    findings.push({ code: 'hook-failed', severity: 'error', side: 'response', in: 'hook', pointer: '', message });
  }
  const kept = transaction.skip ? findings.filter((finding) => finding.in === 'hook') : findings;
  const verdict: Verdict = kept.some(({ code }) => code === 'hook-error')
    ? 'error'
    : kept.some(isError)
      ? 'fail'
      : transaction.skip
        ? 'skip'
        : 'pass';
  const note =
    verdict === 'skip'
      ? (excluded ?? session.excluded(step) ?? blocked ?? (isSent ? sent?.note : plan.idle) ?? 'a hook skipped it')
      : sent?.note;
  if (chain && !excluded && !plan.idle && verdict !== 'pass') learnFailure(chain, step);
  const isCovered = verdict !== 'skip' && !findings.some((finding) => finding.in === 'status' && isError(finding));
  const result = describeStep(
    step,
    { status: verdict, findings: kept, note, duration: Math.round(performance.now() - started) },
    session.secrets,
  );
  return {
    result,
    covered: isCovered ? sent?.documented : undefined,
    failure: sent?.failure,
    explored: sent?.explored ?? [],
  };
}
