import type { Side } from '../check/finding.js';
import { formatLocation, type SpecLocation } from '../spec/place.js';
import { listOf, plural, printable, shorten } from '../support/text.js';
import { annotationAt, workflowCommands } from './github.js';
import { text } from './markdown.js';
import type { Colors } from './terminal.js';

/** A message that one of the two specs allows, and the other refuses. */
export interface Proof {
  refusedBy: 'old' | 'new';
  reason: string;
  /** A request has a method, and a response a status. */
  method?: string;
  url?: string;
  status?: number;
  headers: Record<string, string>;
  body?: string;
}

export interface ReportedChange {
  /** `unused` would break a client, but none of the pacts relies on that part. `accepted` is a break that the team allows. */
  verdict: 'breaking' | 'warning' | 'accepted' | 'unused' | 'safe';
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
  /** It could not be shown to be safe, nor to break. It counts as breaking. */
  unjudged?: boolean;
  /** Why it is accepted. */
  note?: string;
  proof?: Proof;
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
  notes: string[];
}

const ORDER = ['breaking', 'warning', 'accepted', 'unused', 'safe'] as const;
const MAX_PROOF_LENGTH = 200;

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

function summaryOf({ counts: { breaking, warning, accepted, unused, safe }, consumers, changes }: DiffReport): string {
  if (changes.length === 0) return 'no changes';
  const unjudged = changes.filter((change) => change.verdict === 'breaking' && change.unjudged).length;
  return [
    `${breaking} breaking${unjudged > 0 ? ` (${unjudged} of them unjudged)` : ''}`,
    warning > 0 && plural(warning, 'warning'),
    accepted > 0 && `${accepted} accepted`,
    consumers && `${unused} unused by ${listOf(consumers, 'and')}`,
    `${safe} safe`,
  ]
    .filter(Boolean)
    .join(', ');
}

const inOrder = ({ changes }: DiffReport): ReportedChange[] =>
  changes.toSorted((a, b) => ORDER.indexOf(a.verdict) - ORDER.indexOf(b.verdict));

const isUnjudged = ({ verdict, unjudged }: ReportedChange): boolean => verdict === 'breaking' && !!unjudged;

function whatOf({ message, unjudged, note }: ReportedChange): string {
  return `${message}${unjudged ? '; whether that breaks anything could not be judged' : ''}${note ? ` (${note})` : ''}`;
}

function proofLines({ verdict, proof }: ReportedChange): string[] {
  if (!proof || verdict !== 'breaking') return [];
  const { refusedBy, reason, method, url, status, headers, body } = proof;
  const named = Object.entries(headers).filter(([name]) => name !== 'content-type');
  const message = [method ?? status, url, ...named.map((header) => header.join(': ')), body].filter(Boolean).join(' ');
  return [`proof: ${shorten(message, MAX_PROOF_LENGTH)}`, `which the ${refusedBy} spec refuses at ${reason}`];
}

export function diffTerminal(report: DiffReport, colors: Colors): string {
  const labels = {
    breaking: colors.red('BREAKING'),
    warning: colors.yellow('warning '),
    accepted: colors.yellow('accepted'),
    unused: colors.yellow('unused  '),
    safe: colors.green('safe    '),
  };
  const lines = inOrder(report).flatMap((change) => {
    const { verdict, operation = 'the API', consumers = [], spec } = change;
    const label = isUnjudged(change) ? colors.red('UNJUDGED') : labels[verdict];
    const line = printable([operation, placeOf(change), whatOf(change)].filter(Boolean).join('  '));
    const broken = consumers.length > 0 ? [printable(`breaks ${listOf(consumers, 'and', 50)}`)] : [];
    const details = [...broken, ...proofLines(change).map((next) => colors.dim(printable(next)))];
    return [
      `${label}  ${line}   ${colors.dim(printable(formatLocation(spec)))}`,
      ...details.map((next) => `          ${next}`),
    ];
  });
  return [
    ...lines,
    ...(lines.length > 0 ? [''] : []),
    ...report.notes.map(printable),
    (report.ok ? colors.green : colors.red)(printable(summaryOf(report))),
    '',
  ].join('\n');
}

export function diffMarkdown(report: DiffReport): string {
  const hasProofs = report.changes.some((change) => proofLines(change).length > 0);
  const row = (
    verdict: string,
    operation: string,
    place: string,
    what: string,
    breaks: string,
    proof: string,
  ): string =>
    `| ${[verdict, operation, place, what, ...(report.consumers ? [breaks] : []), ...(hasProofs ? [proof] : [])].join(' | ')} |`;
  const rows = inOrder(report).map((change) =>
    row(
      change.verdict === 'breaking' ? `**${isUnjudged(change) ? 'unjudged' : 'breaking'}**` : change.verdict,
      text(change.operation ?? 'the API'),
      text(placeOf(change)),
      text(whatOf(change)),
      text(change.consumers?.join(', ') ?? ''),
      text(proofLines(change).join(', ').replace('proof: ', '')),
    ),
  );
  const head = row('Verdict', 'Operation', 'Where', 'What', 'Breaks', 'Proof');
  const table = rows.length > 0 ? [head, head.replace(/ \w+ /g, '---'), ...rows, ''] : [];
  return [`# API changes: ${text(summaryOf(report))}`, '', ...table].join('\n');
}

/** Workflow commands that GitHub Actions shows on the spec's lines. What was removed has no line in the new spec. */
export function diffGithub({ changes }: DiffReport): string {
  const annotationsOf = (verdict: ReportedChange['verdict']): string[] =>
    changes
      .filter((change) => change.verdict === verdict)
      .map((change) => {
        const { code, spec, operation = 'the API' } = change;
        const message = [`${placeOf(change)} ${whatOf(change)}`.trim(), ...proofLines(change)].join('; ');
        return annotationAt(code.endsWith('removed') ? undefined : spec, operation, message);
      });
  return [
    ...workflowCommands('error', annotationsOf('breaking')),
    ...workflowCommands('warning', annotationsOf('warning')),
  ].join('');
}
