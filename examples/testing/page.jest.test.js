/** @jest-environment jsdom */
const { mock } = require('troth');

let api;
beforeAll(async () => {
  api = await mock('../../specs/shop.yaml');
  api.intercept('/api');
});
afterEach(() => api.reset());
afterAll(() => api.close());

function load(url) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.onload = () => resolve(JSON.parse(request.responseText));
    request.onerror = () => reject(new Error('The shop cannot be reached.'));
    request.open('GET', url);
    request.send();
  });
}

test('a page keeps its relative URL', async () => {
  api.on('listProducts').reply(200, [{ name: 'Rye' }]);
  expect(await load('/api/products')).toMatchObject([{ name: 'Rye' }]);
});

test('a broken connection is a network error', async () => {
  api.on('listProducts').fail('reset');
  await expect(load('/api/products')).rejects.toThrow('cannot be reached');
});
