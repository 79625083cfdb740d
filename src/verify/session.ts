import type { Client } from '../http/client.js';
import type { Operation } from '../spec/model.js';
import type { Random } from '../support/random.js';
import type { Access } from './access.js';
import type { Before } from './guard/collection.js';
import type { HookRunner } from './hooks/runner.js';
import type { Identity } from './identities.js';
import type { Login } from './login/login.js';
import type { Unstated } from './overlay.js';
import type { Plan } from './plan.js';
import type { Records } from './records/store.js';
import type { Lesson } from './repair/repair.js';
import type { Sent } from './send.js';
import type { Step } from './transaction.js';

/** Why a run sends no more transactions. */
export interface Stop {
  /** The note of each that is skipped. */
  reason: string;
  /** What fails the run. */
  error: string;
  /** Whether not even cleaning up is possible. */
  isLockedOut?: boolean;
}

/** What the steps of one run share. */
export interface Session {
  client: Client;
  hooks: HookRunner;
  /** The credentials that the run was given. */
  secrets: string[];
  /** The login with which a plan's request is sent. */
  loginFor(plan: Plan): Login | undefined;
  /** The second user, with whom `--explore` tries the first one's records. */
  otherUser?: Identity;
  /** Hears of every answer. */
  observe?(sent: Sent): void;
  /** Why a step is left out, whatever its hooks say. */
  excluded(step: Step): string | undefined;
  warn(text: string): void;
  /** Whether the provider has accepted a connection yet. */
  isReached: boolean;
  stopped?: Stop;

  records: Records;
  /** For values that only have to be new. */
  random: Random;
  /** Whether the provider has refused a generated name, and accepted a plain one. */
  wantsPlainNames?: boolean;
  /** Whether a write may go to a record that only the spec's examples name. An exploration would repeat it too often. */
  trustsExamples: boolean;
  /** The first request of each operation that the provider accepted. */
  accepted: Map<Operation, Step>;
  /** A request for any operation of the specs, even one that a filter leaves out, unless `--exclude` does. */
  spareStep(operation: Operation): Step | undefined;
  /** Whether a read by key finds what is there. */
  readable: Map<Operation, boolean>;
  /** By the URL of a create. */
  before: Map<string, Before>;
  /** The operations that gave a 5xx to a request which the run sent for itself. */
  serverErrors: Set<string>;
  /** By the credentials, as one text. */
  access: Map<string, Access>;
  /** The operations that have given a 2xx. No hint may contradict them. */
  answered: Set<Operation>;
  /** The requests that were accepted only after a repair. */
  lessons: Lesson[];
  /** What an exploration has found the provider to do, and the spec to leave out. */
  unstated: Unstated[];
}
