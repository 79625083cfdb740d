// How the process ends. Users' code runs in it: hooks, models, overrides and config files. None of that may end it with
// a code of its own, or by leaving nothing to wait for.
import { writeSync } from 'node:fs';
import { codeOf, messageOf } from '../support/errors.js';
import { printable } from '../support/text.js';

/** As process 1 of a container, Troth is ended by none of these unless it listens for them. */
export const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

const COULD_NOT_RUN = 2;
const exitNow = process.exit.bind(process);
const lastWords: ((cause: string) => void)[] = [];
let verdict: number | undefined;
let hasLostOutput = false;

/** Works when nothing else does: in the last moment, and when a stream has failed. */
export function complain(text: string): void {
  try {
    writeSync(2, `${text.split('\n').map(printable).join('\n')}\n`);
  } catch {
    // There is nowhere left to say it.
  }
}

/** Runs an action, at once and to its end, if the process ends before its command has. */
export function beforeEarlyEnd(action: (cause: string) => void): void {
  lastWords.push(action);
}

function endEarly(cause: string, advice: string): void {
  if (verdict !== undefined) return;
  verdict = COULD_NOT_RUN;
  for (const action of lastWords) {
    try {
      action(cause);
    } catch (error) {
      complain(`error: ${messageOf(error)}`);
    }
  }
  complain(`error: Troth ended early, because ${cause}. ${advice}`);
}

/** The first place in a stack that is neither Troth's nor Node's. */
function callerOf({ stack = '' }: Error): string {
  const [, place] = /([^\s(]+:\d+):\d+\)?$/m.exec(stack.split('\n').slice(2).join('\n')) ?? [];
  return place ?? 'a file of yours';
}

function exit(): never {
  const code = verdict ?? COULD_NOT_RUN;
  // A listener that was added earlier may set another code.
  process.on('exit', () => {
    process.exitCode = code;
  });
  return exitNow(code);
}

/** Waits for a pipe to take the output. Hook files and providers may leave handles open that would keep Node alive. */
export function finish(code: number): void {
  verdict ??= code;
  process.stdout.write('', () =>
    process.stderr.write('', () => {
      if (verdict === 0 && hasLostOutput) verdict = COULD_NOT_RUN;
      exit();
    }),
  );
}

/** Ends the process on a signal, unless the command listens for it too. */
function onSignal(signal: NodeJS.Signals): void {
  if (process.listenerCount(signal) === 1) finish(COULD_NOT_RUN);
}

export function guardEnding(): void {
  process.exit = () => {
    endEarly(
      `${callerOf(new Error())} called process.exit()`,
      'Remove that call: Troth ends the process itself, with its verdict.',
    );
    return exit();
  };
  process.on('exit', (code) => {
    const cause =
      code === 0 || code === 13
        ? 'it waited for a promise that can never settle'
        : 'an error was thrown that nothing caught';
    endEarly(cause, 'Look in your hooks, model, overrides or config file.');
    process.exitCode = verdict;
  });
  // Any other process is ended by the system.
  if (process.pid === 1) for (const signal of SIGNALS) process.prependListener(signal, onSignal);

  // A reader that goes away, a closed terminal or a full disk must not stop a server.
  for (const stream of [process.stdout, process.stderr]) {
    stream.on('error', (error) => {
      if (hasLostOutput || /^(EPIPE|EIO)$/.test(codeOf(error) ?? '')) return;
      hasLostOutput = true;
      complain(`error: Troth's output cannot be written (${codeOf(error)}). It goes on without.`);
    });
  }
}
