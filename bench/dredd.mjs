// The verifier beside Dredd: the same projects, the same names, and their speed. Usage: node bench/dredd.mjs
import { once } from 'node:events';
import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { promisify } from 'node:util';
import { createProvider } from '../examples/provider.mjs';
import { DREDD, fromBench, GITHUB, machine, median, runToEnd, SHOP, startServer, TROTH } from './tools.mjs';

const TOOLS = { Dredd: [DREDD], Troth: [TROTH, 'verify'] };
const PORT_IN_PROJECTS = 4390;

async function withProvider(port, use) {
  const server = createProvider().listen(port, '127.0.0.1');
  await once(server, 'listening');
  return use(`http://127.0.0.1:${server.address().port}`).finally(() => new Promise((done) => server.close(done)));
}

async function compareProjects() {
  for (const project of ['openapi2', 'openapi3', 'blueprint']) {
    const verdicts = {};
    for (const [tool, command] of Object.entries(TOOLS)) {
      const args = [...command, '--hookfiles', 'hooks.js', '--hookfiles', '../record.js'];
      const { code, output } = await withProvider(PORT_IN_PROJECTS, () =>
        runToEnd(args, { cwd: fromBench(`dredd-projects/${project}`) }),
      );
      verdicts[tool] = [...(output.match(/^verdict: .*/gm) ?? [output]), `exit ${code}`]
        .join('\n  ')
        .replaceAll('verdict: ', '');
    }
    const isSame = verdicts.Dredd === verdicts.Troth;
    console.log(
      `${project}: ${isSame ? 'the same under both' : `DIFFERENT\n Dredd:\n  ${verdicts.Dredd}\n Troth:`}\n  ${verdicts.Troth}`,
    );
    if (!isSame) process.exitCode = 1;
  }
}

/** Each name that Dredd's own compiler gives for the sample specs of @readme/oas-examples must be one of Troth's. */
async function compareNames() {
  const { parse, compile } = createRequire(import.meta.url)('dredd-transactions');
  let [total, specs] = [0, 0];
  const missing = [];
  for (const version of ['2.0', '3.0']) {
    const folder = fromBench(`node_modules/@readme/oas-examples/${version}/json`);
    for (const file of readdirSync(folder).filter((name) => name.endsWith('.json'))) {
      const parsed = await promisify(parse)(readFileSync(`${folder}/${file}`, 'utf8')).catch(() => undefined);
      const theirs = parsed ? compile(parsed.mediaType, parsed.apiElements, file).transactions : [];
      if (theirs.length === 0) continue;
      const { output } = await runToEnd([...TOOLS.Troth, `${folder}/${file}`, '--names']);
      const names = theirs.map(({ name, origin }) => name.slice(origin.apiName.length + 3));
      missing.push(
        ...names
          .filter((name) => !output.includes(`info: ${name.replaceAll('\n', '\\u000a')}\n`))
          .map((name) => `${version}/${file}: ${name}`),
      );
      [total, specs] = [total + names.length, specs + 1];
    }
  }
  console.log(
    [`names: ${total - missing.length} of Dredd's ${total} in ${specs} specs are Troth's too`, ...missing].join('\n  '),
  );
}

async function compareSpeed() {
  const times = { Dredd: [], Troth: [] };
  for (let round = 0; round < 7; round++) {
    for (const [tool, command] of Object.entries(TOOLS)) {
      const { ms, output } = await withProvider(0, (url) =>
        runToEnd([...command, SHOP, url, '--header', 'X-Token: bench']),
      );
      if (!/[1-9] passing/.test(output)) throw new Error(`${tool} did not run:\n${output}`);
      times[tool].push(ms);
    }
  }
  const [dredd, troth] = [median(times.Dredd), median(times.Troth)];
  console.log(
    `the sample, whole process, median of 7: Dredd ${Math.round(dredd)} ms, Troth ${Math.round(troth)} ms (${(dredd / troth).toFixed(1)} × faster)`,
  );
}

async function verifyGitHub() {
  const mock = await startServer((port) => [TROTH, 'mock', GITHUB, '-d', '--seed', '1', '-p', port], {
    path: '/__troth/health',
  });
  const { ms, memory, output } = await runToEnd([...TOOLS.Troth, GITHUB, `http://127.0.0.1:${mock.port}`]);
  await mock.stop();
  console.log(
    `GitHub's spec against the dynamic mock: ${(ms / 1000).toFixed(1)} s, ${Math.round(memory)} MB\n  ${output.trim().split('\n').slice(-2).join('\n  ')}`,
  );
}

console.log(machine());
await compareProjects();
await compareNames();
await compareSpeed();
await verifyGitHub();
