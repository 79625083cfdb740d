import type { Place } from '../spec/place.js';
import type { Fields } from '../support/values.js';

/** As a pact file writes it: `{ match: 'regex', regex: '\\d+' }`. */
export interface Matcher extends Fields {
  match: string;
}

export interface Rule {
  matchers: Matcher[];
  combine: 'AND' | 'OR';
}

/** As a pact file writes it: `{ type: 'RandomInt', min: 1 }`. */
export interface Generator extends Fields {
  type: string;
}

/** Rules or generators by where they apply. A body's key is a path such as `$.a[*]`; `path` and `status` have the key ''. */
export type ByPlace<T> = Record<'body' | 'header' | 'query' | 'path' | 'status', Map<string, T>>;

export interface PactMessage {
  headers: Record<string, string>;
  /** JSON as its value, other text as a string, bytes as a Buffer. Absent when it is not checked. */
  body?: unknown;
  rules: ByPlace<Rule>;
  generators: ByPlace<Generator>;
}

export interface PactRequest extends PactMessage {
  method: string;
  /** Not percent-encoded, though many files have it so. */
  path: string;
  query: Map<string, string[]>;
}

export interface PactResponse extends PactMessage {
  status: number;
}

export interface ProviderState {
  name: string;
  params?: Fields;
}

export interface Interaction {
  description: string;
  states: ProviderState[];
  request: PactRequest;
  response: PactResponse;
}

/** An interaction that was read from a file. */
export interface FiledInteraction extends Interaction {
  /** Its failure does not fail a run. */
  isPending: boolean;
  at: Place;
}

export type PactVersion = 2 | 3 | 4;

/** What one consumer relies on, whichever version of the format said it. */
export interface Pact {
  consumer: string;
  provider: string;
  version: PactVersion;
  interactions: FiledInteraction[];
  /** What Troth cannot verify: messages, and what a plugin defines. */
  others: { description: string; at: Place }[];
  at: Place;
}

export const noPlaces = <T>(): ByPlace<T> => ({
  body: new Map(),
  header: new Map(),
  query: new Map(),
  path: new Map(),
  status: new Map(),
});

export function headerIn({ headers }: Pick<PactMessage, 'headers'>, name: string): string | undefined {
  return Object.entries(headers).find(([other]) => other.toLowerCase() === name)?.[1];
}
