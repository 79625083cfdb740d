import type { Finding } from '../check/finding.js';
import { stringifyJson } from '../support/json.js';
import { joinPointer, splitPointer } from '../support/pointer.js';
import { shorten } from '../support/text.js';
import { own, unique } from '../support/values.js';
import type { DiffLine } from './result.js';

const MAX_FINDINGS = 12;
/** Members to show on each side of one that is wrong. */
const CONTEXT = 2;

function brief(value: unknown): string {
  if (typeof value !== 'object' || value === null)
    return stringifyJson(typeof value === 'string' ? shorten(value, 70) : value);
  const text = stringifyJson(value);
  return text.length <= 50 ? text : Array.isArray(value) ? '[…]' : '{…}';
}

function linesFor(
  value: unknown,
  pointer: string,
  findings: Finding[],
  indent: string,
  label: string,
  comma: string,
): DiffLine[] {
  const line = (mark: DiffLine['mark'], text: string): DiffLine => ({ mark, text: `${indent}${label}${text}${comma}` });
  const here = findings.filter((finding) => finding.pointer === pointer);
  const inside = findings.filter((finding) => finding.pointer.startsWith(`${pointer}/`));
  const expected = unique(here.flatMap((finding) => finding.expected ?? [])).join(', ');
  const removed = expected ? [line('-', `<${shorten(expected, 90)}>`)] : [];
  if (inside.length === 0 || typeof value !== 'object' || value === null) {
    return value === undefined ? removed : [...removed, line(here.length > 0 ? '+' : ' ', brief(value))];
  }
  const isList = Array.isArray(value);
  const faulty = new Set(inside.map((finding) => splitPointer(finding.pointer.slice(pointer.length))[0] ?? ''));
  const keys = unique([...Object.keys(value), ...faulty]);
  const reach = isList ? 0 : CONTEXT;
  const isShown = (index: number): boolean =>
    keys.slice(Math.max(0, index - reach), index + reach + 1).some((key) => faulty.has(key));
  const members = keys.flatMap((key, index): DiffLine[] => {
    if (!isShown(index)) return index === 0 || isShown(index - 1) ? [{ mark: ' ', text: `${indent}  …` }] : [];
    const name = isList ? '' : `${JSON.stringify(key)}: `;
    return linesFor(
      own(value, key),
      joinPointer(pointer, key),
      inside,
      `${indent}  `,
      name,
      index < keys.length - 1 ? ',' : '',
    );
  });
  const opening: DiffLine = { mark: removed.length > 0 ? '+' : ' ', text: `${indent}${label}${isList ? '[' : '{'}` };
  return [...removed, opening, ...members, { mark: ' ', text: `${indent}${isList ? ']' : '}'}${comma}` }];
}

/** Shows the wrong parts of a masked body in their surroundings, against what the schema expects there. */
export function schemaDiff(value: unknown, findings: Finding[]): DiffLine[] {
  const wrong = findings.filter(
    (found) => found.in === 'body' && found.side === 'response' && found.severity === 'error',
  );
  return wrong.length === 0 ? [] : linesFor(value, '', wrong.slice(0, MAX_FINDINGS), '', '', '');
}
