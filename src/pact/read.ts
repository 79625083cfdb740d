import { kindOf } from '../http/media-type.js';
import { decodeFormText, parseQuery, textOf } from '../http/pairs.js';
import { child, elements, formatLocation, locate, type Place, rootOf, type Source, textAt } from '../spec/place.js';
import { TrothError } from '../support/errors.js';
import { tryParseJson } from '../support/json.js';
import { getOrCreate } from '../support/memo.js';
import { type Fields, isRecord, own, toArray } from '../support/values.js';
import {
  type ByPlace,
  type FiledInteraction,
  type Generator,
  headerIn,
  type Matcher,
  noPlaces,
  type Pact,
  type PactMessage,
  type PactRequest,
  type PactResponse,
  type PactVersion,
  type ProviderState,
  type Rule,
} from './model.js';

const CATEGORIES: Record<string, keyof ByPlace<unknown>> = {
  body: 'body',
  content: 'body',
  header: 'header',
  headers: 'header',
  query: 'query',
  path: 'path',
  status: 'status',
};

const entriesOf = (value: unknown): [string, unknown][] => (isRecord(value) ? Object.entries(value) : []);

function refuse(at: Place, cause: string): TrothError {
  return new TrothError(
    'spec-unreadable',
    `${formatLocation(locate(at))}: ${cause}. Write the pact again from the consumer's tests.`,
  );
}

export function readMatcher(given: unknown): Matcher {
  const fields = isRecord(given) ? given : {};
  const format = ['timestamp', 'date', 'time'].find((name) => typeof fields[name] === 'string');
  const match =
    fields.match ?? fields['pact:matcher:type'] ?? (fields.regex !== undefined ? 'regex' : (format ?? 'type'));
  return { ...fields, ...(format && { format: fields[format] }), match: String(match) };
}

export function readRule(given: unknown): Rule {
  const listed = own(given, 'matchers');
  return {
    matchers: toArray(listed ?? given).map(readMatcher),
    combine: own(given, 'combine') === 'OR' ? 'OR' : 'AND',
  };
}

/** Version 2 has one flat map, with keys such as `$.body.a`. Later ones have a map for each category. */
function readPlaces<T>(given: unknown, read: (entry: unknown) => T): ByPlace<T> {
  const places = noPlaces<T>();
  const add = (category: string, key: string, entry: unknown): void => {
    const place = Object.hasOwn(CATEGORIES, category) ? CATEGORIES[category] : undefined;
    const name = key
      .replace(/^\$(?=[.[])/, '')
      .replace(/^\.|^\['(.*)'\]$/, '$1')
      .replace(/\[(\d+|\*)\]$/, '');
    if (place)
      places[place].set(place === 'body' ? key : place === 'path' || place === 'status' ? '' : name, read(entry));
  };
  for (const [key, entry] of entriesOf(given)) {
    const [, category, rest = ''] = /^\$\.(\w+)(.*)$/s.exec(key) ?? [];
    const isDirect = /^(path|status)$/.test(key) && (own(entry, 'matchers') ?? own(entry, 'type')) !== undefined;
    if (category) add(category, `$${rest}`, entry);
    else if (isDirect) add(key, '', entry);
    else for (const [inner, member] of entriesOf(entry)) add(key, inner, member);
  }
  return places;
}

function readBody(raw: Fields, headers: Record<string, string>, version: PactVersion): unknown {
  const isWrapped =
    version === 4 && isRecord(raw.body) && (Object.hasOwn(raw.body, 'content') || Object.hasOwn(raw.body, 'encoded'));
  const { content, encoded, contentType } = isWrapped
    ? (raw.body as Fields)
    : { content: raw.body, encoded: false, contentType: undefined };
  if (typeof contentType === 'string' && headerIn({ headers }, 'content-type') === undefined && content)
    headers['Content-Type'] = contentType;
  const kind = kindOf(headerIn({ headers }, 'content-type') ?? 'text/plain');
  if (typeof content !== 'string' || content === '') return content;
  // Before version 4, bytes are Base64 and nothing says so.
  const isBase64 =
    encoded === true ||
    /^base64$/i.test(String(encoded)) ||
    (version < 4 && (kind === 'binary' || kind === 'multipart') && /^[A-Za-z\d+/]{8,}={0,2}$/.test(content));
  const bytes = isBase64 ? Buffer.from(content, 'base64') : undefined;
  if (bytes && (kind === 'binary' || kind === 'multipart')) return bytes;
  const text = bytes?.toString() ?? content;
  const isJsonText = kind === 'json' && (encoded || /^\s*[[{"]/.test(text));
  return isJsonText ? (tryParseJson(text) ?? { value: text }).value : text;
}

function readMessage(raw: Fields, version: PactVersion): PactMessage {
  const headers = Object.fromEntries(
    entriesOf(raw.headers).map(([name, value]) => [name, toArray(value).map(textOf).join(', ')]),
  );
  return {
    body: readBody(raw, headers, version),
    headers,
    rules: readPlaces(raw.matchingRules, readRule),
    generators: readPlaces(raw.generators, (entry) => ({ type: '', ...(isRecord(entry) && entry) }) as Generator),
  };
}

export function readQuery(given: unknown): Map<string, string[]> {
  if (typeof given !== 'string')
    return new Map(
      entriesOf(given).map(([name, values]) => [name, toArray(values).map((value) => textOf(value ?? ''))]),
    );
  const query = new Map<string, string[]>();
  for (const { name, raw } of parseQuery(given)) getOrCreate(query, name, () => []).push(decodeFormText(raw));
  return query;
}

export function readRequest(raw: Fields, version: PactVersion): PactRequest {
  return {
    ...readMessage(raw, version),
    method: String(raw.method ?? 'GET').toUpperCase(),
    path: String(raw.path ?? '/'),
    query: readQuery(raw.query),
  };
}

export function readResponse(raw: Fields, version: PactVersion): PactResponse {
  return { ...readMessage(raw, version), status: Number(raw.status ?? 200) };
}

function readStates({ providerStates, providerState, provider_state }: Fields): ProviderState[] {
  return toArray(providerStates ?? providerState ?? provider_state ?? undefined)
    .map((state) => ({ name: textOf(own(state, 'name') ?? state), params: own(state, 'params') as Fields | undefined }))
    .filter(({ name }) => name !== '');
}

function readInteraction(at: Place, version: PactVersion): FiledInteraction {
  const raw = at.value;
  if (!isRecord(raw) || !isRecord(raw.request) || !isRecord(raw.response))
    throw refuse(at, 'this interaction needs a request and a response');
  const [request, response] = [readRequest(raw.request, version), readResponse(raw.response, version)];
  if (!Number.isInteger(response.status) || response.status < 100 || response.status > 999)
    throw refuse(child(at, 'response'), 'the status is not a number of three digits');
  return {
    description: textAt(at, 'description') ?? '',
    states: readStates(raw),
    request,
    response,
    isPending: raw.pending === true,
    at,
  };
}

export function versionOf(root: unknown): PactVersion {
  const metadata = own(root, 'metadata');
  const declared =
    own(own(metadata, 'pactSpecification') ?? own(metadata, 'pact-specification'), 'version') ??
    own(metadata, 'pactSpecificationVersion');
  const isTyped = toArray(own(root, 'interactions')).some((next) => own(next, 'type') !== undefined);
  const major = Number.parseInt(String(declared ?? (isTyped ? 4 : 3)), 10);
  return major >= 4 ? 4 : major === 3 ? 3 : 2;
}

export function readPact(source: Source): Pact {
  const at = rootOf(source);
  const [consumer, provider] = ['consumer', 'provider'].map((side) => textAt(child(at, side), 'name'));
  if (!consumer || !provider) throw refuse(at, 'a pact needs consumer.name and provider.name');
  const version = versionOf(at.value);
  const all = elements(child(at, 'interactions'));
  const isHttp = (next: Place): boolean =>
    (textAt(next, 'type') ?? 'Synchronous/HTTP') === 'Synchronous/HTTP' && !own(next.value, 'pluginConfiguration');
  return {
    consumer,
    provider,
    version,
    interactions: all.filter(isHttp).map((next) => readInteraction(next, version)),
    others: [...all.filter((next) => !isHttp(next)), ...elements(child(at, 'messages'))].map((next) => ({
      description: textAt(next, 'description') ?? '',
      at: next,
    })),
    at,
  };
}
