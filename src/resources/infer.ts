import { preferredRepresentation } from '../http/negotiate.js';
import { itemSchemaOf, layoutOf, propertiesOf } from '../schema/layout.js';
import { isWithheld } from '../schema/structure.js';
import { type Api, type Link, type Operation, usualResponse } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { unique } from '../support/values.js';
import { collectionOf, referredNoun, slotsOf } from './slots.js';

/** A kind of thing that has ids. */
export interface Resource {
  noun: string;
  /** What its id is called in paths. */
  idNames: string[];
  creators: Operation[];
  listers: Operation[];
}

export interface Resources {
  bySlot: Map<string, Resource>;
  /** The resources that an operation creates, or lists. */
  offeredBy(operation: Operation): Resource[];
  /** The resource that a field such as `customerId` refers to. */
  referredBy(name: string): Resource | undefined;
  /** The resources whose ids an operation takes, in its path, its query or its body. */
  neededBy(operation: Operation): Resource[];
  linksFrom(operation: Operation): { link: Link; target: Operation }[];
  /** The operations whose links lead to this one. */
  linkedTo(operation: Operation): Operation[];
}

const MAX_FIELD_DEPTH = 2;

function fieldNames(schema: Schema | undefined, depth = 0): string[] {
  if (!schema || depth > MAX_FIELD_DEPTH) return [];
  const sent = [...propertiesOf(itemSchemaOf(schema) ?? schema)].filter(([, member]) => !isWithheld(member, 'request'));
  return sent.flatMap(([name, member]) => [name, ...fieldNames(member, depth + 1)]);
}

function returnsList(operation: Operation): boolean {
  const media = preferredRepresentation(usualResponse(operation)?.content ?? [])?.media;
  return !!media && (!media.schema || !!layoutOf(media.schema).list);
}

function offer(resource: Resource, operation: Operation): void {
  if (operation.method === 'POST') resource.creators.push(operation);
  else if (operation.method === 'GET' && returnsList(operation)) resource.listers.push(operation);
}

function inferResources({ operations }: Api): Map<string, Resource> {
  const bySlot = new Map<string, Resource>();
  const resourceAt = ({ key, noun }: { key: string; noun: string }): Resource =>
    getOrCreate(bySlot, key, () => ({ noun, idNames: [], creators: [], listers: [] }));
  for (const slot of operations.flatMap(slotsOf)) {
    const resource = resourceAt(slot);
    resource.idNames = unique([...resource.idNames, slot.name]);
  }
  for (const operation of operations) {
    const collection = collectionOf(operation);
    if (collection) offer(resourceAt(collection), operation);
  }
  // POST /users/{id}/orders makes what /orders/{id} reads, and POST /order what /orders/{id} does.
  const all = [...bySlot.entries()];
  for (const [key, resource] of all.filter(
    ([, { creators, idNames, noun }]) => noun && idNames.length > 0 && creators.length === 0,
  )) {
    const isReachable = ([otherKey, other]: [string, Resource]): boolean =>
      other.noun === resource.noun &&
      other.creators.length > 0 &&
      (other.idNames.length === 0 || key.split('{}').length < otherKey.split('{}').length);
    const maker = all.find(isReachable)?.[1];
    if (!maker) continue;
    Object.assign(maker, {
      idNames: unique([...maker.idNames, ...resource.idNames]),
      listers: [...resource.listers, ...maker.listers],
    });
    bySlot.set(key, maker);
  }
  // With no POST to the collection, a PUT or else a POST may create under the id that it is given.
  for (const operation of ['PUT', 'POST'].flatMap((wanted) => operations.filter(({ method }) => method === wanted))) {
    const slot = slotsOf(operation).find(({ isLast }) => isLast);
    const creators = slot && bySlot.get(slot.key)?.creators;
    if (creators?.length === 0) creators.push(operation);
  }
  return bySlot;
}

/** What an API's operations create, list and refer to, from `links`, path shapes and the names of fields. */
export const resourcesOf: (api: Api) => Resources = memoByObject((api) => {
  const bySlot = inferResources(api);
  const resources = unique(bySlot.values());
  const [offers, sources] = [new Map<Operation, Resource[]>(), new Map<Operation, Operation[]>()];
  const byNoun = new Map<string | undefined, Resource>();
  for (const resource of resources) {
    for (const operation of [...resource.creators, ...resource.listers])
      getOrCreate(offers, operation, () => []).push(resource);
    const isBetter = (byNoun.get(resource.noun)?.creators.length ?? -1) < Math.min(resource.creators.length, 1);
    if (resource.creators.length + resource.listers.length > 0 && isBetter) byNoun.set(resource.noun, resource);
  }
  const referredBy = (name: string): Resource | undefined => {
    const noun = referredNoun(name);
    return noun === undefined ? undefined : byNoun.get(noun);
  };
  const linksFrom = memoByObject((operation: Operation) =>
    operation.responses
      .filter(({ status }) => !/^[45]/.test(status))
      .flatMap(({ links }) => links)
      .flatMap((link) => {
        const target = api.operations.find(({ id, at }) =>
          link.operationId ? id === link.operationId : at.value === link.operationAt?.value,
        );
        return target && target !== operation ? [{ link, target }] : [];
      }),
  );
  for (const operation of api.operations) {
    for (const { target } of linksFrom(operation)) getOrCreate(sources, target, () => []).push(operation);
  }
  const neededBy = memoByObject((operation: Operation) => {
    const query = operation.parameters.filter((parameter) => parameter.in === 'query').map(({ name }) => name);
    const fields = [...query, ...fieldNames(preferredRepresentation(operation.body?.content ?? [])?.media.schema)];
    const inPath = slotsOf(operation).map(({ key, name }) => {
      const resource = bySlot.get(key);
      return resource?.creators.length || resource?.listers.length ? resource : (referredBy(name) ?? resource);
    });
    return unique([...inPath, ...fields.map(referredBy)].filter((resource) => resource !== undefined));
  });
  return {
    bySlot,
    offeredBy: (operation) => offers.get(operation) ?? [],
    referredBy,
    neededBy,
    linksFrom,
    linkedTo: (operation) => sources.get(operation) ?? [],
  };
});
