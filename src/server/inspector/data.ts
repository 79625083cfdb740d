// What the inspector's routes give its page. Credentials are masked in all of it.

export interface ExchangeRow {
  id: number;
  time: number;
  duration: number;
  method: string;
  url: string;
  status: number;
  operation?: string;
  errors: number;
  warnings: number;
}

export interface Note {
  severity: 'error' | 'warning';
  message: string;
  spec?: string;
}

/** A line of a message, with the findings that stand at it. */
export interface Line {
  text: string;
  notes?: Note[];
}

export interface ExchangeDetail extends ExchangeRow {
  note?: string;
  request: Line[];
  response: Line[];
  curl: string;
  /** The JSON of an override that gives this answer again. */
  pin?: string;
}

/** The part of the drift report that the page shows. */
export interface Overview {
  title: string;
  exchanges: number;
  drifts: {
    operation: string;
    severity: string;
    fault: string;
    status?: number;
    in: string;
    name?: string;
    pointer: string;
    message: string;
    count: number;
    share: number;
    lastSeen: string;
    spec?: { file: string; line?: number };
  }[];
  operations: { operation: string; count: number; statuses: { status: string; count: number }[] }[];
}

export interface OperationList {
  /** Where the API is served. */
  base: string;
  isStateful: boolean;
  operations: { method: string; path: string; id?: string; summary?: string; tags: string[] }[];
}

export interface OperationDetail {
  usualStatus?: number;
  responses: { status: number; description: string; examples: string[] }[];
  hasList: boolean;
  /** A valid request. Each header is a line. */
  request: { url: string; headers: string; body?: string };
}

/** An override that is in force. */
export interface Switch {
  id: number;
  /** `GET /orders`, or `*`. */
  name: string;
  status?: number;
  example?: string;
  items?: number;
  /** Whether it has a body of its own. */
  isWritten: boolean;
  delay?: number | readonly [min: number, max: number];
  fail?: string;
  /** Whether it applies to only some requests. */
  isConditional: boolean;
  isInFile: boolean;
}

export interface StoredCollection {
  path: string;
  count: number;
  /** The latest of them. */
  records: unknown[];
}
