import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProvider, drift } from '../../examples/provider.mjs';
import { folder, listening, SHOP, troth, trothMock, trothProxy } from '../helpers/index.js';
import { newPage, open } from './browser.js';

const headers = { 'x-token': 'secret-token' };
const order = (name) => ({ customer: { name, email: 'ada@example.com' }, lines: [{ productId: 11, quantity: 1 }] });
const driftingProxy = async () => trothProxy([SHOP, await listening(createProvider({ tamper: drift }))]);
const rowsOf = (page) => expect.poll(() => page.locator('#list code').allTextContents(), { timeout: 10_000 });
const textOf = (page, selector) =>
  expect.poll(async () => (await page.locator(selector).allTextContents()).join('\n'), { timeout: 10_000 });

test('the inspector follows traffic, and can be driven by keyboard alone', async () => {
  const { url, call } = await driftingProxy();
  const page = await newPage({ permissions: ['clipboard-read', 'clipboard-write'] });
  const requested = [];
  page.on('request', (request) => requested.push(request.url()));
  await page.goto(`${url}/__troth/`);
  await textOf(page, '#list').toContain('No traffic yet');
  await call('/orders', { headers, body: order('Ada') });
  await call('/orders/101', { headers });
  await call('/products');
  await rowsOf(page).toEqual(['GET /products', 'GET /orders/101', 'POST /orders']);

  await page.keyboard.type('/quince');
  await rowsOf(page).toEqual(['GET /products']);
  await page.keyboard.press('Escape');
  await rowsOf(page).toHaveLength(3);
  for (const key of ['Tab', 'ArrowDown', 'ArrowDown']) await page.keyboard.press(key);
  await rowsOf(page).toEqual(['GET /orders/101']);
  for (const key of ['Tab', 'Home']) await page.keyboard.press(key);
  await textOf(page, '.message .error').toMatch(
    /"total": "4\.5",\s*↳ expected number.*shop\.yaml:\d+\n\s*\{\s*↳ body \/lines\/0\/quantity: required/,
  );
  for (const key of ['Tab', 'Tab', 'Enter']) await page.keyboard.press(key);
  await expect
    .poll(() => page.evaluate(() => navigator.clipboard.readText()))
    .toBe(`curl -H "x-token: $X_TOKEN" ${url}/orders/101`);

  await page.getByRole('tab', { name: 'Exchanges' }).focus();
  await page.keyboard.press('ArrowRight');
  await textOf(page, '#drifts:visible').toMatch(/GET \/orders\/\{orderId\} → 200.*body \/total.*provider1 \(100%\)/);
  await page.keyboard.press('ArrowRight');
  await textOf(page, '#operations:visible').toContain('3 of 7 operations were seen');
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.keyboard.press('Tab').then(() => page.keyboard.press('Enter')),
  ]);
  const har = readFileSync(await download.path(), 'utf8');
  expect([JSON.parse(har).log.entries.length, (har + (await page.content())).includes('secret-token')]).toEqual([
    3,
    false,
  ]);
  expect(requested.filter((next) => !next.startsWith(`${url}/__troth/`))).toEqual([]);
});

test("markup in traffic stays text, in the mock's inspector and in the dark", async () => {
  const hostile = '<img/src=x/onerror=alert(1)>';
  const { url, call } = await trothMock([SHOP, '-p', '0']);
  await call(`/${hostile}`);
  await call('/orders', { headers: { ...headers, 'x-note': hostile }, body: { ...order(hostile), lines: hostile } });
  const page = await newPage({ colorScheme: 'dark' });
  await page.goto(`${url}/__troth/`);
  for (const part of ['#list', '#detail', '#drifts']) await textOf(page, part).toContain(hostile);
  expect([
    await page.locator('img').count(),
    await page.evaluate(() => getComputedStyle(document.body).backgroundColor),
  ]).toEqual([0, 'rgb(18, 21, 26)']);
});

test('a page from another origin can neither read nor frame the inspector', async () => {
  const { url, call } = await driftingProxy();
  await call('/products');
  const page = await open(`<iframe src="${url}/__troth/"></iframe>`);
  const outcomes = await page.evaluate((base) => {
    const attempt = (path, mode) =>
      fetch(base + path, { mode }).then(
        () => 'read',
        () => 'blocked',
      );
    return Promise.all([
      attempt('/products'),
      ...['', 'exchanges', 'har', 'drifts'].flatMap((name) =>
        ['cors', 'no-cors'].map((mode) => attempt(`/__troth/${name}`, mode)),
      ),
    ]);
  }, url);
  expect([outcomes, await page.frames()[1].locator('#list').count()]).toEqual([
    ['read', ...Array(8).fill('blocked')],
    0,
  ]);
});

test("a HAR of a real Chromium's traffic gives the drifts that the proxy saw", async () => {
  const [{ url, call }, cwd] = [await driftingProxy(), folder()];
  const page = await open('<link rel="stylesheet" href="/app.css">', { recordHar: { path: join(cwd, 'browser.har') } });
  await page.evaluate(
    async ([base, token, body]) => {
      await (
        await fetch(`${base}/orders`, {
          method: 'POST',
          headers: { ...token, 'content-type': 'application/json' },
          body: JSON.stringify(body),
        })
      ).text();
      for (const path of ['/orders/101', '/orders/5', '/products?limit=0', '/coupons/7'])
        await (await fetch(base + path, { headers: token })).text();
    },
    [url, headers, order('Zoë')],
  );
  await page.context().close();
  const { code, stdout } = await troth(['check', SHOP, 'browser.har', '-r', 'json', '-o', '-'], { cwd });
  const brief = ({ drifts }) =>
    drifts.map(({ operation, code, pointer, name }) => `${operation} ${code} ${name ?? pointer}`).sort();
  expect([code, JSON.parse(stdout).exchanges, brief(JSON.parse(stdout)).length]).toEqual([1, 5, 5]);
  expect(brief(JSON.parse(stdout))).toEqual(brief((await call('/__troth/drifts')).json));
});
