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
const ROOT = 'file:///spec/';
const NOT_PACKED = 'a page reads no files; import the spec with ?troth, or bundle it into one document';

/** The folder that holds all of these files. A build should not tell where that is. */
function sharedFolderOf(urls: string[]): string {
  let folder = urls[0]?.replace(/[^/]*$/, '') ?? '';
  while (!urls.every((url) => url.startsWith(folder))) folder = folder.replace(/[^/]*\/$/, '');
  return folder;
}

/** `sources` are all the files that were read for it. The first file is listed too, since another may refer back to it. */
export function pack({ at: { source: entry } }: Api, sources: Source[]): Fields {
  const folder = sharedFolderOf(sources.map(({ url }) => url).filter((url) => url.startsWith('file:')));
  const pathOf = (url: URL): string =>
    url.protocol === 'file:' ? `./${url.href.slice(folder.length)}` : url.origin + url.pathname;
  const files = sources.map(({ url, root }) => [pathOf(new URL(url)), url === entry.url ? null : root]);
  return { ...(entry.root as Fields), ...(files.length > 1 && { [FILES]: Object.fromEntries(files) }) };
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

  const sourceOf = (path: string, value: unknown): Source => ({
    url: new URL(path, ROOT).href,
    name: path.replace(/^\.\//, ''),
    root: value,
    size: 0,
    lineOf: () => undefined,
    masking: { mask, unmask },
  });
  const packed = Object.entries(isRecord(root[FILES]) ? root[FILES] : {});
  const [entryPath = '(spec)'] = packed.find(([, value]) => value === null) ?? [];
  const entry = sourceOf(entryPath, root);
  const sources = [entry, ...packed.flatMap(([path, value]) => (value === null ? [] : sourceOf(path, value)))];
  const files: SpecFiles = {
    entry,
    sourceAt: ({ href }) => sources.find(({ url }) => url === href) ?? NOT_PACKED,
    bytesAt: () => 'a page reads no files',
    sources: () => sources,
  };
  return readApi(
    files,
    warnOnce((warning) => onWarning?.(warning)),
  );
}
