import type { WritePactOptions } from '../pact/file.js';
import type { Handler } from '../server/exchange.js';
import { TrothError } from '../support/errors.js';
import { refuseUnknownKeys } from '../support/keys.js';
import { type CallOf, chainFor, type MatchFor, type Override } from '../support/override-chain.js';
import { randomName } from '../support/random.js';
import {
  type Data,
  type OverrideData,
  SANDBOX_HEADER,
  type SavedState,
  type WaitOptions,
} from '../support/test-api.js';
import type { AnyName, KnownName, OperationOf } from '../support/typed-paths.js';
import { assertConforms, assertUsed, waitedInVain } from './assertions.js';
import { callOf, entriesFor, waitForEntries } from './calls.js';
import { savedState, stateText } from './fake/state.js';
import { diskOf } from './host.js';
import { hasEffect, readRule } from './overrides/rule.js';
import { readTarget } from './overrides/target.js';
import type { Sandbox } from './sandbox.js';
import type { Stage } from './visit.js';
import { WEB_SIDE } from './web/adapter.js';
import type { Closing } from './web/respond.js';
import { openWebSide } from './web/web-side.js';

/** A running mock, or one sandbox of it. `Paths` and `Ids` are openapi-typescript's `paths` and `operations`. */
export interface Mock<Paths = unknown, Ids = unknown> extends AsyncDisposable {
  /** With no slash at its end. */
  readonly url: string;
  /** What a request must carry to reach this sandbox. */
  readonly headers: Record<string, string>;
  /** Answers in process, with no socket. A URL may be only a path. */
  readonly fetch: typeof fetch;
  /**
   * From now until `close`, the `fetch`, XMLHttpRequest and `node:http` calls under this URL reach this mock. In a page or
   * under jsdom it may be a path, such as `/api`. It gives a function that ends that sooner.
   */
  intercept(base: string | URL): () => void;
  /** Answers a request that was sent under `base`, as a service worker gets them. A fault rejects. */
  respond(request: Request, base?: string | URL): Promise<Response>;
  /** Sets up an answer for an operationId, a method and a path, or `*`. The newest match wins. */
  on<Name extends AnyName<Paths, Ids>>(
    operation: KnownName<Paths, Ids, Name>,
    match?: MatchFor<Paths, Ids, Name>,
  ): Override<OperationOf<Paths, Ids, Name>>;
  /** The exchanges seen, the oldest first. */
  calls<Name extends AnyName<Paths, Ids> = '*'>(
    operation?: KnownName<Paths, Ids, Name>,
    match?: MatchFor<Paths, Ids, Name>,
  ): CallOf<Paths, Ids, Name>[];
  /** The first matching call, which may have been made already. */
  waitForCall<Name extends AnyName<Paths, Ids>>(
    operation: KnownName<Paths, Ids, Name>,
    match?: MatchFor<Paths, Ids, Name>,
    options?: WaitOptions,
  ): Promise<CallOf<Paths, Ids, Name>>;
  /** Throws if the code under test sent anything that the spec forbids. */
  assertConforms(): void;
  /** Throws if an override was not used, and says which calls came nearest. */
  assertUsed(): void;
  /** Merges the interactions that were set up and made into the pact in a folder, `pacts` unless given, and gives its path. */
  writePact(folder?: string, options?: WritePactOptions): Promise<string>;
  /** Drops the overrides and the calls, and goes back to the initial state. */
  reset(): void;
  /** The state as JSON. With a path, it is also written there. */
  save(path?: string): SavedState;
  /** Replaces the state with a saved one or with records, or with those of a file. */
  restore(state: SavedState | Data | string): void;
  /** A sandbox with overrides, state and calls of its own. Closing it leaves the server running. */
  sandbox(name?: string): Mock<Paths, Ids>;
  close(): Promise<void>;
}

/** What all sandboxes of one server share. */
export interface Served {
  stage: Stage;
  url: string;
  handle: Handler;
  closing: Closing;
}

export function resetSandbox({ sandboxes, fake }: Stage, sandbox: Sandbox): void {
  sandboxes.reset(sandbox);
  fake?.onChange(sandbox);
}

export const NO_STATE = 'This mock keeps no state. Start it with --stateful or --model.';

function overrideIn(stage: Stage, sandbox: Sandbox, data: OverrideData): Override {
  const id = stage.nextRuleId();
  const apply = (changed: OverrideData): void => {
    // Taken out first, so that a chain which throws leaves nothing behind.
    sandbox.rules = sandbox.rules.filter((rule) => rule.id !== id);
    const rule = readRule(stage.mounts, stage.options, id, changed);
    if (hasEffect(rule)) sandbox.rules = [rule, ...sandbox.rules].sort((a, b) => b.id - a.id);
  };
  apply(data);
  return chainFor(data, apply);
}

export function controlsFor(served: Served, release: () => Promise<void>, name?: string): Mock {
  const { stage, url } = served;
  const { mounts, sandboxes, fake } = stage;
  const own = (): Sandbox => sandboxes.named(name);
  const headers: Record<string, string> = name ? { [SANDBOX_HEADER]: name } : {};
  const needFake = (): NonNullable<Stage['fake']> => {
    if (fake) return fake;
    throw new TrothError('usage', NO_STATE);
  };
  const web = openWebSide(served, name);
  const close = (): Promise<void> => {
    web.close();
    return release();
  };
  const controls = {
    url,
    headers,
    fetch: web.fetch,
    intercept: (base: string | URL) => web.intercept(base),
    respond: web.respond,
    on: (operation: string, match?: OverrideData['match']) => overrideIn(stage, own(), { operation, match }),
    calls: (operation = '*', match?: unknown) =>
      entriesFor(own(), readTarget(mounts, operation, match)).map((entry) => callOf(entry)),
    async waitForCall(operation: string, match?: unknown, options: WaitOptions = {}) {
      refuseUnknownKeys(options, ['timeout', 'count'], 'waitForCall');
      const [sandbox, target, { count = 1 }] = [own(), readTarget(mounts, operation, match), options];
      const entries = await waitForEntries(sandbox, target, options);
      const entry = entries[count - 1];
      if (entry) return callOf(entry);
      throw new TrothError('expectation', waitedInVain(sandbox, target, entries.length, count));
    },
    assertConforms: () => assertConforms(own()),
    assertUsed: () => assertUsed(own()),
    async writePact(folder = 'pacts', options: WritePactOptions = {}) {
      if (stage.recorder) return stage.recorder.write(folder, options);
      throw new TrothError('usage', "This mock records no pact. Start it with { consumer: 'web', provider: 'shop' }.");
    },
    reset: () => resetSandbox(stage, own()),
    save(path?: string) {
      const state = needFake().stateOf(own());
      if (path !== undefined) diskOf(stage.host, path).write(path, `${stateText(state)}\n`);
      return savedState(state);
    },
    restore: (state: unknown) => needFake().restore(own(), state),
    sandbox(other: string = randomName()) {
      if (!/^[\x21-\x7e]([\x20-\x7e]*[\x21-\x7e])?$/.test(other))
        throw new TrothError('usage', 'A sandbox is named in a header, so use printable ASCII, or leave the name out.');
      return controlsFor(served, async () => sandboxes.drop(other), other);
    },
    close,
    [Symbol.asyncDispose]: close,
    [WEB_SIDE]: web,
  };
  return controls as Mock;
}
