// `import spec from './openapi.yaml?troth'` gives a spec as the one object that `troth/browser` takes.
import type { Plugin } from 'vite';
import { PLAIN, warningLine } from '../report/terminal.js';
import { loadApi } from '../spec/load.js';
import { pack } from '../spec/packed.js';
import type { Source } from '../spec/place.js';
import { stringifyJson } from '../support/json.js';
import { fromRoot, type PluginOptions, withPathsFrom } from './options.js';

/** No other plugin reads such a module, as that for JSON would by its name. */
export const SPEC_MODULE = '\0troth-spec:';
const ENDING = '.js';

export const specModuleOf = (spec: string): string => SPEC_MODULE + encodeURIComponent(spec) + ENDING;

/** `JSON.parse` is quicker than a literal, and takes `__proto__` for a name. */
export const asCode = (value: unknown): string => `JSON.parse(${JSON.stringify(stringifyJson(value))})`;

export function specImportPlugin(given: PluginOptions): Plugin {
  let root = '';
  return {
    name: 'troth:spec',
    enforce: 'pre',
    configResolved(config) {
      root = config.root;
    },
    async resolveId(id, importer) {
      if (id.startsWith(SPEC_MODULE)) return id;
      if (!id.endsWith('?troth')) return undefined;
      const path = id.slice(0, -'?troth'.length);
      return specModuleOf((await this.resolve(path, importer))?.id ?? fromRoot(root, path));
    },
    async load(id) {
      if (!id.startsWith(SPEC_MODULE)) return undefined;
      const { overlay, allowOrigin } = withPathsFrom(root, given);
      let sources: Source[] = [];
      const api = await loadApi(decodeURIComponent(id.slice(SPEC_MODULE.length, -ENDING.length)), {
        overlay,
        allowOrigin,
        onFile: (path) => this.addWatchFile(path),
        onWarning: (warning) => this.warn(warningLine(warning, PLAIN).trimEnd()),
        onSources(all) {
          sources = all;
        },
      });
      return `export default ${asCode(pack(api, sources))};`;
    },
  };
}
