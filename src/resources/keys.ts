// The keys in an operation's path, and for each the resources whose records it may name.
import { wordsOf } from '../schema/generate/names.js';
import { shapeOf } from '../schema/shape.js';
import type { Api, Operation, Parameter } from '../spec/model.js';
import { memoByObject } from '../support/memo.js';
import { type Candidate, candidatesFor } from './candidates.js';
import { effectOf } from './effects.js';
import { graphOf, has, type Resource } from './graph.js';
import { kindOf } from './kinds.js';
import { slotsOf } from './slots.js';

/** The path parameters that together name one record: `{orderId}`, or `{owner}/{repo}`. */
export interface Key {
  parameters: Parameter[];
  resource: Resource;
  /** The path up to here, which the same key of other operations shares. */
  slot: string;
  /** Whether the path ends here. */
  isLast: boolean;
  /** Whether a PUT or a POST under this very key makes the record. Only that request borrows the key of another. */
  isPut: boolean;
  /** The likeliest first. */
  candidates: Candidate[];
}

/** The slots at which some path ends or goes on with a word. Any other is only the first part of a key. */
const wholeSlots = memoByObject(({ operations }: Api) => {
  const whole = new Set<string>();
  for (const operation of operations) {
    const slots = slotsOf(operation);
    for (const [index, { key }] of slots.entries()) if (slots[index + 1]?.key !== `${key}/{}`) whole.add(key);
  }
  return whole;
});

/** `/reports/{format}` chooses among values that the spec lists, and names no record. */
function isChoice({ schema }: Parameter, resource: Resource): boolean {
  const { enum: values, types } = shapeOf(schema);
  return (values !== undefined || types.includes('boolean')) && !has(resource, 'create');
}

function inferKeys(api: Api, operation: Operation): Key[] {
  const { bySlot, roles } = graphOf(api);
  const role = roles.get(operation);
  const keys: Key[] = [];
  let parameters: Parameter[] = [];

  for (const { key: slot, name, isLast } of slotsOf(operation)) {
    const parameter = operation.parameters.find((next) => next.in === 'path' && next.name === name);
    const resource = role?.idParameter === name ? role.resource : bySlot.get(slot);
    if (!parameter || !resource) continue;

    if (!isChoice(parameter, resource)) parameters.push(parameter);
    if (parameters.length === 0 || !wholeSlots(api).has(slot)) continue;

    const candidates = candidatesFor(api, kindOf(api, resource), { operation, name: wordsOf(name), slot });
    const { creators } = kindOf(api, resource);
    const isPut = creators.length > 0 && creators.every((creator) => effectOf(api, creator) === 'puts');
    keys.push({ parameters, resource, slot, isLast, isPut, candidates });
    parameters = [];
  }
  return keys;
}

const keysByOperation = memoByObject((api: Api) => memoByObject((operation: Operation) => inferKeys(api, operation)));

export const keysOf = (api: Api, operation: Operation): Key[] => keysByOperation(api)(operation);

/** Whether a key names the very records of a resource, and not a link to them, such as a membership. */
export const addresses = ({ candidates }: Key, resource: Resource): boolean =>
  candidates.some((candidate) => candidate.resource === resource && candidate.relation !== 'refers');
