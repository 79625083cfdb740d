// Writes a HAR file as traffic comes. Each entry is written together with the file's end, over the end before it, so
// the file is whole at any time, and its size costs no memory.
import { closeSync, constants, fstatSync, ftruncateSync, mkdirSync, openSync, readSync, writeSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Checked } from '../check/check.js';
import { isOwnCapture } from '../drift/har-entries.js';
import { HAR_END, HAR_START, harEntry } from '../drift/har-write.js';
import { TrothError } from '../support/errors.js';
import { isSpecialFile, unwritable } from '../support/files.js';
import { plural } from '../support/text.js';

export interface Capture {
  /** An exchange that cannot be written is counted, and the next is tried again. */
  add(checked: Checked): void;
  /** Throws if any exchange is missing from the file. */
  close(): void;
}

interface CaptureOptions {
  origin: string;
  /** Keeps the entries that the file has. */
  resume: boolean;
  onTrouble(message: string): void;
}

const BLOCK_BYTES = 64 * 1024;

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
  if (!hasContent || isOwnCapture(file)) return { file, end: hasContent ? endOfEntries(file) : 0 };
  closeSync(file);
  throw new TrothError(
    'usage',
    `--resume: ${path} is no capture that Troth wrote, and was left as it is. Name another file.`,
  );
}

export function openCapture(path: string, { origin, resume, onTrouble }: CaptureOptions): Capture {
  const isPipe = isSpecialFile(path);
  let file: number;
  let end: number;
  let hasEntries: boolean;
  let lost = 0;
  let failure: TrothError | undefined;
  let isFailing = false;
  let isClosed = false;

  const append = (text: string): void => {
    end += isPipe ? writeAll(file, text, null) : writeAll(file, text + HAR_END, end) - HAR_END.length;
  };
  const cutBack = (): void => {
    if (isPipe) return;
    append('');
    ftruncateSync(file, end + HAR_END.length);
  };

  try {
    ({ file, end } = start(path, isPipe, resume));
    hasEntries = end > 0;
    if (!hasEntries) append(HAR_START);
    cutBack();
  } catch (error) {
    throw error instanceof TrothError ? error : unwritable(`--har ${path}`, error);
  }

  const fail = (error: unknown): void => {
    lost++;
    failure = unwritable(`--har ${path}`, error);
    if (!isFailing) onTrouble(`${failure.message} Traffic is still forwarded and checked.`);
    isFailing = true;
    try {
      cutBack();
    } catch {
      // The entries before it can still be read.
    }
  };

  return {
    add(checked) {
      if (isClosed) return;
      try {
        append((hasEntries ? ',\n' : '') + harEntry(checked, origin));
        hasEntries = true;
        isFailing = false;
      } catch (error) {
        fail(error);
      }
    },
    close() {
      isClosed = true;
      if (isPipe && !isFailing) append(HAR_END);
      closeSync(file);
      if (failure) throw new TrothError('usage', `${failure.message} It lacks ${plural(lost, 'exchange')}.`);
    },
  };
}
