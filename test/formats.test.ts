import { join } from 'node:path';
import { expect, test } from 'vitest';
import { verify } from '../src/index.js';
import { folder, mocked, provider } from './helpers/index.js';

const saved = (name, code, id, body) => ({
  name,
  code,
  originalRequest: { method: 'GET', url: `{{base}}/users/${id}` },
  header: [
    { key: 'Content-Type', value: 'application/json' },
    { key: 'Content-Length', value: '1' },
    { key: 'X-Trace', value: name },
  ],
  body: JSON.stringify(body),
});
const collection = {
  info: { name: 'Users' },
  variable: [{ key: 'base', value: 'https://users.example/v2' }],
  auth: { type: 'bearer' },
  item: [
    {
      name: 'Folder',
      item: [
        {
          request: {
            method: 'GET',
            url: { raw: '{{base}}/users/:id', path: ['users', ':id'], variable: [{ key: 'id', value: '1' }] },
          },
          response: [saved('Found', 200, 1, { name: 'Ada' }), saved('Missing', 404, 9, { error: 'none' })],
        },
        {
          request: {
            method: 'POST',
            auth: { type: 'noauth' },
            url: '{{base}}/users',
            body: { mode: 'raw', raw: '{"age": 3, "team": {{team}}}' },
          },
        },
      ],
    },
  ],
};

test('a Postman collection is served from its saved responses', async () => {
  const call = await mocked(collection);
  const headers = { authorization: 'Bearer t' };
  expect(await call('/v2/users/5', { headers })).toMatchObject({
    status: 200,
    text: '{"name":"Ada"}',
    headers: { 'x-trace': 'Found' },
  });
  expect(await call('/users/9', { headers })).toMatchObject({ status: 404, text: '{"error":"none"}' });
  expect((await call('/users/1', { headers: { ...headers, prefer: 'dynamic=true' } })).json.name).toMatch(
    /^(?!Ada$)\w/,
  );
  expect((await call('/users/1')).status).toBe(401);
  expect((await call('/users', { body: { age: 9, team: 'any' } })).status).toBe(200);
  expect((await call('/users', { body: { age: 'old' } })).status).toBe(422);
});

const BLUEPRINT = `FORMAT: 1A

# Notes

# Group Desk

## Note [/notes/{id}{?view}]
+ Parameters
    + id: 7 (number)
    + view (enum[string], optional)
        + Members
            + short
            + long

### Change [PUT]
+ Request Fine (application/json)
    + Headers

            X-Desk: d1

    + Attributes (Draft)

+ Response 200 (application/json)
    + Attributes (Note)

+ Request Blank (application/json)

        {"text": ""}

+ Response 400 (text/plain)

        Write something.

# Data Structures

## Draft (object)
+ text: Buy tea (required)

## Note (Draft)
+ id: 7 (number, required)
`.replaceAll('\n', '\r\n');

test('an API Blueprint is served, with MSON as examples and schemas', async () => {
  const handlers = process.listenerCount('unhandledRejection');
  const call = await mocked(join(folder({ notes: BLUEPRINT }), 'notes'));
  const put = (body, path = '/notes/1') => call(path, { method: 'PUT', body });
  expect((await put({ text: 'a' })).json).toEqual({ text: 'Buy tea', id: 7 });
  expect(await put({ text: '' })).toMatchObject({ status: 400, text: 'Write something.\n' });
  expect((await put({})).headers['sl-violations']).toContain('text: required, but missing');
  expect((await put({ text: 'a' }, '/notes/1?view=wide')).headers['sl-violations']).toContain('view: expected');
  expect(process.listenerCount('unhandledRejection')).toBe(handlers);
});

test('every example of an API Blueprint is sent as written, and findings give its lines', async () => {
  const { url, seen } = await provider(({ body }) =>
    body.includes('tea') ? [200, { text: 'a', id: '7' }] : [400, 'no', { 'content-type': 'text/plain' }],
  );
  const { transactions, findings } = await verify(join(folder({ 'a.apib': BLUEPRINT }), 'a.apib'), url);
  expect(transactions.map(({ name, status }) => `${status} ${name}`)).toEqual([
    'fail Desk > Note > Change > Example 1',
    'pass Desk > Note > Change > Example 2',
  ]);
  expect(findings).toMatchObject([{ pointer: '/id', spec: { line: 23 } }]);
  expect(seen).toMatchObject([{ url: '/notes/7?view=short', headers: { 'x-desk': 'd1' } }, { body: '{"text": ""}\n' }]);
});
