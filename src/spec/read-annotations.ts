import { type Fields, isRecord, own } from '../support/values.js';
import { child, flagAt, type Place, textAt } from './place.js';
import { asDeclaredType } from './read-scalars.js';
import type { Schema, XmlHints } from './schema.js';

const FLAGS = ['readOnly', 'writeOnly', 'deprecated'] as const;
const NODE_TYPES = ['element', 'attribute', 'text', 'cdata', 'none'] as const;

const COLLECTION_DELIMITERS: ReadonlyMap<unknown, string> = new Map([
  ['csv', ','],
  ['ssv', ' '],
  ['tsv', '\t'],
  ['pipes', '|'],
]);

/** Reads the keywords that describe a value, and say in which direction it travels. */
export function readAnnotations(schema: Schema, raw: Fields): void {
  const { at } = schema;
  for (const flag of FLAGS) if (raw[flag] !== undefined && flagAt(at, flag)) schema[flag] = true;
  if (typeof raw.title === 'string') schema.title = raw.title;
  if (typeof raw.contentMediaType === 'string') schema.contentMediaType = raw.contentMediaType;
  if (raw.default !== undefined) schema.default = asDeclaredType(schema, at, 'default');
  const examples = ['example', 'x-example'].flatMap((key) => (key in raw ? [asDeclaredType(schema, at, key)] : []));
  if (Array.isArray(raw.examples)) {
    examples.push(...raw.examples.map((_, index) => asDeclaredType(schema, child(at, 'examples'), index)));
  } else if (isRecord(raw.examples)) {
    examples.push(...Object.values(raw.examples).map((example) => own(example, 'value') ?? example));
  }
  if (examples.length > 0) schema.examples = examples;
  if (isRecord(raw.xml)) schema.xml = readXmlHints(child(at, 'xml'));
  if (raw.collectionFormat !== undefined) schema.delimiter = COLLECTION_DELIMITERS.get(raw.collectionFormat);
  if (raw['x-faker'] !== undefined) schema.faker = raw['x-faker'];
}

function readXmlHints(at: Place): XmlHints {
  const hints: XmlHints = {};
  for (const key of ['name', 'namespace', 'prefix'] as const) {
    const text = textAt(at, key);
    if (text) hints[key] = text;
  }
  const nodeType =
    NODE_TYPES.find((type) => type === textAt(at, 'nodeType')) ||
    (flagAt(at, 'attribute') && 'attribute') ||
    (flagAt(at, 'x-text') && 'text');
  if (nodeType) hints.nodeType = nodeType;
  else if (flagAt(at, 'wrapped')) hints.nodeType = 'element';
  return hints;
}
