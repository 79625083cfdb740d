// Puts the mock into a build, as a script that runs before the application's own.
import { posix } from 'node:path';
import type { Plugin, ResolvedConfig } from 'vite';
import { openMock } from '../mock/mock.js';
import { BROWSER_OPTIONS } from '../mock/options.js';
import { isScript, readDataFile } from '../spec/data-file.js';
import { fromRoot, type PluginOptions, withPathsFrom } from './options.js';
import { asCode, specModuleOf } from './spec-import.js';

const START_MODULE = '\0troth-start';

/** The code for an option that a file may give. */
function codeFor(name: string, value: unknown, imports: string[]): string {
  if (typeof value !== 'string') return asCode(value);
  if (!isScript(value)) return asCode(readDataFile(value, name).root ?? []);
  imports.push(`import * as ${name} from ${JSON.stringify(value)};`);
  return `{ ...${name} }.default ?? ${name}`;
}

function startScript(spec: string, options: PluginOptions): string {
  const imports = ["import { mock } from 'troth/browser';", `import spec from ${JSON.stringify(specModuleOf(spec))};`];
  const plain = Object.fromEntries(
    BROWSER_OPTIONS.filter((name) => name !== 'onWarning').map((name) => [name, options[name]]),
  );
  const fromFiles = (['data', 'model', 'overrides'] as const)
    .filter((name) => options[name] !== undefined)
    .map((name) => `${name}: ${codeFor(name, options[name], imports)}`);
  // At the root, the page's own files have the same base.
  const claim = options.base
    ? `api.intercept(${JSON.stringify(options.base)})`
    : `api[Symbol.for('troth.web-side')].intercept('/', true)`;
  // Nothing in it waits, so the mock is in force before the next script runs.
  const start = `mock(spec, { ...${asCode(plain)}, ${fromFiles.join(', ')} })`;
  return `${imports.join('\n')}\n${start}.then((api) => { ${claim}; globalThis.troth = api; });`;
}

export function inBuildPlugin(spec: string, given: PluginOptions): Plugin {
  let config: ResolvedConfig;
  return {
    name: 'troth:build',
    apply: (_, { command, isSsrBuild }) => command === 'build' && !isSsrBuild,
    configResolved(resolved) {
      config = resolved;
    },
    async buildStart() {
      const { base: _, inBuild: __, state, ...options } = withPathsFrom(config.root, given);
      if (state !== undefined)
        this.error('troth: a build cannot keep its state in a file. With inBuild, give that file as data.');
      if (typeof options.model === 'object')
        this.error('troth: a model goes into a build only as a file. Give its path.');
      // What the spec forbids should fail the build, and not the page.
      await (await openMock(fromRoot(config.root, spec), { ...options, watch: false }, () => undefined)).close();
      this.emitFile({ type: 'chunk', id: START_MODULE, name: 'troth' });
    },
    resolveId: (id) => (id === START_MODULE ? id : undefined),
    load: (id) =>
      id === START_MODULE ? startScript(fromRoot(config.root, spec), withPathsFrom(config.root, given)) : undefined,
    transformIndexHtml: {
      order: 'post',
      handler(html, { bundle = {}, path }) {
        const chunk = Object.values(bundle).find(
          (next) => next.type === 'chunk' && next.facadeModuleId === START_MODULE,
        );
        const isRelative = config.base === './' || config.base === '';
        const src =
          (isRelative ? `${posix.relative(posix.dirname(path), '/') || '.'}/` : config.base) +
          encodeURI(chunk?.fileName ?? '');
        const tag = `<script type="module" crossorigin src="${src}"></script>\n`;
        // After `<meta charset>`, and before any other script.
        const { index = html.length } =
          [...html.matchAll(/<!--.*?-->|<script\b|<\/head>/gis)].find(([found]) => !found.startsWith('<!--')) ?? {};
        return html.slice(0, index) + tag + html.slice(index);
      },
    },
  };
}
