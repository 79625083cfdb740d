import { setMaxListeners } from 'node:events';
import { createAdmin } from '../server/admin.js';
import { serve } from '../server/exchange.js';
import { listen } from '../server/listen.js';
import type { Spec } from '../spec/load.js';
import { once } from '../support/memo.js';
import { controlsFor, type Mock } from './controls.js';
import { openFake } from './fake/fake.js';
import { createHandler, ledgerOf } from './handler.js';
import { type Mount, openMounts, type SpecsByPrefix } from './mounts.js';
import type { MockEvent, MockOptions } from './options.js';
import { openOverrides } from './overrides/file.js';
import { checkTiming, readWholeRule } from './overrides/rule.js';
import { openRecorder } from './pacts/recorder.js';
import { controlRoutes, sandboxFor } from './routes.js';
import { createSandboxes } from './sandbox.js';
import type { Stage } from './visit.js';

export interface RunningMock {
  mock: Mock;
  mounts: Mount[];
  inspector: string;
  /** What the fake has inferred, for up to `limit` collections. */
  fakeLines(limit: number): string[];
  /** For a process that ends without closing the mock. */
  saveState(): void;
}

type Closable = { close(): unknown };

async function openStage(
  specs: Spec | SpecsByPrefix,
  options: MockOptions,
  emit: Stage['emit'],
  opened: Closable[],
): Promise<Stage> {
  checkTiming({ delay: options.delay, rate: options.errorRate }, 'errorRate');
  let lastRuleId = 0;
  const stage: Stage = {
    mounts: [],
    options,
    sandboxes: createSandboxes(options),
    emit,
    recorder: openRecorder(options),
    nextRuleId: () => ++lastRuleId,
  };
  const onSpecEvent = (event: MockEvent): void => {
    emit(event);
    // What the old spec allowed, the new one may forbid.
    if (event.type === 'reloaded') stage.file?.reload();
  };
  const mounts = await openMounts(specs, options, onSpecEvent);
  opened.push(stage.sandboxes, ...mounts);
  stage.mounts = mounts;
  if (options.overrides !== undefined) {
    const read = (data: unknown): ReturnType<typeof readWholeRule> =>
      readWholeRule(mounts, options, stage.nextRuleId(), data);
    stage.file = await openOverrides(options.overrides, options.watch !== false, read, emit);
    opened.push(stage.file);
  }
  stage.fake = await openFake(mounts, options, stage.sandboxes.main, emit);
  return stage;
}

export async function startMock(
  specs: Spec | SpecsByPrefix,
  options: MockOptions,
  emit: Stage['emit'],
): Promise<RunningMock> {
  const opened: Closable[] = [];
  const release = (): Promise<unknown> => Promise.all(opened.map((part) => part.close()));
  try {
    const stage = await openStage(specs, options, emit, opened);
    const { mounts, fake } = stage;
    const admin = createAdmin(options, {
      inspected: {
        ledgers: () => mounts.map(({ api }) => ledgerOf(api)),
        journalFor: (request, query) => sandboxFor(stage, request, query).journal,
      },
      controls: controlRoutes(stage),
    });
    const { handle, close: closeHandler } = createHandler(stage, admin);
    const closing = new AbortController();
    setMaxListeners(0, closing.signal);
    opened.push({ close: closeHandler }, { close: () => closing.abort() });
    const listener = await listen((incoming, url, outgoing) => serve(handle, incoming, url, outgoing), options);
    opened.push(listener);
    // A client such as `nc` closes its side as soon as it has sent, and still waits for the answer.
    Object.assign(listener.server, { httpAllowHalfOpen: true });
    const close = once(() => release().then(() => fake?.close()));
    return {
      mock: controlsFor({ stage, url: listener.url, handle, closed: closing.signal }, close),
      mounts,
      inspector: listener.url + admin.path,
      fakeLines: (limit) => fake?.lines(limit) ?? [],
      saveState: () => fake?.close(),
    };
  } catch (error) {
    await release();
    throw error;
  }
}
