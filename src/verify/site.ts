// Where a run takes place: the provider at its address, started if need be, and the hooks.
import { type Client, createClient } from '../http/client.js';
import type { VerifyEvent } from '../report/result.js';
import { openRunner } from '../scenarios/runner.js';
import { toArray } from '../support/values.js';
import { openHooks } from './hooks/open.js';
import type { HookRunner } from './hooks/runner.js';
import type { VerifyOptions } from './options.js';
import { startDefault } from './pacts/scenarios.js';
import { openProvider, type Provider } from './provider.js';
import { startServer } from './server-command.js';

/** How a run reports, and what it must undo at its end. */
export interface Surroundings {
  emit(event: VerifyEvent): void;
  warn(text: string): void;
  cleanups: (() => unknown)[];
}

export interface Site {
  url: URL;
  client: Client;
  hooks: HookRunner;
  runner?: Awaited<ReturnType<typeof openRunner>>;
  /** The run of the default scenario, where that is the provider. */
  standing?: Awaited<ReturnType<typeof startDefault>>;
}

/** What there is to start, besides the hooks. */
interface Needs {
  server: boolean;
  defaultScenario: boolean;
}

const TIMEOUT_MS = 10_000;
const SERVER_WAIT_SECONDS = 60;

export async function openSite(
  provider: Provider | undefined,
  options: VerifyOptions,
  needs: Needs,
  { emit, warn, cleanups }: Surroundings,
): Promise<Site> {
  const { scenarios, hookTimeout } = options;
  const runner = scenarios === undefined ? undefined : await openRunner(toArray(scenarios), { timeout: hookTimeout });
  cleanups.push(() => runner?.close());
  const standing = runner && !provider && needs.defaultScenario ? await startDefault(runner) : undefined;

  // With no URL, each interaction is sent to the run that is started for it.
  const ofScenarios = runner && `http://${standing?.host ?? '127.0.0.1'}:${standing?.port ?? 0}`;
  const { url, close } = await openProvider(provider ?? ofScenarios);
  cleanups.push(close);

  // Hook files and `--require` may set variables that the server reads.
  const hooks = await openHooks(options, url.href.replace(/\/$/, ''), emit);
  cleanups.push(hooks.close);

  if (options.server && needs.server) {
    const print = (text: string): void => emit({ type: 'output', text });
    const server = await startServer(options.server, url, options.serverWait ?? SERVER_WAIT_SECONDS, print, warn);
    cleanups.push(() => server.stop(1000));
  }

  const client = createClient({ timeout: options.timeout ?? TIMEOUT_MS, tls: options.tls });
  cleanups.push(client.close);
  return { url, client, hooks, runner, standing };
}
