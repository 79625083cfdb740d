// Explores a Django application with two users: sound, and with each of its seeded bugs.
// Usage: node bench/explore-django.mjs [BUG...]. PYTHON names the interpreter that has Django. FULL=1 prints Troth's output.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, fromBench, runToEnd, TROTH } from './tools.mjs';

const python = process.env.PYTHON ?? '/usr/bin/python3';
/** Each with the check that must fail for it. */
const BUGS = {
  'only-the-list-is-scoped': 'other-user',
  'adds-to-any-shelf': 'other-user',
  'patch-is-unguarded': 'other-user',
  'action-is-unguarded': 'other-user',
  'approves-itself': 'server-owned',
  'later-pages-lose-one': 'list-paging',
  'count-is-unfiltered': 'list-paging',
  'range-reversed': 'list-filter',
  'false-is-no-filter': 'list-filter',
  'search-ignored': 'list-search',
  'descending-ignored': 'list-sort',
  'saves-before-validating': 'refused-write',
  'race-loses-a-like': 'race',
  'race-pays-twice': 'race',
  'far-date-crashes': 'extreme-value',
  'delivery-is-not-saved': 'state-change',
  'shipped-order-crashes': 'state-change',
};

async function failuresWith(BUG) {
  const folder = mkdtempSync(join(tmpdir(), 'troth-django-'));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const report = join(folder, 'report.json');
  const server = `"${python}" -B "${fromBench('apps/django/library.py')}" ${port} "${join(folder, 'db')}" >/dev/null 2>&1`;
  const users = ['--login', 'alice:alice-secret', '--other-login', 'bob:bob-secret'];
  const flags = [
    '--server',
    server,
    ...users,
    '--exclude',
    '/api/schema/',
    '--explore',
    '--seed',
    process.env.SEED ?? '1',
    '-r',
    'json',
    '-o',
    report,
  ];

  try {
    const { code, output } = await runToEnd([TROTH, 'verify', `${url}/api/schema/`, url, ...flags], {
      env: { ...process.env, BUG },
    });
    if (process.env.FULL || code === 2) console.log(output);
    const failed = JSON.parse(readFileSync(report, 'utf8')).transactions.filter(({ status }) => status === 'fail');
    const named = ({ operation, check = 'own request', findings }) =>
      findings.map(({ name = '', pointer }) => `${operation} ${name}${pointer} ${check}`);
    return [...new Set(failed.flatMap(named))];
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const sound = await failuresWith('');
const checks = sound.map((failure) => failure.split(' ').at(-1));
console.log(
  `with no bug: ${[...new Set(checks)].map((check) => `${checks.filter((next) => next === check).length} ${check}`).join(', ')}`,
);
const names = process.argv.length > 2 ? process.argv.slice(2).filter((name) => name in BUGS) : Object.keys(BUGS);
let caught = 0;
for (const name of names) {
  const fresh = (await failuresWith(name)).filter((failure) => !sound.includes(failure));
  const isCaught = fresh.some((failure) => failure.endsWith(` ${BUGS[name]}`));
  caught += Number(isCaught);
  console.log(`${isCaught ? 'caught' : 'MISSED'}  ${name}: ${fresh.join('; ')}`);
}
console.log(`caught ${caught} of ${names.length}, each by its own check`);
