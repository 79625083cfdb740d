import { type Fields, isRecord, setOwn } from './values.js';

/** With no upper bound, a text of millions of digits would fill the stack. */
const LONG_INTEGER = /-?\d{16,10000}(?:\.0+)?/g;
const LONG_DIGITS = /\d{16}/;
const MARK = '\u0000troth-integer:';

/** A number, or a bigint where a number would lose digits. */
export function exactInteger(digits: string | bigint): number | bigint {
  const rounded = Number(digits);
  return Number.isSafeInteger(rounded) ? rounded : BigInt(digits);
}

/** `JSON.parse`, except that integers beyond 2^53 become bigints. */
export function parseJson(text: string): unknown {
  if (!LONG_DIGITS.test(text)) return JSON.parse(text);
  const { marked, count } = markLongIntegers(text);
  if (count === 0) return JSON.parse(text);
  let holder: unknown[];
  try {
    holder = [JSON.parse(marked)];
  } catch {
    // Parsed again so that the error's position is one in the real text.
    return JSON.parse(text);
  }
  restoreLongIntegers(holder, count);
  return holder[0];
}

function markLongIntegers(text: string): { marked: string; count: number } {
  let scanned = 0;
  let inString = false;
  let count = 0;
  const marked = text.replace(LONG_INTEGER, (digits: string, offset: number) => {
    const [before, after] = [text[offset - 1] ?? ' ', text[offset + digits.length] ?? ' '];
    if (!/[\s:,[]/.test(before) || !/[\s,\]}]/.test(after) || /^-?0/.test(digits)) return digits;
    // A string cannot span lines, so only the candidate's own line needs scanning.
    const newline = text.slice(scanned, offset).lastIndexOf('\n');
    if (newline >= 0) [scanned, inString] = [scanned + newline, false];
    for (; scanned < offset; scanned++) {
      if (text[scanned] === '"') inString = !inString;
      else if (text[scanned] === '\\') scanned++;
    }
    if (inString || Number.isSafeInteger(Number(digits))) return digits;
    count++;
    return JSON.stringify(MARK + digits.replace(/\.0+$/, ''));
  });
  return { marked, count };
}

function restoreLongIntegers(root: unknown[], count: number): void {
  const pending: object[] = [root];
  let left = count;
  for (let next = pending.pop(); next && left > 0; next = pending.pop()) {
    const container = next as Fields;
    for (const key in container) {
      const value = container[key];
      if (typeof value === 'object' && value !== null) pending.push(value);
      else if (typeof value === 'string' && value.startsWith(MARK) && /^-?\d+$/.test(value.slice(MARK.length))) {
        setOwn<unknown>(container, key, BigInt(value.slice(MARK.length)));
        left--;
      }
    }
  }
}

/** The parsed value in a box, or nothing when the text is not JSON. */
export function tryParseJson(text: string): { value: unknown } | undefined {
  try {
    return { value: parseJson(text) };
  } catch {
    return undefined;
  }
}

/** `JSON.stringify`, except that bigints are written digit for digit. */
export function stringifyJson(value: unknown, indent?: number): string {
  try {
    return JSON.stringify(value, undefined, indent) ?? 'null';
  } catch {
    const marked = JSON.stringify(value, (_, item: unknown) => (typeof item === 'bigint' ? MARK + item : item), indent);
    return marked.replace(/"\\u0000troth-integer:(-?\d+)"/g, '$1');
  }
}

/** The same text for equal values, whatever the order of their keys. */
export function canonicalJson(value: unknown): string {
  if (Array.isArray(value)) return `[${value.map(canonicalJson).join()}]`;
  if (!isRecord(value)) return stringifyJson(value);
  const keys = Object.keys(value).sort();
  return `{${keys.map((key) => `${JSON.stringify(key)}:${canonicalJson(value[key])}`).join()}}`;
}
