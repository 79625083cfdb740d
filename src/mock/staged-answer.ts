import { type Finding, isError } from '../check/finding.js';
import type { RequestReading } from '../check/request.js';
import { seeRequest } from '../check/seen.js';
import { findingAt } from '../check/value.js';
import { GENERATED_HEADER, type HttpRequest, NO_BODY } from '../http/message.js';
import type { Reply } from '../server/exchange.js';
import type { JournalEntry } from '../server/journal.js';
import { problem } from '../server/problem.js';
import { type Operation, responseFor } from '../spec/model.js';
import { messageOf } from '../support/errors.js';
import { getOrCreate, once } from '../support/memo.js';
import type { Random } from '../support/random.js';
import { own } from '../support/values.js';
import { type Answer, answer, seedFor } from './answer.js';
import { acceptOf } from './choose.js';
import { compose } from './compose.js';
import { fakeAnswer, storedAnswer } from './fake/answer.js';
import type { Mount } from './mounts.js';
import type { MockOptions } from './options.js';
import { checkedReply, readReply } from './overrides/checked-reply.js';
import type { Rule } from './overrides/rule.js';
import { isFor, missesOf } from './overrides/target.js';
import type { Recorder } from './pacts/recorder.js';
import { readPreferences } from './preferences.js';
import type { Sandbox } from './sandbox.js';
import type { Stage, Visit } from './visit.js';

export type StagedAnswer = Answer & Pick<JournalEntry, 'staged'>;

/** The code of a finding for an override or a model that could not answer. */
export const SETUP_FAILED = 'setup-failed';

export function delayOf(delay: MockOptions['delay'], random: Random): number | undefined {
  return typeof delay === 'object' ? delay[0] + random.next() * (delay[1] - delay[0]) : delay;
}

const endsTheExchange = ({ fail }: Rule): boolean => fail === 'reset' || fail === 'hang';

function isMet({ target }: Rule, { seen }: Visit): boolean {
  try {
    return missesOf(target, seen).length === 0;
  } catch (error) {
    throw new Error(`The match of the override of ${target.name} failed: ${messageOf(error)}`);
  }
}

/** From the newest back to the first that answers. One that only delays or mangles lets the search go on. */
function applyingRules({ file }: Stage, visit: Visit, isRefused: boolean): Rule[] {
  const { sandbox, prefix, operation } = visit;
  const applying: Rule[] = [];
  for (const rule of [...sandbox.rules, ...(file?.rules ?? [])]) {
    if (!isFor(rule.target, prefix, operation) || (isRefused && !rule.isForAnyRequest)) continue;
    const uses = getOrCreate(sandbox.uses, rule.id, () => ({ matched: 0, applied: 0 }));
    if (uses.applied >= (rule.times ?? Infinity) || !isMet(rule, visit)) continue;
    uses.matched++;
    if (rule.rate !== undefined && sandbox.random.next() >= rule.rate) continue;
    uses.applied++;
    applying.push(rule);
    if (rule.reply || endsTheExchange(rule)) break;
  }
  return applying;
}

async function replyOf(visit: Visit, rule: Rule, recorder: Recorder | undefined): Promise<Reply> {
  const { reply = {} } = rule;
  const stated = typeof reply === 'function' ? readReply(await reply(visit.seen())) : reply;
  const whole =
    typeof stated.body === 'function' ? readReply({ ...stated, body: await stated.body(visit.seen()) }) : stated;
  const checked = checkedReply(visit, visit.accept, whole).reply;
  // What the spec forbids or does not list, the provider cannot be held to.
  if (!whole.unchecked && responseFor(visit.operation, checked.status)) recorder?.record(visit, rule, whole, checked);
  return checked;
}

function injectedError(visit: Visit): Reply {
  const listed = visit.operation.responses.find(({ status }) => /^5\d\d$/.test(status));
  const status = listed ? Number(listed.status) : responseFor(visit.operation, 500) && 500;
  const reply = status
    ? compose(visit, visit.accept, { status }).reply
    : problem('INJECTED_ERROR', '--error-rate chose this request.');
  return { ...reply, moreHeaders: ['troth-fault', 'error-rate'] };
}

function answerOf({ reading }: Visit, reply: Reply, note?: string): Answer {
  return { reply, reading, findings: reading.findings, isDocumented: true, note };
}

function setupFailure({ reading, operation }: Visit, error: unknown): Answer {
  const site = { side: 'response', in: 'hook', at: operation.at } as const;
  const breaches = own(error, 'findings') as Finding[] | undefined;
  const [headline = ''] = messageOf(error).split('\n');
  const failure = findingAt(site, SETUP_FAILED, breaches ? headline.replace(/:$/, '') : headline);
  const findings = [...reading.findings, failure, ...(breaches ?? [])];
  return {
    reply: problem(breaches ? 'VIOLATIONS' : 'UNKNOWN', messageOf(error)),
    reading,
    findings,
    isDocumented: false,
  };
}

function unstagedAnswer({ fake }: Stage, visit: Visit, isRefused: boolean): Answer {
  const { api, request, reading, options, sandbox } = visit;
  const preferences = readPreferences(request.headers, reading.query);
  const isPlain =
    isRefused || typeof preferences === 'string' || (preferences.code ?? preferences.example) !== undefined;
  if (!isPlain && options.errorRate && sandbox.random.next() < options.errorRate)
    return answerOf(visit, injectedError(visit), 'chosen by --error-rate');
  const faked = fake && !isPlain ? fakeAnswer(fake, visit) : undefined;
  if (faked) return answerOf(visit, faked.reply, faked.note);
  const plain = answer(api, request, options, reading, visit.prefix);
  if (!fake || isPlain) return plain;
  return {
    ...plain,
    reply: { ...plain.reply, moreHeaders: [...(plain.reply.moreHeaders ?? []), GENERATED_HEADER, 'true'] },
  };
}

function withRules(answered: Answer, rules: Rule[], { sandbox }: Visit): StagedAnswer {
  if (rules.length === 0) return answered;
  const faulty = rules.find(endsTheExchange) ?? rules.find(({ fail }) => fail);
  const fault = faulty?.fail && { kind: faulty.fail, duration: faulty.duration };
  const delay = delayOf(rules.find((rule) => rule.delay !== undefined)?.delay, sandbox.random);
  const note = fault ? `an override made the fault "${fault.kind}"` : answered.note;
  return {
    ...answered,
    reply: { ...answered.reply, fault, delay },
    note,
    staged: { overrides: rules.map(({ id }) => id), hasAnswered: rules.some(({ reply }) => reply), fault: fault?.kind },
  };
}

/** The answer of the overrides, else of the error rate, else of the fake, else of the plain mock. */
export function stagedAnswer(
  stage: Stage,
  { api, prefix }: Mount,
  sandbox: Sandbox,
  request: HttpRequest,
  reading: RequestReading,
  operation: Operation,
): StagedAnswer | Promise<StagedAnswer> {
  const { options } = stage;
  const accept = acceptOf(operation, request, reading);
  const seen = once(() => seeRequest(prefix ? { ...request, url: prefix + request.url } : request, reading));
  const visit: Visit = {
    api,
    operation,
    reading,
    options,
    seed: seedFor(options),
    url: prefix + request.url,
    request,
    prefix,
    sandbox,
    accept,
    seen,
  };
  const isRefused = options.rejectInvalid !== false && reading.findings.some(isError);
  try {
    const rules = applyingRules(stage, visit, isRefused);
    const last = rules.at(-1);
    if (last && endsTheExchange(last))
      return withRules(answerOf(visit, { status: 0, headers: {}, body: NO_BODY }), rules, visit);
    if (!last?.reply) return withRules(unstagedAnswer(stage, visit, isRefused), rules, visit);
    const recorder = rules.some(({ fail }) => fail === 'truncate') ? undefined : stage.recorder;
    return replyOf({ ...visit, stored: stage.fake && storedAnswer(stage.fake, visit) }, last, recorder).then(
      (reply) => withRules(answerOf(visit, reply), rules, visit),
      (error: unknown) => setupFailure(visit, own(error, 'findings') ? error : `The reply failed: ${messageOf(error)}`),
    );
  } catch (error) {
    return setupFailure(visit, error);
  }
}
