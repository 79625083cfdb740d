import { apiOf } from '../pact/as-api.js';
import type { Pact } from '../pact/model.js';
import { readPact } from '../pact/read.js';
import { followSpec, type Listeners } from '../spec/follow.js';
import { loadDocument, type Spec } from '../spec/load.js';
import type { Api } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { plural } from '../support/text.js';
import { isRecord } from '../support/values.js';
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

async function loadServable(
  spec: Spec,
  options: MockOptions,
  listeners: Listeners,
): Promise<Pick<Mount, 'api' | 'pact'>> {
  const api = await loadDocument(spec, { ...options, ...listeners });
  if ('root' in api) {
    const pact = readPact(api);
    refuseSpecOptions(pact, options);
    return { api: apiOf(pact), pact };
  }
  if (api.operations.length > 0) return { api, pact: undefined };
  throw new TrothError(
    'spec-unreadable',
    `${api.at.source.name}: the spec has no operations to mock. Add one under "paths".`,
  );
}

async function openMount(
  prefix: string,
  spec: Spec,
  options: MockOptions,
  emit: (event: MockEvent) => void,
): Promise<Mount> {
  const { first, close } = await followSpec((listeners) => loadServable(spec, options, listeners), {
    ...options,
    onReload(next) {
      const { api } = Object.assign(mount, next);
      emit({ type: 'reloaded', name: api.at.source.name, content: plural(api.operations.length, 'operation') });
    },
    onFailure: (cause) => emit({ type: 'reload-failed', message: `${cause}\n  The last good spec is still served.` }),
  });
  const mount: Mount = { prefix: prefix.replace(/\/+$/, ''), ...first, close };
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
