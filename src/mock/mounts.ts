import type { HttpRequest } from '../http/message.js';
import type { Spec } from '../spec/load.js';
import type { Api } from '../spec/model.js';
import { isRecord } from '../support/values.js';
import type { Answer } from './answer.js';

/** Several specs, each under a path prefix: `{ '/shop': 'shop.yaml' }`. */
export type SpecsByPrefix = Record<`/${string}`, Spec>;

/** A spec that is being served. `api` is replaced on a reload. */
export interface Mount {
  prefix: string;
  api: Api;
  /** Set when a pact is served, and not a spec. */
  stub?(request: HttpRequest): Answer;
  close(): void;
}

/** Each spec with its prefix, the longest first. One alone has none. */
export function specsByPrefix(specs: Spec | SpecsByPrefix): [prefix: string, spec: Spec][] {
  const entries = isRecord(specs) ? Object.entries(specs) : [];
  if (entries.length === 0 || !entries.every(([key]) => key.startsWith('/'))) return [['', specs]];
  return entries
    .map(([prefix, spec]): [string, Spec] => [prefix.replace(/\/+$/, ''), spec as Spec])
    .sort(([a], [b]) => b.length - a.length);
}

export function mountFor(mounts: Mount[], url: string): Mount | undefined {
  return mounts.find(
    ({ prefix }) => prefix === '' || (url.startsWith(prefix) && /^([/?]|$)/.test(url.slice(prefix.length))),
  );
}
