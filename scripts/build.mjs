// Builds one CommonJS copy of the code, with an ES module in front of it, so `import` and `require` share state.
import { execFileSync } from 'node:child_process';
import { chmodSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { build } from 'esbuild';

const require = createRequire(import.meta.url);
const manifest = JSON.parse(readFileSync('package.json', 'utf8'));
// json-schema-faker cannot be loaded with `require`, so it is the one package that is bundled.
const external = Object.keys(manifest.dependencies).filter((name) => name !== 'json-schema-faker');
const notice = `/*! Includes json-schema-faker.\n${readFileSync('node_modules/json-schema-faker/LICENSE', 'utf8')}*/`;

const page = await build({
  entryPoints: ['src/server/inspector/page/main.ts'],
  bundle: true,
  minify: true,
  write: false,
});

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: {
    index: 'src/index.ts',
    hooks: 'src/hooks.ts',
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
  define: {
    'import.meta.url': '__filename',
    TROTH_VERSION: JSON.stringify(manifest.version),
    INSPECTOR_SCRIPT: JSON.stringify(page.outputFiles[0].text),
  },
  footer: { js: notice },
  logLevel: 'warning',
});
// The client has no imports, so a page can load it as it is.
for (const [format, outfile] of [
  ['esm', 'dist/client.mjs'],
  ['cjs', 'dist/client.js'],
])
  await build({ entryPoints: ['src/client.ts'], outfile, bundle: true, platform: 'browser', target: 'es2022', format });
writeFileSync('dist/client.d.mts', "export * from './types/client.js';\n");
chmodSync('dist/cli.js', 0o755);
writeFileSync('dist/package.json', '{ "type": "commonjs" }\n');
writeFileSync('config.schema.json', execFileSync(process.execPath, ['dist/cli.js', 'init', '--schema']));
for (const entry of ['index', 'hooks']) {
  const names = Object.keys(require(`../dist/${entry}.js`)).join(', ');
  writeFileSync(`dist/${entry}.mjs`, `import entry from './${entry}.js';\nexport const { ${names} } = entry;\n`);
  writeFileSync(`dist/${entry}.d.mts`, `export * from './types/${entry}.js';\n`);
}
if (!process.argv.includes('--no-types')) {
  execFileSync(process.execPath, [require.resolve('typescript/bin/tsc'), '--emitDeclarationOnly'], {
    stdio: 'inherit',
  });
  // The declarations name Node's own types, which TypeScript 6 loads only when asked.
  writeFileSync(
    'dist/types/index.d.ts',
    `/// <reference types="node" />\n${readFileSync('dist/types/index.d.ts', 'utf8')}`,
  );
}
