import { percentEncode } from '../support/percent.js';
import { isUtf8 } from '../support/runtime.js';

/** Names are in lower case. */
export type HeaderFields = Record<string, string | string[] | undefined>;

export interface HttpRequest {
  method: string;
  /** The path and the query, as they stand on the wire. */
  url: string;
  /** What the client put before `url`, where that is not a server's own origin: `http://localhost:5173/api`. */
  base?: string;
  headers: HeaderFields;
  body: Buffer;
  /** Why there was a body that is not here. */
  omitted?: string;
}

export interface HttpResponse {
  status: number;
  headers: HeaderFields;
  body: Buffer;
  /** Why there was a body that is not here. */
  omitted?: string;
}

export interface Exchange {
  request: HttpRequest;
  response: HttpResponse;
  /** When it began, and how long it took, in milliseconds. */
  time: number;
  duration: number;
}

/** The stateful mock sets it on a success that does not come from its state, and so says nothing of what exists. */
export const GENERATED_HEADER = 'troth-generated';

/** Node's own limit of 16 KB is less than some cookies and tokens take. */
export const MAX_HEAD_BYTES = 256 * 1024;

export const NO_BODY: Buffer = Buffer.alloc(0);

/** A header's value, with repeated lines joined. */
export function headerOf(headers: HeaderFields, name: string): string | undefined {
  const value: unknown = headers[name];
  if (typeof value === 'string') return value;
  return Array.isArray(value) ? value.join(name === 'cookie' ? '; ' : ', ') : undefined;
}

export function splitUrl(url: string): { path: string; query: string } {
  const mark = url.indexOf('?');
  return mark < 0 ? { path: url, query: '' } : { path: url.slice(0, mark), query: url.slice(mark + 1) };
}

/** Any text as a header's value: UTF-8 bytes, with no character that could end the line. */
export function toHeaderText(text: string): string {
  if (/^[\x20-\x7e]*$/.test(text)) return text;
  return Buffer.from(text.replace(/[^\t\x20-\x7e\x80-\uffff]/g, percentEncode)).toString('latin1');
}

/** Node reads header bytes as Latin-1, and most senders mean UTF-8. */
export function fromHeaderText(text: string): string {
  if (!/[\x80-\xff]/.test(text)) return text;
  const bytes = Buffer.from(text, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : text;
}

/** Whether HTTP allows a body in this response. */
export function mayHaveBody(method: string, status: number): boolean {
  return method !== 'HEAD' && status >= 200 && status !== 204 && status !== 205 && status !== 304;
}
