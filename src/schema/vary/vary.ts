import type { Schema } from '../../spec/schema.js';
import { stringifyJson } from '../../support/json.js';
import { shorten } from '../../support/text.js';
import { type Fields, hasType, isNumeric, isRecord, own, setOwn } from '../../support/values.js';
import { NONE } from '../generate/run.js';
import { schemaOf } from '../sample.js';
import { isBinary, itemOf, propertyOf, type Shape, shapeOf, typesOf, variantsOf } from '../shape.js';
import { both, isWithheld, resolved } from '../structure.js';
import { accepts } from '../validate.js';
import { arrayEdges, objectEdges, resized } from './containers.js';
import { breaks, type Edge, keeps, leanValue, SAMPLE } from './edge.js';
import { keywordEdges, mapKeysOf } from './keywords.js';
import { numberEdges } from './numbers.js';
import { stringEdges } from './strings.js';

export type Path = (string | number)[];

/** An edge at some depth of a value. */
export interface Variation extends Edge {
  path: Path;
  /** The schema that states the constraint. */
  schema: Schema;
  /** What must be done first for this place to exist: an optional part added, or a branch chosen. */
  within?: Variation;
}

/** A part of a value that is still to be looked at. */
interface Spot {
  schema: Schema;
  value: unknown;
  path: Path;
  name: string;
  within?: Variation;
  /** The schemas that lead here, so that a cycle is walked once. */
  above: Schema[];
  isOptional?: boolean;
}

interface Walk {
  add(spot: Pick<Spot, 'schema' | 'path' | 'within'>, edge: Edge): Variation;
  pending: Spot[];
}

const MAX_VARIATIONS = 3000;
const MAX_ENUM_VALUES = 100;

/** A copy with one part set, or left out. */
export function withPart(whole: unknown, [key, ...rest]: Path, part: unknown): unknown {
  if (key === undefined) return part;
  const member = withPart(own(whole, key), rest, part);
  if (typeof key === 'number')
    return (Array.isArray(whole) ? whole : []).toSpliced(key, 1, ...(member === undefined ? [] : [member]));
  const fields: Fields = isRecord(whole) ? { ...whole } : {};
  if (member === undefined) delete fields[key];
  else setOwn<unknown>(fields, key, member);
  return fields;
}

function typeEdges({ schema, value, isOptional, path }: Spot): Edge[] {
  const types = typesOf(schema);
  if (types.length === 0) return [];
  // No framework converts these, so accepting one means that the type is not checked at all.
  const wrongs = types.includes('array') ? [{}, 'text', 7] : ['text', {}, 7];
  const wrong = wrongs.find((other) => !hasType(other, types));
  const edges = wrong === undefined ? [] : [breaks('type', `as ${stringifyJson(wrong)}, of the wrong type`, wrong)];
  const near =
    typeof value === 'string' ? 12345 : isNumeric(value) || typeof value === 'boolean' ? String(value) : undefined;
  if (near !== undefined && !hasType(near, types))
    edges.push({
      ...breaks(SAMPLE, `as ${typeof near === 'string' ? 'text' : 'a number'}, of the wrong type`, near),
      isCoercible: true,
    });
  if (accepts(schema, null, 'request')) return [...edges, keeps('nullable', 'as null', null)];
  return [...edges, { ...breaks(SAMPLE, 'as null', null), isCoercible: isOptional || path.length === 0 }];
}

function enumEdges(values: unknown[], current: unknown): Edge[] {
  const listed = values.filter((value) => value !== null).slice(0, MAX_ENUM_VALUES);
  const outsider = isNumeric(current)
    ? Math.max(...values.filter(isNumeric).map(Number)) + 1
    : typeof current === 'boolean'
      ? !current
      : 'unlisted';
  return [
    ...listed.map((value) => keeps('enum', `as ${shorten(stringifyJson(value), 60)}`, value)),
    ...(values.includes(outsider) ? [] : [breaks('enum', 'as a value that is not listed', outsider)]),
  ];
}

function visitMembers({ add, pending }: Walk, spot: Spot, shape: Shape, fields: Fields): void {
  const { within, above } = spot;
  for (const name of new Set([...shape.properties.keys(), ...shape.required, ...mapKeysOf(shape, fields)])) {
    const [schema, path] = [propertyOf(shape, name), [...spot.path, name]];
    if (schema && isWithheld(schema, 'request')) continue;
    const [isPresent, isOptional] = [Object.hasOwn(fields, name), !shape.required.has(name)];
    const here = { schema: schema ?? spot.schema, path, within };
    if (isPresent)
      add(
        isOptional ? here : { ...here, schema: spot.schema },
        (isOptional ? keeps : breaks)(isOptional ? 'optional' : 'required', 'when left out', undefined),
      );
    if (!schema || shapeOf(schema).never) continue;
    const value = isPresent ? fields[name] : leanValue(schema, name);
    const entry = isPresent ? within : add(here, keeps('optional', 'when present', value));
    if (value !== NONE) pending.push({ schema, value, path, name, within: entry, above, isOptional });
  }
}

function visitItem({ add, pending }: Walk, spot: Spot, shape: Shape, items: unknown[]): void {
  const length = Math.max(1, ...shape.sources.map(({ prefixItems = [] }) => prefixItems.length));
  const filled = items.length >= length ? items : resized(shape, items, length, spot.name);
  if (!filled || shape.maxItems < length) return;
  const within = filled === items ? spot.within : add(spot, keeps(SAMPLE, 'with an item', filled));
  for (const [index, value] of filled.slice(0, length).entries()) {
    const schema = itemOf(shape, index);
    if (schema)
      pending.push({ schema, value, path: [...spot.path, index], name: spot.name, within, above: spot.above });
  }
}

function visitShape(walk: Walk, spot: Spot, shape: Shape): void {
  const { schema, value, name } = spot;
  const addAll = (edges: Edge[]): unknown => edges.map((edge) => walk.add(spot, edge));
  addAll(keywordEdges(schema, shape, value));
  if (shape.enum) addAll(enumEdges(shape.enum, value));
  else if (typeof value === 'boolean') addAll([true, false].map((next) => keeps(SAMPLE, `as ${next}`, next)));
  else if (typeof value === 'string') addAll(stringEdges(schema, shape, value));
  else if (isNumeric(value)) addAll(numberEdges(schema, shape, value));
  else if (Array.isArray(value)) {
    addAll(arrayEdges(schema, shape, value, name));
    visitItem(walk, spot, shape, value);
  } else if (isRecord(value)) {
    addAll(objectEdges(schema, shape, value));
    visitMembers(walk, spot, shape, value);
  }
}

/** Each `oneOf` or `anyOf` branch, and each type of a list of types. */
function branchesOf(schema: Schema): Schema[] {
  return variantsOf(schema).flatMap((shape) => {
    const [whole, types] = [schemaOf(shape), shape.types.filter((type) => type !== 'null')];
    if (shape.types.length > 0 && types.length === 0) return [];
    return types.length > 1 && !shape.enum ? types.map((type) => both(whole, { at: whole.at, type: [type] })) : [whole];
  });
}

function visit(walk: Walk, spot: Spot): void {
  const { schema, name } = spot;
  if (isBinary(schema) || spot.above.includes(resolved(schema))) return;
  for (const edge of typeEdges(spot)) walk.add(spot, edge);
  const branches = branchesOf(schema);
  const current = spot.value === null ? undefined : branches.find((branch) => accepts(branch, spot.value, 'request'));
  for (const [index, branch] of branches.entries()) {
    const value = branch === current ? spot.value : leanValue(branch, name);
    const edge =
      branches.length > 1
        ? keeps('oneOf', `as its alternative ${index + 1}`, value)
        : keeps(SAMPLE, 'with a value', value);
    const chosen = branches.length > 1 || branch !== current ? walk.add(spot, edge) : undefined;
    const within = branch === current ? spot.within : chosen;
    if (value !== NONE)
      visitShape(
        walk,
        { ...spot, schema: branch, value, within, above: [...spot.above, resolved(schema)] },
        shapeOf(branch),
      );
  }
}

/**
 * The ways to change one thing in a valid value, the shallow ones first. An edge is judged only by its own schema here,
 * so whoever sends it must check the whole.
 */
export function variationsOf(schema: Schema, value: unknown, name: string): Variation[] {
  const found: Variation[] = [];
  const walk: Walk = {
    pending: [{ schema, value, path: [], name, above: [] }],
    add(spot, edge) {
      const variation = { ...edge, schema: spot.schema, path: spot.path, within: spot.within };
      found.push(variation);
      return variation;
    },
  };
  for (let spot = walk.pending.shift(); spot && found.length < MAX_VARIATIONS; spot = walk.pending.shift())
    visit(walk, spot);
  return found;
}
