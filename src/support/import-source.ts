import Module from 'node:module';
import { dirname } from 'node:path';
import type * as Jiti from 'jiti';
import { readNamedText } from './files.js';
import { lazyPackage } from './runtime.js';

/** The parts of Node's CommonJS loader that every `require` hook relies on. */
interface LoadableModule extends Module {
  _compile(source: string, filename: string): void;
  load(filename: string): void;
}

const jiti = lazyPackage<typeof Jiti>('jiti');
const MODULE_SYNTAX = /^\s*(import\b[^(.]|export\b)|\bimport\.meta\b|^(\w[^\n=]*= *)?await\b/m;

/** Plain CommonJS needs no transpiler, which takes longer to load than most runs take. */
function runCommonJs(path: string, source: string, virtual: Record<string, unknown>): unknown {
  const module = new Module(path) as LoadableModule;
  const { _nodeModulePaths: searchPaths } = Module as unknown as { _nodeModulePaths(folder: string): string[] };
  Object.assign(module, {
    filename: path,
    paths: searchPaths(dirname(path)),
    require: (id: string): unknown =>
      Object.hasOwn(virtual, id) ? virtual[id] : Module.prototype.require.call(module, id),
  });
  // Another extension is for a loader that was preloaded, such as CoffeeScript's.
  if (/\.c?js$/.test(path)) module._compile(source, path);
  else module.load(path);
  return module.exports;
}

function loaderFor(path: string, virtualModules: Record<string, unknown>): Jiti.Jiti {
  const options = { virtualModules, moduleCache: false, fsCache: false };
  try {
    return jiti().createJiti(path, { ...options, tsconfigPaths: true });
  } catch {
    // A tsconfig.json may extend what is not installed or generated yet. Only a file that uses an alias needs it.
    return jiti().createJiti(path, options);
  }
}

/** Runs a JavaScript or TypeScript file afresh, with some module names standing for given values. Files with the same `cache` share what they import. */
export async function importSource(
  path: string,
  virtual: Record<string, unknown>,
  cache: Jiti.ModuleCache = {},
): Promise<unknown> {
  const source = readNamedText(path, 'The file');
  if (!/\.([cm]?ts|mjs)$/.test(path) && !MODULE_SYNTAX.test(source)) return runCommonJs(path, source, virtual);
  return loaderFor(path, virtual).evalModule(source, { filename: path, async: true, forceTranspile: true, cache });
}
