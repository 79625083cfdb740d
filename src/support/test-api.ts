// What tests see of traffic and state. These types name nothing of Node's, because `troth/client` shares them.

/** A request, with each documented part read as its schema's type. */
export interface SeenRequest<Body = unknown, Params = unknown, Query = unknown> {
  method: string;
  /** The path and the query, as they were sent. */
  url: string;
  path: string;
  /** The path parameters. */
  params: Params & Record<string, unknown>;
  query: Query & Record<string, unknown>;
  /** Names are in lower case. */
  headers: Record<string, string>;
  cookies: Record<string, string>;
  body: Body;
}

export interface SavedRecord {
  id: string;
  /** The ids of what it is under, by the path of their collection. */
  parents?: Record<string, string>;
  record: Record<string, unknown>;
  /** The members that no client stated and that may show another record, which they then follow. */
  madeUp?: string[];
}

/** All that a stateful mock or a model holds, as JSON. */
export interface SavedState {
  version: 1;
  collections?: Record<string, { lastId: number; records: SavedRecord[] }>;
  model?: unknown;
}

/** Records to start from, by the name or the path of their collection. */
export type Data = Record<string, readonly object[] | 1>;

export const FAULTS = ['reset', 'hang', 'truncate', 'trickle'] as const;
export type Fault = (typeof FAULTS)[number];

/** One exchange that a mock has seen. */
export interface Call<Body = unknown, Params = unknown, Query = unknown> {
  /** `GET /orders/{orderId}`; absent when none matched. */
  operation?: string;
  operationId?: string;
  request: SeenRequest<Body, Params, Query>;
  /** Absent when a fault left no answer. */
  response?: { status: number; headers: Record<string, string>; body: unknown };
  fault?: Fault;
  findings: {
    code: string;
    severity: string;
    side: string;
    in: string;
    name?: string;
    pointer: string;
    message: string;
  }[];
}

/** What a request must have. Each value may also be a RegExp or a function, and an object needs only these members. */
export interface Match {
  params?: Record<string, unknown>;
  query?: Record<string, unknown>;
  headers?: Record<string, unknown>;
  cookies?: Record<string, unknown>;
  body?: unknown;
}

export interface ReplyOptions {
  headers?: Record<string, unknown>;
  /** The name of the spec's example to send, or to lay the body over. */
  example?: string;
  /** How many records the answer's list has: 0 for an empty screen, 100 for a full one. */
  items?: number;
  /** Sends the body as it is, with nothing filled in. */
  exact?: boolean;
  /** Sends it even if the spec forbids it. */
  unchecked?: boolean;
}

export interface StatedReply<Status = number, Body = unknown> extends ReplyOptions {
  /** That of the example, or else the usual one, unless given. */
  status?: Status;
  body?: Body;
}

/** An override as data: what a file lists, and what `POST /__troth/overrides` takes. */
export interface OverrideData {
  operation: string;
  match?: Match | ((request: SeenRequest<never>) => unknown);
  /** The provider states that a pact names for it. */
  given?: readonly (string | { name: string; params?: Record<string, unknown> })[] | string;
  times?: number;
  delay?: number | readonly [min: number, max: number];
  rate?: number;
  reply?: StatedReply | ((request: SeenRequest<never>) => unknown);
  fail?: Fault;
  /** How long a trickle takes, in milliseconds. */
  duration?: number;
}

export interface WaitOptions {
  /** In milliseconds; 2000 unless given. */
  timeout?: number;
  /** Waits for the second call, the third… */
  count?: number;
}

/** Of the overrides file. */
export const OVERRIDES_VERSION = 1;

export const SANDBOX_HEADER = 'Troth-Sandbox';

/** How JSON and YAML say `undefined`: absent in a match, and taken out in a reply. */
export const ABSENT = { $absent: true } as const;
export const isAbsent = (value: unknown): boolean =>
  value === undefined || (typeof value === 'object' && value !== null && Reflect.get(value, '$absent') === true);
