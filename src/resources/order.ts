import type { Api, Operation } from '../spec/model.js';
import { getOrCreate } from '../support/memo.js';
import { unique } from '../support/values.js';
import { type Resource, resourcesOf } from './infer.js';
import { slotsOf } from './slots.js';

export function isSafeMethod(method: string): boolean {
  return /^(GET|HEAD|OPTIONS|QUERY|TRACE)$/.test(method);
}

const ENDS_A_THING = /[/:](delete|remove|destroy|cancel|archive|close|void|deactivate|revoke)\/?$/i;
export const isLogout = ({ method, path }: Operation): boolean =>
  /\/(log|sign)[_-]?o(ut|ff)\/?$/i.test(path) || (method === 'DELETE' && /\/sessions?(\/(current|me))?$/.test(path));
const providersOf = ({ creators, listers }: Resource): Operation[] => (creators.length > 0 ? creators : listers);

/** Keeps the order, except that a thing is deleted only after every other delete that needs its id. */
function dependantsFirst(api: Api, deletes: Operation[]): Operation[] {
  const { bySlot, neededBy } = resourcesOf(api);
  const targetOf = (operation: Operation): Resource | undefined =>
    bySlot.get(slotsOf(operation).find(({ isLast }) => isLast)?.key ?? '');
  const [ordered, entered]: [Operation[], Set<Operation>] = [[], new Set()];
  const place = (operation: Operation): void => {
    if (entered.has(operation)) return;
    entered.add(operation);
    const target = targetOf(operation);
    if (target)
      deletes.filter((other) => neededBy(other).includes(target) && targetOf(other) !== target).forEach(place);
    ordered.push(operation);
  };
  deletes.forEach(place);
  return ordered;
}

/** Creates first, each after what it refers to; then reads; then changes; then deletes, dependants first; and logging out last. */
export function lifecycleOrder(api: Api): Operation[] {
  const { offeredBy, neededBy, linkedTo } = resourcesOf(api);
  const [ordered, entered] = [new Set<Operation>(), new Set<Operation>()];
  const creates = (operation: Operation): boolean => operation.method !== 'GET' && offeredBy(operation).length > 0;
  const createsWhatHasIds = (operation: Operation): boolean =>
    creates(operation) && offeredBy(operation).some(({ idNames }) => idNames.length > 0);
  const place = (operation: Operation): void => {
    if (entered.has(operation)) return;
    entered.add(operation);
    const sources = linkedTo(operation).filter((source) => !createsWhatHasIds(operation) || creates(source));
    for (const earlier of [...neededBy(operation).flatMap(providersOf), ...sources])
      if (earlier.method !== 'DELETE') place(earlier);
    ordered.add(operation);
  };
  const phases: ((operation: Operation) => boolean)[] = [
    createsWhatHasIds,
    ({ method }) => isSafeMethod(method),
    ({ method }) => method === 'PUT' || method === 'PATCH',
    ({ method, path }) => method !== 'DELETE' && !ENDS_A_THING.test(path),
    ({ method }) => method !== 'DELETE',
  ];
  const [logouts, others] = [true, false].map((wanted) =>
    api.operations.filter((operation) => isLogout(operation) === wanted),
  );
  for (const phase of phases) others?.filter(phase).forEach(place);
  const positions = new Map([...ordered].map((operation, index) => [operation, index]));
  const age = (operation: Operation): number =>
    Math.max(
      -1,
      ...neededBy(operation).flatMap(({ creators }) => creators.map((creator) => positions.get(creator) ?? -1)),
    );
  const depth = ({ path }: Operation): number => path.split('/').length;
  const deletes = others?.filter(({ method }) => method === 'DELETE') ?? [];
  deletes.sort((a, b) => age(b) - age(a) || depth(b) - depth(a));
  return [...ordered, ...dependantsFirst(api, deletes), ...(logouts ?? [])];
}

/** For each operation, a token that it shares with those that must run with it and in order. */
export function chainsOf(api: Api): Map<Operation, unknown> {
  const { bySlot, offeredBy, neededBy, linkedTo } = resourcesOf(api);
  const parents = new Map<unknown, unknown>();
  const rootOf = (member: unknown): unknown => {
    let root = member;
    while (parents.has(root)) root = parents.get(root);
    if (root !== member) parents.set(member, root);
    return root;
  };
  const changed = new Set(
    api.operations
      .filter(({ method }) => !isSafeMethod(method))
      .flatMap(slotsOf)
      .map(({ key }) => bySlot.get(key)),
  );
  const byPath = new Map<string, Operation>();
  for (const operation of api.operations) {
    const shared = neededBy(operation).filter((resource) => providersOf(resource).length > 0 || changed.has(resource));
    const sibling = getOrCreate(byPath, operation.path, () => operation);
    for (const other of unique<unknown>([...shared, ...offeredBy(operation), ...linkedTo(operation), sibling])) {
      if (rootOf(other) !== rootOf(operation)) parents.set(rootOf(operation), rootOf(other));
    }
  }
  return new Map(api.operations.map((operation) => [operation, rootOf(operation)]));
}
