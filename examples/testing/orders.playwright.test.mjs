import { test as base, expect } from '@playwright/test';
import { connect } from 'troth/client';

// Each test has a sandbox, and its page sends that sandbox's header with every request.
const test = base.extend({
  api: async ({ page }, use) => {
    const api = connect(process.env.API_URL).sandbox();
    await page.setExtraHTTPHeaders(api.headers);
    await page.goto(process.env.PAGE_URL);
    await use(api);
    await api.assertConforms();
    await api.close();
  },
});

async function order(page, name) {
  await page.getByLabel('Name').fill(name);
  await page.getByRole('button', { name: 'Order' }).click();
}

for (const name of ['Ada', 'Grace', 'Edsger', 'Barbara']) {
  test(`${name} creates, lists and deletes`, async ({ page, api }) => {
    const items = page.getByRole('listitem');
    await order(page, name);
    await expect(items).toHaveText([`${name} Delete`]);
    await order(page, 'Again');
    await expect(items).toHaveText([`${name} Delete`, 'Again Delete']);
    await items.first().getByRole('button').click();
    await expect(items).toHaveText(['Again Delete']);
    expect(await api.calls('deleteOrder')).toMatchObject([{ request: { params: { orderId: 1 } } }]);
  });
}

test('a refusal is shown, and the client also runs in the page', async ({ page, api }) => {
  await page.evaluate(async (url) => {
    const { connect } = await import('/client.mjs');
    await connect(url).on('createOrder').reply(400, { message: 'Sold out.' });
  }, api.url);
  await order(page, 'Ada');
  await expect(page.getByRole('alert')).toHaveText('Sold out.');
  await api.assertUsed();
});
