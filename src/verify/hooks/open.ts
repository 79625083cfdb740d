import type { VerifyEvent } from '../../report/result.js';
import type { VerifyOptions } from '../options.js';
import { setCurrentHooks } from './current.js';
import { startHandler } from './handler.js';
import { findHookFiles, loadHookFiles } from './load.js';
import { createRegistry } from './registry.js';
import { createRunner, type HookRunner } from './runner.js';

const HOOK_TIMEOUT_MS = 30_000;

/** Loads a run's hooks: from JavaScript files, from a function, or through a handler in another language. */
export async function openHooks(
  options: VerifyOptions,
  endpoint: string,
  emit: (event: VerifyEvent) => void,
): Promise<HookRunner & { close(): Promise<void> }> {
  const { language = 'nodejs', hookTimeout = HOOK_TIMEOUT_MS, custom } = options;
  const files = findHookFiles(options.hookfiles);
  const configuration = {
    header: [],
    path: [],
    only: [],
    method: [],
    ...options,
    endpoint,
    custom: { cwd: process.cwd(), ...custom },
  };
  const registry = createRegistry(configuration, (text) => emit({ type: 'hook-log', text }));
  const isForeign = language !== 'nodejs' && files.length > 0;
  await loadHookFiles(
    isForeign ? [] : files,
    registry.hooks,
    options.require ?? [],
    Math.max(hookTimeout, HOOK_TIMEOUT_MS),
  );
  await options.hooks?.(registry.hooks);
  const stop = isForeign
    ? await startHandler(language, files, registry.hooks, options, (text) => emit({ type: 'output', text }))
    : undefined;
  const runner = createRunner(
    registry,
    Math.max(hookTimeout, isForeign ? (options.hooksWorkerTimeout ?? 0) + 1000 : 0),
    files,
  );
  return {
    ...runner,
    async close() {
      setCurrentHooks(undefined);
      await stop?.();
      runner.release();
    },
  };
}
