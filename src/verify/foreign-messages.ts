import { type HeaderFields, type HttpRequest, type HttpResponse, NO_BODY } from '../http/message.js';
import { TrothError } from '../support/errors.js';
import { stringifyJson } from '../support/json.js';

/** The members by which the messages of fetch, supertest and Fastify's `inject` are read. */
interface Foreign {
  method?: string;
  url?: string | URL;
  status?: number;
  statusCode?: number;
  headers?: object;
  body?: unknown;
  bodyUsed?: boolean;
  clone?(): { arrayBuffer(): Promise<ArrayBuffer> };
  text?: unknown;
  rawPayload?: Buffer;
  /** Of a supertest response. */
  request?: Foreign;
  /** Of a supertest request: what Node sent, and the body. */
  req?: { path?: string; getHeaders?(): object };
  _data?: unknown;
  _formData?: unknown;
}

function headersFrom(given: object = {}): HeaderFields {
  const entries = Symbol.iterator in given ? [...(given as Iterable<[string, unknown]>)] : Object.entries(given);
  return Object.fromEntries(
    entries.map(([name, value]) => [name.toLowerCase(), Array.isArray(value) ? value.map(String) : String(value)]),
  );
}

function bytesFrom(body: unknown, headers: HeaderFields): Buffer {
  if (body === undefined || body === null) return NO_BODY;
  if (ArrayBuffer.isView(body)) return Buffer.from(body.buffer, body.byteOffset, body.byteLength);
  if (typeof body === 'string') return Buffer.from(body);
  if (/urlencoded/.test(String(headers['content-type'])))
    return Buffer.from(String(new URLSearchParams(body as Record<string, string>)));
  headers['content-type'] ??= 'application/json';
  return Buffer.from(stringifyJson(body));
}

const fetched = async (message: Foreign): Promise<Buffer> =>
  Buffer.from((await message.clone?.().arrayBuffer()) ?? new ArrayBuffer(0));

export async function requestFrom(given: object, isResponse: boolean): Promise<HttpRequest> {
  const request = (isResponse ? (given as Foreign).request : (given as Foreign)) ?? {};
  const target = request.req?.path ?? request.url;
  if (!target)
    throw new TrothError('usage', "The request is not known. Give it first: check('GET /orders/1', response).");
  const { pathname, search } = new URL(target, 'http://provider');
  const headers = headersFrom(request.req?.getHeaders?.() ?? request.headers);
  const head = { method: (request.method ?? 'GET').toUpperCase(), url: pathname + search, headers };
  if (request.bodyUsed || request._formData)
    return { ...head, body: NO_BODY, omitted: 'the body was used up when it was sent' };
  return { ...head, body: request.clone ? await fetched(request) : bytesFrom(request._data ?? request.body, headers) };
}

export async function responseFrom(given: unknown): Promise<HttpResponse> {
  const response = (given ?? {}) as Foreign;
  const status = response.statusCode ?? response.status;
  if (typeof status !== 'number')
    throw new TrothError('usage', 'The response has no status. Await it before you check it.');
  if (response.bodyUsed)
    throw new TrothError('usage', "The response's body has been read. Check it first, or check response.clone().");
  // Clients undo the encoding and keep the header; `inject` does neither.
  const { 'content-encoding': encoding, ...headers } = headersFrom(response.headers);
  if (response.rawPayload)
    return { status, headers: { ...headers, 'content-encoding': encoding }, body: response.rawPayload };
  if (response.clone) return { status, headers, body: await fetched(response) };
  const isEmptyOfSupertest = response.request && !ArrayBuffer.isView(response.body);
  return {
    status,
    headers,
    body: bytesFrom(
      typeof response.text === 'string' ? response.text : isEmptyOfSupertest ? '' : response.body,
      headers,
    ),
  };
}
