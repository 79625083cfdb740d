import { relative } from 'node:path';
import { pathToFileURL } from 'node:url';
import type * as Jiti from 'jiti';
import { codeOf, messageOf } from '../support/errors.js';
import { lazyPackage } from '../support/runtime.js';
import { isRecord, own, toArray } from '../support/values.js';
import { type Scenario, scenario } from './define.js';

const jiti = lazyPackage<typeof Jiti>('jiti');
/** The build turns a written `import()` into `require`. */
const nativeImport = new Function('url', 'return import(url)') as (url: string) => Promise<unknown>;
const NEEDS_A_LOADER =
  /^(ERR_MODULE_NOT_FOUND|MODULE_NOT_FOUND|ERR_UNKNOWN_FILE_EXTENSION|ERR_UNSUPPORTED_DIR_IMPORT)$/;

/** Modules are cached, so that a scenario and the application share their doubles. */
const transpile = (path: string): Promise<unknown> =>
  jiti()
    .createJiti(path, { tsconfigPaths: true, virtualModules: { troth: lazyPackage('./index.js')() } })
    .import(path);

async function importFile(path: string): Promise<unknown> {
  if (/\.[cm]?tsx?$/.test(path)) return transpile(path);
  return nativeImport(pathToFileURL(path).href).catch((error: unknown) => {
    if (NEEDS_A_LOADER.test(codeOf(error) ?? '') || Object(error).name === 'SyntaxError') return transpile(path);
    throw error;
  });
}

/** The scenarios that files export, each with its file. */
export async function loadScenarios(paths: string[]): Promise<Map<string, Scenario & { file: string }>> {
  const all = new Map<string, Scenario & { file: string }>();
  for (const path of paths) {
    const file = relative('.', path);
    const exported = await importFile(path).catch((error: unknown) => {
      throw new Error(`${file} does not load: ${messageOf(error).split('\nRequire stack')[0]?.replace(/\s+/g, ' ')}`, {
        cause: error,
      });
    });
    const main = own(exported, 'default') ?? exported;
    const listed = toArray(own(main, 'default') ?? main);
    if (listed.length === 0 || !listed.every((next) => isRecord(next) && 'setup' in next))
      throw new Error(
        `${file} exports no scenarios. Write: export default [scenario('a name', { setup({ port }) {} })]`,
      );
    for (const { name, ...parts } of listed as Scenario[]) {
      const twin = all.get(name);
      if (twin) throw new Error(`The scenario "${name}" is in ${twin.file} and again in ${file}. Rename one.`);
      all.set(name, { ...scenario(name, parts), file });
    }
  }
  return all;
}
