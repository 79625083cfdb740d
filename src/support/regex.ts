import { createContext, Script } from 'node:vm';
import { memoByText, once } from './memo.js';

const POSIX_CLASSES: Record<string, string> = {
  alnum: 'a-zA-Z0-9',
  alpha: 'a-zA-Z',
  ascii: '\\x00-\\x7f',
  blank: ' \\t',
  cntrl: '\\x00-\\x1f\\x7f',
  digit: '0-9',
  graph: '\\x21-\\x7e',
  lower: 'a-z',
  print: '\\x20-\\x7e',
  punct: '!-\\/:-@\\[-`\\{-~',
  space: '\\s',
  upper: 'A-Z',
  xdigit: '0-9a-fA-F',
};

export function escapeRegExp(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|/]/g, '\\$&');
}

const MATCH_LIMIT_MS = 250;
const sandbox = once(() => ({ script: new Script('match()'), context: createContext({}) }));

/** A pattern that repeats a group can backtrack for years. It does so on text that it does not match. */
class TimeLimitedRegExp extends RegExp {
  #tooSlow: string | undefined;

  override test(text: string): boolean {
    if (text.length <= 16) return super.test(text);
    if (text === this.#tooSlow) return false;
    const { script, context } = sandbox();
    context.match = (): boolean => super.test(text);
    try {
      return script.runInContext(context, { timeout: MATCH_LIMIT_MS }) === true;
    } catch {
      this.#tooSlow = text;
      return false;
    }
  }
}

function tryCompile(source: string, flags: string): RegExp | undefined {
  try {
    return /[*+?}|].*\)([*+]|\{(\d+,\}|\d*,?\d\d))/s.test(source)
      ? new TimeLimitedRegExp(source, flags)
      : new RegExp(source, flags);
  } catch {
    return undefined;
  }
}

/** Rewrites what Java, Ruby and PCRE spell differently, and escapes that the `u` flag refuses. */
function toEcmaScript(source: string): string {
  let inClass = false;
  const tokens = /\[:(\w+):\]|\\p\{(\w+)\}|\\x\{([\da-fA-F]+)\}|\(\?P<|\\[\s\S]|[[\]]/g;
  return source.replace(tokens, (token: string, posix?: string, property?: string, code?: string) => {
    const name = (posix ?? property ?? '').toLowerCase();
    const members = Object.hasOwn(POSIX_CLASSES, name) ? POSIX_CLASSES[name] : undefined;
    if (members) return inClass ? members : `[${members}]`;
    if (property) return token.replace('{Is', '{');
    if (code) return `\\u{${code}}`;
    if (token === '(?P<') return '(?<';
    if (token === '[' || token === ']') inClass = token === '[';
    else if (!inClass && /^\\[AZz]$/.test(token)) return token === '\\A' ? '^' : '$';
    else if (/^\\[^\w\\^$.*+?()[\]{}|/\x7f-\uffff]$|^\\_$/.test(token)) {
      return `\\x${token.charCodeAt(1).toString(16).padStart(2, '0')}`;
    }
    return token;
  });
}

function splitFlags(pattern: string): { flags: string; body: string } {
  // No text can match /^…/ or /…$/ with the slashes, so they can only be a literal's delimiters.
  const literal = /^\/(\^.*|.*[^\\]\$)\/([gims]*)$/s.exec(pattern);
  if (literal) return { flags: (literal[2] ?? '').replace('g', ''), body: literal[1] ?? '' };
  const inline = /^(\^?)\(\?([ims]+)\)(.*)$/s.exec(pattern);
  return inline ? { flags: inline[2] ?? '', body: `${inline[1]}${inline[3]}` } : { flags: '', body: pattern };
}

/** Compiles a schema's `pattern` as its author meant it, or gives nothing when that cannot be done. */
export const compilePattern: (pattern: string) => RegExp | undefined = memoByText((pattern) => {
  const { flags, body } = splitFlags(pattern);
  const exact = tryCompile(body, `${flags}u`);
  if (exact && !body.includes('[:')) return exact;
  const rewritten = toEcmaScript(body);
  // Without the `u` flag, \p{L} would compile and mean something else.
  return tryCompile(rewritten, `${flags}u`) ?? (/\\[pPu]\{/.test(rewritten) ? undefined : tryCompile(rewritten, flags));
}, 5000);
