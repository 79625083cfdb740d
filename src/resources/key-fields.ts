// Which field of a record holds its key. The mock takes the best guess, and the verifier tries them in order.
import { textOf } from '../http/pairs.js';
import { isIdName, wordsOf } from '../schema/generate/names.js';
import { memoByObject } from '../support/memo.js';
import { type Fields, isNumeric, isRecord, own, unique } from '../support/values.js';
import type { Resource } from './graph.js';
import { ID_FIELDS, isFieldGroup, isUserRole, NAME_FIELDS, NUMBER_FIELDS, squeezed, URL_FIELDS } from './words.js';

export type Id = string | number | bigint;

/** A value of a record, and the field that has it: `owner.login`. */
export interface KeyField {
  field: string;
  value: Id;
}

export const isId = (value: unknown): value is Id => isNumeric(value) || (typeof value === 'string' && value !== '');

/** A key as a path spells it. Some paths take a list of keys. */
export const keyText = (sent: unknown): string => (Array.isArray(sent) ? sent.map(textOf).join() : textOf(sent));

/** A number may well be the key of another record too, which a long text hardly is. */
export const isNumberLike = (value: Id): boolean => /^-?\d+$/.test(String(value));

const idFieldsOf = (noun: string): string[] => ['id', `${noun}_id`, ...ID_FIELDS];

/** For `{orderNumber}`: `order_number`, `number`. For `{number}`: `number`, `order_number`. */
function fieldsNamedLike(parameters: string[], noun: string): string[] {
  const words = parameters.map(wordsOf);
  return [...words, ...words.map((name) => name.replace(/.*_/, '')), ...words.map((name) => `${noun}_${name}`)];
}

/** Of some field names, the one that most likely holds the id. */
export function idFieldAmong(names: string[], { idNames, noun, idField }: Resource): string | undefined {
  if (idField !== undefined && names.includes(idField)) return idField;
  // A parameter that is called as the thing is, such as {label}, holds its name.
  const byName = idNames.map(wordsOf).includes(noun) ? ['slug', 'key', 'name'] : [];
  const wanted = [...fieldsNamedLike(idNames, noun), ...idFieldsOf(noun), ...byName];
  const bySpelling = new Map(names.toReversed().map((name) => [squeezed(name), name]));
  return wanted.map((name) => bySpelling.get(squeezed(name))).find((name) => name !== undefined);
}

/** The scalars of a record by their squeezed names, with those of a group such as `attributes` or `metadata`. */
export const scalarsOf: (fields: Fields) => Map<string, Id> = memoByObject((fields) => {
  const scalars = new Map<string, Id>();
  const groups = Object.keys(fields).filter((name) => isRecord(fields[name]) && isFieldGroup(name));
  for (const holder of [fields, ...groups.map((name) => fields[name] as Fields)])
    for (const [name, value] of Object.entries(holder))
      if (isId(value) && !scalars.has(squeezed(name))) scalars.set(squeezed(name), value);
  return scalars;
});

function pick(scalars: Map<string, Id>, wanted: string[], prefix = ''): KeyField[] {
  const present = wanted.map(squeezed).filter((field) => scalars.has(field));
  return unique(present).map((field) => ({ field: prefix + field, value: scalars.get(field) as Id }));
}

/** The fields that a parameter or a reference called `name` may hold, the likeliest first. */
export function keyFieldsFor(fields: Fields, name: string, { noun, idField }: Resource): KeyField[] {
  const scalars = scalarsOf(fields);
  const ids = idFieldsOf(noun);
  const named = [...(idField === undefined ? [] : [idField]), ...fieldsNamedLike([name], noun)];

  if (isIdName(name)) return pick(scalars, [...named, ...ids, ...NUMBER_FIELDS, ...NAME_FIELDS]);
  if (NUMBER_FIELDS.includes(wordsOf(name).replace(/.*_/, '')))
    return pick(scalars, [...named, ...NUMBER_FIELDS, ...ids]);

  // {filepath} holds `path`, and {tag} may hold `tag_name`.
  const alike = [...NAME_FIELDS.filter((field) => squeezed(name).endsWith(field)), `${name}_name`];
  const textIds = pick(scalars, ids).flatMap(({ field, value }) => (isNumberLike(value) ? [] : [field]));
  return pick(scalars, [...named, ...alike, ...textIds, ...NAME_FIELDS, ...ids, ...NUMBER_FIELDS]);
}

/** The same for an earlier part of a key. The `{owner}` of `{owner}/{repo}` is a field, or the key of an embedded record. */
export function scopeFieldsFor(fields: Fields, name: string): KeyField[] {
  const noun = wordsOf(name).replace(/_(id|name|slug|key)$/, '');
  const saysName = noun !== wordsOf(name) && !isIdName(name);
  const ownKeys = isIdName(name) ? ['id', ...NAME_FIELDS] : [...NAME_FIELDS, ...(saysName ? [] : ['id'])];
  const direct = pick(scalarsOf(fields), [name, noun, ...ownKeys.map((key) => `${noun}_${key}`)]);

  const embedded = Object.entries(fields).filter((entry): entry is [string, Fields] => isRecord(entry[1]));
  const namesakes = embedded.filter(([member]) => wordsOf(member).startsWith(noun) || noun.endsWith(wordsOf(member)));
  const owners = embedded.filter(([member]) => isUserRole(member));
  const inside = unique([...namesakes, ...owners]).flatMap(([member, record]) =>
    pick(scalarsOf(record), ownKeys, `${member}.`),
  );
  return [...direct, ...inside];
}

/** The id that the provider gave a record. */
export function idOf(fields: Fields, { noun, idField }: Resource): Id | undefined {
  return pick(scalarsOf(fields), [...(idField === undefined ? [] : [idField]), ...idFieldsOf(noun)])[0]?.value;
}

/** The URL that a record gives as its own, plainly or as HAL and JSON:API do. */
export function ownUrlOf(fields: Fields): string | undefined {
  const self = own(own(fields, '_links') ?? own(fields, 'links'), 'self');
  const urls = [own(self, 'href'), self, own(fields, '@id'), ...URL_FIELDS.map((field) => own(fields, field))];
  return urls.find((url) => typeof url === 'string');
}

/** The names of a record, by their fields. */
export const namesOf: (fields: Fields) => KeyField[] = memoByObject((fields) => pick(scalarsOf(fields), NAME_FIELDS));
