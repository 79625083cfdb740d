import { TrothError } from '../support/errors.js';
import { didYouMean, listOf } from '../support/text.js';
import type { Fields } from '../support/values.js';
import type { Host } from './host.js';
import type { Listed } from './messages.js';
import { openPool } from './pool.js';
import { type Run, runOn, type ScenarioError } from './run.js';

export interface RunnerOptions {
  /** How many run at once; 32 unless given. Others wait in a queue. */
  maxRuns?: number;
  /** How many processes are kept warm; 2 unless given. */
  warm?: number;
  /** For each setup, step and teardown, in milliseconds; 30 000 unless given. */
  timeout?: number;
  /** The folder for the runs' output; a temporary one unless given. */
  logs?: string;
}

export interface Runner {
  /** As the files last loaded. */
  scenarios: Listed[];
  logs: string;
  /** Waits for its turn, and sets up a run. If the caller has gone by then, nothing is left of it. */
  start(name: string, params: Fields, hasGone?: AbortSignal): Promise<{ run: Run; result: unknown }>;
  close(): Promise<void>;
}

const DEFAULTS = { maxRuns: 32, warm: 2, timeout: 30_000 };
const CLIENT_GONE = 'its client went away';

/** Throws if the files do not load. */
export async function openRunner(patterns: readonly string[], options: RunnerOptions): Promise<Runner> {
  const { maxRuns = DEFAULTS.maxRuns, warm = DEFAULTS.warm, timeout = DEFAULTS.timeout } = options;
  const pool = openPool(patterns, warm, options.logs);
  const [hosts, runs, queue]: [Set<Host>, Set<Run>, (() => void)[]] = [new Set(), new Set(), []];
  let [busy, isClosed] = [0, false];
  const takeLoaded = async (): Promise<Host> => {
    const host = await pool.take();
    hosts.add(host);
    const timer = setTimeout(
      () => host.kill({ message: `The scenario files did not load within ${timeout} ms; see --timeout` }),
      timeout,
    );
    const report = await host.ready;
    clearTimeout(timer);
    hosts.delete(host);
    if (report.type !== 'ready')
      throw new TrothError(
        'scenario-failed',
        `${'error' in report ? report.error.message : ''}\nThe output is in ${host.log}`,
      );
    runner.scenarios = report.scenarios;
    return host;
  };
  const setUp = async (name: string, params: Fields, hasGone?: AbortSignal): Promise<{ run: Run; result: unknown }> => {
    if (hasGone?.aborted || isClosed)
      throw new TrothError(
        'scenario-failed',
        `"${name}" was not started, because ${isClosed ? 'the server is closing' : CLIENT_GONE}.`,
      );
    const host = await takeLoaded();
    const [listed, names] = [
      runner.scenarios.find((next) => next.name === name),
      runner.scenarios.map((next) => next.name),
    ];
    if (!listed) {
      pool.putBack(host);
      throw new TrothError(
        'usage',
        `There is no scenario "${name}".${
          didYouMean(name, names) ||
          ` There are ${listOf(
            names.map((next) => `"${next}"`),
            'and',
          )}.`
        }`,
      );
    }
    const run = runOn(host, timeout);
    runs.add(run);
    run.ended.then(() => runs.delete(run));
    const leave = (): unknown => run.abandon(CLIENT_GONE);
    try {
      if (hasGone?.aborted || isClosed)
        throw new TrothError('scenario-failed', `"${name}" was not started, because ${CLIENT_GONE}.`);
      hasGone?.addEventListener('abort', leave);
      return { run, result: await run.setUp(listed, params) };
    } catch (error) {
      // What the setup has done so far is for the teardown to undo.
      await run.abandon('its setup failed');
      throw error;
    }
  };
  const release = (): void => {
    const next = queue.shift();
    if (next) next();
    else busy--;
  };
  const runner: Runner = {
    scenarios: [],
    logs: pool.logs,
    async start(name, params, hasGone) {
      if (busy < maxRuns) busy++;
      else await new Promise<void>((resolve) => queue.push(resolve));
      // Another program may have taken the port while the process was warm.
      const again = (error: ScenarioError): ReturnType<typeof setUp> =>
        error.thrown?.isPortTaken ? setUp(name, params, hasGone) : Promise.reject(error);
      const started = setUp(name, params, hasGone).catch(again);
      started.then(({ run }) => run.ended).then(release, release);
      // Starting the next process takes a few milliseconds, which the answer need not wait for.
      return started.finally(() => setTimeout(pool.refill, 5));
    },
    async close() {
      isClosed = true;
      await Promise.all([
        ...[...runs].map((run) => run.abandon('the server was closed')),
        ...[...hosts].map((host) => host.kill({ message: 'The server was closed' })),
      ]);
      await pool.close();
    },
  };
  try {
    pool.putBack(await takeLoaded());
  } catch (error) {
    await pool.close();
    throw error;
  }
  pool.refill();
  return runner;
}
