import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { tmpdir } from 'node:os';
import { dirname, join, resolve } from 'node:path';
import { buffer } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, onTestFinished } from 'vitest';
import { mock, proxy } from '../../src/index.js';

export const CLI = resolve('dist/cli.js');
export const SHOP = resolve('specs/shop.yaml');

export const openapi = (paths, rest = {}) => ({ openapi: '3.0.3', info: { title: 'T', version: '1' }, paths, ...rest });
export const json = (schema, rest = {}) => ({ description: 'd', content: { 'application/json': { schema, ...rest } } });
export const empty = { description: 'd' };
export const object = (properties, required = Object.keys(properties)) => ({ type: 'object', properties, required });
export const ref = (name) => ({ $ref: `#/components/schemas/${name}` });
export const [string, integer] = [{ type: 'string' }, { type: 'integer' }];
export const inPath = (name, schema = integer, rest = {}) => ({ name, in: 'path', required: true, schema, ...rest });
/** A spec whose one operation is GET /x. */
export const getting = (response, rest = {}) => openapi({ '/x': { get: { responses: { 200: response } } } }, rest);

/** A scratch folder with the given files. Objects are written as JSON. */
export function folder(files = {}) {
  const root = mkdtempSync(join(tmpdir(), 'troth-'));
  onTestFinished(() => rmSync(root, { recursive: true, force: true, maxRetries: 5, retryDelay: 200 }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(root, name)), { recursive: true });
    writeFileSync(
      join(root, name),
      typeof content === 'string' || Buffer.isBuffer(content) ? content : JSON.stringify(content, null, 1),
    );
  }
  return root;
}

/** Sends the path as it is written. An object is sent as JSON. */
export async function send(origin, path, { method, headers = {}, body } = {}) {
  const isJson = typeof body === 'object' && !Buffer.isBuffer(body);
  const all = { ...(isJson && { 'content-type': 'application/json' }), ...headers };
  const request = http.request(origin, {
    path,
    method: method ?? (body === undefined ? 'GET' : 'POST'),
    headers: all,
    agent: false,
  });
  const [response] = await once(request.end(isJson ? JSON.stringify(body) : body), 'response');
  const text = (await buffer(response)).toString();
  return {
    status: response.statusCode,
    headers: response.headers,
    text,
    get json() {
      return JSON.parse(text);
    },
  };
}

/** Starts a mock for this test, and gives a function that calls it. */
export async function mocked(spec, options = {}) {
  const warnings = [];
  const api = await mock(spec, { onWarning: (warning) => warnings.push(warning), ...options });
  onTestFinished(api.close);
  return Object.assign((path, init) => send(api.url, path, init), { url: api.url, warnings });
}

/** Starts a proxy for this test, and gives a function that calls it. */
export async function proxied(spec, upstream, options = {}) {
  const running = await proxy(spec, upstream, options);
  onTestFinished(running.close);
  return Object.assign((path, init) => send(running.url, path, init), running);
}

export async function listening(server) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => {
    server.closeAllConnections();
    server.close();
  });
  return `http://127.0.0.1:${server.address().port}`;
}

/** A provider that records its requests. `answer` gives [status, body, headers], or takes the socket and gives nothing. */
export async function provider(answer = () => [204]) {
  const seen = [];
  const url = await listening(
    http.createServer(async (incoming, outgoing) => {
      const request = {
        method: incoming.method,
        url: incoming.url,
        headers: incoming.headers,
        body: (await buffer(incoming)).toString(),
      };
      seen.push(request);
      const [status, body, headers] = (await answer(request, outgoing)) ?? [];
      const isJson = typeof body === 'object' && !Buffer.isBuffer(body);
      if (status)
        outgoing
          .writeHead(status, { ...(isJson && { 'content-type': 'application/json' }), ...headers })
          .end(isJson ? JSON.stringify(body) : body);
    }),
  );
  return { url, seen, lines: () => seen.map(({ method, url }) => `${method} ${url}`) };
}

export async function freePort() {
  const server = http.createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await new Promise((done) => server.close(done));
  return port;
}

export function launch(command, args, { env, ...options } = {}) {
  const child = spawn(command, args, { ...options, env: { ...process.env, NO_COLOR: '1', ...env } });
  const run = {
    child,
    output: '',
    stdout: '',
    ended: once(child, 'close').then(([code]) => ({ code, output: run.output, stdout: run.stdout })),
    async prints(pattern) {
      await expect.poll(() => run.output, { timeout: 20_000, interval: 20 }).toMatch(pattern);
      return run.output.match(pattern);
    },
  };
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  for (const stream of [child.stdout, child.stderr])
    stream.setEncoding('utf8').on('data', (text) => (run.output += text));
  // A server may still write its reports as it ends, and its folder is removed next.
  onTestFinished(async () => {
    if (child.kill()) await Promise.race([run.ended, sleep(3000)]);
  });
  return run;
}

/** Runs the built command to its end. */
export const troth = (args, options) => launch(process.execPath, [CLI, ...args], options).ended;

async function trothServer(args, options) {
  const run = launch(process.execPath, [CLI, ...args], options);
  const [, url] = await run.prints(/Troth is listening on (\S+)/);
  return Object.assign(run, { url, call: (path, init) => send(url, path, init) });
}

/** These start a server with the built command, and wait for its ready line. */
export const trothMock = (args, options) => trothServer(['mock', ...args], options);
export const trothProxy = (args, options) => trothServer(['proxy', '-p', '0', ...args], options);
