// What an API is about: its resources, and the role that each operation has on one. The mock, the verifier and the
// explorer all read this one graph. `keys.ts`, `effects.ts` and `references.ts` add to it on first use.
import { preferredRepresentation } from '../http/negotiate.js';
import { wordsOf } from '../schema/generate/names.js';
import { layoutOf } from '../schema/layout.js';
import { type Api, type Operation, usualResponse } from '../spec/model.js';
import { targetOf } from '../spec/schema.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { unique } from '../support/values.js';
import { type Action, type Correction, correctionOf } from './correction.js';
import { collectionOf, lastWordOf, slotsOf } from './slots.js';
import { isFinderVerb, isSearchWord } from './words.js';

/** Records of one kind, in one place of the API. */
export interface Resource {
  /** Where they are created, without parameter names: `/users/{}/orders`. Saved states name it, so it must not change. */
  path: string;
  noun: string;
  /** Whether any path names one of its records. */
  isKeyed: boolean;
  /** What its id is called where an operation works on one record. */
  idNames: string[];
  /** The field that holds the id, where the spec says so. */
  idField?: string;
  roles: Role[];
  /** Whether `x-troth-resource` speaks of it. */
  isStated?: boolean;
}

/** What one operation does to a resource. */
export interface Role {
  operation: Operation;
  action: Action;
  resource: Resource;
  /** The parameter, or else the field of the body, that names the record. */
  idParameter?: string;
  /** The other path parameters, by the path of the resource whose ids they are. */
  parents: [path: string, parameter: string][];
  /** Where the payload stands in the response, where the spec says so. */
  envelope?: string[];
  /** Whether `x-troth-resource` gives the action. */
  isStated?: boolean;
}

export interface Graph {
  byPath: Map<string, Resource>;
  /** By the key of a slot: `/orders/{}`. */
  bySlot: Map<string, Resource>;
  roles: Map<Operation, Role>;
}

/** What the paths alone say of a resource. */
interface Outline {
  slot: string;
  noun: string;
  isKeyed: boolean;
  /** The POSTs to its collection. */
  posts: Operation[];
  lists: Operation[];
}

type Guess = Pick<Role, 'action' | 'idParameter'> & { outline: Outline };

const ITEM_ACTIONS: Record<string, Action> = {
  GET: 'read',
  HEAD: 'read',
  PUT: 'replace',
  PATCH: 'update',
  POST: 'update',
  DELETE: 'delete',
};

export const has = ({ roles }: Resource, ...actions: Action[]): boolean =>
  roles.some(({ action }) => actions.includes(action));

/** Whether a key stands right after the resource's own path, and was not joined to it by a noun. */
export const isAtHome = ({ path, isStated }: Resource, slot: string): boolean =>
  !!isStated || slot === `${path.replace(/\/$/, '')}/{}`;

export function isSafeMethod(method: string): boolean {
  return /^(GET|HEAD|OPTIONS|QUERY|TRACE)$/.test(method);
}

function mayReturnList(operation: Operation): boolean {
  const media = preferredRepresentation(usualResponse(operation)?.content ?? [])?.media;
  return !!media && (!media.schema || !!layoutOf(media.schema).list);
}

/** The name of the schema that an operation answers with. */
export const schemaNameOf: (operation: Operation) => string | undefined = memoByObject((operation: Operation) => {
  const schema = preferredRepresentation(usualResponse(operation)?.content ?? [])?.media.schema;
  return schema && targetOf(schema).name;
});

/** `POST /search/users` finds users, while `POST /search/indexes` makes what other operations read there. */
const onlyFinds = ({ slot, isKeyed, lists }: Outline): boolean =>
  isSearchWord(slot.split('/').at(-3) ?? '') && !isKeyed && lists.length === 0;

function outlinesBySlot({ operations }: Api): Map<string, Outline> {
  const bySlot = new Map<string, Outline>();
  const outlineAt = ({ key, noun }: { key: string; noun: string }): Outline =>
    getOrCreate(bySlot, key, () => ({ slot: key, noun, isKeyed: false, posts: [], lists: [] }));

  for (const slot of operations.flatMap(slotsOf)) outlineAt(slot).isKeyed = true;

  for (const operation of operations) {
    const collection = collectionOf(operation);
    if (!collection) continue;
    const outline = outlineAt(collection);
    if (operation.method === 'POST') outline.posts.push(operation);
    else if (operation.method === 'GET' && mayReturnList(operation)) outline.lists.push(operation);
  }

  joinWithCreators(bySlot, operations);
  return bySlot;
}

/** `POST /users/{id}/orders` makes what `/orders/{id}` reads, and so does `POST /order`. */
function joinWithCreators(bySlot: Map<string, Outline>, operations: Operation[]): void {
  const all = [...bySlot.values()];
  const depthOf = ({ slot }: Outline): number => slot.split('{}').length;
  const uncreated = all.filter(({ noun, isKeyed, posts }) => noun && isKeyed && posts.length === 0);

  // `POST /issues/{id}/blocks` answers with an issue, so it makes none of the `/user/blocks/{name}`.
  const reads = operations.filter((next) => next.method === 'GET' && slotsOf(next).at(-1)?.isLast);
  const makesAnother = ({ posts: [post], noun }: Outline): boolean => {
    const made = post && schemaNameOf(post);
    const readers = made === undefined ? [] : reads.filter((read) => schemaNameOf(read) === made);
    const nouns = readers.map((read) => slotsOf(read).at(-1)?.noun);
    return nouns.length > 0 && nouns.every((other) => other && other !== noun) && !wordsOf(made ?? '').includes(noun);
  };

  for (const outline of uncreated) {
    const creators = all.filter(
      (other) => other.noun === outline.noun && other.posts.length > 0 && !makesAnother(other) && !onlyFinds(other),
    );
    const possible = creators.filter((other) => !other.isKeyed || depthOf(outline) < depthOf(other));
    // Comments on issues and comments on commits go by one word.
    const shown = reads.filter((read) => slotsOf(read).at(-1)?.key === outline.slot).map(schemaNameOf);
    const makesThese = ({ posts: [post] }: Outline): boolean => !!post && shown.includes(schemaNameOf(post) ?? '');
    const creator = possible.find(makesThese) ?? possible[0];
    if (!creator) continue;
    creator.isKeyed = true;
    creator.lists.unshift(...outline.lists);
    bySlot.set(outline.slot, creator);
  }
}

function guessRole(bySlot: Map<string, Outline>, operation: Operation): Guess | undefined {
  const { method } = operation;
  const action = ITEM_ACTIONS[method];

  const last = slotsOf(operation).find(({ isLast }) => isLast);
  const item = last && bySlot.get(last.key);
  if (last && item && action) {
    const createsByKey = method === 'POST' && item.posts.length === 0;
    return { outline: item, action: createsByKey ? 'replace' : action, idParameter: last.name };
  }

  const key = collectionOf(operation)?.key;
  const outline = key === undefined ? undefined : bySlot.get(key);
  if (key === undefined || !outline) return undefined;
  if (method === 'POST') return onlyFinds(outline) ? undefined : { outline, action: 'create' };
  if (method === 'GET' && outline.lists.includes(operation)) {
    // `/pets/findByStatus` lists pets.
    const searched = isFinderVerb(lastWordOf(operation)) && bySlot.get(key.replace(/\/[^/]*\/\{\}$/, '/{}'));
    return { outline: searched || outline, action: 'list' };
  }
  if (method === 'GET') return outline.isKeyed ? { outline, action: 'list' } : undefined;

  const hasIdInBody = outline.isKeyed && outline.posts.length > 0 && /^(PUT|PATCH)$/.test(method);
  return hasIdInBody && action ? { outline, action } : undefined;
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

export const graphOf: (api: Api) => Graph = memoByObject((api) => {
  const outlines = outlinesBySlot(api);
  const graph: Graph = { byPath: new Map(), bySlot: new Map(), roles: new Map() };
  const pathOf = ({ slot }: Outline): string => slot.replace(/\/\{\}$/, '') || '/';
  const resourceAt = (path: string, noun: string, isKeyed: boolean): Resource =>
    getOrCreate(graph.byPath, path, () => ({ path, noun, isKeyed, idNames: [], roles: [] }));

  for (const [slot, outline] of outlines)
    graph.bySlot.set(slot, resourceAt(pathOf(outline), outline.noun, outline.isKeyed));

  for (const operation of api.operations) {
    const correction = correctionOf(api, operation);
    if (correction === false) continue;

    const guessed = guessRole(outlines, operation);
    const chosen = correction ? correctedRole(operation, guessed, correction) : guessed;
    const path = correction?.collection ?? (guessed && pathOf(guessed.outline));
    if (correction && (!chosen || !path))
      api.warn('spec-structure', correction.at, 'x-troth-resource needs a collection and an action here');
    if (!chosen || !path) continue;

    const { action, idParameter } = chosen;
    const resource = resourceAt(path, wordsOf(path).replace(/.*_|s$/g, ''), false);
    const parents = slotsOf(operation)
      .filter(({ name }) => name !== idParameter)
      .map(({ key, name }): [string, string] => [graph.bySlot.get(key)?.path ?? key, name]);
    const isStated = correction?.action !== undefined;
    const role = { operation, action, resource, idParameter, parents, envelope: correction?.envelope, isStated };

    graph.roles.set(operation, role);
    resource.roles.push(role);
    resource.idNames = unique([...resource.idNames, ...(idParameter ? [idParameter] : [])]);
    resource.isKeyed ||= idParameter !== undefined;
    resource.idField ??= correction?.id;
    resource.isStated ||= correction !== undefined;
  }
  return graph;
});

/** The resource whose records an operation's answer shows. */
export function subjectOf(api: Api, operation: Operation): Resource | undefined {
  const { roles, bySlot } = graphOf(api);
  const slot = collectionOf(operation) ?? slotsOf(operation).at(-1);
  return roles.get(operation)?.resource ?? (slot && bySlot.get(slot.key));
}
