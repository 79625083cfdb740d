import { getOrCreate } from '../support/memo.js';
import { type Fields, isRecord, type JsonType, typeOf } from '../support/values.js';
import { looksLikeId } from './templates.js';

/** All that was seen in one place, in bounded space. */
export interface Observed {
  types: Set<JsonType>;
  /** The scalars; absent once there were too many. */
  values?: Set<unknown>;
  /** Absent once the keys turned out to be data. */
  members?: Map<string, Observed>;
  items?: Observed;
}

export type Dialect = '2.0' | '3.0' | '3.1';

const MAX_VALUES = 30;
const MAX_MEMBERS = 100;
const MAX_DEPTH = 5;
/** How many more nodes one tree may grow. */
const room = new WeakMap<Observed, { left: number }>();

export function createObserved(): Observed {
  return { types: new Set(), values: new Set(), members: new Map() };
}

function add(observed: Observed, value: unknown, depth: number, budget: { left: number }): void {
  const grow = (): Observed => {
    budget.left--;
    return { types: new Set(), members: new Map() };
  };
  observed.types.add(typeOf(value));
  const isSmall = (typeof value !== 'object' || value === null) && String(value).length <= 100;
  if (!isSmall || (observed.values?.add(value).size ?? 0) > MAX_VALUES) observed.values = undefined;
  if (Array.isArray(value) && depth < MAX_DEPTH) {
    observed.items ??= grow();
    for (const item of value) add(observed.items, item, depth + 1, budget);
  }
  for (const [name, member] of isRecord(value) ? Object.entries(value) : []) {
    const { members } = observed;
    const isData =
      !members?.has(name) &&
      (depth >= MAX_DEPTH || budget.left <= 0 || members?.size === MAX_MEMBERS || looksLikeId(name));
    if (isData) observed.members = undefined;
    else if (members) add(getOrCreate(members, name, grow), member, depth + 1, budget);
  }
}

export function observe(observed: Observed, value: unknown): void {
  if (!room.has(observed)) room.set(observed, { left: 500 });
  add(observed, value, 0, room.get(observed) ?? { left: 0 });
}

/** The keywords that allow these types, as the dialect spells them. Swagger 2 has no way to name several. */
export function typeKeywords(seen: Iterable<unknown>, dialect: Dialect): Fields {
  const all = [...new Set(seen)];
  const types = all.filter(
    (type) => (type !== 'integer' || !all.includes('number')) && (type !== 'null' || dialect === '3.1'),
  );
  const nullable =
    all.includes('null') && dialect !== '3.1' ? { [dialect === '2.0' ? 'x-nullable' : 'nullable']: true } : {};
  if (types.length === 1 || (types.length > 1 && dialect === '3.1'))
    return { type: types.length === 1 ? types[0] : types, ...nullable };
  const branches = types.map((type) => (type === 'array' ? { type, items: {} } : { type }));
  return types.length > 1 && dialect === '3.0' ? { anyOf: branches, ...nullable } : nullable;
}

/** A schema that allows all that was seen, and requires nothing. */
export function schemaFor({ types, members, items }: Observed, dialect: Dialect): Fields {
  const schema = typeKeywords(types, dialect);
  if (types.has('array')) schema.items = items ? schemaFor(items, dialect) : {};
  if (members?.size)
    schema.properties = Object.fromEntries([...members].map(([name, member]) => [name, schemaFor(member, dialect)]));
  return schema;
}
