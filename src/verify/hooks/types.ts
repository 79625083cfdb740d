/** Where a transaction's name comes from. */
export interface Origin {
  filename: string;
  apiName: string;
  resourceGroupName: string;
  resourceName: string;
  actionName: string;
  exampleName: string;
}

export interface TransactionMessage {
  headers: Record<string, string>;
  body: string;
  bodyEncoding?: 'utf-8' | 'base64';
}

export interface TransactionRequest extends TransactionMessage {
  method: string;
  /** For reading. To change the URL, change `fullPath` or call `setParameter`. */
  uri: string;
}

export interface ExpectedResponse {
  statusCode: string | number;
  headers: Record<string, string>;
  body?: string;
  /** A JSON Schema, or its text. */
  bodySchema?: unknown;
}

/** Header names are in lower case, and the body is decompressed. */
export interface RealResponse extends TransactionMessage {
  statusCode: number;
}

/** What is reported. An after hook may edit `request` and `actual` to keep data out of reports. */
export interface TransactionTest {
  status: 'pass' | 'fail' | 'skip';
  title: string;
  message: string;
  valid: boolean;
  origin: Origin;
  startedAt: number;
  request?: TransactionRequest;
  actual?: RealResponse;
  expected?: ExpectedResponse;
  results?: TransactionResults;
}

export interface TransactionResults {
  valid: boolean;
  fields: Record<'statusCode' | 'headers' | 'body', { valid: boolean; errors: { message: string }[] }>;
}

/** One request and its expected response, in the form that Dredd gives to hooks. */
export interface Transaction {
  readonly name: string;
  /** `GET (200) /orders/1`. */
  id: string;
  readonly origin: Origin;
  readonly operationId?: string;
  /** The named example that is sent. */
  readonly example?: string;
  protocol: string;
  host: string;
  port: string;
  /** The path and the query that are sent. */
  fullPath: string;
  request: TransactionRequest;
  expected: ExpectedResponse;
  /** There once the provider has answered. */
  real?: RealResponse;
  skip: boolean;
  /** `true` or a message fails the transaction. */
  fail?: boolean | string;
  test?: TransactionTest;
  results?: TransactionResults;
  errors?: { severity: 'error' | 'warning'; message: string }[];
  startedAt?: number;
  /** Sets a documented parameter, wherever it stands and in its own style. `undefined` removes it. */
  setParameter(name: string, value: unknown): void;
  /** Sets a field of the request's body, by name or by JSON pointer. `undefined` removes it. */
  setBodyField(field: string, value: unknown): void;
}

/** A hook may return a promise, or take `done` and call it. */
export type Hook<T = Transaction> = (subject: T, done: (error?: unknown) => void) => unknown;

/** Gets the state's parameters. What a setup returns fills the pact's values from provider state. */
export type StateHandler = (params: Record<string, unknown>) => unknown;

/** A name is a transaction's, an operationId or `GET /orders`. The last two may end in a status: `getOrder > 404`. */
export interface Hooks {
  beforeAll(hook: Hook<Transaction[]>): void;
  beforeEach(hook: Hook): void;
  before(name: string, hook: Hook): void;
  beforeEachValidation(hook: Hook<Transaction & { real: RealResponse }>): void;
  beforeValidation(name: string, hook: Hook<Transaction & { real: RealResponse }>): void;
  afterEach(hook: Hook): void;
  after(name: string, hook: Hook): void;
  afterAll(hook: Hook<Transaction[]>): void;
  /** Puts the provider into a state that a pact names. */
  state(name: string, handler: StateHandler | { setup?: StateHandler; teardown?: StateHandler }): void;
  log(...values: unknown[]): void;
  /** By name. */
  readonly transactions: Record<string, Transaction>;
  readonly configuration: Record<string, unknown>;
}
