// A spec as one object, for where no file can be read. Its other files travel inside it, by the paths that lead to them.
import { TrothError } from '../support/errors.js';
import { type Fields, isRecord, own } from '../support/values.js';
import type { SpecFiles } from './files.js';
import type { SpecOptions } from './load.js';
import type { Api } from './model.js';
import type { Source } from './place.js';
import { readApi } from './read-api.js';
import { warnOnce } from './warnings.js';

const FILES = 'x-troth-files';
/** Deep enough for any `../` in a reference. */
const ENTRY_URL = `file:///${'folder/'.repeat(32)}(spec)`;
const NOT_PACKED = 'a page reads no files; import the spec with ?troth, or bundle it into one document';

function pathBetween(from: string, to: string): string {
  const [start, end] = [from, to].map((url) => url.split('/')) as [string[], string[]];
  if (start.slice(0, 3).join() !== end.slice(0, 3).join()) return to;
  const shared = start.slice(0, -1).findIndex((segment, index) => segment !== end[index]);
  const depth = shared < 0 ? start.length - 1 : shared;
  return '../'.repeat(start.length - 1 - depth) + end.slice(depth).join('/');
}

/** `sources` are all the files that were read for it. */
export function pack({ at: { source: entry } }: Api, sources: Source[]): Fields {
  const others = sources.filter(({ url }) => url !== entry.url);
  const files = others.map(({ url, root }) => [pathBetween(entry.url, url), root]);
  // Another file may refer back to the first by its name.
  const itself = [pathBetween(entry.url, entry.url), null];
  return { ...(entry.root as Fields), ...(others.length > 0 && { [FILES]: Object.fromEntries([...files, itself]) }) };
}

/** Reads a plain document too. */
export function unpack(spec: unknown, { mask, unmask, onWarning }: SpecOptions): Api {
  // `import * as spec` gives a module.
  const root = own(spec, 'paths') === undefined ? (own(spec, 'default') ?? spec) : spec;
  if (!isRecord(root) || root instanceof URL)
    throw new TrothError(
      'usage',
      'In a browser, the spec is an object. Import the JSON file, or with Vite any spec with ?troth.',
    );

  const sourceOf = (url: string, name: string, value: unknown): Source => ({
    url,
    name,
    root: value,
    size: 0,
    lineOf: () => undefined,
    masking: { mask, unmask },
  });
  const entry = sourceOf(ENTRY_URL, '(spec)', root);
  const byUrl = new Map([[ENTRY_URL, entry]]);
  for (const [path, value] of Object.entries(isRecord(root[FILES]) ? root[FILES] : {})) {
    const { href } = new URL(path, ENTRY_URL);
    byUrl.set(href, value === null ? entry : sourceOf(href, path, value));
  }
  const files: SpecFiles = {
    entry,
    sourceAt: ({ href }) => byUrl.get(href) ?? NOT_PACKED,
    bytesAt: () => 'a page reads no files',
    sources: () => [...new Set(byUrl.values())],
  };
  return readApi(
    files,
    warnOnce((warning) => onWarning?.(warning)),
  );
}
