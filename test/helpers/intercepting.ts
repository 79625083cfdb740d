// What `intercept` must do in every environment. Each of `test/intercept*.test.ts` runs it in one.
import http from 'node:http';
import https from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import axios from 'axios';
import { expect, onTestFinished, test } from 'vitest';
import { mock } from '../../src/index.js';
import { provider, SHOP } from './index.js';

export const API = 'https://api.example.test/v2';
const headers = { 'X-Token': 'any' };

export async function intercepting(base = API, options = {}) {
  const api = await mock(SHOP, options);
  onTestFinished(api.close);
  api.intercept(base);
  return api;
}

function byAxios(adapter) {
  return async (url, body) => {
    const { status, data } = await axios(url, {
      adapter,
      proxy: false,
      headers,
      method: body ? 'POST' : 'GET',
      data: body,
      validateStatus: null,
    });
    return [status, data];
  };
}

/** Each gives the status and the JSON. */
export const CLIENTS = {
  async fetch(url, body) {
    const init = body && { method: 'POST', body: JSON.stringify(body) };
    const response = await fetch(url, { ...init, headers: { ...headers, 'content-type': 'application/json' } });
    return [response.status, await response.json()];
  },
  'node:http': (url, body) =>
    new Promise((resolve, reject) => {
      const options = { method: body ? 'POST' : 'GET', headers: { ...headers, 'content-type': 'application/json' } };
      (url.startsWith('https') ? https : http)
        .request(url, options, (response) =>
          text(response).then((all) => resolve([response.statusCode, JSON.parse(all)]), reject),
        )
        .on('error', reject)
        .end(body && JSON.stringify(body));
    }),
  'axios over http': byAxios('http'),
  'axios over XHR': byAxios('xhr'),
};

export function testClients(names) {
  test.each(names)('%s reaches the mock, with its body, and other origins are untouched', async (name) => {
    const call = CLIENTS[name];
    const api = await intercepting(API, { stateful: true });
    const order = { customer: { name: 'Zoë', email: 'zoe@example.com' }, lines: [{ productId: 1, quantity: 2 }] };
    expect(await call(`${API}/orders`, order)).toMatchObject([201, { id: 1, customer: { name: 'Zoë' } }]);
    expect(await call(`${API}/orders/1`)).toMatchObject([200, { id: 1 }]);

    const open = { 'access-control-allow-origin': '*', 'access-control-allow-headers': 'x-token, content-type' };
    const other = await provider(() => [200, { isReal: true }, open]);
    expect(await call(`${other.url}/orders/1`)).toEqual([200, { isReal: true }]);
    expect(api.calls().map(({ request }) => request.url)).toEqual(['/orders', '/orders/1']);
  });

  test.each(names.flatMap((name) => ['reset', 'truncate'].map((fault) => [name, fault])))(
    '%s fails at the fault %s',
    async (name, fault) => {
      const api = await intercepting();
      api.on('listProducts').fail(fault);
      await expect(CLIENTS[name](`${API}/products`)).rejects.toThrow(
        /fetch failed|terminated|ECONNRESET|aborted|Network Error|hang up/,
      );
      expect(api.calls()).toMatchObject([{ fault }]);
    },
  );

  test('a client can give up on an answer that hangs', async () => {
    (await intercepting()).on('*').fail('hang');
    const controller = new AbortController();
    setTimeout(() => controller.abort(), 50);
    await expect(fetch(`${API}/products`, { signal: controller.signal })).rejects.toMatchObject({ name: 'AbortError' });
  });

  test("the mock's own fetch and its socket work here too", async () => {
    const api = await intercepting();
    const statuses = [await api.fetch('/products'), await fetch(`${api.url}/products`)].map(({ status }) => status);
    expect(statuses).toEqual([200, 200]);
  });
}

export function testPage() {
  test.each(['fetch', 'axios over XHR'])('%s reaches the mock by a relative URL', async (name) => {
    (await intercepting('/api')).on('listProducts').reply(200, [{ name: 'Rye' }]);
    expect(await CLIENTS[name]('/api/products')).toMatchObject([200, [{ name: 'Rye' }]]);
  });

  test('the cookie of a login comes back, until the logout or a reset', async () => {
    const done = { responses: { 204: { description: 'd' } } };
    const requestBody = { content: { 'application/json': { schema: { properties: { email: {}, password: {} } } } } };
    const api = await mock({
      openapi: '3.0.3',
      paths: {
        '/login': { post: { ...done, requestBody } },
        '/logout': { post: done },
        '/me': { get: { ...done, security: [{ s: [] }] } },
      },
      components: { securitySchemes: { s: { type: 'apiKey', in: 'cookie', name: 'sid' } } },
    });
    onTestFinished(api.close);
    api.intercept('/api');
    const me = async () => (await fetch('/api/me')).status;
    const statuses = [await me()];
    const logIn = () => axios.post('/api/login', { email: 'a@example.com', password: 'any' });
    await logIn();
    statuses.push(await me());
    await axios.post('/api/logout');
    statuses.push(await me());
    await logIn();
    statuses.push((await fetch('/api/me', { credentials: 'omit' })).status, await me());
    api.reset();
    expect([...statuses, await me()]).toEqual([401, 204, 401, 401, 204, 401]);
  });

  test('an XMLHttpRequest times out, and can be aborted', async () => {
    (await intercepting()).on('*').delay(300);
    await expect(axios(`${API}/products`, { adapter: 'xhr', timeout: 30 })).rejects.toMatchObject({
      code: 'ECONNABORTED',
    });

    const [xhr, events] = [new XMLHttpRequest(), []];
    for (const type of ['abort', 'load', 'loadend']) xhr.addEventListener(type, () => events.push(type));
    xhr.open('GET', `${API}/products`);
    xhr.send();
    await sleep(50);
    xhr.abort();
    await sleep(400);
    expect(events).toEqual(['abort', 'loadend']);
  });
}
