import { memoByText } from '../support/memo.js';
import { percentDecode } from '../support/percent.js';

/** One segment of a path: parameters between literals, of which there is always one more. */
export interface Segment {
  literals: string[];
  names: string[];
}

export interface PathTemplate {
  segments: Segment[];
  /** Some specs tell operations apart by a query in the path's key. */
  query: string;
  /** Others by a fragment, which is never sent. */
  fragment: string;
}

export const parseTemplate: (path: string) => PathTemplate = memoByText((path) => {
  const [, route = '', query = '', fragment = ''] =
    /^((?:\{[^{}]*\}|[^?#])*)(?:\?([^#]*))?(?:#(.*))?$/s.exec(path) ?? [];
  const segments = route.split(/\/(?![^{}]*\})/).map((text): Segment => {
    if (!text.includes('{')) return { literals: [percentDecode(text) ?? text], names: [] };
    const parts = text.split(/\{([^{}]+)\}/);
    const literals = parts.filter((_, index) => index % 2 === 0).map((part) => percentDecode(part) ?? part);
    return { literals, names: parts.filter((_, index) => index % 2 === 1) };
  });
  return { segments: segments.slice(1), query, fragment };
}, 20_000);

/** Escapes what may not stand in a path as it is. */
export function encodeLiteral(literal: string): string {
  return encodeURI(Buffer.from(literal).toString()).replace(/[?#/]/g, encodeURIComponent);
}

/** From the right, so that in `{name}.{ext}` the name keeps its dots; and in linear time. */
function splitAt(text: string, literals: string[]): string[] | undefined {
  const [first = '', last = ''] = [literals[0], literals.at(-1)];
  if (!text.startsWith(first) || !text.endsWith(last)) return undefined;
  const values: string[] = [];
  let end = text.length - last.length;
  for (let index = literals.length - 2; index > 0; index--) {
    const literal = literals[index] ?? '';
    const start = text.lastIndexOf(literal, end - literal.length - 1);
    if (start <= first.length) return undefined;
    values.unshift(text.slice(start + literal.length, end));
    end = start;
  }
  return end > first.length ? [text.slice(first.length, end), ...values] : undefined;
}

/** The values of a segment's parameters, still percent-encoded. */
export function matchSegment({ literals }: Segment, text: string): string[] | undefined {
  const exact = splitAt(text, literals.map(encodeLiteral));
  if (exact || !text.includes('%')) return exact;
  const unescaped = text.replace(/%[2-7][\da-f]/gi, (code) => {
    const character = decodeURIComponent(code);
    return character !== '%' && literals.some((literal) => literal.includes(character)) ? character : code;
  });
  return splitAt(unescaped, literals.map(encodeLiteral)) ?? splitAt(unescaped, literals);
}
