// Keeps the file of `--state` up to date. A small state is written whole. Of a large one only the changes are added, and
// now and then it is written anew in the background.
import { appendFileSync, renameSync, rmSync, statSync, truncateSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { messageOf } from '../../support/errors.js';
import { startReplacement, targetOf, unwritable, writeAtomically } from '../../support/files.js';
import { stringifyJson } from '../../support/json.js';
import { type FakeState, refuseLossy, statePieces, stateText } from './state.js';
import { forgetChanges, takeChanges } from './state-changes.js';

export interface Saver {
  soon(): void;
  /** Makes the file ready for changes, or throws if it cannot be written. */
  start(): void;
  /** Leaves one JSON document, with all changes in it. */
  close(): void;
}

/** What the file holds. */
interface Saved {
  state: FakeState;
  model?: string;
  wholeBytes: number;
  bytes: number;
  ino: number;
  /** The lines that have been added while a new file is being written. */
  meanwhile?: string[];
}

const SAVE_AFTER_MS = 20;
const RETRY_AFTER_MS = 1000;
const SMALL_STATE_BYTES = 256 * 1024;

export function createSaver(file: string, stateNow: () => FakeState, onFailure: (message: string) => void): Saver {
  let saved: Saved | undefined;
  let timer: NodeJS.Timeout | undefined;
  let unwritten = '';
  let isFailing = false;
  let isWritingAnew = false;
  const modelText = ({ model }: FakeState): string | undefined =>
    model === undefined ? undefined : stringifyJson(model);
  const temporary = (): string => `${targetOf(file)}.${process.pid}.new`;

  function saveWhole(): void {
    const state = stateNow();
    const text = `${stateText(state)}\n`;
    writeAtomically(file, text);
    forgetChanges(state);
    unwritten = '';
    const bytes = Buffer.byteLength(text);
    saved = { state, model: modelText(state), wholeBytes: bytes, bytes, ino: statSync(file).ino };
  }

  /** The old file stays in use until the new one has caught up with it. */
  async function writeAnew(before: Saved): Promise<void> {
    const meanwhile: string[] = [];
    const pieces = statePieces(before.state);
    const path = temporary();
    before.meanwhile = meanwhile;
    startReplacement(targetOf(file), path);

    const handle = await open(path, 'a');
    try {
      for (const piece of pieces) if (saved === before) await handle.appendFile(piece);
      await handle.appendFile('\n');
      await handle.sync();
    } finally {
      await handle.close();
    }

    const wholeBytes = statSync(path).size;
    // An open file is freed when it is closed, which for a large one takes a while and happens off this thread.
    const old = await open(file, 'r');
    try {
      if (saved !== before) return;
      appendFileSync(path, meanwhile.join(''));
      renameSync(path, targetOf(file));
      const { size, ino } = statSync(file);
      saved = { state: before.state, model: before.model, wholeBytes, bytes: size, ino };
    } finally {
      await old.close();
    }
  }

  function addChanges(before: Saved): void {
    refuseLossy(before.state.model);
    const model = modelText(before.state);
    const line = takeChanges(before.state, model === before.model ? undefined : before.state.model);
    before.model = model;
    unwritten += line;
    try {
      // A write that failed may have left half a line.
      if (isFailing) truncateSync(file, before.bytes);
      appendFileSync(file, unwritten);
    } catch (error) {
      throw unwritable(file, error);
    }
    before.bytes += Buffer.byteLength(unwritten);
    before.meanwhile?.push(unwritten);
    unwritten = '';
  }

  function save(): void {
    // Somebody may have removed or replaced the file.
    const { size = -1, ino } = statSync(file, { throwIfNoEntry: false }) ?? {};
    const isAsSaved = ino === saved?.ino && (size === saved?.bytes || (isFailing && size > (saved?.bytes ?? 0)));
    if (!saved || saved.state !== stateNow() || saved.wholeBytes < SMALL_STATE_BYTES || !isAsSaved) {
      saveWhole();
      return;
    }

    addChanges(saved);
    if (saved.bytes < 2 * saved.wholeBytes || saved.meanwhile || isWritingAnew) return;
    isWritingAnew = true;
    // If it fails, as for a file that is mounted by itself, the old file just goes on growing.
    writeAnew(saved)
      .catch(() => undefined)
      .finally(() => {
        isWritingAnew = false;
        rmSync(temporary(), { force: true });
      });
  }

  function trySave(): void {
    timer = undefined;
    try {
      save();
      isFailing = false;
    } catch (error) {
      if (!isFailing) onFailure(messageOf(error));
      isFailing = true;
      timer = setTimeout(trySave, RETRY_AFTER_MS);
    }
  }

  return {
    soon() {
      timer ??= setTimeout(trySave, SAVE_AFTER_MS);
    },
    start() {
      // A small file stays as its user wrote it, until the state changes. Changes can be added only to a single line.
      const size = statSync(file, { throwIfNoEntry: false })?.size;
      if (size === undefined || size > SMALL_STATE_BYTES / 2) saveWhole();
    },
    close() {
      const isDirty = timer !== undefined;
      clearTimeout(timer);
      // The changes are quick to write, and a container that is stopped may not wait for the rest.
      if (isDirty) trySave();
      clearTimeout(timer);
      if (isWritingAnew) rmSync(temporary(), { force: true });
      if (isFailing || saved?.bytes !== saved?.wholeBytes) saveWhole();
    },
  };
}
