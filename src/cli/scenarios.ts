import { serveProxy } from '../proxy/proxy.js';
import { driftLines } from '../report/drift-text.js';
import { PLAIN, warningLine } from '../report/terminal.js';
import { startScenarios } from '../scenarios/server.js';
import type { Watcher } from '../scenarios/sessions.js';
import { loadApi } from '../spec/load.js';
import type { Api } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { plural, printable } from '../support/text.js';
import type { CommandSpec } from './command.js';
import { finish, SIGNALS } from './ending.js';
import { number, text } from './settings.js';
import { serverSettings, shows, specSettings } from './shared-settings.js';
import { openTerminal } from './terminal.js';

const DEFAULT_PORT = 4020;

const settings = {
  port: { ...serverSettings.port, help: `the shared port; 0 picks a free one (default: ${DEFAULT_PORT})` },
  host: serverSettings.host,
  spec: text('spec', "check each run's traffic against this spec"),
  maxRuns: number('count', 'run this many at once, and queue the others (default: 32)', [1, 1000]),
  warm: number('count', 'keep this many processes ready (default: 2)', [0, 100]),
  timeout: number('ms', 'the time limit of a setup, a step or a teardown (default: 30000)', [1, 86_400_000]),
  runTimeout: number('seconds', 'the time limit of a whole run (default: 120)', [0.1, 86_400]),
  logs: text('folder', "where each run's output goes (default: a temporary folder)"),
  token: serverSettings.token,
  verboseLevel: serverSettings.verboseLevel,
  ...specSettings,
};

/** A proxy of its own for each run, so that findings never mix. */
async function watch(
  api: Api,
  upstream: string,
  host: string | undefined,
  warn: (text: string) => void,
): Promise<Watcher> {
  const { proxy } = await serveProxy(api, upstream, { host, cors: false }, { keepsHost: true });
  return {
    port: Number(new URL(proxy.url).port),
    async close() {
      await proxy.close();
      for (const drift of proxy.drifts()) if (drift.severity !== 'error') warn(driftLines(drift, PLAIN, false));
      const drifts = proxy.drifts().filter(({ severity }) => severity === 'error');
      if (drifts.length === 0) return undefined;
      const lines = drifts.map((drift) => driftLines(drift, PLAIN, false).trimEnd());
      const findings = drifts.map(({ sample, ...finding }) => finding);
      return Object.assign(
        new TrothError(
          'contract',
          [`The run's traffic broke the spec in ${plural(drifts.length, 'way')}:`, ...lines].join('\n'),
        ),
        { findings },
      );
    },
  };
}

export const scenariosCommand: CommandSpec<typeof settings> = {
  name: 'scenarios',
  usage: '<files...> [options]',
  description: "Run a real provider in named states, on a client test's command.",
  examples: ['troth scenarios scenarios.ts', 'troth scenarios "scenarios/*.ts" --spec openapi.yaml -p 4020'],
  settings,
  async run({ positionals, values, specs }) {
    if (positionals.length === 0)
      throw new TrothError('usage', 'Name the scenario files: troth scenarios scenarios.ts');
    const { write, colors } = openTerminal(process.stdout);
    const say = (line: string, level: 'info' | 'error' = 'info'): unknown =>
      shows(values, level) && write(`${printable(line)}\n`);
    const spec = values.spec ?? specs[0];
    if (spec === undefined && (values.overlay ?? values.allowOrigin))
      throw new TrothError('usage', '--overlay and --allow-origin are for a spec. Name one with --spec.');
    const api =
      spec === undefined
        ? undefined
        : await loadApi(spec, {
            ...values,
            onWarning: (warning) => shows(values, 'warn') && write(warningLine(warning, colors)),
          });
    const server = await startScenarios(positionals, {
      ...values,
      port: values.port ?? DEFAULT_PORT,
      watch: api && ((upstream) => watch(api, upstream, values.host, (lines) => shows(values, 'warn') && write(lines))),
      emit: ({ name, run, log, outcome }) =>
        /^(started|passed)$/.test(outcome)
          ? say(`${run.slice(0, 8)}  "${name}" ${outcome}`)
          : say(`${run.slice(0, 8)}  "${name}" ${outcome}  ${log}`, 'error'),
    });
    for (const signal of SIGNALS) process.once(signal, () => server.close().finally(() => finish(0)));
    const { scenarios, logs } = server.runner;
    say(`${plural(scenarios.length, 'scenario')}${api ? `, checked against ${api.at.source.name}` : ''}:`);
    for (const { name, steps } of scenarios) say(`  ${name}${steps > 0 ? ` (${plural(steps, 'step')})` : ''}`);
    say(`The runs' output goes to ${logs}`);
    if (server.token && !values.token) say(`Clients need the token ${server.token}`);
    say(`Troth is listening on ${server.url}`);
    return undefined;
  },
};
