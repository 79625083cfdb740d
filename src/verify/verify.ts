import { refuseSwapped } from '../http/target.js';
import type { TransactionResult, VerifyEvent, VerifyResult } from '../report/result.js';
import type { Spec } from '../spec/load.js';
import { TrothError } from '../support/errors.js';
import { plural } from '../support/text.js';
import { openBaseline } from './baseline.js';
import { comesFromProvider, type Documents, openDocuments } from './documents.js';
import type { OpenExtension } from './extension.js';
import { type Agenda, openSession } from './open-session.js';
import { hasHooks, type VerifyOptions } from './options.js';
import { openOverlay } from './overlay.js';
import { unverifiedOf } from './pacts/plan.js';
import { stopRun } from './pacts/scenarios.js';
import { runAll } from './pipeline/run.js';
import type { Provider } from './provider.js';
import { filterPlans, groupIntoChains, orderPlans, shardOf } from './select.js';
import { openSite, type Site } from './site.js';
import { summarise } from './summary.js';

type Emit = (event: VerifyEvent) => void;

/** The names of all transactions, skipped ones too. The provider is started only if the spec comes from it. */
export async function listNames(
  specs: readonly Spec[],
  provider: Provider | undefined,
  options: VerifyOptions,
  emit: Emit,
): Promise<void> {
  const cleanups: (() => unknown)[] = [];
  try {
    const needs = { server: true, defaultScenario: false };
    const surroundings = { emit, cleanups, warn: () => undefined };
    const site = comesFromProvider(specs, provider, options)
      ? await openSite(provider, options, needs, surroundings)
      : undefined;
    const { apis, plans } = await openDocuments(specs, options, emit, site);
    for (const { name, isExtra } of orderPlans(plans, apis, options.sorted ? 'method' : 'document'))
      if (!isExtra) emit({ type: 'name', name });
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
}

async function agendaOf(
  documents: Documents,
  options: VerifyOptions,
  warn: (text: string) => void,
  openExtension: OpenExtension,
): Promise<Agenda> {
  const { apis, contracts, plans: all } = documents;
  // A provider may have no consumers yet, and a pact only messages.
  const mayBeEmpty = apis.length === 0 && all.length === 0 && (options.provider !== undefined || contracts.length > 0);
  if (mayBeEmpty && options.provider === undefined && contracts.every(({ pact }) => pact.others.length === 0))
    throw new TrothError('usage', 'Nothing can be checked: the pacts have no interactions. Name a pact that has one.');
  const filtered = mayBeEmpty ? new Map() : filterPlans(all, options, warn);
  const chains = options.chain ?? !hasHooks(options);
  const ordered = orderPlans(all, apis, options.sorted ? 'method' : chains ? 'lifecycle' : 'document');
  const extension = await openExtension(apis, options, warn);
  const seed = extension?.seed ?? String(options.seed ?? '');

  if (options.stateUrl !== undefined && contracts.length === 0) warn('Without a pact, --state-url had no effect.');
  if (apis.length === 0 && (options.param ?? options.operations))
    warn('A pact is sent as it is written, so --param and "operations" had no effect.');
  const isGuarded = apis.length > 0 && (chains || !hasHooks(options) || extension);
  if (options.allowDestructive && !isGuarded)
    warn('Nothing is withheld from pacts, or with hooks and no --chain, so --allow-destructive had no effect.');

  const ofShard = options.shard ? shardOf(ordered, apis, options.shard) : ordered;
  const plans = ofShard.filter((plan) => extension?.needs(plan) ?? true);
  return { documents, plans, filtered, chains, seed, extension };
}

/** What the entry points hand to a run. */
interface Caller {
  openExtension: OpenExtension;
  /** Ends the run, which then removes what it created. */
  interrupted?: AbortSignal;
  /** Further texts that no report may show. */
  secrets?: string[];
  wantsOverlay?: boolean;
  /** Is given a way to get the result so far, for a process that must end before the run does. */
  onRunning?(soFar: (cause: string) => VerifyResult): void;
}

const INTERRUPTION = { reason: 'the run was interrupted', error: 'The run ended early, because it was interrupted.' };

/** Verifies a provider against specs and pacts. */
export async function runVerify(
  specs: readonly Spec[],
  provider: Provider | undefined,
  options: VerifyOptions,
  emit: Emit,
  { openExtension, interrupted, secrets = [], wantsOverlay, onRunning }: Caller,
): Promise<VerifyResult> {
  const started = performance.now();
  refuseSwapped(specs[0], provider);
  if (options.updateBaseline && !options.baseline)
    throw new TrothError('usage', '--update-baseline needs the file: add --baseline troth-baseline.json.');
  const baseline = options.baseline ? openBaseline(options.baseline, options.updateBaseline === true) : undefined;
  const warnings: string[] = [];
  const warn = (text: string): number => warnings.push(text);
  const cleanups: (() => unknown)[] = [];
  try {
    // A framework serves or writes its spec only once it runs, and a file from an earlier start may be stale.
    const isFromProvider = comesFromProvider(specs, provider, options);
    const startsServer = !!options.server && provider !== undefined && (!options.dryRun || isFromProvider);
    const open = (defaultScenario: boolean): Promise<Site> =>
      openSite(provider, options, { server: startsServer, defaultScenario }, { emit, warn, cleanups });
    const early = startsServer || isFromProvider ? await open(false) : undefined;

    const documents = await openDocuments(specs, options, emit, early);
    const { apis, contracts, stored } = documents;
    stored.warnings.forEach(warn);
    const agenda = await agendaOf(documents, options, warn, openExtension);
    const { plans, seed } = agenda;
    const overlay = wantsOverlay ? openOverlay(apis) : undefined;

    const site = early ?? (await open(apis.length > 0 && !options.dryRun));
    const { session, steps, build, sourceOf, follower } = openSession(
      site,
      agenda,
      options,
      provider !== undefined,
      warn,
    );
    session.secrets.push(...secrets);
    session.observe = overlay && ((sent) => overlay.observe(session, sent));
    const interrupt = (): void => {
      session.stopped ??= INTERRUPTION;
    };
    if (interrupted?.aborted) interrupt();
    interrupted?.addEventListener('abort', interrupt);

    const report = (raw: TransactionResult): TransactionResult => {
      const result = baseline?.excuse(raw) ?? raw;
      emit({ type: 'transaction', result });
      return result;
    };
    const { concurrency = 1 } = options;
    // Provider states would get in each other's way, and in that of a spec's requests.
    const groups = (concurrency > 1 && contracts.length === 0 ? groupIntoChains(plans, apis) : [plans]).map((group) =>
      group.flatMap((plan) => steps.get(plan) ?? []),
    );
    if (concurrency > 1 && contracts.length > 0)
      warn('With pacts, requests are sent one at a time, so --concurrency had no effect.');
    const due = plans.filter((plan) => !plan.idle && !agenda.filtered.has(plan));
    emit({ type: 'start', total: plans.length, due: due.length, seed: agenda.extension?.seed });
    const outcomes = await runAll({
      session,
      steps: [...steps.values()],
      chains: groups,
      concurrency: Math.max(1, concurrency),
      build,
      sourceOf,
      follower,
      hasHooks: hasHooks(options),
      report,
      onStart: (outcomesSoFar) =>
        onRunning?.((cause) => ({
          ...summarise(documents, plans, outcomesSoFar(), options, {
            errors: [`The run ended early, because ${cause}.`],
          }),
          duration: Math.round(performance.now() - started),
        })),
    });

    const messages = contracts.flatMap(unverifiedOf).map(report);
    outcomes.results.push(...messages);
    if (messages.length > 0) warn(`${plural(messages.length, 'message interaction')} could not be verified.`);
    outcomes.findings.push(...(await stopRun(site.standing)));
    const explored = follower?.summary();
    for (const response of explored?.covered ?? []) outcomes.covered.add(response);
    const summary = summarise(documents, plans, outcomes, options, {
      constraints: explored?.constraints,
      errors: [...(session.stopped ? [session.stopped.error] : []), ...(explored?.errors ?? [])],
    });
    explored?.warnings.forEach(warn);
    if (outcomes.added > 0) warn(`Transactions that a hook adds are not run; there were ${outcomes.added}.`);
    warnings.push(...(baseline?.finish(outcomes.results) ?? []), ...summary.warnings);
    for (const cleanup of cleanups.splice(0).reverse()) await cleanup();
    const published = await stored.finish((contract) =>
      [...outcomes.byStep].flatMap(([{ plan }, results]) => (plan.pact?.contract === contract ? results : [])),
    );
    const result = {
      ...summary,
      ...(explored && { explored: { seed, cases: explored.cases } }),
      warnings: [...warnings, ...published],
      duration: Math.round(performance.now() - started),
    };
    if (overlay) emit({ type: 'overlay', document: await overlay.suggest(session) });
    emit({ type: 'end', result });
    return result;
  } finally {
    for (const cleanup of cleanups.reverse()) await cleanup();
  }
}
