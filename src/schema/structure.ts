import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import type { Direction } from './judge.js';

const ANNOTATIONS: ReadonlySet<string> = new Set([
  'at',
  'name',
  'tag',
  'ref',
  'readOnly',
  'writeOnly',
  'deprecated',
  'title',
  'default',
  'examples',
  'contentMediaType',
  'xml',
  'delimiter',
  'faker',
]);
const MAX_HOPS = 50;

/** Skips references that add no constraint of their own. */
export const resolved: (schema: Schema) => Schema = memoByObject((schema) => {
  let target = schema;
  for (let hops = 0; target.ref && hops < MAX_HOPS; hops++) {
    if (!Object.keys(target).every((key) => ANNOTATIONS.has(key))) break;
    target = target.ref();
  }
  return target;
});

/** The schema and all that it always includes through `$ref` and `allOf`, outermost first. */
export const conjuncts: (schema: Schema) => Schema[] = memoByObject((schema) => {
  const found = new Set<Schema>();
  const visit = (next: Schema): void => {
    if (found.has(next)) return;
    found.add(next);
    if (next.ref) visit(next.ref());
    next.allOf?.forEach(visit);
  };
  visit(schema);
  return [...found];
});

const pairs = memoByObject((first: Schema) =>
  memoByObject((second: Schema): Schema => ({ at: first.at, allOf: [first, second] })),
);

/** A schema that both must hold for. The same pair gives the same object, so what is cached for it is found again. */
export function both(first: Schema, second: Schema): Schema {
  return first === second ? first : pairs(first)(second);
}

/** Whether a property with this schema stays out of messages that travel in this direction. */
export function isWithheld(schema: Schema, direction: Direction): boolean {
  const flag = direction === 'request' ? 'readOnly' : 'writeOnly';
  if (!schema.ref && !schema.allOf) return schema[flag] === true;
  return conjuncts(schema).some((part) => part[flag]);
}

/** What any part or branch of a schema says of one property. */
export function declarationsOf(schema: Schema, name: string): Schema[] {
  const parts = new Set(conjuncts(schema));
  for (const part of parts) {
    for (const branch of [...(part.oneOf ?? []), ...(part.anyOf ?? [])]) {
      for (const next of conjuncts(branch)) parts.add(next);
    }
  }
  return [...parts].flatMap((part) => part.properties?.get(name) ?? []);
}
