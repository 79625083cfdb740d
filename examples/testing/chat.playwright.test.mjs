import { expect, test } from '@playwright/test';
import { connect } from 'troth/client';

const site = () => new URL(process.env.PAGE_URL).origin;

async function logIn(page, { url }) {
  await page.goto(`${site()}/chat?api=${url}`);
  await page.getByLabel('Name').fill('Ada');
  await page.getByLabel('Password').fill('secret');
  await page.getByRole('button', { name: 'Log in' }).click();
}

async function say(page, text) {
  await page.getByLabel('Message').fill(text);
  await page.getByRole('button', { name: 'Send' }).click();
}

for (const [name, status] of [
  ['the login succeeds', 'Welcome, Ada.'],
  ['the login fails', 'Wrong name or password.'],
]) {
  test(name, async ({ page }) => {
    const run = await connect(process.env.SCENARIOS_URL).start(name);
    await logIn(page, run);
    await expect(page.getByRole('status')).toHaveText(status);
    await run.stop();
  });
}

test('Grace answers in the middle of an exchange, with the client in a page', async ({ page, context }) => {
  const driver = await context.newPage();
  await driver.goto(`${site()}/chat`);
  const run = await driver.evaluateHandle(async (url) => {
    const client = await import('/client.mjs');
    return client.connect(url).start('Grace is in the room');
  }, process.env.SCENARIOS_URL);

  await logIn(page, await run.evaluate(({ url }) => ({ url })));
  await expect(page.getByRole('status')).toHaveText('Welcome, Ada.');
  const lines = page.getByRole('listitem');
  await say(page, 'Anyone here?');
  await expect(lines).toHaveText(['Ada: Anyone here?']);
  await run.evaluate((own) => own.step({ text: 'Yes.' }));
  await say(page, 'Good.');
  const history = ['Ada: Anyone here?', 'Grace: Yes.', 'Ada: Good.'];
  await expect(lines).toHaveText(history);
  expect(await run.evaluate((own) => own.stop())).toEqual({ history });
});
