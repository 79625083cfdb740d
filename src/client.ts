// Runs in Node and in browsers, so nothing here may import from Node.
import { type RemoteMock, remoteMock } from './client/remote-mock.js';
import type { ConnectOptions } from './client/transport.js';

export type { Call, Match, SavedState } from './support/test-api.js';
export type { ConnectOptions };

/** A running `troth mock`. `Paths` and `Ids` are openapi-typescript's `paths` and `operations`. */
export type Connection<Paths = unknown, Ids = unknown> = RemoteMock<Paths, Ids>;

/** Drives a running Troth over its `/__troth/` routes. Nothing is sent until a method is called. */
export function connect<Paths = unknown, Ids = unknown>(
  url: string | URL,
  options: ConnectOptions = {},
): Connection<Paths, Ids> {
  return remoteMock(String(url).replace(/\/+$/, ''), options) as Connection<Paths, Ids>;
}
