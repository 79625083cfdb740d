// Keeps a loaded spec up to date with its files, for a server that runs while they are edited.
import { messageOf, TrothError } from '../support/errors.js';
import { createWatcher } from '../support/watch.js';
import type { Api } from './model.js';
import { formatLocation } from './place.js';
import { readEverything } from './walk.js';
import type { SpecWarning } from './warnings.js';

/** What a load must pass on to `loadDocument`. */
export interface Listeners {
  onFile(path: string): void;
  onWarning(warning: SpecWarning): void;
}

export interface Following<T> {
  watch?: boolean;
  onWarning?(warning: SpecWarning): void;
  /** May throw, to refuse the new spec. */
  onReload(next: T): void;
  onFailure(message: string): void;
}

/** A spec, and the references in it that have so far turned out to lead nowhere. */
interface Loaded<T> {
  value: T;
  broken: SpecWarning[];
}

/** A reference that an edit breaks is a slip, where one that was broken from the start is only the spec's sloppiness. */
function refuseNewlyBroken(before: Loaded<{ api: Api }>, after: Loaded<{ api: Api }>): void {
  readEverything(after.value.api);
  if (after.broken.length > 0) readEverything(before.value.api);
  const fresh = after.broken.find(({ message }) => before.broken.every((known) => known.message !== message));
  if (fresh) throw new TrothError('spec-unreadable', `${formatLocation(fresh.spec)}: this edit broke a $ref.`);
}

/** Gives the first load, and the files that it read. */
export async function followSpec<T extends { api: Api }>(
  load: (listeners: Listeners) => Promise<T>,
  following: Following<T>,
): Promise<{ first: T; files: string[]; close(): void }> {
  const files = new Set<string>();
  let reloads = 0;
  let isClosed = false;

  const read = async (): Promise<Loaded<T>> => {
    const broken: SpecWarning[] = [];
    const value = await load({
      onFile(path) {
        files.add(path);
        if (following.watch) watcher.add(path);
      },
      onWarning(warning) {
        if (warning.code === 'spec-reference') broken.push(warning);
        following.onWarning?.(warning);
      },
    });
    return { value, broken };
  };
  const watcher = createWatcher(async () => {
    const turn = ++reloads;
    try {
      const next = await read();
      if (turn !== reloads || isClosed) return;
      refuseNewlyBroken(current, next);
      following.onReload(next.value);
      current = next;
    } catch (error) {
      following.onFailure(messageOf(error));
    }
  });
  const close = (): void => {
    isClosed = true;
    watcher.close();
  };

  let current = await read().catch((error: unknown) => {
    close();
    throw error;
  });
  return { first: current.value, files: [...files], close };
}
