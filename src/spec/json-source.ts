import type * as Jsonc from 'jsonc-parser';
import { messageOf } from '../support/errors.js';
import { parseJson, tryParseJson } from '../support/json.js';
import { getOrCreate } from '../support/memo.js';
import { splitPointer } from '../support/pointer.js';
import { lazyPackage } from '../support/runtime.js';
import { positionsIn, unreadableAt } from './lines.js';
import type { Source } from './place.js';

const jsonc = lazyPackage<typeof Jsonc>('jsonc-parser');

/** Offsets of a member's key and of its value. */
interface Member {
  key: number;
  value: number;
}

export function readJsonSource(text: string, url: string, name: string): Source {
  const strict = tryParseJson(text);
  const clean = strict ? text : withoutEditorHabits(text);
  const root = strict ? strict.value : parseOrExplain(clean, name);
  const positionOf = positionsIn(clean);
  const indexed = new Map<number, Map<string, Member>>();
  const lineOf = (pointer: string): number => {
    const start = clean.search(/\S/);
    let found: Member = { key: start, value: start };
    for (const key of splitPointer(pointer)) {
      const { value } = found;
      const member = getOrCreate(indexed, value, () => indexMembers(clean, value)).get(key);
      if (!member) break;
      found = member;
    }
    return positionOf(found.key).line;
  };
  return { url, name, root, size: text.length, lineOf };
}

/** Blanks out comments, trailing commas and odd spaces, and keeps every offset. */
function withoutEditorHabits(text: string): string {
  const blank = (token: string): string => (token[0] === '"' ? token : token.replace(/[^\r\n]/g, ' '));
  return text
    .replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|\/\/.*|\/\*[\s\S]*?\*\/|[\xa0\ufeff\u200b]/gm, blank)
    .replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|,(?=\s*[\]}])/gm, blank);
}

function parseOrExplain(text: string, name: string): unknown {
  try {
    return parseJson(text);
  } catch (error) {
    const errors: Jsonc.ParseError[] = [];
    jsonc().parse(text, errors);
    const [first] = errors;
    const words = first && jsonc().printParseErrorCode(first.error);
    const cause = words?.replace(/(?<=.)[A-Z]/g, ' $&').toLowerCase() ?? messageOf(error);
    const position = positionsIn(text)(first?.offset ?? 0);
    throw unreadableAt(name, position, `not valid JSON: ${cause}. Correct the file at this place.`);
  }
}

function endOfString(text: string, start: number): number {
  for (let end = text.indexOf('"', start + 1); ; end = text.indexOf('"', end + 1)) {
    let backslashes = 0;
    while (text[end - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) return end;
  }
}

/** The direct members of the object or array at `start`. The text is known to be valid. */
function indexMembers(text: string, start: number): Map<string, Member> {
  const found = new Map<string, Member>();
  const isArray = text[start] === '[';
  if (!isArray && text[start] !== '{') return found;
  const nextToken = (from: number): number => {
    let offset = from;
    while (text.charCodeAt(offset) <= 32 || text[offset] === ':') offset++;
    return offset;
  };
  const record = (key: number): void => {
    if (isArray) found.set(String(found.size), { key, value: key });
    else if (text[key] === '"') {
      const end = endOfString(text, key) + 1;
      found.set(JSON.parse(text.slice(key, end)) as string, { key, value: nextToken(end) });
    }
  };
  record(nextToken(start + 1));
  // This scans megabytes, so a native search skips to each mark.
  const marks = /["{}[\],]/g;
  marks.lastIndex = start + 1;
  for (let depth = 1; depth > 0 && marks.test(text); ) {
    const character = text[marks.lastIndex - 1];
    if (character === '"') marks.lastIndex = endOfString(text, marks.lastIndex - 1) + 1;
    else if (character === '{' || character === '[') depth++;
    else if (character === '}' || character === ']') depth--;
    else if (depth === 1) record(nextToken(marks.lastIndex));
  }
  return found;
}
