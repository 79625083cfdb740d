import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { loadDocument, type Spec } from '../spec/load.js';
import { expandGlob } from '../support/glob.js';
import type { Pact } from './model.js';
import { readPact } from './read.js';

/** The files that a word names: itself, those that its glob matches, or the JSON files of its folder. */
export function filesNamedBy(word: string): string[] {
  if (/^\w+:\/\//.test(word)) return [word];
  const isFolder = statSync(word, { throwIfNoEntry: false })?.isDirectory();
  const matches = isFolder
    ? readdirSync(word)
        .filter((name) => /^[^.].*\.json$/.test(name))
        .sort()
        .map((name) => join(word, name))
    : expandGlob(word);
  return matches.length > 0 ? matches : [word];
}

export async function loadPacts(given: readonly Spec[]): Promise<Pact[]> {
  const pacts: Pact[] = [];
  for (const spec of given.flatMap((word): Spec[] => (typeof word === 'string' ? filesNamedBy(word) : [word]))) {
    const document = await loadDocument(spec, { isPactWanted: true });
    if ('root' in document) pacts.push(readPact(document));
  }
  return pacts;
}
