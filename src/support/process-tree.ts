import { spawn, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from './errors.js';

/** A command that Troth started, with all that it starts in turn. */
export interface ProcessTree {
  /** How the command ended, once it has. */
  ending?: { code: number | null; phrase: string };
  /** Asks every `retry` ms, and kills after `grace` ms. */
  stop(grace: number, retry?: number): Promise<void>;
}

interface Row {
  pid: number;
  parent: number;
  group: number;
}

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;
const POLL_MS = 20;

function readProc(entry: string): string {
  try {
    const [state, parent, group] = readFileSync(`/proc/${entry}/stat`, 'latin1')
      .replace(/^.*\) /s, '')
      .split(' ');
    return `${entry} ${parent} ${group} ${state}`;
  } catch {
    return '';
  }
}

/** The live processes. Slim containers have /proc and no `ps`. */
function processTable(): Row[] {
  const lines =
    process.platform === 'linux'
      ? readdirSync('/proc')
          .filter((entry) => /^\d+$/.test(entry))
          .map(readProc)
      : (spawnSync('ps', ['-A', '-o', 'pid=,ppid=,pgid=,stat='], { encoding: 'utf8' }).stdout ?? '').split('\n');
  return lines.flatMap((line) => {
    const [pid, parent, group, state] = line.trim().split(/\s+/);
    return state && !state.startsWith('Z') ? [{ pid: Number(pid), parent: Number(parent), group: Number(group) }] : [];
  });
}

/** Signals the command's process group, and descendants that have left it. Says whether any is alive. */
export function signalTree(root: number, known: Set<number>, signal: NodeJS.Signals | 0): boolean {
  if (process.platform === 'win32') {
    if (signal) spawnSync('taskkill', ['/pid', String(root), '/T', '/F']);
    return false;
  }
  const table = processTable();
  for (const pid of known) if (!table.some((row) => row.pid === pid)) known.delete(pid);
  for (const { pid, group } of table) if (group === root) known.add(pid);
  for (const pid of known) for (const row of table) if (row.parent === pid) known.add(row.pid);
  // The root may be this process.
  for (const pid of [...known].sort((a, b) => Number(a === root) - Number(b === root))) {
    try {
      process.kill(pid, signal);
    } catch {
      known.delete(pid);
    }
  }
  return known.size > 0;
}

/** Runs a command through the shell. It is stopped on Ctrl-C and when Troth exits, too. */
export function startProcess(command: string, onOutput: (text: string) => void): ProcessTree {
  const child = spawn(command, {
    shell: true,
    detached: process.platform !== 'win32',
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const known = new Set<number>();
  const signal = (name: NodeJS.Signals | 0): boolean => child.pid !== undefined && signalTree(child.pid, known, name);
  const kill = (): boolean => signal('SIGKILL');
  const onSignal = (name: NodeJS.Signals): void => {
    tree.stop(1000).then(() => process.listenerCount(name) === 0 && process.kill(process.pid, name));
  };
  const tree: ProcessTree = {
    async stop(grace, retry = grace) {
      const started = Date.now();
      let asked = -Infinity;
      for (let now = started; now - started < grace; now = Date.now()) {
        const asks = now - asked >= retry;
        if (asks) asked = now;
        if (!signal(asks ? 'SIGTERM' : 0)) break;
        await sleep(POLL_MS);
      }
      kill();
      process.off('exit', kill);
      for (const name of SIGNALS) process.off(name, onSignal);
    },
  };
  for (const stream of [child.stdout, child.stderr]) stream.setEncoding('utf8').on('data', onOutput);
  child.on('error', (error) => {
    tree.ending = { code: 1, phrase: `could not start (${messageOf(error)})` };
  });
  child.on('exit', (code, name) => {
    tree.ending = { code, phrase: code === null ? `was ended by ${name}` : `exited with code ${code}` };
  });
  process.once('exit', kill);
  for (const name of SIGNALS) process.on(name, onSignal);
  return tree;
}
