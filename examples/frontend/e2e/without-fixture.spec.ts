import { expect, test } from '@playwright/test';

test('under the dev server, a switch in the control panel changes the page', async ({ page, context }) => {
  await page.goto('/');
  await expect(page.getByRole('listitem')).toHaveCount(8);

  const panel = await context.newPage();
  await panel.goto('/__troth/#control');
  await panel.getByRole('button', { name: 'Empty list' }).click();
  await expect(panel.getByRole('region', { name: 'Active switches' })).toContainText('empty list');
  await page.reload();
  await expect(page.getByText('Nobody has written anything yet.')).toBeVisible();
  await panel.getByRole('button', { name: 'Clear all' }).click();
});

test('the static build works with no server behind it', async ({ page }) => {
  // Only the build's own files are there, as on a host for static pages.
  const asked: string[] = [];
  await page.route('https://preview.test/**', (route) => {
    const { pathname } = new URL(route.request().url());
    asked.push(pathname);
    return route.fulfill({ path: `dist${pathname === '/' ? '/index.html' : pathname}` });
  });
  await page.goto('https://preview.test/');
  await page.getByLabel('Title').fill('On rye');
  await page.getByText('Publish').click();

  await expect(page.getByRole('listitem')).toHaveCount(9);
  await expect(page.getByRole('img').first()).toHaveJSProperty('naturalWidth', 192);
  expect(asked.filter((path) => !/^\/(assets\/|$)/.test(path))).toEqual([]);
});
