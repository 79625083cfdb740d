import { type Command, Option } from 'commander';
import { OptionError, TrothError } from '../support/errors.js';
import { isSlipFor, printable } from '../support/text.js';
import { type Fields, isRecord, toArray, unique } from '../support/values.js';
import { NO_CONFIG, readConfig } from './config.js';
import { kebab, parseSettings, type Settings, type Values } from './settings.js';

export interface Invocation<S extends Settings> {
  positionals: string[];
  /** The words after `--`, which are also the last of the positionals. */
  command: string[];
  values: Values<S>;
  /** The options that stand on the command line itself. */
  flags: string[];
  /** The `spec` of the config file, for when no positional names one. */
  specs: string[];
  /** The provider's `url` in the config file. */
  url?: string;
  /** What flags and variables give, without the config file. */
  given: Values<S>;
  configFile?: string;
  /** The secrets that the config file took from variables. */
  secrets: string[];
}

export interface CommandSpec<S extends Settings = Settings> {
  name: string;
  usage: string;
  description: string;
  examples: string[];
  settings: S;
  /** Set for the command that writes the config file, and so must not read it. */
  needsNoConfig?: boolean;
  /** For a command with verbs: each as a command of its own, for its help. */
  verbs?: ReadonlyMap<string, Omit<CommandSpec, 'name' | 'run'>>;
  /** Gives the exit code, or nothing for a server, which goes on running. */
  run(invocation: Invocation<S>): Promise<number | undefined>;
}

const PREFIX = 'TROTH_';
const variableOf = (key: string): string => `${PREFIX}${kebab(key).toUpperCase().replaceAll('-', '_')}`;

const flagsOf = (settings: Settings): Settings =>
  Object.fromEntries(Object.entries(settings).filter(([, { isConfigOnly }]) => !isConfigOnly));

function addOptions(command: Command, settings: Settings): void {
  for (const [key, { short, value, help, group = 'Options', repeats, hidden = false, isOn = false }] of Object.entries(
    flagsOf(settings),
  )) {
    const option = new Option(`${short ? `-${short}, ` : ''}--${kebab(key)}${value ? ` <${value}>` : ''}`, help);
    if (repeats) option.argParser((next: string, earlier: string[] = []) => [...earlier, next]);
    command.addOption(option.hideHelp(hidden || isOn).helpGroup(`${group}:`));
    if (!value)
      command.addOption(new Option(`--no-${kebab(key)}`, help).hideHelp(hidden || !isOn).helpGroup(`${group}:`));
  }
}

function fromEnvironment(settings: Settings): Record<string, unknown> {
  const entries = Object.entries(flagsOf(settings)).flatMap(([key, { repeats }]) => {
    const given = process.env[variableOf(key)];
    // Kubernetes sets TROTH_PORT=tcp://… in every pod beside a service that is named troth.
    return given && !given.startsWith('tcp://') ? [[key, repeats ? given.split('\n') : given]] : [];
  });
  return Object.fromEntries(entries);
}

/** A variable that is ignored may be the one that was to keep a run from writing. */
function checkVariables({ settings }: CommandSpec, all: CommandSpec[]): void {
  const known = new Set(all.flatMap((command) => Object.keys(command.settings).map(variableOf)));
  const bare = (name: string): string => name.slice(PREFIX.length).replaceAll('_', '');
  for (const name of Object.keys(process.env).filter((next) => next.startsWith(PREFIX) && !known.has(next))) {
    const meant = Object.keys(settings)
      .map(variableOf)
      .find((other) => isSlipFor(bare(name), bare(other)));
    const message = printable(`${name} is not an option. Did you mean ${meant}?`);
    if (meant && bare(meant) === bare(name)) throw new TrothError('usage', message);
    if (meant) process.stderr.write(`warning  ${message}\n`);
  }
}

/** Of several sources the last wins, except for the options that add up. */
function joined(settings: Settings, sources: Fields[]): Fields {
  const values: Fields = {};
  for (const [key, value] of sources.flatMap((source) => Object.entries(source))) {
    const earlier = settings[key]?.addsUp ? values[key] : undefined;
    if (Array.isArray(earlier)) values[key] = unique([...earlier, ...toArray(value)]);
    else values[key] = isRecord(earlier) && isRecord(value) ? { ...earlier, ...value } : value;
  }
  return values;
}

/** Adds a command whose options come from flags, else from the environment, else from the config file. */
export function addCommand(
  program: Command,
  spec: CommandSpec,
  all: CommandSpec[],
  exit: (code: number) => void,
): void {
  const command = program.command(spec.name).description(spec.description).usage(spec.usage).argument('[arguments...]');
  addOptions(command, spec.settings);
  command.addHelpText('after', `\nExamples:\n${spec.examples.map((example) => `  ${example}`).join('\n')}`);
  command.action(async (positionals: string[], flags: Record<string, unknown>) => {
    checkVariables(spec, all);
    const given = joined(spec.settings, [
      parseSettings(spec.settings, fromEnvironment(spec.settings), variableOf),
      parseSettings(spec.settings, flags, (key) => `--${kebab(key)}`),
    ]);
    const { values, locate, ...config } = spec.needsNoConfig ? NO_CONFIG : await readConfig(spec, all, given);

    const withPlace = (error: unknown): never => {
      const [key = ''] = error instanceof OptionError ? error.path : [];
      const isOfConfig = key in values && (!(key in given) || spec.settings[key]?.addsUp);
      const place = error instanceof OptionError && isOfConfig ? locate(error.path) : undefined;
      throw place ? new TrothError('usage', `${place}: ${(error as Error).message}`) : error;
    };
    const code = await spec
      .run({
        positionals,
        command: process.argv.includes('--') ? process.argv.slice(process.argv.indexOf('--') + 1) : [],
        values: joined(spec.settings, [values, given]),
        flags: Object.keys(flags).filter((key) => flags[key] !== undefined),
        given,
        ...config,
      })
      .catch(withPlace);
    if (code !== undefined) exit(code);
  });
}
