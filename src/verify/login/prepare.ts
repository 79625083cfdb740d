// Makes a transaction ready to run with a login: an ordinary one, the login itself, or one that takes its tokens.
import { headerOf } from '../../http/message.js';
import { tokenFieldsOf } from '../../resources/logins.js';
import { setHeader } from '../edit.js';
import type { Session } from '../session.js';
import { asText, type Step } from '../transaction.js';
import { fetchCsrfToken, withJar } from './attempt.js';
import { emptyJar, withoutSession } from './cookies.js';
import { isLoginStep, type Login, present } from './login.js';
import { entryOf } from './send.js';
import { setField, waysOfOperation } from './ways.js';

/** Such a request is sent once and as it is. Repairing or exploring it could lock the account. */
export function isOfLogin(session: Session, step: Step): boolean {
  const login = session.loginFor(step.plan);
  if (!login || step.plan.pact || !step.plan.expectsSuccess) return false;
  return isLoginStep(login, step) || tokenFieldsOf(step.plan.operation).length > 0;
}

/** Gives the login operation the request that logs in, as a visitor with no session would send it. */
async function asLogin({ context, entry }: Login, step: Step): Promise<void> {
  const { operation } = step.plan;
  const way = entry?.way.operation === operation ? entry.way : waysOfOperation(context, operation)[0];
  if (!way) return;

  const jar = emptyJar();
  await fetchCsrfToken(context, jar);
  // Where nothing hands out a CSRF token, the login's own cookies have one.
  const { url, headers, body } = withJar(
    context,
    way.request,
    jar.cookies.size > 0 || jar.csrfToken ? jar : withoutSession(entry?.jar ?? jar),
  );
  step.transaction.fullPath = url;
  Object.assign(step.transaction.request, asText(body));
  for (const name of Object.keys(headers).filter((next) => !/^(accept|user-agent)$/.test(next)))
    setHeader(
      step.transaction.request.headers,
      name.replace(/\b[a-z]/g, (letter) => letter.toUpperCase()),
      headerOf(headers, name),
    );
}

/** Logs in if that is still to do, so that before hooks see the request with its credentials. */
export async function prepareLogin(session: Session, step: Step): Promise<void> {
  const login = session.loginFor(step.plan);
  const entry = login && (await entryOf(session, login));
  if (!login || !entry) return;

  if (isLoginStep(login, step)) {
    step.loggedIn = [];
    if (step.plan.expectsSuccess) await asLogin(login, step);
    return;
  }

  const { token, refreshToken = token } = entry.grant;
  for (const field of isOfLogin(session, step) && token ? tokenFieldsOf(step.plan.operation) : [])
    setField(step, field, field.takes === 'token' ? token : refreshToken);
  present(login, entry, step, login.carriers[0]);
}
