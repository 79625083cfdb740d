// Notices when credentials that worked stop working, so that the provider is not blamed for each later request.
import { isSecretName } from '../check/secrets.js';
import { splitUrl } from '../http/message.js';
import { parseQuery } from '../http/pairs.js';
import { isSafeMethod } from '../resources/graph.js';
import { labelOf, type Operation } from '../spec/model.js';
import { getOrCreate } from '../support/memo.js';
import { hasPlaceholders, withoutCredentials } from './credentials.js';
import { copyStep, readOwn } from './request/copy.js';
import { isAccepted, type Sent, send, statusOf } from './send.js';
import type { Session } from './session.js';
import { lowerCased, type Step } from './transaction.js';

/** What one set of credentials has been good for. */
export interface Access {
  /** Reads that were accepted with them, and can be sent again. */
  witnesses: Map<Operation, Step>;
  /** Whether a witness is refused without credentials, where the run has tried that. */
  guarded: Map<Operation, boolean>;
  accepted: Set<Operation>;
  lastAccepted: Operation;
  /** The requests that were refused for them since. */
  refused: { operation: Operation; status: number }[];
}

const MAX_WITNESSES = 3;
const REFUSALS_IN_A_ROW = 3;

/** The credentials in a request, as one text. */
function credentialsIn({ plan: { api, operation }, transaction }: Step): string {
  const headers = Object.entries(lowerCased(transaction.request.headers)).filter(
    ([name]) => isSecretName(api, operation, 'header', name) && !name.includes('idempotency'),
  );
  const query = parseQuery(splitUrl(transaction.fullPath).query).filter(({ name }) =>
    isSecretName(api, operation, 'query', name),
  );
  return [...headers.map((header) => header.join(':')).sort(), ...query.map(({ raw }) => raw)].join('\n');
}

const isSecured = ({ security }: Operation): boolean =>
  security.length > 0 && security.every(({ length }) => length > 0);

function addWitness({ witnesses }: Access, step: Step): void {
  const { operation } = step.plan;
  if (!isSafeMethod(operation.method) || witnesses.has(operation)) return;
  // A public read proves nothing, and one of a record may be refused once that is gone.
  const costOf = (next: Step): number => (isSecured(next.plan.operation) ? 0 : 2) + Math.min(next.aims.length, 1);
  const worst = [...witnesses.values()].findLast((other) => costOf(other) > costOf(step));
  if (witnesses.size >= MAX_WITNESSES && worst) witnesses.delete(worst.plan.operation);
  if (witnesses.size < MAX_WITNESSES) witnesses.set(operation, copyStep(step));
}

/** An explored case may leave out the credentials on purpose, and keep another secret. */
const lacksCredentials = (step: Step): boolean =>
  !!step.isCase && readOwn(step).findings.some(({ code }) => code === 'security');

const isRefusal = (status: number): boolean => status === 401 || status === 403;

/** What shows that the credentials no longer work, if anything does. */
async function proofOfLoss(session: Session, access: Access): Promise<string | undefined> {
  const { witnesses, guarded, accepted, refused } = access;
  for (const [operation, step] of witnesses) {
    const sent = await send(session, step);
    const status = statusOf(sent);
    if (status === 401 || (status === 403 && step.aims.length === 0))
      return `${labelOf(operation)}, which worked before, now answers ${status}`;
    if (!isAccepted(sent)) continue;

    // A read that anybody may send proves nothing, and specs are often silent on which those are.
    if (!guarded.has(operation)) guarded.set(operation, !isAccepted(await send(session, withoutCredentials(step))));
    if (guarded.get(operation)) return undefined;
  }

  // One operation may refuse several requests in a row for reasons of its own.
  const operations = new Set(refused.map(({ operation }) => operation)).size;
  const repeats = refused.filter(({ operation, status }) => status === 401 && accepted.has(operation)).length;
  const isLost = Math.max(operations, repeats) >= REFUSALS_IN_A_ROW;
  return isLost ? `the next ${refused.length} requests were answered with ${refused.at(-1)?.status}` : undefined;
}

/** Follows each request that should succeed, and stops the run once its credentials are lost. */
export async function watchAccess(session: Session, sent: Sent): Promise<void> {
  const { step } = sent;
  const { operation, expectsSuccess } = step.plan;
  const credentials = credentialsIn(step);
  // A login finds out for itself whether it still works.
  if (step.loggedIn || step.sender || !credentials || !expectsSuccess || session.stopped || hasPlaceholders(step))
    return;

  if (isAccepted(sent)) {
    const access = getOrCreate(session.access, credentials, (): Access => {
      return { witnesses: new Map(), guarded: new Map(), accepted: new Set(), lastAccepted: operation, refused: [] };
    });
    Object.assign(access, { lastAccepted: operation, refused: [] });
    access.accepted.add(operation);
    addWitness(access, step);
    return;
  }

  const access = session.access.get(credentials);
  const status = statusOf(sent);
  if (!access || !isRefusal(status) || lacksCredentials(step)) return;
  access.refused.push({ operation, status });
  const proof = await proofOfLoss(session, access);
  if (!proof) return;
  session.stopped ??= {
    reason: 'the credentials had stopped working',
    isLockedOut: true,
    error:
      `The credentials stopped working after ${labelOf(access.lastAccepted)}: ${proof}. The run ended there. ` +
      'If that request revokes them, leave it out with --exclude; if they expire, use --login.',
  };
}

/** Notes a 5xx to a request that no transaction reports, so that the run can warn of it. */
export function noteServerError(session: Session, sent: Sent): void {
  if (statusOf(sent) >= 500) session.serverErrors.add(`${labelOf(sent.step.plan.operation)} (${statusOf(sent)})`);
}

/** Sends one of the run's own requests, such as the read that confirms a removal. */
export async function look(session: Session, step: Step): Promise<Sent> {
  const sent = await send(session, step);
  noteServerError(session, sent);
  await watchAccess(session, sent);
  return sent;
}
