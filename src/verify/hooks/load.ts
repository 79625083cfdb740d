import { createRequire } from 'node:module';
import { basename, relative, resolve } from 'node:path';
import { messageOf, TrothError } from '../../support/errors.js';
import { expandGlob } from '../../support/glob.js';
import { importSource } from '../../support/import-source.js';
import { escapeRegExp } from '../../support/regex.js';
import { settled } from '../../support/settle.js';
import { own, toArray, unique } from '../../support/values.js';
import type { VerifyOptions } from '../options.js';
import { setCurrentHooks } from './current.js';
import type { Hooks } from './types.js';

/** Absolute paths, in the order of their base names, as in Dredd. */
export function findHookFiles(patterns: VerifyOptions['hookfiles']): string[] {
  const paths = toArray(patterns).flatMap((pattern) => {
    const matches = expandGlob(pattern);
    if (matches.length > 0) return matches.map((path) => resolve(path));
    throw new TrothError('hooks-failed', `--hookfiles ${pattern}: no such file. Check the path.`);
  });
  return unique(paths).sort((a, b) => (basename(a) < basename(b) ? -1 : basename(a) > basename(b) ? 1 : 0));
}

/** The first place in one of the user's files that an error's stack names. */
export function placeInStack(error: unknown, paths: string[]): string | undefined {
  const stack = `${own(error, 'stack')} ${messageOf(error)}`;
  const [, path, line] =
    (paths.length > 0 && new RegExp(`(${paths.map(escapeRegExp).join('|')}):(\\d+)`).exec(stack)) || [];
  return path && `${relative('.', path)}:${line}`;
}

async function loadOrExplain(path: string, limit: number, load: () => Promise<void>): Promise<void> {
  try {
    await settled(load(), limit);
  } catch (error) {
    const place = placeInStack(error, [path]) ?? relative('.', path);
    throw new TrothError('hooks-failed', `${place}: the hook file does not load: ${messageOf(error).split('\n')[0]}`, {
      cause: error,
    });
  }
}

export async function loadHookFiles(
  paths: string[],
  hooks: Hooks,
  preloads: readonly string[],
  limit: number,
): Promise<void> {
  // The caller takes the hooks away again when the run ends.
  setCurrentHooks(hooks);
  for (const name of preloads) {
    try {
      createRequire(resolve('package.json'))(name);
    } catch (error) {
      throw new TrothError(
        'hooks-failed',
        `--require ${name} does not load: ${messageOf(error).split('\n')[0]}. Install it, or leave it out.`,
      );
    }
  }
  const cache = {};
  for (const path of paths) {
    await loadOrExplain(path, limit, async () => {
      const exported = await importSource(path, { hooks, 'troth/hooks': hooks }, cache);
      const register = typeof exported === 'function' ? exported : own(exported, 'default');
      if (typeof register === 'function' && register.length === 1) await register(hooks);
    });
  }
}
