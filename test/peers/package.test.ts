import { copyFileSync, readdirSync, readFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { expect, test } from 'vitest';
import { folder, launch, SHOP, send } from '../helpers/index.js';

const USE = `
  const api = await mock('shop.yaml', { stateful: true, dynamic: true });
  await connect(api.url).on('listProducts').times(1).reply(200, [{ name: 'Rye' }]);
  const watcher = await proxy('shop.yaml', api.url);
  const [{ name }] = await (await fetch(watcher.url + '/products')).json();
  const { ok } = await verify('shop.yaml', api.url, { auth: { token: 'any' } });
  console.log(name, ok, watcher.drifts().length, typeof hooks.before);
  await Promise.all([watcher.close(), api.close()]);`;
const FILES = {
  'package.json': { private: true },
  'use.mjs': `import { mock, proxy, verify } from 'troth'; import { connect } from 'troth/client';
    import * as hooks from 'troth/hooks'; ${USE}`,
  'use.cjs': `const { mock, proxy, verify } = require('troth'), { connect } = require('troth/client');
    const hooks = require('troth/hooks'); (async () => { ${USE} })();`,
  'scenarios.ts': `import { scenario } from 'troth'; export default [scenario('none', { setup: (): number => 7 })];`,
};

test('the tarball is sound, and works once installed', { timeout: 240_000 }, async () => {
  const cwd = folder(FILES);
  copyFileSync(SHOP, join(cwd, 'shop.yaml'));
  const succeeds = async (command, args, options = { cwd }) => {
    const { code, output, stdout } = await launch(command, args, options).ended;
    expect(code, output).toBe(0);
    return stdout.trim();
  };
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  const [tarball, troth] = [join(cwd, `troth-${version}.tgz`), join(cwd, 'node_modules/.bin/troth')];
  await succeeds('npm', ['pack', '--pack-destination', cwd], {});
  await succeeds(resolve('test/peers/node_modules/.bin/publint'), ['run', tarball, '--strict']);
  await succeeds(resolve('test/peers/node_modules/.bin/attw'), [tarball]);
  await succeeds('npm', ['install', '--ignore-scripts', '--no-audit', '--engine-strict', '--prefer-offline', tarball]);

  const peers = ['vite', 'msw', '@playwright', 'playwright', 'playwright-core'];
  expect(readdirSync(join(cwd, 'node_modules')).filter((name) => peers.includes(name))).toEqual([]);
  expect(await succeeds(troth, ['--version'])).toBe(version);
  expect(await succeeds(troth, ['check', 'shop.yaml'])).toMatch(/0 errors/);
  for (const file of ['use.mjs', 'use.cjs'])
    expect(await succeeds(process.execPath, [file])).toBe('Rye true 0 function');
  const [, url] = await launch(troth, ['scenarios', 'scenarios.ts', '-p', '0', '--logs', 'logs'], { cwd }).prints(
    /listening on (\S+)/,
  );
  expect((await send(url, '/__troth/setup', { body: { scenario: 'none' } })).json.result).toBe(7);
});
