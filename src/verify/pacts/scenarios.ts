import type { Finding } from '../../check/finding.js';
import type { ProviderState } from '../../pact/model.js';
import type { Run, ScenarioError } from '../../scenarios/run.js';
import type { Runner } from '../../scenarios/runner.js';
import { messageOf, TrothError } from '../../support/errors.js';
import { didYouMean } from '../../support/text.js';
import type { Step } from '../transaction.js';
import { type Launcher, type StateChange, stateFinding } from './states.js';

/** It serves a spec, and an interaction whose states are no scenario. */
const DEFAULT_SCENARIO = 'default';

function findingFor(name: string, error: unknown): Finding {
  const message = messageOf(error)
    .replace(/\s*\n\s*(at .*\n\s*)?(at .*\n\s*)*/g, (_, frame = '') => ` ${frame.trim()} `)
    .replace(/ +/g, ' ');
  return {
    ...stateFinding(name, message),
    ...((error as ScenarioError).thrown?.isAssertion && { code: 'hook-failed' }),
  };
}

export async function startDefault(runner: Runner): Promise<Run> {
  if (runner.scenarios.some(({ name }) => name === DEFAULT_SCENARIO))
    return (await runner.start(DEFAULT_SCENARIO, {})).run;
  throw new TrothError(
    'usage',
    `A spec names no provider state. Add a scenario named "${DEFAULT_SCENARIO}", or give the provider's URL.`,
  );
}

export const stopRun = async (run: Run | undefined): Promise<Finding[]> =>
  run?.tearDown().then(
    () => [],
    (error: unknown) => [findingFor(run.name, error)],
  ) ?? [];

/** Starts the provider for one interaction, through the scenarios that its states name, and sends the request there. */
export function fromScenarios(
  runner: Runner,
  { transaction }: Step,
  states: ProviderState[],
  hasUrl: boolean,
): Launcher {
  const listed = (wanted: string): (typeof runner.scenarios)[number] | undefined =>
    runner.scenarios.find(({ name }) => name === wanted);
  const changes = new Map<ProviderState, StateChange>();
  let run: Run | undefined;
  return {
    // They are set up before any other source is asked, because those may need the provider.
    source: async (state, action) => changes.get(state) && (action === 'setup' ? changes.get(state) : { findings: [] }),
    async open() {
      const own = states.filter(({ name }) => listed(name));
      const all: ProviderState[] = own.length === 0 && listed(DEFAULT_SCENARIO) ? [{ name: DEFAULT_SCENARIO }] : own;
      for (const state of all) {
        const [scenario, params = {}] = [listed(state.name), state.params];
        try {
          const started =
            run && scenario
              ? { run, result: await run.setUp(scenario, params) }
              : await runner.start(state.name, params);
          run = started.run;
          changes.set(state, { values: started.result, findings: [] });
        } catch (error) {
          return [findingFor(state.name, error)];
        }
      }
      if (run) Object.assign(transaction, { protocol: 'http:', host: run.host, port: String(run.port) });
      const name = states[0]?.name ?? '';
      const hint =
        (name &&
          didYouMean(
            name,
            runner.scenarios.map((next) => next.name),
          )) ||
        ` Add one named "${name || DEFAULT_SCENARIO}".`;
      return run || hasUrl ? [] : [stateFinding(name, `no scenario starts the provider for this interaction.${hint}`)];
    },
    close: () => stopRun(run),
  };
}
