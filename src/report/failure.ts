import { isError } from '../check/finding.js';
import type { ShownMessage } from '../check/shown.js';
import { stringifyJson } from '../support/json.js';
import { printable } from '../support/text.js';
import { blocksPhrase, captionOf, headlineOf, replayPhrase, type TransactionResult, type Verdict } from './result.js';
import { type Colors, findingLines } from './terminal.js';

/** A transaction that passed may be shown for its warnings. */
type Shown = Omit<TransactionResult, 'status'> & { status: Verdict | 'warning' };

const LABELS: Record<Shown['status'], [text: string, color: 'green' | 'red' | 'yellow' | 'dim']> = {
  pass: ['pass', 'green'],
  fail: ['FAIL', 'red'],
  error: ['ERROR', 'red'],
  skip: ['skip', 'dim'],
  known: ['known', 'yellow'],
  warning: ['warn', 'yellow'],
};
const MAX_BODY_LINES = 40;

export function verdictLine(shown: Shown, colors: Colors): string {
  const [label, color] = LABELS[shown.status];
  const result = { ...shown, status: shown.status === 'warning' ? 'pass' : shown.status };
  const caption = printable(
    [captionOf(result), result.status === 'skip' && result.note && `(${result.note})`].filter(Boolean).join('  '),
  );
  return `${colors[color](label.padEnd(5))} ${printable(headlineOf(result))}${caption && `  ${colors.dim(caption)}`}`;
}

/** The start of an answer with the wrong status, which often says why. */
export function answerOf({ findings, diff = [], response }: TransactionResult): string | undefined {
  const isWrongStatus = findings.some(
    (finding) =>
      isError(finding) &&
      (finding.in === 'status' || finding.code === 'rejects-valid' || finding.code === 'server-error'),
  );
  if (!isWrongStatus || diff.length > 0) return undefined;
  // Of an error page, only the title says anything.
  const body = response?.body ?? '';
  const title = /^\s*<(!doctype|html)/i.test(body) ? /<title>([^<]*)/i.exec(body)?.[1] : undefined;
  return (title ?? body).replace(/\s+/g, ' ').trim().slice(0, 400) || undefined;
}

/** What went wrong, where in the message, where in the spec, and how to see it again. */
export function failureLines(result: TransactionResult, colors: Colors): string[] {
  const { findings, diff = [], note, curl, replay, blocks, rule } = result;
  const paint = { '-': colors.green, '+': colors.red, ' ': colors.dim };
  const excerpt = answerOf(result);
  return [
    ...findingLines(findings, colors),
    ...diff.map(({ mark, text }) => `    ${paint[mark](`${mark} ${printable(text)}`)}`),
    ...(excerpt ? [`  ${colors.dim(`answer: ${printable(excerpt)}`)}`] : []),
    ...(note ? [`  hint: ${printable(note)}`] : []),
    ...(rule ? [`  ${printable(`-r overlay states it with ${stringifyJson(rule)}`)}`] : []),
    ...(blocks ? [`  ${printable(blocksPhrase(blocks))}`] : []),
    ...(curl?.split('\n') ?? []).map((line) => `  ${colors.dim(line)}`),
    ...(replay ? [`  ${colors.dim(`replay: ${replayPhrase(replay)}`)}`] : []),
  ];
}

/** The request and the response in full. */
export function exchangeLines({ request, response }: TransactionResult): string[] {
  const show = (mark: string, start: string, { headers, body }: ShownMessage): string[] =>
    [
      start,
      ...Object.entries(headers).map(([name, value]) => `${name}: ${value}`),
      ...(body ? ['', ...body.split(/\r?\n/).slice(0, MAX_BODY_LINES)] : []),
    ].map((line) => `  ${mark} ${printable(line)}`.trimEnd());
  return [
    ...(request ? show('>', `${request.method} ${request.url}`, request) : []),
    ...(response ? show('<', String(response.status), response) : []),
  ];
}
