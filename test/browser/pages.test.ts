import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { createProvider, drift } from '../../examples/provider.mjs';
import {
  empty,
  folder,
  integer,
  json,
  listening,
  object,
  openapi,
  SHOP,
  string,
  troth,
  trothMock,
} from '../helpers/index.js';
import { open } from './browser.js';

const header = (example) => ({ schema: string, example });
const upload = {
  'multipart/form-data': {
    schema: object({ photo: { ...string, format: 'binary' }, copies: integer }),
    encoding: { photo: { contentType: 'image/png' } },
  },
};
const SPEC = openapi(
  {
    '/login': {
      post: { security: [], responses: { 204: { ...empty, headers: { 'Set-Cookie': header('sid=s1; Path=/') } } } },
    },
    '/me': {
      put: {
        requestBody: json(object({ name: string })),
        responses: { 200: { ...json(object({ name: string })), headers: { 'X-Version': header('7') } } },
      },
    },
    '/photos': { post: { requestBody: { required: true, content: upload }, responses: { 201: empty } } },
    '/ticks': {
      get: {
        security: [],
        responses: { 200: { ...empty, content: { 'text/event-stream': { schema: object({ n: { enum: [1] } }) } } } },
      },
    },
  },
  {
    security: [{ cookie: [], bearer: [] }],
    components: {
      securitySchemes: {
        cookie: { type: 'apiKey', in: 'cookie', name: 'sid' },
        bearer: { type: 'http', scheme: 'bearer' },
      },
    },
  },
);

test('a page on another port makes credentialed calls, uploads a file and reads an event stream', async () => {
  const { url } = await trothMock(['a.json', '-p', '0'], { cwd: folder({ 'a.json': SPEC }) });
  const page = await open('<form><input type="file" name="photo"><input name="copies" value="2"></form>');
  await page.setInputFiles('[name=photo]', {
    name: 'pic.png',
    mimeType: 'image/png',
    buffer: Buffer.from([0x89, 0x50, 0, 0xff]),
  });
  const seen = await page.evaluate(async (base) => {
    const call = (path, method, body, headers) =>
      fetch(base + path, { method, body, credentials: 'include', headers: { authorization: 'Bearer t', ...headers } });
    const rename = () => call('/me', 'PUT', '{"name":"Ada"}', { 'content-type': 'application/json' });
    const form = new FormData(document.forms[0]);
    const before = (await rename()).status;
    await call('/login', 'POST');
    const [renamed, uploaded] = [await rename(), await call('/photos', 'POST', form)];
    form.set('copies', 'many');
    const refused = await (await call('/photos', 'POST', form)).json();
    const tick = await new Promise((resolve) =>
      new EventSource(`${base}/ticks`).addEventListener('message', ({ data, target }) => resolve(data, target.close())),
    );
    const admin = await fetch(`${base}/__troth/health`).then(
      () => 'read',
      () => 'blocked',
    );
    return [
      before,
      await renamed.json(),
      renamed.headers.get('x-version'),
      uploaded.status,
      refused.validation[0].location,
      tick,
      admin,
    ];
  }, url);
  expect(seen).toEqual([401, { name: 'Ada' }, '7', 201, ['body', 'copies'], '{"n":1}', 'blocked']);
});

test("the HTML report shows the diff side by side and the coverage, loads nothing, and keeps the provider's text as text", async () => {
  const hostile = '<img src=x onerror=alert(1)>';
  const tamper = (response, request) => {
    drift(response, request);
    if (request.method === 'PATCH') response.body.status = hostile;
  };
  const cwd = folder();
  await troth(['verify', SHOP, await listening(createProvider({ tamper })), '-r', 'html'], { cwd });
  const page = await open(readFileSync(join(cwd, 'report.html'), 'utf8'));
  const [expected, actual] = ['expected', 'actual'].map((side) => page.locator(`td.${side}`).first());
  expect([await page.textContent('h1'), await expected.textContent(), await actual.textContent()]).toEqual([
    'The contract is broken',
    '  "total": <number>,',
    '  "total": "18",',
  ]);
  expect((await expected.boundingBox()).y).toBe((await actual.boundingBox()).y);
  expect(await page.textContent('main')).toContain(hostile);
  expect([await page.locator('img, script, link').count(), await page.getByText('7 of 7').count()]).toEqual([0, 1]);
});
