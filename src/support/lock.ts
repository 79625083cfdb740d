import { mkdirSync, rmSync, statSync } from 'node:fs';
import { dirname } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, messageOf, TrothError } from './errors.js';

/** The work under a lock is brief, so an older one was left by a process that died. */
const STALE_MS = 10_000;

function take(lock: string): boolean {
  try {
    mkdirSync(dirname(lock), { recursive: true });
  } catch (error) {
    throw new TrothError(
      'usage',
      `${dirname(lock)} cannot be made (${codeOf(error) ?? messageOf(error)}). Choose another folder.`,
    );
  }
  try {
    mkdirSync(lock);
    return true;
  } catch (error) {
    if (codeOf(error) === 'EEXIST') return false;
    throw new TrothError(
      'usage',
      `${dirname(lock)} cannot be written (${codeOf(error) ?? messageOf(error)}). Choose another folder.`,
    );
  }
}

const isStale = (lock: string): boolean =>
  Date.now() - (statSync(lock, { throwIfNoEntry: false })?.mtimeMs ?? Infinity) > STALE_MS;
const release = (lock: string): void => rmSync(lock, { recursive: true, force: true });

/** Only one of those that wait may break a lock, or a second would break the one that the first has just taken. */
function breakIfStale(lock: string): void {
  const breaker = `${lock}.break`;
  if (isStale(breaker)) release(breaker);
  if (!isStale(lock) || !take(breaker)) return;
  if (isStale(lock)) release(lock);
  release(breaker);
}

/** Runs `work` while no other process does so for this path. */
export async function withLock(path: string, work: () => void): Promise<void> {
  const lock = `${path}.lock`;
  while (!take(lock)) {
    breakIfStale(lock);
    await sleep(5 + Math.random() * 20);
  }
  try {
    work();
  } finally {
    release(lock);
  }
}
