// The process of one run. It loads the scenario files at once, so that it is warm when a run is asked for.
import { type ChildProcess, spawn } from 'node:child_process';
import { subscribe } from 'node:diagnostics_channel';
import { inspect } from 'node:util';
import type { Phase, Scenario } from '../scenarios/define.js';
import { loadScenarios } from '../scenarios/load.js';
import { GRACE_MS, LIFELINE_FD, type Order, type Report, type Thrown } from '../scenarios/messages.js';
import { plainDataOf } from '../scenarios/result.js';
import { codeOf, messageOf } from '../support/errors.js';
import { signalTree } from '../support/process-tree.js';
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
  const { stack, name, message, errors, matcherResult, port: wanted } = Object(error);
  return {
    message:
      message || typeof error !== 'object'
        ? messageOf(error)
        : Array.isArray(errors)
          ? errors.map(messageOf).join('; ')
          : inspect(error),
    stack: typeof stack === 'string' ? stack : undefined,
    isPortTaken: codeOf(error) === 'EADDRINUSE' && wanted === port,
    isAssertion: /assert/i.test(String(name)) || !!matcherResult,
  };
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
const end = (): unknown => signalTree(process.pid, new Set(), 'SIGKILL');

// If the server dies while this process is stuck in a loop, no handler here can run. A shell in its group then ends it.
if (isPosix)
  spawn('sh', ['-c', `read _; sleep ${GRACE_MS / 1000 + 1}; kill -s KILL 0`], {
    stdio: [LIFELINE_FD, 'ignore', 'ignore'],
  })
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
const children = new Set<ChildProcess>();
const mayListen = (): boolean => children.size > 0 || process.getActiveResourcesInfo().length > idle;
/** Whether the setup is done, and no later phase has begun that may end the application on purpose. */
let isServing = false;
subscribe('child_process', (message) => {
  const child = (message as { process: ChildProcess }).process;
  children.add(child);
  child.once('close', () => children.delete(child));
  child.once('exit', (code, signal) => {
    children.delete(child);
    const how = code === null ? `was ended by ${signal}` : `exited with code ${code}`;
    const error = { message: `the application, "${child.spawnargs.join(' ')}", ${how}` };
    // Its handles close a moment later. If nothing is left then, it was the application.
    if (code !== 0 && !child.killed)
      setTimeout(() => isServing && !mayListen() && report({ type: 'crashed', error }), 50).unref();
  });
});

loadScenarios(process.argv.splice(2)).then(
  (scenarios) => {
    process.on('message', ({ troth: order }: { troth: Order }) => {
      isServing = false;
      obey(order, scenarios)
        .then(plainDataOf)
        .then(
          (result) => {
            isServing = order.type === 'setup';
            report({ type: 'done', result, mayListen: mayListen() });
          },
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
