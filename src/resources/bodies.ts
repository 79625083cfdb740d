// Finds the records in a body that was sent or received. It goes by the value, since many specs give no schema for it.
import { singular, wordsOf } from '../schema/generate/names.js';
import { type Fields, isRecord, own } from '../support/values.js';
import type { Resource } from './graph.js';
import { type Id, idOf, isId, keyFieldsFor, namesOf } from './key-fields.js';
import { isBesidePayload, isEnvelopeName, squeezed } from './words.js';

/** A list of this length may be only a page. */
export const FULL_PAGE = 10;
const MAX_DEPTH = 3;

const isNamedAfter = (member: string, { noun }: Resource): boolean =>
  squeezed(singular(wordsOf(member))) === squeezed(noun);

const hasKey = (fields: Fields, resource: Resource): boolean =>
  idOf(fields, resource) !== undefined || namesOf(fields).length > 0;

export const unwrapped = (body: unknown, envelope: string[] = []): unknown => envelope.reduce(own, body);

/** The one record that a body shows, out of its envelope. */
export function recordIn(body: unknown, resource: Resource, depth = 0): Fields | undefined {
  if (!isRecord(body)) return undefined;
  const members = Object.keys(body).filter((name) => !isBesidePayload(name));
  const isBare = !hasKey(body, resource);

  const envelope = members.find((name) => {
    const inner = body[name];
    if (!isRecord(inner)) return false;
    // An envelope may have an id of its own, which is the request's.
    const isPlainly = name === 'data' || isNamedAfter(name, resource);
    if (isPlainly && idOf(inner, resource) !== undefined) return true;
    return isBare && (isPlainly || isEnvelopeName(name) || members.length === 1);
  });
  return envelope === undefined || depth >= MAX_DEPTH ? body : recordIn(body[envelope], resource, depth + 1);
}

/** The key of the record in a body, as the resource's own paths take it. */
export function idIn(body: unknown, resource: Resource): Id | undefined {
  const record = recordIn(body, resource);
  return record && keyFieldsFor(record, resource.idNames[0] ?? 'id', resource)[0]?.value;
}

function arrayIn(body: unknown, resource: Resource, depth: number): unknown[] | undefined {
  if (Array.isArray(body)) return body;
  if (!isRecord(body) || depth >= MAX_DEPTH) return undefined;

  const named = Object.keys(body).filter((name) => isNamedAfter(name, resource));
  const others = Object.keys(body).filter((name) => !isBesidePayload(name));
  const envelopes = others.filter(isEnvelopeName);
  const lists = hasKey(body, resource) ? [] : others.filter((name) => Array.isArray(body[name]));
  // Lists of objects go first, because a page may also carry a list of words, such as its tags.
  const ofObjects = lists.filter((name) => isRecord(own(body[name], 0)));

  for (const name of [...named, ...envelopes, ...ofObjects, ...lists]) {
    const found = arrayIn(body[name], resource, depth + 1);
    if (found) return found;
  }
  return undefined;
}

/** The records of a list. A list of plain values is one of names or ids. Nothing if the body is no list. */
export function recordsIn(body: unknown, resource: Resource): Fields[] | undefined {
  return arrayIn(body, resource, 0)?.flatMap((item): Fields[] => {
    if (isId(item)) return [typeof item === 'string' ? { name: item } : { id: item }];
    const record = recordIn(item, resource);
    return record ? [record] : [];
  });
}
