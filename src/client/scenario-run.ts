import { type ConnectOptions, command } from './transport.js';

/** A real provider in a scenario. Each method rejects with the provider's message and stack. */
export interface ScenarioRun extends AsyncDisposable {
  readonly id: string;
  /** Of the run's own port, with no slash at its end. */
  readonly url: string;
  /** What a request to the shared port must carry to reach this run. */
  readonly headers: Record<string, string>;
  /** The plain data that the setup returned. */
  readonly result: unknown;
  /** The file, on the server's machine, that has the run's output. */
  readonly log: string;
  /** Runs the next step, and gives what it returned. */
  step(params?: object): Promise<unknown>;
  /** Runs the teardown and ends the run. With `--spec`, it also rejects if the traffic broke the spec. */
  stop(): Promise<unknown>;
}

interface Started {
  run: string;
  url: string;
  log: string;
  result?: unknown;
}

/** The server ends a run whose client has been silent for so long. */
const LEASE_MS = 10_000;
const RENEW_MS = 2000;

export async function startRun(
  server: string,
  options: ConnectOptions,
  scenario: string,
  params?: object,
): Promise<ScenarioRun> {
  const send = <Answer>(route: string, message: object): Promise<Answer> =>
    command(server, options, 'POST', route, { version: 1, ...message });
  const { run: id, url, log, result } = await send<Started>('setup', { scenario, params, lease: LEASE_MS });
  const renew = (): unknown =>
    send<{ isOver: boolean }>('renew', { run: id }).then(
      ({ isOver }) => isOver && clearInterval(timer),
      () => undefined,
    );
  const timer = setInterval(renew, RENEW_MS);
  // A run that a test forgot must not keep its process alive.
  Object(timer).unref?.();
  const stop = async (): Promise<unknown> =>
    (await send<Started>('teardown', { run: id }).finally(() => clearInterval(timer))).result;
  return {
    id,
    url,
    log,
    result,
    headers: { 'Troth-Run': id },
    step: async (own) => (await send<Started>('step', { run: id, params: own })).result,
    stop,
    [Symbol.asyncDispose]: async () => void (await stop()),
  };
}
