// Runs in Node and in browsers, so nothing here may import from Node.
import { type RemoteMock, remoteMock } from './client/remote-mock.js';
import { type ScenarioRun, startRun } from './client/scenario-run.js';
import type { ConnectOptions } from './client/transport.js';

export type { Call, Match, SavedState } from './support/test-api.js';
export type { ConnectOptions, ScenarioRun };

/** A running `troth mock`, or with `start` a running `troth scenarios`. `Paths` and `Ids` are openapi-typescript's `paths` and `operations`. */
export type Connection<Paths = unknown, Ids = unknown> = RemoteMock<Paths, Ids> & {
  /** Starts the real provider in a scenario, in a process of its own. */
  start(scenario: string, params?: object): Promise<ScenarioRun>;
};

/** Drives a running Troth over its `/__troth/` routes. Nothing is sent until a method is called. */
export function connect<Paths = unknown, Ids = unknown>(
  url: string | URL,
  options: ConnectOptions = {},
): Connection<Paths, Ids> {
  const server = String(url).replace(/\/+$/, '');
  const start = (scenario: string, params?: object): Promise<ScenarioRun> =>
    startRun(server, options, scenario, params);
  return Object.assign(remoteMock(server, options), { start }) as Connection<Paths, Ids>;
}
