import { existsSync } from 'node:fs';
import { type Finding, isError } from '../check/finding.js';
import type { TransactionResult } from '../report/result.js';
import { TrothError } from '../support/errors.js';
import { readNamedText, writeAtomically } from '../support/files.js';
import { canonicalJson, tryParseJson } from '../support/json.js';
import { plural } from '../support/text.js';
import { isRecord, own } from '../support/values.js';

/** A known failure. It holds no value, line or index, so it outlasts changes of data and of the spec's layout. */
interface Entry {
  operation: string;
  /** The documented status that was asked for. */
  expected: string;
  /** The status that came; 0 for none. */
  status: number;
  code: string;
  place: string;
}

export interface Baseline {
  /** Marks a failure as known when the file lists all of its errors. */
  excuse(result: TransactionResult): TransactionResult;
  /** Writes the file if that was asked for, and gives what is worth saying about it. */
  finish(results: TransactionResult[]): string[];
}

const BASELINE_VERSION = 1;

function entriesOf({ operation, expectedStatus, response, findings, status }: TransactionResult): Entry[] {
  const placeOf = ({ in: place, name, pointer, constraint }: Finding): string =>
    [place, name, pointer.replace(/\/\d+(?=\/|$)/g, '/*'), constraint].filter(Boolean).join(' ');
  const errors = status === 'error' ? [] : findings.filter(isError);
  return errors.map((finding) => ({
    operation,
    expected: expectedStatus,
    status: response?.status ?? 0,
    code: finding.code,
    place: placeOf(finding),
  }));
}

function readEntries(path: string, isUpdating: boolean): Entry[] {
  if (!existsSync(path)) {
    if (isUpdating) return [];
    throw new TrothError('usage', `--baseline ${path}: no such file. Add --update-baseline once to write it.`);
  }
  const content = tryParseJson(readNamedText(path, '--baseline'))?.value;
  const [version, failures] = [own(content, 'version'), own(content, 'failures')];
  if (Number(version) === BASELINE_VERSION && Array.isArray(failures) && failures.every(isRecord))
    return failures as unknown as Entry[];
  const isNewer = Number(version) > BASELINE_VERSION;
  throw new TrothError(
    'usage',
    isNewer
      ? `${path} has version ${version}, which is newer than this Troth reads. Upgrade Troth.`
      : `${path} is not a baseline file. Repair it, or name a new file and add --update-baseline.`,
  );
}

export function openBaseline(path: string, isUpdating: boolean): Baseline {
  const keyOf = ({ operation, expected, status, code, place }: Entry): string =>
    canonicalJson([operation, expected, status, code, place]);
  const known = new Map(readEntries(path, isUpdating).map((entry) => [keyOf(entry), entry]));
  return {
    excuse(result) {
      const isKnown =
        result.status === 'fail' && (isUpdating || entriesOf(result).every((entry) => known.has(keyOf(entry))));
      return isKnown ? { ...result, status: 'known' } : result;
    },
    finish(results) {
      const current = new Map(results.flatMap(entriesOf).map((entry) => [keyOf(entry), entry]));
      const ran = new Set(
        results
          .filter(({ status }) => status !== 'skip' && status !== 'error')
          .map((result) => `${result.operation} ${result.expectedStatus}`),
      );
      const gone = [...known].filter(
        ([key, entry]) => !current.has(key) && ran.has(`${entry.operation} ${entry.expected}`),
      );
      if (!isUpdating) {
        const [first] = gone;
        return first
          ? [
              `${plural(gone.length, 'failure')} in ${path} did not occur, such as ${first[1].operation}, ${first[1].place}. Remove what is fixed with --update-baseline.`,
            ]
          : [];
      }
      for (const [key] of gone) known.delete(key);
      const failures = [...new Map([...known, ...current])]
        .sort(([a], [b]) => (a < b ? -1 : 1))
        .map(([, entry]) => entry);
      writeAtomically(path, `${JSON.stringify({ version: BASELINE_VERSION, failures }, undefined, 2)}\n`);
      return [`${path} now lists ${plural(failures.length, 'known failure')}.`];
    },
  };
}
