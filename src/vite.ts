// `troth/vite`: the mock and the inspector under Vite's dev server, and on request inside the build.
import type { Plugin } from 'vite';
import { inBuildPlugin } from './vite/in-build.js';
import { readPluginOptions, type TrothOptions } from './vite/options.js';
import { servePlugin } from './vite/serve.js';
import { specImportPlugin } from './vite/spec-import.js';

export type { TrothOptions };

/** Serves a spec under `/api`, or under `base`. Paths are from Vite's root. */
export function troth(spec: string, given: TrothOptions = {}): Plugin[] {
  const options = readPluginOptions(spec, given);
  return [
    servePlugin(spec, options),
    specImportPlugin(spec, options),
    ...(options.inBuild ? [inBuildPlugin(spec, options)] : []),
  ];
}
