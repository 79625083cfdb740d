// `import spec from './openapi.yaml?troth'` gives a spec as the one object that `troth/browser` takes.
import type { Plugin } from 'vite';
import { PLAIN, warningLine } from '../report/terminal.js';
import { loadApi } from '../spec/load.js';
import { pack } from '../spec/packed.js';
import type { Source } from '../spec/place.js';
import { stringifyJson } from '../support/json.js';
import { fromRoot, type PluginOptions, withPathsFrom } from './options.js';

/** No other plugin reads such a module, as that for JSON would by its name. */
const SPEC_MODULE = '\0troth-spec:';

/** The specs that the project's own code has imported. A request to the dev server must not be able to name another. */
const imported = new Map<string, string>();

export function specModuleOf(spec: string): string {
  const id = `${SPEC_MODULE}${encodeURIComponent(spec)}.js`;
  imported.set(id, spec);
  return id;
}

/** `JSON.parse` is quicker than a literal, and takes `__proto__` for a name. */
export const asCode = (value: unknown): string => `JSON.parse(${JSON.stringify(stringifyJson(value))})`;

export function specImportPlugin(spec: string, given: PluginOptions): Plugin {
  let root = '';
  return {
    name: 'troth:spec',
    enforce: 'pre',
    configResolved(config) {
      root = config.root;
    },
    async resolveId(id, importer) {
      if (imported.has(id)) return id;
      // For a URL that is asked for, Vite names no importer, or its page.
      if (!id.endsWith('?troth') || !importer || importer.endsWith('.html')) return undefined;
      const path = id.slice(0, -'?troth'.length);
      return specModuleOf((await this.resolve(path, importer))?.id ?? fromRoot(root, path));
    },
    async load(id) {
      const path = imported.get(id);
      if (path === undefined) return undefined;
      const { overlay, allowOrigin } = withPathsFrom(root, given);
      let sources: Source[] = [];
      const api = await loadApi(path, {
        overlay: path === fromRoot(root, spec) ? overlay : undefined,
        allowOrigin,
        onFile: (file) => this.addWatchFile(file),
        onWarning: (warning) => this.warn(warningLine(warning, PLAIN).trimEnd()),
        onSources(all) {
          sources = all;
        },
      });
      return `export default ${asCode(pack(api, sources))};`;
    },
  };
}
