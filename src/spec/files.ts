import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { messageOf, TrothError } from '../support/errors.js';
import { getOrCreate } from '../support/memo.js';
import { isRecord } from '../support/values.js';
import { download, type SpecAccess } from './download.js';
import { fileOf } from './file-of.js';
import type { Source } from './place.js';
import { decodeFile, displayName, parseSource, readFileBytes } from './read-source.js';
import type { Warn } from './warnings.js';

/** A path, a URL, or the document itself. */
export type SpecInput = string | URL | object;

/** The files of one spec. A `string` in place of a file says why it could not be had. */
export interface SpecFiles {
  entry: Source;
  sourceAt(url: URL, from: Source): Source | string;
  bytesAt(url: URL, from: Source): Buffer | string;
  sources(): Source[];
}

export interface FileOptions {
  allowOrigins: readonly string[];
  warn: Warn;
  onFile?(path: string): void;
  /** Converts or changes the entry file before its references are followed. */
  prepare?(entry: Source): Promise<Source>;
  /** Whether to follow no reference. */
  isAlone?(entry: Source): boolean;
  readFile?(url: URL): Buffer;
  access?: SpecAccess;
  /** Reads the entry file when it is neither JSON nor YAML. */
  parseOther?(text: string, url: URL): Promise<Source | undefined>;
}

// Lets a large spec with only local references skip the walk.
const MAY_REFER_OUTSIDE = /\$ref["']?\s*:\s*(?:["'][^#]|[^\s"'])|externalValue/;

function urlOf(input: string | URL): URL {
  if (typeof input !== 'string') return input;
  if (!/^(https?|file):\/\//i.test(input)) return pathToFileURL(resolve(input));
  if (!URL.canParse(input)) throw new TrothError('spec-unreadable', `${input}: not a valid URL. Check its spelling.`);
  return new URL(input);
}

function originOf(text: string): string {
  if (/^https?:\/\//i.test(text) && URL.canParse(text)) return new URL(text).origin;
  throw new TrothError('usage', `--allow-origin "${text}" is not an origin. Write it as https://example.com.`);
}

export async function openFiles(input: SpecInput, options: FileOptions): Promise<SpecFiles> {
  const { allowOrigins, warn, parseOther, onFile } = options;
  const readLocal = (url: URL): Buffer => {
    onFile?.(fileURLToPath(url));
    return (options.readFile ?? readFileBytes)(url);
  };
  const entryUrl = typeof input === 'string' || input instanceof URL ? urlOf(input) : undefined;
  const origins = new Set(allowOrigins.map(originOf));
  if (entryUrl && entryUrl.protocol !== 'file:') origins.add(entryUrl.origin);
  const mayFetch = (url: URL): boolean => /^https?:$/.test(url.protocol) && origins.has(url.origin);
  const contents = new Map<string, Buffer | string>();
  const parsed = new Map<string, Source>();
  const toScan: Source[] = [];

  const refusal = (url: URL, from: Source): string | undefined => {
    if (url.protocol === 'file:') {
      return from.url.startsWith('file:') && !url.host ? undefined : 'a spec from a URL may not read local files';
    }
    if (!/^https?:$/.test(url.protocol)) return 'nothing in the spec has this $id';
    return mayFetch(url) ? undefined : `other origins are not fetched unless --allow-origin ${url.origin} is given`;
  };
  const bytesAt = (url: URL, from: Source): Buffer | string =>
    refusal(url, from) ??
    getOrCreate(contents, url.href, () => {
      try {
        return url.protocol === 'file:' ? readLocal(url) : 'it was not fetched';
      } catch (error) {
        return messageOf(error);
      }
    });
  const register = (source: Source, text?: string): Source => {
    parsed.set(source.url, source);
    if (text === undefined || MAY_REFER_OUTSIDE.test(text)) toScan.push(source);
    return source;
  };
  const parseAt = (url: URL, from: Source): Source | string => {
    const known = refusal(url, from) ?? parsed.get(url.href);
    const bytes = known ?? bytesAt(url, from);
    if (!Buffer.isBuffer(bytes)) return bytes;
    const text = decodeFile(bytes, displayName(url), warn);
    return register(parseSource(text, url, warn), text);
  };
  const readEntry = async (url: URL): Promise<Source> => {
    const bytes = url.protocol === 'file:' ? readLocal(url) : await download(url, mayFetch, options.access);
    const text = decodeFile(bytes, displayName(url), warn);
    return register((await parseOther?.(text, url)) ?? parseSource(text, url, warn), text);
  };

  const written = entryUrl ? await readEntry(entryUrl) : register(objectSource(input));
  const entry = (await options.prepare?.(written)) ?? written;
  if (entry !== written || options.isAlone?.(entry)) toScan.length = 0;
  if (entry !== written) register(entry);
  // Everything is read now: downloads cannot happen in the middle of a request, and a broken file should stop the start.
  for (let source = toScan.pop(); source; source = toScan.pop()) {
    for (const { url, isDocument } of outsideReferences(source)) {
      if (mayFetch(url) && !contents.has(url.href) && !parsed.has(url.href)) {
        contents.set(url.href, await download(url, mayFetch, options.access).catch(messageOf));
      }
      if (isDocument) parseAt(url, source);
      else bytesAt(url, source);
    }
  }
  return {
    entry,
    bytesAt,
    sourceAt(url, from) {
      try {
        return parseAt(url, from);
      } catch (error) {
        return messageOf(error);
      }
    },
    sources: () => [...parsed.values()],
  };
}

function objectSource(root: unknown): Source {
  return { url: pathToFileURL(resolve('(spec)')).href, name: '(spec)', root, size: 0, lineOf: () => undefined };
}

function outsideReferences(source: Source): { url: URL; isDocument: boolean }[] {
  const found = new Map<string, { url: URL; isDocument: boolean }>();
  const seen = new Set<unknown>();
  const pending: { value: unknown; key: string; isData: boolean }[] = [{ value: source.root, key: '', isData: false }];
  const note = (reference: unknown, isDocument: boolean): void => {
    const url = typeof reference === 'string' && !reference.startsWith('#') && fileOf(reference, source.url);
    if (url && !found.get(url.href)?.isDocument) found.set(url.href, { url, isDocument });
  };
  for (let next = pending.pop(); next; next = pending.pop()) {
    const { value, key, isData } = next;
    if (typeof value !== 'object' || value === null || seen.has(value)) continue;
    seen.add(value);
    if (isRecord(value)) {
      note(value.$ref, !isData);
      note(value.externalValue, false);
    }
    for (const [name, member] of Object.entries(value)) {
      if (typeof member !== 'object') continue;
      // A `$ref` in an example or an extension may name any kind of file, or none.
      const startsData = key !== 'properties' && /^(example|value|enum|const|x-.*)$/.test(name);
      pending.push({ value: member, key: name, isData: isData || startsData });
    }
  }
  return [...found.values()];
}
