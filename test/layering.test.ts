import { readdirSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { posix } from 'node:path';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';

const ROWS = [
  ['playwright'],
  ['cli', 'index', 'hooks', 'client', 'browser', 'vite', 'msw'],
  ['explore'],
  ['mock', 'verify', 'proxy'],
  ['contracts', 'diff', 'scenarios'],
  ['server'],
  ['report'],
  ['resources', 'drift', 'pact'],
  ['check'],
  ['http'],
  ['schema'],
  ['spec'],
  ['support'],
];
const files = readdirSync('src', { recursive: true })
  .map((name) => String(name).replaceAll('\\', '/'))
  .filter((name) => name.endsWith('.ts'));
const layerOf = (path) => path.split(/[/.]/)[0];
const rowOf = (path) => ROWS.findIndex((row) => row.includes(layerOf(path)));
const sourceOf = (file) => readFileSync(`src/${file}`, 'utf8');

test('every source file is in a known layer', () => {
  expect(files.length).toBeGreaterThan(50);
  expect(files.filter((file) => rowOf(file) < 0)).toEqual([]);
});

test('a folder imports only from rows below its own', () => {
  const imports = files.flatMap((file) =>
    [...sourceOf(file).matchAll(/(?:from |import\()'(\.[^']+)'/g)].map(([, target]) => [
      file,
      posix.join(posix.dirname(file), target),
    ]),
  );
  expect(imports.length).toBeGreaterThan(100);
  expect(imports.filter(([from, to]) => layerOf(from) !== layerOf(to) && rowOf(to) <= rowOf(from))).toEqual([]);
});

test('only the command line prints or exits', () => {
  expect(
    files.filter((file) => layerOf(file) !== 'cli' && /console\.|process\.(stdout|stderr|exit\()/.test(sourceOf(file))),
  ).toEqual([]);
});

/** All that a file brings into a bundle for browsers. An `import type` brings nothing. */
function bundledWith(entry) {
  const [reached, packages] = [new Set([entry]), new Set()];
  for (const file of reached) {
    for (const [, target] of sourceOf(file).matchAll(/^(?:import|export) (?!type )(?:[^;']* from )?'([^']+)'/gm)) {
      const path = posix.join(posix.dirname(file), target).replace(/\.js$/, '');
      if (!target.startsWith('.')) packages.add(target);
      else reached.add(files.includes(`${path}.browser.ts`) ? `${path}.browser.ts` : `${path}.ts`);
    }
  }
  return { reached: [...reached], packages: [...packages] };
}

test.each([
  ['browser.ts', 'mock/answer.ts'],
  ['msw.ts', 'mock/web/adapter.ts'],
  ['client.ts', 'client/transport.ts'],
])("%s needs none of Node's modules or globals", (entry, known) => {
  const { reached, packages } = bundledWith(entry);
  expect(reached).toContain(known);
  expect(packages.filter(isBuiltin)).toEqual([]);
  expect(reached.filter((file) => /\bprocess\.\w+[.(]|\bsetImmediate\b|import\.meta/.test(sourceOf(file)))).toEqual([]);
});

test('troth/browser is under 500 kB gzipped, and holds each package that the core loads late', () => {
  expect(gzipSync(readFileSync('dist/browser.mjs')).length).toBeLessThan(500_000);
  const late = bundledWith('browser.ts').reached.flatMap((file) =>
    [...sourceOf(file).matchAll(/lazyPackage<[^(]*\(\s*'([^']+)'/g)].map(([, name]) => name),
  );
  expect(late).toContain('ajv');
  expect(late.filter((name) => !sourceOf('support/runtime.browser.ts').includes(`from '${name}'`))).toEqual([]);
});
