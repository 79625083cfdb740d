import { readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { folder, json, object, openapi, SHOP, string, trothMock } from '../helpers/index.js';
import { newPage } from './browser.js';

const token = { headers: { 'x-token': 'any' } };
const soon = (read) => expect.poll(read, { timeout: 10_000 });

async function opened(args = [SHOP], cwd = undefined) {
  const server = await trothMock([...args, '-p', '0'], { cwd });
  const page = await newPage();
  const errors = [];
  page.on('pageerror', (error) => errors.push(error));
  await page.goto(`${server.url}/`);
  await page.getByRole('option', { name: 'GET /products' }).click();
  await page.getByRole('heading', { name: '/products' }).waitFor();
  const press = (name) => page.getByRole('button', { name }).click();
  return { ...server, page, errors, press, active: () => page.locator('#chips').innerText() };
}

test('by mouse: each switch changes the answer, shows in the bar, and all are cleared in one step', async () => {
  const { page, call, press, active, errors } = await opened();
  const products = () => call('/products').catch(({ code }) => ({ status: code }));

  await press('Empty list');
  await soon(async () => (await products()).json).toEqual([]);
  await press('Long list');
  await soon(async () => (await products()).json.length).toBe(100);
  await press('Server error');
  await soon(async () => (await products()).status).toBe(500);
  await press('Slow');
  await press('Offline');
  await soon(active).toMatch(/slow.*offline/s);
  expect(await page.getByRole('button', { pressed: true }).allInnerTexts()).toEqual([
    'Offline no connection',
    'Slow 3 s',
  ]);

  await press('Switch off: GET /products, slow');
  await soon(active).not.toContain('slow');
  expect((await products()).status).toBe('ECONNRESET');
  await press('Clear all');
  await soon(() => page.locator('#active').isVisible()).toBe(false);
  expect([(await products()).status, errors]).toEqual([200, []]);
});

test('by keyboard: an operation is found, switched, and sent a request', async () => {
  const { page, call, active } = await opened();
  const { keyboard } = page;
  const tabTo = async (text) => {
    for (
      let steps = 0;
      steps < 20 && !(await page.evaluate(() => document.activeElement.textContent)).startsWith(text);
      steps++
    )
      await keyboard.press('Tab');
    await keyboard.press('Enter');
  };
  await keyboard.type('/getorder');
  await keyboard.press('Enter');
  await page.getByRole('heading', { name: '/orders/{orderId}' }).waitFor();

  await tabTo('404');
  await soon(active).toContain('404');
  expect((await call('/orders/1', token)).status).toBe(404);
  await keyboard.press('Space');
  await soon(active).toBe('');

  await tabTo('Send a request');
  await keyboard.press('Tab');
  await keyboard.type('/orders/42');
  await keyboard.press('Enter');
  await soon(() => page.locator('#operation pre').allInnerTexts()).toEqual([expect.stringContaining('"id": 42')]);
});

test('a response is checked as it is typed, and the switches are saved as a file that another mock serves', async () => {
  const { page, press, active } = await opened();
  await page.getByText('Edit the response').click();
  const [editor, verdict] = [page.getByLabel('Body of the response'), () => page.locator('.verdict').innerText()];
  await soon(verdict).toContain('It keeps to the spec');
  const [product] = JSON.parse(await editor.inputValue());

  await editor.fill('[{');
  await soon(verdict).toContain('not JSON yet');
  await editor.fill(JSON.stringify([{ ...product, price: 'free' }]));
  await soon(verdict).toContain('/0/price: expected number');
  expect(await page.getByRole('button', { name: 'Use this response' }).isDisabled()).toBe(true);
  await editor.fill(JSON.stringify([{ ...product, name: 'Mine' }]));
  await press('Use this response');
  await soon(active).toContain('own 200');

  const [download] = await Promise.all([page.waitForEvent('download'), press('Save as a file')]);
  const other = await opened(
    [SHOP, '--overrides', 'o.json'],
    folder({ 'o.json': readFileSync(await download.path(), 'utf8') }),
  );
  expect((await other.call('/products')).json).toEqual([{ ...product, name: 'Mine' }]);
  await soon(other.active).toContain('in the file');
});

test('a past exchange is pinned as the answer, and the records are shown and reset', async () => {
  const { page, call, press, active } = await opened([SHOP, '--records', '2']);
  const { json: before } = await call('/orders/1', token);
  await page.getByRole('tab', { name: 'Exchanges' }).click();
  await press('Pin as the answer');
  await soon(active).toContain('some requests');
  await call('/orders/1', { ...token, method: 'DELETE' });
  expect([(await call('/orders/1', token)).json, (await call('/orders/2', token)).json.id]).toEqual([before, 2]);

  await page.getByRole('tab', { name: 'Records' }).click();
  await page.getByText('/orders (1)').waitFor();
  page.once('dialog', (dialog) => dialog.accept());
  await press('Reset the records');
  await page.getByText('/orders (2)').waitFor();
  expect(await active()).toContain('GET /orders/{orderId}');
});

test("a named example is a switch of its own sandbox, and the spec's text stays text", async () => {
  const hostile = '<img src=x onerror=alert(1)>';
  const examples = { first: { value: { v: '1' } }, [hostile]: { value: { v: '2' } } };
  const spec = openapi({
    '/x': { get: { summary: hostile, responses: { 200: json(object({ v: string }), { examples }) } } },
  });
  const { call, url } = await trothMock(['a.json', '-p', '0'], { cwd: folder({ 'a.json': spec }) });
  const page = await newPage();
  await page.goto(`${url}/__troth/?sandbox=mine#control`);
  await page.getByRole('button', { name: hostile }).click();
  await soon(async () => (await call('/x', { headers: { 'troth-sandbox': 'mine' } })).json).toEqual({ v: '2' });
  expect([(await call('/x')).json, await page.locator('img').count()]).toEqual([{ v: '1' }, 0]);
});
