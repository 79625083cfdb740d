// @vitest-environment happy-dom
import axios from 'axios';
import { expect, onTestFinished, test } from 'vitest';
import { mock } from '../src/index.js';
import { testClients, testPage } from './helpers/intercepting.js';

testClients(['fetch', 'node:http', 'axios over XHR']);
testPage();

test('an upload arrives whole', async () => {
  const requestBody = { content: { 'multipart/form-data': { schema: { required: ['file'] } } } };
  const api = await mock({
    openapi: '3.0.3',
    paths: { '/files': { post: { requestBody, responses: { 204: { description: 'd' } } } } },
  });
  onTestFinished(api.close);
  api.intercept('/api');
  const form = new FormData();
  form.append('file', new File(['abc'], 'a.txt', { type: 'text/plain' }));
  expect((await axios.post('/api/files', form, { adapter: 'xhr' })).status).toBe(204);
  expect(String(api.calls()[0].request.body.file)).toBe('abc');
});
