import { TrothError } from '../support/errors.js';
import { didYouMean, listOf } from '../support/text.js';
import { isRecord, toArray } from '../support/values.js';

/** One option, as a flag, a `TROTH_*` variable and a key of the config file. */
export interface Setting<T = unknown> {
  short?: string;
  /** What the value is called in the help. A switch has none. */
  value?: string;
  help: string;
  /** The heading under which the help lists it. */
  group?: string;
  repeats?: boolean;
  /** Left out of the help: it exists for a tool that Troth replaces. */
  hidden?: boolean;
  /** A switch that is on unless it is turned off. */
  isOn?: boolean;
  /** It holds an object, so it is neither a flag nor a variable. */
  isConfigOnly?: boolean;
  /** What the flags, the variable and the config file give is joined, where otherwise the first would win. */
  addsUp?: boolean;
  /** Whether `${NAME}` in the config file must be a variable that is set, or may also be meant as it stands. */
  variables?: 'required' | 'optional';
  /** The JSON Schema of its value in the config file. */
  schema: object;
  /** Throws a sentence that says what the value must be. */
  parse(given: unknown): T;
}

export type Settings = Record<string, Setting>;
export type Values<S extends Settings> = { [K in keyof S]?: ReturnType<S[K]['parse']> };

type Extra = Pick<Setting, 'short' | 'hidden' | 'isOn' | 'addsUp' | 'variables'>;

const TEXT = { type: ['string', 'number'] };

export const kebab = (name: string): string => name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
export const camel = (name: string): string => name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());

export function grouped<S extends Settings>(group: string, settings: S): S {
  return Object.fromEntries(Object.entries(settings).map(([key, setting]) => [key, { ...setting, group }])) as S;
}

function asText(given: unknown): string {
  if (typeof given === 'string' || typeof given === 'number') return String(given);
  throw new Error('must be text');
}

export function toggle(help: string, extra?: Extra): Setting<boolean> {
  const parse = (given: unknown): boolean => {
    if (/^(true|1|yes|on)$/i.test(String(given))) return true;
    if (/^(false|0|no|off)$/i.test(String(given))) return false;
    throw new Error('must be true or false');
  };
  return { help, parse, schema: { type: 'boolean' }, ...extra };
}

export function text(value: string, help: string, extra?: Extra): Setting<string> {
  return { value, help, parse: asText, schema: TEXT, ...extra };
}

export function list(value: string, help: string, extra?: Extra): Setting<string[]> {
  // A config file may give pairs as a map, and YAML makes one of an unquoted `Name: value`.
  const texts = (item: unknown): string[] =>
    isRecord(item) ? Object.entries(item).map(([name, member]) => `${name}:${asText(member)}`) : [asText(item)];
  const item = value.includes(':') ? { type: ['string', 'object'] } : TEXT;
  const schema = { anyOf: [item, { type: 'array', items: item }] };
  return { value, help, repeats: true, parse: (given) => toArray(given).flatMap(texts), schema, ...extra };
}

/** Pairs such as `name=value`, or in a config file a map. */
export function pairs(value: string, help: string, extra?: Extra): Setting<Record<string, unknown>> {
  const separator = value.includes('=') ? '=' : ':';
  const entriesOf = (item: unknown): [string, unknown][] => {
    if (isRecord(item)) return Object.entries(item);
    const at = asText(item).indexOf(separator);
    if (at < 1) throw new Error(`must be written as ${value}`);
    return [[asText(item).slice(0, at), asText(item).slice(at + 1)]];
  };
  return {
    value,
    help,
    repeats: true,
    parse: (given) => Object.fromEntries(toArray(given).flatMap(entriesOf)),
    schema: { type: ['object', 'array', 'string'] },
    ...extra,
  };
}

export function number(value: string, help: string, [min, max]: [number, number], extra?: Extra): Setting<number> {
  const parse = (given: unknown): number => {
    const parsed = /^\d+(\.\d+)?$/.test(String(given)) ? Number(given) : Number.NaN;
    if (parsed >= min && parsed <= max && (Number.isInteger(parsed) || /percent|seconds/.test(value))) return parsed;
    throw new Error(`must be a number from ${min} to ${max}`);
  };
  return { value, help, parse, schema: { type: 'number', minimum: min, maximum: max }, ...extra };
}

export function choice<T extends string>(
  value: string,
  help: string,
  choices: readonly T[],
  extra?: Extra,
): Setting<T> {
  const parse = (given: unknown): T => {
    const chosen = choices.find(
      (known) =>
        known ===
        String(given)
          .toLowerCase()
          .replace(/^warning$/, 'warn'),
    );
    if (chosen) return chosen;
    throw new Error(`must be ${listOf(choices)}`);
  };
  return { value, help: `${help}: ${choices.join(', ')}`, parse, schema: { enum: choices }, ...extra };
}

/** An object in the config file. The engine checks its inside. */
export function section<T>(help: string, schema: object): Setting<T> {
  const parse = (given: unknown): T => {
    if (isRecord(given)) return given as T;
    throw new Error('must be a map');
  };
  return { help, parse, schema, isConfigOnly: true, variables: 'required' };
}

/** Parses what one source gives. `label` names a key as that source spells it. */
export function parseSettings(
  settings: Settings,
  given: Record<string, unknown>,
  label: (key: string) => string,
): Record<string, unknown> {
  const entries = Object.entries(given).flatMap(([written, value]) => {
    const key = camel(written);
    const setting = Object.hasOwn(settings, key) ? settings[key] : undefined;
    if (!setting)
      throw new TrothError(
        'usage',
        `${label(written)} is not an option.${didYouMean(key, Object.keys(settings)) || ' See --help.'}`,
      );
    try {
      return value === undefined || value === null ? [] : [[key, setting.parse(value)]];
    } catch (error) {
      throw new TrothError(
        'usage',
        `${label(written)} ${(error as Error).message}${typeof value === 'object' ? '' : `, not "${String(value)}"`}.`,
      );
    }
  });
  return Object.fromEntries(entries);
}
