// Builds one CommonJS copy of the code, with an ES module in front of it, so `import` and `require` share state.
import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';
import { buildForBrowsers } from './build-browser.mjs';

const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
// json-schema-faker cannot be loaded with `require`, so it is the one package that is bundled.
const external = Object.keys({ ...manifest.dependencies, ...manifest.peerDependencies }).filter(
  (name) => name !== 'json-schema-faker',
);
const notice = `/*! Includes json-schema-faker.\n${readFileSync('node_modules/json-schema-faker/LICENSE', 'utf8')}*/`;

const page = await build({
  entryPoints: ['src/server/inspector/page/main.ts'],
  bundle: true,
  minify: true,
  write: false,
});

const script = page.outputFiles[0].text;
const define = {
  TROTH_VERSION: JSON.stringify(manifest.version),
  INSPECTOR_SCRIPT: JSON.stringify({ script, hash: createHash('sha256').update(script).digest('base64') }),
};

/** The fixture uses the mock that `troth` exports, so that both have one set of interceptors. */
const sharedIndex = {
  name: 'shared-index',
  setup: (bundler) =>
    bundler.onResolve({ filter: /^\.\/index\.js$/ }, ({ path, importer }) =>
      /src.playwright\.ts$/.test(importer) ? { path, external: true } : undefined,
    ),
};

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: {
    index: 'src/index.ts',
    hooks: 'src/hooks.ts',
    vite: 'src/vite.ts',
    playwright: 'src/playwright.ts',
    cli: 'src/cli/launch.ts',
    commands: 'src/cli/main.ts',
    'scenario-host': 'src/cli/scenario-host.ts',
  },
  outdir: 'dist',
  bundle: true,
  platform: 'node',
  target: 'node20.19',
  format: 'cjs',
  external,
  supported: { 'dynamic-import': false },
  plugins: [sharedIndex],
  define: { ...define, 'import.meta.url': '__filename' },
  footer: { js: notice },
  logLevel: 'warning',
});
// These run in a page too. The client has no imports, so a page can load it as it is.
for (const [format, ending] of [
  ['esm', '.mjs'],
  ['cjs', '.js'],
])
  await build({
    entryPoints: ['src/client.ts', 'src/msw.ts'],
    outdir: 'dist',
    outExtension: { '.js': ending },
    bundle: true,
    external: ['msw'],
    platform: 'browser',
    target: 'es2022',
    format,
  });
await buildForBrowsers(define);
for (const entry of ['client', 'msw', 'browser'])
  writeFileSync(`dist/${entry}.d.mts`, `export * from './types/${entry}.js';\n`);
chmodSync('dist/cli.js', 0o755);
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
writeFileSync('config.schema.json', execFileSync(process.execPath, ['dist/cli.js', 'init', '--schema']));
for (const entry of ['index', 'hooks', 'vite', 'playwright']) {
  const names = Object.keys(require(`../dist/${entry}.js`)).join(', ');
  writeFileSync(`dist/${entry}.mjs`, `import entry from './${entry}.js';\nexport const { ${names} } = entry;\n`);
  writeFileSync(`dist/${entry}.d.mts`, `export * from './types/${entry}.js';\n`);
}
if (!process.argv.includes('--no-types')) {
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--emitDeclarationOnly'], {
    stdio: 'inherit',
  });
  // A peer may have other types for `import` than for `require`, and they do not mix.
  for (const entry of ['msw', 'vite', 'playwright'])
    writeFileSync(
      `dist/${entry}.d.mts`,
      readFileSync(`dist/types/${entry}.d.ts`, 'utf8').replaceAll("from './", "from './types/"),
    );
  // The declarations name Node's own types, which TypeScript 6 loads only when asked.
  writeFileSync(
    'dist/types/index.d.ts',
    `/// <reference types="node" />\n${readFileSync('dist/types/index.d.ts', 'utf8')}`,
  );
}
