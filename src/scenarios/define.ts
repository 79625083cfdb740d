import { TrothError } from '../support/errors.js';
import { refuseUnknownKeys } from '../support/keys.js';

export interface ScenarioContext<Params = Record<string, unknown>> {
  /** Where the application must listen. It is in `PORT` too. */
  port: number;
  /** What the client, or a pact's provider state, gave. A step's own are laid over those of the setup. */
  params: Params;
  /** Whether an earlier state of the same interaction has started the application. */
  isRunning: boolean;
}

/** It may be async. Plain data that it returns goes to the client, or fills a pact's values from provider state. */
export type Phase<Params> = { phase(context: ScenarioContext<Params>): unknown }['phase'];

export interface ScenarioParts<Params> {
  /** Starts the application, with its doubles and fixtures. */
  setup: Phase<Params>;
  /** Each changes its state midway, when the client asks. */
  steps?: Phase<Params>[];
  /** Cleans up, and may assert on what the provider saw. */
  teardown?: Phase<Params>;
}

export interface Scenario<Params = Record<string, unknown>> extends ScenarioParts<Params> {
  name: string;
}

/** A named state of a real provider. A scenario file exports a list of them. */
export function scenario<Params = Record<string, unknown>>(
  name: string,
  parts: ScenarioParts<Params>,
): Scenario<Params> {
  if (typeof name !== 'string' || name === '')
    throw new TrothError('usage', "A scenario needs a name: scenario('order 1 exists', { setup }).");
  const {
    setup,
    steps = [],
    teardown,
  } = refuseUnknownKeys(parts, ['setup', 'steps', 'teardown'], `The scenario "${name}"`);
  if (!Array.isArray(steps) || [setup, ...steps, teardown ?? setup].some((phase) => typeof phase !== 'function'))
    throw new TrothError(
      'usage',
      `The scenario "${name}" needs a function as its setup, and may have a list of them as steps and one as teardown.`,
    );
  return { name, ...parts };
}
