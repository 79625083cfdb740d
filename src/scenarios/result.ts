/**
 * The plain data in what a phase returned. A phase may well end in `app.listen(port)`, and a server is nothing to send.
 */
export function plainDataOf(given: unknown, above: readonly unknown[] = []): unknown {
  const { toJSON, listen } = Object(given);
  if (typeof given === 'bigint') return String(given);
  if (typeof given === 'function' || typeof listen === 'function' || above.includes(given)) return undefined;
  const value: unknown = typeof toJSON === 'function' ? toJSON.call(given) : given;
  if (typeof value !== 'object' || value === null) return value;
  const inner = (item: unknown): unknown => plainDataOf(item, [...above, given]);
  if (Array.isArray(value)) return value.map(inner);
  return [Object.prototype, null].includes(Object.getPrototypeOf(value))
    ? Object.fromEntries(Object.entries(value).map(([key, item]) => [key, inner(item)]))
    : undefined;
}
