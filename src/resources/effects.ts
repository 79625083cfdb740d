// What a request does to the provider's data. The order of a run and its guard both go by this.
import { wordsOf } from '../schema/generate/names.js';
import type { Api, Operation } from '../spec/model.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { graphOf, has, isSafeMethod, type Resource, type Role, schemaNameOf, subjectOf } from './graph.js';
import { lastWordOf, shapeOfPath, slotsOf, wordsIn } from './slots.js';
import {
  isAboutCredentials,
  isChangingVerb,
  isCredentialNoun,
  isDeletingVerb,
  isDestroyingVerb,
  isHarmfulRead,
  isKeyWord,
  isLockingNoun,
  isLoginVerb,
  isLogoutVerb,
  isMakingVerb,
  isPlural,
  isReadingVerb,
  isSelfNoun,
  isStoppingVerb,
  startsWithDestroyingVerb,
} from './words.js';

/**
 * `adds` makes a record to which the provider gives a key, and `puts` one under the key in its path. `changes` covers
 * updates, actions on a record and writes to a singleton. `commands` is a POST that names no record, such as a login.
 */
export type Effect = 'reads' | 'adds' | 'puts' | 'changes' | 'deletes' | 'commands';

const operationsByPath = memoByObject(({ operations }: Api) => {
  const byPath = new Map<string, Operation[]>();
  for (const operation of operations) getOrCreate(byPath, shapeOfPath(operation), () => []).push(operation);
  return byPath;
});

/** The operation with another method on the same path. */
export function siblingOf(api: Api, operation: Operation, method: string): Operation | undefined {
  return operationsByPath(api)
    .get(shapeOfPath(operation))
    ?.find((other) => other.method === method);
}

export const documents = ({ responses }: Operation, ...statuses: number[]): boolean =>
  responses.some(({ status }) => statuses.includes(Number(status)));

const endsInKey = (operation: Operation): boolean => slotsOf(operation).some(({ isLast }) => isLast);

/** The last word of the path that is no parameter. */
export const verbOf = (operation: Operation): string => lastWordOf(operation) || (wordsIn(operation).at(-1) ?? '');

function statedEffect({ action, resource, operation }: Role): Effect {
  if (action === 'replace') return endsInKey(operation) && !has(resource, 'create') ? 'puts' : 'changes';
  return ({ create: 'adds', list: 'reads', read: 'reads', update: 'changes', delete: 'deletes' } as const)[action];
}

/** Of a PUT or a POST whose path ends in a key. */
function effectOnItem(operation: Operation, resource: Resource | undefined): Effect {
  const word = verbOf(operation);
  if (operation.method === 'POST' && isReadingVerb(word.replace(/_by$/, '')) && !documents(operation, 201))
    return 'reads';
  if (isChangingVerb(word) && !isPlural(word) && !documents(operation, 201)) return 'changes';
  if (!resource || !has(resource, 'create')) return 'puts';
  return operation.method === 'POST' && documents(operation, 201) ? 'puts' : 'changes';
}

/** `POST /entity` makes what `/entity/id/{id}` reads. */
function hasItemsByWord(api: Api, operation: Operation): boolean {
  const start = `/${shapeOfPath(operation)}/`;
  return [...graphOf(api).byPath.values()].some(
    ({ path, isKeyed }) => isKeyed && path.startsWith(start) && isKeyWord(path.slice(start.length)),
  );
}

/** Of a POST whose path ends in a word. */
function effectOfPost(api: Api, operation: Operation, resource: Resource | undefined): Effect {
  const word = lastWordOf(operation);
  const isUnderRecord = slotsOf(operation).length > 0;
  const hasItems = !!resource?.roles.some((role) => role.idParameter && role.operation.method !== 'POST');
  const isParent = !!resource?.isKeyed && resource.idNames.length === 0;
  const isCollection = (hasItems || isParent) && graphOf(api).roles.get(operation)?.action === 'create';

  if (isUnderRecord && isDeletingVerb(word)) return 'deletes';
  if (isCollection && (isPlural(word) || !(isChangingVerb(word) || isReadingVerb(word)) || documents(operation, 201)))
    return 'adds';
  if (isChangingVerb(word) || isCredentialNoun(word)) return 'changes';
  if (isReadingVerb(word)) return 'reads';
  if (isLoginVerb(word)) return 'commands';
  const isUndone = !isPlural(word) && !documents(operation, 201) && !!siblingOf(api, operation, 'DELETE');
  if (isMakingVerb(word) && !isUnderRecord && !isUndone) return 'adds';
  if (hasItemsByWord(api, operation)) return 'adds';

  const saysCreated = documents(operation, 201, 202);
  // Some frameworks answer every POST with 201, so under a record the word must agree.
  if (isUnderRecord) return saysCreated && (isPlural(word) || isMakingVerb(word)) ? 'adds' : 'changes';

  const isListed = !!resource && has(resource, 'list') && isPlural(word);
  if (isListed || documents(operation, 201)) return 'adds';
  const siblings = [...(operation.body ? ['GET'] : []), 'PUT', 'PATCH', 'DELETE'];
  const isSingleton = siblings.some((method) => siblingOf(api, operation, method));
  return isSingleton ? 'changes' : 'commands';
}

function inferEffect(api: Api, operation: Operation): Effect {
  const { method } = operation;
  const role = graphOf(api).roles.get(operation);
  const resource = subjectOf(api, operation);

  if (isSafeMethod(method)) return 'reads';
  if (role?.isStated) return statedEffect(role);
  if (method === 'DELETE') return 'deletes';
  if (method !== 'POST' && method !== 'PUT') return 'changes';
  if (endsInKey(operation)) return effectOnItem(operation, resource);
  if (method === 'POST') return effectOfPost(api, operation, resource);

  // A PUT to a collection may as well replace all of it, unless it answers with one record.
  const read = resource?.roles.find(({ action }) => action === 'read')?.operation;
  const answersWithOne = !!read && schemaNameOf(read) !== undefined && schemaNameOf(read) === schemaNameOf(operation);
  const hasNoOther = !!resource?.isKeyed && !has(resource, 'create', 'replace');
  const isOnlyCreator = hasNoOther && (documents(operation, 201) || answersWithOne);
  return isOnlyCreator ? 'adds' : 'changes';
}

const effects = memoByObject((api: Api) => memoByObject((operation: Operation) => inferEffect(api, operation)));

export const effectOf = (api: Api, operation: Operation): Effect => effects(api)(operation);

export function creates(api: Api, operation: Operation): boolean {
  const effect = effectOf(api, operation);
  return effect === 'adds' || effect === 'puts';
}

export function isLogout(operation: Operation): boolean {
  const endsSession = operation.method === 'DELETE' && /\/sessions?(\/(current|me))?$/.test(operation.path);
  return endsSession || isLogoutVerb(lastWordOf(operation));
}

/** Of destructive requests, those that end the credentials go late, and those that end the provider last. */
export function destructionRank(operation: Operation): number {
  const words = [...wordsIn(operation), lastWordOf(operation)];
  if (words.some(isStoppingVerb)) return 3;
  if (isLogout(operation) || words.some(isSelfNoun)) return 2;
  return words.some(isAboutCredentials) ? 1 : 0;
}

/** Whether its own words say that it revokes, seals, resets, purges or shuts down. */
export function soundsDestructive(api: Api, operation: Operation): boolean {
  const effect = effectOf(api, operation);
  const word = lastWordOf(operation);

  if (isSafeMethod(operation.method)) {
    // Beside a POST, the GET only shows the state of the thing.
    const hasWrite = ['POST', 'PUT', 'DELETE'].some((method) => siblingOf(api, operation, method));
    return isHarmfulRead(word) && !hasWrite;
  }
  if (creates(api, operation) && wordsIn(operation).slice(-2).some(isLockingNoun)) return true;

  const isPlainCreate = creates(api, operation) && !!subjectOf(api, operation)?.isKeyed;
  if (effect === 'reads' || isPlainCreate) return false;

  const names = [operation.id ?? '', operation.summary ?? ''].map((name) => wordsOf(name).replace(/^(post|put)_/, ''));
  return (
    wordsIn(operation).slice(-2).some(isDestroyingVerb) ||
    isDestroyingVerb(word) ||
    isCredentialNoun(word) ||
    names.some(startsWithDestroyingVerb)
  );
}
