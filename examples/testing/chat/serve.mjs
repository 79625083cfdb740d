// Global set-up for Vitest and Playwright: one `troth scenarios` for all workers.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

export default async function serve() {
  const words = ['scenarios', 'chat/scenarios.mjs', '--spec', 'chat/openapi.yaml', '--port', '0'];
  const server = spawn('node_modules/.bin/troth', words, { stdio: ['ignore', 'pipe', 'inherit'] });
  process.env.SCENARIOS_URL = await new Promise((resolve, reject) => {
    server.on('error', reject).on('exit', () => reject(new Error('troth scenarios did not start.')));
    createInterface(server.stdout).on('line', (line) => {
      const url = /listening on (http[\w:/.]+)/.exec(line)?.[1];
      if (url) resolve(url);
    });
  });
  return async () => {
    if (server.kill()) await once(server, 'exit');
  };
}
