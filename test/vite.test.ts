import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { build, createLogger, createServer, preview } from 'vite';
import { expect, onTestFinished, test } from 'vitest';
import { troth } from '../dist/vite.mjs';
import { folder, freePort, getting, json, send } from './helpers/index.js';

const specWith = (example) => getting(json(undefined, { example }));
const FILES = { 'index.html': '<!doctype html><meta charset="utf-8"><p>The app</p>', 'spec.json': specWith('first') };

async function serving(options = {}, { files = FILES, server = {}, start = createServer } = {}) {
  const [root, logged] = [folder(files), []];
  const note = (line) => logged.push(line);
  const customLogger = { ...createLogger(), info: note, warn: note, error: note };
  const listening = { host: '127.0.0.1', port: await freePort(), ...server };
  const vite = await start({
    root,
    configFile: false,
    customLogger,
    plugins: [troth('spec.json', options)],
    server: listening,
    preview: listening,
  });
  onTestFinished(() => vite.close());
  await vite.listen?.();
  vite.printUrls();
  const url = `http://127.0.0.1:${listening.port}`;
  return { vite, root, url, logged, call: (path, init) => send(url, path, init) };
}

test('serves the mock under /api and the inspector beside it, and leaves the rest to Vite', async () => {
  const { call, url, logged } = await serving();
  expect([(await call('/api/x')).json, (await call('/api/y')).status]).toEqual(['first', 404]);
  expect((await call('/apiary', { headers: { accept: 'text/html' } })).text).toContain('The app');
  expect([(await call('/__troth/exchanges')).json.length, (await call('/__troth/operations')).json.base]).toEqual([
    2,
    `${url}/api`,
  ]);
  expect(
    (await call('/api/', { headers: { accept: 'text/html', 'sec-fetch-mode': 'navigate' } })).headers.location,
  ).toBe(`${url}/api/__troth/#control`);
  expect(logged.join('\n')).toContain(`${url}/__troth/#control`);
  expect(logged.join('\n')).toContain('GET /y → 404');
});

test("at the root it takes only the spec's own paths", async () => {
  const { call } = await serving({ base: '/' });
  expect([(await call('/x')).json, (await call('/')).text]).toEqual(['first', expect.stringContaining('The app')]);
});

test('a changed spec is served and reloads the page, and a broken one is only told', async () => {
  const { vite, call, root, logged } = await serving();
  const sent = [];
  vite.ws.send = (message) => sent.push(message);
  writeFileSync(join(root, 'spec.json'), JSON.stringify(specWith('second')));
  await expect.poll(() => sent, { timeout: 10_000 }).toContainEqual({ type: 'full-reload' });
  writeFileSync(join(root, 'spec.json'), '{"openapi": ');
  await expect.poll(() => logged.join('\n'), { timeout: 10_000 }).toContain('The last good spec');
  expect((await call('/api/x')).json).toBe('second');
});

test('it goes on after a restart of Vite', async () => {
  const { vite, call } = await serving();
  await vite.restart();
  expect((await call('/api/x')).json).toBe('first');
});

test('the inspector keeps its guards', async () => {
  const { call } = await serving({ token: 'sesame' });
  const asked = [
    call('/__troth/switches'),
    call('/api/__troth/switches'),
    call('/__troth/switches?token=sesame', { headers: { origin: 'http://localhost:9' } }),
    call('/__troth/switches?token=sesame'),
  ];
  expect((await Promise.all(asked)).map(({ status }) => status)).toEqual([401, 401, 403, 200]);
});

test('a request cannot have a spec read that the project does not import', async () => {
  const outside = join(folder({ 'private.json': specWith('hidden') }), 'private.json');
  const { call } = await serving();
  for (const path of [`/@fs${outside}?troth`, `/@id/__x00__troth-spec:${encodeURIComponent(outside)}.js`])
    expect((await call(path)).text).not.toContain('hidden');
});

test('`vite preview` has the mock too, with files from the root', async () => {
  const files = { ...FILES, 'dist/index.html': 'built', 'o.yaml': '- { operation: GET /x, reply: { status: 503 } }' };
  const { call } = await serving({ overrides: 'o.yaml' }, { files, start: preview });
  expect((await call('/api/x')).status).toBe(503);
});

test.each([
  [{ base: 'https://api.example.com' }, /base must be a path/],
  [{ port: 4010 }, /has no "port"/],
  [{ statefull: true }, /Did you mean "?stateful/],
])('%j is refused', (options, message) => {
  expect(() => troth('spec.json', options)).toThrow(message);
});

async function built(files, options) {
  const root = folder({ ...FILES, ...files });
  mkdirSync(join(root, 'node_modules'));
  symlinkSync(resolve('.'), join(root, 'node_modules/troth'));
  await build({ root, configFile: false, logLevel: 'silent', plugins: [troth('spec.json', options)] });
  return root;
}

test('a build has nothing of the mock unless it is asked for, and then fails on what the spec forbids', async () => {
  expect(readdirSync(join(await built({}, {}), 'dist'))).toEqual(['index.html']);
  const html = readFileSync(join(await built({}, { inBuild: true }), 'dist/index.html'), 'utf8');
  expect(html).toMatch(/charset.*<script type="module" crossorigin src="\/assets\/troth-/s);
  await expect(
    built({ 'o.yaml': '- { operation: GET /y, delay: 1 }' }, { inBuild: true, overrides: 'o.yaml' }),
  ).rejects.toThrow(/o\.yaml:1/);
});

test('?troth gives a spec of several files as one object, which troth/browser takes', async () => {
  const files = {
    ...FILES,
    'api/main.yaml': "openapi: 3.0.3\ninfo: {}\npaths: { /x: { $ref: '../parts/x.yaml' } }\nx-word: { const: shared }",
    'parts/x.yaml':
      "get: { responses: { 200: { content: { application/json: { schema: { $ref: '../api/main.yaml#/x-word' } } } } } }",
    'main.js': "export { default } from './api/main.yaml?troth';",
  };
  const { vite } = await serving({}, { files });
  const { mock } = await import('../dist/browser.mjs');
  const api = await mock((await vite.ssrLoadModule('/main.js')).default);
  expect(await (await api.fetch('/x')).json()).toBe('shared');
});
