import { cpSync, mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { delimiter, dirname, join, resolve } from 'node:path';
import Ajv from 'ajv';
import { load } from 'js-yaml';
import { expect, test } from 'vitest';
import { CLI, folder, freePort, launch, troth, trothMock } from './helpers/index.js';

const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => `docs/${name}`),
].map((path) => [path, readFileSync(path, 'utf8')]);
const blocksOf = (language) =>
  pages.flatMap(([path, text]) =>
    [...text.matchAll(new RegExp(`\`\`\`${language}\\n(.*?)\`\`\``, 'gs'))].map(([, code]) => [path, code]),
  );

/** A project with Troth installed and the samples beside it. The ports in the docs are replaced by free ones. */
async function project() {
  const cwd = folder();
  for (const name of ['specs', 'examples', 'hooks-examples'])
    cpSync(name, join(cwd, name), { recursive: true, filter: (path) => !path.endsWith('node_modules') });
  mkdirSync(join(cwd, 'node_modules/.bin'), { recursive: true });
  symlinkSync(resolve('.'), join(cwd, 'node_modules/troth'));
  symlinkSync(resolve('node_modules/msw'), join(cwd, 'node_modules/msw'));
  symlinkSync(CLI, join(cwd, 'node_modules/.bin/troth'));
  const [mockPort, providerPort] = [await freePort(), await freePort()];
  const env = {
    PATH: join(cwd, 'node_modules/.bin') + delimiter + process.env.PATH,
    TROTH_PORT: mockPort,
    no_proxy: '*',
  };
  const local = (text) =>
    text
      .replaceAll('4010', mockPort)
      .replaceAll('3000', providerPort)
      .replaceAll('provider.mjs', `provider.mjs --port ${providerPort}`);
  return { options: { cwd, env }, local };
}

const GUIDE = 'docs/ci.md';
const blockIn = (page, language) => blocksOf(language).find(([path]) => path === page)[1];

test.each(blocksOf('sh').filter(([path, code]) => path !== GUIDE && /^(troth|node examples)/.test(code)))(
  'the commands in %s work (%#)',
  async (_, code) => {
    const { options, local } = await project();
    for (const line of local(code).trim().split('\n')) {
      const run = launch('sh', ['-c', `exec ${line.replace(/ &$/, '')}`], options);
      if (line.startsWith('node examples/provider')) await run.prints(/The shop is at/);
      else if (/^troth (mock|scenarios|proxy(?!.* -- ))/.test(line)) await run.prints(/Troth is listening/);
      else
        expect(await run.ended).toMatchObject({
          code: 0,
          stdout: expect.stringMatching(
            line.startsWith('curl')
              ? /"id":\d+|"message"/
              : /\d+ (passing|error)|^(Wrote|Published|Recorded|Yes|no changes)/,
          ),
        });
    }
  },
);

test.each(blocksOf('js'))('the code in %s runs (%#)', async (_, code) => {
  const { options } = await project();
  expect(await launch(process.execPath, ['--input-type=module', '-e', code], options).ended).toMatchObject({
    code: 0,
    output: '',
  });
});

test('the code in the front-end guide is that of the example and of the browser tests, which CI runs', () => {
  const tested = ['vite.config.ts', 'src/Articles.test.tsx', 'e2e/articles.spec.ts'].map(
    (name) => `examples/frontend/${name}`,
  );
  const code = [...tested, 'test/browser/in-page.test.ts'].map((path) => readFileSync(path, 'utf8')).join('\n');
  const shown = [...blocksOf('ts'), ...blocksOf('jsx')].filter(
    ([path, block]) => path === 'docs/frontend.md' && !block.includes('parameters'),
  );
  const lines = shown.flatMap(([, block]) => block.split('\n').map((line) => line.trim()));
  expect(lines.length).toBeGreaterThan(30);
  expect(lines.filter((line) => !code.includes(line))).toEqual([]);
});

test('the config file in the reference serves both commands', async () => {
  const { options, local } = await project();
  writeFileSync(join(options.cwd, 'troth.config.yaml'), local(blockIn('docs/reference.md', 'yaml')));
  expect((await troth(['verify'], options)).output).toContain('7 passing');
  expect((await (await trothMock([], options)).call('/products')).headers).toHaveProperty('troth-seed');
});

test('the guide leads to a green job that writes its reports', async () => {
  const { options, local } = await project();
  const [init, ...commands] = blocksOf('sh').flatMap(([path, code]) => (path === GUIDE ? code.trim().split('\n') : []));
  const run = (command, env) => launch('sh', ['-c', command], { ...options, env: { ...options.env, ...env } }).ended;
  expect(await run(init)).toMatchObject({ code: 0, stdout: expect.stringContaining('Found specs/shop.yaml') });

  writeFileSync(join(options.cwd, 'troth.config.yaml'), local(blockIn(GUIDE, 'yaml')));
  for (const command of commands)
    expect(await run(command)).toMatchObject({ code: 0, stdout: expect.stringContaining('7 passing') });

  const [, job] = /run: npx (.*)/.exec(blockIn(GUIDE, 'yml'));
  const env = { GITHUB_STEP_SUMMARY: 'summary', TROTH_LOGIN: 'ada@example.com:open-sesame' };
  expect(await run(job, env)).toMatchObject({ code: 0 });
  expect(['summary', 'report.xml'].map((name) => readFileSync(join(options.cwd, name), 'utf8'))).toEqual([
    expect.stringContaining('7 passing'),
    expect.stringContaining('<testcase'),
  ]);
}, 60_000);

test.each(blocksOf('yaml').filter(([, code]) => /^verify:/m.test(code)))(
  'the config in %s fits the published schema (%#)',
  (_, code) => {
    const validate = new Ajv({ strict: false }).compile(JSON.parse(readFileSync('config.schema.json', 'utf8')));
    expect([validate(load(code)), validate.errors]).toEqual([true, null]);
  },
);

test('the demo exits 0, and shows the failure that the README shows', async () => {
  const { code, output } = await launch('npm', ['run', 'demo']).ended;
  expect([code, output]).toEqual([0, expect.stringContaining(blocksOf('text')[0][1].split('  …')[0])]);
});

test('require and import give the same functions', async () => {
  const script =
    "const a = require('troth'); import('troth').then((b) => console.log(typeof a.mock, a.mock === b.mock))";
  expect((await launch(process.execPath, ['-e', script], (await project()).options).ended).output).toBe(
    'function true\n',
  );
});

test.each(['mock', 'verify', 'proxy', 'check', 'diff', 'contracts', 'scenarios'])(
  'each flag in the help of %s is in the docs',
  async (command) => {
    const flags = (await troth([command, '--help'])).output.match(/(?<=^ +(-\w, )?)--[a-z-]+/gm);
    expect(flags.length).toBeGreaterThan(2);
    expect(flags.filter((flag) => flag !== '--help' && !pages.some(([, text]) => text.includes(`\`${flag}`)))).toEqual(
      [],
    );
  },
);

test('each link between pages leads to a page and a heading', () => {
  const anchorsOf = (path) =>
    readFileSync(path, 'utf8')
      .match(/^#+ .*/gm)
      ?.map((line) =>
        line
          .toLowerCase()
          .replace(/^#+ |[^\w -]/g, '')
          .replaceAll(' ', '-'),
      );
  const links = pages.flatMap(([path, text]) =>
    [...text.matchAll(/\]\((?!http)([^#)]*)#?([^)]*)\)/g)].map(([, file, anchor]) => [
      file ? join(dirname(path), file) : path,
      anchor,
    ]),
  );
  expect(links.length).toBeGreaterThan(10);
  expect(links.filter(([file, anchor]) => !['', ...(anchorsOf(file) ?? [])].includes(anchor))).toEqual([]);
});
