import type { Served } from '../report/traffic-log.js';
import type { AdminOptions } from '../server/admin.js';
import type { SpecOptions } from '../spec/load.js';

export interface MockOptions extends AdminOptions, SpecOptions {
  /** Generates each body afresh from its schema, and leaves examples aside. */
  dynamic?: boolean;
  /** Makes dynamic answers a function of the request. */
  seed?: string | number;
  /** Builds static bodies from the schema, even where the response has examples. */
  ignoreExamples?: boolean;
  /** Whether generated maps get invented entries. It overrules the spec's `x-json-schema-faker`. */
  fillProperties?: boolean;
  /** Answers 500 in place of a response that breaks the spec. */
  errors?: boolean;
  /** With `false`, an invalid request is answered as if it were valid, and only logged. */
  rejectInvalid?: boolean;
  /** On unless `false`. */
  cors?: boolean;
  /** Milliseconds before each answer, or a range of them. */
  delay?: number | readonly [min: number, max: number];
  /** Reloads the spec when one of its files changes. */
  watch?: boolean;
  /** Hosts besides loopback that callbacks may go to. */
  callbackHost?: readonly string[];
}

export type MockEvent =
  | ({ type: 'request' | 'callback' } & Served)
  | { type: 'reloaded'; name: string; operations: number }
  | { type: 'reload-failed'; message: string };
