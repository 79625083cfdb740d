import { bodySchema, readBody, writeBody } from '../http/body.js';
import { decompress } from '../http/content-encoding.js';
import { kindOf, mediaFor, parseMediaType } from '../http/media-type.js';
import { type HeaderFields, type HttpRequest, type HttpResponse, headerOf, splitUrl } from '../http/message.js';
import { decodeFormText, decodeLeniently } from '../http/pairs.js';
import { parseTemplate } from '../http/path-template.js';
import { findRoutes } from '../http/router.js';
import { type Api, type Media, type Operation, responseFor } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { stringifyJson, tryParseJson } from '../support/json.js';
import { memoByObject } from '../support/memo.js';
import { isUtf8 } from '../support/runtime.js';
import { deepEqual, own } from '../support/values.js';
import type { Side } from './finding.js';
import { maskText } from './mask-text.js';
import { isExempt, isNamedLikeSecret } from './secret-names.js';
import { isMarkedSecret, isSecretName, MASK, maskValue } from './secrets.js';

const secretsInPath = memoByObject((api: Api) =>
  memoByObject((operation: Operation) =>
    operation.parameters.flatMap(({ in: place, name }) =>
      place === 'path' && isSecretName(api, operation, place, name) ? name : [],
    ),
  ),
);

/** The operation on a path, whichever method it has. */
function operationAt(api: Api, path: string): Operation | undefined {
  const routings = ['GET', 'POST', 'PUT', 'PATCH', 'DELETE'].map((method) => findRoutes(api, method, path));
  return routings.flatMap((routing) => ('routes' in routing ? routing.routes : []))[0]?.operation;
}

const namesSecretInPath = memoByObject(({ operations, at }: Api) =>
  operations.some(({ path }) =>
    path.match(/(?<=\{)[^{}]+/g)?.some((name) => isNamedLikeSecret(at.source, 'path', name)),
  ),
);

function maskPath(api: Api, known: Operation | undefined, path: string): string {
  const operation = known ?? (namesSecretInPath(api) ? operationAt(api, path) : undefined);
  const secrets = operation ? secretsInPath(api)(operation) : [];
  if (!operation || secrets.length === 0)
    return maskText(api.at.source, operation ? path : path.replace(TOKEN_IN_PATH, MASK));
  const isSecret = (name: string): boolean => secrets.includes(name);
  const [{ segments }, texts] = [parseTemplate(operation.path), path.split('/')];
  const shown = texts.map((text, index) => {
    const segment = segments[index - texts.length + segments.length];
    return segment?.names.some(isSecret) ? segment.literals.join(MASK) : text;
  });
  return shown.join('/');
}

/** The path of an undocumented request is told by what stands before a secret, as in `/reset-token/…`. */
const TOKEN_IN_PATH = /(?<=[/_-](?:tokens?|secrets?|api[-_]?keys?)\/)[\w.~%=-]{16,}/gi;

export function maskUrl(api: Api, operation: Operation | undefined, url: string): string {
  if (!url.includes('?')) return maskPath(api, operation, url);
  const { path, query } = splitUrl(url);
  const hide = (pair: string, name: string): string =>
    isSecretName(api, operation, 'query', decodeFormText(name)) ? `${name}=${MASK}` : pair;
  const masked = query && `?${query.replace(/(?<=^|&)([^&=]*)=[^&#]*/g, hide)}`;
  return maskPath(api, operation, path) + maskText(api.at.source, masked);
}

/** A URL that leads to some operation, whose path may hold a secret. In one, an OAuth `code` is a secret too. */
function maskLink(api: Api, url: string): string {
  const masked = maskUrl(api, operationAt(api, splitUrl(url.replace(/^\w+:\/\/[^/]*/, '')).path), url);
  return isExempt(api.at.source, 'code') ? masked : masked.replace(/(?<=[?&#]code=)[^&#]{8,}/, MASK);
}

function maskHeaders(api: Api, operation: Operation | undefined, headers: HeaderFields): Record<string, string> {
  const shown = (name: string): string => {
    const value = headerOf(headers, name) ?? '';
    if (name === 'link') return value.replace(/(?<=<)[^<>]*(?=>)/g, (url) => maskLink(api, url));
    if (!isSecretName(api, operation, 'header', name))
      return /^(referer|location|content-location)$/.test(name) ? maskLink(api, value) : maskText(api.at.source, value);
    // The names of cookies and of the scheme stay, so that a capture still shows which credentials were sent.
    if (name === 'cookie') return value.replace(/(^|; *)(?:([^=;]*=))?[^;]*/g, `$1$2${MASK}`);
    return `${(name === 'authorization' && /^[A-Za-z]+ /.exec(value)?.[0]) || ''}${MASK}`;
  };
  return Object.fromEntries(Object.keys(headers).map((name) => [name, shown(name)]));
}

const anySchemaOf = memoByObject(({ at }: Api): Schema => ({ at }));

/** For a body that no schema describes, or that cannot be parsed. Bytes that are no text stay as they are. */
function maskByName({ at }: Api, body: Buffer): Buffer {
  const encoding = isUtf8(body) ? 'utf8' : 'latin1';
  const text = body.toString(encoding);
  // A stream has a JSON value on each line.
  const maskLine = (line: string): string => {
    const { value } = tryParseJson(line) ?? {};
    const hidden = maskValue(undefined, value, { source: at.source });
    return deepEqual(hidden, value) ? line : stringifyJson(hidden);
  };
  const masked = maskText(at.source, text.replace(/(?<=^(?:data: ?)?)[[{].*/gm, maskLine));
  return masked === text ? body : Buffer.from(masked, encoding);
}

function maskBody(api: Api, content: Media[], { headers, body }: HttpRequest | HttpResponse, direction: Side): Buffer {
  const type = headerOf(headers, 'content-type') ?? '';
  const plain = decompress(body, headerOf(headers, 'content-encoding'));
  // Where the spec has no schema, the names of its secrets still count.
  const unknown: Media = { type, schema: anySchemaOf(api), examples: [], encoding: new Map(), at: api.at };
  const listed = mediaFor(content, type) ?? content[0];
  const media = listed?.schema || !/^(json|form|yaml)$/.test(kindOf(type)) ? listed : unknown;
  if (!Buffer.isBuffer(plain)) return body;
  if (!media?.schema || plain.length === 0) return maskByName(api, plain);
  const format = {
    type: kindOf(type) === 'binary' && kindOf(media.type) === 'json' ? media.type : type,
    media,
    direction,
  };
  const decoded = readBody(plain, format);
  if (!('value' in decoded)) return maskByName(api, plain);
  const masked = maskValue(bodySchema(media, type), decoded.value, { source: api.at.source });
  // A body of the wrong media type may be read as one text, or as a form with one long name.
  if (typeof decoded.value !== 'object' || !mediaFor(content, type)) {
    const whole = masked === MASK ? Buffer.from(MASK) : maskByName(api, plain);
    if (kindOf(format.type) !== 'json' || typeof decoded.value !== 'object') return whole;
  }
  if (deepEqual(masked, decoded.value)) return plain;
  // Writing the parts anew would lose their file names.
  const inPlace = kindOf(type) === 'multipart' ? maskByName(api, plain) : undefined;
  if (inPlace && deepEqual(own(readBody(inPlace, format), 'value'), masked)) return inPlace;

  const written = writeBody(masked, format);
  const text = written.body.toString('latin1');
  // What the headers or the sender chose stays: the boundary, and the name of the root element.
  const [ours, theirs] = [written.type, type].map((next) => parseMediaType(next)?.parameters.get('boundary'));
  const root = /<([^\s>?!/]+)/.exec(plain.toString('latin1'))?.[1];
  if (ours && theirs)
    return Buffer.from(
      text.replaceAll(`--${ours}`, () => `--${theirs}`),
      'latin1',
    );
  if (kindOf(type) === 'xml')
    return Buffer.from(
      text.replace(/(?<=^<)xml(?=[ >])|(?<=<\/)xml(?=>$)/g, () => root ?? 'xml'),
      'latin1',
    );
  return kindOf(type) === 'form' ? Buffer.from(text.replace(/(%2A){3}/g, decodeLeniently)) : written.body;
}

/** A request with its credentials hidden. */
export function maskRequest(api: Api, operation: Operation | undefined, request: HttpRequest): HttpRequest {
  return {
    method: request.method,
    url: maskUrl(api, operation, request.url),
    headers: maskHeaders(api, operation, request.headers),
    body: maskBody(api, operation?.body?.content ?? [], request, 'request'),
  };
}

/** A response with its credentials hidden and its body decompressed. */
export function maskResponse(api: Api, operation: Operation | undefined, response: HttpResponse): HttpResponse {
  const documented = operation && (responseFor(operation, response.status) ?? operation.responses[0]);
  const headers = maskHeaders(api, operation, response.headers);
  for (const { name, schema } of documented?.headers ?? []) {
    if (name.toLowerCase() in headers && isMarkedSecret(schema) && !isExempt(api.at.source, name))
      headers[name.toLowerCase()] = MASK;
  }
  return { status: response.status, headers, body: maskBody(api, documented?.content ?? [], response, 'response') };
}
