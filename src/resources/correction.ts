import type { Api, Operation } from '../spec/model.js';
import { child, members, type Place, textAt } from '../spec/place.js';
import { didYouMean, listOf } from '../support/text.js';
import { isRecord } from '../support/values.js';

export const ACTIONS = ['create', 'list', 'read', 'replace', 'update', 'delete'] as const;
export type Action = (typeof ACTIONS)[number];

/** What `x-troth-resource` says of an operation. */
export interface Correction {
  at: Place;
  collection?: string;
  action?: Action;
  id?: string;
  idParameter?: string;
  envelope?: string[];
}

const EXTENSION = 'x-troth-resource';
const KEYS = ['collection', 'action', 'id', 'idParameter', 'envelope'];

/** `orders` and `/users/{id}/orders` as a collection's path. */
export const collectionPath = (name: string): string =>
  name
    .replace(/^\/?/, '/')
    .replace(/\{[^{}]*\}/g, '{}')
    .replace(/(?<=.)\/$/, '');

/** An operation's own extension is laid over that of its path. `false` leaves the operation to the plain mock. */
export function correctionOf(api: Api, { at: own, pathItem }: Operation): Correction | false | undefined {
  const places = [own, pathItem].map((owner) => child(owner, EXTENSION)).filter(({ value }) => value !== undefined);
  const [at] = places;
  if (!at || at.value === false) return at && false;
  if (!isRecord(at.value)) {
    api.warn('spec-structure', at, `${EXTENSION} must be false, or an object with ${listOf(KEYS)}`);
    return undefined;
  }
  for (const [key, place] of places.flatMap(members))
    if (!KEYS.includes(key)) api.warn('spec-structure', place, `${EXTENSION} has no "${key}".${didYouMean(key, KEYS)}`);
  const [collection, written, id, idParameter, envelope] = KEYS.map((key) =>
    places.map((place) => textAt(place, key)).find((text) => text !== undefined),
  );
  const action = ACTIONS.find((known) => known === written);
  if (written && !action) api.warn('spec-structure', at, `the action must be ${listOf(ACTIONS)}, not "${written}"`);
  return {
    at,
    collection: collection && collectionPath(collection),
    action,
    id,
    idParameter,
    envelope: envelope?.split('.').filter(Boolean),
  };
}
