// A large saved state is one line with the whole state, and then a line for each batch of changes since.
import { addRow, dropRow, type Row, tableOf } from '../../resources/crud/store.js';
import { TrothError } from '../../support/errors.js';
import { checkVersion } from '../../support/format-version.js';
import { stringifyJson, tryParseJson } from '../../support/json.js';
import type { SavedRecord } from '../../support/test-api.js';
import { deepEqual, isRecord, own } from '../../support/values.js';
import { type Mount, mountFor } from '../mounts.js';
import { contentOf, type FakeState, savedRecordOf, storeOf } from './state.js';

/** A record that has no `record` was removed. */
interface Batch {
  version: number;
  changes: Record<string, { lastId: number; records: Partial<SavedRecord>[] }>;
  model?: unknown;
}

const VERSION = 1;
const BATCH_START = `\n{"version":${VERSION},"changes":`;

/** From now on, the tables note which of their rows change. */
export function forgetChanges({ stores }: FakeState): void {
  for (const store of stores.values()) for (const table of store.values()) table.changed = new Set();
}

/** The line for what has changed since the last one. `model` is given if that has. */
export function takeChanges(state: FakeState, model: unknown): string {
  const changes: Batch['changes'] = {};
  for (const [prefix, store] of state.stores) {
    // All of a table that is new has changed.
    for (const [path, { lastId, rows, changed = rows }] of store) {
      const recordOf = (row: Row): Partial<SavedRecord> => ({
        ...savedRecordOf(row),
        ...(!rows.has(row) && { record: undefined, madeUp: undefined }),
      });
      if (changed.size > 0) changes[prefix + path] = { lastId, records: [...changed].map(recordOf) };
    }
  }
  forgetChanges(state);
  const isEmpty = Object.keys(changes).length === 0 && model === undefined;
  return isEmpty ? '' : `${stringifyJson({ version: VERSION, changes, model } satisfies Batch)}\n`;
}

/** The text of the whole state, and the lines after it. A last line that a kill has cut is left out. */
export function splitChanges(text: string): { whole: string; lines: string[] } | undefined {
  const end = text.indexOf('\n');
  const rest = text.slice(end, end + BATCH_START.length);
  const hasChanges =
    text[end - 1] === '}' &&
    rest.length > 1 &&
    (BATCH_START.startsWith(rest) || /^\n\{"version":\d+,"changes/.test(rest));
  return hasChanges
    ? {
        whole: text.slice(0, end),
        lines: text
          .slice(end + 1)
          .split('\n')
          .slice(0, -1),
      }
    : undefined;
}

export function applyChanges(
  mounts: Mount[],
  state: Pick<FakeState, 'stores' | 'model'>,
  lines: string[],
  name: string,
): void {
  for (const [index, line] of lines.entries()) {
    const batch = tryParseJson(line)?.value;
    const place = `${name}:${index + 2}`;
    if (!isRecord(own(batch, 'changes')))
      throw new TrothError(
        'usage',
        `${place}: this line is not as Troth saves one. Restore a copy, or remove it and the lines after it.`,
      );
    const { version, changes, model } = batch as Batch;
    checkVersion(version, VERSION, place);

    if (model !== undefined) state.model = model;
    for (const [path, { lastId, records }] of Object.entries(changes)) {
      const prefix = mountFor(mounts, path)?.prefix ?? '';
      const table = tableOf(storeOf(state, prefix), path.slice(prefix.length));
      table.lastId = lastId;
      for (const { id = '', parents = {}, record, madeUp } of records) {
        const known = table.byId.get(id)?.find((row) => deepEqual(row.parents, parents));
        if (known && record) Object.assign(known, contentOf(record, madeUp));
        else if (known) dropRow(table, known);
        else if (record) addRow(table, { id, parents, ...contentOf(record, madeUp) });
      }
    }
  }
}
