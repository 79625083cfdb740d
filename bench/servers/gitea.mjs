import { execFileSync } from 'node:child_process';
import { chmodSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';

/** Gitea refuses to run as root. */
const NOBODY = { uid: 65_534, gid: 65_534 };

export async function start({ folder, port, env, launch }) {
  const isRoot = process.getuid() === 0;
  const options = { ...(isRoot && NOBODY), env: { ...env, USER: isRoot ? 'nobody' : userInfo().username } };
  const settings = {
    server: { HTTP_ADDR: '127.0.0.1', HTTP_PORT: port, DISABLE_SSH: true, OFFLINE_MODE: true },
    database: { DB_TYPE: 'sqlite3', PATH: join(folder, 'data.db'), SQLITE_JOURNAL_MODE: 'WAL' },
    security: { INSTALL_LOCK: true },
  };
  const sections = Object.entries(settings).flatMap(([name, values]) => [
    `[${name}]`,
    ...Object.entries(values).map((pair) => pair.join(' = ')),
  ]);
  const config = join(folder, 'gitea.ini');
  writeFileSync(config, sections.join('\n'));
  chmodSync(config, 0o666);

  const where = ['--config', config, '--work-path', folder];
  const gitea = (words) =>
    execFileSync('gitea', [...where, ...words.split(' ')], { ...options, cwd: folder, encoding: 'utf8' });
  gitea('migrate');
  gitea(
    'admin user create --admin --username grace --password Bench-pass-7 --email grace@example.com --must-change-password=false',
  );
  const token = gitea('admin user generate-access-token --username grace --scopes all --raw').trim().split('\n').at(-1);
  launch('gitea', [...where, 'web'], options);

  const api = (path) => `/api/v1${path}`;
  const namesOf = (body) => (body.data ?? body).map(({ name, login, title }) => login ?? name ?? title);
  return {
    url: `http://127.0.0.1:${port}`,
    spec: '/swagger.v1.json',
    headers: { Authorization: `token ${token}` },
    seeds: [
      ['POST', api('/orgs'), { username: 'finance' }],
      ['POST', api('/user/repos'), { name: 'payroll', auto_init: true }],
      ['POST', api('/repos/grace/payroll/issues'), { title: 'Pay in May' }],
      ['PATCH', api('/user/settings'), { full_name: 'Grace', location: 'Leeds' }],
    ],
    watched: [
      ...['/user/settings', '/orgs/finance', '/repos/grace/payroll/issues'].map((path) => [
        ['GET', api(path)],
        (body) => body,
      ]),
      ...['/admin/users', '/admin/orgs', '/repos/search'].map((path) => [['GET', api(path)], namesOf]),
    ],
  };
}
