// `troth/browser`, loaded as it is built, in a page and in a service worker.
import { readFileSync } from 'node:fs';
import { load } from 'js-yaml';
import { expect, test } from 'vitest';
import { mocked, provider } from '../helpers/index.js';
import { newPage } from './browser.js';

const SPEC = 'examples/frontend/openapi.yaml';
const START = `import { mock } from '/troth.mjs'; const spec = ${JSON.stringify(load(readFileSync(SPEC, 'utf8')))};`;
const SCRIPTS = {
  '/troth.mjs': readFileSync('dist/browser.mjs'),
  '/client.mjs': readFileSync('dist/client.mjs'),
  '/page.mjs': `${START} export const start = (options) => mock(spec, options);`,
  '/worker.mjs': `${START} const ready = mock(spec, { records: 2 });
    addEventListener('activate', () => clients.claim());
    addEventListener('fetch', (event) => {
      if (new URL(event.request.url).pathname.startsWith('/api/'))
        event.respondWith(ready.then((api) => api.respond(event.request, '/api')));
    });`,
};

async function opened() {
  const files = await provider(({ url }) =>
    SCRIPTS[url]
      ? [200, SCRIPTS[url], { 'content-type': 'text/javascript' }]
      : [200, 'a page', { 'content-type': 'text/html' }],
  );
  const page = await newPage();
  await page.goto(files.url);
  // Vitest would rewrite an `import()` in a function.
  await page.evaluate('window.load = (url) => import(url)');
  return { page, files };
}

test('in a page it has state, overrides, faults and pictures, and leaves the globals and other URLs alone', async () => {
  const { page, files } = await opened();
  const seen = await page.evaluate(async () => {
    const overrides = [{ operation: 'getAuthor', reply: { body: { name: 'Ada' } } }];
    const api = await (await window.load('/page.mjs')).start({ records: 2, overrides });
    api.intercept('/api');
    const get = async (url) => (await fetch(url)).json();
    const posted = await new Promise((resolve) => {
      const xhr = Object.assign(new XMLHttpRequest(), { responseType: 'json', onload: () => resolve(xhr.response) });
      xhr.open('POST', '/api/articles');
      xhr.setRequestHeader('content-type', 'application/json');
      xhr.send('{"title":"Zoë"}');
    });
    const picture = Object.assign(new Image(), { src: posted.author.avatarUrl });
    await picture.decode();
    const refused = await fetch('/api/articles?limit=0');
    api.on('deleteArticle').fail('reset');
    const failure = await fetch('/api/articles/1', { method: 'DELETE' }).catch(String);
    return {
      title: (await get('/api/articles/3')).title,
      author: (await get('/api/authors/1')).name,
      width: picture.naturalWidth,
      refusal: (await refused.json()).detail,
      failure,
      saved: api.save().collections['/articles'].records.length,
      other: await (await fetch('/elsewhere')).text(),
      globals: ['Buffer', 'process'].filter((name) => name in window),
    };
  });
  expect(seen).toEqual({
    title: 'Zoë',
    author: 'Ada',
    width: 192,
    refusal: expect.stringContaining('limit'),
    failure: 'TypeError: Failed to fetch',
    saved: 3,
    other: 'a page',
    globals: [],
  });
  expect(files.lines().filter((line) => line.includes('/api'))).toEqual([]);
});

test('it gives the data that the mock gives in Node, and refuses what needs a file', async () => {
  const [{ page }, call] = [await opened(), await mocked(SPEC)];
  const [text, ...refusals] = await page.evaluate(async () => {
    const { start } = await window.load('/page.mjs');
    const wrong = [
      start({ data: 'db.json' }),
      start({ port: 1 }),
      (await window.load('/troth.mjs')).mock('openapi.yaml'),
    ];
    const messages = Promise.all(wrong.map((started) => started.catch(({ message }) => message)));
    return [await (await (await start()).fetch('/articles')).text(), ...(await messages)];
  });
  const withoutPictures = (json) => json.replace(/"avatarUrl":"[^"]+"/g, '');
  expect(withoutPictures(text)).toBe(withoutPictures((await call('/articles')).text));
  expect(refusals).toEqual(
    [/a browser has none/, /has no "port"/, /the spec is an object/].map((pattern) => expect.stringMatching(pattern)),
  );
});

test('in a service worker it serves pictures and the control panel too, and troth/client drives it', async () => {
  const { page, files } = await opened();
  const seen = await page.evaluate(async () => {
    const isControlled = new Promise((resolve) =>
      navigator.serviceWorker.addEventListener('controllerchange', resolve),
    );
    await navigator.serviceWorker.register('/worker.mjs', { type: 'module' });
    await isControlled;
    await (await window.load('/client.mjs')).connect('/api').on('getArticle').reply(200, { title: 'Mine' });
    const { title, author } = await (await fetch('/api/articles/2')).json();
    const picture = Object.assign(new Image(), { src: author.avatarUrl });
    await picture.decode();
    return [title, picture.naturalWidth];
  });
  expect(seen).toEqual(['Mine', 192]);

  await page.setContent('<form method="post" action="/api/__troth/reset"><button>Go</button></form>');
  await page.click('button');
  await page.getByText('FORBIDDEN').waitFor();

  await page.goto(`${files.url}/api/__troth/#control`);
  await page.getByRole('button', { name: 'Empty list' }).click();
  await expect.poll(() => page.evaluate(async () => (await (await fetch('/api/articles')).json()).total)).toBe(0);
  expect(files.lines().filter((line) => line.includes('/api'))).toEqual([]);
});
