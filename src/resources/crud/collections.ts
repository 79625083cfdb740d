import { parseTemplate } from '../../http/path-template.js';
import { wordsOf } from '../../schema/generate/names.js';
import type { Api, Operation } from '../../spec/model.js';
import { getOrCreate, memoByObject } from '../../support/memo.js';
import { unique } from '../../support/values.js';
import { type Resource, resourcesOf } from '../infer.js';
import { collectionOf, slotsOf } from '../slots.js';
import { type Action, type Correction, correctionOf } from './correction.js';

/** Records of one kind, and the operations on them. */
export interface Collection {
  /** Without parameter names: `/users/{}/orders`. */
  path: string;
  noun: string;
  /** What its id is called in paths. */
  idNames: string[];
  /** The field that holds the id, where the spec says so. */
  idField?: string;
  roles: Role[];
}

/** What one operation does to a collection. */
export interface Role {
  operation: Operation;
  action: Action;
  collection: Collection;
  /** The parameter, or else the field of the body, that names the record. */
  idParameter?: string;
  /** The other path parameters, by the path of the collection whose ids they are. */
  parents: [path: string, parameter: string][];
  /** Where the payload stands in the response, where the spec says so. */
  envelope?: string[];
}

export interface Collections {
  byPath: Map<string, Collection>;
  roles: Map<Operation, Role>;
}

const ITEM_ACTIONS: Record<string, Action> = {
  GET: 'read',
  HEAD: 'read',
  PUT: 'replace',
  PATCH: 'update',
  POST: 'update',
  DELETE: 'delete',
};
const FINDER = /^(find|search|filter|query)(_|$)/;

const pathOfSlot = (key: string): string => key.replace(/\/\{\}$/, '') || '/';
export const has = ({ roles }: Collection, ...actions: Action[]): boolean =>
  roles.some(({ action }) => actions.includes(action));

/** Whether a client can fill it. Any other is served only once it has been given records. */
export const isWritable = (collection: Collection): boolean => has(collection, 'create', 'replace');

export const postsToCollection = (operation: Operation): boolean =>
  operation.method === 'POST' && !!collectionOf(operation);

type Guess = Pick<Role, 'action' | 'idParameter'> & { resource: Resource };

function guess(api: Api, operation: Operation): Guess | undefined {
  const { bySlot } = resourcesOf(api);
  const { method } = operation;
  const last = slotsOf(operation).find(({ isLast }) => isLast);
  const [item, action] = [last && bySlot.get(last.key), ITEM_ACTIONS[method]];
  if (last && item && action) {
    const createsById = method === 'POST' && !item.creators.some(postsToCollection);
    return { resource: item, action: createsById ? 'replace' : action, idParameter: last.name };
  }
  const key = collectionOf(operation)?.key;
  const resource = key === undefined ? undefined : bySlot.get(key);
  if (key === undefined || !resource) return undefined;
  if (method === 'POST') return { resource, action: 'create' };
  if (method === 'GET' && resource.listers.includes(operation)) {
    const word = wordsOf(parseTemplate(operation.path).segments.at(-1)?.literals[0] ?? '');
    const searched = FINDER.test(word) ? bySlot.get(key.replace(/\/[^/]*\/\{\}$/, '/{}')) : undefined;
    return { resource: searched ?? resource, action: 'list' };
  }
  if (method === 'GET') return resource.idNames.length > 0 ? { resource, action: 'list' } : undefined;
  const isById = resource.idNames.length > 0 && resource.creators.some(postsToCollection);
  return isById && action && /^(PUT|PATCH)$/.test(method) ? { resource, action } : undefined;
}

/** The path of each resource: where it is created, if that is known. */
function resourcePaths(api: Api): Map<Resource, string> {
  const paths = new Map<Resource, string>();
  for (const [key, resource] of resourcesOf(api).bySlot) {
    const [creator] = resource.creators;
    if (!paths.has(resource)) paths.set(resource, pathOfSlot((creator && collectionOf(creator)?.key) ?? key));
  }
  return paths;
}

function correctedRole(
  operation: Operation,
  guessed: Guess | undefined,
  { action = guessed?.action ?? ITEM_ACTIONS[operation.method], idParameter }: Correction,
): Pick<Role, 'action' | 'idParameter'> | undefined {
  const isOnItem = action !== 'create' && action !== 'list';
  const inPath = guessed?.action === action ? guessed?.idParameter : slotsOf(operation).at(-1)?.name;
  return action && { action, idParameter: idParameter ?? (isOnItem ? inPath : undefined) };
}

/** The collections of an API, from its resources and from `x-troth-resource`. */
export const collectionsOf: (api: Api) => Collections = memoByObject((api) => {
  const [{ bySlot }, paths] = [resourcesOf(api), resourcePaths(api)];
  const byPath = new Map<string, Collection>();
  const stated = new Set<Collection>();
  for (const operation of api.operations) {
    const correction = correctionOf(api, operation);
    if (correction === false) continue;
    const guessed = guess(api, operation);
    const role = correction ? correctedRole(operation, guessed, correction) : guessed;
    const path = correction?.collection ?? (guessed && paths.get(guessed.resource));
    if (correction && (!role || !path))
      api.warn('spec-structure', correction.at, 'x-troth-resource needs a collection and an action here');
    if (!role || !path) continue;
    const noun = [...paths].find(([, other]) => other === path)?.[0].noun ?? wordsOf(path).replace(/.*_|s$/g, '');
    const collection = getOrCreate(byPath, path, (): Collection => ({ path, noun, idNames: [], roles: [] }));
    const { action, idParameter } = role;
    const parents = slotsOf(operation)
      .filter(({ name }) => name !== idParameter)
      .map(({ key, name }): [string, string] => [paths.get(bySlot.get(key) as Resource) ?? key, name]);
    collection.roles.push({ operation, action, collection, idParameter, parents, envelope: correction?.envelope });
    collection.idNames = unique([...collection.idNames, ...(idParameter ? [idParameter] : [])]);
    collection.idField ??= correction?.id;
    if (correction) stated.add(collection);
  }
  // A lone POST is a command, and what nothing reads need not be kept.
  for (const [path, collection] of byPath)
    if (
      !stated.has(collection) &&
      !has(collection, 'read', 'list') &&
      !(has(collection, 'create') && collection.idNames.length > 0)
    )
      byPath.delete(path);
  const roles = [...byPath.values()].flatMap((collection) => collection.roles);
  return { byPath, roles: new Map(roles.map((role) => [role.operation, role])) };
});
