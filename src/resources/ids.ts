import type { ExpressionSource } from '../http/expressions.js';
import { headerOf } from '../http/message.js';
import { decodeLeniently } from '../http/pairs.js';
import { findRoutes, pathValue } from '../http/router.js';
import { wordsOf } from '../schema/generate/names.js';
import type { Api } from '../spec/model.js';
import { isNumeric, isRecord } from '../support/values.js';
import { type Resource, resourcesOf } from './infer.js';
import { slotsOf } from './slots.js';

export type Id = string | number | bigint;

export const isId = (value: unknown): value is Id => isNumeric(value) || (typeof value === 'string' && value !== '');

const ENVELOPE = /^(data|result|response|item|record|resource|payload|attributes|metadata)$/;

/** The first of some fields, by their words, in a representation or in its envelope. */
export function fieldIn(value: unknown, names: string[], noun = '', depth = 0): Id | undefined {
  if (!isRecord(value)) return undefined;
  const fields = new Map(Object.entries(value).map(([name, member]) => [wordsOf(name), member]));
  const inside = (isChosen: (name: string) => boolean): unknown[] =>
    [...fields].map(([name, member]) => depth < 2 && isChosen(name) && fieldIn(member, names, noun, depth + 1));
  // An envelope may have an id of its own, which is the request's.
  const wrapped = inside((name) => name === 'data' || name === noun);
  return [
    ...wrapped,
    ...names.map((name) => fields.get(name)),
    ...inside((name) => fields.size === 1 || ENVELOPE.test(name)),
  ].find(isId);
}

/** The field that is named as the resource's path parameter is, unless that is just "id". */
export function namedIdIn(value: unknown, { noun, idNames }: Resource): Id | undefined {
  const words = idNames.map(wordsOf);
  return fieldIn(
    value,
    [...words, ...words.map((name) => name.replace(/.*_/, ''))].filter((name) => name !== 'id'),
    noun,
  );
}

export function idIn(value: unknown, resource: Resource): Id | undefined {
  return namedIdIn(value, resource) ?? fieldIn(value, ['id', `${resource.noun}_id`, 'uuid'], resource.noun);
}

/** The id of the first item of a list, which may stand in an envelope. */
export function firstListedId(value: unknown, resource: Resource, depth = 0): Id | undefined {
  if (Array.isArray(value)) return idIn(value[0], resource);
  const members = isRecord(value) && depth < 2 ? Object.values(value) : [];
  return members.map((member) => firstListedId(member, resource, depth + 1)).find(isId);
}

/** The resource that a Location header names, and its id. */
export function locatedId(
  api: Api,
  { response, request }: ExpressionSource,
  basePath: string,
): [Resource, Id] | undefined {
  const location = headerOf(response.headers, 'location');
  const base = `http://provider${request.url}`;
  if (!location || !URL.canParse(location, base)) return undefined;
  const { pathname } = new URL(location, base);
  const paths = pathname.startsWith(`${basePath}/`) ? [pathname.slice(basePath.length), pathname] : [pathname];
  const routings = paths.flatMap((path) =>
    ['GET', 'DELETE', 'PUT', 'PATCH'].map((method) => findRoutes(api, method, path)),
  );
  const [route] = routings.flatMap((routing) => ('routes' in routing ? routing.routes : []));
  const slot = route && slotsOf(route.operation).find(({ isLast }) => isLast);
  const [resource, raw] = [slot && resourcesOf(api).bySlot.get(slot.key), slot && pathValue(route, slot.name)];
  return resource && raw ? [resource, decodeLeniently(raw)] : undefined;
}
