import { basename } from 'node:path';
import { auditApi } from '../check/audit.js';
import { startMock } from '../mock/mock.js';
import type { Mount, SpecsByPrefix } from '../mock/mounts.js';
import type { MockEvent, MockOptions } from '../mock/options.js';
import { openTerminal, warningLine } from '../report/terminal.js';
import { trafficLog } from '../report/traffic-log.js';
import { TrothError } from '../support/errors.js';
import { plural, printable } from '../support/text.js';
import type { CommandSpec } from './command.js';
import { list, type Setting, text, toggle } from './settings.js';
import { DEFAULT_PORT, readyLines, serverSettings, shows, specSettings, tlsFrom } from './shared-settings.js';

/** A larger spec's flaws are told as requests reach them, because a sweep would hold up the first answers. */
const SWEEP_UP_TO = 300_000;
const LISTED_OPERATIONS = 40;

const delay: Setting<MockOptions['delay']> = {
  value: 'ms',
  help: 'wait before each answer: 200, or a range such as 100-500',
  parse(given) {
    const [, low, high = low] = /^(\d{1,7})(?:ms)?(?:[-,](\d{1,7})(?:ms)?)?$/.exec(String(given)) ?? [];
    if (!low || Number(high) < Number(low)) throw new Error('must be milliseconds, as in 200 or 100-500');
    return [Number(low), Number(high)];
  },
};

const settings = {
  dynamic: toggle('generate each body afresh from its schema', { short: 'd' }),
  seed: text('seed', 'make dynamic answers repeat'),
  ignoreExamples: toggle('build static bodies from schemas, not from examples'),
  errors: toggle('answer 500 in place of a response that breaks the spec'),
  rejectInvalid: toggle('answer invalid requests as if they were valid, and only log them', { isOn: true }),
  watch: toggle('do not reload when a file of the spec changes', { isOn: true }),
  delay,
  callbackHost: list('host', 'let callbacks go to this host, besides loopback'),
  jsonSchemaFakerFillProperties: toggle('invent entries for maps', { hidden: true }),
  ...serverSettings,
  ...specSettings,
};

/** One spec at the root, or each of several under `/prefix=` or else under its file's name. */
function specsFrom(words: string[]): string | SpecsByPrefix {
  const [first] = words;
  if (first === undefined) throw new TrothError('usage', 'Name the spec to serve: troth mock openapi.yaml');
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

export const mockCommand: CommandSpec<typeof settings> = {
  name: 'mock',
  usage: '<spec...> [options]',
  description: 'Serve a spec: check each request, and answer with examples or generated data.',
  examples: [
    'troth mock openapi.yaml',
    'troth mock openapi.yaml -p 8080 -d --seed 7',
    'troth mock /shop=shop.yaml /pay=payments.yaml',
  ],
  settings,
  async run({ positionals, values, specs }) {
    const terminal = openTerminal(process.stdout);
    const { colors } = terminal;
    const log = trafficLog(terminal);
    const [showsAll, showsWarnings, showsErrors] = (['info', 'warn', 'error'] as const).map((level) =>
      shows(values, level),
    );
    let mounts: Mount[] = [];
    const sweep = (): void => {
      for (const { api } of mounts) if (showsWarnings && api.at.source.size <= SWEEP_UP_TO) auditApi(api, 'response');
    };
    const onEvent = (event: MockEvent): void => {
      if (event.type === 'reloaded') {
        if (showsAll) log.print(`Reloaded ${printable(event.name)}: ${plural(event.operations, 'operation')}\n`);
        sweep();
      } else if (event.type === 'reload-failed') {
        if (showsErrors)
          log.print(`${colors.red('error')}  ${printable(event.message)}\n  The last good spec is still served.\n`);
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
      fillProperties: values.jsonSchemaFakerFillProperties,
      tls: tlsFrom(values),
      onWarning: (warning) => showsWarnings && log.print(warningLine(warning, colors)),
    };
    const mock = await startMock(specsFrom(positionals.length > 0 ? positionals : specs), options, onEvent);
    mounts = mock.mounts;
    for (const signal of ['SIGINT', 'SIGTERM']) {
      process.once(signal, () => {
        log.flush();
        process.stdout.write('', () => process.exit(0));
      });
    }
    sweep();
    const ready = [
      ...mounts.flatMap((mount) => routeLines(mount, mock.url)),
      ...(values.seed === undefined ? [] : [printable(`Dynamic answers use the seed ${values.seed}`)]),
      ...readyLines(values, mock.url, mock.inspector, terminal.isInteractive),
    ];
    if (showsAll) log.print(`${ready.join('\n')}\n`);
    return undefined;
  },
};
