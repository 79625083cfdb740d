import type { ResponseReading } from '../check/response.js';
import { isSecretHeader } from '../check/secrets.js';
import type { Failure, Outcome } from '../http/client.js';
import type { HttpResponse } from '../http/message.js';
import { creates, documents } from '../resources/effects.js';
import { isSuccess, type Operation } from '../spec/model.js';
import { tryParseJson } from '../support/json.js';
import { once } from '../support/memo.js';
import { addPlaceholders } from './credentials.js';
import { originOf, realOf } from './describe.js';
import { setHeader } from './edit.js';
import { readResponse } from './judge.js';
import { sendLoggedIn } from './login/send.js';
import { asUser } from './other-user.js';
import { notePinnedFields } from './records/pinned.js';
import { copyStep } from './request/copy.js';
import type { Session } from './session.js';
import { type Step, wireRequest } from './transaction.js';

/** A request, and what came of it. */
export interface Sent {
  step: Step;
  response?: HttpResponse;
  failure?: Failure;
  /** The response as the spec reads it, worked out on first use. */
  read(): ResponseReading | undefined;
  /** The value of its body, even if the spec documents none. */
  body(): unknown;
}

/** These belong to one request. Any other header may be what a hook added to be let in. */
const PER_REQUEST = /^(content-|accept$|idempotency|if-)/i;

export const statusOf = ({ response }: Pick<Sent, 'response'>): number => response?.status ?? 0;

export const isMissing = (sent: Sent): boolean => statusOf(sent) === 404 || statusOf(sent) === 410;

/** A redirect counts where the operation documents no other success, and as the answer to a create. */
export function isAccepted(sent: Pick<Sent, 'step' | 'response'>): boolean {
  const status = statusOf(sent);
  const isRedirect = status >= 300 && status < 400;
  const { plan } = sent.step;
  const isSeeOther = status === 303 && creates(plan.api, plan.operation) && documents(plan.operation, 303);
  return isSuccess(status) || isSeeOther || (isRedirect && plan.status === String(status));
}

function jsonIn(response: HttpResponse): unknown {
  const { body } = realOf(response);
  return body === '' ? null : tryParseJson(body)?.value;
}

async function transmit({ client }: Session, { transaction }: Step): Promise<Outcome> {
  const origin = originOf(transaction);
  if (URL.canParse(origin)) return client.send(new URL(origin), wireRequest(transaction));
  return { failure: { code: 'connection', message: `a hook left "${origin}", which is no URL` } };
}

/** Sends a request as it stands, with its login. A write comes here only from `perform`, after the guard. */
export async function send(session: Session, step: Step): Promise<Sent> {
  const { plan } = step;
  const login = step.sender ? step.sender.login : session.loginFor(plan);
  const outcome = login
    ? await sendLoggedIn(session, login, step, (next) => transmit(session, next))
    : await transmit(session, step);

  session.isReached ||= 'response' in outcome || outcome.failure.code !== 'unreachable';
  if ('failure' in outcome) return { step, failure: outcome.failure, read: () => undefined, body: () => undefined };
  const { response } = outcome;
  const read = once(() => readResponse(plan.api, plan.operation, response));
  // JSON needs no schema to be read, which spares a request that is only sent to look the work of checking it.
  const body = once(() => jsonIn(response) ?? read()?.body?.value);
  const sent = { step, response, read, body };
  if (isSuccess(response.status)) session.answered.add(plan.operation);
  const mayShowPinned =
    isSuccess(response.status) && plan.operation.method === 'GET' && session.records.pinned.length > 0;
  if (mayShowPinned) notePinnedFields(session.records, step, body());
  session.observe?.(sent);
  return sent;
}

/** A request that the run needs for itself, to look or to clean up. It is sent by whoever sends `like`. */
export function requestFor(session: Session, operation: Operation, like: Step): Step | undefined {
  const step = ownRequestFor(session, operation, like);
  return step && like.sender ? asUser(step, like.sender) : step;
}

/** Unless it was sent before, it borrows the headers of `like`. */
function ownRequestFor(session: Session, operation: Operation, like: Step): Step | undefined {
  const known = session.accepted.get(operation);
  const base = known ?? session.spareStep(operation);
  if (!base) return undefined;

  const step = { ...copyStep(base), givenBy: undefined };
  if (known) return step;

  const { protocol, host, port, request } = (session.accepted.get(like.plan.operation) ?? like).transaction;
  Object.assign(step.transaction, { protocol, host, port });
  // Settings and logins have put in what this operation needs.
  const login = session.loginFor(step.plan);
  const hasOwnCredentials = !!(login ?? step.plan.given?.credentials ?? like.plan.given?.credentials);
  const isGiven = (name: string): boolean =>
    [step, like].some(({ plan }) => Object.keys(plan.given?.header ?? {}).includes(name));
  for (const [name, value] of Object.entries(request.headers)) {
    const isOwn = PER_REQUEST.test(name) || isGiven(name) || (hasOwnCredentials && isSecretHeader(name));
    if (!isOwn) setHeader(step.transaction.request.headers, name, value);
  }
  if (!login) addPlaceholders(step);
  return step;
}
