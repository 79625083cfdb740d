import { once } from '../support/memo.js';
import { type Fields, isRecord, own, typeOf, unique } from '../support/values.js';
import { refuseDeepSchema } from './limits.js';
import { loosenMistypedEnum, moveEnumToItems } from './mend-enums.js';
import { child, elements, flagAt, members, type Place, rootOf, textAt } from './place.js';
import { dynamicAnchorsIn } from './raw-nodes.js';
import { readAnnotations } from './read-annotations.js';
import { isUsablePattern, readNullable, readScalarKeywords } from './read-scalars.js';
import { type Reader, usesJsonSchema2020 } from './reader.js';
import { EMPTY_REFERENCE, lookUp } from './references.js';
import type { Discriminator, Schema } from './schema.js';
import type { SpecWarningCode } from './warnings.js';

const SUBSCHEMAS = [
  'additionalProperties',
  'unevaluatedProperties',
  'unevaluatedItems',
  'propertyNames',
  'contains',
  'contentSchema',
  'not',
] as const;
const SUBSCHEMA_LISTS = ['allOf', 'anyOf', 'oneOf', 'prefixItems'] as const;

const CONTAINERS: [key: string, kind: string, isRight: (value: unknown) => boolean][] = [
  // A parameter's own `required` is a boolean, and Swagger 2 writes the schema on the parameter.
  ['required', 'a list', (value) => Array.isArray(value) || /^(true|false|yes|no|on|off)$/i.test(String(value))],
  ['enum', 'a list', Array.isArray],
  ['properties', 'a map', (value) => isRecord(value) || String(value) === ''],
  ...SUBSCHEMA_LISTS.map((key): (typeof CONTAINERS)[number] => [key, 'a list', (value) => typeof value === 'object']),
];

/** Reads a schema of any dialect into the one model. */
export function readSchema(reader: Reader, at: Place): Schema {
  // A node met twice is a YAML alias or a cycle of objects. As a reference it is never expanded.
  const known = reader.schemas.get(at.value);
  if (known) return { at, ref: () => known };
  const raw = at.value;
  if (!isRecord(raw)) return readNonObject(reader, at);
  refuseDeepSchema(at);
  const schema: Schema = { at };
  reader.schemas.set(raw, schema);
  const name = componentName(at);
  if (name !== undefined) schema.name = name;

  const reference = raw.$ref ?? raw.$dynamicRef;
  const anchors =
    raw.$ref || !raw.$dynamicRef
      ? []
      : dynamicAnchorsIn(at.source).filter((anchor) => String(reference).endsWith(`#${anchor}`));
  if (anchors.length > 1)
    leaveUnchecked(
      reader,
      schema,
      '$dynamicRef',
      'a $dynamicRef with several possible targets is not followed',
      'spec-doubt',
    );
  else if (raw.$ref === null) leaveUnchecked(reader, schema, '$ref', EMPTY_REFERENCE, 'spec-reference');
  else if (typeof reference === 'string') {
    schema.ref = once(() => readReferenced(reader, reference, child(at, raw.$ref ? '$ref' : '$dynamicRef')));
  }
  if (schema.ref && !usesJsonSchema2020(reader)) {
    // Constraints beside a $ref are ignored before 3.1. What only describes or allows is what the author meant.
    readNullable(reader, schema, raw);
  } else {
    readScalarKeywords(reader, schema, raw);
    readSubschemas(reader, schema, raw);
    readObjectKeywords(reader, schema, raw);
    moveEnumToItems(reader, schema);
    loosenMistypedEnum(reader, schema);
    for (const [key, kind, isRight] of CONTAINERS) {
      if (raw[key] !== undefined && raw[key] !== null && !isRight(raw[key]))
        leaveUnchecked(reader, schema, key, `"${key}" must be ${kind}`, 'spec-structure');
    }
  }
  const tag = name === undefined ? undefined : tagIn(raw);
  if (tag !== undefined) schema.tag = tag;
  readAnnotations(schema, raw);
  return schema;
}

function tagIn(raw: unknown): string | undefined {
  const tag = own(raw, 'x-ms-discriminator-value') ?? own(raw, 'x-discriminator-value');
  return tag === undefined || typeof tag === 'object' ? undefined : String(tag);
}

function leaveUnchecked(reader: Reader, schema: Schema, key: string, reason: string, code: SpecWarningCode): void {
  schema.unchecked = reason;
  reader.warn(code, child(schema.at, key), `${reason}, so it is not checked`);
}

function readNonObject(reader: Reader, at: Place): Schema {
  if (at.value === false) return { at, never: true };
  if (at.value === true || at.value === null || at.value === undefined) return { at };
  const unchecked = `a schema must be an object, but this is of type ${typeOf(at.value)}`;
  reader.warn('spec-structure', at, `${unchecked}; any value is accepted`);
  return { at, unchecked };
}

function componentName({ pointer, source }: Place): string | undefined {
  if (pointer === '') return /([^/]+?)(\.\w+)?$/.exec(source.url)?.[1];
  return /^(?:\/components\/schemas|\/definitions|\/\$defs)?\/([^/]+)$/.exec(pointer)?.[1];
}

function shared(reader: Reader, at: Place): Schema {
  return reader.schemas.get(at.value) ?? readSchema(reader, at);
}

function readReferenced(reader: Reader, reference: string, at: Place): Schema {
  const target = lookUp(reader.files, reference, at);
  if (typeof target !== 'string') return shared(reader, target);
  const unchecked = `$ref "${reference}" cannot be followed: ${target}`;
  reader.warn('spec-reference', at, `${unchecked}; any value is accepted there`, unchecked);
  return { at, unchecked };
}

function readSubschemas(reader: Reader, schema: Schema, raw: Fields): void {
  const { at } = schema;
  const read = (key: string): Schema | undefined =>
    raw[key] === undefined || raw[key] === null ? undefined : readSchema(reader, child(at, key));
  const readAll = (key: string): Schema[] => elements(child(at, key)).map((item) => readSchema(reader, item));
  for (const key of SUBSCHEMAS) if (raw[key] !== undefined) schema[key] = read(key);
  for (const key of SUBSCHEMA_LISTS) {
    const list = raw[key];
    if (Array.isArray(list) && list.length > 0) schema[key] = readAll(key);
    else if (isRecord(list)) schema[key] = [readSchema(reader, child(at, key))];
  }
  if (Array.isArray(raw.items)) {
    schema.prefixItems = readAll('items');
    schema.items = read('additionalItems');
  } else if (raw.items !== undefined) schema.items = read('items');
  const test = read('if');
  if (test) schema.condition = { test, met: read('then'), unmet: read('else') };
  if (raw.discriminator !== undefined) schema.discriminator = readDiscriminator(reader, at);
}

function readObjectKeywords(reader: Reader, schema: Schema, raw: Fields): void {
  const { at } = schema;
  const readEach = (entries: [string, Place][]): Map<string, Schema> =>
    new Map(entries.map(([name, place]) => [name, readSchema(reader, place)]));
  const names = (list: Place): string[] => elements(list).flatMap((_, index) => textAt(list, index) ?? []);

  const required = Array.isArray(raw.required) ? names(child(at, 'required')) : [];
  if (isRecord(raw.properties)) {
    const properties = members(child(at, 'properties'));
    schema.properties = readEach(properties);
    for (const [name, property] of properties) {
      if (flagAt(property, 'required') !== true || required.includes(name)) continue;
      const message = `"required: true" has no effect on a property; list "${name}" in the object's required array`;
      reader.warn('spec-structure', child(property, 'required'), message);
    }
  }
  if (required.length > 0) schema.required = unique(required);
  if (isRecord(raw.patternProperties)) {
    const patterns = members(child(at, 'patternProperties'));
    const usable = patterns.filter(([pattern]) => isUsablePattern(reader, schema, pattern, 'patternProperties'));
    schema.patternProperties = readEach(usable);
    // The names that a lost pattern allowed would be refused.
    if (usable.length < patterns.length) schema.additionalProperties = undefined;
  }
  const dependencies = ['dependencies', 'dependentRequired', 'dependentSchemas'].flatMap((key) =>
    key in raw ? members(child(at, key)) : [],
  );
  const lists = dependencies.filter(([, { value }]) => Array.isArray(value));
  if (lists.length > 0) schema.dependentRequired = new Map(lists.map(([name, list]) => [name, names(list)]));
  if (lists.length < dependencies.length) {
    schema.dependentSchemas = readEach(dependencies.filter((entry) => !lists.includes(entry)));
  }
}

function readDiscriminator(reader: Reader, owner: Place): Discriminator | undefined {
  const at = child(owner, 'discriminator');
  const property = textAt(owner, 'discriminator') ?? textAt(at, 'propertyName');
  if (property === undefined) return undefined;
  const lists = (): Place[] =>
    unique([owner.source, reader.files.entry])
      .map(rootOf)
      .flatMap((root) => [child(child(root, 'components'), 'schemas'), child(root, 'definitions')]);
  const placeNamed = (name: string): Place | undefined =>
    lists()
      .map((components) => child(components, name))
      .find(({ value }) => isRecord(value));
  const tagged = once(() =>
    lists()
      .flatMap(members)
      .filter(([, { value }]) => tagIn(value) !== undefined),
  );
  const targetAt = (place: Place): Schema => ({
    at: place,
    ref: once(() => {
      const named = placeNamed(String(place.value));
      return named ? shared(reader, named) : readReferenced(reader, String(place.value), place);
    }),
  });
  const fallback = child(at, 'defaultMapping');
  return {
    property,
    mapping: new Map(members(child(at, 'mapping')).map(([value, place]) => [value, targetAt(place)])),
    fallback: fallback.value === undefined ? undefined : targetAt(fallback),
    schemaNamed(name) {
      const place = placeNamed(name);
      return place && shared(reader, place);
    },
    schemasTagged: (tag) => tagged().flatMap(([, place]) => (tagIn(place.value) === tag ? shared(reader, place) : [])),
  };
}
