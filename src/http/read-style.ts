import { bestReading, fromText } from '../schema/coerce.js';
import type { Direction } from '../schema/judge.js';
import { annotation, typesOf, variantsOf } from '../schema/shape.js';
import type { Style } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import type { Decoded } from './decoded.js';
import { bracketKeys, type Decode, nest, type Pair, parsePairs, withLists } from './pairs.js';
import type { Styled } from './write-style.js';

/** The pairs that a field is read from. */
export interface PairSource {
  pairs: Pair[];
  decode: Decode;
  direction: Direction;
  /** Whether a name belongs to another field. */
  isTaken(name: string): boolean;
}

const SEPARATORS: Partial<Record<Style, RegExp>> = {
  spaceDelimited: /%20|[+ ]/,
  pipeDelimited: /%7C|\|/i,
  tabDelimited: /%09|\t/,
};

export const kindsOf: (schema: Schema) => Record<'list' | 'object' | 'scalar', boolean> = memoByObject((schema) => {
  const types = typesOf(schema).filter((type) => type !== 'null');
  const scalar = types.length === 0 || types.some((type) => type !== 'array' && type !== 'object');
  return { list: types.includes('array'), object: types.includes('object'), scalar };
});

function typed({ schema }: Styled, trees: unknown[], direction: Direction): Decoded {
  const readings = trees.map((tree) => fromText(schema, tree, direction));
  return { value: schema ? bestReading(schema, readings, direction) : readings[0] };
}

/** The ways to read a text that may hold a list or an object, the likeliest first. */
function treesOf(field: Styled, raw: string, separator: string | RegExp, decode: Decode): unknown[] {
  const { list, object, scalar } = field.schema ? kindsOf(field.schema) : { list: false, object: false, scalar: true };
  if (!list && !object) return [decode(raw)];
  const splits = [raw === '' ? [] : raw.split(separator)];
  if (raw === '') splits.push(['']);
  // Many clients escape the commas between items too.
  else if (separator === ',' && /%2C/i.test(raw)) splits.push(raw.split(/,|%2C/i));
  const trees = splits.flatMap((pieces): unknown[] => {
    const texts = pieces.map(decode);
    const members = field.explode ? pieces.flatMap((piece) => piece.split(/=(.*)/s, 2)).map(decode) : texts;
    const isObject = object && members.length % 2 === 0 && (!field.explode || members.length === pieces.length * 2);
    const entries = members.flatMap((name, index) => (index % 2 ? [] : [[name, members[index + 1]]]));
    return [...(list ? [texts] : []), ...(isObject ? [Object.fromEntries(entries)] : [])];
  });
  // Last comes the text itself, which may be JSON, or else shows in the finding.
  return scalar && splits[0]?.length === 1
    ? [decode(raw), ...trees]
    : [...trees, ...(list && !scalar ? [] : [decode(raw)])];
}

/** A value from one piece of text: a path segment or a header. */
export function readText(field: Styled, raw: string, decode: Decode, direction: Direction): Decoded {
  const { name, style, explode } = field;
  if (style === 'matrix') {
    const pairs = raw.startsWith(';') ? parsePairs(raw, ';', decode) : [];
    const found = readPairs(field, { pairs, decode, direction, isTaken: () => false });
    return found ?? { fault: `expected matrix style, as in ;${name}=value` };
  }
  if (style !== 'label') return typed(field, treesOf(field, raw, SEPARATORS[style] ?? ',', decode), direction);
  if (!raw.startsWith('.')) return { fault: 'expected label style, as in .value' };
  const trees = treesOf(field, raw.slice(1), explode ? '.' : ',', decode);
  // OpenAPI 3.0.3 showed dots between the items of a list that is not exploded.
  return typed(field, explode ? trees : [...trees, ...treesOf(field, raw.slice(1), '.', decode)], direction);
}

/** A value from pairs such as `name[a][0]=1`. */
export function readBracketed(field: Styled, { pairs, decode, direction, isTaken }: PairSource): Decoded | undefined {
  const prefix = `${field.name}[`;
  const own = pairs.filter(({ name }) => name.startsWith(prefix) && !isTaken(name));
  if (own.length === 0) return undefined;
  const tree = nest(own.map(({ name, raw }) => [bracketKeys(`_${name.slice(field.name.length)}`), decode(raw)]))._;
  return tree === undefined
    ? undefined
    : typed(field, [withLists(tree, field.schema), withLists(tree), tree], direction);
}

/** An exploded object has no pair of its own name: its members stand among the other pairs. */
function readSpread(field: Styled, schema: Schema, source: PairSource): Decoded | undefined {
  const shapes = variantsOf(schema);
  const isOpen = shapes.some((shape) => {
    const rest = annotation(shape, 'additionalProperties');
    const takesAny = rest ? !rest.never : shape.properties.size === 0;
    return shape.types.includes('object') && (takesAny || annotation(shape, 'patternProperties'));
  });
  const isDeclared = (name: string): boolean => shapes.some(({ properties }) => properties.has(name));
  const entries = source.pairs.flatMap(({ name, raw }): [string[], string][] => {
    const keys = isDeclared(name) ? [name] : bracketKeys(name);
    const [head = name] = keys;
    const isMember = isDeclared(head) || (isOpen && !source.isTaken(head) && !source.isTaken(name));
    return isMember ? [[keys, source.decode(raw)]] : [];
  });
  // A name that another field has too does not show that this one was sent.
  const isSent = entries.some(([[head = '']]) => !source.isTaken(head) || (head === field.name && isDeclared(head)));
  return !isSent ? undefined : typed(field, [withLists(nest(entries)), nest(entries)], source.direction);
}

/** A value from the pairs of a query, a form or a Cookie header; nothing when it is absent. */
export function readPairs(field: Styled, source: PairSource): Decoded | undefined {
  const { name, style, explode, schema } = field;
  const { decode, direction } = source;
  const raws: string[] = [];
  for (const pair of source.pairs) if (pair.name === name) raws.push(pair.raw);
  const kinds = schema && kindsOf(schema);
  if (style === 'deepObject' && raws.length === 0) return readBracketed(field, source);
  if (explode && style !== 'deepObject' && schema && kinds?.object) {
    const isOwnMember = variantsOf(schema).some(({ properties }) => properties.has(name));
    if (raws.length === 0 || isOwnMember) return readSpread(field, schema, source);
  }
  const [first] = raws;
  if (first === undefined) return undefined;
  if (explode || style === 'deepObject') {
    const texts = raws.map(decode);
    return typed(field, raws.length > 1 ? [texts] : kinds?.list ? [texts, ...texts] : texts, direction);
  }
  const separator = SEPARATORS[style] ?? ',';
  if (raws.length === 1) return typed(field, treesOf(field, first, separator, decode), direction);
  return typed(field, [raws.flatMap((raw) => (kinds?.list ? raw.split(separator) : raw)).map(decode)], direction);
}
