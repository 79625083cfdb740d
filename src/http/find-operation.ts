import { type Api, labelOf, type Operation } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { editDistance } from '../support/text.js';
import { minBy } from '../support/values.js';
import { decodeLeniently } from './pairs.js';
import { findRoutes, pathValue } from './router.js';

export interface NamedOperation {
  operation: Operation;
  /** The path parameters that the name spells out, as `GET /orders/7` does. */
  params: Record<string, string>;
}

/** An operation by its operationId, or by its method and its template or a path that fits it. */
export function findOperation(api: Api, name: string): NamedOperation | undefined {
  const [, word = '', path = ''] = /^\s*([a-z]+)\s+(\/\S*)\s*$/i.exec(name) ?? [];
  const method = word.toUpperCase();
  const exact = api.operations.find((next) => next.id === name || (next.method === method && next.path === path));
  if (exact) return { operation: exact, params: {} };
  const routing = path && !path.includes('?') ? findRoutes(api, method, path) : undefined;
  const route = routing && 'routes' in routing ? routing.routes[0] : undefined;
  if (!route) return undefined;
  const values = route.operation.parameters
    .filter((parameter) => parameter.in === 'path')
    .map(({ name: key }): [string, string] => [key, decodeLeniently(pathValue(route, key) ?? '')]);
  // `{id}` and `:id` stand for any value, whatever the spec calls it.
  return { operation: route.operation, params: Object.fromEntries(values.filter(([, text]) => !/^[{:]/.test(text))) };
}

export function unknownOperation(apis: Api[], name: string, where = ''): TrothError {
  const names = apis.flatMap(({ operations }) => operations.flatMap((next) => [next.id ?? [], labelOf(next)].flat()));
  const nearest = minBy(names, (other) => editDistance(name, other));
  return new TrothError(
    'usage',
    `${where}"${name}" is no operation of the spec. Did you mean "${nearest}"? Give an operationId, or a method and a path.`,
  );
}
