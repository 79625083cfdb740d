// Writes a HAR file as traffic comes. Each entry is written together with the file's end, over the end before it, so
// the file is whole at any time, and its size costs no memory.
import {
  closeSync,
  constants,
  fstatSync,
  ftruncateSync,
  mkdirSync,
  openSync,
  readSync,
  statSync,
  writeSync,
} from 'node:fs';
import { dirname } from 'node:path';
import type { Checked } from '../check/check.js';
import { isOwnCapture, startOf } from '../drift/har-entries.js';
import { HAR_END, HAR_START, harEntry } from '../drift/har-write.js';
import { TrothError } from '../support/errors.js';
import { isSpecialFile, unwritable } from '../support/files.js';
import { plural } from '../support/text.js';

export interface Capture {
  /** Gives the number of entries in the file. An exchange that cannot be written is counted as lost, and the next is tried. */
  add(checked: Checked): number;
  /** Throws if any exchange is missing from the file. */
  close(): void;
}

interface CaptureOptions {
  origin: string;
  /** Keeps the entries that the file has. */
  resume: boolean;
  /** How many those are. */
  count: number;
  onTrouble(message: string): void;
}

const BLOCK_BYTES = 64 * 1024;
const LOOK_EVERY_MS = 1000;

/** A pipe has no positions. */
function writeAll(file: number, text: string, position: number | null): number {
  const bytes = Buffer.from(text);
  for (let done = 0; done < bytes.length; )
    done += writeSync(file, bytes, done, bytes.length - done, position === null ? null : position + done);
  return bytes.length;
}

/** Where the last whole entry ends. Each stands on one line, and a kill may have left a part of one after it. */
function endOfEntries(file: number): number {
  const block = Buffer.alloc(BLOCK_BYTES + 2);
  for (let end = fstatSync(file).size; end > 0; end -= BLOCK_BYTES) {
    const start = Math.max(0, end - BLOCK_BYTES);
    const text = block.toString('latin1', 0, readSync(file, block, 0, end - start + 2, start));
    const last = Math.max(text.lastIndexOf('}\n]'), text.lastIndexOf('},\n'));
    if (last >= 0) return start + last + 1;
  }
  return 0;
}

function start(path: string, isPipe: boolean, resume: boolean): { file: number; end: number } {
  mkdirSync(dirname(path), { recursive: true });
  const file = openSync(path, resume && !isPipe ? constants.O_RDWR | constants.O_CREAT : 'w');
  const hasContent = resume && !isPipe && fstatSync(file).size > 0;
  // Once another tool has laid it out anew, its entries cannot be told apart by their lines.
  const isAsWritten = hasContent && isOwnCapture(file) && /"entries":\[\n(\{"|\n\]|$)/.test(startOf(file));
  if (!hasContent || isAsWritten) return { file, end: hasContent ? endOfEntries(file) : 0 };
  closeSync(file);
  throw new TrothError(
    'usage',
    `--resume: ${path} is not as Troth wrote it, and was left as it is. Name another file.`,
  );
}

export function openCapture(path: string, { origin, resume, count: earlier, onTrouble }: CaptureOptions): Capture {
  const isPipe = isSpecialFile(path);
  let file: number;
  let end: number;
  let count = earlier;
  let lost = 0;
  let failure: string | undefined;
  let isFailing = false;
  let isClosed = false;
  let lookedAt = performance.now();

  function append(text: string): void {
    end += isPipe ? writeAll(file, text, null) : writeAll(file, text + HAR_END, end) - HAR_END.length;
  }

  function cutBack(): void {
    if (isPipe) return;
    append('');
    ftruncateSync(file, end + HAR_END.length);
  }

  function begin(keepsEntries: boolean): void {
    ({ file, end } = start(path, isPipe, keepsEntries));
    if (end === 0) {
      count = 0;
      append(HAR_START);
    }
    cutBack();
  }

  /** A file that was rotated, emptied or removed is started anew. */
  function followPath(): void {
    lookedAt = performance.now();
    const held = fstatSync(file);
    if (isPipe || (statSync(path, { throwIfNoEntry: false })?.ino === held.ino && held.size >= end)) return;

    const old = { file, count };
    begin(true);
    closeSync(old.file);
    if (held.nlink > 0 || old.count === 0) return;
    lost += old.count;
    failure = `--har ${path} was removed, and has been started anew.`;
    onTrouble(failure);
  }

  function fail(error: unknown): void {
    lost++;
    failure = (error instanceof TrothError ? error : unwritable(`--har ${path}`, error)).message;
    if (!isFailing) onTrouble(`${failure} Traffic is still forwarded and checked.`);
    isFailing = true;
    try {
      cutBack();
    } catch {
      // The entries before it can still be read.
    }
  }

  try {
    begin(resume);
  } catch (error) {
    throw error instanceof TrothError ? error : unwritable(`--har ${path}`, error);
  }

  return {
    add(checked) {
      if (isClosed) return count;
      try {
        if (isFailing || performance.now() - lookedAt > LOOK_EVERY_MS) followPath();
        append((end > HAR_START.length ? ',\n' : '') + harEntry(checked, origin));
        count++;
        isFailing = false;
      } catch (error) {
        fail(error);
      }
      return count;
    },
    close() {
      isClosed = true;
      try {
        if (isPipe) append(HAR_END);
        else followPath();
      } catch (error) {
        fail(error);
      }
      closeSync(file);
      if (failure) throw new TrothError('usage', `${failure} It lacks ${plural(lost, 'exchange')}.`);
    },
  };
}
