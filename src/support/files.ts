import {
  accessSync,
  chmodSync,
  chownSync,
  constants,
  lstatSync,
  mkdirSync,
  readFileSync,
  readlinkSync,
  realpathSync,
  renameSync,
  rmSync,
  type Stats,
  statSync,
  writeFileSync,
} from 'node:fs';
import { dirname, resolve } from 'node:path';
import { decodeText, detectCharset } from './charset.js';
import { codeOf, messageOf, TrothError } from './errors.js';

const MAX_LINKS = 40;
/** A file that is mounted into a container cannot be replaced, and one in a closed folder has no room beside it. */
const ONLY_IN_PLACE = /^(EBUSY|EXDEV|EACCES|EPERM|EROFS)$/;

export function unreadable(path: string, option: string, error: unknown): TrothError {
  const cause = codeOf(error) === 'ENOENT' ? 'no such file' : messageOf(error);
  return new TrothError('usage', `${option} ${path}: ${cause}. Check the path.`);
}

/** Reads a file that an option names. */
export function readNamedFile(path: string, option: string): Buffer {
  try {
    return readFileSync(path);
  } catch (error) {
    throw unreadable(path, option, error);
  }
}

export function readNamedText(path: string, option: string): string {
  const bytes = readNamedFile(path, option);
  return decodeText(bytes, detectCharset(bytes));
}

export function unwritable(path: string, error: unknown): TrothError {
  const code = codeOf(error) ?? messageOf(error);
  const advice = /^(ENOSPC|EDQUOT|EFBIG)$/.test(code) ? 'Make room on its disk.' : 'Choose another path.';
  return new TrothError('usage', `${path} cannot be written (${code}). ${advice}`);
}

function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** A device or a pipe, such as /dev/stdout, is written to and never replaced. */
export const isSpecialFile = (path: string): boolean =>
  /^\/dev\/(?!shm\/)/.test(path) || statOf(path)?.isFile() === false;

/** Where a path leads, even through a link whose target is still to be written. */
export function targetOf(path: string): string {
  let target = resolve(path);
  for (let links = 0; links < MAX_LINKS && lstatSync(target, { throwIfNoEntry: false })?.isSymbolicLink(); links++)
    target = resolve(realpathSync(dirname(target)), readlinkSync(target));
  return target;
}

/** Whether two paths name one file, through links too. */
export function isSameFile(a: string, b: string): boolean {
  const first = statOf(a);
  const second = statOf(b);
  const isSameNode = !!first?.isFile() && first.ino !== 0 && first.ino === second?.ino && first.dev === second.dev;
  return isSameNode || resolve(a) === resolve(b);
}

/** Throws now what writing the file would throw later, as far as that can be told without touching it. */
export function checkWritable(path: string): void {
  try {
    if (statOf(path)?.isDirectory()) throw Object.assign(new Error(), { code: 'EISDIR' });
    if (isSpecialFile(path)) return;

    let nearest = targetOf(path);
    while (!statSync(nearest, { throwIfNoEntry: false })) nearest = dirname(nearest);
    accessSync(nearest, constants.W_OK);
    // The rights do not show that a file system such as /proc takes no files.
    if (statOf(nearest)?.isDirectory()) {
      const probe = resolve(nearest, `.troth.${process.pid}.tmp`);
      writeFileSync(probe, '');
      rmSync(probe);
    }
  } catch (error) {
    throw unwritable(path, error);
  }
}

/** Starts the file that is to replace `target`, with that one's mode and owner. */
export function startReplacement(target: string, temporary: string): void {
  const old = statOf(target);
  writeFileSync(temporary, '', { mode: old ? 0o600 : 0o666 });
  if (!old) return;
  try {
    chownSync(temporary, old.uid, old.gid);
  } catch {
    // Only root may give a file away.
  }
  chmodSync(temporary, old.mode & 0o7777);
}

function replace(target: string, text: string): void {
  const temporary = `${target}.${process.pid}.tmp`;
  try {
    startReplacement(target, temporary);
    writeFileSync(temporary, text, { flush: true });
    renameSync(temporary, target);
  } catch (error) {
    if (!ONLY_IN_PLACE.test(codeOf(error) ?? '') || !statOf(target)) throw error;
    writeFileSync(target, text, { flush: true });
  } finally {
    if (statOf(temporary)) rmSync(temporary);
  }
}

/** A reader sees the old file or the new one, and never half of one. Links stay links. */
export function writeAtomically(path: string, text: string): void {
  try {
    if (isSpecialFile(path)) writeFileSync(path, text);
    else {
      const target = targetOf(path);
      mkdirSync(dirname(target), { recursive: true });
      replace(target, text);
    }
  } catch (error) {
    throw unwritable(path, error);
  }
}
