// Pact writes dates in the patterns of Java's DateTimeFormatter.
import { compilePattern, escapeRegExp } from '../support/regex.js';

const MONTHS = 'January February March April May June July August September October November December'.split(' ');
const DAYS = 'Sunday Monday Tuesday Wednesday Thursday Friday Saturday'.split(' ');
const TOKEN = /'((?:[^']|'')*)'|([A-Za-z])\2*|./gs;
const UNITS: Record<string, number> = {
  millisecond: 1,
  second: 1000,
  minute: 60_000,
  hour: 3_600_000,
  day: 86_400_000,
  week: 604_800_000,
};

export const DEFAULT_FORMATS: Record<string, string> = {
  date: 'yyyy-MM-dd',
  time: 'HH:mm:ss',
  datetime: "yyyy-MM-dd'T'HH:mm:ss",
};

type Field = { pattern(width: number): string; write(date: Date, width: number): string };

/** A number from `low` to `high`, which has two digits unless the pattern has one letter. */
function counted(low: number, high: number, read: (date: Date) => number): Field {
  const values = Array.from({ length: high - low + 1 }, (_, index) => high - index);
  return {
    pattern: (width) =>
      `(?:${values.map((value) => (value < 10 ? `0${width === 1 ? '?' : ''}${value}` : value)).join('|')})`,
    write: (date, width) => String(read(date)).padStart(width, '0'),
  };
}

function named(names: string[], read: (date: Date) => number): Field {
  const spelled = (width: number): string[] => names.map((name) => (width < 4 ? name.slice(0, 3) : name));
  return {
    pattern: (width) => `(?:${spelled(width).join('|')})`,
    write: (date, width) => spelled(width)[read(date)] ?? '',
  };
}

const fixed = (pattern: (width: number) => string, text: (width: number) => string): Field => ({
  pattern,
  write: (_, width) => text(width),
});
const offset = (width: number): string =>
  `[+-]\\d\\d${width === 1 ? '(?:\\d\\d)?' : width === 2 || width === 4 ? '\\d\\d' : ':\\d\\d'}`;
const [monthNumber, monthName] = [
  counted(1, 12, (date) => date.getUTCMonth() + 1),
  named(MONTHS, (date) => date.getUTCMonth()),
];
const year: Field = {
  pattern: (width) => (width === 2 ? '\\d\\d' : '\\d{4}'),
  write: (date, width) => String(date.getUTCFullYear()).slice(width === 2 ? 2 : 0),
};
const month = (width: number): Field => (width < 3 ? monthNumber : monthName);

const FIELDS: Record<string, Field> = {
  y: year,
  u: year,
  Y: year,
  M: { pattern: (width) => month(width).pattern(width), write: (date, width) => month(width).write(date, width) },
  d: counted(1, 31, (date) => date.getUTCDate()),
  E: named(DAYS, (date) => date.getUTCDay()),
  H: counted(0, 23, (date) => date.getUTCHours()),
  k: counted(1, 24, (date) => date.getUTCHours() || 24),
  h: counted(1, 12, (date) => date.getUTCHours() % 12 || 12),
  K: counted(0, 11, (date) => date.getUTCHours() % 12),
  m: counted(0, 59, (date) => date.getUTCMinutes()),
  s: counted(0, 59, (date) => date.getUTCSeconds()),
  a: { pattern: () => '[AP]M', write: (date) => (date.getUTCHours() < 12 ? 'AM' : 'PM') },
  S: {
    pattern: (width) => `\\d{1,${width}}`,
    write: (date, width) => String(date.getUTCMilliseconds()).padStart(3, '0').padEnd(width, '0').slice(0, width),
  },
  X: fixed(
    (width) => `(?:Z|${offset(width)})`,
    () => 'Z',
  ),
  x: fixed(offset, (width) => (width === 1 ? '+00' : width % 2 ? '+00:00' : '+0000')),
  Z: fixed(
    (width) => (width === 5 ? `(?:Z|${offset(3)})` : offset(2)),
    (width) => (width === 5 ? 'Z' : '+0000'),
  ),
  z: fixed(
    () => '[A-Za-z][\\w/+: -]*',
    () => 'GMT',
  ),
  V: fixed(
    () => '[A-Za-z][\\w/+-]*',
    () => 'UTC',
  ),
};

function rewrite(
  format: string,
  field: (field: Field | undefined, width: number) => string,
  literal: (text: string) => string,
  brackets: string[],
): string {
  return format.replace(TOKEN, (token, quoted?: string, letter?: string) => {
    if (letter) return field(FIELDS[letter], token.length);
    if (quoted !== undefined) return literal(quoted.replaceAll("''", "'") || "'");
    return brackets['[]'.indexOf(token)] ?? literal(token);
  });
}

/** A regular expression for the texts of a pattern. A letter that is not known takes any word or number. */
export const datePattern = (format: string): string =>
  rewrite(format, (field, width) => field?.pattern(width) ?? '\\w+', escapeRegExp, ['(?:', ')?']);

export const formatDate = (format: string, date: Date): string =>
  rewrite(
    format,
    (field, width) => field?.write(date, width) ?? '1',
    (text) => text,
    ['', ''],
  );

/** The moment of an expression such as `tomorrow` or `today + 2 weeks @ noon`. */
export function momentOf(expression: string, now: number): Date {
  const date = new Date(now + (/tomorrow/.test(expression) ? 1 : /yesterday/.test(expression) ? -1 : 0) * 86_400_000);
  const [, hour, half] = /(\d+) o'clock(?: ([ap]m))?/.exec(expression) ?? [];
  if (hour || /noon|midnight/.test(expression))
    date.setUTCHours(hour ? (Number(hour) % 12) + (half === 'pm' ? 12 : 0) : /noon/.test(expression) ? 12 : 0, 0, 0, 0);
  for (const [, word = '', digits, unit = ''] of expression.matchAll(
    /([+-]|next|last)\s*(\d+)?\s*(millisecond|second|minute|hour|day|week|month|year)/g,
  )) {
    const count = Number(digits ?? 1) * (word === '-' || word === 'last' ? -1 : 1);
    if (UNITS[unit]) date.setTime(date.getTime() + count * UNITS[unit]);
    else date.setUTCMonth(date.getUTCMonth() + count * (unit === 'year' ? 12 : 1));
  }
  return date;
}

/** Whether a text has the pattern, and names a day that its month has. */
export function isDate(format: string, text: string): boolean {
  const kinds: (Field | undefined)[] = [];
  const source = rewrite(
    format,
    (field, width) => `${kinds.push(field) && '('}${field?.pattern(width) ?? '\\w+'})`,
    escapeRegExp,
    ['(?:', ')?'],
  );
  const parts = compilePattern(`^(?:${source})$`)?.test(text) ? new RegExp(`^(?:${source})$`).exec(text) : undefined;
  const [day, written, whole = '2000'] = [FIELDS.d, FIELDS.M, year].map((field) =>
    kinds.includes(field) ? parts?.[kinds.indexOf(field) + 1] : undefined,
  );
  if (!day || !written) return !!parts;
  const number = Number(written) || MONTHS.findIndex((name) => name.startsWith(written)) + 1;
  return Number(day) <= new Date(Date.UTC(Number(whole.padStart(4, '20')), number, 0)).getUTCDate();
}
