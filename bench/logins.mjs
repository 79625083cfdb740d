// Verifies applications that have a login, with `--login` and nothing else: plainly, and exploring while tokens expire.
// Usage: node bench/logins.mjs [NAME...]. PYTHON names the interpreter that has Django. FULL=1 prints Troth's output.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { freePort, fromBench, runToEnd, TROTH } from './tools.mjs';

const python = process.env.PYTHON ?? '/usr/bin/python3';
const django = (AUTH, flags = []) => ({
  command: (port, folder) => `"${python}" -B "${fromBench('apps/django/notes.py')}" ${port} "${join(folder, 'db')}"`,
  env: { AUTH },
  spec: '/api/schema/',
  flags,
});
const APPS = {
  'django-token': django('token'),
  'django-jwt': django('jwt'),
  'django-session': django('session'),
  // Django's own login page is no part of the spec.
  'django-form': django('form', ['--login-url', '/api-auth/login/']),
  nest: { command: (port) => `node "${fromBench('apps/nest/dist/main.js')}" ${port}`, spec: '/api-json', flags: [] },
};
const ROUNDS = [
  { name: 'plain', TTL: '900', flags: [] },
  { name: 'explored, with a life of 3 s', TTL: '3', flags: ['--explore', '--seed', '1', '--max-time', '15'] },
];

async function measure(app, round) {
  const folder = mkdtempSync(join(tmpdir(), 'troth-login-'));
  const port = await freePort();
  const url = `http://127.0.0.1:${port}`;
  const report = join(folder, 'report.json');
  const flags = [
    '--server',
    `${app.command(port, folder)} 2>/dev/null`,
    '--login',
    'alice:alice-secret',
    ...app.flags,
    ...round.flags,
  ];

  try {
    const env = { ...process.env, ...app.env, TTL: round.TTL };
    const { code, output, ms } = await runToEnd(
      [TROTH, 'verify', url + app.spec, url, ...flags, '-r', 'json', '-o', report],
      { env },
    );
    if (process.env.FULL || code === 2) console.log(output);
    if (code === 2) return 'could not run';

    const text = readFileSync(report, 'utf8');
    const { transactions, coverage, explored } = JSON.parse(text);
    const count = (test) => new Set(transactions.filter(test).map(({ operation }) => operation)).size;
    const reached = count(({ response }) => response?.status >= 200 && response.status < 300);
    const lockedOut = count(({ status, response }) => status === 'fail' && [401, 403].includes(response?.status));
    return [
      `exit code ${code}`,
      `${reached} of ${coverage.operations.total} operations answer 2xx`,
      `${count(({ withheld }) => withheld)} withheld`,
      `${lockedOut} fail with 401 or 403`,
      ...(explored ? [`${explored.cases} cases`] : []),
      `the password is ${(output + text).includes('alice-secret') ? 'SHOWN' : 'masked'}`,
      `${Math.round(ms / 1000)} s`,
    ].join(', ');
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(APPS);
for (const name of names)
  for (const round of ROUNDS) console.log(`${name}, ${round.name}: ${await measure(APPS[name], round)}`);
