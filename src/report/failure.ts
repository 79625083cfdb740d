import type { ShownMessage } from '../check/shown.js';
import { listOf, printable } from '../support/text.js';
import { blocksPhrase, captionOf, headlineOf, replayPhrase, type TransactionResult, type Verdict } from './result.js';
import { type Colors, findingLines } from './terminal.js';

const LABELS: Record<Verdict, [text: string, color: 'green' | 'red' | 'yellow' | 'dim']> = {
  pass: ['pass', 'green'],
  fail: ['FAIL', 'red'],
  error: ['ERROR', 'red'],
  skip: ['skip', 'dim'],
  known: ['known', 'yellow'],
};
const MAX_BODY_LINES = 40;

export function verdictLine(result: TransactionResult, colors: Colors): string {
  const [label, color] = LABELS[result.status];
  const caption = printable(
    [captionOf(result), result.status === 'skip' && result.note && `(${result.note})`].filter(Boolean).join('  '),
  );
  return `${colors[color](label.padEnd(5))} ${printable(headlineOf(result))}${caption && `  ${colors.dim(caption)}`}`;
}

/** What went wrong, where in the message, where in the spec, and how to see it again. */
export function failureLines(result: TransactionResult, colors: Colors): string[] {
  const { findings, diff = [], note, curl, response, replay, blocks } = result;
  const paint = { '-': colors.green, '+': colors.red, ' ': colors.dim };
  const isWrongStatus = findings.some(
    ({ in: place, code }) => place === 'status' || code === 'rejects-valid' || code === 'server-error',
  );
  const excerpt = isWrongStatus && diff.length === 0 && response?.body.replace(/\s+/g, ' ').slice(0, 400);
  return [
    ...findingLines(findings, colors),
    ...diff.map(({ mark, text }) => `    ${paint[mark](`${mark} ${printable(text)}`)}`),
    ...(excerpt ? [`  ${colors.dim(`answer: ${printable(excerpt)}`)}`] : []),
    ...(note ? [`  hint: ${printable(note)}`] : []),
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

/** Explored failures that one error handler, parser or guard causes in several operations are told once. */
export function byCause(failures: TransactionResult[]): [TransactionResult, ...TransactionResult[]][] {
  const causes = new Map<unknown, [TransactionResult, ...TransactionResult[]]>();
  for (const result of failures) {
    const { check, response, findings } = result;
    const what = findings.map(({ code, pointer, message, constraint = '', spec }) => [
      code,
      pointer,
      message,
      /^(malformed|media-type)$/.test(constraint) ? '' : spec?.pointer,
    ]);
    const key = check ? JSON.stringify([check, (response?.status ?? 0) >= 400 && response?.status, what]) : result;
    if (!causes.get(key)?.push(result)) causes.set(key, [result]);
  }
  return [...causes.values()];
}

export function alsoLines(others: TransactionResult[]): string[] {
  return others.length > 0
    ? [
        `  the same in: ${printable(
          listOf(
            others.map(({ operation }) => operation),
            'and',
            20,
          ),
        )}`,
      ]
    : [];
}
