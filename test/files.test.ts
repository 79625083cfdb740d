// Files as people keep them, and inputs too large to hold.
import { chmodSync, lstatSync, readdirSync, readFileSync, statSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { mock } from '../src/index.js';
import {
  folder,
  getting,
  integer,
  json,
  mocked,
  object,
  openapi,
  provider,
  send,
  string,
  troth,
  trothMock,
} from './helpers/index.js';
import { crudPaths, taking } from './helpers/service.js';

const PATIENT = { timeout: 15_000 };

test.each([true, false])(
  'a report is written through a link, and keeps its mode (the target exists: %s)',
  async (exists) => {
    const cwd = folder({ 'a.json': getting(json({})), 'kept/other': '', ...(exists && { 'kept/report.json': '' }) });
    if (exists) chmodSync(join(cwd, 'kept/report.json'), 0o600);
    symlinkSync('kept/report.json', join(cwd, 'report.json'));
    await troth(['verify', 'a.json', (await provider(() => [200, {}])).url, '-r', 'json'], { cwd });

    expect([lstatSync(join(cwd, 'report.json')).isSymbolicLink(), readdirSync(join(cwd, 'kept'))]).toEqual([
      true,
      ['other', 'report.json'],
    ]);
    expect(JSON.parse(readFileSync(join(cwd, 'kept/report.json'), 'utf8')).ok).toBe(true);
    if (exists) expect(statSync(join(cwd, 'report.json')).mode & 0o777).toBe(0o600);
  },
);

test.each([
  ['"1"', 0, /0 errors/],
  ['1.0.3', 2, /yaml:1: "version" is that of the file's format/],
  ['"2"', 2, /has version 2.*Upgrade/],
])('version: %s in a config', async (version, code, message) => {
  const cwd = folder({ 'a.json': getting(json({})), 'troth.config.yaml': `version: ${version}\nspec: a.json` });
  expect(await troth(['check'], { cwd })).toMatchObject({ code, output: expect.stringMatching(message) });
});

test('no-break spaces in a blueprint are spaces, except in a body', async () => {
  const text =
    'FORMAT: 1A\n\n# A\n\n##_GET_/a\n\n+_Response 200 (application/json)\n\n____+ Attributes\n        +_name:_Rex_(string)\n\n## GET /b\n\n+ Response 200 (application/json)\n\n        {"a": "1_kg"}\n';
  const call = await mocked(join(folder({ 'a.apib': text.replaceAll('_', '\xa0') }), 'a.apib'));
  expect([(await call('/a')).json, (await call('/b')).json]).toEqual([{ name: 'Rex' }, { a: '1\xa0kg' }]);
});

describe('a large capture', () => {
  const entry = (url, text) => ({
    request: { method: 'GET', url, headers: [] },
    response: { status: 200, headers: [{ name: 'content-type', value: 'application/json' }], content: { text } },
  });
  const entries = [
    entry('http://api.test/early', '{}'),
    entry('http://ads.test/a', '{}'),
    ...Array(100).fill(entry('http://api.test/x', JSON.stringify({ id: 1, pad: 'é'.repeat(50_000) }))),
    entry('http://api.test/x', '{"id":"x"}'),
  ];
  const whole = JSON.stringify({ log: { entries } }, null, 1);
  const check = (bytes) =>
    troth(['check', 'a.json', 'c.har'], {
      cwd: folder({ 'a.json': getting(json(object({ id: integer, pad: string }, []))), 'c.har': bytes }),
    });

  test.each(['utf8', 'utf16le'])('is read as a stream, in %s', async (encoding) => {
    const { code, output } = await check(Buffer.from(`\ufeff${whole}`, encoding));
    expect([code, output]).toEqual([
      1,
      expect.stringMatching(/1 entry left out.*GET \/early.*1 error and 1 warning in 102 exchanges/s),
    ]);
  });

  test('of another tool is refused if it is cut', async () => {
    expect(await check(whole.slice(0, -500))).toMatchObject({
      code: 2,
      output: expect.stringMatching(/c\.har is not valid JSON after its entry 101/),
    });
  });
});

test('parallel uploads that wait on disk are each read whole', async () => {
  const call = await mocked(
    openapi({
      '/a': {
        post: taking(
          object({ id: integer, pad: { type: 'string', minLength: 6_000_000 } }),
          200,
          object({ id: integer }),
        ),
      },
    }),
  );
  const ids = [1, 2, 3, 4, 5, 6];
  const answers = await Promise.all(ids.map((id) => call('/a', { body: { pad: String(id).repeat(6_000_000), id } })));
  expect(answers.map(({ json }) => json.id)).toEqual(ids);
});

describe('a large saved state', () => {
  const SPEC = openapi({ ...crudPaths('/things'), ...crudPaths('/things/{thingId}/parts') });
  const records = Array.from({ length: 300 }, (_, index) => ({
    id: String(index + 1),
    record: { id: index + 1, name: 'n'.repeat(1000) },
  }));
  const STATE = { version: 1, collections: { '/things': { lastId: 300, records } } };
  const open = async (cwd) => {
    const api = await mock(SPEC, { state: join(cwd, 's.json') });
    return Object.assign((method, path, body) => send(api.url, path, { method, body }), { api });
  };
  /** What a mock would start with, if the one that runs were killed now. */
  const afterKill = async (cwd) => {
    const api = await mock(SPEC, { data: join(folder({ 's.json': readFileSync(join(cwd, 's.json')) }), 's.json') });
    const state = api.save();
    await api.close();
    return state;
  };

  test('holds any sequence of writes, also while it is written anew, and ends as one document', async () => {
    const cwd = folder({ 's.json': STATE });
    const call = await open(cwd);
    const write = fc.tuple(fc.constantFrom('create', 'change', 'delete', 'part'), fc.integer({ min: 290, max: 320 }));
    const sizes = [];
    for (const [index, [action, id]] of fc.sample(write, { seed: 1, numRuns: 160 }).entries()) {
      const body = { name: String(index).repeat(4000) };
      if (action === 'create') await call('POST', '/things', body);
      else if (action === 'part') await call('POST', `/things/${id}/parts`, body);
      else
        await call(action === 'change' ? 'PATCH' : 'DELETE', `/things/${id}`, action === 'change' ? body : undefined);
      if (index % 20 < 19) continue;
      await expect.poll(() => afterKill(cwd), PATIENT).toEqual(call.api.save());
      sizes.push(readFileSync(join(cwd, 's.json'), 'utf8').indexOf('\n'));
    }

    const last = call.api.save();
    await call.api.close();
    // The first line changes only when the file is written anew.
    expect([new Set(sizes).size > 1, new Set(sizes).size < 4]).toEqual([true, true]);
    expect([JSON.parse(readFileSync(join(cwd, 's.json'), 'utf8')), readdirSync(cwd)]).toEqual([last, ['s.json']]);
  });

  test('opens after a kill in the middle of a line', async () => {
    const cwd = folder({ 'a.json': SPEC, 's.json': STATE });
    const first = await trothMock(['a.json', '-p', '0', '--state', 's.json'], { cwd });
    await first.call('/things', { body: { name: 'kept by Zoë' } });
    await expect.poll(() => readFileSync(join(cwd, 's.json'), 'utf8'), PATIENT).toContain('kept');
    first.child.kill('SIGKILL');
    await first.ended;
    writeFileSync(join(cwd, 's.json'), Buffer.from('{"version":1,"changes":"語').subarray(0, -1), { flag: 'a' });
    expect(
      (await (await trothMock(['a.json', '-p', '0', '--state', 's.json'], { cwd })).call('/things/301')).json.name,
    ).toBe('kept by Zoë');
  });
});
