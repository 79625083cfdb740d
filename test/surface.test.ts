// What is listed here is released: a line may be added, and none removed.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { mock, proxy, verify } from '../src/index.js';
import { SHOP, troth } from './helpers/index.js';

const { exports, flags } = JSON.parse(readFileSync('test/stored/surface.json', 'utf8'));

test.each(Object.entries(exports))('%s has its exports, under import and require', async (name, names) => {
  const file = `../dist/${name.split('/')[1] ?? 'index'}`;
  expect(Object.keys(createRequire(import.meta.url)(`${file}.js`)).sort()).toEqual(names);
  expect(Object.keys(await import(`${file}.mjs`)).sort()).toEqual(names);
});

test.each(Object.entries(flags))('%s has its flags, and its help has examples', async (command, names) => {
  const { output } = await troth([command, '--help']);
  expect(output.match(/(?<=^ {2})(-\w, )?--[a-z-]+/gm).sort()).toEqual(names.toSorted());
  expect(output).toContain(`Examples:\n  troth ${command}`);
});

test('a misspelt option is refused before anything is sent', async () => {
  const nowhere = 'http://127.0.0.1:1';
  await expect(mock(SHOP, { statefull: true })).rejects.toThrow(/mock\(\) has no option .* "stateful"/);
  await expect(verify(SHOP, nowhere, { readonly: true })).rejects.toThrow(/verify\(\) has no option .* "readOnly"/);
  await expect(proxy(SHOP, nowhere, { ondrift() {} })).rejects.toThrow(/proxy\(\) has no option .* "onDrift"/);
});
