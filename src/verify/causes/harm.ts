// How much harm each kind of finding does, which is the order of a report.
import { type Finding, placeOf } from '../../check/finding.js';
import type { TransactionResult } from '../../report/result.js';
import { stringifyJson } from '../../support/json.js';
import { plural } from '../../support/text.js';
import { unique } from '../../support/values.js';

const ORDINARY: string[] = [];
/** Access, lost data, crashes, wrong lists, other mismatches, and what harms nobody. */
const BY_HARM = [
  ['ignores-credentials', 'other-user', 'server-owned', 'wrong-parent'],
  ['race', 'refused-write', 'repeated-put', 'model-mismatch'],
  ['server-error', 'unreachable', 'extreme-value', 'state-change'],
  ['list-paging', 'list-filter', 'list-search', 'list-sort'],
  ORDINARY,
  ['coerces-types', 'rejects-valid'],
];

/** To round a fraction, or to pass over an unreadable parameter, is a kind of coercion too. */
const isConversion = ({ code, constraint, message, in: place }: Finding): boolean =>
  code === 'accepts-invalid' && constraint === 'type' && (place === 'query' || message.endsWith('as a fraction'));

const rankOfCode = (code: string): number => BY_HARM.findIndex((codes) => codes.includes(code));

/** 0 is the gravest. */
export function rankByHarm(findings: Finding[]): number {
  const ranks = findings
    .map((finding) => rankOfCode(isConversion(finding) ? 'coerces-types' : finding.code))
    .map((rank) => (rank < 0 ? BY_HARM.indexOf(ORDINARY) : rank));
  return Math.min(...ranks, BY_HARM.length);
}

/** What the harmless failures that are told in one line have in common. Nothing for any other. */
export function harmlessKindOf(
  { check, findings }: TransactionResult,
  { code, message, constraint }: Finding,
): string | undefined {
  if (check !== code) return undefined;
  if (code === 'coerces-types') return 'the provider converts types';
  if (findings.every(isConversion)) return 'accepted as a fraction, or as a parameter of the wrong type';
  if (code !== 'rejects-valid') return undefined;
  if (message.includes(', with ')) return 'refused in some combinations';
  if (constraint === 'enum') return 'refused as some listed value';
  return constraint ? message.replace(/, -?[\d.].*/, '') : message;
}

export function foldedTitle(kind: string, shownBy: Map<TransactionResult, Finding[]>): string {
  const results = [...shownBy.keys()];
  const places = unique(
    results.flatMap(({ operation, findings }) => findings.map((finding) => operation + placeOf(finding))),
  ).length;
  const operations = unique(results.map(({ operation }) => operation)).length;
  const rules = unique(
    results.flatMap(({ rule = {} }) =>
      Object.entries(rule).map(([keyword, value]) => ({ keyword, text: `${keyword}: ${stringifyJson(value)}` })),
    ),
  );
  const stated =
    unique(rules.map(({ text }) => text)).length === 1
      ? rules[0]?.text
      : unique(rules.map(({ keyword }) => keyword)).join(', ');
  return `${kind}, at ${plural(places, 'place')} in ${plural(operations, 'operation')}${stated ? `; -r overlay states it with ${stated}` : ''}`;
}
