import type { Schema } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { compilePattern } from '../../support/regex.js';
import { type Fields, setOwn } from '../../support/values.js';
import { tagsFor } from '../choices.js';
import { fromText } from '../coerce.js';
import type { Direction } from '../judge.js';
import { annotation, itemOf, propertyOf, type Shape, shapeOf } from '../shape.js';
import { isWithheld } from '../structure.js';
import { accepts } from '../validate.js';
import { memberSlot, ownerOf } from './members.js';
import { singular, wordsOf } from './names.js';
import { fromPattern } from './patterns.js';
import { createSlot, NONE, type Owner, type Run, type Slot } from './run.js';
import { hasExample } from './samples.js';

const MAP_KEYS = ['primary', 'secondary', 'default', 'backup', 'internal', 'external'];

interface Member {
  name: string;
  schema?: Schema;
  required: boolean;
  isContainer: boolean;
  /** Values for a discriminator. */
  tags?: string[];
}

/** Optional properties that would only bring further demands, or that `not` forbids. */
function bestAvoided({ sources, required }: Shape): string[] {
  return sources.flatMap(({ not, dependentSchemas }) => {
    const forbidden = not ? [not, ...(not.anyOf ?? [])].map((part) => [...shapeOf(part).required]) : [];
    const lastOfEach = forbidden.flatMap((names) => names.findLast((name) => !required.has(name)) ?? []);
    return [...lastOfEach, ...(dependentSchemas?.keys() ?? [])];
  });
}

/** A client that validates would refuse any value here, so an optional one is better left out. */
function isMended(shape: Shape): boolean {
  const item = itemOf(shape, 0);
  return [shape, ...(item ? [shapeOf(item)] : [])].some((next) => annotation(next, 'isMended'));
}

const membersOf = memoByObject((shape: Shape): Member[] => {
  const tags = tagsFor(shape.sources);
  const avoided = bestAvoided(shape);
  return [...new Set([...shape.properties.keys(), ...shape.required, ...tags.keys()])].flatMap((name) => {
    const schema = propertyOf(shape, name);
    const member = schema && shapeOf(schema);
    const required = shape.required.has(name) || (tags.has(name) && !member?.never);
    if (!required && (avoided.includes(name) || member?.never || (member && isMended(member)))) return [];
    const isContainer = !!member?.choice || !!member?.types.some((type) => type === 'object' || type === 'array');
    return { name, schema, required, isContainer, tags: tags.get(name) };
  });
});

const travelling = (direction: Direction): ((shape: Shape) => Member[]) =>
  memoByObject((shape: Shape) => membersOf(shape).filter(({ schema }) => !schema || !isWithheld(schema, direction)));
const SENT_MEMBERS = { request: travelling('request'), response: travelling('response') };

function tagOf(run: Run, { schema, tags = [] }: Member): unknown {
  const values = tags.map((tag) => fromText(schema, tag, run.direction));
  return values.find((value) => !schema || accepts(schema, value, run.direction)) ?? NONE;
}

function selectMembers(run: Run, shape: Shape, slot: Slot): Member[] {
  const members = SENT_MEMBERS[run.direction](shape);
  const takesAll = !run.lean && !slot.omit && run.tuning?.optionalsProbability === undefined;
  if (takesAll && members.length <= Math.min(slot.budget, shape.maxProperties)) return members;

  const requiredCount = members.filter(({ required }) => required).length;
  const chance = run.dynamic ? (run.tuning?.optionalsProbability ?? 1) : 1;
  // An empty request body is valid, and proves little.
  let needed = Math.max(shape.minProperties, run.lean && slot.depth === 0 && slot.budget > 0 ? 1 : 0) - requiredCount;
  let room =
    Math.min(shape.maxProperties, slot.depth === 0 && slot.budget > 0 ? Infinity : slot.budget) - requiredCount;
  return members.filter(({ name, schema, required }) => {
    if (required) return true;
    if (slot.omit?.has(name) || (needed > 0 && shape.maxProperties === 0)) return false;
    const isWanted = run.lean ? schema && hasExample(schema, run.direction) : chance >= 1 || run.random.next() < chance;
    if (needed <= 0 && (!isWanted || room < 1)) return false;
    [needed, room] = [needed - 1, room - 1];
    return true;
  });
}

/** A name for a member that the schema does not list. */
function inventName(run: Run, shape: Shape, owner: Owner, count: number): string | undefined {
  const names = annotation(shape, 'propertyNames');
  const patterns = shape.sources.flatMap((part) => [...(part.patternProperties?.keys() ?? [])]);
  const pattern = patterns[count % patterns.length];
  if (pattern !== undefined) {
    const text = fromPattern(pattern, run.random, 1, 40, count);
    return [`${text}${MAP_KEYS[count] ?? count}`, text].find((name) => name && compilePattern(pattern)?.test(name));
  }
  const plain = MAP_KEYS[count] ?? `key${count + 1}`;
  if (!names || accepts(names, plain, run.direction)) return plain;
  const name = run.build(names, createSlot('key', owner, 1, 0, count, owner.serial + count));
  return typeof name === 'string' ? name : undefined;
}

function wantedSize(run: Run, shape: Shape, slot: Slot): number {
  if (shape.properties.size > 0) return shape.minProperties;
  const describesValues = shape.sources.some(
    ({ patternProperties, additionalProperties: rest }) =>
      patternProperties || (rest && !rest.never && (shapeOf(rest).types.length > 0 || shapeOf(rest).choice)),
  );
  const isMap = describesValues && run.tuning?.fillProperties !== false;
  return Math.max(shape.minProperties, isMap && slot.budget > 2 ? Math.min(run.lean ? 1 : 2, shape.maxProperties) : 0);
}

const dependenciesOf = memoByObject(({ sources }: Shape) =>
  sources.flatMap(({ dependentRequired = [] }) => [...dependentRequired]),
);

/** The members that count a list beside them, such as `commentsCount`. */
const countsOf = memoByObject(({ properties }: Shape): [count: string, list: string][] => {
  const names = [...properties.keys()];
  return names.flatMap((count): [string, string][] => {
    const [, before, after] = /^(?:(?:num|number_of)_(.+)|(.+)_count)$/.exec(wordsOf(count)) ?? [];
    const noun = before ?? after;
    const list = noun && names.find((name) => singular(wordsOf(name)) === singular(noun));
    return list ? [[count, list]] : [];
  });
});

export function buildObject(run: Run, shape: Shape, slot: Slot): unknown {
  const members = selectMembers(run, shape, slot);
  const containers = members.filter(({ isContainer }) => isContainer).length;
  const share = Math.max(0, (slot.budget - members.length) / Math.max(containers, 1));
  const owner = ownerOf(shape, slot);
  const fields: Fields = {};
  const add = (name: string, schema: Schema | undefined, budget: number, index = slot.index): boolean => {
    const value = run.build(schema, memberSlot(run, owner, shape, name, budget, index));
    if (value !== NONE) setOwn(fields, name, value);
    return value !== NONE;
  };
  for (const member of members) {
    const tag = member.tags ? tagOf(run, member) : NONE;
    if (tag !== NONE) setOwn(fields, member.name, tag);
    else if (!add(member.name, member.schema, share) && member.required && !run.lenient) return NONE;
  }
  for (const [trigger, names] of dependenciesOf(shape)) {
    const missing = Object.hasOwn(fields, trigger) ? names.filter((name) => !Object.hasOwn(fields, name)) : [];
    for (const name of missing) add(name, propertyOf(shape, name), 0);
  }
  const wanted = wantedSize(run, shape, slot);
  let size = wanted > 0 ? Object.keys(fields).length : 0;
  for (let count = 0; size < wanted && count < wanted * 3 && run.stepsLeft > 0; count++) {
    const name = inventName(run, shape, owner, count);
    if (name === undefined || Object.hasOwn(fields, name)) continue;
    if (add(name, propertyOf(shape, name), share / wanted, count)) size++;
  }
  for (const [count, list] of countsOf(owner.record && owner.shape ? owner.shape : shape)) {
    // A summary has the count without the list.
    const isSummary = count in fields && !shape.properties.has(list);
    const [items, schema] = [isSummary ? run.member(owner, list) : fields[list], shape.properties.get(count)];
    if (Array.isArray(items) && count in fields && schema && accepts(schema, items.length, run.direction))
      fields[count] = items.length;
  }
  return fields;
}
