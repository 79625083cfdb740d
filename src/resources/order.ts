// The order in which a run sends an API's operations, and which of them depend on each other.
import { preferredRepresentation } from '../http/negotiate.js';
import { itemSchemaOf, propertiesOf } from '../schema/layout.js';
import { shapeOf } from '../schema/shape.js';
import { isWithheld } from '../schema/structure.js';
import type { Api, Operation } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { unique } from '../support/values.js';
import { creates, documents, effectOf, isLogout, verbOf } from './effects.js';
import { graphOf } from './graph.js';
import { type Key, keysOf } from './keys.js';
import { type Kind, kindOf, sourceOf } from './kinds.js';
import { linksOf } from './links.js';
import { type Field, referenceOf } from './references.js';
import { shapeOfPath, slotsOf } from './slots.js';
import { isEndingVerb, isIdOrIds } from './words.js';

/** From `end` on, records go away. */
export type Phase = 'create' | 'read' | 'change' | 'act' | 'end' | 'delete' | 'logout';

const MAX_FIELD_DEPTH = 2;

/** The fields that a plain request holds, and the optional ones that plainly are ids. */
function fieldsOf(schema: Schema | undefined, depth = 0): (Field & { isRequired: boolean })[] {
  if (!schema || depth > MAX_FIELD_DEPTH) return [];
  const holder = itemSchemaOf(schema) ?? schema;
  const sent = [...propertiesOf(holder)].filter(([, member]) => !isWithheld(member, 'request'));
  return sent.flatMap(([name, member]) => [
    { name, schema: member, isTop: depth === 0, isRequired: shapeOf(holder).required.has(name) },
    ...fieldsOf(member, depth + 1),
  ]);
}

const hasSource = ({ creators, listers }: Kind): boolean => creators.length + listers.length > 0;

/** The kind that is likeliest to give a record: the first that can be created, or else the first that is listed. */
const bestOf = (kinds: Kind[]): Kind | undefined =>
  kinds.find(({ creators }) => creators.length > 0) ?? kinds.find(hasSource) ?? kinds[0];

function kindsForKey(api: Api, operation: Operation, { candidates }: Key): Kind[] {
  const kinds = candidates.map(({ resource }) => kindOf(api, resource));
  // What creates under a key of its own may borrow that of another record.
  const others = kinds.filter(({ creators }) => !creators.includes(operation));
  const best = bestOf(others);
  return unique([...kinds.slice(0, 1), ...(best ? [best] : [])]);
}

function inferNeeds(api: Api, operation: Operation): Kind[] {
  const query = operation.parameters.filter((parameter) => parameter.in === 'query');
  const fields = [
    ...query.map(({ name, schema, required }) => ({ name, schema, isTop: true, isRequired: required })),
    ...fieldsOf(preferredRepresentation(operation.body?.content ?? [])?.media.schema),
  ];
  const idParameter = graphOf(api).roles.get(operation)?.idParameter;
  const referred = fields.flatMap((field) => {
    const isLikelySent = field.isRequired || isIdOrIds(field.name) || field.name === idParameter;
    const reference = isLikelySent ? referenceOf(api, operation, field) : undefined;
    return (reference && bestOf(reference.kinds)) ?? [];
  });
  return unique([...keysOf(api, operation).flatMap((key) => kindsForKey(api, operation, key)), ...referred]);
}

const needs = memoByObject((api: Api) => memoByObject((operation: Operation) => inferNeeds(api, operation)));

/** The kinds of record that an operation names, in its path, its query or its body. */
const neededBy = (api: Api, operation: Operation): Kind[] => needs(api)(operation);

/** The operations that give an operation its records. A read follows a create, since it shows which field is the key. */
export function suppliersOf(api: Api, operation: Operation): Operation[] {
  const givers = neededBy(api, operation).flatMap(({ creators, listers, onItem }) => {
    if (creators.length === 0) return listers;
    const reads = onItem.filter(({ method }) => method === 'GET');
    return creators.includes(operation) ? [] : [...creators, ...reads];
  });
  const linking = linksOf(api).to.get(operation) ?? [];
  // A create does not wait for the read of what it creates, although that may link back to it.
  const linked = linking.filter((source) => !creates(api, operation) || creates(api, source));
  return [...givers, ...linked].filter((other) => other !== operation && other.method !== 'DELETE');
}

function phaseOf(api: Api, operation: Operation): Phase {
  const effect = effectOf(api, operation);
  if (isLogout(operation)) return 'logout';
  if (effect === 'deletes') return 'delete';
  if (effect === 'reads') return 'read';
  if (creates(api, operation)) return 'create';
  if (isEndingVerb(verbOf(operation))) return 'end';
  return operation.method === 'POST' ? 'act' : 'change';
}

/** Of a PUT and a POST on one key, the one that more likely creates goes first. */
function createsInOrder(api: Api, operations: Operation[]): Operation[] {
  const doubtOf = (operation: Operation): number => {
    if (effectOf(api, operation) === 'adds') return 0;
    return (documents(operation, 201) ? 1 : 3) + (operation.method === 'PUT' ? 1 : 0);
  };
  return operations.toSorted((a, b) => slotsOf(a).length - slotsOf(b).length || doubtOf(a) - doubtOf(b));
}

/** The deepest and the newest go first, and a thing is deleted only after every other delete that needs it. */
function deletesInOrder(api: Api, deletes: Operation[], positions: Map<Operation, number>): Operation[] {
  const ageOf = memoByObject((operation: Operation) => {
    const creators = neededBy(api, operation).flatMap((kind) => kind.creators);
    return Math.max(-1, ...creators.map((creator) => positions.get(creator) ?? -1));
  });
  const depthOf = ({ path }: Operation): number => path.split('/').length;
  const sorted = deletes.toSorted((a, b) => ageOf(b) - ageOf(a) || depthOf(b) - depthOf(a));

  const targetsOf = memoByObject((operation: Operation) => {
    const candidates = keysOf(api, operation).find(({ isLast }) => isLast)?.candidates ?? [];
    return candidates.filter(({ relation }) => relation !== 'refers').map(({ resource }) => kindOf(api, resource));
  });
  const dependsOn = (other: Operation, operation: Operation): boolean =>
    neededBy(api, other).some((kind) => targetsOf(operation).includes(kind) && !targetsOf(other).includes(kind));

  const ordered: Operation[] = [];
  const entered = new Set<Operation>();
  const place = (operation: Operation): void => {
    if (entered.has(operation)) return;
    entered.add(operation);
    for (const other of sorted) if (dependsOn(other, operation)) place(other);
    ordered.push(operation);
  };
  sorted.forEach(place);
  return ordered;
}

/** Every operation in its order, with the phase in which its turn comes. Each stands after those that supply it. */
export const lifecycleOf: (api: Api) => Map<Operation, Phase> = memoByObject((api) => {
  const ordered = new Map<Operation, Phase>();
  const entered = new Set<Operation>();
  const inPhase = (phase: Phase): Operation[] => api.operations.filter((next) => phaseOf(api, next) === phase);

  const place = (operation: Operation, phase: Phase): void => {
    if (entered.has(operation)) return;
    entered.add(operation);
    for (const supplier of createsInOrder(api, suppliersOf(api, operation)).sort(createsFirst)) place(supplier, phase);
    ordered.set(operation, phase);
  };
  const createsFirst = (a: Operation, b: Operation): number => Number(creates(api, b)) - Number(creates(api, a));

  for (const operation of createsInOrder(api, inPhase('create'))) place(operation, 'create');
  for (const phase of ['read', 'change', 'act', 'end'] as const) for (const next of inPhase(phase)) place(next, phase);

  const positions = new Map([...ordered.keys()].map((operation, index) => [operation, index]));
  for (const operation of deletesInOrder(api, inPhase('delete'), positions)) ordered.set(operation, 'delete');
  for (const operation of inPhase('logout')) ordered.set(operation, 'logout');
  return ordered;
});

/** For each operation, a token that it shares with those that must run with it and in order. */
export function chainsOf(api: Api): Map<Operation, unknown> {
  const parents = new Map<unknown, unknown>();
  const rootOf = (member: unknown): unknown => {
    let root = member;
    while (parents.has(root)) root = parents.get(root);
    if (root !== member) parents.set(member, root);
    return root;
  };

  const writes = api.operations.filter((operation) => effectOf(api, operation) !== 'reads');
  const changed = new Set(writes.flatMap((operation) => neededBy(api, operation)));
  const byPath = new Map<string, Operation>();

  for (const operation of api.operations) {
    const needed = neededBy(api, operation).filter((kind) => hasSource(kind) || changed.has(kind));
    const source = sourceOf(api, operation);
    const given = source && slotsOf(operation).every(({ isLast }) => !isLast) ? [kindOf(api, source)] : [];
    const sibling = getOrCreate(byPath, shapeOfPath(operation), () => operation);
    for (const other of [...needed, ...given, ...(linksOf(api).to.get(operation) ?? []), sibling])
      if (rootOf(other) !== rootOf(operation)) parents.set(rootOf(operation), rootOf(other));
  }
  return new Map(api.operations.map((operation) => [operation, rootOf(operation)]));
}
