import type { Schema } from '../../spec/schema.js';
import { canonicalJson } from '../../support/json.js';
import { memoByObject } from '../../support/memo.js';
import { itemSchemaOf } from '../layout.js';
import { annotation, itemOf, type Shape } from '../shape.js';
import { both } from '../structure.js';
import { singular } from './names.js';
import { createSlot, NONE, type Run, type Slot } from './run.js';

const TRIES_FOR_A_NEW_ITEM = 30;

function naturalLength(run: Run, slot: Slot): number {
  if (slot.budget < 1) return 0;
  if (run.lean || slot.budget < 4) return 1;
  const usual = slot.owner.depth <= 0 || slot.owner.record ? 3 : 2;
  if (!run.dynamic) return usual;
  const { minItems = 1, maxItems = Math.max(minItems, usual + 1) } = run.tuning ?? {};
  return run.random.int(Math.min(minItems, maxItems), maxItems);
}

/** What the items must be for each `contains`, one entry an item. */
const containedSchemas = memoByObject(({ sources }: Shape): Schema[] =>
  sources.flatMap(({ contains, minContains = 1 }) =>
    contains ? Array<Schema>(Math.min(minContains, 1000)).fill(contains) : [],
  ),
);

const firstItemOf = memoByObject((shape: Shape) => itemOf(shape, 0));

export function buildArray(run: Run, shape: Shape, slot: Slot): unknown {
  const contained = containedSchemas(shape);
  const tuple = annotation(shape, 'prefixItems')?.length ?? 0;
  const offset = tuple + contained.length <= shape.maxItems ? tuple : 0;
  const needed = Math.max(shape.minItems, contained.length > 0 ? offset + contained.length : 0);
  const natural = tuple || (contained.length > 0 ? 0 : naturalLength(run, slot));
  const length = Math.max(needed, Math.min(natural, shape.maxItems));
  const budget = Math.max((slot.budget - 1) / length, 0);
  const name = singular(slot.name);
  const fullest = slot.fullest && itemSchemaOf(slot.fullest);
  const seen = shape.uniqueItems ? new Set<string>() : undefined;
  const items: unknown[] = [];
  for (let index = 0, repeats = 0; items.length < length && repeats < TRIES_FOR_A_NEW_ITEM + needed * 10; index++) {
    const listed = tuple ? itemOf(shape, items.length) : firstItemOf(shape);
    const demanded = contained.length > 0 ? contained[items.length - offset] : undefined;
    const schema = listed && demanded ? both(listed, demanded) : (listed ?? demanded);
    // Items that keep repeating are built at random, because examples and names have run out.
    const wasDynamic = run.dynamic;
    run.dynamic ||= repeats > 2;
    const serial = (Math.imul(slot.serial, 5) + index) | 0;
    const place = createSlot(name, slot.owner, slot.depth + 1, budget, tuple ? slot.index : slot.index + index, serial);
    place.subject = serial;
    place.fullest = fullest;
    place.relation = slot.relation;
    place.isRepeat = repeats > 4 || slot.isRepeat;
    const item = run.build(schema, place);
    run.dynamic = wasDynamic;
    if (item === NONE) break;
    // An example that only repeats makes no list.
    if (!run.dynamic && items.length >= Math.max(needed, 1) && item === items[0] && typeof item === 'string') break;
    const key = seen && canonicalJson(item);
    repeats = key && seen?.has(key) ? repeats + 1 : 0;
    if (key) seen?.add(key);
    if (repeats === 0) items.push(item);
    else if (items.length >= needed) break;
  }
  return items.length < needed && !run.lenient ? NONE : items;
}
