// Where a resource's records are stored. One that shows another's records under a second path has no table of its own.
import { textOf } from '../../http/pairs.js';
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import type { Api } from '../../spec/model.js';
import { getOrCreate, memoByObject } from '../../support/memo.js';
import type { Fields } from '../../support/values.js';
import { graphOf, has, type Resource, type Role } from '../graph.js';
import { areNamesakes, homeOf, isSelectionOf, isWithin } from '../homes.js';
import { scopeFieldsFor } from '../key-fields.js';
import { recordView, responseView, successOf } from '../views.js';
import { isWritable } from './kept.js';
import { ownerKeyIn, ownerLinksOf } from './owners.js';
import { type Parents, parentFieldsOf } from './rows.js';
import type { Row, Store } from './store.js';

/** What a parent's key is called in a record: `customer_id` for the `{id}` of `/customers/{id}`. */
function parentNameOf(api: Api, [path, parameter]: Role['parents'][number]): string {
  const noun = graphOf(api).byPath.get(path)?.noun;
  return /^(id|uuid|key|name|slug)$/.test(wordsOf(parameter)) && noun ? `${noun}_${parameter}` : parameter;
}

function answersWithList(role: Role): boolean {
  const response = successOf(role, true);
  return !!response && !!responseView(role)(response)?.list;
}

/** Under a parent, a list is of the home's records only if one can tell whose each is. */
function canTellParents(api: Api, resource: Resource, home: Resource): boolean {
  const { record } = recordView(home);
  const fields = [...(record ? propertiesOf(record).keys() : [])].map(wordsOf);
  const ownParents = home.roles.flatMap(({ parents }) => parents.map(([path]) => path));
  const parents = resource.roles.flatMap((role) => role.parents).filter(([path]) => !ownParents.includes(path));
  const isNamed = (parent: Role['parents'][number]): boolean =>
    parentFieldsOf(resource).has(parent[0]) ||
    ownerLinksOf(api, home, graphOf(api).byPath.get(parent[0])).length > 0 ||
    fields.includes(wordsOf(parentNameOf(api, parent)).replace(/_[a-z]+$/, ''));
  // What is removed from a parent, or added to it in lists, is a link to the record and not the record.
  const addsLinks = resource.roles.some((role) => role.action === 'create' && answersWithList(role));
  if (parents.length > 0 && (has(resource, 'delete') || addsLinks)) return false;
  return has(resource, 'create') ? isWithin(resource, home) : parents.every(isNamed);
}

const aliasesIn = memoByObject((api: Api) => {
  const homes = new Map<Resource, Resource>();
  const aliases = new Map<Resource, Resource[]>();
  for (const resource of graphOf(api).byPath.values()) {
    const home = resource.roles.length > 0 ? homeOf(api, resource) : resource;
    const isSameKind = areNamesakes(api, resource, home) || isSelectionOf(resource, home);
    if (home === resource || !isSameKind || !canTellParents(api, resource, home)) continue;
    homes.set(resource, home);
    getOrCreate(aliases, home, () => []).push(resource);
  }
  return { homes, aliases };
});

/** A resource that was given records of its own, in data or in a saved state, keeps them. */
export function storedAs(api: Api, store: Store, resource: Resource): Resource {
  return store.has(resource.path) ? resource : (aliasesIn(api).homes.get(resource) ?? resource);
}

/** Whether its answers come from the store: a client can fill it under some path, or it has been given records. */
export function isServed(api: Api, store: Store, collection: Resource): boolean {
  const aliases = aliasesIn(api).aliases.get(collection) ?? [];
  return store.has(collection.path) || [collection, ...aliases].some(isWritable);
}

/** A repository that is created under an organisation is `/repos/{owner}/{repo}` with that organisation as its owner. */
export function parentsAtHome(role: Role, home: Resource, parents: Parents): Parents {
  const owner = Object.values(parents).at(-1);
  const read = home.roles.find(({ action }) => action === 'read');
  const [path] =
    read?.parents.find(([, name]) => read.operation.path.includes(`{${name}}/{${read.idParameter}}`)) ?? [];
  return role.resource === home || owner === undefined || path === undefined ? parents : { [path]: owner, ...parents };
}

export const hasAliases = (api: Api, collection: Resource): boolean => aliasesIn(api).aliases.has(collection);

/** Whether a record that is at home elsewhere belongs under the parents in a path. */
export function belongsUnder(api: Api, role: Role, home: Resource, row: Row, parents: Parents): boolean {
  return role.parents.every((parent) => {
    const [path] = parent;
    const ownerIn = (fields: Fields = {}): string | undefined =>
      ownerKeyIn(api, home, graphOf(api).byPath.get(path), fields);
    // A client may have moved it since it was made under a parent.
    const owner = ownerIn(row.given) ?? row.parents[path] ?? ownerIn(row.fields);
    if (owner !== undefined) return owner === parents[path];
    const named = scopeFieldsFor(row.fields, parentNameOf(api, parent));
    const isOfHome = home.roles.some((other) => other.parents.some(([own]) => own === path));
    return isOfHome || named.some(({ value }) => textOf(value) === parents[path]);
  });
}
