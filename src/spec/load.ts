import type { OpenAPI } from 'openapi-types';
import { TrothError } from '../support/errors.js';
import { isRecord, own, toArray } from '../support/values.js';
import type { SpecAccess } from './download.js';
import { openFiles } from './files.js';
import type { Api } from './model.js';
import { applyOverlays } from './overlay.js';
import { child, rootOf, type Source } from './place.js';
import { readApi } from './read-api.js';
import { displayName } from './read-source.js';
import { type SpecWarning, warnOnce } from './warnings.js';

/** A path, a URL, or the document itself. */
export type Spec = string | URL | OpenAPI.Document | object;

/** How a spec is read, for every command. */
export interface SpecOptions {
  /** OpenAPI Overlays to apply in order: paths, URLs or objects. */
  overlay?: Spec | readonly Spec[];
  /** Origins, besides the spec's own, from which a `$ref` may be fetched. */
  allowOrigin?: readonly string[];
  /** Further names of fields, parameters and headers that are secret. */
  mask?: readonly string[];
  /** Names that are no secret, whatever they sound like. */
  unmask?: readonly string[];
  /** Hears of each flaw in the spec once, when the flawed part is first read. */
  onWarning?(warning: SpecWarning): void;
}

interface LoadOptions extends SpecOptions {
  /** Hears of each local file that the spec needs, before it is read. */
  onFile?(path: string): void;
  /** The file that a spec given as an object is a changed copy of. */
  standsFor?: Source;
  /** Reads the spec's local files, in place of the file system. */
  readFile?(url: URL): Buffer;
  /** Refuses a document that is no pact. */
  isPactWanted?: boolean;
  access?: SpecAccess;
  /** Hears of all the files, once they are read. */
  onSources?(sources: Source[]): void;
}

const isPact = ({ root }: Source): boolean =>
  isRecord(own(root, 'consumer')) && isRecord(own(root, 'provider')) && !own(root, 'paths');

export async function loadApi(spec: Spec, options: LoadOptions = {}): Promise<Api> {
  const document = await loadDocument(spec, options);
  if (!('root' in document)) return document;
  throw new TrothError(
    'spec-unreadable',
    `${document.name} is a pact, and a spec is needed here. Name the OpenAPI document.`,
  );
}

/** A spec, or the file of a pact, which a layer above reads. */
export async function loadDocument(spec: Spec, options: LoadOptions = {}): Promise<Api | Source> {
  if (!spec) throw new TrothError('usage', 'No spec was given. Pass a path, a URL or an OpenAPI document.');
  const warn = warnOnce((warning) => options.onWarning?.(warning));
  let format: Api['format'] | undefined;
  const parseOther = async (text: string, url: URL): Promise<Source | undefined> => {
    if (!isBlueprint(text, url)) return undefined;
    format = 'API Blueprint';
    return (await import('./blueprint/convert.js')).fromBlueprint(text, url.href, displayName(url), warn);
  };
  const { allowOrigin: allowOrigins = [], onFile, standsFor, readFile, isPactWanted, access } = options;
  const overlays: Source[] = [];
  for (const overlay of toArray<Spec>(options.overlay))
    overlays.push((await openFiles(overlay, { allowOrigins, warn, onFile, access, isAlone: () => true })).entry);
  const prepare = async (written: Source): Promise<Source> => {
    if (isPact(written)) return written;
    if (isPactWanted)
      throw new TrothError(
        'spec-unreadable',
        `${written.name} is not a pact: it names no consumer and provider. Name a file that a consumer's tests wrote.`,
      );
    const root = rootOf(standsFor ? { ...standsFor, root: written.root } : written);
    const collection = [root, child(root, 'collection')].find(
      ({ value }) => Array.isArray(own(value, 'item')) && !own(value, 'paths'),
    );
    if (collection) format = 'Postman';
    const entry = collection ? (await import('./postman/convert.js')).fromPostman(collection) : root.source;
    return overlays.length > 0 ? applyOverlays(entry, overlays, warn) : entry;
  };
  const files = await openFiles(spec, {
    allowOrigins,
    warn,
    onFile,
    parseOther,
    prepare,
    readFile,
    access,
    isAlone: isPact,
  });
  for (const source of [files.entry, ...files.sources()])
    source.masking = standsFor?.masking ?? { mask: options.mask, unmask: options.unmask };
  options.onSources?.(files.sources());
  return isPact(files.entry) ? files.entry : readApi(files, warn, format);
}

function isBlueprint(text: string, { pathname }: URL): boolean {
  if (/^\s*[{[]/.test(text) || /^["']?(openapi|swagger|paths)["']? *:/m.test(text)) return false;
  return /\.apib$/i.test(pathname) || /^FORMAT: *1A|^[+*-] Response \d{3}/m.test(text);
}
