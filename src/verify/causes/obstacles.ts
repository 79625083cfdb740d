// Why a valid request got no success. It is worked out when the run has ended, so that no hint contradicts what other
// operations have shown.
import { isSecretHeader } from '../../check/secrets.js';
import { describeSecurity } from '../../check/security.js';
import type { HttpResponse } from '../../http/message.js';
import { creates, documents } from '../../resources/effects.js';
import { addresses } from '../../resources/keys.js';
import { loginOperationsOf, tokenFieldsOf } from '../../resources/logins.js';
import { shapeOfPath } from '../../resources/slots.js';
import { type Api, labelOf, type Operation, responseFor, type SecurityScheme } from '../../spec/model.js';
import { basePathOf } from '../../spec/servers.js';
import { memoByObject } from '../../support/memo.js';
import { listOf } from '../../support/text.js';
import type { Fields } from '../../support/values.js';
import { sentSchemes, variableFor } from '../credentials.js';
import { originOf } from '../describe.js';
import { flowsOf } from '../login/oauth.js';
import type { Aim } from '../records/spellings.js';
import { remarksOf } from '../repair/complaints.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { authFor, forOperation, HEADER, inputsNamedIn, LOGIN, pathUpTo, pinsFor, valuesFor } from './remedies.js';

export interface Obstacle {
  /** Requests with the same key have one cause. Without one, the answer is the provider's fault, and no obstacle. */
  key?: string;
  /** Names the cause, where the first request that it stopped would not. */
  title?: string;
  hint?: string;
  /** What would lift it, as a part of the config. */
  remedy?: Fields;
}

const loginsOf = memoByObject((api: Api) => loginOperationsOf(api.operations));
const offersLogin = (api: Api): boolean => loginsOf(api).length > 0 || flowsOf([api]).length > 0;
const isSecured = ({ security }: Operation): boolean =>
  security.length > 0 && security.every(({ length }) => length > 0);

const NO_LOGIN = { key: 'no login', title: 'The provider wants a login, and none was given', remedy: LOGIN };

/** What an answer says, without the values that differ from one request to the next. */
function gistOf({ plan, transaction }: Step, response: HttpResponse): string {
  const sent = new Set(`${transaction.fullPath} ${transaction.request.body}`.match(/[\w-]{9,}/g));
  const words =
    remarksOf(response)
      .join(' ')
      .match(/[\w-]+/g) ?? [];
  const telling = words.filter((word) => !/\d/.test(word) && !sent.has(word));
  // "Bad request" may mean anything.
  return `${response.status} ${telling.length > 3 ? telling.join(' ').slice(0, 300) : labelOf(plan.operation)}`;
}

function ofValues(step: Step, response: HttpResponse, hint?: string): Obstacle {
  const named = inputsNamedIn(step, remarksOf(response));
  return { key: gistOf(step, response), hint, remedy: valuesFor(step, named, response.status) };
}

function ofCredentials(
  { answered }: Session,
  step: Step,
  response: HttpResponse,
  [missing]: SecurityScheme[],
): Obstacle {
  const { api, operation } = step.plan;
  if (step.plan.given?.credentials) {
    const hint = 'this operation has credentials of its own under "operations" in the config file. Check those.';
    return { key: `own credentials ${labelOf(operation)}`, hint };
  }

  const mayLogIn = !step.loggedIn && offersLogin(api);
  if (missing) {
    const orLogIn = mayLogIn ? ' Or log in, with --login user:password.' : '';
    const wanted = describeSecurity(operation);
    const hint = `no credentials were given for ${wanted}. Add --auth ${missing.name}=… or --header, or set ${variableFor(missing)}.${orLogIn}`;
    const title = `No credentials were given for ${wanted}`;
    return mayLogIn ? { ...NO_LOGIN, hint } : { key: `no ${missing.name}`, title, hint, remedy: authFor(missing) };
  }

  const hasCredentials =
    sentSchemes(step).length > 0 || Object.keys(step.transaction.request.headers).some(isSecretHeader);
  if (!hasCredentials) {
    const hint = `the provider wants credentials that the spec does not ask for. Document them, or send them with ${mayLogIn ? '--login' : '--header'}.`;
    const title = 'The provider wants credentials that the spec does not ask for';
    return mayLogIn ? { ...NO_LOGIN, hint } : { key: 'no credentials', title, hint, remedy: HEADER };
  }

  // Where the spec secures nothing, any success is as good a sign as there is.
  const secured = api.operations.filter(isSecured);
  const others = (secured.length > 0 ? secured : api.operations).filter((other) => !loginsOf(api).includes(other));
  if (!others.some((other) => answered.has(other))) {
    const hint = step.loggedIn?.length
      ? 'the login worked, and the provider refused what it gave. Check the user\'s rights, or say how the token is sent, as "loginFlow.send". If several headers carry it, log in from a hook.'
      : 'the provider refused the credentials. Check their values and their rights.';
    return {
      key: 'refused credentials',
      title: 'The provider refused the credentials',
      hint,
    };
  }

  const isAboutInput = response.status === 403 && inputsNamedIn(step, remarksOf(response)).length > 0;
  if (isAboutInput) return ofValues(step, response);
  return {
    key: `other credentials ${response.status}`,
    title: `The provider answers ${response.status} to credentials that work elsewhere`,
    hint: 'the same credentials work for other operations, so this one wants another user, or other rights.',
    remedy: forOperation(step, step.loggedIn ? { login: 'other:…' } : { user: 'other:…' }),
  };
}

/** No record was found for a key. */
export function ofMissingRecord(step: Step, aim: Aim, hint?: string): Obstacle {
  const title = `The run has no record for ${pathUpTo(step, aim)}`;
  return { key: `record ${aim.key.slot}`, title, hint, remedy: pinsFor(step, aim) };
}

/** The key that is least sure to name a record. */
export function doubtfulAimOf({ aims }: Step): Aim | undefined {
  const isAssumed = ({ key, record }: Aim): boolean =>
    /^(invented|example|pinned)$/.test(record.origin) && (record.writes === 0 || key.isLast);
  return (
    aims.find(isAssumed) ??
    aims.findLast(
      ({ key, record }) => record.resource !== key.resource && (key.isLast || !addresses(key, record.resource)),
    )
  );
}

function basePathHint({ plan: { operation }, basePath }: Step): string | undefined {
  const base = basePathOf(operation.servers[0] ?? '');
  if (operation.pathPrefix)
    return `the spec's basePath ${operation.pathPrefix} was added. If the provider has none, remove it with an overlay.`;
  return base && !basePath.endsWith(base)
    ? `the spec's server has the base path ${base}. If the provider needs it, add it to the URL.`
    : undefined;
}

function keyHint({ plan: { operation } }: Step, aim: Aim | undefined): string | undefined {
  const parameters = aim?.key.parameters ?? operation.parameters.filter((parameter) => parameter.in === 'path');
  const names = listOf(parameters.map(({ name }) => name));
  if (aim?.record.origin === 'pinned') return `the pinned ${names} may not exist. Check its value.`;
  return names
    ? `this ${names} may not exist. Pin one that does with --param, give the parameter an example, or set it in a hook.`
    : undefined;
}

function ofNotFound({ answered }: Session, step: Step, response: HttpResponse): Obstacle {
  const { api, operation } = step.plan;
  const target = step.aims.at(-1);
  const isOfTarget = !!target?.key.isLast && target.record.resource === target.key.resource;
  const creator = isOfTarget ? target.record.createdBy?.plan.operation : undefined;
  if (creator) return { hint: `this is the record that ${labelOf(creator)} created in this run.` };
  if (isOfTarget && target.record.origin === 'seen')
    return { hint: 'the provider showed this record in an earlier answer.' };

  const aim = doubtfulAimOf(step);
  // A key that another operation has found is not in doubt.
  const isFound = (other: Operation): boolean => answered.has(other) && shapeOfPath(other) === shapeOfPath(operation);
  const isPathKnown = api.operations.some(isFound);
  const ofKey = aim || (step.aims.length === 0 && !isPathKnown) ? keyHint(step, aim) : undefined;

  const ofBase = api.operations.some((other) => answered.has(other)) ? undefined : basePathHint(step);
  if (ofBase) {
    const url = originOf(step.transaction) + basePathOf(operation.servers[0] ?? '');
    const hint = [ofBase, ofKey].filter(Boolean).join(' Or ');
    return {
      key: 'base path',
      title: 'No operation was found at this URL',
      hint,
      remedy: operation.pathPrefix ? undefined : { url },
    };
  }
  if (aim) return ofMissingRecord(step, aim, ofKey);
  if (ofKey) return { key: labelOf(operation), hint: ofKey };

  const mayLackRoute = 'the provider may not have this route, or the request names something that does not exist.';
  const hint = isPathKnown ? 'the request may name something that does not exist.' : mayLackRoute;
  const hasNothingToMiss = !responseFor(operation, response.status) && !operation.body && step.aims.length === 0;
  return hasNothingToMiss ? { hint } : ofValues(step, response, hint);
}

/** `placeholders` are the schemes for which no credentials were given. */
export function obstacleOf(
  session: Session,
  step: Step,
  response: HttpResponse,
  placeholders: SecurityScheme[],
): Obstacle {
  const { api, operation } = step.plan;
  const { status } = response;
  if (status < 300 || status >= 500) return {};
  if (status < 400) {
    const isAnswering = api.operations.some((other) => session.answered.has(other));
    return {
      hint: `redirects are not followed. Check ${isAnswering ? 'for' : 'the URL, its scheme, and'} a slash at the end of the path.`,
    };
  }

  const isOfLogin = loginsOf(api).includes(operation) || tokenFieldsOf(operation).length > 0;
  const wantsUser = isOfLogin && offersLogin(api) && !step.loggedIn && [400, 401, 403, 422].includes(status);
  if (wantsUser) return { ...NO_LOGIN, hint: 'a login takes no made-up user. Add --login user:password.' };

  if (status === 401 || status === 403) return ofCredentials(session, step, response, placeholders);
  if (status === 404 || status === 410) return ofNotFound(session, step, response);
  if (status === 405 && !documents(operation, 405)) return {};
  if (status === 429)
    return {
      key: 'rate',
      title: 'The provider limits the rate of requests',
      hint: 'slow the run down with --rate-limit.',
      remedy: { rateLimit: 5 },
    };
  if (status === 409) {
    const hint = creates(api, operation)
      ? 'what the request creates may exist already. Reset the data in a hook, or change the values with --seed.'
      : 'the record may be in a state that does not allow this.';
    return ofValues(step, response, hint);
  }
  const hasRule = status === 400 || status === 422;
  return ofValues(
    step,
    response,
    hasRule
      ? 'the provider has a rule that the spec does not state. Add it to the schema, or give a value that meets it.'
      : undefined,
  );
}
