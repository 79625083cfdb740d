// The ways in which an option names operations.
import { labelOf, type Operation } from '../../spec/model.js';
import { escapeRegExp } from '../../support/regex.js';

/** A path is the same whatever its parameters are called, and with or without a slash at its end. */
const plainPath = (path: string): string => path.replace(/\{[^{}]*\}/g, '{}').replace(/(?<=.)\/$/, '');

/** An operationId, `POST /orders`, a path, or `*`. In a path, `*` stands for any text. A pact's paths `areFilled` in. */
export function matcherFor(name: string, areFilled = false): (operation: Operation) => boolean {
  const [, method, path] = /^(?:([A-Za-z]+)\s+)?([/*].*)$/.exec(name.trim()) ?? [];
  const source = path && escapeRegExp(plainPath(path)).replace(/(\\\*)+/g, '.*');
  const pattern = source
    ? new RegExp(`^${areFilled ? source.replaceAll(escapeRegExp('{}'), '[^/]+') : source}$`)
    : undefined;

  return (operation) => {
    if (operation.id === name) return true;
    if (!pattern || (method && method.toUpperCase() !== operation.method)) return false;
    const paths = [operation.path, operation.pathPrefix + operation.path];
    return paths.some((other) => pattern.test(plainPath(other)) || pattern.test(other));
  };
}

/** Whether a name stands for one operation, and not for a group. */
export const isExactName = (name: string): boolean => !name.includes('*') && !name.startsWith('/');

export const namesOf = (operations: Operation[]): string[] =>
  operations.flatMap((operation) => [operation.id ?? [], labelOf(operation)].flat());
