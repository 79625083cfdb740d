import { unwatchFile, watchFile } from 'node:fs';

/** Polling sees editors that replace a file, and files on a container's mounted folder. */
const POLL_MS = 150;
const SETTLE_MS = 40;

/** Calls `onChange` when any of the files that were added has changed and settled. It keeps no process alive. */
export function createWatcher(onChange: () => void): { add(path: string): void; close(): void } {
  const watched = new Set<string>();
  let [timer, isClosed]: [NodeJS.Timeout | undefined, boolean] = [undefined, false];
  const listener = (now: { mtimeMs: number }, before: { mtimeMs: number }): void => {
    // A file that is missing from the start is announced once.
    if (now.mtimeMs === 0 && before.mtimeMs === 0) return;
    clearTimeout(timer);
    timer = setTimeout(onChange, SETTLE_MS);
  };
  return {
    add(path) {
      if (isClosed || watched.has(path) || path.startsWith('/dev/')) return;
      watched.add(path);
      watchFile(path, { interval: POLL_MS, persistent: false }, listener);
    },
    close() {
      isClosed = true;
      clearTimeout(timer);
      for (const path of watched) unwatchFile(path, listener);
    },
  };
}
