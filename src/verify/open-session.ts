import type { Finding } from '../check/finding.js';
import { isSecretHeader } from '../check/secrets.js';
import { createClient } from '../http/client.js';
import type { VerifyEvent } from '../report/result.js';
import { isSafeMethod } from '../resources/graph.js';
import { openRunner } from '../scenarios/runner.js';
import type { Operation } from '../spec/model.js';
import { memoByObject } from '../support/memo.js';
import { createRandom } from '../support/random.js';
import { toArray } from '../support/values.js';
import { addCredentials, readCredentials, secretsOf } from './credentials.js';
import type { Documents } from './documents.js';
import type { Extension, Follower } from './extension.js';
import { openHooks } from './hooks/open.js';
import { hasHooks, type VerifyOptions } from './options.js';
import { paced } from './pace.js';
import { requestOf } from './pacts/plan.js';
import { fromScenarios, startDefault, stopRun } from './pacts/scenarios.js';
import { fromPacts } from './pacts/source.js';
import { createStates, fromHooks, fromUrl } from './pacts/states.js';
import { asWritten } from './pipeline/as-written.js';
import { guarded } from './pipeline/guarded.js';
import type { Source } from './pipeline/stages.js';
import type { Plan } from './plan.js';
import { openProvider, type Provider } from './provider.js';
import { createRecords } from './records/store.js';
import { adopt } from './request/copy.js';
import { type BuiltRequest, blankRequest, buildRequest } from './request-values.js';
import { isNamedByFilter } from './select.js';
import { startServer } from './server-command.js';
import type { Session } from './session.js';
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
  extension?: Extension;
}

export interface OpenSession {
  session: Session;
  steps: Map<Plan, Step>;
  /** Builds the request of a step, or of the next that has none yet. */
  build(step?: Step): void;
  sourceOf(step: Step): Source;
  follower?: Follower;
  finishProvider(): Promise<Finding[]>;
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
  { documents: { apis, plans: all }, plans, filtered, chains, seed, extension }: Agenda,
  options: VerifyOptions,
  { emit, warn, cleanups }: Surroundings,
): Promise<OpenSession> {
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
  const rate = extension ? extension.rateFor(url, writes) : options.rateLimit;
  const credentials = readCredentials(apis, options, url);
  const hooks = await openHooks(options, url.href.replace(/\/$/, ''), emit);
  cleanups.push(hooks.close);
  hooks.unmatched(all).forEach(warn);
  const building = { seed, likeDredd: hasHooks(options) && !chains };
  const stepWith = (plan: Plan, built: BuiltRequest): Step => {
    // A consumer that expects a 401 sent no good credentials.
    const headers = credentials.headers.filter(
      ([name]) => !(plan.pact && plan.status === '401' && isSecretHeader(name)),
    );
    const step = createStep(plan, built, url, headers);
    addCredentials(step, credentials);
    if (plan.idle && hooks.provokes(plan)) step.transaction.skip = false;
    return step;
  };
  const stepFor = (plan: Plan): Step =>
    stepWith(plan, plan.pact ? requestOf(plan.pact.interaction) : buildRequest(plan, building));

  // Hooks and an exploration see every request from the start. Otherwise each is built when its turn nears, and those
  // that only a hook could provoke never are.
  const isDeferred = (plan: Plan): boolean => !plan.pact && !hasHooks(options) && (!extension || !!plan.idle);
  const steps = new Map(
    plans.map((plan) => [plan, isDeferred(plan) ? stepWith(plan, blankRequest(plan)) : stepFor(plan)]),
  );
  const unbuilt = new Set([...steps.values()].filter(({ plan }) => isDeferred(plan) && !plan.idle));
  const build = (step = unbuilt.values().next().value): void => {
    if (step && unbuilt.delete(step)) adopt(step, stepFor(step.plan));
  };

  const direct = createClient({ timeout: options.timeout ?? TIMEOUT_MS, tls: options.tls });
  const client = rate === undefined ? direct : paced(direct, rate, !!extension);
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

  const spareStep = memoByObject((operation: Operation) => {
    const plan = all.find((next) => next.operation === operation && next.expectsSuccess && !next.idle);
    return plan && stepFor(plan);
  });
  const session: Session = {
    client,
    hooks,
    secrets: secretsOf(credentials),
    excluded: (step) => exclusionOf(step, filtered, options) ?? session.stopped?.reason,
    warn,
    isReached: !!runner && !provider,
    records: createRecords(),
    random: createRandom(`${seed} fresh`),
    trustsExamples: !extension,
    accepted: new Map(),
    spareStep,
    readable: new Map(),
    serverErrors: new Set(),
    before: new Map(),
    access: new Map(),
  };

  const ofSpecs = [...steps.values()].filter((step) => !step.plan.pact && !session.excluded(step));
  const follower = extension?.start(session, ofSpecs);
  const specs =
    building.likeDredd && !extension
      ? asWritten(session)
      : guarded(session, {
          chains,
          follower,
          allowsDestructive: options.allowDestructive === true,
          isNamed: (plan) => isNamedByFilter(plan, options),
        });
  const pacts = fromPacts(session, states);

  return {
    session,
    steps,
    build,
    sourceOf: ({ plan }) => (plan.pact ? pacts : specs),
    follower,
    finishProvider: () => stopRun(standing),
  };
}

function exclusionOf(
  { plan, transaction }: Step,
  filtered: Map<Plan, string>,
  options: VerifyOptions,
): string | undefined {
  const isUnsafe = options.readOnly && !isSafeMethod(String(transaction.request.method).toUpperCase());
  return filtered.get(plan) ?? (options.dryRun ? 'dry run' : isUnsafe ? 'left out by --read-only' : undefined);
}
