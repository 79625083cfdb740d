import { readBody, writeBody } from '../http/body.js';
import type { BodyFormat } from '../http/decoded.js';
import { mediaFor } from '../http/media-type.js';
import { headerOf, splitUrl } from '../http/message.js';
import { bracketKeys, decodeFormText } from '../http/pairs.js';
import { writeParameter } from '../http/parameters.js';
import { parseTemplate } from '../http/path-template.js';
import { writeRequest } from '../http/write-request.js';
import { labelOf, type Parameter } from '../spec/model.js';
import { splitPointer } from '../support/pointer.js';
import { didYouMean } from '../support/text.js';
import { type Fields, own, setOwn } from '../support/values.js';
import type { Transaction } from './hooks/types.js';
import { asText, bytesIn, lowerCased, type Step } from './transaction.js';

/** Sets a header whatever the case of its name, or removes it. */
export function setHeader(headers: Record<string, string>, name: string, value: string | undefined): void {
  const spelled = Object.keys(headers).filter((other) => other.toLowerCase() === name.toLowerCase());
  for (const other of spelled) delete headers[other];
  if (value !== undefined) setOwn(headers, name, value);
}

function replacePairs(text: string, separator: string, names: string[], pairs: string[]): string {
  const nameOf = (pair: string): string => decodeFormText(pair.split('=')[0] ?? '');
  const isReplaced = (pair: string): boolean =>
    names.includes(nameOf(pair)) || names.includes(bracketKeys(nameOf(pair))[0] ?? '');
  const present = text.split(separator).filter(Boolean);
  const at = present.findIndex(isReplaced);
  return present
    .filter((pair) => !isReplaced(pair))
    .toSpliced(at < 0 ? present.length : at, 0, ...pairs)
    .join(separator);
}

/** Replaces the pairs of some names in the query or among the cookies. */
export function setPairs(transaction: Transaction, place: 'query' | 'cookie', names: string[], pairs: string[]): void {
  const { headers } = transaction.request;
  const { path, query } = splitUrl(transaction.fullPath);
  if (place === 'cookie')
    setHeader(
      headers,
      'Cookie',
      replacePairs(headerOf(lowerCased(headers), 'cookie') ?? '', '; ', names, pairs) || undefined,
    );
  else transaction.fullPath = `${path}?${replacePairs(query, '&', names, pairs)}`.replace(/\?$/, '');
}

/** Replaces the path, and keeps the query. */
export function setPath(transaction: Transaction, path: string): void {
  const { query } = splitUrl(transaction.fullPath);
  transaction.fullPath = query ? `${path}?${query}` : path;
}

export function writeParameterTo(
  { plan: { operation }, built, transaction }: Step,
  parameter: Parameter,
  value: unknown,
): void {
  const { parameters } = built.values;
  const writtenNames = (given: unknown): string[] =>
    given === undefined ? [] : writeParameter(parameter, given).map((pair) => decodeFormText(pair.split('=')[0] ?? ''));
  const names = [parameter.name, ...writtenNames(parameters.get(parameter)), ...writtenNames(value)];
  const written = value === undefined ? [] : writeParameter(parameter, value);
  if (value === undefined) parameters.delete(parameter);
  else parameters.set(parameter, value);
  const { path, query } = splitUrl(transaction.fullPath);
  if (parameter.in === 'header') setHeader(transaction.request.headers, parameter.name, written[0]);
  else if (parameter.in === 'querystring') transaction.fullPath = [path, ...written].join('?');
  else if (parameter.in !== 'path') setPairs(transaction, parameter.in, names, written);
  else {
    // Only this parameter's segment is replaced, so what a hook did to the rest of the path stays.
    const { segments } = parseTemplate(operation.path);
    const fromEnd = segments.findIndex((segment) => segment.names.includes(parameter.name)) - segments.length;
    const names = segments.at(fromEnd)?.names ?? [];
    const inSegment = new Map([...parameters].filter(([next]) => next.in === 'path' && names.includes(next.name)));
    const segment =
      splitUrl(writeRequest(operation, { parameters: inSegment }).url)
        .path.split('/')
        .at(fromEnd) ?? '';
    transaction.fullPath = path.split('/').toSpliced(fromEnd, 1, segment).join('/') + (query && `?${query}`);
  }
}

export function setParameter(step: Step, name: string, value: unknown): void {
  const { operation } = step.plan;
  const { parameters } = operation;
  const parameter = parameters.find(
    (next) => next.name === name || (next.in === 'header' && next.name.toLowerCase() === name.toLowerCase()),
  );
  if (!parameter)
    throw new Error(
      `${labelOf(operation)} has no parameter "${name}".${didYouMean(
        name,
        parameters.map((next) => next.name),
      )}`,
    );
  writeParameterTo(step, parameter, value);
}

/** How the request's body is written. */
export function bodyFormatOf({ plan: { operation }, transaction: { request } }: Step): BodyFormat {
  const type = headerOf(lowerCased(request.headers), 'content-type') ?? 'application/json';
  const media = mediaFor(operation.body?.content ?? [], type) ?? {
    type,
    examples: [],
    encoding: new Map(),
    at: operation.at,
  };
  return { type, media, direction: 'request' };
}

/** The request's body as it stands now, if it holds fields. */
export function currentBody(step: Step): { value: object; format: BodyFormat } | undefined {
  const bytes = bytesIn(step.transaction.request);
  const format = bodyFormatOf(step);
  const decoded = bytes.length > 0 ? readBody(bytes, format) : { value: {} };
  return 'value' in decoded && typeof decoded.value === 'object' && decoded.value
    ? { value: decoded.value, format }
    : undefined;
}

export function replaceBody({ transaction: { request } }: Step, value: unknown, format: BodyFormat): void {
  const { type, body } = writeBody(value, format);
  Object.assign(request, asText(body));
  setHeader(request.headers, 'Content-Type', type);
}

export function setBodyField(step: Step, field: string, value: unknown): void {
  const body = currentBody(step);
  if (!body)
    throw new Error(`The body of ${labelOf(step.plan.operation)} has no fields. Set transaction.request.body.`);
  const keys = field.startsWith('/') ? splitPointer(field) : [field];
  const last = keys.pop() ?? '';
  let holder = body.value as Fields;
  for (const [index, key] of keys.entries()) {
    const present = own(holder, key);
    const next = typeof present === 'object' && present ? present : /^(\d+|-)$/.test(keys[index + 1] ?? last) ? [] : {};
    setOwn<unknown>(holder, key, next);
    holder = next as Fields;
  }
  if (value !== undefined)
    setOwn<unknown>(holder, Array.isArray(holder) && last === '-' ? String(holder.length) : last, value);
  else if (Array.isArray(holder)) holder.splice(Number(last), 1);
  else delete holder[last];
  replaceBody(step, body.value, body.format);
}
