import { spawn } from 'node:child_process';
import { constants } from 'node:os';
import type { Ledger } from '../drift/ledger.js';
import { openFallback } from '../mock/fallback.js';
import type { ProxyEvent } from '../proxy/options.js';
import { startProxy } from '../proxy/proxy.js';
import { driftLines } from '../report/drift-text.js';
import { warningLine } from '../report/terminal.js';
import { trafficLog } from '../report/traffic-log.js';
import { messageOf, TrothError } from '../support/errors.js';
import { readNamedFile } from '../support/files.js';
import { printable } from '../support/text.js';
import { toArray } from '../support/values.js';
import type { CommandSpec } from './command.js';
import { type DriftReports, driftSettings, failingCodes, openDriftReports } from './drift-reports.js';
import { complain, SIGNALS } from './ending.js';
import { answerSettings, recordSettings } from './mock-settings.js';
import { checkOutputs } from './outputs.js';
import { grouped, list, number, type Setting, text, toggle } from './settings.js';
import { DEFAULT_PORT, readyLines, serverSettings, shows, specSettings, tlsFrom } from './shared-settings.js';

const USAGE = 'troth proxy openapi.yaml http://127.0.0.1:3000';
/** How old the report files may be, if the proxy is killed. */
const CHECKPOINT_MS = 1000;

const fallback: Setting<number[]> = {
  value: 'status',
  help: 'answer from the mock where the upstream gives this status; 502 covers one that is down',
  repeats: true,
  schema: { type: ['integer', 'array', 'string'] },
  parse(given) {
    const statuses = toArray(given).join().split(/, */);
    if (statuses.every((status) => /^[45]\d\d$/.test(status))) return statuses.map(Number);
    throw new Error('must be statuses from 400 to 599, such as 404');
  },
};

const settings = {
  ...grouped('Checking', {
    errors: toggle('refuse what breaks the spec, in place of passing it on'),
    validateRequest: toggle('check only the credentials of requests', { isOn: true }),
    check: toggle('only forward', { isOn: true }),
    maxBody: number('bytes', 'check no body that is larger (default: 8388608)', [1, 64 * 1024 * 1024]),
    watch: toggle('do not reload the spec when it changes', { isOn: true }),
  }),
  ...grouped('Gates and reports', {
    failOnDrift: toggle('exit 1 if a drift is an error'),
    ...driftSettings,
    har: text('file', 'record the traffic in this file'),
    resume: toggle('go on from the capture and the JSON report of an earlier run'),
  }),
  ...grouped('Upstream', {
    rewrite: toggle('change Location and cookies, so that a browser stays behind the proxy'),
    upstreamProxy: text('url', 'reach the upstream through this HTTP proxy'),
    ca: text('file', 'trust this PEM certificate authority for the upstream'),
    timeout: number('ms', 'how long the upstream may be silent (default: 30000)', [1, 86_400_000]),
  }),
  ...grouped('Answers from the mock', {
    mock: list('operation', 'answer this operation from the mock'),
    fallback,
    ...answerSettings,
    ...recordSettings,
  }),
  ...serverSettings,
  ...specSettings,
};

/** Gives the command's exit code. A signal is passed on to it, and the report follows when it has ended. */
function runCommand([program = '', ...words]: string[], url: string): Promise<number> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, words, {
      stdio: 'inherit',
      shell: process.platform === 'win32',
      env: { ...process.env, TROTH_PROXY_URL: url },
    });
    for (const signal of SIGNALS) process.on(signal, () => child.kill(signal));
    child.on('error', (error) =>
      reject(
        new TrothError('usage', `"${program}" could not be run (${messageOf(error)}). Check the command after --.`),
      ),
    );
    child.on('exit', (code, signal) => resolve(code ?? 128 + (signal ? constants.signals[signal] : 0)));
  });
}

function untilSignal(): Promise<number> {
  return new Promise((resolve) => {
    for (const signal of SIGNALS) process.on(signal, () => resolve(0));
  });
}

/** Writes the report files while traffic comes. Gives a function that stops that. */
function keepWritten(reports: DriftReports, ledger: Ledger, onTrouble: (message: string) => void): () => void {
  let written = { exchanges: ledger.exchanges, api: ledger.api };
  let failing: string[] = [];
  let timer = setTimeout(checkpoint, CHECKPOINT_MS);

  function checkpoint(): void {
    const started = performance.now();
    const isDue = ledger.exchanges !== written.exchanges || ledger.api !== written.api || failing.length > 0;
    const failures = isDue ? reports.checkpoint(ledger) : [];
    for (const failure of failures.filter((text) => !failing.includes(text)))
      onTrouble(`${failure} Traffic is still forwarded and checked.`);
    failing = failures;
    written = { exchanges: ledger.exchanges, api: ledger.api };
    // Large reports are written less often, so that they take a small share of the time.
    timer = setTimeout(checkpoint, Math.max(CHECKPOINT_MS, (performance.now() - started) * 10));
  }
  return () => clearTimeout(timer);
}

/** Why a gate has checked nothing, and what to do about it. */
function nothingChecked({ exchanges }: Ledger, url: string, upstreamFailure: string | undefined): TrothError {
  if (upstreamFailure) return new TrothError('provider-unreachable', `Nothing was checked. ${upstreamFailure}`);
  const advice =
    exchanges > 0
      ? "no request matched a path and a method of the spec. Check the spec's servers, whose path must be the one that is called."
      : `no request came, or none reached the upstream. Send the traffic to ${url}; a command after -- finds that in TROTH_PROXY_URL.`;
  return new TrothError('usage', `Nothing was checked, because ${advice}`);
}

export const proxyCommand: CommandSpec<typeof settings> = {
  name: 'proxy',
  usage: '<spec> <upstream> [options] [-- command]',
  description: 'Forward traffic to a provider, and report where it drifts from the spec.',
  examples: [
    USAGE,
    `${USAGE} --har capture.har -r html -r overlay`,
    `${USAGE} --fail-on-drift -- npm run e2e`,
    `${USAGE} --fallback 404 --stateful`,
  ],
  settings,
  async run({ positionals, command, values, specs, url, configFile }) {
    const given = positionals.slice(0, positionals.length - command.length);
    const [spec, upstream = url, extra] =
      given.length === 0 || (given.length === 1 && specs.length > 0 && /^https?:/.test(given[0] ?? ''))
        ? [specs[0], ...given]
        : given;
    if (spec === undefined || upstream === undefined || extra !== undefined)
      throw new TrothError('usage', `Name one spec and the upstream, and put any command after --: ${USAGE}`);
    const failOn = failingCodes(values.failOn);
    const isGate = values.failOnDrift || failOn.length > 0;
    if (values.check === false && (isGate || values.reporter))
      throw new TrothError('usage', '--fail-on-drift, --fail-on and --reporter need checking. Leave out --no-check.');

    const inputs = [
      spec,
      configFile,
      values.ca,
      values.tlsKey,
      values.tlsCert,
      values.data,
      values.overrides,
      values.model,
      ...(values.overlay ?? []),
    ];
    if (values.har !== undefined) checkOutputs([{ path: values.har }], inputs);
    const reports = openDriftReports(values, [...inputs, values.har]);
    const { terminal } = reports;
    const [{ colors }, log] = [terminal, trafficLog(terminal)];
    const [showsRequests, showsWarnings, showsErrors] = (['debug', 'warn', 'error'] as const).map((level) =>
      shows(values, level),
    );
    let upstreamFailure: string | undefined;
    const emit = (event: ProxyEvent): void => {
      const hasFailed = event.type === 'request' && event.note?.startsWith('The upstream');
      if (hasFailed) upstreamFailure = event.note;
      if (event.type === 'request' && (showsRequests || (showsErrors && hasFailed))) log.served(event);
      else if (event.type !== 'request' && shows(values, event.type === 'trouble' ? 'error' : 'info'))
        log.print(`${printable(event.message)}\n`);
    };
    const { proxy, ledger, inspector, origin, drain } = await startProxy(
      spec,
      upstream,
      {
        ...values,
        port: values.port ?? DEFAULT_PORT,
        watch: values.watch ?? true,
        tls: tlsFrom(values),
        ca: values.ca === undefined ? undefined : readNamedFile(values.ca, '--ca'),
        onWarning: (warning) => showsWarnings && log.print(warningLine(warning, colors)),
        onDrift: (drift) =>
          (drift.severity === 'error' ? showsErrors : showsWarnings) && log.print(driftLines(drift, colors, false)),
      },
      {
        openMock: openFallback,
        emit,
        failOn,
        onFiles: reports.spare,
        keepsReport: values.reporter?.includes('json'),
        earlier: values.resume ? reports.earlier() : undefined,
      },
    );
    const signalled = command.length > 0 ? undefined : untilSignal();
    if (shows(values, 'info'))
      log.print(
        `Forwarding to ${origin}\n${readyLines(values, proxy.url, inspector, terminal.isInteractive).join('\n')}\n`,
      );
    const stopWriting = keepWritten(reports, ledger, (message) => emit({ type: 'trouble', message }));
    const matchedEarlier = ledger.matched;

    const failures: string[] = [];
    const stop = async (): Promise<void> => {
      // A second signal does not wait for the requests in flight.
      await Promise.race([drain(), untilSignal()]);
      await proxy.close().catch((error: unknown) => failures.push(messageOf(error)));
      stopWriting();
    };
    const code = await (signalled ?? runCommand(command, proxy.url)).finally(stop);
    log.flush();
    const { ok, failures: unwritten } = await reports.finish(ledger, !showsErrors || values.check === false);
    failures.push(...unwritten);
    for (const failure of failures) complain(`error: ${failure}`);

    if (code !== 0) return code;
    if (isGate && !ok) return 1;
    if (isGate && ledger.matched === matchedEarlier) throw nothingChecked(ledger, proxy.url, upstreamFailure);
    return failures.length > 0 ? 2 : 0;
  },
};
