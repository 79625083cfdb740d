import { test as base, expect } from '@playwright/test';
import { fixtures } from 'troth/playwright';
import type { operations, paths } from '../src/api';

const test = base.extend(fixtures<paths, operations>('openapi.yaml', { records: 3 }));

for (const title of ['On rye', 'On oats']) {
  test(`"${title}" is published, in a sandbox of its own`, async ({ page, api }) => {
    await page.goto('/');
    await page.getByLabel('Title').fill(title);
    await page.getByText('Publish').click();

    await expect(page.getByRole('listitem')).toHaveCount(4);
    await expect(page.getByRole('img').last()).toHaveJSProperty('naturalWidth', 192);
    expect(api.calls('createArticle').map(({ request }) => request.body.title)).toEqual([title]);
  });
}

test('a broken connection is shown', async ({ page, api }) => {
  api.on('listArticles').fail('reset');
  await page.goto('/');
  await expect(page.getByRole('alert')).toHaveText('You seem to be offline.');
});

test('a request that the spec forbids fails the test at its end', async ({ page }) => {
  await page.goto('/');
  await page.getByLabel('Title').fill('long '.repeat(20));
  await page.getByText('Publish').click();
  await expect(page.getByRole('alert')).toContainText('at most 80');
  // The form should have stopped that title. The fixture finds it out, so this test is meant to fail from here on.
  test.fail();
});
