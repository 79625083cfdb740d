import { parseTemplate, type Segment } from '../http/path-template.js';
import { singular, wordsOf } from '../schema/generate/names.js';
import type { Operation } from '../spec/model.js';
import { memoByObject } from '../support/memo.js';
import { isAddingVerb, isCrudVerb } from './words.js';

/** A place in a path where an id stands. Operations that share its key speak of the same things. */
export interface Slot {
  /** The path up to here, without parameter names: `/orders/{}`. */
  key: string;
  /** What the id is of: `order`. */
  noun: string;
  /** The operation's own name for the parameter. */
  name: string;
  /** Whether the path ends here. */
  isLast: boolean;
}

const keyOf = (segments: Segment[]): string =>
  segments.map(({ literals, names }) => `/${names.length > 0 ? '{}' : literals[0]?.replace(/\.json$/, '')}`).join('');

const segmentsOf = memoByObject(({ path }: Operation): Segment[] =>
  parseTemplate(path).segments.filter(({ literals, names }) => names.length > 0 || literals[0] !== ''),
);

/** The last word of a path that names a thing, in the singular. */
function nounOf(segments: Segment[]): string {
  const words = segments.map(({ literals, names }) =>
    names.length > 0 ? '' : wordsOf(literals[0]?.replace(/\.json$/, '') ?? ''),
  );
  return singular(words.findLast((word) => !isCrudVerb(word)) ?? '');
}

export const slotsOf: (operation: Operation) => Slot[] = memoByObject((operation) => {
  const segments = segmentsOf(operation);
  return segments.flatMap(({ names: [name], literals }, index) => {
    if (name === undefined) return [];
    const isLast = index === segments.length - 1 && !literals.at(-1)?.startsWith(':');
    return { key: keyOf(segments.slice(0, index + 1)), noun: nounOf(segments.slice(0, index)), name, isLast };
  });
});

/** What an operation's path is a collection of, if it ends in a word: the slot that its items would have. */
export const collectionOf: (operation: Operation) => Pick<Slot, 'key' | 'noun'> | undefined = memoByObject(
  (operation) => {
    const segments = segmentsOf(operation);
    const last = segments.at(-1);
    if (!last || last.names.length > 0) return undefined;
    const word = wordsOf(last.literals[0] ?? '');
    if (operation.method === 'POST' && isCrudVerb(word) && !isAddingVerb(word)) return undefined;
    return { key: `${keyOf(isCrudVerb(word) ? segments.slice(0, -1) : segments)}/{}`, noun: nounOf(segments) };
  },
);

/** The words after the last parameter's segment, or in it: `cancel` in `/orders/{id}/cancel` and `/orders/{id}:cancel`. */
export function lastWordOf(operation: Operation): string {
  const last = segmentsOf(operation).at(-1);
  return wordsOf(last?.literals.at(-1)?.replace(/\.json$/, '') ?? '');
}

/** The segments that are no parameter. */
export function wordsIn(operation: Operation): string[] {
  return segmentsOf(operation).flatMap(({ names, literals }) => (names.length > 0 ? [] : literals.map(wordsOf)));
}

/** The path without parameter names, which the operations on one URL share. */
export const shapeOfPath: (operation: Operation) => string = memoByObject((operation) =>
  parseTemplate(operation.path)
    .segments.map(({ literals }) => literals.join('{}'))
    .filter(Boolean)
    .join('/'),
);
