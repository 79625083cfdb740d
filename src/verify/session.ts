import type { Finding } from '../check/finding.js';
import { isSecretHeader } from '../check/secrets.js';
import { createClient } from '../http/client.js';
import type { VerifyEvent } from '../report/result.js';
import { isSafeMethod } from '../resources/order.js';
import { openRunner } from '../scenarios/runner.js';
import { toArray } from '../support/values.js';
import { createChain } from './chain/stock.js';
import { addCredentials, readCredentials, secretsOf } from './credentials.js';
import type { Documents } from './documents.js';
import { createExplorer } from './explore/explorer.js';
import { createRun, rateFor, type Setup } from './explore/open.js';
import type { Run } from './explore/run.js';
import { openHooks } from './hooks/open.js';
import { hasHooks, type VerifyOptions } from './options.js';
import { paced } from './pace.js';
import { requestOf } from './pacts/plan.js';
import { fromScenarios, startDefault, stopRun } from './pacts/scenarios.js';
import { createStates, fromHooks, fromUrl } from './pacts/states.js';
import type { Plan } from './plan.js';
import { openProvider, type Provider } from './provider.js';
import { buildRequest } from './request-values.js';
import type { Session } from './run-step.js';
import { startServer } from './server-command.js';
import { createStep, type Step } from './transaction.js';

/** What a run has settled before it starts anything. */
export interface Agenda {
  documents: Documents;
  /** In the order in which they run. */
  plans: Plan[];
  /** Why a filter leaves a plan out. */
  filtered: Map<Plan, string>;
  chains: boolean;
  seed: string;
  setup?: Setup;
}

/** How a run reports, and what it must undo at its end. */
export interface Surroundings {
  emit(event: VerifyEvent): void;
  warn(text: string): void;
  cleanups: (() => unknown)[];
}

const TIMEOUT_MS = 10_000;
const SERVER_WAIT_SECONDS = 60;

/** Starts the provider and the hooks, and makes a step of each plan. */
export async function openSession(
  provider: Provider | undefined,
  { documents: { apis, plans: all }, plans, filtered, chains, seed, setup }: Agenda,
  options: VerifyOptions,
  { emit, warn, cleanups }: Surroundings,
): Promise<{ session: Session; steps: Map<Plan, Step>; run?: Run; finishProvider(): Promise<Finding[]> }> {
  const runner =
    options.scenarios === undefined
      ? undefined
      : await openRunner(toArray(options.scenarios), { timeout: options.hookTimeout });
  cleanups.push(() => runner?.close());
  const standing = runner && !provider && apis.length > 0 && !options.dryRun ? await startDefault(runner) : undefined;
  // With no URL, each interaction is sent to the run that is started for it.
  const { url, close } = await openProvider(
    provider ?? (runner && `http://${standing?.host ?? '127.0.0.1'}:${standing?.port ?? 0}`),
  );
  cleanups.push(close);
  const writes = plans.some((plan) => !filtered.has(plan) && !isSafeMethod(plan.operation.method));
  const rate = setup ? rateFor(url, options, writes) : options.rateLimit;
  const credentials = readCredentials(apis, options, url);
  const hooks = await openHooks(options, url.href.replace(/\/$/, ''), emit);
  cleanups.push(hooks.close);
  hooks.unmatched(all).forEach(warn);
  const building = { seed, likeDredd: hasHooks(options) && !chains };
  const stepFor = (plan: Plan): Step => {
    // A consumer that expects a 401 sent no good credentials.
    const headers = credentials.headers.filter(
      ([name]) => !(plan.pact && plan.status === '401' && isSecretHeader(name)),
    );
    const step = createStep(
      plan,
      plan.pact ? requestOf(plan.pact.interaction) : buildRequest(plan, building),
      url,
      headers,
    );
    addCredentials(step, credentials);
    if (plan.idle && hooks.provokes(plan)) step.transaction.skip = false;
    return step;
  };
  const steps = new Map(plans.map((plan) => [plan, stepFor(plan)]));
  const direct = createClient({ timeout: options.timeout ?? TIMEOUT_MS, tls: options.tls });
  const client = rate === undefined ? direct : paced(direct, rate, !!setup);
  const states = createStates(
    [
      fromHooks(hooks),
      ...(options.stateUrl === undefined ? [] : [fromUrl(options.stateUrl, url, client, credentials.headers)]),
    ],
    seed,
    runner && ((step, wanted) => fromScenarios(runner, step, wanted, provider !== undefined)),
  );
  if (options.server && !options.dryRun) {
    const server = await startServer(
      options.server,
      url,
      options.serverWait ?? SERVER_WAIT_SECONDS,
      (text) => emit({ type: 'output', text }),
      warn,
    );
    cleanups.push(() => server.stop(1000));
  }
  cleanups.push(client.close);
  const excluded: Session['excluded'] = ({ plan, transaction }) => {
    const isUnsafe = options.readOnly && !isSafeMethod(String(transaction.request.method).toUpperCase());
    return filtered.get(plan) ?? (options.dryRun ? 'dry run' : isUnsafe ? 'left out by --read-only' : undefined);
  };
  const secrets = secretsOf(credentials);
  const isSpare = ({ operation, expectsSuccess, pact }: Plan): boolean =>
    !pact && expectsSuccess && /^(GET|DELETE)$/.test(operation.method);
  const run = setup && createRun(setup, client, secrets, all.filter(isSpare).map(stepFor));
  const explorer =
    run &&
    createExplorer(
      run,
      apis,
      [...steps.values()].filter((step) => !step.plan.pact && !excluded(step)),
    );
  return {
    session: {
      client,
      explorer,
      states,
      hooks,
      chain: chains ? createChain() : undefined,
      excluded,
      isReached: !!runner && !provider,
      secrets,
    },
    steps,
    run,
    finishProvider: () => stopRun(standing),
  };
}
