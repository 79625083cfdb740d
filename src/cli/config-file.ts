// Reads a config file, with the line of each key and the variables in its values.
import { isSecretHeader } from '../check/secrets.js';
import { isPasswordField, isSecretField } from '../resources/words.js';
import { importDefault, isScript, readDataFile } from '../spec/data-file.js';
import { positionsIn } from '../spec/lines.js';
import { TrothError } from '../support/errors.js';
import { readNamedText } from '../support/files.js';
import { joinPointer } from '../support/pointer.js';
import { escapeRegExp } from '../support/regex.js';
import { printable } from '../support/text.js';
import { type Fields, isRecord } from '../support/values.js';

export interface ConfigFile {
  path: string;
  fields: Fields;
  /** `troth.config.yaml:12`, for the keys that lead to a value. */
  placeOf(keys: readonly string[]): string;
  /** A number as it was typed, since a key such as `007` or `1.10` loses digits. */
  spellingOf(keys: readonly string[]): string | undefined;
}

/** A script may compute its keys, so each is looked for in its text after the one before it. */
function lineInScript(text: string, keys: readonly string[]): number | undefined {
  let offset: number | undefined;
  for (const key of keys) {
    const at = text.slice(offset).search(new RegExp(`(?<![\\w$])${escapeRegExp(key)}["'\`]?\\s*:`));
    if (at >= 0) offset = (offset ?? 0) + at;
  }
  return offset === undefined ? undefined : positionsIn(text)(offset).line;
}

export async function readConfigFile(path: string): Promise<ConfigFile> {
  const source = isScript(path) ? undefined : readDataFile(path, '--config');
  const fields = source ? (source.root ?? {}) : await importDefault(path, '--config');
  if (!isRecord(fields)) throw new TrothError('usage', `${path} must hold an object of options.`);

  const placeOf = (keys: readonly string[]): string => {
    const line = source
      ? source.lineOf(keys.reduce(joinPointer, ''))
      : lineInScript(readNamedText(path, '--config'), keys);
    return line === undefined ? path : `${path}:${line}`;
  };
  return { path, fields, placeOf, spellingOf: (keys) => source?.spellingOf?.(keys.reduce(joinPointer, '')) };
}

interface Filling extends Pick<ConfigFile, 'placeOf' | 'spellingOf'> {
  mode: 'required' | 'optional';
  /** Is given the values of the variables that are named like secrets. */
  secrets: string[];
}

/** Puts in the value of each `${NAME}`. `$${NAME}` stands for that text itself. */
export function withVariables(value: unknown, keys: string[], filling: Filling): unknown {
  if (Array.isArray(value)) return value.map((item, index) => withVariables(item, [...keys, String(index)], filling));
  if (isRecord(value))
    return Object.fromEntries(
      Object.entries(value).map(([key, member]) => [key, withVariables(member, [...keys, key], filling)]),
    );
  if (typeof value === 'number' && keys.at(-2) === 'param') return filling.spellingOf(keys) ?? value;
  if (typeof value !== 'string') return value;
  if (/(^|:)…$/.test(value) && filling.mode === 'required')
    throw new TrothError(
      'usage',
      `${filling.placeOf(keys)}: the report's "…" stands for a value that only you know. Put that in.`,
    );

  return value.replace(/\$?\$\{([A-Za-z_]\w*)\}/g, (written, name: string) => {
    if (written.startsWith('$$')) return written.slice(1);
    // A CI system gives a secret that it does not have as an empty text.
    const text = process.env[name];
    if (text && (isSecretField(name) || isPasswordField(name) || isSecretHeader(name))) filling.secrets.push(text);
    if (text) return text;

    const cause = `${filling.placeOf(keys)}: the variable ${name} is not set.`;
    if (filling.mode === 'required') throw new TrothError('usage', `${cause} Set it, or write the value in its place.`);
    process.stderr.write(`warning  ${printable(`${cause} Its name is sent as it is written.`)}\n`);
    return written;
  });
}
