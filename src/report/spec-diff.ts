import type { Side } from '../check/finding.js';
import { formatLocation, type SpecLocation } from '../spec/place.js';
import { listOf, printable } from '../support/text.js';
import { text } from './markdown.js';
import type { Colors } from './terminal.js';

export interface ReportedChange {
  /** `unused` would break a client, but none of the pacts relies on that part. */
  verdict: 'breaking' | 'unused' | 'safe';
  code: string;
  /** Absent for a change to the whole API. */
  operation?: string;
  side?: Side;
  status?: string;
  mediaType?: string;
  in?: string;
  name?: string;
  pointer?: string;
  message: string;
  /** Those that it breaks, when pacts were given. */
  consumers?: string[];
  spec: SpecLocation;
}

export interface DiffReport {
  version: 1;
  ok: boolean;
  counts: Record<ReportedChange['verdict'], number>;
  /** Those whose pacts call the old spec. */
  consumers?: string[];
  changes: ReportedChange[];
}

const ORDER = ['breaking', 'unused', 'safe'] as const;

const placeOf = ({ side, status, mediaType, in: place, name, pointer }: ReportedChange): string =>
  [
    side,
    status,
    place === 'security' ? '' : place,
    mediaType === 'application/json' || !pointer ? '' : mediaType,
    name,
    pointer,
  ]
    .filter(Boolean)
    .join(' ');

function summaryOf({ counts: { breaking, unused, safe }, consumers, changes }: DiffReport): string {
  if (changes.length === 0) return 'no changes';
  return `${breaking} breaking, ${consumers ? `${unused} unused by ${listOf(consumers, 'and')}, ` : ''}${safe} safe`;
}

const inOrder = ({ changes }: DiffReport): ReportedChange[] =>
  changes.toSorted((a, b) => ORDER.indexOf(a.verdict) - ORDER.indexOf(b.verdict));

export function diffTerminal(report: DiffReport, colors: Colors): string {
  const labels = {
    breaking: colors.red('BREAKING'),
    unused: colors.yellow('unused  '),
    safe: colors.green('safe    '),
  };
  const lines = inOrder(report).map((change) => {
    const { verdict, operation = 'the API', message, consumers = [], spec } = change;
    const line = printable([operation, placeOf(change), message].filter(Boolean).join('  '));
    return `${labels[verdict]}  ${line}   ${colors.dim(printable(formatLocation(spec)))}${consumers.length > 0 ? `\n          breaks ${printable(listOf(consumers, 'and', 50))}` : ''}`;
  });
  return [
    ...lines,
    ...(lines.length > 0 ? [''] : []),
    (report.ok ? colors.green : colors.red)(printable(summaryOf(report))),
    '',
  ].join('\n');
}

export function diffMarkdown(report: DiffReport): string {
  const columns = ['Verdict', 'Operation', 'Where', 'What', ...(report.consumers ? ['Breaks'] : [])];
  const row = (cells: string[]): string => `| ${cells.slice(0, columns.length).join(' | ')} |`;
  const rows = inOrder(report).map((change) =>
    row([
      change.verdict === 'breaking' ? '**breaking**' : change.verdict,
      ...[change.operation ?? 'the API', placeOf(change), change.message, change.consumers?.join(', ') ?? ''].map(text),
    ]),
  );
  const table = rows.length > 0 ? [row(columns), `|${columns.map(() => '---').join('|')}|`, ...rows, ''] : [];
  return [`# API changes: ${text(summaryOf(report))}`, '', ...table].join('\n');
}
