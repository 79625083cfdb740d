import { messageOf, TrothError } from '../support/errors.js';
import { once } from '../support/memo.js';
import type { Fields } from '../support/values.js';
import type { Run } from './run.js';
import type { Runner } from './runner.js';

/** Stands in front of a run and checks its traffic. */
export interface Watcher {
  port: number;
  /** Ends it, and gives an error if the traffic broke the spec. */
  close(): Promise<TrothError | undefined>;
}

export interface SessionOptions {
  /** For a whole run, in seconds; 120 unless given. */
  runTimeout?: number;
  watch?(upstream: string): Promise<Watcher>;
  /** Hears of each run's start and end. */
  emit?(event: { name: string; run: string; log: string; outcome: string }): void;
}

/** A run that a client holds. */
export interface Session {
  run: Run;
  /** Where its traffic goes. */
  target: URL;
  isOver: boolean;
  renew(): void;
  stop(): Promise<unknown>;
}

export interface Sessions {
  start(
    name: string,
    params: Fields,
    lease: number | undefined,
    hasGone?: AbortSignal,
  ): Promise<{ session: Session; result: unknown }>;
  find(id: string): Session | undefined;
}

const RUN_SECONDS = 120;
/** A run that has ended is remembered, so that its client is told why. */
const MAX_ENDED = 1000;

export function createSessions(runner: Runner, { runTimeout = RUN_SECONDS, watch, emit }: SessionOptions): Sessions {
  const [byId, ended]: [Map<string, Session>, string[]] = [new Map(), []];
  return {
    find: (id) => byId.get(id),
    async start(name, params, lease, hasGone) {
      const { run, result } = await runner.start(name, params, hasGone);
      const tell = (outcome: string): unknown => emit?.({ name, run: run.id, log: run.log, outcome });
      const own = `http://${run.host}:${run.port}`;
      const watcher = await watch?.(own).catch(async (error: unknown) =>
        Promise.reject((await run.abandon('it could not be watched')) && error),
      );
      const closeWatcher = once(async () => watcher?.close());
      let [abandoned, isStopping]: [Promise<unknown> | undefined, boolean] = [undefined, false];
      const after = (ms: number, why: string): NodeJS.Timeout => setTimeout(() => (abandoned ??= run.abandon(why)), ms);
      const limit = after(runTimeout * 1000, `it reached its time limit of ${runTimeout} s; see --run-timeout`);
      const heartbeat = lease === undefined ? undefined : after(lease, `its client was silent for ${lease} ms`);
      const session: Session = {
        run,
        target: new URL(watcher ? `http://127.0.0.1:${watcher.port}` : own),
        isOver: false,
        renew: () => void (session.isOver || isStopping || heartbeat?.refresh()),
        stop: once(async () => {
          isStopping = true;
          for (const timer of [limit, heartbeat]) clearTimeout(timer);
          await abandoned;
          const [torn, breach] = [
            await run.tearDown().then(
              (value) => ({ value }),
              (error: unknown) => ({ error }),
            ),
            await closeWatcher(),
          ];
          // Neither may hide the other.
          const failure =
            'error' in torn
              ? Object.assign(
                  torn.error as TrothError,
                  breach && {
                    ...breach,
                    code: 'scenario-failed',
                    message: `${messageOf(torn.error)}\n${breach.message}`,
                  },
                )
              : breach &&
                Object.assign(breach, {
                  log: run.log,
                  message: `${breach.message}\nThe run's output is in ${run.log}`,
                });
          tell(failure ? `failed: ${failure.message.split('\n')[0]}` : 'passed');
          if (failure) throw failure;
          return 'value' in torn ? torn.value : undefined;
        }),
      };
      byId.set(run.id, session);
      tell('started');
      run.ended.then(({ message }) => {
        session.isOver = true;
        for (const timer of [limit, heartbeat]) clearTimeout(timer);
        if (ended.push(run.id) > MAX_ENDED) byId.delete(ended.shift() ?? '');
        if (!isStopping) tell(`ended: ${message}`);
        return closeWatcher();
      });
      return { session, result };
    },
  };
}

export function unknownRun(id: unknown): TrothError {
  return new TrothError('usage', `There is no run "${String(id)}". Give the "run" that /__troth/setup answered with.`);
}
