import type { CommandSpec } from './command.js';
import { camel, kebab, type Settings } from './settings.js';

function keyOf(settings: Settings, flag: string): string | undefined {
  if (!flag.startsWith('--')) return Object.keys(settings).find((key) => `-${settings[key]?.short}` === flag);
  const key = camel(flag.slice(2));
  return Object.hasOwn(settings, key) ? key : undefined;
}

/** Rewrites what Prism and Dredd accept and Commander does not: `--cors=false`, `-d true`, `-p=80`, `--camelCase`. */
export function normaliseArguments(argv: string[], commands: CommandSpec[]): string[] {
  const settings = commands.find(({ name }) => name === argv[0])?.settings;
  // After a command, `-h` is a host or a header; with no value it can only be a call for help.
  const rest = argv.map((word, index) => (word === '-h' && index === argv.length - 1 ? '--help' : word));
  const words: string[] = [];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (word === '--' || !settings) return [...words, word, ...rest];
    const [, flag = '', attached] = /^(--?[\w-]+)(?:=(.*))?$/s.exec(word) ?? [];
    const key = keyOf(settings, flag);
    if (key === undefined) words.push(word.startsWith('--no-') ? kebab(word) : word);
    else if (settings[key]?.value)
      words.push(`--${kebab(key)}`, ...(attached === undefined ? rest.splice(0, 1) : [attached]));
    else {
      const state = attached ?? (/^(true|false)$/.test(rest[0] ?? '') ? rest.shift() : 'true');
      words.push(state === 'true' ? `--${kebab(key)}` : state === 'false' ? `--no-${kebab(key)}` : word);
    }
  }
  return words;
}
