import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { expect, test } from 'vitest';

const ROWS = [
  ['cli', 'index', 'hooks', 'client'],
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
