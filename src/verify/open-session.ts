import { isSecretHeader } from '../check/secrets.js';
import { isSafeMethod } from '../resources/graph.js';
import type { Operation } from '../spec/model.js';
import { memoByObject } from '../support/memo.js';
import { createRandom } from '../support/random.js';
import { addCredentials, type Credentials, readCredentials } from './credentials.js';
import type { Documents } from './documents.js';
import type { Extension, Follower } from './extension.js';
import { openIdentities } from './identities.js';
import type { Surroundings } from './login/open.js';
import { isOfLogin } from './login/prepare.js';
import { hasHooks, type VerifyOptions } from './options.js';
import { openOtherUser } from './other-user.js';
import { paced } from './pace.js';
import { requestOf } from './pacts/plan.js';
import { fromScenarios } from './pacts/scenarios.js';
import { fromPacts } from './pacts/source.js';
import { createStates, fromHooks, fromUrl } from './pacts/states.js';
import { asWritten } from './pipeline/as-written.js';
import { guarded } from './pipeline/guarded.js';
import type { Source } from './pipeline/stages.js';
import type { Plan } from './plan.js';
import { pinRecords } from './records/pinned.js';
import { createRecords } from './records/store.js';
import { adopt } from './request/copy.js';
import { type BuiltRequest, blankRequest, buildRequest } from './request-values.js';
import { EXCLUDED, isNamedByFilter } from './select.js';
import type { Session } from './session.js';
import { applyGiven } from './settings/apply.js';
import { givenSecrets } from './settings/given.js';
import type { Site } from './site.js';
import { createStep, type Step } from './transaction.js';

/** What a run has settled before it sends anything. */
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
}

/** Makes a step of each plan, and gives them what they share. */
export function openSession(
  site: Site,
  agenda: Agenda,
  options: VerifyOptions,
  hasUrl: boolean,
  warn: (text: string) => void,
): OpenSession {
  const { url, hooks, runner } = site;
  const { documents, plans, filtered, chains, seed, extension } = agenda;
  const { apis, plans: all } = documents;
  hooks.unmatched(all).forEach(warn);

  const writes = plans.some((plan) => !filtered.has(plan) && !isSafeMethod(plan.operation.method));
  const rate = extension ? extension.rateFor(url, writes) : options.rateLimit;
  const client = rate === undefined ? site.client : paced(site.client, rate, !!extension);
  const building = { seed, likeDredd: hasHooks(options) && !chains };
  const validPlanOf = (operation: Operation): Plan | undefined =>
    all.find((next) => next.operation === operation && next.expectsSuccess && !next.idle);

  const stepWith = (plan: Plan, built: BuiltRequest, credentials: Credentials): Step => {
    // A consumer that expects a 401 sent no good credentials.
    const isRefused = (name: string): boolean => !!plan.pact && plan.status === '401' && isSecretHeader(name);
    const step = createStep(
      plan,
      built,
      url,
      credentials.headers.filter(([name]) => !isRefused(name)),
    );
    addCredentials(step, credentials);
    if (plan.idle && hooks.provokes(plan)) step.transaction.skip = false;
    return step;
  };
  const stepAs = (plan: Plan, credentials: Credentials): Step => {
    const step = stepWith(
      plan,
      plan.pact ? requestOf(plan.pact.interaction) : buildRequest(plan, building),
      credentials,
    );
    applyGiven(step);
    return step;
  };

  const credentials = readCredentials(apis, options, url);
  const secrets = givenSecrets(options);
  const surroundings: Surroundings = {
    provider: url,
    apis,
    client,
    secrets,
    headers: Object.fromEntries(credentials.headers.map(([name, value]) => [name.toLowerCase(), value])),
    isExcluded: (operation) => all.some((plan) => plan.operation === operation && filtered.get(plan) === EXCLUDED),
    stepFor: memoByObject((operation: Operation) => {
      const plan = validPlanOf(operation) ?? all.find((next) => next.operation === operation);
      return plan && stepAs(plan, credentials);
    }),
  };
  const identityOf = openIdentities(all, options, credentials, surroundings);
  const stepFor = (plan: Plan): Step => stepAs(plan, identityOf(plan));

  // Hooks and an exploration see every request from the start. Otherwise each is built when its turn nears, and those
  // that only a hook could provoke never are.
  const isDeferred = (plan: Plan): boolean => !plan.pact && !hasHooks(options) && (!extension || !!plan.idle);
  const steps = new Map(
    plans.map((plan) => [plan, isDeferred(plan) ? stepWith(plan, blankRequest(plan), credentials) : stepFor(plan)]),
  );
  const unbuilt = new Set([...steps.values()].filter(({ plan }) => isDeferred(plan) && !plan.idle));
  const build = (step = unbuilt.values().next().value): void => {
    if (step && unbuilt.delete(step)) adopt(step, stepFor(step.plan));
  };

  const session: Session = {
    client,
    hooks,
    secrets,
    otherUser: extension && openOtherUser(options, credentials, surroundings),
    loginFor: (plan) => identityOf(plan).login,
    excluded: (step) => exclusionOf(step, filtered, options) ?? session.stopped?.reason,
    warn,
    isReached: !!runner && !hasUrl,
    records: createRecords(),
    random: createRandom(`${seed} fresh`),
    trustsExamples: !extension,
    accepted: new Map(),
    spareStep: memoByObject((operation: Operation) => {
      const plan = validPlanOf(operation);
      return plan && filtered.get(plan) !== EXCLUDED ? stepFor(plan) : undefined;
    }),
    readable: new Map(),
    serverErrors: new Set(),
    before: new Map(),
    access: new Map(),
    answered: new Set(),
    lessons: [],
    unstated: [],
  };
  pinRecords(session.records, all);

  const explorable = [...steps.values()].filter(
    (step) => !step.plan.pact && !session.excluded(step) && !isOfLogin(session, step),
  );
  const follower = extension?.start(session, explorable);
  const written = asWritten(session);
  const specs =
    building.likeDredd && !extension
      ? written
      : guarded(session, {
          chains,
          follower,
          allowsDestructive: options.allowDestructive === true,
          isNamed: (plan) => isNamedByFilter(plan, options),
        });
  // A login keeps its turn among the others, and is tried once.
  const logins: Source = { ...written, knowledgeFor: specs.knowledgeFor && (() => '') };

  const stateSources = [
    fromHooks(hooks),
    ...(options.stateUrl === undefined ? [] : [fromUrl(options.stateUrl, url, client, credentials.headers)]),
  ];
  const states = createStates(
    stateSources,
    seed,
    runner && ((step, wanted) => fromScenarios(runner, step, wanted, hasUrl)),
  );
  const pacts = fromPacts(session, states);

  const sourceOf = (step: Step): Source => (step.plan.pact ? pacts : isOfLogin(session, step) ? logins : specs);
  return { session, steps, build, sourceOf, follower };
}

function exclusionOf(
  { plan, transaction }: Step,
  filtered: Map<Plan, string>,
  options: VerifyOptions,
): string | undefined {
  const isUnsafe = options.readOnly && !isSafeMethod(String(transaction.request.method).toUpperCase());
  return filtered.get(plan) ?? (options.dryRun ? 'dry run' : isUnsafe ? 'left out by --read-only' : undefined);
}
