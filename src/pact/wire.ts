import { kindOf } from '../http/media-type.js';
import { type HeaderFields, type HttpRequest, type HttpResponse, NO_BODY, toHeaderText } from '../http/message.js';
import { stringifyJson } from '../support/json.js';
import { percentEncode } from '../support/percent.js';
import { headerIn, type PactMessage, type PactRequest, type PactResponse } from './model.js';

export const queryText = (query: Map<string, string[]>): string =>
  [...query]
    .flatMap(([name, values]) =>
      values.length > 0 ? values.map((value) => `${percentEncode(name)}=${percentEncode(value)}`) : percentEncode(name),
    )
    .join('&');

/** The declared type, or else the one that the body looks like. */
export function contentTypeOf(message: PactMessage): string {
  const { body } = message;
  const guessed = Buffer.isBuffer(body)
    ? 'application/octet-stream'
    : typeof body !== 'string'
      ? 'application/json'
      : /^\s*<[?\w]/.test(body)
        ? 'application/xml'
        : 'text/plain';
  return headerIn(message, 'content-type') ?? guessed;
}

function written(message: PactMessage): { headers: HeaderFields; body: Buffer } {
  const { body } = message;
  const type = contentTypeOf(message);
  const isEmpty =
    body === undefined ||
    body === '' ||
    (body === null && !(headerIn(message, 'content-type') && kindOf(type) === 'json'));
  const bytes = isEmpty
    ? NO_BODY
    : Buffer.isBuffer(body)
      ? body
      : Buffer.from(typeof body === 'string' && kindOf(type) !== 'json' ? body : stringifyJson(body));
  const stated = Object.entries(message.headers)
    .filter(([name]) => !/^(content-length|transfer-encoding)$/i.test(name))
    .map(([name, value]) => [name.toLowerCase(), toHeaderText(value.replace(/\r?\n\s*/g, ' '))]);
  return { headers: { ...(!isEmpty && { 'content-type': type }), ...Object.fromEntries(stated) }, body: bytes };
}

export function requestOnWire(request: PactRequest): HttpRequest {
  const path = request.path.replace(/%(?![\da-f]{2})|[^\w\-.~!$&'()*+,;=:@/%]+/gi, percentEncode).replace(/^\/?/, '/');
  return {
    method: request.method,
    url: request.query.size > 0 ? `${path}?${queryText(request.query)}` : path,
    ...written(request),
  };
}

export const responseOnWire = (response: PactResponse): HttpResponse => ({
  status: response.status,
  ...written(response),
});
