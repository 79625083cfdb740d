// Puts a mock together from specs that are loaded already. Nothing here or below it needs Node.
import { type Admin, createAdmin } from '../server/admin.js';
import type { Handler } from '../server/exchange.js';
import { once } from '../support/memo.js';
import { controlsFor, type Mock } from './controls.js';
import { openFake } from './fake/fake.js';
import { createHandler, ledgerOf } from './handler.js';
import { checkTiming } from './overrides/rule.js';
import { panelRoutes } from './panel/routes.js';
import { controlRoutes, sandboxFor } from './routes.js';
import { createSandboxes } from './sandbox.js';
import type { Stage } from './visit.js';
import type { Closing } from './web/respond.js';

export interface Core {
  stage: Stage;
  admin: Admin;
  handle: Handler;
  /** The test API, for a mock that is reached at this URL. */
  controlsAt(url: string, close: () => Promise<void>): Mock;
  /** Fails the requests that wait, and ends the interceptions. */
  stop(): void;
}

export function createStage(parts: Pick<Stage, 'mounts' | 'options' | 'host' | 'emit' | 'recorder'>): Stage {
  const { options } = parts;
  checkTiming({ delay: options.delay, rate: options.errorRate }, 'errorRate');
  let lastRuleId = 0;
  return { ...parts, sandboxes: createSandboxes(options), nextRuleId: () => ++lastRuleId };
}

export async function openCore(stage: Stage): Promise<Core> {
  const { mounts, options, host } = stage;
  stage.fake = await openFake(stage);
  const admin = createAdmin(options, host.guard, {
    inspected: {
      ledgers: () => mounts.map(({ api }) => ledgerOf(api)),
      journalFor: (request, query) => sandboxFor(stage, request, query).journal,
    },
    controls: controlRoutes(stage),
    panel: mounts.every(({ stub }) => stub) ? undefined : panelRoutes(stage),
  });
  const handle = createHandler(stage, admin);
  const closing: Closing = { isClosed: false, waiting: new Set() };

  return {
    stage,
    admin,
    handle,
    controlsAt: (url, close) => controlsFor({ stage, url, handle, closing }, close),
    stop: once(() => {
      closing.isClosed = true;
      for (const wake of closing.waiting) wake();
      stage.sandboxes.close();
    }),
  };
}
