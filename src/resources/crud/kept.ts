import type { Api, Operation } from '../../spec/model.js';
import { memoByObject } from '../../support/memo.js';
import { graphOf, has, type Resource, type Role } from '../graph.js';

/** The part of the graph whose records the stateful mock keeps. */
export interface Collections {
  byPath: Map<string, Resource>;
  roles: Map<Operation, Role>;
}

/** Whether a client can fill it. Any other is served only once it has been given records. */
export const isWritable = (resource: Resource): boolean => has(resource, 'create', 'replace');

/** A lone POST is a command, and what nothing reads need not be kept. */
function isKept(resource: Resource): boolean {
  const isAddressable = has(resource, 'create') && resource.idNames.length > 0;
  return !!resource.isStated || has(resource, 'read', 'list') || isAddressable;
}

export const collectionsOf: (api: Api) => Collections = memoByObject((api) => {
  const roles = [...graphOf(api).roles].filter(([, { resource }]) => isKept(resource));
  return { byPath: new Map(roles.map(([, { resource }]) => [resource.path, resource])), roles: new Map(roles) };
});
