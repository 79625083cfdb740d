export type Fields = Record<string, unknown>;

export function isRecord(value: unknown): value is Fields {
  return typeof value === 'object' && value !== null && !Array.isArray(value) && !ArrayBuffer.isView(value);
}

export function isNumeric(value: unknown): value is number | bigint {
  return typeof value === 'number' || typeof value === 'bigint';
}

/** Reads a member without looking at the prototype, so that `constructor` is only a name. */
export function own(value: unknown, key: string | number): unknown {
  return typeof value === 'object' && value !== null && Object.hasOwn(value, key) ? (value as Fields)[key] : undefined;
}

/** Writes a member so that `__proto__` is only a name. */
export function setOwn<T>(target: Record<string, T>, key: string, value: T): void {
  if (key !== '__proto__') target[key] = value;
  else Object.defineProperty(target, key, { value, enumerable: true, writable: true, configurable: true });
}

/** A copy in which the member at the end of a path has another value. */
export function withMember(value: unknown, [name, ...rest]: string[], member: unknown): unknown {
  if (name === undefined) return member;
  return isRecord(value) ? { ...value, [name]: withMember(own(value, name), rest, member) } : value;
}

export function toArray<T>(value: T | readonly T[] | undefined): T[] {
  if (value === undefined) return [];
  return Array.isArray(value) ? [...value] : [value as T];
}

export function unique<T>(values: Iterable<T>): T[] {
  return [...new Set(values)];
}

export function deepEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (isNumeric(a) && isNumeric(b)) return a >= b && a <= b;
  if (Array.isArray(a)) return Array.isArray(b) && a.length === b.length && a.every((item, i) => deepEqual(item, b[i]));
  if (!isRecord(a) || !isRecord(b)) return false;
  const keys = Object.keys(a);
  return keys.length === Object.keys(b).length && keys.every((key) => deepEqual(a[key], own(b, key)));
}

export type JsonType = 'null' | 'boolean' | 'integer' | 'number' | 'string' | 'array' | 'object';

export function typeOf(value: unknown): JsonType {
  if (value === null || value === undefined) return 'null';
  if (typeof value === 'boolean') return 'boolean';
  if (typeof value === 'string') return 'string';
  if (isNumeric(value)) return typeof value === 'bigint' || Number.isInteger(value) ? 'integer' : 'number';
  return Array.isArray(value) ? 'array' : 'object';
}

export function hasType(value: unknown, types: readonly JsonType[]): boolean {
  const type = typeOf(value);
  return types.includes(type) || (type === 'integer' && types.includes('number'));
}

/** The item with the lowest cost; the first one on a tie. */
export function minBy<T>(items: Iterable<T>, cost: (item: T) => number): T | undefined {
  let best: T | undefined;
  let lowest = Number.POSITIVE_INFINITY;
  for (const item of items) {
    const current = cost(item);
    if (best === undefined || current < lowest) [best, lowest] = [item, current];
  }
  return best;
}

// A test runner may have several realms, and `instanceof` knows only one.
const tagOf = (value: unknown): string => Object.prototype.toString.call(value).slice(8, -1);
export const isDate = (value: unknown): value is Date => tagOf(value) === 'Date';
export const isRegExp = (value: unknown): value is RegExp => tagOf(value) === 'RegExp';
export const isPromise = (value: unknown): value is Promise<unknown> => tagOf(value) === 'Promise';
