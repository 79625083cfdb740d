import type { Place } from './place.js';
import type { Schema } from './schema.js';
import type { Warn } from './warnings.js';

/** One API, whichever format described it. */
export interface Api {
  title: string;
  /** For people and for Dredd's transaction names. No check depends on it. */
  format: 'Swagger 2' | 'OpenAPI 3' | 'Postman' | 'API Blueprint' | 'Pact';
  at: Place;
  operations: Operation[];
  securitySchemes: SecurityScheme[];
  openBases?: OpenBase[];
  /** Where a `$ref` leads; the place itself when it is none, or is broken. */
  follow(place: Place): Place;
  readWebhooks(): Operation[];
  readUnused(): Unused;
  warn: Warn;
}

/** A server's base path with its defaults, and its segments, of which those that may be anything are left out. */
export interface OpenBase {
  path: string;
  segments: (string | undefined)[];
}

/** What a spec describes besides the operations that are served. */
export interface Unused {
  /** Webhooks and callbacks. */
  operations: Operation[];
  schemas: Schema[];
  request: (Parameter | Media)[];
  response: (Parameter | Media)[];
}

export interface OperationSummary {
  /** Upper case. */
  method: string;
  /** The key in `paths`, as written. */
  path: string;
  id?: string;
  summary?: string;
  tags: string[];
  deprecated: boolean;
  /** Server URLs with their variables filled in, the default first. */
  servers: string[];
  /** What a client must put between the provider's URL and `path`: Swagger 2's `basePath`. */
  pathPrefix: string;
  at: Place;
  pathItem: Place;
}

export interface OperationDetails {
  parameters: Parameter[];
  body?: RequestBody;
  responses: Response[];
  /** Alternatives. Each lists the schemes that are all needed. */
  security: SecurityScheme[][];
  callbacks: Operation[];
  /** Parts of the request that cannot be checked. */
  unchecked: Unchecked[];
}

/** Its details are read from the document on first use. */
export interface Operation extends Readonly<OperationSummary>, Readonly<OperationDetails> {}

export interface Unchecked {
  reason: string;
  at: Place;
}

export type ParameterLocation = 'path' | 'query' | 'querystring' | 'header' | 'cookie';

export type Style =
  | 'simple'
  | 'label'
  | 'matrix'
  | 'form'
  | 'cookie'
  | 'spaceDelimited'
  | 'pipeDelimited'
  | 'tabDelimited'
  | 'deepObject';

/** A parameter, or a header of a response. */
export interface Parameter {
  name: string;
  in: ParameterLocation;
  required: boolean;
  deprecated: boolean;
  style: Style;
  explode: boolean;
  allowReserved: boolean;
  allowEmptyValue: boolean;
  schema: Schema;
  /** Set when the value is written as a media type, not in a style. */
  content?: Media;
  examples: Example[];
  at: Place;
}

export interface RequestBody {
  required: boolean;
  content: Media[];
  at: Place;
}

export interface Media {
  /** A media type or a range, as written. */
  type: string;
  schema?: Schema;
  /** The schema of each item of a stream. */
  itemSchema?: Schema;
  examples: Example[];
  encoding: Map<string, Encoding>;
  /** Since OpenAPI 3.1, a part whose schema has no type is a file. */
  hasUntypedFiles?: boolean;
  at: Place;
}

/** How one field of a form is written. */
export interface Encoding {
  contentType?: string;
  style?: Style;
  explode?: boolean;
  allowReserved?: boolean;
  /** An empty value counts as none. */
  allowEmptyValue?: boolean;
  headers: Parameter[];
  at: Place;
}

export interface Example {
  name?: string;
  /** A Buffer holds the example as it goes on the wire. */
  value: unknown;
  at: Place;
}

export interface Response {
  /** `200`, `2XX` or `default`. */
  status: string;
  headers: Parameter[];
  content: Media[];
  links: Link[];
  unchecked: Unchecked[];
  at: Place;
}

export interface Link {
  operationId?: string;
  /** The place of the operation that `operationRef` names. */
  operationAt?: Place;
  parameters: Map<string, unknown>;
}

export type SecurityScheme = { name: string; at: Place } & (
  | { type: 'apiKey'; in: 'header' | 'query' | 'cookie'; parameter: string }
  | { type: 'http'; scheme: string }
  | { type: 'oauth2' | 'openIdConnect' | 'mutualTLS' | 'unknown' }
);

/** `GET /orders/{orderId}`. */
export function labelOf(operation: Operation): string {
  return `${operation.method} ${operation.path}`;
}

/** The entry that documents a status: the exact one, else its range, else `default`. */
export function responseFor(operation: Operation, status: number): Response | undefined {
  const exact = String(status);
  const range = `${exact[0]}XX`;
  const { responses } = operation;
  return (
    responses.find((response) => response.status === exact) ??
    responses.find((response) => response.status === range) ??
    responses.find((response) => response.status === 'default')
  );
}

/** The status under which an entry is sent: `4XX` as 400, `default` as 200. */
export function statusOf(response: Response): number {
  return response.status === 'default' ? 200 : Number(response.status.replace('XX', '00'));
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}

/** What a valid request is answered with: the lowest 2xx, else `default`, else the first that can end an exchange. */
export function usualResponse({ responses }: Operation): Response | undefined {
  const successes = responses.filter(({ status }) => status.startsWith('2'));
  return (
    successes.sort((a, b) => (a.status < b.status ? -1 : 1))[0] ??
    responses.find(({ status }) => status === 'default') ??
    responses.find(({ status }) => !status.startsWith('1'))
  );
}

/** A copy that differs in some parts. Spreading would lose the details, which are getters. */
export function changedOperation(operation: Operation, changes: Partial<Operation>): Operation {
  const { parameters, body, responses, security, callbacks, unchecked } = operation;
  return { ...operation, parameters, body, responses, security, callbacks, unchecked, ...changes };
}
