import { mkdirSync } from 'node:fs';
import { join } from 'node:path';

export async function start({ folder, port, launch }) {
  const [token, root] = ['bench-token', join(folder, 'files')];
  mkdirSync(root);
  launch('jupyter-server', [
    '--allow-root',
    `--port=${port}`,
    `--IdentityProvider.token=${token}`,
    `--ServerApp.root_dir=${root}`,
  ]);
  const idsOf = (records) => records.map(({ id, name }) => id ?? name);
  return {
    url: `http://127.0.0.1:${port}`,
    spec: '/api/spec.yaml',
    headers: { Authorization: `token ${token}` },
    seeds: [
      ['PUT', '/api/contents/notes.txt', { type: 'file', format: 'text', content: 'Keep me.' }],
      ['POST', '/api/kernels', {}],
      ['POST', '/api/terminals', {}],
    ],
    watched: [
      [['GET', '/api/contents/notes.txt'], ({ content }) => content],
      [['GET', '/api/contents'], ({ content }) => idsOf(content)],
      ...['kernels', 'sessions', 'terminals'].map((name) => [['GET', `/api/${name}`], idsOf]),
    ],
  };
}
