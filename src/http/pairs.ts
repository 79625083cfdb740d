import { itemSchemaOf, propertiesOf } from '../schema/layout.js';
import { typesOf } from '../schema/shape.js';
import type { Schema } from '../spec/schema.js';
import { decodeText, encodeText } from '../support/charset.js';
import { stringifyJson } from '../support/json.js';
import { percentDecode } from '../support/percent.js';
import { type Fields, isRecord, own, setOwn, toArray } from '../support/values.js';

/** A name and a value of a query, a form or a Cookie header. The value is still encoded, so it can be split first. */
export interface Pair {
  name: string;
  raw: string;
}

export type Decode = (raw: string) => string;

const MAX_NESTING = 32;

/** Leaves a malformed escape as it is; the check reports those. */
export function decodeLeniently(raw: string): string {
  return (
    percentDecode(raw) ??
    raw.replace(/(%[\da-f]{2})+/gi, (codes) => Buffer.from(codes.replaceAll('%', ''), 'hex').toString())
  );
}

export function decodeFormText(raw: string): string {
  return decodeLeniently(raw.includes('+') ? raw.replaceAll('+', ' ') : raw);
}

export function formDecoder(charset: string | undefined): Decode {
  if (!charset || /^utf-?8$/i.test(charset)) return decodeFormText;
  const toByte = (_: string, hex: string): string => String.fromCharCode(Number.parseInt(hex, 16));
  return (raw) =>
    decodeText(Buffer.from(raw.replaceAll('+', ' ').replace(/%([\da-f]{2})/gi, toByte), 'latin1'), charset);
}

/** Writes the escapes of URL-encoded text in another charset. */
export function recodeEscapes(text: string, charset: string | undefined): string {
  if (!charset) return text;
  const recode = (codes: string): string =>
    encodeText(decodeURIComponent(codes), charset).toString('hex').replace(/../g, '%$&');
  return text.replace(/(%[89A-F][\dA-F])+/g, recode);
}

export function hasMalformedEscape(text: string): boolean {
  return text.includes('%') && /%(?![\da-f]{2})/i.test(text);
}

export function parsePairs(text: string, separator: string | RegExp, decode: Decode): Pair[] {
  const pairs: Pair[] = [];
  for (const entry of text === '' ? [] : text.split(separator)) {
    const mark = entry.indexOf('=');
    if (mark >= 0) pairs.push({ name: decode(entry.slice(0, mark)), raw: entry.slice(mark + 1) });
    else if (entry) pairs.push({ name: decode(entry), raw: '' });
  }
  return pairs;
}

export function parseQuery(query: string): Pair[] {
  return parsePairs(query, '&', decodeFormText);
}

export function parseCookies(header: string | undefined): Pair[] {
  const pairs = parsePairs(header?.trim() ?? '', /; */, decodeLeniently);
  return pairs.map(({ name, raw }) => ({ name, raw: raw.replace(/^"(.*)"$/, '$1') }));
}

/** A scalar as text. What has no spelling in a style is written as JSON. */
export function textOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'object' ? stringifyJson(value) : String(value);
}

/** `a[b][0]` as `a`, `b`, `0`. */
export function bracketKeys(name: string): string[] {
  const [, head, rest] = /^([^[]+)\[(.*)\]$/s.exec(name) ?? [];
  const keys = rest?.split('][') ?? [];
  return head === undefined || keys.length > MAX_NESTING ? [name] : [head, ...keys];
}

/** Builds the tree that bracketed names spell. Lists are objects with numbers for keys until `withLists`. */
export function nest(entries: [keys: string[], text: string][]): Fields {
  const root: Fields = {};
  const appended = new Map<Fields, number>();
  for (const [keys, text] of entries) {
    let node = root;
    for (const [index, written] of keys.entries()) {
      let key = written;
      if (key === '' && index > 0) {
        // In `a[][b]=1&a[][c]=2`, a new item starts only when a key repeats.
        const count = appended.get(node) ?? 0;
        const previous = own(node, count - 1);
        const continues =
          isRecord(previous) && index < keys.length - 1 && !Object.hasOwn(previous, keys[index + 1] ?? '');
        key = String(continues ? count - 1 : count);
        appended.set(node, Number(key) + 1);
      }
      const present = own(node, key);
      if (index < keys.length - 1) {
        const next = isRecord(present) ? present : {};
        setOwn<unknown>(node, key, next);
        node = next;
      } else if (Array.isArray(present)) present.push(text);
      else setOwn<unknown>(node, key, present === undefined ? text : [...toArray(present), text]);
    }
  }
  return root;
}

/** Turns objects whose keys are 0, 1, 2… into lists, except where the schema wants an object. */
export function withLists(tree: unknown, schema?: Schema): unknown {
  if (!isRecord(tree)) return tree;
  const schemaOf = (key: string): Schema | undefined =>
    schema && (propertiesOf(schema).get(key) ?? itemSchemaOf(schema));
  const entries = Object.entries(tree).map(([key, member]): [string, unknown] => [
    key,
    withLists(member, schemaOf(key)),
  ]);
  const isList = entries.length > 0 && entries.every(([key], index) => key === String(index));
  return isList && (!schema || typesOf(schema).join() !== 'object')
    ? entries.map(([, member]) => member)
    : Object.fromEntries(entries);
}

/** The opposite of `nest`. */
export function flatten(name: string, value: unknown): [name: string, text: string][] {
  if (typeof value !== 'object' || value === null) return [[name, textOf(value)]];
  return Object.entries(value).flatMap(([key, member]) => flatten(`${name}[${key}]`, member));
}
