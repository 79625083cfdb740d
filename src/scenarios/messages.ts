// What the server and the process of one run say to each other.
import type { Fields } from '../support/values.js';

export interface Listed {
  name: string;
  steps: number;
  file: string;
}

export type Order =
  { type: 'setup'; name: string; params: Fields } | { type: 'step'; params: Fields } | { type: 'teardown' };

export interface Thrown {
  message: string;
  stack?: string;
  /** Another program has taken the run's port. */
  isPortTaken?: boolean;
  isAssertion?: boolean;
}

export type Report =
  | { type: 'ready'; scenarios: Listed[] }
  /** `mayListen` says that the phase left something running. */
  | { type: 'done'; result?: unknown; mayListen: boolean }
  | { type: 'failed' | 'crashed'; error: Thrown };

/** The end of a pipe that closes when the server dies, however it dies. */
export const LIFELINE_FD = 4;
/** How long a teardown may take when nobody waits for it. */
export const GRACE_MS = 3000;
