import { mkdirSync, readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { decodeText, detectCharset } from './charset.js';
import { codeOf, messageOf, TrothError } from './errors.js';

/** Reads a file that an option names. */
export function readNamedFile(path: string, option: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    const cause = codeOf(error) === 'ENOENT' ? 'no such file' : messageOf(error);
    throw new TrothError('usage', `${option} ${path}: ${cause}. Check the path.`);
  }
}

export function readNamedText(path: string, option: string): string {
  const bytes = readNamedFile(path, option);
  return decodeText(bytes, detectCharset(bytes));
}

/** A reader sees the old file or the new one, and never half of one. */
export function writeAtomically(path: string, text: string): void {
  const temporary = `${path}.${process.pid}.tmp`;
  try {
    // A device or a pipe, such as /dev/stdout, must be written to and not replaced.
    const isSpecial = path.startsWith('/dev/') || statSync(path, { throwIfNoEntry: false })?.isFile() === false;
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(isSpecial ? path : temporary, text, { flush: !isSpecial });
    if (!isSpecial) renameSync(temporary, path);
  } catch (error) {
    if (codeOf(error) !== 'ENOTDIR') rmSync(temporary, { force: true });
    throw new TrothError(
      'usage',
      `${path} cannot be written (${codeOf(error) ?? messageOf(error)}). Choose another path.`,
    );
  }
}
