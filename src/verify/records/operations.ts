// The operations that read, list and delete the records of a resource, under whichever path.
import { effectOf, verbOf } from '../../resources/effects.js';
import type { Resource } from '../../resources/graph.js';
import { addresses, type Key, keysOf } from '../../resources/keys.js';
import { kindOf } from '../../resources/kinds.js';
import { isDeletingVerb } from '../../resources/words.js';
import type { Api, Operation } from '../../spec/model.js';
import { getOrCreate, memoByObject } from '../../support/memo.js';
import { unique } from '../../support/values.js';

type OnRecord = { operation: Operation; key: Key };

const byResource = memoByObject((api: Api) => {
  const index = new Map<Resource, OnRecord[]>();
  for (const operation of api.operations) {
    const key = keysOf(api, operation).at(-1);
    for (const { resource } of key?.candidates ?? [])
      if (key && addresses(key, resource)) getOrCreate(index, resource, () => []).push({ operation, key });
  }
  // Those of the resource's own path go first.
  for (const [resource, all] of index)
    all.sort((a, b) => Number(b.key.resource === resource) - Number(a.key.resource === resource));
  return index;
});

const onRecordsOf = (api: Api, resource: Resource): OnRecord[] => byResource(api).get(resource) ?? [];

/** Whether any path can name one of its records. */
export const isAddressed = (api: Api, resource: Resource): boolean =>
  resource.isKeyed || onRecordsOf(api, resource).length > 0;

/** Whether the operation deletes the record that its last key names, and not just a part of it. */
export function deletesWhole(api: Api, operation: Operation, key: Key): boolean {
  const verb = verbOf(operation);
  const followsKey = operation.path.replace(/\/$/, '').replace(/.*\}/, '').split(/[/:]/).length === 2;
  return effectOf(api, operation) === 'deletes' && (key.isLast || (isDeletingVerb(verb) && followsKey));
}

/** `DELETE /notes?id=7`, or `POST /notes.delete` with the id in its body. */
export function deletesByInput(api: Api, operation: Operation): boolean {
  const isDelete = effectOf(api, operation) === 'deletes' || verbOf(operation).split('_').some(isDeletingVerb);
  return isDelete && keysOf(api, operation).length === 0;
}

export function readersOf(api: Api, resource: Resource): Operation[] {
  const reads = onRecordsOf(api, resource).filter(({ operation, key }) => operation.method === 'GET' && key.isLast);
  return reads.map(({ operation }) => operation);
}

export function removersOf(api: Api, resource: Resource): Operation[] {
  const deletes = onRecordsOf(api, resource).filter(({ operation, key }) => deletesWhole(api, operation, key));
  return deletes.map(({ operation }) => operation);
}

/** The lists in which one of its records would show. */
export function listersOf(api: Api, resource: Resource): Operation[] {
  const homes = [resource, ...onRecordsOf(api, resource).map(({ key }) => key.resource)];
  const candidates = onRecordsOf(api, resource).flatMap(({ key }) => key.candidates);
  const namesakes = candidates.filter(({ relation }) => relation === 'same').map((other) => other.resource);
  const own = unique(homes).flatMap((home) => kindOf(api, home).listers);
  return own.length > 0 ? own : unique(namesakes).flatMap((other) => kindOf(api, other).listers);
}
