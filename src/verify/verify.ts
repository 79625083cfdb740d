import { createClient } from '../http/client.js';
import type { TransactionResult, VerifyEvent, VerifyResult } from '../report/result.js';
import { isSafeMethod } from '../resources/order.js';
import { loadApi, type Spec } from '../spec/load.js';
import type { Api } from '../spec/model.js';
import type { SpecWarning } from '../spec/warnings.js';
import { TrothError } from '../support/errors.js';
import { expandGlob } from '../support/glob.js';
import { freshSeed } from '../support/random.js';
import { listOf } from '../support/text.js';
import { unique } from '../support/values.js';
import { openBaseline } from './baseline.js';
import { createChain } from './chain/stock.js';
import { addCredentials, readCredentials, secretsOf } from './credentials.js';
import { createExplorer } from './explore/explorer.js';
import { createRun, idleFlags, rateFor, readSetup } from './explore/open.js';
import { neededForReplay } from './explore/replay.js';
import { openHooks } from './hooks/open.js';
import { hasHooks, type VerifyOptions } from './options.js';
import { paced } from './pace.js';
import { type Plan, planApi } from './plan.js';
import { openProvider, type Provider } from './provider.js';
import { buildRequest } from './request-values.js';
import { runChains } from './run.js';
import type { Session } from './run-step.js';
import { filterPlans, groupIntoChains, orderPlans, shardOf } from './select.js';
import { startServer } from './server-command.js';
import { summarise } from './summary.js';
import { createStep, type Step } from './transaction.js';

type Emit = (event: VerifyEvent) => void;

const TIMEOUT_MS = 10_000;
const SERVER_WAIT_SECONDS = 60;

async function planAll(
  specs: readonly Spec[],
  options: VerifyOptions,
  emit: Emit,
): Promise<{ apis: Api[]; plans: Plan[] }> {
  const onWarning = (warning: SpecWarning): void => {
    options.onWarning?.(warning);
    emit({ type: 'spec-warning', warning });
  };
  const documents = specs.flatMap((spec) => {
    const matches = typeof spec === 'string' && !/^\w+:\/\//.test(spec) ? expandGlob(spec) : [];
    return matches.length > 0 ? matches : [spec];
  });
  const apis: Api[] = [];
  for (const document of unique(documents)) apis.push(await loadApi(document, { ...options, onWarning }));
  return {
    apis,
    plans: apis.flatMap((api) => planApi(api, { withHooks: hasHooks(options), withTitle: apis.length > 1 })),
  };
}

/** The names of all transactions, skipped ones too. */
export async function listNames(specs: readonly Spec[], options: VerifyOptions, emit: Emit): Promise<void> {
  const { apis, plans } = await planAll(specs, options, emit);
  for (const { name, isExtra } of orderPlans(plans, apis, options.sorted ? 'method' : 'document'))
    if (!isExtra) emit({ type: 'name', name });
}

/** Verifies a provider against one or more specs. `command` is what would run it again. */
export async function runVerify(
  specs: readonly Spec[],
  provider: Provider,
  options: VerifyOptions,
  emit: Emit,
  command?: string,
): Promise<VerifyResult> {
  const started = performance.now();
  const warnings: string[] = [];
  const warn = (text: string): number => warnings.push(text);
  if (options.updateBaseline && !options.baseline)
    throw new TrothError('usage', '--update-baseline needs the file: add --baseline troth-baseline.json.');
  const baseline = options.baseline ? openBaseline(options.baseline, options.updateBaseline === true) : undefined;
  const { apis, plans: all } = await planAll(specs, options, emit);
  const filtered = filterPlans(all, options, warn);
  const chains = options.chain ?? !hasHooks(options);
  const ordered = orderPlans(all, apis, options.sorted ? 'method' : chains ? 'lifecycle' : 'document');
  const explores = options.explore || options.replay !== undefined;
  const seed = String(options.seed ?? (explores ? freshSeed() : ''));
  const setup = explores ? await readSetup(apis, options, seed, command) : undefined;
  if (!setup) idleFlags(options).forEach(warn);
  // Hooks may carry anything from one transaction to the next, so with them a replay needs all.
  const needed = setup?.replay && !hasHooks(options) ? neededForReplay(apis, setup.replay) : undefined;
  const plans = (options.shard ? shardOf(ordered, apis, options.shard) : ordered).filter(
    ({ operation, idle }) => !needed || (needed.has(operation) && !idle),
  );
  const cleanups: (() => unknown)[] = [];
  try {
    const { url, close } = await openProvider(provider);
    cleanups.push(close);
    const writes = plans.some((plan) => !filtered.has(plan) && !isSafeMethod(plan.operation.method));
    const rate = setup ? rateFor(url, options, writes) : options.rateLimit;
    const credentials = readCredentials(apis, options, url);
    const hooks = await openHooks(options, url.href.replace(/\/$/, ''), emit);
    cleanups.push(hooks.close);
    hooks.unmatched(all).forEach(warn);
    const building = { seed, likeDredd: hasHooks(options) && !chains };
    const stepFor = (plan: Plan): Step => {
      const step = createStep(plan, buildRequest(plan, building), url, credentials.headers);
      addCredentials(step, credentials);
      if (plan.idle && hooks.provokes(plan)) step.transaction.skip = false;
      return step;
    };
    const steps = new Map(plans.map((plan) => [plan, stepFor(plan)]));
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
    const direct = createClient({ timeout: options.timeout ?? TIMEOUT_MS, tls: options.tls });
    const client = rate === undefined ? direct : paced(direct, rate, !!setup);
    cleanups.push(client.close);
    const excluded: Session['excluded'] = ({ plan, transaction }) => {
      const isUnsafe = options.readOnly && !isSafeMethod(String(transaction.request.method).toUpperCase());
      return filtered.get(plan) ?? (options.dryRun ? 'dry run' : isUnsafe ? 'left out by --read-only' : undefined);
    };
    const report = (raw: TransactionResult): TransactionResult => {
      const result = baseline?.excuse(raw) ?? raw;
      emit({ type: 'transaction', result });
      return result;
    };
    const { concurrency = 1 } = options;
    const groups = (concurrency > 1 ? groupIntoChains(plans, apis) : [plans]).map((group) =>
      group.flatMap((plan) => steps.get(plan) ?? []),
    );
    const secrets = secretsOf(credentials);
    const run =
      setup &&
      createRun(
        setup,
        client,
        secrets,
        all
          .filter(({ operation, expectsSuccess }) => expectsSuccess && /^(GET|DELETE)$/.test(operation.method))
          .map(stepFor),
      );
    const explorer =
      run &&
      createExplorer(
        run,
        apis,
        [...steps.values()].filter((step) => !excluded(step)),
      );
    const session: Session = {
      client,
      explorer,
      hooks,
      chain: chains ? createChain() : undefined,
      excluded,
      isReached: false,
      secrets,
    };
    emit({ type: 'start', total: plans.length, seed: run?.seed });
    const outcomes = await runChains(session, [...steps.values()], groups, Math.max(1, concurrency), report);
    const explored = explorer?.summary();
    for (const response of run?.covered ?? []) outcomes.covered.add(response);
    const summary = summarise(apis, plans, outcomes, options, explored);
    explored?.warnings.forEach(warn);
    const foreign = session.chain?.foreign ?? [];
    if (foreign.length > 0) warn(`This run deleted what it had not created: ${listOf(foreign, 'and', 3)}.`);
    if (outcomes.added > 0) warn(`Transactions that a hook adds are not run; there were ${outcomes.added}.`);
    warnings.push(...(baseline?.finish(outcomes.results) ?? []), ...summary.warnings);
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
    const result = {
      ...summary,
      ...(run && { explored: { seed, cases: run.cases } }),
      warnings,
      duration: Math.round(performance.now() - started),
    };
    emit({ type: 'end', result });
    return result;
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
}
