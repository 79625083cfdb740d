import type { Served } from '../report/traffic-log.js';
import type { Model } from '../resources/model.js';
import type { AdminOptions } from '../server/admin.js';
import type { SpecOptions } from '../spec/load.js';
import type { Data } from '../support/test-api.js';

export interface MockOptions extends AdminOptions, SpecOptions {
  /** Generates each body afresh from its schema, and leaves examples aside. */
  dynamic?: boolean;
  /** Makes dynamic answers a function of the request, and faults and the fake's clock repeat. */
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
  /** Hosts besides loopback, and schemes such as `myapp:`, that the OAuth server may redirect to. */
  redirectHost?: readonly string[];
  /** The share of valid requests, from 0 to 1, that get a server error. `seed` decides which. */
  errorRate?: number;
  /** A file of overrides for every sandbox. It is reloaded when it changes, unless `watch` is `false`. */
  overrides?: string;
  /** Refuses a reply with any field that the spec does not list, and not only one that looks misspelt. */
  strict?: boolean;
  /** With both names, the interactions that tests set up and make are kept for `writePact`, and `strict` is on. */
  consumer?: string;
  provider?: string;
  /** Keeps what is created, changed and deleted. */
  stateful?: boolean;
  /** Records to start from, or a file of them. */
  data?: string | Data;
  /** How many generated records each other collection starts with. */
  records?: number;
  /** A file that the state is restored from and saved to. */
  state?: string;
  /** Behaviour that cannot be inferred, or a file that exports it. */
  model?: string | Model;
  /** Seconds after which an idle sandbox is dropped; 600 unless given. */
  sandboxTtl?: number;
  /** How many calls each sandbox keeps; 10 000 unless given. */
  maxCalls?: number;
}

export const MOCK_OPTIONS = [
  'dynamic',
  'seed',
  'ignoreExamples',
  'fillProperties',
  'errors',
  'rejectInvalid',
  'cors',
  'delay',
  'watch',
  'callbackHost',
  'redirectHost',
  'errorRate',
  'overrides',
  'strict',
  'consumer',
  'provider',
  'stateful',
  'data',
  'records',
  'state',
  'model',
  'sandboxTtl',
  'maxCalls',
  'port',
  'host',
  'tls',
  'token',
  'overlay',
  'allowOrigin',
  'mask',
  'unmask',
  'onWarning',
] satisfies (keyof MockOptions)[];

/** Those that mean the same in `troth/browser`. */
export const BROWSER_OPTIONS = [
  'dynamic',
  'seed',
  'ignoreExamples',
  'fillProperties',
  'errors',
  'rejectInvalid',
  'delay',
  'errorRate',
  'strict',
  'stateful',
  'records',
  'sandboxTtl',
  'maxCalls',
  'mask',
  'unmask',
  'onWarning',
] as const;

export type MockEvent =
  | ({ type: 'request' | 'callback' } & Served)
  | { type: 'reloaded'; name: string; content: string }
  | { type: 'reload-failed' | 'save-failed'; message: string };
