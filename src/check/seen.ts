import { fromHeaderText, type HeaderFields, type HttpRequest, headerOf, splitUrl } from '../http/message.js';
import { decodeFormText, decodeLeniently, parseCookies } from '../http/pairs.js';
import { tryParseJson } from '../support/json.js';
import { isUtf8 } from '../support/runtime.js';
import type { SeenRequest } from '../support/test-api.js';
import { type Fields, own, setOwn, toArray } from '../support/values.js';
import type { BodyReading } from './body.js';
import type { RequestReading } from './request.js';

export function seenHeaders(headers: HeaderFields): Record<string, string> {
  const present = Object.keys(headers).filter((name) => headers[name] !== undefined);
  return Object.fromEntries(present.map((name) => [name, fromHeaderText(headerOf(headers, name) ?? '')]));
}

/** A body as the spec reads it; else as JSON, as text or as bytes. */
export function seenBody(body: Buffer, reading: BodyReading | undefined): unknown {
  if (reading?.value !== undefined) return reading.value;
  if (body.length === 0) return undefined;
  return isUtf8(body) ? (tryParseJson(body.toString()) ?? { value: body.toString() }).value : body;
}

export function seeRequest({ method, url, headers, body }: HttpRequest, reading: RequestReading): SeenRequest {
  const [params, query]: [Fields, Fields] = [{}, {}];
  for (const { name, raw } of reading.query) {
    const earlier = own(query, name);
    if (Array.isArray(earlier)) earlier.push(decodeFormText(raw));
    else
      setOwn<unknown>(
        query,
        name,
        earlier === undefined ? decodeFormText(raw) : [...toArray(earlier), decodeFormText(raw)],
      );
  }
  for (const [parameter, value] of reading.parameters) {
    if (parameter.in === 'path' || parameter.in === 'query')
      setOwn(parameter.in === 'path' ? params : query, parameter.name, value);
  }
  const cookies = parseCookies(headerOf(headers, 'cookie')).map(({ name, raw }) => [name, decodeLeniently(raw)]);
  return {
    method,
    url,
    path: splitUrl(url).path,
    params,
    query,
    headers: seenHeaders(headers),
    cookies: Object.fromEntries(cookies),
    body: seenBody(body, reading.body),
  };
}
