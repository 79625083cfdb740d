// The breaking changes that a team has accepted, in a file that is kept beside the spec.
import { existsSync } from 'node:fs';
import type { ReportedChange } from '../report/spec-diff.js';
import { TrothError } from '../support/errors.js';
import { readNamedText, writeAtomically } from '../support/files.js';
import { canonicalJson, tryParseJson } from '../support/json.js';
import { plural } from '../support/text.js';
import { isRecord, own, toArray } from '../support/values.js';

/** It holds no line, so it outlasts changes of the spec's layout. It holds the message, so it excuses no other break. */
type Entry = Omit<ReportedChange, 'verdict' | 'spec' | 'proof' | 'unjudged' | 'note'>;

export interface Excused {
  changes: ReportedChange[];
  notes: string[];
}

const VERSION = 1;

function entryOf(change: Entry): Entry {
  const { operation, side, status, mediaType, in: place, name, pointer, code, message, consumers } = change;
  return { operation, side, status, mediaType, in: place, name, pointer, code, message, consumers };
}

const keyOf = (change: Entry): string =>
  canonicalJson(Object.values({ ...entryOf(change), consumers: '' }).map((part) => part ?? ''));

function readEntries(path: string, isUpdating: boolean): Entry[] {
  if (!existsSync(path)) {
    if (isUpdating) return [];
    throw new TrothError('usage', `--baseline ${path}: no such file. Add --update-baseline once to write it.`);
  }
  const content = tryParseJson(readNamedText(path, '--baseline'))?.value;
  const [version, changes] = [Number(own(content, 'version')), own(content, 'changes')];
  if (version > VERSION)
    throw new TrothError(
      'usage',
      `${path} has version ${version}, which is newer than this Troth reads. Upgrade Troth.`,
    );

  // A JSON report has `changes` too, and a baseline of `verify` has none. Neither may be overwritten.
  const isBaseline = version === VERSION && own(content, 'counts') === undefined;
  if (isBaseline && Array.isArray(changes) && changes.every(isRecord)) return changes as unknown as Entry[];
  throw new TrothError(
    'usage',
    `${path} is not a baseline of troth diff. Repair it, or name a new file and add --update-baseline.`,
  );
}

/** Reads the file at once, so that a wrong one is told before the work starts. */
export function openBaseline(path: string, isUpdating: boolean): (changes: ReportedChange[]) => Excused {
  const known = new Map(readEntries(path, isUpdating).map((entry) => [keyOf(entry), entry]));

  /** A consumer whom it did not break when it was accepted has not been asked. */
  const isListed = (change: ReportedChange): boolean => {
    const entry = known.get(keyOf(change));
    const isAsked = (consumer: string): boolean => !entry?.consumers || toArray(entry.consumers).includes(consumer);
    return !!entry && (change.consumers ?? []).every(isAsked);
  };

  return (all) => {
    const breaking = new Map(
      all.filter(({ verdict }) => verdict === 'breaking').map((change) => [keyOf(change), change]),
    );
    const changes = all.map((change): ReportedChange => {
      const isKnown = change.verdict === 'breaking' && (isUpdating || isListed(change));
      return isKnown ? { ...change, verdict: 'accepted', note: `it is in ${path}` } : change;
    });

    if (isUpdating) {
      const entries = [...breaking].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, change]) => entryOf(change));
      writeAtomically(path, `${JSON.stringify({ version: VERSION, changes: entries }, undefined, 2)}\n`);
      return { changes, notes: [`${path} now lists ${plural(entries.length, 'accepted change')}.`] };
    }
    const gone = [...known.keys()].filter((key) => !breaking.has(key)).length;
    const note = `${plural(gone, 'change')} in ${path} did not occur. Remove what is released with --update-baseline.`;
    return { changes, notes: gone > 0 ? [note] : [] };
  };
}
