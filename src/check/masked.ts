import { isUtf8 } from 'node:buffer';
import { bodySchema, readBody, writeBody } from '../http/body.js';
import { decompress } from '../http/content-encoding.js';
import { kindOf, mediaFor, parseMediaType } from '../http/media-type.js';
import { type HeaderFields, type HttpRequest, type HttpResponse, headerOf, splitUrl } from '../http/message.js';
import { decodeFormText, decodeLeniently } from '../http/pairs.js';
import { parseTemplate } from '../http/path-template.js';
import { type Api, type Media, type Operation, responseFor } from '../spec/model.js';
import { secretNamesIn } from '../spec/raw-nodes.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { escapeRegExp } from '../support/regex.js';
import { deepEqual } from '../support/values.js';
import type { Side } from './finding.js';
import { isSecretName, MASK, maskValue } from './secrets.js';

const secretsInPath = memoByObject((api: Api) =>
  memoByObject((operation: Operation) =>
    operation.parameters.flatMap(({ in: place, name }) =>
      place === 'path' && isSecretName(api, operation, place, name) ? name : [],
    ),
  ),
);

function maskPath(api: Api, operation: Operation | undefined, path: string): string {
  const secrets = operation ? secretsInPath(api)(operation) : [];
  if (!operation || secrets.length === 0) return path;
  const isSecret = (name: string): boolean => secrets.includes(name);
  const [{ segments }, texts] = [parseTemplate(operation.path), path.split('/')];
  return texts
    .map((text, index) => (segments[index - texts.length + segments.length]?.names.some(isSecret) ? MASK : text))
    .join('/');
}

export function maskUrl(api: Api, operation: Operation | undefined, url: string): string {
  if (!url.includes('?')) return maskPath(api, operation, url);
  const { path, query } = splitUrl(url);
  const hide = (pair: string, name: string): string =>
    isSecretName(api, operation, 'query', decodeFormText(name)) ? `${name}=${MASK}` : pair;
  return maskPath(api, operation, path) + (query && `?${query.replace(/(?<=^|&)([^&=]*)=[^&]*/g, hide)}`);
}

function maskHeaders(api: Api, operation: Operation | undefined, headers: HeaderFields): Record<string, string> {
  const shown = (name: string): string => {
    const value = headerOf(headers, name) ?? '';
    if (!isSecretName(api, operation, 'header', name))
      return /^(referer|location|content-location)$/.test(name) ? maskUrl(api, undefined, value) : value;
    // The names of cookies and of the scheme stay, so that a capture still shows which credentials were sent.
    if (name === 'cookie') return value.replace(/(^|; *)(?:([^=;]*=))?[^;]*/g, `$1$2${MASK}`);
    return `${(name === 'authorization' && /^[A-Za-z]+ /.exec(value)?.[0]) || ''}${MASK}`;
  };
  return Object.fromEntries(Object.keys(headers).map((name) => [name, shown(name)]));
}

const anySchemaOf = memoByObject(({ at }: Api): Schema => ({ at }));

/** In a body that cannot be parsed, hides what follows a secret's name in JSON, in a form or in XML. */
function maskByName({ at }: Api, body: Buffer): Buffer {
  const names = [...secretNamesIn(at.source)].map(escapeRegExp).join('|');
  const secret = new RegExp(
    `(?<="(?:${names})"\\s{0,9}:\\s{0,9}")(?:[^"\\\\]|\\\\.)*|(?<=(?:^|&)(?:${names})=)[^&]*|(?<=<(?:${names})>)[^<]*`,
    'g',
  );
  return names && isUtf8(body) && body.length < 1_000_000 ? Buffer.from(body.toString().replace(secret, MASK)) : body;
}

function maskBody(api: Api, content: Media[], { headers, body }: HttpRequest | HttpResponse, direction: Side): Buffer {
  const type = headerOf(headers, 'content-type') ?? '';
  const plain = decompress(body, headerOf(headers, 'content-encoding'));
  // Where the spec has no schema, the names of its secrets still count.
  const unknown: Media = { type, schema: anySchemaOf(api), examples: [], encoding: new Map(), at: api.at };
  const listed = mediaFor(content, type) ?? content[0];
  const media = listed?.schema || !/^(json|form)$/.test(kindOf(type)) ? listed : unknown;
  if (!Buffer.isBuffer(plain)) return body;
  if (!media?.schema || plain.length === 0) return plain;
  const format = {
    type: kindOf(type) === 'binary' && kindOf(media.type) === 'json' ? media.type : type,
    media,
    direction,
  };
  const decoded = readBody(plain, format);
  if (!('value' in decoded)) return maskByName(api, plain);
  const masked = maskValue(bodySchema(media, type), decoded.value);
  if (deepEqual(masked, decoded.value)) return plain;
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
    if (name.toLowerCase() in headers && maskValue(schema, '') === MASK) headers[name.toLowerCase()] = MASK;
  }
  return { status: response.status, headers, body: maskBody(api, documented?.content ?? [], response, 'response') };
}
