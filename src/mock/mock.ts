// The mock in Node: from files to its core, and from there to a socket.
import { serve } from '../server/exchange.js';
import { listen } from '../server/listen.js';
import type { Spec } from '../spec/load.js';
import { once } from '../support/memo.js';
import type { Mock } from './controls.js';
import { type Core, createStage, openCore } from './core.js';
import type { Mount, SpecsByPrefix } from './mounts.js';
import { nodeHost } from './node-host.js';
import { openMounts } from './open-mounts.js';
import type { MockEvent, MockOptions } from './options.js';
import { openOverrides } from './overrides/file.js';
import { readWholeRule } from './overrides/rule.js';
import { openRecorder } from './pacts/recorder.js';
import type { Stage } from './visit.js';

/** A mock that has no socket of its own. */
export interface OpenMock extends Core {
  close(): Promise<void>;
}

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

/** It takes over the mounts, and closes them. */
export async function openMockOf(mounts: Mount[], options: MockOptions, emit: Stage['emit']): Promise<OpenMock> {
  const host = nodeHost(mounts, options, emit);
  const opened: Closable[] = [...mounts, host];
  const release = (): Promise<unknown> => Promise.all(opened.map((part) => part.close()));
  try {
    const stage = createStage({ mounts, options, host, emit, recorder: openRecorder(options) });
    if (options.overrides !== undefined) {
      const read = (data: unknown): ReturnType<typeof readWholeRule> =>
        readWholeRule(mounts, options, stage.nextRuleId(), data);
      const file = await openOverrides(options.overrides, options.watch !== false, read, emit);
      opened.push(file);
      stage.file = file;
    }
    const core = await openCore(stage);
    opened.push({ close: core.stop });
    return { ...core, close: once(() => release().then(() => stage.fake?.close())) };
  } catch (error) {
    await release();
    throw error;
  }
}

export async function openMock(
  specs: Spec | SpecsByPrefix,
  options: MockOptions,
  emit: Stage['emit'],
): Promise<OpenMock> {
  let opened: OpenMock | undefined;
  const onSpecEvent = (event: MockEvent): void => {
    emit(event);
    // What the old spec allowed, the new one may forbid.
    if (event.type === 'reloaded') opened?.stage.file?.reload?.();
  };
  opened = await openMockOf(await openMounts(specs, options, onSpecEvent), options, emit);
  return opened;
}

export async function startMock(
  specs: Spec | SpecsByPrefix,
  options: MockOptions,
  emit: Stage['emit'],
): Promise<RunningMock> {
  const { stage, admin, handle, controlsAt, stop, close } = await openMock(specs, options, emit);
  const listener = await listen((incoming, url, outgoing) => serve(handle, incoming, url, outgoing), options).catch(
    (error: unknown) => close().then(() => Promise.reject(error)),
  );
  // A client such as `nc` closes its side as soon as it has sent, and still waits for the answer.
  Object.assign(listener.server, { httpAllowHalfOpen: true });

  const closeAll = once(async () => {
    stop();
    await listener.close();
    await close();
  });
  return {
    mock: controlsAt(listener.url, closeAll),
    mounts: stage.mounts,
    inspector: listener.url + admin.path,
    fakeLines: (limit) => stage.fake?.lines(limit) ?? [],
    saveState: () => stage.fake?.close(),
  };
}
