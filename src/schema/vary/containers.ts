import type { Schema } from '../../spec/schema.js';
import { canonicalJson } from '../../support/json.js';
import { plural } from '../../support/text.js';
import type { Fields } from '../../support/values.js';
import { NONE } from '../generate/run.js';
import { itemOf, propertyOf, type Shape } from '../shape.js';
import { isWithheld } from '../structure.js';
import { breaks, type Edge, firstBreaking, firstValid, keeps, leanValue, SAMPLE } from './edge.js';

const MAX_ITEMS = 1000;
const UNLISTED = 'unlistedField';

/** The list at another length. Its own items are repeated where they may be, because they name things that exist. */
export function resized(shape: Shape, items: unknown[], length: number, name: string): unknown[] | undefined {
  if (length > MAX_ITEMS) return undefined;
  const list = items.slice(0, length);
  const seen = new Set(list.map((item) => canonicalJson(item)));
  const mayRepeat = !shape.uniqueItems && !shape.sources.some(({ prefixItems }) => prefixItems);
  for (let index = list.length; list.length < length && index < length * 3 + 10; index++) {
    const schema = itemOf(shape, list.length);
    const item = mayRepeat && list.length > 0 ? list[0] : schema ? leanValue(schema, name, index) : `item ${index}`;
    if (item === NONE) return undefined;
    if (!shape.uniqueItems || !seen.has(canonicalJson(item))) list.push(item);
    seen.add(canonicalJson(item));
  }
  return list.length === length ? list : undefined;
}

export function arrayEdges(schema: Schema, shape: Shape, items: unknown[], name: string): Edge[] {
  const { minItems, maxItems, uniqueItems } = shape;
  const of = (length: number): unknown[] | undefined => resized(shape, items, length, name);
  const counted = (length: number): string => `with ${plural(length, 'item')}`;
  const edges = minItems === 0 ? [keeps(SAMPLE, 'as an empty list', [])] : [];
  for (const [keyword, length, beyond] of [
    ['minItems', minItems, -1],
    ['maxItems', maxItems, 1],
  ] as const) {
    if (!Number.isFinite(length) || length + beyond < 0) continue;
    // A list of distinct values may run out of them, and is then too long only with a repeat.
    const outside = of(length + beyond) ?? (beyond > 0 ? of(length)?.concat(of(1) ?? []) : undefined);
    edges.push(
      keeps(
        keyword,
        `${counted(length)}, the ${beyond < 0 ? 'fewest' : 'most'} allowed`,
        firstValid(schema, [of(length)]),
      ),
    );
    edges.push(
      breaks(
        keyword,
        `${counted(length + beyond)}, too ${beyond < 0 ? 'few' : 'many'}`,
        firstBreaking(schema, keyword, [outside]),
      ),
    );
  }
  const several = of(Math.max(2, minItems));
  if (uniqueItems && maxItems > 1) {
    const repeated = (several ?? of(1)?.concat([null]))?.map((item, index, all) => (index === 1 ? all[0] : item));
    edges.push(breaks('uniqueItems', 'with an item twice', firstBreaking(schema, 'uniqueItems', [repeated])));
  }
  if (!several || maxItems < 2) return edges;
  // Some providers check only the first item.
  const spoilt = firstBreaking(
    schema,
    'type',
    ['text', {}].map((wrong) => [...several.slice(0, -1), wrong]),
  );
  return [
    ...edges,
    keeps(SAMPLE, counted(several.length), several),
    breaks(SAMPLE, 'with a last item of the wrong type', spoilt),
  ];
}

function withCount(shape: Shape, fields: Fields, count: number): Fields | undefined {
  const present = Object.entries(fields).sort(
    ([a], [b]) => Number(shape.required.has(b)) - Number(shape.required.has(a)),
  );
  if (count <= present.length) return Object.fromEntries(present.slice(0, count));
  if (count > MAX_ITEMS) return undefined;
  const listed = [...shape.properties].filter(
    ([name, member]) => !Object.hasOwn(fields, name) && !isWithheld(member, 'request'),
  );
  const names = [...listed.map(([name]) => name), ...Array.from({ length: count }, (_, index) => `key${index}`)];
  const added = names.slice(0, count - present.length).map((name): [string, unknown] => {
    const member = propertyOf(shape, name);
    const value = member ? leanValue(member, name) : NONE;
    return [name, value === NONE ? 'text' : value];
  });
  return Object.fromEntries([...present, ...added]);
}

/** The edges of an object as a whole. Those of its members are at their own places. */
export function objectEdges(schema: Schema, shape: Shape, fields: Fields): Edge[] {
  const edges: Edge[] = [];
  const unlisted = propertyOf(shape, UNLISTED);
  if (unlisted) {
    const candidates = ['text', {}].map((value) => ({ ...fields, [UNLISTED]: value }));
    const refused = ['additionalProperties', 'unevaluatedProperties', 'type'].map((keyword) =>
      firstBreaking(schema, keyword, candidates),
    );
    const value = refused.find((candidate) => candidate !== NONE);
    if (value) edges.push(breaks('additionalProperties', 'with a field that it does not allow', value));
  }
  const limits = [
    ['minProperties', shape.minProperties, -1],
    ['maxProperties', shape.maxProperties, 1],
  ] as const;
  for (const [keyword, count, beyond] of limits) {
    if (!Number.isFinite(count) || count + beyond < 0) continue;
    const outside = firstBreaking(schema, keyword, [withCount(shape, fields, count + beyond)]);
    edges.push(
      keeps(
        keyword,
        `with ${plural(count, 'field')}, the ${beyond < 0 ? 'fewest' : 'most'} allowed`,
        firstValid(schema, [withCount(shape, fields, count)]),
      ),
    );
    edges.push(breaks(keyword, `with too ${beyond < 0 ? 'few' : 'many'} fields`, outside));
  }
  for (const [name, [needed]] of shape.sources.flatMap(({ dependentRequired = [] }) => [...dependentRequired])) {
    const member = propertyOf(shape, name);
    const value = Object.hasOwn(fields, name) ? fields[name] : member ? leanValue(member, name) : 'text';
    const others = Object.entries(fields).filter(([other]) => other !== needed);
    const lacking = value === NONE ? NONE : Object.fromEntries([...others, [name, value]]);
    if (needed !== undefined) edges.push(breaks('dependentRequired', `with ${name}, but without ${needed}`, lacking));
  }
  return edges;
}
