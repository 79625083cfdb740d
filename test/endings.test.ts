// Exit code 0 means that something was checked, and held.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import {
  CLI,
  empty,
  folder,
  getting,
  integer,
  json,
  launch,
  object,
  openapi,
  provider,
  troth,
  trothMock,
} from './helpers/index.js';

const SPEC = getting(json(object({ id: integer })));
const broken = () => provider(() => [200, { id: 'x' }]);

describe("a user's file cannot end a run green", () => {
  const afterAll = (code) => `require('hooks').afterAll(() => { ${code} });`;
  test.each([
    ['h.cjs', '--hookfiles', afterAll('process.exit(0)'), 2, /h\.cjs:1 called process\.exit/],
    ['h.cjs', '--hookfiles', 'process.exit()', 2, /called process\.exit/],
    ['h.cjs', '--hookfiles', "process.on('exit', () => process.exit(0))", 1, /1 failing/],
    ['h.cjs', '--hookfiles', "process.on('exit', () => { process.exitCode = 0; })", 1, /1 failing/],
    ['h.mjs', '--hookfiles', 'await new Promise(() => {});', 2, /h\.mjs.*never settle/],
    ['c.mjs', '--config', 'await new Promise(() => {}); export default {};', 2, /c\.mjs.*never settle/],
    ['c.cjs', '--config', 'process.exit(0)', 2, /called process\.exit/],
  ])('%s for %s: %s', async (name, flag, text, code, message) => {
    const cwd = folder({ 'a.json': SPEC, [name]: text });
    expect(await troth(['verify', 'a.json', (await broken()).url, flag, name], { cwd })).toMatchObject({
      code,
      output: expect.stringMatching(message),
    });
  });

  test('and the reports so far are written', async () => {
    const cwd = folder({ 'a.json': SPEC, 'h.cjs': afterAll('process.exit(0)') });
    await troth(['verify', 'a.json', (await broken()).url, '-f', 'h.cjs', '-r', 'json'], { cwd });
    expect(JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8'))).toMatchObject({
      ok: false,
      counts: { fail: 1 },
      errors: [expect.stringContaining('ended early')],
    });
  });

  test.each([
    ['--model', 'process.exit(0)'],
    ['--overrides', 'await new Promise(() => {}); export default [];'],
  ])('nor the mock, through %s', async (flag, text) => {
    expect(
      (await troth(['mock', 'a.json', '-p', '0', flag, 'm.mjs'], { cwd: folder({ 'a.json': SPEC, 'm.mjs': text }) }))
        .code,
    ).toBe(2);
  });

  test.each(['process.exit(0);', 'await new Promise(() => {});'])('nor a scenario file: %s', async (text) => {
    const cwd = folder({ 'a.json': SPEC, 's.mjs': `${text} export default [];` });
    expect((await troth(['verify', 'a.json', '--scenarios', 's.mjs', '--hook-timeout', '3000'], { cwd })).code).toBe(2);
  });
});

describe.each(['SIGTERM', 'SIGHUP'])('%s', (signal) => {
  test.each([[[]], [['-f', 'h.cjs']]])('has verify write its reports while a request hangs, with %j', async (flags) => {
    const { url, seen } = await provider(({ url }) => (url === '/a' ? [500] : undefined));
    const cwd = folder({
      'a.json': openapi({ '/a': { get: { responses: { 200: empty } } }, '/b': { get: { responses: { 200: empty } } } }),
      'h.cjs': '',
    });
    const run = launch(process.execPath, [CLI, 'verify', 'a.json', url, '-r', 'json', '--timeout', '60000', ...flags], {
      cwd,
    });
    await expect.poll(() => seen.length, { timeout: 10_000 }).toBe(2);

    run.child.kill(signal);
    await expect
      .poll(() => JSON.parse(readFileSync(join(cwd, 'report.json'), 'utf8')), { timeout: 10_000 })
      .toMatchObject({ ok: false, counts: { fail: 1 } });
    run.child.kill(signal);
    expect((await run.ended).code).toBe(2);
  });

  test('ends the mock well', async () => {
    const server = await trothMock(['a.json', '-p', '0'], { cwd: folder({ 'a.json': SPEC }) });
    server.child.kill(signal);
    expect((await server.ended).code).toBe(0);
  });
});

describe('a gate', () => {
  const calling = (path) => [
    '--',
    process.execPath,
    '-e',
    path ? `fetch(process.env.TROTH_PROXY_URL + '${path}').then((r) => r.text())` : '0',
  ];
  const gate = async (flags, path, answer = [200, { id: 1 }]) => {
    const cwd = folder({ 'a.json': SPEC });
    const { url } = await provider(() => answer);
    return {
      cwd,
      ...(await troth(['proxy', 'a.json', url, '-p', '0', '--har', 'c.har', ...flags, ...calling(path)], { cwd })),
    };
  };

  test.each([
    [undefined, 2, /no request came/],
    ['/other', 2, /no request matched a path/],
    ['/x', 0, /0 errors/],
  ])('with traffic to %s', async (path, code, message) => {
    expect(await gate(['--fail-on-drift'], path)).toMatchObject({ code, output: expect.stringMatching(message) });
  });

  test.each([
    ['undocumented-status', 1],
    ['undocumented-field,deprecated', 0],
    ['undocumented-staus', 2],
  ])('--fail-on %s', async (codes, code) => {
    expect((await gate(['--fail-on', codes], '/x', [418])).code).toBe(code);
    const { cwd } = await gate([], '/x', [418]);
    expect((await troth(['check', 'a.json', 'c.har', '--fail-on', codes], { cwd })).code).toBe(code);
  });

  test("of Troth's own capture, in which nothing matches", async () => {
    expect((await troth(['check', 'a.json', 'c.har'], { cwd: (await gate([], '/other')).cwd })).code).toBe(2);
  });

  test('of a store that does not exist', async () => {
    const run = await troth(['verify', (await broken()).url, '--provider', 'shop', '--store', 'nowhere'], {
      cwd: folder(),
    });
    expect(run).toMatchObject({ code: 2, output: expect.stringContaining('no contract store at nowhere') });
  });
});
