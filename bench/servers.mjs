// Verifies servers that were not written for Troth, given only credentials, and then once more on the same data.
// Usage: node bench/servers.mjs PREFIX NAME [FLAGS FOR VERIFY...]
// PREFIX is the conda environment that has the server, and NAME a file in bench/servers. TROTH names another build.
import { spawn } from 'node:child_process';
import { chmodSync, copyFileSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { networkInterfaces, tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { freePort, runToEnd, TROTH } from './tools.mjs';

const [prefix, name, ...flags] = process.argv.slice(2);
// A server may call the URLs in a generated request, such as a webhook's.
if (Object.values(networkInterfaces()).some((addresses) => addresses.some(({ internal }) => !internal)))
  throw new Error('Run this where loopback is the only network. docs/performance.md says how.');

const { start } = await import(`./servers/${name}.mjs`);
const [folder, port] = [mkdtempSync(join(tmpdir(), 'troth-server-')), await freePort()];
chmodSync(folder, 0o777);
const env = { PATH: `${resolve(prefix)}/bin:${process.env.PATH}`, HOME: folder, DO_NOT_TRACK: '1' };
const children = [];

function launch(command, args, options = {}) {
  const child = spawn(command, args, {
    cwd: folder,
    stdio: 'ignore',
    detached: true,
    ...options,
    env: { ...env, ...options.env },
  });
  child.unref();
  children.push(child);
}

process.on('exit', () => {
  for (const { pid, exitCode } of children) if (exitCode === null) process.kill(-pid, 'SIGKILL');
  rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
});
for (const signal of ['SIGINT', 'SIGTERM']) process.on(signal, () => process.exit(1));

async function measure() {
  const server = await start({ folder, port, env, launch });
  const call = async (method, path, body) => {
    const headers = { ...server.headers, ...(body && { 'content-type': 'application/json' }) };
    const response = await fetch(server.url + path, { method, headers, body: body && JSON.stringify(body) });
    return { ok: response.ok, text: await response.text() };
  };
  const look = (request) => call(...request).catch(() => ({ ok: false, text: '' }));

  let spec = await look(['GET', server.spec]);
  for (let tries = 0; !spec.ok && tries < 240; tries++) spec = await sleep(500).then(() => look(['GET', server.spec]));
  if (!spec.ok) throw new Error(`${name} did not start`);
  const [specFile, reportFile] = [
    join(folder, `spec.${spec.text.startsWith('{') ? 'json' : 'yaml'}`),
    join(folder, 'report'),
  ];
  writeFileSync(specFile, spec.text);

  for (const request of server.seeds) {
    const { ok, text } = await call(...request);
    if (!ok) throw new Error(`${request[0]} ${request[1]} was refused: ${text}`);
  }
  const stateOf = () =>
    Promise.all(
      server.watched.map(async ([request, partOf]) =>
        look(request).then(({ ok, text }) => ok && JSON.stringify(partOf(JSON.parse(text)))),
      ),
    );
  const before = await stateOf();
  if (before.includes(false)) throw new Error(`${server.watched[before.indexOf(false)][0][1]} cannot be read`);

  for (const round of ['first', 'second']) {
    const headers = Object.entries(server.headers).flatMap((header) => ['--header', header.join(': ')]);
    const target = server.url + (server.basePath ?? '');
    const args = ['verify', specFile, target, ...headers, '-r', 'json', '-o', reportFile, ...flags];
    const { code, output, ms } = await runToEnd([process.env.TROTH ?? TROTH, ...args]);
    if (code !== 0 && code !== 1) throw new Error(output.slice(-500));
    if (process.env.REPORTS) copyFileSync(reportFile, join(process.env.REPORTS, `${name}-${round}.report.json`));

    const { transactions, coverage, counts } = JSON.parse(readFileSync(reportFile, 'utf8'));
    const operationsWith = (test) => new Set(transactions.filter(test).map(({ operation }) => operation)).size;
    const reached = operationsWith(({ response }) => response?.status >= 200 && response.status < 300);
    const after = await stateOf();
    const changed = server.watched.filter((_, index) => before[index] !== after[index]).map(([[, path]]) => path);
    console.log(
      `${name}, ${round} run: ${reached} of ${coverage.operations.total} operations answer 2xx, ` +
        `${operationsWith(({ withheld }) => withheld)} are withheld, ${counts.fail} transactions fail, ${Math.round(ms / 1000)} s; ` +
        `${changed.length} of ${before.length} watched parts differ${changed.length > 0 ? `: ${changed.join(', ')}` : ''}`,
    );
  }
}

await measure();
