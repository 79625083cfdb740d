import { charsetOf, kindOf } from '../http/media-type.js';
import { type Exchange, type HeaderFields, headerOf, NO_BODY, toHeaderText } from '../http/message.js';
import { encodeText } from '../support/charset.js';
import { percentEncode } from '../support/percent.js';
import { own, toArray } from '../support/values.js';

export interface Captured extends Exchange {
  origin: string;
  /** Whether a script made it, as against a page, a style or an image. */
  isCall: boolean;
  isRevalidated: boolean;
  /** Of the request. Some tools save its bytes, and some what those stand for. */
  wasCompressed: boolean;
}

/** Where Firefox cuts a body, unless `devtools.netmonitor.responseBodyLimit` says otherwise. */
const FIREFOX_BODY_LIMIT = 1024 * 1024;

function headersOf(message: unknown, type: unknown): HeaderFields {
  const headers: Record<string, string[]> = Object.create(null);
  for (const header of toArray(own(message, 'headers'))) {
    const name = String(own(header, 'name')).toLowerCase();
    // A HAR holds bodies decompressed, and HTTP/2's own fields among the headers.
    if (name !== 'content-encoding' && !name.startsWith(':'))
      headers[name] = [...(headers[name] ?? []), toHeaderText(String(own(header, 'value')))];
  }
  if (typeof type === 'string' && type.includes('/')) headers['content-type'] ??= [type];
  return headers;
}

/** Chrome keeps a form's fields as they were sent, and others decode them. */
function formOf(params: unknown[]): Buffer {
  const texts = params.map((field) => [own(field, 'name'), own(field, 'value') ?? ''].map(String));
  const all = texts.flat().join('');
  // Encoders differ in the punctuation that they leave, so one escape outweighs it.
  const isEncoded = all.includes('%') ? !/[^!-~]|&|%(?![\da-f]{2})/i.test(all) : /^[\w.~*+!'()-]*$/.test(all);
  return Buffer.from(texts.map((pair) => pair.map(isEncoded ? String : percentEncode).join('=')).join('&'));
}

function bodyOf(content: unknown, headers: HeaderFields, size: number): { body: Buffer; omitted?: string } {
  const [text, omitted, params] = [own(content, 'text'), own(content, '_omitted'), toArray(own(content, 'params'))];
  const type = headerOf(headers, 'content-type') ?? '';
  if (omitted) return { body: NO_BODY, omitted: String(omitted) };
  if (!text && params.length > 0 && kindOf(type) === 'form') return { body: formOf(params) };
  if (typeof text !== 'string' || text === '')
    return { body: NO_BODY, omitted: size > 0 ? 'the capture does not hold the body' : undefined };
  const isBase64 = (own(content, 'encoding') ?? own(content, '_encoding')) === 'base64';
  const body = isBase64 ? Buffer.from(text, 'base64') : encodeText(text, charsetOf(type));
  const isCut = text.length === FIREFOX_BODY_LIMIT && body.length !== size;
  return isCut ? { body: NO_BODY, omitted: 'the capture holds only the start of the body' } : { body };
}

/** The exchange of an entry, if it was answered. */
export function readEntry(entry: unknown): Captured[] {
  const [request, response] = [own(entry, 'request'), own(entry, 'response')];
  const [, origin, url] = /^(https?:\/\/[^/?#]*)([^#]*)/i.exec(String(own(request, 'url'))) ?? [];
  const [status, method] = [Number(own(response, 'status')), String(own(request, 'method')).toUpperCase()];
  const [postData, content] = [own(request, 'postData'), own(response, 'content')];
  const sent = headersOf(request, own(postData, 'mimeType'));
  // A browser shows a cached body that was revalidated as a 200, with the few headers of the 304.
  const isRevalidated = status === 200 && (sent['if-none-match'] ?? sent['if-modified-since']) !== undefined;
  const received = headersOf(response, isRevalidated ? own(content, 'mimeType') : undefined);
  if (!origin || !(status >= 200) || (method === 'OPTIONS' && sent['access-control-request-method'])) return [];
  const sentSize = Math.max(Number(own(request, 'bodySize') ?? 0), Number(headerOf(sent, 'content-length') ?? 0));
  const receivedSize = Math.max(
    Number(own(content, 'size') ?? 0),
    Number(headerOf(received, 'content-length') ?? 0),
    own(content, 'text') === undefined &&
      (received['transfer-encoding'] || Number(own(response, 'bodySize')) > 0 || own(content, 'size') === -1)
      ? 1
      : 0,
  );
  const isCall =
    /^(xhr|fetch)$/.test(String(own(entry, '_resourceType'))) ||
    method !== 'GET' ||
    kindOf(headerOf(received, 'content-type') ?? '') === 'json';
  return [
    {
      origin,
      isCall,
      isRevalidated,
      wasCompressed: toArray(own(request, 'headers')).some((header) =>
        /^content-encoding$/i.test(String(own(header, 'name'))),
      ),
      request: { method, url: (url ?? '').replace(/^\/?/, '/'), headers: sent, ...bodyOf(postData, sent, sentSize) },
      response: { status, headers: received, ...bodyOf(content, received, receivedSize) },
      time: Date.parse(String(own(entry, 'startedDateTime'))) || 0,
      duration: Number(own(entry, 'time')) || 0,
    },
  ];
}
