// Times the built command: diff on GitHub's spec, and can-i-deploy over 10,000 published versions.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { modules } from './real-specs.mjs';

const root = fileURLToPath(new URL('..', import.meta.url));
const scratch = mkdtempSync(join(tmpdir(), 'troth-bench-'));

function time(label, words) {
  const runs = Array.from({ length: 5 }, () => {
    const started = performance.now();
    const { stdout } = spawnSync(process.execPath, words, { cwd: root, encoding: 'utf8', maxBuffer: 2 ** 28 });
    return { ms: performance.now() - started, lines: stdout.trim().split('\n') };
  }).sort((a, b) => a.ms - b.ms);
  console.log(`${label}: ${Math.round(runs[2].ms)} ms   ${runs[2].lines.at(words.includes('diff') ? -1 : 0)}`);
}

const github = join(modules, '@octokit/openapi/generated/api.github.com.json');
const changed = JSON.parse(readFileSync(github, 'utf8'));
delete changed.components.schemas['simple-user'].properties.gravatar_id;
writeFileSync(join(scratch, 'changed.json'), JSON.stringify(changed));
time('JSON.parse of it twice', [
  '-e',
  'for (const _ of [1, 2]) JSON.parse(fs.readFileSync(process.argv[1], "utf8"))',
  github,
]);
time("diff of GitHub's spec against itself", ['dist/cli.js', 'diff', github, github]);
time('and with one field gone from its commonest schema', [
  'dist/cli.js',
  'diff',
  github,
  join(scratch, 'changed.json'),
]);

// 10,000 runs of the command would take an hour, so the store's own code writes the records.
const [bundle, store] = [join(scratch, 'records.cjs'), join(scratch, 'store')];
buildSync({
  entryPoints: [join(root, 'src/contracts/records.ts')],
  bundle: true,
  platform: 'node',
  outfile: bundle,
  external: ['iconv-lite'],
  define: { 'import.meta.url': '__filename', TROTH_VERSION: '""' },
  logLevel: 'error',
});
const { publications, verifications, deployments } = createRequire(import.meta.url)(bundle).openLogs(store);
for (let version = 1; version <= 10_000; version++) {
  const pact = version.toString(16).padStart(40, '0');
  publications.add({ consumer: 'web', consumerVersion: String(version), branch: 'main', provider: 'shop', pact });
  verifications.add({ provider: 'shop', providerVersion: String(Math.ceil(version / 10)), pact, success: true });
  if (version % 10 === 0) deployments.add({ app: 'web', appVersion: String(version), environment: 'production' });
}
execFileSync(
  process.execPath,
  [
    'dist/cli.js',
    'contracts',
    'record-deployment',
    'shop',
    '--app-version',
    '1000',
    '--to',
    'production',
    '--store',
    store,
  ],
  { cwd: root },
);
for (const [app, version] of [
  ['web', '9995'],
  ['shop', '1000'],
])
  time(`can-i-deploy ${app}`, [
    'dist/cli.js',
    'contracts',
    'can-i-deploy',
    app,
    '--app-version',
    version,
    '--to',
    'production',
    '--store',
    store,
  ]);
rmSync(scratch, { recursive: true });
