import { createHash } from 'node:crypto';
import { metadataFor, stableText } from '../pact/file.js';
import { versionOf } from '../pact/read.js';
import { isRecord, own, toArray } from '../support/values.js';

export const digestOf = (text: string, length: number): string =>
  createHash('sha256').update(text).digest('hex').slice(0, length);

/** A pact without what changes no verdict: the order of its interactions, and what tools and brokers add. */
export function contentOf(root: unknown): string {
  const sorted = (key: string): unknown[] | undefined =>
    own(root, key) === undefined
      ? undefined
      : toArray(own(root, key))
          .map((next) => (isRecord(next) ? { ...next, _id: undefined } : next))
          .map((next) => ({ next, text: stableText(next) }))
          .sort((a, b) => (a.text < b.text ? -1 : 1))
          .map(({ next }) => next);
  const named = (side: string): unknown => ({ name: own(own(root, side), 'name') });
  return stableText({
    consumer: named('consumer'),
    provider: named('provider'),
    interactions: sorted('interactions'),
    messages: sorted('messages'),
    metadata: metadataFor(versionOf(root)),
  });
}
