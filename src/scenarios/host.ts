import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { closeSync, openSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf } from '../support/errors.js';
import { signalTree } from '../support/process-tree.js';
import { own } from '../support/values.js';
import type { Order, Report, Thrown } from './messages.js';

/** A process that has the scenario files loaded, and serves one run. */
export interface Host {
  id: string;
  port: number;
  /** The file that has its output. */
  log: string;
  /** Its first report: the scenarios, or why it has none. */
  ready: Promise<Report>;
  /** Settles when it has gone, with the reason. */
  gone: Promise<Thrown>;
  /** Never rejects. */
  ask(order: Order): Promise<Report>;
  /** Ends it, and all that it started. */
  kill(reason: Thrown): Promise<unknown>;
}

export function startHost(files: string[], port: number, logs: string): Host {
  const id = randomUUID();
  const log = join(logs, `${id}.log`);
  const output = openSync(log, 'a');
  // In the build, `import.meta.url` is the path of the bundle. A group of its own lets it be killed with its children.
  const child = fork(join(dirname(import.meta.url), 'scenario-host.js'), files, {
    stdio: ['ignore', output, output, 'ipc', 'pipe'],
    env: { ...process.env, PORT: String(port) },
    execArgv: [],
    detached: process.platform !== 'win32',
  });
  closeSync(output);
  const waiting: ((report: Report) => void)[] = [];
  let reason: Thrown | undefined;
  const killTree = (): unknown => child.pid !== undefined && signalTree(child.pid, new Set(), 'SIGKILL');
  const gone = new Promise<Thrown>((resolve) => {
    child.on(
      'error',
      (error) => child.pid === undefined && resolve({ message: `its process could not start (${messageOf(error)})` }),
    );
    child.on('exit', (code, signal) => {
      if (!reason) killTree();
      child.stdio[4]?.destroy();
      resolve(
        reason ?? { message: `its process ${code === null ? `was ended by ${signal}` : `exited with code ${code}`}` },
      );
    });
  });
  const kill: Host['kill'] = (why) => {
    if (!reason && child.exitCode === null && child.signalCode === null) {
      reason = why;
      killTree();
    }
    return gone;
  };
  const next = (): Promise<Report> =>
    Promise.race([
      new Promise<Report>((resolve) => waiting.push(resolve)),
      gone.then((error): Report => ({ type: 'crashed', error })),
    ]);
  child.on('message', (message) => {
    const report = own(message, 'troth') as Report | undefined;
    if (report?.type === 'crashed') kill(report.error);
    else if (report) waiting.shift()?.(report);
  });
  return {
    id,
    port,
    log,
    ready: next(),
    gone,
    kill,
    ask(order) {
      child.send({ troth: order }, () => undefined);
      return next();
    },
  };
}
