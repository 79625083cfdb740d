import { type CallOf, chainFor, type Override } from '../support/override-chain.js';
import { randomName } from '../support/random.js';
import {
  type Call,
  type Data,
  type Match,
  type OverrideData,
  SANDBOX_HEADER,
  type SavedState,
  type WaitOptions,
} from '../support/test-api.js';
import type { AnyName, KnownName, OperationOf } from '../support/typed-paths.js';
import { type ConnectOptions, command, errorFrom, type Refusal, toJson } from './transport.js';

/** The mock's own methods, each of which must be awaited. */
export interface RemoteMock<Paths, Ids> {
  readonly url: string;
  /** What a request must carry to reach this sandbox. */
  readonly headers: Record<string, string>;
  /** `fetch` with those headers. A URL may be only a path. */
  readonly fetch: typeof fetch;
  on<Name extends AnyName<Paths, Ids>>(
    operation: KnownName<Paths, Ids, Name>,
    match?: Match,
  ): Override<OperationOf<Paths, Ids, Name>> & PromiseLike<void>;
  /** Credentials in them are masked. */
  calls<Name extends AnyName<Paths, Ids> = '*'>(
    operation?: KnownName<Paths, Ids, Name>,
    match?: Match,
  ): Promise<CallOf<Paths, Ids, Name>[]>;
  waitForCall<Name extends AnyName<Paths, Ids>>(
    operation: KnownName<Paths, Ids, Name>,
    match?: Match,
    options?: WaitOptions,
  ): Promise<CallOf<Paths, Ids, Name>>;
  assertConforms(): Promise<void>;
  assertUsed(): Promise<void>;
  reset(): Promise<void>;
  save(): Promise<SavedState>;
  restore(state: SavedState | Data): Promise<void>;
  /** A sandbox with overrides, state and calls of its own. */
  sandbox(name?: string): RemoteMock<Paths, Ids>;
  /** Empties a sandbox. The server goes on running. */
  close(): Promise<void>;
}

const WAIT_MS = 2000;

export function remoteMock(url: string, options: ConnectOptions): RemoteMock<unknown, unknown> {
  const headers: Record<string, string> = options.sandbox ? { [SANDBOX_HEADER]: options.sandbox } : {};
  // Commands keep their order, so an override that nobody awaited is still in force for what follows.
  let settled: Promise<unknown> = Promise.resolve();
  const send = <Answer>(method: string, route: string, body?: unknown): Promise<Answer> =>
    settled.then(() => command<Answer>(url, options, method, route, body));
  const findCalls = async (
    operation: string,
    match: Match | undefined,
    more: object,
  ): Promise<{ calls: Call[]; message?: string }> =>
    send('GET', `calls?${new URLSearchParams({ operation, ...(match && { match: toJson(match, 2) }), ...more })}`);
  const assert = async (route: string): Promise<void> => {
    const verdict = await send<Refusal & { ok: boolean; message: string }>('GET', route);
    if (!verdict.ok) throw errorFrom(verdict.message, verdict);
  };
  const remote = {
    url,
    headers,
    async fetch(input: Parameters<typeof fetch>[0], init?: RequestInit) {
      const request = new Request(typeof input === 'string' && input.startsWith('/') ? url + input : input, init);
      for (const [name, value] of Object.entries(headers)) request.headers.set(name, value);
      await settled;
      return fetch(request);
    },
    on(operation: string, match?: Match) {
      const data: OverrideData = { operation, match };
      // It is sent once the chain, which is written in one go, has ended.
      const sent = send('POST', 'overrides', data);
      const added = sent.then(() => undefined);
      settled = sent.catch(() => undefined);
      // biome-ignore lint/suspicious/noThenProperty: the chain is awaited
      const awaitable = { then: added.then.bind(added) };
      return Object.assign(
        chainFor(data, () => undefined),
        awaitable,
      );
    },
    calls: async (operation = '*', match?: Match) => (await findCalls(operation, match, {})).calls,
    async waitForCall(operation: string, match?: Match, options: WaitOptions = {}) {
      const { timeout = WAIT_MS, count = 1, ...others } = options;
      if (Object.keys(others).length > 0)
        throw errorFrom(`waitForCall has no "${Object.keys(others)[0]}". It takes timeout and count.`, {});
      const { calls, message = '' } = await findCalls(operation, match, { wait: timeout, count });
      if (calls.length < count) throw errorFrom(message, { code: 'expectation' });
      return calls[count - 1];
    },
    assertConforms: () => assert('conformance'),
    assertUsed: () => assert('usage'),
    reset: () => send<void>('POST', 'reset'),
    async save(path?: unknown) {
      if (path !== undefined)
        throw errorFrom('A client writes no files. Write what save() gives, or start the mock with --state.', {});
      return send<SavedState>('GET', 'state');
    },
    restore: (state: object) => send<void>('PUT', 'state', state),
    sandbox: (sandbox = randomName()) => remoteMock(url, { ...options, sandbox }),
    close: async () => (options.sandbox ? send<void>('POST', 'reset') : undefined),
  };
  return remote as RemoteMock<unknown, unknown>;
}
