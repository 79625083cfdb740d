// The process of one run. It loads the scenario files at once, so that it is warm when a run is asked for.
import { spawn } from 'node:child_process';
import type { Phase, Scenario } from '../scenarios/define.js';
import { loadScenarios } from '../scenarios/load.js';
import { GRACE_MS, LIFELINE_FD, type Order, type Report, type Thrown } from '../scenarios/messages.js';
import { codeOf, messageOf } from '../support/errors.js';
import type { Fields } from '../support/values.js';

const port = Number(process.env.PORT);
const isPosix = process.platform !== 'win32';
/** The scenarios that have been set up, the last first. */
const entered: { scenario: Scenario; params: Fields }[] = [];
let nextStep = 0;
// The application must not take this channel for its own, as one that is made for PM2 or `cluster` would.
const send = process.send?.bind(process);
process.send = undefined;

const report = (message: Report, then = (): void => undefined): unknown =>
  send?.({ troth: message }, undefined, undefined, then);

function thrownBy(error: unknown): Thrown {
  console.error(error);
  const { stack, name, matcherResult } = Object(error);
  return {
    message: messageOf(error),
    stack: typeof stack === 'string' ? stack : undefined,
    code: codeOf(error),
    isAssertion: /assert/i.test(String(name)) || !!matcherResult,
  };
}

/** A phase may well end in `app.listen(port)`, and a server is nothing to send. */
function asData(value: unknown): unknown {
  const isPlain =
    typeof value !== 'object' ||
    value === null ||
    Array.isArray(value) ||
    Object.getPrototypeOf(value) === Object.prototype;
  try {
    return isPlain ? JSON.parse(JSON.stringify(value)) : undefined;
  } catch {
    return undefined;
  }
}

const run = (phase: Phase<Fields> | undefined, params: Fields, isRunning = true): unknown =>
  phase?.({ port, params, isRunning });

async function tearDown(): Promise<unknown> {
  const [results, failures]: [unknown[], unknown[]] = [[], []];
  for (const { scenario, params } of entered.splice(0)) {
    try {
      results.push(await run(scenario.teardown, params));
    } catch (error) {
      failures.push(error);
    }
  }
  if (failures.length > 0) throw failures[0];
  return results[0];
}

async function obey(order: Order, scenarios: Map<string, Scenario>): Promise<unknown> {
  if (order.type === 'teardown') return tearDown();
  if (order.type === 'step')
    return run(entered[0]?.scenario.steps?.[nextStep++], { ...entered[0]?.params, ...order.params });
  const scenario = scenarios.get(order.name) as Scenario;
  return run(scenario.setup, order.params, entered.unshift({ scenario, params: order.params }) > 1);
}

/** Ends this process and all that it started. */
const end = (): unknown => (isPosix ? process.kill(-process.pid, 'SIGKILL') : process.exit(1));

// If the server dies while this process is stuck in a loop, no handler here can run. A shell in its group then ends it.
if (isPosix)
  spawn('sh', ['-c', `read _; sleep ${GRACE_MS / 1000}; kill -s KILL 0`], { stdio: [LIFELINE_FD, 'ignore', 'ignore'] })
    .on('error', () => undefined)
    .unref();
process.on('disconnect', () => {
  setTimeout(end, GRACE_MS);
  tearDown().catch(console.error).finally(end);
});
process.on('uncaughtException', (error) => {
  // An application with a handler of its own means to live on.
  if (process.listenerCount('uncaughtException') === 1) report({ type: 'crashed', error: thrownBy(error) });
});

const idle = process.getActiveResourcesInfo().length;
loadScenarios(process.argv.splice(2)).then(
  (scenarios) => {
    process.on('message', ({ troth: order }: { troth: Order }) => {
      obey(order, scenarios).then(
        (result) =>
          report({ type: 'done', result: asData(result), mayListen: process.getActiveResourcesInfo().length > idle }),
        (error: unknown) => report({ type: 'failed', error: thrownBy(error) }),
      );
    });
    report({
      type: 'ready',
      scenarios: [...scenarios.values()].map(({ name, steps = [], file }) => ({ name, steps: steps.length, file })),
    });
  },
  (error: unknown) => report({ type: 'crashed', error: thrownBy(error) }),
);
