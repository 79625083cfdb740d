import { randomUUID } from 'node:crypto';
import { connect, type Socket } from 'node:net';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { setTimeout as sleep } from 'node:timers/promises';
import { TrothError } from '../../support/errors.js';
import { stringifyJson, tryParseJson } from '../../support/json.js';
import { type ProcessTree, startProcess } from '../../support/process-tree.js';
import { deepEqual, isRecord, own } from '../../support/values.js';
import type { HandlerOptions } from '../options.js';
import type { Hooks, Transaction } from './types.js';

const quote = (word: string): string =>
  process.platform === 'win32' ? `"${word}"` : `'${word.replaceAll("'", "'\\''")}'`;

function commandFor(language: string): string {
  if (/^(ruby|python|php|perl|rust)$/.test(language)) return `dredd-hooks-${language}`;
  const { GOBIN, GOPATH = join(homedir(), 'go') } = process.env;
  return language === 'go' ? quote(join(GOBIN ?? join(GOPATH, 'bin'), 'goodman')) : language;
}

function tryConnect(host: string, port: number): Promise<Socket | undefined> {
  return new Promise((resolve) => {
    const socket = connect({ host, port, noDelay: true }, () => resolve(socket)).on('error', () => resolve(undefined));
  });
}

async function connectTo(
  handler: ProcessTree,
  command: string,
  host: string,
  port: number,
  options: HandlerOptions,
): Promise<Socket> {
  const { hooksWorkerConnectTimeout: patience = 10_000, hooksWorkerConnectRetry: retry = 50 } = options;
  for (const deadline = Date.now() + patience; !handler.ending && Date.now() <= deadline + retry; await sleep(retry)) {
    const socket = await tryConnect(host, port);
    if (socket) return socket;
  }
  await handler.stop(500);
  const cause = handler.ending?.code
    ? `${handler.ending.phrase}. Check that it is installed, and see its output above.`
    : `did not listen on ${host}:${port} within ${patience} ms. Raise --hooks-worker-connect-timeout.`;
  throw new TrothError('hooks-failed', `The hooks handler "${command}" ${cause}`);
}

/** Takes what the handler changed, so that what it only sent back still counts as the spec's. */
function merge(transaction: Transaction, sent: unknown, reply: unknown): void {
  for (const [key, value] of Object.entries(isRecord(reply) ? reply : {})) {
    if (key !== '__proto__' && !deepEqual(value, own(sent, key))) Reflect.set(transaction, key, value);
  }
}

/** Starts a handler for hooks in another language, and registers hooks that speak Dredd's TCP protocol to it. */
export async function startHandler(
  language: string,
  files: string[],
  hooks: Hooks,
  options: HandlerOptions,
  onOutput: (text: string) => void,
): Promise<() => Promise<void>> {
  const {
    hooksWorkerHandlerHost: host = '127.0.0.1',
    hooksWorkerHandlerPort: port = 61_321,
    hooksWorkerTimeout: timeout = 5000,
  } = options;
  const command = commandFor(language);
  const stranger = await tryConnect(host, port);
  stranger?.destroy();
  if (stranger)
    throw new TrothError(
      'hooks-failed',
      `Port ${port}, which the hooks handler needs, is in use. Stop what listens there.`,
    );
  const handler = startProcess([command, ...files.map(quote)].join(' '), onOutput);
  const socket = await connectTo(handler, command, host, port, options);
  await sleep(options.hooksWorkerAfterConnectWait ?? 0);

  const waiting = new Map<unknown, (reply: unknown) => void>();
  const gone = new Error('the hooks handler has stopped; see its output above');
  socket.on('close', () => {
    for (const settle of waiting.values()) settle(gone);
  });
  createInterface({ input: socket })
    .on('error', () => socket.destroy())
    .on('line', (line) => {
      const message = tryParseJson(line)?.value;
      waiting.get(own(message, 'uuid'))?.(own(message, 'data'));
    });
  const exchange = async (event: string, data: unknown): Promise<[sent: unknown, reply: unknown]> => {
    const uuid = randomUUID();
    const line = stringifyJson({ event, uuid, data });
    const late = new Error(`the hooks handler did not answer within ${timeout} ms; see --hooks-worker-timeout`);
    const timer = setTimeout(() => waiting.get(uuid)?.(late), timeout);
    const reply = socket.writable
      ? await new Promise((resolve) => waiting.set(uuid, resolve) && socket.write(`${line}\n`))
      : gone;
    clearTimeout(timer);
    waiting.delete(uuid);
    if (reply instanceof Error) throw reply;
    return [own(tryParseJson(line)?.value, 'data'), reply];
  };
  for (const event of ['beforeEach', 'beforeEachValidation', 'afterEach'] as const) {
    hooks[event](async (transaction: Transaction) => merge(transaction, ...(await exchange(event, transaction))));
  }
  for (const event of ['beforeAll', 'afterAll'] as const) {
    hooks[event](async (transactions) => {
      const [sent, reply] = await exchange(event, transactions);
      for (const [index, transaction] of transactions.entries())
        merge(transaction, own(sent, index), own(reply, index));
    });
  }
  return async () => {
    socket.destroy();
    await handler.stop(options.hooksWorkerTermTimeout ?? 5000, options.hooksWorkerTermRetry ?? 500);
  };
}
