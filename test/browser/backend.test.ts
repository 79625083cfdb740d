import { expect, test } from 'vitest';
import { empty, getting, mocked, openapi, provider } from '../helpers/index.js';
import { newPage, open } from './browser.js';

test('a documented image of each type shows the same picture', async () => {
  const types = ['png', 'jpeg', 'gif', 'webp', 'bmp', 'svg+xml', 'x-icon'].map((subtype) => `image/${subtype}`);
  const page = await open('<p>');
  const colours = [];
  for (const type of types) {
    const { url } = await mocked(
      getting({ ...empty, content: { [type]: { schema: { type: 'string', format: 'binary' } } } }),
    );
    const colour = await page.evaluate(async (src) => {
      const image = Object.assign(new Image(), { crossOrigin: 'anonymous', src });
      await image.decode();
      const canvas = new OffscreenCanvas(image.width, image.height).getContext('2d');
      canvas.drawImage(image, 0, 0);
      return [...canvas.getImageData(20, image.height - 10, 1, 1).data];
    }, `${url}/x`);
    colours.push(colour);
  }
  // An icon shows a logo, and a GIF has few colours.
  for (const colour of colours.slice(0, -1))
    expect(Math.max(...colour.map((value, index) => Math.abs(value - colours[0][index])))).toBeLessThan(50);
  expect(colours.map(([, , , alpha]) => alpha)).toEqual(types.map(() => 255));
});

test.each(['localhost', '127.0.0.1'])("a login's cookie opens the next call from a page on %s", async (host) => {
  const securitySchemes = { session: { type: 'apiKey', in: 'cookie', name: 'sid' } };
  const paths = {
    '/login': { post: { responses: { 204: empty } } },
    '/x': { get: { security: [{ session: [] }], responses: { 204: empty } } },
  };
  const { url } = await mocked(openapi(paths, { components: { securitySchemes } }));
  const page = await newPage();
  await page.goto((await provider(() => [200, '<p>', { 'content-type': 'text/html' }])).url.replace('127.0.0.1', host));
  const statusOf = (path, method) =>
    page.evaluate(
      ([to, method]) => fetch(to, { method, credentials: 'include' }).then(({ status }) => status),
      [url + path, method],
    );
  expect([await statusOf('/x'), await statusOf('/login', 'POST'), await statusOf('/x')]).toEqual([401, 204, 204]);
});
