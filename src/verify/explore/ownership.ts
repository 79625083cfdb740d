import { textOf } from '../../http/pairs.js';
import { collectionsOf } from '../../resources/crud/collections.js';
import { isId } from '../../resources/ids.js';
import { type Resource, resourcesOf } from '../../resources/infer.js';
import { isSafeMethod } from '../../resources/order.js';
import { slotsOf } from '../../resources/slots.js';
import { wordsOf } from '../../schema/generate/names.js';
import type { Api, Operation, Parameter } from '../../spec/model.js';
import { getOrCreate, memoByObject } from '../../support/memo.js';
import { fitted, isHarmless } from '../chain/feed.js';
import { writeParameterTo } from '../edit.js';
import type { Step } from '../transaction.js';
import { bodyOf, readOwn } from './change.js';
import { isCreator, keyPathOf, partAt, rewrite } from './fresh.js';
import type { Address, Made, Run } from './run.js';

/** A path parameter, and what it is the id of. */
export interface IdParameter {
  parameter: Parameter;
  resource: Resource;
  isLast: boolean;
}

export function idParametersOf(api: Api, operation: Operation): IdParameter[] {
  const { bySlot, referredBy } = resourcesOf(api);
  return slotsOf(operation).flatMap(({ key, name, isLast }) => {
    const [parameter, own] = [
      operation.parameters.find((next) => next.in === 'path' && next.name === name),
      bySlot.get(key),
    ];
    const resource = own?.creators.length ? own : (referredBy(name) ?? own);
    return parameter && resource ? [{ parameter, resource, isLast }] : [];
  });
}

const itemOperations = memoByObject((api: Api) => {
  const byResource = new Map<Resource, Operation[]>();
  for (const operation of api.operations) {
    const slot = slotsOf(operation).find(({ isLast }) => isLast);
    const resource = slot && resourcesOf(api).bySlot.get(slot.key);
    if (resource) getOrCreate(byResource, resource, () => []).push(operation);
  }
  return byResource;
});

/** The operation that reads, or deletes, one record by its id. */
export const operationOn = (api: Api, resource: Resource, method: 'GET' | 'DELETE'): Operation | undefined =>
  itemOperations(api)
    .get(resource)
    ?.find((operation) => operation.method === method);

const CHANGING_VERB =
  /(^|_)(delete|remove|destroy|purge|wipe|clear|truncate|reset|update|edit|modify|rename|move|merge|replace|cancel|archive|close|void|deactivate|disable|revoke)(_|$)/;

const hasChangingVerb = ({ path }: Operation): boolean =>
  CHANGING_VERB.test(
    wordsOf(
      path
        .replace(/\/$/, '')
        .replace(/.*\//, '')
        .replace(/\{[^}]*\}/g, ''),
    ),
  );

/** Whether a request changes or deletes what is there already. A POST with no id, such as a login, is taken not to. */
export function touchesExisting(step: Step): boolean {
  const { operation } = step.plan;
  if (isSafeMethod(operation.method)) return false;
  const slots = slotsOf(operation);
  const adds = isHarmless(step) && !slots.some(({ isLast }) => isLast);
  return (
    operation.method !== 'POST' ||
    (hasChangingVerb(operation) && !(adds && isCreator(step))) ||
    (slots.length > 0 && !adds)
  );
}

function idsIn(value: unknown, name = ''): unknown[] {
  if (typeof value !== 'object' || value === null)
    return /(^|_)ids?$/.test(wordsOf(name)) && isId(value) ? [value] : [];
  return Object.entries(value).flatMap(([key, member]) => idsIn(member, Array.isArray(value) ? name : key));
}

/** Whether a merge, a move or their kin names in its body a record that is not the run's own. */
export function namesOthers({ made }: Run, step: Step): boolean {
  const { operation } = step.plan;
  const isCommand =
    operation.method === 'DELETE' ||
    (operation.method === 'POST' && /merge|move|delete|remove/.test(wordsOf(operation.path.replace(/.*\//, ''))));
  const own = isCommand && touchesExisting(step) ? new Set([...made].map(({ id }) => textOf(id))) : undefined;
  return !!own && idsIn(bodyOf(step)?.value).some((id) => !own.has(textOf(id)));
}

/** The kind of record that a request works on: that of its last id, or that of the id in its body. */
export function targetResourceOf(step: Step): Resource | undefined {
  const { api, operation } = step.plan;
  const role = collectionsOf(api).roles.get(operation);
  if (!role || role.idParameter || role.action === 'create' || role.action === 'list')
    return idParametersOf(api, operation).at(-1)?.resource;
  const [creator, path] = [role.collection.roles.find(({ action }) => action === 'create'), keyPathOf(step)];
  return creator && path && partAt(bodyOf(step)?.value, path) !== undefined
    ? resourcesOf(api).offeredBy(creator.operation)[0]
    : undefined;
}

export function addressOf(step: Step): Address {
  const { parameters } = readOwn(step);
  const ids = idParametersOf(step.plan.api, step.plan.operation).map(
    ({ parameter, resource }) => [resource, parameters.get(parameter)] as const,
  );
  return new Map(ids.flatMap(([resource, id]) => (isId(id) ? [[resource, id]] : [])));
}

/** The record of this run that has this id, under these parents. */
export function madeAt({ made }: Run, resource: Resource, address: Address): Made | undefined {
  const isThere = (record: Made): boolean =>
    [...address].every(([other, id]) => textOf(record.address.get(other) ?? id) === textOf(id));
  return address.has(resource)
    ? [...made].find((record) => record.resource === resource && isThere(record))
    : undefined;
}

export function ownTargetOf(run: Run, step: Step): Made | undefined {
  const [resource, address, path] = [targetResourceOf(step), addressOf(step), keyPathOf(step)];
  const inBody = resource && !address.has(resource) && path && partAt(bodyOf(step)?.value, path);
  if (resource && isId(inBody)) address.set(resource, inBody);
  return resource && madeAt(run, resource, address);
}

/** Points a request at a record, or under it. False when its id does not fit the request. */
export function aim(step: Step, { address, resource, id }: Pick<Made, 'address' | 'resource' | 'id'>): boolean {
  for (const { parameter, resource: named } of idParametersOf(step.plan.api, step.plan.operation)) {
    const value = fitted(parameter.schema, address.get(named));
    if (value !== undefined) writeParameterTo(step, parameter, value);
    else if (address.has(named)) return false;
  }
  const path = keyPathOf(step);
  if (path && targetResourceOf(step) === resource && touchesExisting(step))
    rewrite(step, [path], (schema) => fitted(schema, id));
  return true;
}
