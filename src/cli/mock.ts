import { existsSync } from 'node:fs';
import { basename } from 'node:path';
import { auditApi } from '../check/audit.js';
import { startMock } from '../mock/mock.js';
import type { Mount, SpecsByPrefix } from '../mock/mounts.js';
import type { MockEvent, MockOptions } from '../mock/options.js';
import { FAULT_SEED } from '../mock/sandbox.js';
import { warningLine } from '../report/terminal.js';
import { trafficLog } from '../report/traffic-log.js';
import { JOURNAL_SIZE } from '../server/journal.js';
import { messageOf, TrothError } from '../support/errors.js';
import { plural, printable } from '../support/text.js';
import type { CommandSpec } from './command.js';
import { beforeEarlyEnd, finish, SIGNALS } from './ending.js';
import { mockSettings } from './mock-settings.js';
import { DEFAULT_PORT, readyLines, shows, tlsFrom } from './shared-settings.js';
import { openTerminal } from './terminal.js';

/** A larger spec's flaws are told as requests reach them, because a sweep would hold up the first answers. */
const SWEEP_UP_TO = 300_000;
const LISTED_OPERATIONS = 40;
const LISTED_COLLECTIONS = 12;

/** One spec at the root, or each of several under `/prefix=` or else under its file's name. */
function specsFrom(words: string[]): string | SpecsByPrefix {
  const [first] = words;
  if (first === undefined) throw new TrothError('usage', 'Name the spec to serve: troth mock openapi.yaml');
  const port = words.find((word) => /^\d+$/.test(word) && !existsSync(word));
  if (port) throw new TrothError('usage', `${port}: no such file. For a port, write --port ${port}.`);
  const named = words.map((word) => /^(\/[\w./~-]*)=(.+)$/.exec(word)?.slice(1));
  if (words.length === 1 && !named[0]) return first;
  const entries = words.map(
    (word, index) => named[index] ?? [`/${encodeURIComponent(basename(word).replace(/\..*/, ''))}`, word],
  );
  const twice = entries.find(([prefix], index) => entries.findIndex(([other]) => other === prefix) < index);
  if (twice)
    throw new TrothError(
      'usage',
      `Two specs would be served under ${twice[0]}. Give each a prefix, as in /other=${twice[1]}`,
    );
  return Object.fromEntries(entries);
}

function routeLines({ api, prefix }: Mount, url: string): string[] {
  const { operations, title } = api;
  const routes =
    operations.length > LISTED_OPERATIONS
      ? []
      : operations.map(({ method, path }) => `  ${method.padEnd(7)}${url}${prefix}${path}`);
  return [`${title}: ${plural(operations.length, 'operation')}${prefix && ` under ${prefix}`}`, ...routes].map(
    printable,
  );
}

export const mockCommand: CommandSpec<typeof mockSettings> = {
  name: 'mock',
  usage: '<spec...> [options]',
  description: 'Serve a spec: check each request, and answer with examples or generated data.',
  examples: [
    'troth mock openapi.yaml',
    'troth mock openapi.yaml -p 8080 -d --seed 7',
    'troth mock openapi.yaml --stateful --data db.json --overrides overrides.yaml',
    'troth mock pacts/web-shop.json',
    'troth mock /shop=shop.yaml /pay=payments.yaml',
  ],
  settings: mockSettings,
  async run({ positionals, values, specs }) {
    const terminal = openTerminal(process.stdout);
    const { colors } = terminal;
    const log = trafficLog(terminal);
    const [showsAll, showsWarnings, showsErrors] = (['info', 'warn', 'error'] as const).map((level) =>
      shows(values, level),
    );
    const printError = (message: string): void =>
      log.print(`${colors.red('error')}  ${message.split('\n').map(printable).join('\n')}\n`);
    let mounts: Mount[] = [];
    const sweep = (): void => {
      for (const { api, stub } of mounts)
        if (!stub && showsWarnings && api.at.source.size <= SWEEP_UP_TO) auditApi(api, 'response');
    };
    const onEvent = (event: MockEvent): void => {
      if (event.type === 'reloaded') {
        if (showsAll) log.print(`Reloaded ${printable(event.name)}: ${event.content}\n`);
        sweep();
      } else if ('message' in event) {
        if (showsErrors) printError(event.message);
      } else if (
        showsAll ||
        (showsErrors && event.note) ||
        event.findings.some(({ severity }) => (severity === 'error' ? showsErrors : showsWarnings))
      ) {
        log.served(event, event.type === 'callback' ? 'callback ' : '');
      }
    };
    const options: MockOptions = {
      ...values,
      port: values.port ?? DEFAULT_PORT,
      watch: values.watch ?? true,
      maxCalls: values.maxCalls ?? JOURNAL_SIZE,
      fillProperties: values.jsonSchemaFakerFillProperties,
      tls: tlsFrom(values),
      onWarning: (warning) => showsWarnings && log.print(warningLine(warning, colors)),
    };
    const { mock, inspector, fakeLines, ...running } = await startMock(
      specsFrom(positionals.length > 0 ? positionals : specs),
      options,
      onEvent,
    );
    mounts = running.mounts;
    beforeEarlyEnd(running.saveState);
    for (const signal of SIGNALS) {
      process.once(signal, async () => {
        const failure = await mock.close().catch(messageOf);
        if (failure) printError(failure);
        log.flush();
        finish(failure ? 2 : 0);
      });
    }
    sweep();
    const ready = [
      ...mounts.flatMap((mount) => routeLines(mount, mock.url)),
      ...fakeLines(shows(values, 'debug') ? Infinity : LISTED_COLLECTIONS).map(printable),
      ...(values.seed === undefined ? [] : [printable(`Dynamic answers use the seed ${values.seed}`)]),
      ...(values.errorRate
        ? [
            printable(
              `${+(values.errorRate * 100).toFixed(4)}% of requests fail, by the seed ${values.seed ?? FAULT_SEED}`,
            ),
          ]
        : []),
      ...readyLines(values, mock.url, inspector, terminal.isInteractive),
    ];
    if (showsAll) log.print(`${ready.join('\n')}\n`);
    return undefined;
  },
};
