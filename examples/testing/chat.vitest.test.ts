import { once } from 'node:events';
import { connect } from 'troth/client';
import { expect, test } from 'vitest';
import WebSocket from 'ws';

const provider = connect(String(process.env.SCENARIOS_URL));

const logIn = (url: string, body: object = { name: 'Ada', password: 'secret' }) =>
  fetch(`${url}/login`, {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });

test.concurrent.each([
  ['the login succeeds', 200],
  ['the login fails', 401],
])('%s', async (name, status) => {
  const run = await provider.start(name);
  expect((await logIn(run.url)).status).toBe(status);
  await run.stop();
});

test("the provider's own assertion fails a client that retries", async () => {
  const run = await provider.start('the login fails');
  await logIn(run.url);
  await logIn(run.url);
  await expect(run.stop()).rejects.toThrow(/must not retry/);
});

test('the spec fails a client that sends no password', async () => {
  const run = await provider.start('the login succeeds');
  await logIn(run.url, { name: 'Ada' });
  await expect(run.stop()).rejects.toThrow(/password/);
});

test('Grace answers in the middle of an exchange', async () => {
  const run = await provider.start('Grace is in the room');
  const { ticket } = await (await logIn(run.url)).json();
  const room = new WebSocket(`${run.url}/room?ticket=${ticket}`);
  const heardAfter = async (act: () => unknown) => String((await Promise.all([once(room, 'message'), act()]))[0][0]);
  await once(room, 'open');

  expect(await heardAfter(() => room.send('Anyone here?'))).toBe('Ada: Anyone here?');
  expect(await heardAfter(() => run.step({ text: 'Yes.' }))).toBe('Grace: Yes.');
  expect(await heardAfter(() => room.send('Good.'))).toBe('Ada: Good.');
  room.close();
  expect(await run.stop()).toEqual({ history: ['Ada: Anyone here?', 'Grace: Yes.', 'Ada: Good.'] });
});
