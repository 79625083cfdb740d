import { closeSync, mkdirSync, openSync, renameSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import type { Checked } from '../check/check.js';
import { HAR_END, HAR_START, harEntry } from '../drift/har-write.js';
import { codeOf, TrothError } from '../support/errors.js';

export interface Capture {
  add(checked: Checked): void;
  /** Completes the file and puts it in its place. */
  close(): void;
}

/** Writes a HAR file as traffic comes, so that its size costs no memory. */
export function openCapture(path: string, origin: string): Capture {
  const partial = `${path}.${process.pid}.tmp`;
  const attempt = <T>(action: () => T): T => {
    try {
      return action();
    } catch (error) {
      throw new TrothError('usage', `--har ${path} cannot be written (${codeOf(error)}). Choose another path.`);
    }
  };
  const file = attempt(() => {
    mkdirSync(dirname(path), { recursive: true });
    return openSync(partial, 'w');
  });
  let [separator, isClosed] = ['', false];
  writeFileSync(file, HAR_START);
  return {
    add(checked) {
      if (!isClosed) writeFileSync(file, separator + harEntry(checked, origin));
      separator = ',\n';
    },
    close: () =>
      attempt(() => {
        isClosed = true;
        writeFileSync(file, HAR_END);
        closeSync(file);
        renameSync(partial, path);
      }),
  };
}
