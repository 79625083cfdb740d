// Loads the specs and pacts that a mock serves, and keeps them up to date with their files.
import { apiOf } from '../pact/as-api.js';
import { readPact } from '../pact/read.js';
import { followSpec, type Listeners } from '../spec/follow.js';
import { loadDocument, type Spec } from '../spec/load.js';
import { TrothError } from '../support/errors.js';
import { plural } from '../support/text.js';
import { type Mount, type SpecsByPrefix, specsByPrefix } from './mounts.js';
import type { MockEvent, MockOptions } from './options.js';
import { refuseSpecOptions, stubAnswer } from './pacts/stub.js';

async function loadServable(
  spec: Spec,
  options: MockOptions,
  listeners: Listeners,
): Promise<Pick<Mount, 'api' | 'stub'>> {
  const api = await loadDocument(spec, { ...options, ...listeners });
  if ('root' in api) {
    const pact = readPact(api);
    refuseSpecOptions(pact, options);
    return { api: apiOf(pact), stub: (request) => stubAnswer(pact, request, options) };
  }
  if (api.operations.length > 0) return { api, stub: undefined };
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
  const mount: Mount = { prefix, ...first, close };
  return mount;
}

export async function openMounts(
  specs: Spec | SpecsByPrefix,
  options: MockOptions,
  emit: (event: MockEvent) => void,
): Promise<Mount[]> {
  const mounts: Mount[] = [];
  try {
    for (const [prefix, spec] of specsByPrefix(specs)) mounts.push(await openMount(prefix, spec, options, emit));
  } catch (error) {
    for (const mount of mounts) mount.close();
    throw error;
  }
  return mounts;
}
