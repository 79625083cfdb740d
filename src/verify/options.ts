import type { ClientOptions } from '../http/client.js';
import type { Model } from '../resources/model.js';
import type { SpecOptions } from '../spec/load.js';
import type { Hooks } from './hooks/types.js';

/** Each list keeps the transactions that match any of its entries. */
export interface Filters {
  /** Transaction names. */
  only?: readonly string[];
  method?: readonly string[];
  tag?: readonly string[];
  /** operationIds, or `GET /orders`. */
  operation?: readonly string[];
  /** Path templates; `*` stands for any text. */
  includePath?: readonly string[];
  /** Leaves out all but GET, HEAD and the other safe methods. */
  readOnly?: boolean;
  /** Never sends these: operationIds, tags, methods, paths with `*`, `POST /admin/*`, or transaction names. */
  exclude?: readonly string[];
}

/** Spells out a login that the spec does not describe. `{user}`, `{password}` and `{token}` stand for those. */
export interface LoginFlow {
  /** The operation that logs in: its operationId, or `POST /session`. */
  operation?: string;
  /** How the body is written. */
  type?: 'json' | 'form';
  /** The body of the login. Without `{password}`, its fields are added to those that Troth finds. */
  body?: Readonly<Record<string, unknown>>;
  /** Further headers of the login. */
  header?: Readonly<Record<string, string>>;
  /** Where the answer has the token: a JSON pointer, or the name of a header. */
  token?: string;
  /** The header that carries it, as in `X-Auth: Key {token}`. */
  send?: string;
  /** A path whose answer has the CSRF token. */
  csrfUrl?: string;
  /** The header that returns that token. */
  csrfHeader?: string;
}

/** What the requests of some operations have in place of what Troth would choose. */
export interface OperationSettings {
  /** Pins parameters by name. */
  param?: Readonly<Record<string, unknown>>;
  /** The pinned parameters whose records may be changed and deleted. */
  disposable?: readonly string[];
  /** Fields to lay over the body. Anything but an object replaces it. */
  body?: unknown;
  /** Further headers. */
  header?: Readonly<Record<string, string>>;
  /** These three replace the run's credentials. `login: false` sends none. */
  auth?: Readonly<Record<string, string>>;
  user?: string;
  login?: string | false;
  /** The status that is the right answer. */
  status?: number;
  /** Sends it although it could change what the run did not create. */
  allowDestructive?: boolean;
}

/** How a hooks handler in another language is reached. Times are in milliseconds. */
export interface HandlerOptions {
  hooksWorkerTimeout?: number;
  hooksWorkerConnectTimeout?: number;
  hooksWorkerConnectRetry?: number;
  hooksWorkerAfterConnectWait?: number;
  hooksWorkerTermTimeout?: number;
  hooksWorkerTermRetry?: number;
  hooksWorkerHandlerHost?: string;
  hooksWorkerHandlerPort?: number;
}

export interface ExploreOptions {
  /** Also sends edge values, invalid requests, wrong credentials and sequences. */
  explore?: boolean;
  /** For each operation, and for the sequences of each collection. */
  maxCases?: number;
  /** For the whole run, in seconds. */
  maxTime?: number;
  /** What a check does, by its name or by `operation:name`: `{ 'createOrder:rejects-valid': 'warn' }`. */
  check?: Readonly<Record<string, 'fail' | 'warn' | 'off'>>;
  /** The model of the stateful fake, or its file. */
  model?: string | Model;
  /** The id of one failure to send again. */
  replay?: string;
  /** Lets it write to a host that is not loopback. */
  allowRemoteWrites?: boolean;
  /** `user:password` of a second user, who then tries to read and change the first one's records. */
  otherLogin?: string;
  /** That user's credentials, by the name of their security scheme or header. */
  otherAuth?: Readonly<Record<string, string>>;
  /** Whether other users may reach the records of a collection, by its path or its name: `{ '/articles': 'shared' }`. */
  access?: Readonly<Record<string, 'private' | 'shared'>>;
}

export interface PactOptions {
  /** Pact's state-change URL, or its path on the provider. */
  stateUrl?: string;
  /** Scenario files or globs, which start the provider in each state. The provider's URL may then be left out. */
  scenarios?: string | readonly string[];
  /** Also verifies the pacts that the store has for the provider of this name. */
  provider?: string;
  /** A folder, or the URL of a Pact Broker. */
  store?: string;
  /** Records in the store how this version of the provider did. */
  publish?: boolean;
  appVersion?: string;
  /** The provider's branch. A consumer's branch of the same name is verified too. */
  branch?: string;
  /** Further branches of consumers to verify. */
  consumerBranch?: readonly string[];
  /** A pact that this provider has never passed does not fail the run. */
  pending?: boolean;
}

export interface VerifyOptions extends Filters, HandlerOptions, ExploreOptions, PactOptions, SpecOptions {
  /** Requests a second. There is no limit unless given, except 10 when exploring a host that is not loopback. */
  rateLimit?: number;
  /** Sent with every request: `{ 'X-Token': 't' }` or `['X-Token: t']`. */
  header?: Readonly<Record<string, string>> | readonly string[];
  /** Credentials by the name of their security scheme. */
  auth?: Readonly<Record<string, string>>;
  /** `user:password`, sent as Basic credentials. */
  user?: string;
  /** `user:password`, with which Troth logs in as the spec describes. */
  login?: string;
  /** Where to log in, if the spec does not say or names another origin: a URL, or a path on the provider. */
  loginUrl?: string;
  loginFlow?: LoginFlow;
  /** Pins parameters by name. A pinned record is read and added to, and never changed or deleted. */
  param?: Readonly<Record<string, unknown>>;
  /** The pinned parameters whose records may be changed and deleted. */
  disposable?: readonly string[];
  /** By operationId, or by method and path, in which `*` stands for any text. */
  operations?: Readonly<Record<string, OperationSettings>>;
  /** For each request, in milliseconds; 10 000 unless given. */
  timeout?: number;
  /** A private CA, or a client certificate and its key, as PEM. */
  tls?: ClientOptions['tls'];
  /** Paths or globs. */
  hookfiles?: string | readonly string[];
  /** Registers hooks without a file. */
  hooks?(hooks: Hooks): void | Promise<void>;
  /** For each hook, in milliseconds; 30 000 unless given. */
  hookTimeout?: number;
  /** The language of the hook files, or the command of their handler. */
  language?: string;
  /** Modules to load before the hook files. */
  require?: readonly string[];
  /** Given to hooks as `hooks.configuration.custom`. */
  custom?: Readonly<Record<string, unknown>>;
  /** Orders requests by resource and feeds real ids forward. On unless there are hooks. */
  chain?: boolean;
  /** Also sends, last, what could change or delete records that the run did not create. */
  allowDestructive?: boolean;
  /** Dredd's order by method. */
  sorted?: boolean;
  /** Changes the values that are generated. */
  seed?: string | number;
  /** How many independent chains run at once. */
  concurrency?: number;
  /** `2/5`: the second of five parts. */
  shard?: string;
  /** Runs the hooks and sends nothing. */
  dryRun?: boolean;
  /** A command that starts the provider. */
  server?: string;
  /** How long to wait for it, in seconds; 60 unless given. */
  serverWait?: number;
  /** The run fails when a smaller percentage of the operations is covered. */
  minCoverage?: number;
  /** The same for documented statuses. */
  minStatusCoverage?: number;
  /** A file of known failures, which do not fail the run. */
  baseline?: string;
  /** Writes this run's failures to that file. */
  updateBaseline?: boolean;
}

export const VERIFY_OPTIONS = Object.keys({
  only: 1,
  method: 1,
  tag: 1,
  operation: 1,
  includePath: 1,
  readOnly: 1,
  exclude: 1,
  hooksWorkerTimeout: 1,
  hooksWorkerConnectTimeout: 1,
  hooksWorkerConnectRetry: 1,
  hooksWorkerAfterConnectWait: 1,
  hooksWorkerTermTimeout: 1,
  hooksWorkerTermRetry: 1,
  hooksWorkerHandlerHost: 1,
  hooksWorkerHandlerPort: 1,
  explore: 1,
  maxCases: 1,
  maxTime: 1,
  check: 1,
  model: 1,
  replay: 1,
  allowRemoteWrites: 1,
  otherLogin: 1,
  otherAuth: 1,
  access: 1,
  stateUrl: 1,
  scenarios: 1,
  provider: 1,
  store: 1,
  publish: 1,
  appVersion: 1,
  branch: 1,
  consumerBranch: 1,
  pending: 1,
  rateLimit: 1,
  header: 1,
  auth: 1,
  user: 1,
  login: 1,
  loginUrl: 1,
  loginFlow: 1,
  param: 1,
  disposable: 1,
  operations: 1,
  timeout: 1,
  tls: 1,
  hookfiles: 1,
  hooks: 1,
  hookTimeout: 1,
  language: 1,
  require: 1,
  custom: 1,
  chain: 1,
  allowDestructive: 1,
  sorted: 1,
  seed: 1,
  concurrency: 1,
  shard: 1,
  dryRun: 1,
  server: 1,
  serverWait: 1,
  minCoverage: 1,
  minStatusCoverage: 1,
  baseline: 1,
  updateBaseline: 1,
  overlay: 1,
  mask: 1,
  unmask: 1,
  allowOrigin: 1,
  onWarning: 1,
} satisfies Record<keyof VerifyOptions, 1>);

export function hasHooks({ hookfiles = [], hooks }: VerifyOptions): boolean {
  return hookfiles.length > 0 || hooks !== undefined;
}
