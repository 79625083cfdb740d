import { loadModel, refuseUnknownSteps } from '../resources/model.js';
import { importDefault } from '../spec/data-file.js';
import type { Api } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { isLoopback } from '../support/loopback.js';
import { freshSeed } from '../support/random.js';
import { listOf } from '../support/text.js';
import type { OpenExtension } from '../verify/extension.js';
import { hasHooks, type VerifyOptions } from '../verify/options.js';
import { readAccess } from './access.js';
import { readChecks } from './checks.js';
import { startClock } from './clock.js';
import { createExplorer } from './explorer.js';
import { neededForReplay, readReplay } from './replay.js';
import type { Run } from './run.js';

/** What the options say, read before anything is started or sent. */
type Setup = Pick<Run, 'options' | 'seed' | 'levelOf' | 'accessOf' | 'model' | 'replay' | 'command'>;

const REMOTE_RATE = 10;
const FLAGS = {
  maxCases: '--max-cases',
  maxTime: '--max-time',
  check: '--check',
  model: '--model',
  allowRemoteWrites: '--allow-remote-writes',
  otherLogin: '--other-login',
  otherAuth: '--other-auth',
  access: '--access',
};

/** A config file may hold these for the mock, or for other runs, so they are no error. */
function idleFlags(options: VerifyOptions): string[] {
  const given = Object.entries(FLAGS).filter(([key]) => options[key as keyof typeof FLAGS] !== undefined);
  return given.length > 0
    ? [
        `Without --explore, ${listOf(
          given.map(([, flag]) => flag),
          'and',
        )} had no effect.`,
      ]
    : [];
}

async function readSetup(apis: Api[], options: VerifyOptions, seed: string, command?: string): Promise<Setup> {
  const model = options.model ? await loadModel(options.model, importDefault) : undefined;
  if (model) refuseUnknownSteps(model, apis);
  if (options.replay !== undefined && options.seed === undefined)
    throw new TrothError(
      'usage',
      '--replay needs the --seed of the run that failed. Copy the whole command from the failure.',
    );
  const replay = options.replay === undefined ? undefined : readReplay(apis, options.replay);
  const [levelOf, accessOf] = [readChecks(apis, options.check), readAccess(apis, options.access)];
  return { options, seed, levelOf, accessOf, model, replay, command };
}

/** Requests a second. Throws if the run would write to another machine without leave. */
function rateFor({ hostname }: URL, { rateLimit, allowRemoteWrites, dryRun }: VerifyOptions, writes: boolean): number {
  if (isLoopback(hostname)) return rateLimit ?? Infinity;
  if (!writes || allowRemoteWrites || dryRun) return rateLimit ?? REMOTE_RATE;
  throw new TrothError(
    'usage',
    `--explore creates, changes and deletes many records, and ${hostname} is not this machine. Add --read-only, or --allow-remote-writes if it is meant for tests.`,
  );
}

/** What `--explore` and `--replay` add to a run. `command` is what would run it again. */
export function exploration(command?: string): OpenExtension {
  const started = performance.now();
  return async (apis, options, warn) => {
    if (!options.explore && options.replay === undefined) {
      idleFlags(options).forEach(warn);
      return undefined;
    }
    if (apis.length === 0)
      throw new TrothError('usage', '--explore needs a spec, because a pact states no constraints. Name the spec too.');

    const clock = startClock(options.maxTime, started);
    const seed = String(options.seed ?? freshSeed());
    const setup = await readSetup(apis, options, seed, command);
    // Hooks may carry anything from one transaction to the next, so with them a replay needs all.
    const needed = setup.replay && !hasHooks(options) ? neededForReplay(apis, setup.replay) : undefined;
    return {
      seed,
      needs: ({ operation, idle }) => !needed || (needed.has(operation) && !idle),
      rateFor: (provider, writes) => rateFor(provider, options, writes),
      start(session, steps) {
        if (options.access && !session.otherUser)
          warn('Without --other-login or --other-auth, --access had no effect.');
        const run: Run = {
          ...setup,
          session,
          clock,
          templates: new Map(),
          reported: new Set(),
          states: new Map(),
          leftovers: new Map(),
          covered: new Set(),
          cases: 0,
          throttled: 0,
        };
        return createExplorer(run, apis, steps);
      },
    };
  };
}
