import { fromHeaderText, type HeaderFields, headerOf } from '../http/message.js';
import { createJournal, type Journal, type JournalEntry } from '../server/journal.js';
import { createRandom, type Random } from '../support/random.js';
import type { FakeState } from './fake/state.js';
import type { MockOptions } from './options.js';
import type { Rule } from './overrides/rule.js';
import type { CookieJar } from './web/cookie-jar.js';

/** What one test has set up and done. */
export interface Sandbox {
  /** The newest first. */
  rules: Rule[];
  /** By a rule's id: how many requests it has matched, and on how many it has acted. */
  uses: Map<number, { matched: number; applied: number }>;
  journal: Journal;
  /** The first calls that broke the spec. They are kept after they have left the journal. */
  breaches: JournalEntry[];
  breachCount: number;
  /** What its logins have set, for a page that keeps none itself. */
  cookies: CookieJar;
  /** For faults and delays. */
  random: Random;
  /** Made on first use. */
  state?: FakeState;
  /** Each hears of every call. */
  waiters: Set<(entry?: JournalEntry) => void>;
  lastUsed: number;
}

export interface Sandboxes {
  /** The one for requests with no header. */
  main: Sandbox;
  named(name: string | null | undefined): Sandbox;
  of(headers: HeaderFields): Sandbox;
  reset(sandbox: Sandbox): void;
  drop(name: string): void;
  close(): void;
}

/** Faults repeat from run to run unless another seed is given. */
export const FAULT_SEED = 1;
const TTL_SECONDS = 600;
const MAX_CALLS = 10_000;
const MAX_SANDBOXES = 10_000;

export function createSandboxes({
  seed = FAULT_SEED,
  sandboxTtl = TTL_SECONDS,
  maxCalls = MAX_CALLS,
}: MockOptions): Sandboxes {
  const blank = (): Omit<Sandbox, 'waiters'> => ({
    rules: [],
    uses: new Map(),
    journal: createJournal(maxCalls),
    breaches: [],
    breachCount: 0,
    cookies: new Map(),
    random: createRandom(`faults ${seed}`),
    state: undefined,
    lastUsed: Date.now(),
  });
  const main: Sandbox = { ...blank(), waiters: new Set() };
  /** In the order of their last use. */
  const byName = new Map<string, Sandbox>();
  let sweeper: NodeJS.Timeout | undefined;
  const sweep = (): void => {
    for (const [name, { lastUsed, waiters }] of byName) {
      if (byName.size <= MAX_SANDBOXES && Date.now() - lastUsed < sandboxTtl * 1000) return;
      if (waiters.size === 0) byName.delete(name);
    }
  };
  const named: Sandboxes['named'] = (name) => {
    if (!name) return main;
    sweep();
    sweeper ??= setInterval(sweep, Math.min(sandboxTtl * 1000, 60_000));
    // In a page a timer is a number.
    sweeper.unref?.();
    const sandbox = byName.get(name) ?? { ...blank(), waiters: new Set() };
    byName.delete(name);
    byName.set(name, sandbox);
    sandbox.lastUsed = Date.now();
    return sandbox;
  };
  return {
    main,
    named,
    of: (headers) =>
      headers['troth-sandbox'] ? named(fromHeaderText(headerOf(headers, 'troth-sandbox') ?? '')) : main,
    reset: (sandbox) => void Object.assign(sandbox, blank()),
    drop: (name) => void byName.delete(name),
    close() {
      clearInterval(sweeper);
      for (const { waiters } of [main, ...byName.values()]) for (const wake of waiters) wake();
    },
  };
}
