import { isRecord, own } from '../support/values.js';
import { fileOf } from './file-of.js';
import type { Example } from './model.js';
import { child, elements, members, type Place } from './place.js';
import { asDeclaredType } from './read-scalars.js';
import { follow, type Reader } from './reader.js';
import { dereference } from './references.js';
import { type Schema, targetOf } from './schema.js';

const EXAMPLE_FIELDS = ['value', 'dataValue', 'serializedValue', 'externalValue', 'summary', 'description'];

/** The examples of a media type, a parameter or a header: the unnamed one first. */
export function readExamples(reader: Reader, owner: Place, schema: Schema | undefined): Example[] {
  const unnamed = ['example', 'x-example'].flatMap((key) => readPlainExample(reader, owner, key, schema) ?? []);
  const list = child(owner, 'examples');
  const listed = elements(list).map((at) => ({ value: own(at.value, 'value') ?? at.value, at }));
  const named = [...members(list), ...members(child(owner, 'x-examples'))].flatMap(([name, place]) => {
    const example = readExampleObject(reader, place, schema);
    return example ? [{ ...example, name }] : [];
  });
  return [...unnamed, ...listed, ...named];
}

export function readPlainExample(reader: Reader, owner: Place, key: string, schema?: Schema): Example | undefined {
  const at = child(owner, key);
  if (at.value === undefined) return undefined;
  // An example is data, and a `$ref` in it too, unless all of it is a reference to an example or a file.
  const reference = isRecord(at.value) && Object.keys(at.value).length === 1 ? at.value.$ref : undefined;
  if (typeof reference === 'string' && /^[^#]|example/i.test(reference)) {
    const target = dereference(reader.files, at);
    if ('value' in target) {
      return /^\/components\/examples\/[^/]+$/.test(target.pointer)
        ? readExampleObject(reader, target, schema)
        : { value: target.value, at: target };
    }
  }
  return { value: schema ? asDeclaredType(targetOf(schema), owner, key) : at.value, at };
}

function readExampleObject(reader: Reader, place: Place, schema: Schema | undefined): Example | undefined {
  const at = follow(reader, place);
  if (!at) return undefined;
  const raw = at.value;
  // The value is often written in place of the Example Object.
  if (!isRecord(raw) || !EXAMPLE_FIELDS.some((field) => field in raw)) return { value: raw, at };
  const data = readPlainExample(reader, at, 'dataValue', schema) ?? readPlainExample(reader, at, 'value', schema);
  if (data) return data;
  if (typeof raw.serializedValue === 'string') return { value: Buffer.from(raw.serializedValue), at };
  if (typeof raw.externalValue !== 'string') return undefined;
  const url = fileOf(raw.externalValue, at.source.url);
  const bytes = url ? reader.files.bytesAt(url, at.source) : 'it is not a valid URL';
  if (typeof bytes !== 'string') return { value: bytes, at };
  reader.warn(
    url?.protocol === 'file:' ? 'spec-reference' : 'spec-doubt',
    child(at, 'externalValue'),
    `this example is left out: ${bytes}`,
  );
  return undefined;
}
