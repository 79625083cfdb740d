import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { TrothError } from '../support/errors.js';
import { readNamedText, writeAtomically } from '../support/files.js';
import { canonicalJson, parseJson, stringifyJson, tryParseJson } from '../support/json.js';
import { withLock } from '../support/lock.js';
import { hashText } from '../support/random.js';
import { type Fields, isRecord, own, toArray } from '../support/values.js';
import type { Interaction, PactVersion } from './model.js';
import { versionOf } from './read.js';
import { writeInteraction } from './write.js';

export interface WritePactOptions {
  /** Of the Pact format; 3 unless given. */
  version?: PactVersion;
  /** With `false`, the file's earlier interactions are dropped. */
  merge?: boolean;
}

const DECLARED = { 2: '2.0.0', 3: '3.0.0', 4: '4.0' };

/** The same bytes for the same content. */
export const stableText = (value: unknown): string =>
  `${stringifyJson(parseJson(canonicalJson(parseJson(stringifyJson(value)))), 2)}\n`;

export const metadataFor = (version: PactVersion): Fields => ({ pactSpecification: { version: DECLARED[version] } });

/** Pact tells interactions apart by description and states, so those that share both get a mark of their content. */
function merged(interactions: Fields[]): Fields[] {
  const unmarked = interactions.map(
    (next): Fields => ({ ...next, description: String(next.description).replace(/(?<= → \d{3}) #\w{1,7}$/, '') }),
  );
  const byContent = new Map(unmarked.map((next) => [stableText(next), next]));
  const titleOf = ({ description, providerStates, providerState }: Fields): string =>
    canonicalJson([description, providerStates ?? providerState ?? null]);
  const counts = new Map<string, number>();
  for (const next of byContent.values()) counts.set(titleOf(next), (counts.get(titleOf(next)) ?? 0) + 1);
  return [...byContent]
    .sort(([first, a], [second, b]) => (titleOf(a) + first < titleOf(b) + second ? -1 : 1))
    .map(([content, next]) =>
      counts.get(titleOf(next)) === 1
        ? next
        : { ...next, description: `${next.description} #${hashText(content).toString(36)}` },
    );
}

function readExisting(path: string, [consumer, provider]: string[], version: PactVersion): Fields {
  const root = tryParseJson(readNamedText(path, 'The pact'))?.value;
  const isSame = own(own(root, 'consumer'), 'name') === consumer && own(own(root, 'provider'), 'name') === provider;
  if (isRecord(root) && isSame && versionOf(root) === version) return root;
  const cause = isSame
    ? `has version ${versionOf(root)} of the format, not ${version}`
    : `is not a pact between ${consumer} and ${provider}`;
  throw new TrothError(
    'usage',
    `${path} ${cause}, so nothing can be merged into it. Delete it, or pass { merge: false }.`,
  );
}

/** Adds interactions to the pact in a folder. Processes that do so at once take turns. */
export async function writePactFile(
  folder: string,
  [consumer, provider]: [string, string],
  interactions: Interaction[],
  { version = 3, merge = true }: WritePactOptions,
): Promise<string> {
  if (!Object.hasOwn(DECLARED, version))
    throw new TrothError('usage', `The version of a pact is 2, 3 or 4, not ${stringifyJson(version)}.`);
  const path = resolve(join(folder, `${`${consumer}-${provider}`.replace(/[^\p{L}\p{N} ._-]|^\./gu, '_')}.json`));
  const written = interactions.map((next) => writeInteraction(next, version));
  await withLock(path, () => {
    const existing = merge && existsSync(path) ? readExisting(path, [consumer, provider], version) : {};
    const all = merged([...toArray(existing.interactions).filter(isRecord), ...written]);
    writeAtomically(
      path,
      stableText({
        ...existing,
        consumer: { name: consumer },
        provider: { name: provider },
        interactions: all,
        metadata: metadataFor(version),
      }),
    );
  });
  return path;
}
