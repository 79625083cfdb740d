import { tryParseJson } from '../../support/json.js';
import { percentDecode } from '../../support/percent.js';
import { type Fields, isRecord, own, toArray } from '../../support/values.js';

/** A Postman request, with variables filled in where the collection defines them. */
export interface PostmanRequest {
  method: string;
  server: string;
  /** `{name}` stands for `:name` and for `{{name}}`. */
  segments: string[];
  values: Record<'path' | 'query' | 'header', Map<string, string>>;
  body?: { type: string; value: unknown; fields?: Fields };
}

export type Variables = ReadonlyMap<string, string>;

const RAW_TYPES: Fields = {
  json: 'application/json',
  xml: 'application/xml',
  html: 'text/html',
  javascript: 'application/javascript',
};

const SAMPLE_UUID = '6f1c2a9e-4b7d-4c35-9a80-d2e5f3b8c417';
const DYNAMIC_VARIABLES: Fields = {
  $guid: SAMPLE_UUID,
  $randomUUID: SAMPLE_UUID,
  $randomInt: 417,
  $timestamp: 1_741_944_600,
  $isoTimestamp: '2025-03-14T09:30:00.000Z',
};
/** What Postman's import of OpenAPI writes in place of values. */
const PLACEHOLDERS: Fields = { integer: '1', long: '1', number: '1.5', float: '1.5', double: '1.5', boolean: 'true' };

/** Postman's lists of `key` and `value`, less those that are switched off. Version 2.0 has objects and text in places. */
export function entriesOf(list: unknown): Map<string, string> {
  const lines = typeof list === 'string' ? list.split('\n').map((line) => line.split(/:\s*(.*)/)) : [];
  const members = isRecord(list) ? Object.entries(list) : [];
  const items = (Array.isArray(list) ? list : [])
    .filter((item) => isRecord(item) && !item.disabled)
    .map((item) => [item.key ?? item.id, item.value]);
  return new Map(
    [...lines, ...members, ...items].filter(([key]) => key).map(([key, value]) => [String(key), String(value ?? '')]),
  );
}

export function fill(text: string, variables: Variables): string {
  return text.replace(
    /\{\{([^{}]+)\}\}/g,
    (whole, name: string) => variables.get(name) ?? String(own(DYNAMIC_VARIABLES, name) ?? whole),
  );
}

export function headerNamed(headers: Map<string, string>, name: string): string | undefined {
  return [...headers].find(([key]) => key.toLowerCase() === name)?.[1] || undefined;
}

/** JSON as its value, and other text as it is. */
export function bodyOf(
  written: string,
  declared: string | undefined,
  language: unknown,
): { type: string; value: unknown } {
  const text = written.replace(/"<(\w+)>"/g, (whole, kind: string) => String(own(PLACEHOLDERS, kind) ?? whole));
  const parsed = tryParseJson(text) ?? tryParseJson(text.replace(/(?<=[:,[]\s*)\{\{[^{}]+\}\}(?=\s*[,\]}])/g, 'null'));
  const guess =
    own(RAW_TYPES, String(language)) ?? (typeof parsed?.value === 'object' ? 'application/json' : 'text/plain');
  const type = declared ?? String(guess);
  return { type, value: parsed && /json/i.test(type) ? parsed.value : text };
}

function readBody(body: unknown, declared: string | undefined, variables: Variables): PostmanRequest['body'] {
  const mode = typeof body === 'string' ? 'raw' : String(own(body, 'mode'));
  const content = typeof body === 'string' ? body : own(body, mode);
  if (!content || own(body, 'disabled')) return undefined;
  if (mode === 'raw')
    return bodyOf(fill(String(content), variables), declared, own(own(own(body, 'options'), 'raw'), 'language'));
  if (mode === 'graphql') {
    const given = tryParseJson(fill(String(own(content, 'variables')), variables));
    return {
      type: 'application/json',
      value: { query: String(own(content, 'query') ?? ''), ...(given && { variables: given.value }) },
    };
  }
  if (mode === 'file') return { type: declared ?? '*/*', value: undefined };
  const files = toArray(content)
    .filter((field) => own(field, 'type') === 'file')
    .map((field) => own(field, 'key'));
  const entries = [...entriesOf(content)];
  return {
    type: mode === 'formdata' ? 'multipart/form-data' : 'application/x-www-form-urlencoded',
    value: Object.fromEntries(entries.map(([name, value]) => [name, fill(value, variables)])),
    fields: Object.fromEntries(entries.map(([name]) => [name, files.includes(name) ? { format: 'binary' } : {}])),
  };
}

export function readRequest(request: unknown, variables: Variables): PostmanRequest {
  const url = typeof request === 'string' ? request : own(request, 'url');
  const raw = String(typeof url === 'string' ? url : (own(url, 'raw') ?? ''));
  const [, origin = '', rawPath = '', rawQuery = ''] = /^((?:[a-z]+:\/\/)?[^/?#]*)([^?#]*)\??([^#]*)/i.exec(raw) ?? [];
  const listed = own(url, 'path');
  const written =
    listed === undefined
      ? rawPath
      : toArray(listed)
          .map((part) => own(part, 'value') ?? part)
          .join('/');
  const path = entriesOf(own(url, 'variable'));
  const prefixes = new Map([...variables].filter(([, value]) => value.includes('/')));
  const segments = written
    .replace(/\{\{([^{}]+)\}\}/g, (whole, name: string) => prefixes.get(name) ?? whole)
    .replace(/^\/+/, '')
    .split('/')
    .map((segment) =>
      segment.replace(/^:([\w-]+)|\{\{([^{}]+)\}\}/g, (_, named?: string, variable?: string) => {
        if (variable && variables.has(variable)) path.set(variable, variables.get(variable) ?? '');
        return `{${named ?? variable}}`;
      }),
    );
  const pairs = rawQuery
    .split('&')
    .map((pair) => pair.split(/=(.*)/))
    .map(([key, value = '']) => ({ key, value: percentDecode(value) ?? value }));
  const filled = (entries: Map<string, string>): Map<string, string> =>
    new Map([...entries].map(([name, value]) => [name, fill(value, variables)]));
  const header = filled(entriesOf(own(request, 'header')));
  return {
    method: String(own(request, 'method') ?? 'GET').toUpperCase(),
    server: fill(origin || toArray(own(url, 'host')).join('.'), variables),
    segments,
    values: { path: filled(path), query: filled(entriesOf(own(url, 'query') ?? pairs)), header },
    body: readBody(own(request, 'body'), headerNamed(header, 'content-type'), variables),
  };
}
