import type { Schema } from '../spec/schema.js';
import { exactInteger, tryParseJson } from '../support/json.js';
import { type Fields, isRecord, setOwn, toArray } from '../support/values.js';
import type { Direction } from './judge.js';
import { itemOf, propertyOf, type Shape, typesOf, variantsOf } from './shape.js';
import { accepts } from './validate.js';

const INTEGER = /^[-+]?\d+$/;
const DECIMAL = /^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i;

/** The reading that the schema accepts, else the likeliest one, which validation will then explain. */
export function bestReading(schema: Schema, readings: unknown[], direction: Direction): unknown {
  if (readings.length === 1) return readings[0];
  return readings[
    Math.max(
      0,
      readings.findIndex((reading) => accepts(schema, reading, direction)),
    )
  ];
}

function scalarReadings(schema: Schema, text: string): unknown[] {
  const types = typesOf(schema);
  const readings: unknown[] = [];
  if ((types.includes('integer') || types.includes('number')) && DECIMAL.test(text)) {
    readings.push(INTEGER.test(text) ? exactInteger(text) : Number(text));
  }
  if (types.includes('boolean') && (text === 'true' || text === 'false')) readings.push(text === 'true');
  if (types.includes('object') || types.includes('array')) {
    const json = /^\s*[[{]/.test(text) ? tryParseJson(text) : undefined;
    if (json) readings.push(json.value);
    else if (types.includes('array')) readings.push(...nestedListReadings(schema, text));
  }
  if (readings.length === 0 || types.includes('string')) readings.push(text);
  if ((text === '' || text === 'null') && variantsOf(schema).some(({ nullable }) => nullable)) readings.push(null);
  return readings;
}

/** Text that stands for a list: one item, or several where the schema names a delimiter. */
function nestedListReadings(schema: Schema, text: string): unknown[] {
  const shape = variantsOf(schema).find(({ types }) => types.includes('array'));
  const item = shape && itemOf(shape, 0);
  const items = schema.delimiter ? text.split(schema.delimiter) : [text];
  // A list of lists without a delimiter would never end.
  if (!item || (items.length === 1 && !item.delimiter && typesOf(item).includes('array'))) return [items];
  return [items.map((each) => scalarReadings(item, each)[0])];
}

function asList(shape: Shape, tree: unknown, direction: Direction): unknown[] {
  return toArray(tree).map((item, index) => fromText(itemOf(shape, index), item, direction));
}

function asObject(shape: Shape, tree: Fields, direction: Direction): Fields {
  const fields: Fields = {};
  for (const [name, member] of Object.entries(tree)) {
    setOwn(fields, name, fromText(propertyOf(shape, name), member, direction));
  }
  return fields;
}

/** Gives the texts in a tree the types that the schema asks for. Text that fits no type stays as it is. */
export function fromText(schema: Schema | undefined, tree: unknown, direction: Direction): unknown {
  if (!schema) return tree;
  if (typeof tree === 'string') return bestReading(schema, scalarReadings(schema, tree), direction);
  const readings = variantsOf(schema).flatMap((shape): unknown[] => {
    if (isRecord(tree) && shape.types.includes('object')) return [asObject(shape, tree, direction)];
    return shape.types.includes('array') ? [asList(shape, tree, direction)] : [];
  });
  return readings.length > 0 ? bestReading(schema, readings, direction) : tree;
}
