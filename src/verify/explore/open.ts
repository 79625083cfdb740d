import type { Client } from '../../http/client.js';
import { loadModel, refuseUnknownSteps } from '../../resources/model.js';
import type { Api } from '../../spec/model.js';
import { TrothError } from '../../support/errors.js';
import { isLoopback } from '../../support/loopback.js';
import { createRandom } from '../../support/random.js';
import { listOf } from '../../support/text.js';
import type { VerifyOptions } from '../options.js';
import type { Step } from '../transaction.js';
import { readChecks } from './checks.js';
import { readReplay } from './replay.js';
import type { Run } from './run.js';

/** What the options say, read before anything is started or sent. */
export type Setup = Pick<Run, 'options' | 'seed' | 'levelOf' | 'model' | 'replay' | 'command'>;

const REMOTE_RATE = 10;
const FLAGS = {
  maxCases: '--max-cases',
  maxTime: '--max-time',
  check: '--check',
  model: '--model',
  allowRemoteWrites: '--allow-remote-writes',
};

/** A config file may hold these for the mock, or for other runs, so they are no error. */
export function idleFlags(options: VerifyOptions): string[] {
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

export async function readSetup(apis: Api[], options: VerifyOptions, seed: string, command?: string): Promise<Setup> {
  const model = options.model ? await loadModel(options.model) : undefined;
  if (model) refuseUnknownSteps(model, apis);
  if (options.replay !== undefined && options.seed === undefined)
    throw new TrothError(
      'usage',
      '--replay needs the --seed of the run that failed. Copy the whole command from the failure.',
    );
  const replay = options.replay === undefined ? undefined : readReplay(apis, options.replay);
  return { options, seed, levelOf: readChecks(apis, options.check), model, replay, command };
}

/** Requests a second. Throws if the run would write to another machine without leave. */
export function rateFor(
  { hostname }: URL,
  { rateLimit, allowRemoteWrites, dryRun }: VerifyOptions,
  writes: boolean,
): number {
  if (isLoopback(hostname)) return rateLimit ?? Infinity;
  if (!writes || allowRemoteWrites || dryRun) return rateLimit ?? REMOTE_RATE;
  throw new TrothError(
    'usage',
    `--explore creates, changes and deletes many records, and ${hostname} is not this machine. Add --read-only, or --allow-remote-writes if it is meant for tests.`,
  );
}

export function createRun(setup: Setup, client: Client, secrets: string[], steps: Step[]): Run {
  const spare = new Map(
    steps
      .filter(({ plan }) => plan.expectsSuccess)
      .toReversed()
      .map((step) => [step.plan.operation, step]),
  );
  return {
    ...setup,
    random: createRandom(`${setup.seed} fresh`),
    client,
    secrets,
    templates: new Map(),
    spare,
    made: new Set(),
    gone: new Map(),
    found: new Map(),
    readable: new Map(),
    fixtures: new Map(),
    strays: new Map(),
    reported: new Set(),
    covered: new Set(),
    cases: 0,
    throttled: 0,
  };
}
