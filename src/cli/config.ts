import { existsSync } from 'node:fs';
import { TrothError } from '../support/errors.js';
import { checkVersion } from '../support/format-version.js';
import { didYouMean, printable } from '../support/text.js';
import { type Fields, isRecord, own, toArray } from '../support/values.js';
import type { CommandSpec } from './command.js';
import { type ConfigFile, readConfigFile, withVariables } from './config-file.js';
import { camel, kebab, parseSettings, type Setting } from './settings.js';

export interface Config {
  values: Fields;
  specs: string[];
  url?: string;
  /** Its path. */
  configFile?: string;
  /** The secrets that it took from variables. */
  secrets: string[];
  /** The file and the line of one of the command's options, or of a part of one. */
  locate(path: readonly string[]): string | undefined;
}

export const CONFIG_VERSION = 1;
export const CONFIG_FILES = ['ts', 'js', 'mjs', 'cjs', 'json', 'yaml', 'yml'].map(
  (extension) => `troth.config.${extension}`,
);
export const NO_CONFIG: Config = { values: {}, specs: [], secrets: [], locate: () => undefined };

function fromDredd({ settings }: CommandSpec, { fields, placeOf }: ConfigFile): Config {
  const { blueprint, blueprintPath, endpoint, ...options } = fields;
  const given: Fields = {};
  for (const [written, value] of Object.entries(options)) {
    const key = Object.keys(settings).find((name) => settings[name]?.short === written) ?? camel(written);
    // Dredd's wizard writes every key, with null, false, [] or {} for those that are not set.
    const isEmpty = typeof value === 'object' && Object.keys(value ?? {}).length === 0;
    if (isEmpty || key === '_' || key === 'config' || (!value && !Object.hasOwn(settings, key))) continue;
    if (key === 'noColor') given.color = false;
    else if (Object.hasOwn(settings, key)) given[key] = value;
    else
      process.stderr.write(
        `warning  ${printable(`${placeOf([written])}: "${written}" is not an option, and has no effect.${didYouMean(key, Object.keys(settings))}`)}\n`,
      );
  }
  const values = parseSettings(settings, given, (key) => `${placeOf([kebab(key)])}: "${kebab(key)}"`);
  return {
    ...NO_CONFIG,
    values,
    specs: toArray(blueprint ?? blueprintPath ?? undefined).map(String),
    url: endpoint ? String(endpoint) : undefined,
  };
}

function fromTroth(
  command: CommandSpec,
  all: CommandSpec[],
  { fields, placeOf, spellingOf }: ConfigFile,
  overruled: Fields,
): Config {
  const { version = CONFIG_VERSION, $schema: _, spec, upstream, url = upstream, ...rest } = fields;
  checkVersion(version, CONFIG_VERSION, placeOf(['version']));
  const shared: Fields = {};
  for (const [key, value] of Object.entries(rest)) {
    const section = all.find(({ name }) => name === key);
    if (section && !isRecord(value ?? {}))
      throw new TrothError('usage', `${placeOf([key])}: "${key}" must hold an object of options.`);
    if (section) continue;
    if (!all.some(({ settings }) => Object.hasOwn(settings, key))) {
      const known = [
        'version',
        'spec',
        'url',
        ...all.flatMap(({ name, settings }) => [name, ...Object.keys(settings)]),
      ];
      throw new TrothError('usage', `${placeOf([key])}: "${key}" is not an option.${didYouMean(key, known)}`);
    }
    if (Object.hasOwn(command.settings, key)) shared[key] = value;
  }
  const {
    spec: ownSpec = spec,
    upstream: ownUpstream = url,
    url: ownUrl = ownUpstream,
    ...section
  } = (rest[command.name] ?? {}) as Fields;
  const pathTo = (key: string): string[] => {
    const written = Object.keys(section).find((name) => camel(name) === camel(key));
    return written === undefined ? [key] : [command.name, written];
  };
  const label = (key: string): string =>
    `${placeOf(pathTo(key))}: ${key in section ? `under "${command.name}", ` : ''}"${key}"`;

  const secrets: string[] = [];
  const filled = Object.entries({ ...shared, ...section }).map(([key, value]) => {
    const setting = own(command.settings, camel(key)) as Setting | undefined;
    // A variable need not be set for a value that a flag replaces.
    const mode = camel(key) in overruled && !setting?.addsUp ? undefined : setting?.variables;
    return [key, mode ? withVariables(value, pathTo(key), { mode, placeOf, spellingOf, secrets }) : value];
  });
  const values = parseSettings(command.settings, Object.fromEntries(filled), label);
  if (/^https?:\/\//.test(String(values.provider)))
    throw new TrothError('usage', `${label('provider')} is a name in the contract store. Give the URL as "url".`);

  const locate = ([key = '', ...inside]: readonly string[]): string | undefined => {
    // An entry of a list is named by its text.
    const [entry = ''] = inside;
    const value = values[key];
    if (inside.length > 0 && Array.isArray(value))
      return value.includes(entry) ? placeOf([...pathTo(key), String(value.indexOf(entry))]) : undefined;
    return inside.length === 0 || own(value, entry) !== undefined ? placeOf([...pathTo(key), ...inside]) : undefined;
  };
  return { values, specs: toArray(ownSpec).map(String), url: ownUrl ? String(ownUrl) : undefined, secrets, locate };
}

/**
 * The file that `--config` names, else the `troth.config.*` or, for `verify`, the `dredd.yml` of this folder. `given`
 * has what flags and variables say.
 */
export async function readConfig(command: CommandSpec, all: CommandSpec[], given: Fields): Promise<Config> {
  const isVerify = command.name === 'verify';
  const usual = [...CONFIG_FILES, ...(isVerify ? ['dredd.yml'] : [])];
  const path = (given.config as string | undefined) ?? usual.find((file) => existsSync(file));
  if (path === undefined) return NO_CONFIG;

  const file = await readConfigFile(path);
  const isDredd = isVerify && (/dredd[^/\\]*$/i.test(path) || 'blueprint' in file.fields || 'endpoint' in file.fields);
  return { ...(isDredd ? fromDredd(command, file) : fromTroth(command, all, file, given)), configFile: path };
}
