import { mkdirSync, mkdtempSync, rmdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { codeOf, TrothError } from '../support/errors.js';
import { expandGlob } from '../support/glob.js';
import { unique } from '../support/values.js';
import { type Host, startHost } from './host.js';
import { takePort } from './ports.js';

/** Keeps processes warm, so that a run need not wait for one to load. */
export interface Pool {
  logs: string;
  take(): Promise<Host>;
  /** Takes back one that no run has used. */
  putBack(host: Host): void;
  refill(): void;
  close(): Promise<void>;
}

function findFiles(patterns: readonly string[]): string[] {
  const matches = patterns.map((pattern) => {
    const found = expandGlob(pattern).filter((path) => statSync(path).isFile());
    if (found.length === 0)
      throw new TrothError(
        'usage',
        `No scenario file matches ${pattern}. Name files, or quote a glob for a folder: "scenarios/*.ts".`,
      );
    return found;
  });
  return unique(matches.flat().map((path) => resolve(path)));
}

function logFolder(given: string | undefined): string {
  try {
    if (given === undefined) return mkdtempSync(join(tmpdir(), 'troth-runs-'));
    mkdirSync(given, { recursive: true });
    return resolve(given);
  } catch (error) {
    throw new TrothError(
      'usage',
      `${given ?? tmpdir()} cannot hold the logs (${codeOf(error)}). Name another folder with --logs.`,
    );
  }
}

export function openPool(patterns: readonly string[], size: number, given: string | undefined): Pool {
  const [files, ports, logs] = [findFiles(patterns), new Set<number>(), logFolder(given)];
  const stampOf = (): string => files.map((path) => statSync(path, { throwIfNoEntry: false })?.mtimeMs).join();
  const [warm, discarded]: [Promise<Host>[], Set<Promise<unknown>>] = [[], new Set()];
  let [stamp, isClosed] = [stampOf(), false];
  const start = async (): Promise<Host> => {
    const port = await takePort(ports);
    const host = startHost(files, port, logs);
    host.gone.then(() => ports.delete(port));
    return host;
  };
  const discard = (pending: Promise<Host>): void => {
    const done = pending
      .then((host) => host.kill({ message: 'it was not needed' }).then(() => rmSync(host.log, { force: true })))
      .catch(() => undefined);
    discarded.add(done);
    done.then(() => discarded.delete(done));
  };
  return {
    logs,
    take() {
      // A warm process has the files as they were.
      if (stamp !== stampOf()) warm.splice(0).forEach(discard);
      stamp = stampOf();
      return warm.shift() ?? start();
    },
    putBack: (host) => void warm.unshift(Promise.resolve(host)),
    refill() {
      // A failure to start is told to the run that takes it.
      while (!isClosed && warm.length < size) warm[warm.push(start()) - 1]?.catch(() => undefined);
    },
    async close() {
      isClosed = true;
      warm.splice(0).forEach(discard);
      await Promise.all(discarded);
      try {
        if (given === undefined) rmdirSync(logs);
      } catch {
        // It holds the logs of runs, which errors name.
      }
    },
  };
}
