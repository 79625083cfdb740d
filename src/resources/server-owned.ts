// The fields of a record that are the server's to say, and not the client's.
import { propertiesOf } from '../schema/layout.js';
import { isWithheld } from '../schema/structure.js';
import { memoByObject } from '../support/memo.js';
import type { Resource } from './graph.js';
import { recordView, requestView } from './views.js';
import { isPrivilege, squeezed } from './words.js';

/** Squeezed. A spec may write `owner` in requests, and show `owner_id`. */
const writableIn = memoByObject(({ roles }: Resource): Set<string> => {
  const schemas = roles
    .filter(({ action }) => action === 'create' || action === 'replace' || action === 'update')
    .flatMap((role) => requestView(role).record ?? []);
  const members = schemas.flatMap((schema) => [...propertiesOf(schema)]);
  return new Set(members.filter(([, schema]) => !isWithheld(schema, 'request')).map(([name]) => stemOf(name)));
});

const stemOf = (name: string): string => squeezed(name).replace(/(?<=.)id$/, '');

/** Whether answers show a field that no request lists. Where requests list none at all, any may be written. */
export function isResponseOnly(resource: Resource, name: string): boolean {
  const { record } = recordView(resource);
  const writable = writableIn(resource);
  return !!record && propertiesOf(record).has(name) && writable.size > 0 && !writable.has(stemOf(name));
}

/** Specs often forget a field in requests, so that alone does not reserve it. It must also say who may do or has done what. */
export const isReserved = (resource: Resource, name: string): boolean =>
  isPrivilege(name) && isResponseOnly(resource, name);
