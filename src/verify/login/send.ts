// Sends a request with a login. A 401 or a 403 may mean that the login has expired, that the token needs another word
// before it, or just that this user may not. None of them has changed anything, so the request can be sent again.
import type { Outcome } from '../../http/client.js';
import { type HttpResponse, headerOf } from '../../http/message.js';
import { isSafeMethod } from '../../resources/graph.js';
import { maySwitchUser, tokenFieldsOf } from '../../resources/logins.js';
import { isSuccess, labelOf } from '../../spec/model.js';
import { messageOf } from '../../support/errors.js';
import { copyStep } from '../request/copy.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import type { Entry } from './attempt.js';
import type { Carrier } from './carriers.js';
import { keepCookies } from './cookies.js';
import { grantOf } from './grant.js';
import { currentEntry, isLoginStep, type Login, present, renew, takeOut } from './login.js';

type Transmit = (step: Step) => Promise<Outcome>;

const MAX_WITNESSES = 6;
/** 419 and 440 are what Laravel and IIS say of an expired session. */
const REFUSALS = [401, 403, 419, 440];

function leadsToLogin({ status, headers }: HttpResponse): boolean {
  return status >= 300 && status < 400 && /\/(log|sign)[-_]?in\b/i.test(headerOf(headers, 'location') ?? '');
}

const isRefused = (outcome: Outcome): boolean =>
  'response' in outcome && (REFUSALS.includes(outcome.response.status) || leadsToLogin(outcome.response));

const statusIn = (outcome: Outcome): number => ('response' in outcome ? outcome.response.status : 0);

/** The login as it stands. If it worked once and now fails, the run is stopped, and there is none. */
export async function entryOf(session: Session, login: Login, stale?: Entry): Promise<Entry | undefined> {
  try {
    return await (stale ? renew(login, stale) : currentEntry(login));
  } catch (error) {
    if (!login.entry) throw error;
    const cause = messageOf(error).split('\n')[1]?.trim() ?? messageOf(error);
    session.stopped ??= {
      reason: 'the login had stopped working',
      // The run's own user can still clean up.
      isLockedOut: login !== session.otherUser?.login,
      error: `The login worked, and later failed: ${cause}. The run ended there. If a request changes this user, leave it out with --exclude.`,
    };
    return undefined;
  }
}

function addWitness({ witnesses }: Login, step: Step): void {
  const { operation } = step.plan;
  const isPlain = isSafeMethod(operation.method) && (!step.isCase || !!step.sender) && step.aims.length === 0;
  const hasRoom = witnesses.size < MAX_WITNESSES * (operation.security.length > 0 ? 2 : 1);
  if (isPlain && hasRoom && !witnesses.has(operation)) witnesses.set(operation, { step: copyStep(step) });
}

/** Whether the login still opens a read that needs it. Nothing if the run knows of no such read. */
async function stillWorks(login: Login, entry: Entry, transmit: Transmit): Promise<boolean | undefined> {
  for (const witness of login.witnesses.values()) {
    const step = copyStep(witness.step);
    if (witness.isGuarded === undefined) {
      const bare = copyStep(step);
      takeOut(bare);
      witness.isGuarded = isRefused(await transmit(bare));
    }
    if (!witness.isGuarded) continue;

    // It was accepted with the carrier that is in use.
    login.doubts = 0;
    present(login, entry, step, login.carriers[0]);
    return !isRefused(await transmit(step));
  }
  return undefined;
}

/** Tells a refusal from others, so that one which a fresh login did not lift costs no further login. */
function gistOf({ plan }: Step, outcome: Outcome): string {
  const { status = 0, body = '' } = 'response' in outcome ? outcome.response : {};
  return `${status === 401 ? labelOf(plan.operation) : ''} ${status} ${String(body)
    .replace(/\S*\d\S*/g, '')
    .slice(0, 200)}`;
}

/** Sends a refused request with each other carrier. Only a success shows one to be right. */
async function tryCarriers(
  login: Login,
  first: Outcome,
  sendWith: (carrier: Carrier | undefined) => Promise<Outcome>,
): Promise<Outcome | undefined> {
  for (const carrier of login.carriers.slice(1)) {
    const outcome = await sendWith(carrier);
    // A 400 may be about the header itself.
    if (isRefused(outcome) || (statusIn(outcome) === 400 && statusIn(first) !== 401)) continue;
    if (isSuccess(statusIn(outcome)))
      login.carriers = [carrier, ...login.carriers.filter((other) => other !== carrier)];
    return outcome;
  }
  login.doubts--;
  return undefined;
}

export async function sendLoggedIn(session: Session, login: Login, step: Step, transmit: Transmit): Promise<Outcome> {
  const entry = await entryOf(session, login);
  const isLoggedIn = !!entry && present(login, entry, step, login.carriers[0]);
  // The answer to a login or a refresh holds new tokens.
  const givesTokens = isLoginStep(login, step) || tokenFieldsOf(step.plan.operation).length > 0;
  const outcome =
    entry && isLoggedIn ? await sendAndRenew(session, login, entry, step, transmit) : await transmit(step);

  if (givesTokens && 'response' in outcome && outcome.response.status < 400)
    session.secrets.push(...grantOf(outcome.response, [], login.context.flow.token).secrets);
  return outcome;
}

async function sendAndRenew(
  session: Session,
  login: Login,
  entry: Entry,
  step: Step,
  transmit: Transmit,
): Promise<Outcome> {
  const sendWith = async (used: Entry, carrier: Carrier | undefined): Promise<Outcome> => {
    present(login, used, step, carrier);
    const outcome = await transmit(step);
    const response = 'response' in outcome ? outcome.response : undefined;
    if (response && !maySwitchUser(step.plan.operation)) keepCookies(used.jar, response);
    if (response && isSuccess(response.status)) addWitness(login, step);
    if (response && isSuccess(response.status) && step.sender && step.plan.operation.security.length > 0)
      login.doubts = 0;
    return outcome;
  };

  const first = await sendWith(entry, login.carriers[0]);
  if (!isRefused(first)) return first;
  const works = entry === login.entry ? await stillWorks(login, entry, transmit) : false;
  // A CSRF token may have gone stale while reads still work.
  const isOfCsrf =
    'response' in first && (first.response.status === 419 || /csrf|xsrf/i.test(String(first.response.body)));
  // The second user is expected to be refused, and a login for each refusal could lock the account.
  const isExpected = !!step.sender && statusIn(first) === 403 && works === undefined && login.doubts === 0;
  if ((works || isExpected) && !isOfCsrf) return first;

  // A write that was carried out may lead to the login page too, and must not be repeated on a guess.
  if (!REFUSALS.includes(statusIn(first)) && !isSafeMethod(step.plan.operation.method) && works !== false) return first;

  const withOther =
    login.doubts > 0 ? await tryCarriers(login, first, (carrier) => sendWith(entry, carrier)) : undefined;
  if (withOther) return withOther;
  present(login, entry, step, login.carriers[0]);
  if (works !== false && login.lasting.has(gistOf(step, first))) return first;

  const fresh = await entryOf(session, login, entry);
  const second = fresh ? await sendWith(fresh, login.carriers[0]) : first;
  if (isRefused(second)) login.lasting.add(gistOf(step, second));
  return second;
}
