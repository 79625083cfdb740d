import { apiOf } from '../pact/as-api.js';
import type { Pact } from '../pact/model.js';
import { readPact } from '../pact/read.js';
import { loadDocument, type Spec } from '../spec/load.js';
import type { Api } from '../spec/model.js';
import { formatLocation } from '../spec/place.js';
import { readEverything } from '../spec/walk.js';
import type { SpecWarning } from '../spec/warnings.js';
import { messageOf, TrothError } from '../support/errors.js';
import { plural } from '../support/text.js';
import { isRecord } from '../support/values.js';
import { createWatcher } from '../support/watch.js';
import type { MockEvent, MockOptions } from './options.js';
import { refuseSpecOptions } from './pacts/stub.js';

/** Several specs, each under a path prefix: `{ '/shop': 'shop.yaml' }`. */
export type SpecsByPrefix = Record<`/${string}`, Spec>;

/** A spec that is being served. `api` is replaced on a reload. */
export interface Mount {
  prefix: string;
  api: Api;
  /** Set when a pact is served, and not a spec. */
  pact?: Pact;
  close(): void;
}

/** A spec, and the references in it that have so far turned out to lead nowhere. */
interface Loaded {
  api: Api;
  pact?: Pact;
  broken: SpecWarning[];
}

async function loadServable(spec: Spec, options: MockOptions, onFile: (path: string) => void): Promise<Loaded> {
  const broken: SpecWarning[] = [];
  const onWarning = (warning: SpecWarning): void => {
    if (warning.code === 'spec-reference') broken.push(warning);
    options.onWarning?.(warning);
  };
  const api = await loadDocument(spec, { ...options, onWarning, onFile });
  if ('root' in api) {
    const pact = readPact(api);
    refuseSpecOptions(pact, options);
    return { api: apiOf(pact), pact, broken };
  }
  if (api.operations.length > 0) return { api, broken };
  throw new TrothError(
    'spec-unreadable',
    `${api.at.source.name}: the spec has no operations to mock. Add one under "paths".`,
  );
}

/** A reference that an edit breaks is a slip, where one that was broken from the start is only the spec's sloppiness. */
function refuseNewlyBroken(before: Loaded, after: Loaded): void {
  readEverything(after.api);
  if (after.broken.length > 0) readEverything(before.api);
  const fresh = after.broken.find(({ message }) => before.broken.every((known) => known.message !== message));
  if (fresh) throw new TrothError('spec-unreadable', `${formatLocation(fresh.spec)}: this edit broke a $ref.`);
}

async function openMount(
  prefix: string,
  spec: Spec,
  options: MockOptions,
  emit: (event: MockEvent) => void,
): Promise<Mount> {
  let [reloads, isClosed] = [0, false];
  const reload = async (): Promise<void> => {
    const turn = ++reloads;
    try {
      const next = await loadServable(spec, options, watch);
      if (turn !== reloads || isClosed) return;
      refuseNewlyBroken(current, next);
      const { api } = next;
      [current, mount.api, mount.pact] = [next, api, next.pact];
      emit({ type: 'reloaded', name: api.at.source.name, content: plural(api.operations.length, 'operation') });
    } catch (error) {
      emit({ type: 'reload-failed', message: `${messageOf(error)}\n  The last good spec is still served.` });
    }
  };
  const watcher = createWatcher(reload);
  const watch = (path: string): unknown => options.watch && watcher.add(path);
  const close = (): void => {
    isClosed = true;
    watcher.close();
  };
  let current = await loadServable(spec, options, watch).catch((error: unknown) => {
    close();
    throw error;
  });
  const mount: Mount = { prefix: prefix.replace(/\/+$/, ''), api: current.api, pact: current.pact, close };
  return mount;
}

/** Loads each spec. The longest prefix comes first. */
export async function openMounts(
  specs: Spec | SpecsByPrefix,
  options: MockOptions,
  emit: (event: MockEvent) => void,
): Promise<Mount[]> {
  const entries = isRecord(specs) ? Object.entries(specs) : [];
  const isSeveral = entries.length > 0 && entries.every(([key]) => key.startsWith('/'));
  const mounts: Mount[] = [];
  try {
    for (const [prefix, spec] of isSeveral ? entries : [['', specs] as const])
      mounts.push(await openMount(prefix, spec as Spec, options, emit));
  } catch (error) {
    for (const mount of mounts) mount.close();
    throw error;
  }
  return mounts.sort((a, b) => b.prefix.length - a.prefix.length);
}

export function mountFor(mounts: Mount[], url: string): Mount | undefined {
  return mounts.find(
    ({ prefix }) => prefix === '' || (url.startsWith(prefix) && /^([/?]|$)/.test(url.slice(prefix.length))),
  );
}
