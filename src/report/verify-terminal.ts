import { plural, printable } from '../support/text.js';
import { causeLines, partsOf, WITHHELD_ADVICE, warningsOf } from './causes.js';
import { exchangeLines, failureLines, verdictLine } from './failure.js';
import {
  type Cause,
  countsPhrase,
  coveragePhrase,
  hasFailed,
  missedPhrases,
  type TransactionResult,
  type VerifyEvent,
  type VerifyResult,
} from './result.js';
import { type Colors, findingLines, type Terminal, warningLine } from './terminal.js';

export interface TerminalOptions {
  /** A character for each transaction in place of a line. */
  dots: boolean;
  /** Failures at once, and not at the end. */
  inlineErrors: boolean;
  /** Every transaction and every cause, with requests and responses in full. */
  details: boolean;
  /** `error` shows only failures and the summary. */
  level: 'debug' | 'warning' | 'error';
  /** Says which files are written; empty if none is. */
  reportsLine: string;
}

const DOTS = { pass: '.', fail: 'F', error: 'E', skip: '-', known: 'k' };
const CLEAR_LINE = '\r\x1b[K';
/** In a longer run, a line for each pass would bury the failures. */
const MAX_LISTED = 30;
const MAX_SPEC_WARNINGS = 10;
/** A CI system may end a job that prints nothing for long. */
const SIGN_OF_LIFE_MS = 30_000;

function causeReport(
  result: VerifyResult,
  { inlineErrors, level, details }: TerminalOptions,
  colors: Colors,
): string[] {
  const isWanted = ({ fails, config }: Cause): boolean => (fails ? !inlineErrors || !!config : level !== 'error');

  return partsOf(result.causes.filter(isWanted), details).flatMap(({ section, heading, shown, rest }) => [
    '',
    colors.bold(heading),
    ...shown.flatMap(({ cause, isFull }, index) => [
      ...(isFull || shown[index - 1]?.isFull !== false ? [''] : []),
      ...causeLines(result, cause, { colors, isFull, details }),
    ]),
    ...(rest ? [printable(rest)] : []),
    ...(section === 'withheld' ? [WITHHELD_ADVICE] : []),
  ]);
}

function summaryOf(result: VerifyResult, { level, details, reportsLine }: TerminalOptions, colors: Colors): string[] {
  const isQuiet = level === 'error';
  const { explored, coverage, counts, ok, duration } = result;
  const missed = isQuiet ? [] : missedPhrases(coverage, details ? Infinity : 2);
  return [
    ...(isQuiet ? [] : warningsOf(result)).map((text) => `${colors.yellow('warning')}  ${printable(text)}`),
    ...result.errors.map((text) => `${colors.red('FAIL')}  ${printable(text)}`),
    ...missed.map((text) => colors.dim(`not exercised: ${printable(text)}`)),
    ...(counts.skip > 0 && !details && !isQuiet ? [colors.dim(`skipped: ${counts.skip}, which --details lists`)] : []),
    ...(reportsLine && !isQuiet ? [reportsLine] : []),
    ...(explored ? [`explored: ${plural(explored.cases, 'case')}, with --seed ${printable(explored.seed)}`] : []),
    `coverage: ${coveragePhrase(coverage)}`,
    `${(ok ? colors.green : colors.red)(`complete: ${countsPhrase(result)}`)}  ${colors.dim(`${(duration / 1000).toFixed(1)} s`)}`,
  ];
}

/** Follows a run on a terminal. */
export function verifyTerminal(
  { write, colors, isInteractive }: Terminal,
  given: TerminalOptions,
): (event: VerifyEvent) => void {
  const options = { ...given, details: given.details || given.level === 'debug' };
  const { dots, inlineErrors, level, details } = options;
  const progress = { total: 0, done: 0, failed: 0, specWarnings: 0, printedAt: performance.now() };
  let listsPasses = true;
  let isLineOpen = false;
  let timer: NodeJS.Timeout | undefined;

  const print = (text: string): void => {
    write(`${isLineOpen ? (dots ? '\n' : CLEAR_LINE) : ''}${text}`);
    isLineOpen = false;
    progress.printedAt = performance.now();
  };
  const printLines = (lines: string[]): void => print(lines.map((line) => `${line}\n`).join(''));

  const phrase = (): string =>
    colors.dim(`${progress.done} of ${progress.total}${progress.failed ? `, ${progress.failed} failing` : ''}`);
  const showLife = (): void => {
    if (performance.now() - progress.printedAt > SIGN_OF_LIFE_MS) printLines([phrase()]);
  };

  const follow = (result: TransactionResult): void => {
    if (result.cases === undefined && !result.check) progress.done++;
    if (hasFailed(result)) progress.failed++;
    const exchange = details ? exchangeLines(result) : [];
    if (hasFailed(result) && inlineErrors)
      printLines(['', verdictLine(result, colors), ...failureLines(result, colors), ...exchange, '']);
    if (level === 'error') return;

    const isListed = !dots && !hasFailed(result) && (details || (listsPasses && result.status !== 'skip'));
    // The findings of a pass are warnings, and are told with the causes.
    const findings = details || result.status === 'known' ? findingLines(result.findings, colors) : [];
    if (isListed) printLines([verdictLine(result, colors), ...findings, ...exchange]);

    if (dots) write(DOTS[result.status]);
    else if (isInteractive) print(phrase());
    isLineOpen = dots || isInteractive;
  };

  const end = (result: VerifyResult): void => {
    clearInterval(timer);
    const unlisted = details ? 0 : progress.specWarnings - MAX_SPEC_WARNINGS;
    const ofSpec = `${colors.yellow('warning')}  The spec has ${plural(unlisted, 'more flaw')}, which --details lists.`;
    printLines([
      ...causeReport(result, options, colors),
      '',
      ...(unlisted > 0 ? [ofSpec] : []),
      ...summaryOf(result, options, colors),
    ]);
  };

  return (event) => {
    if (event.type === 'start') {
      progress.total = event.total;
      if (!isInteractive && !dots && level !== 'error') timer = setInterval(showLife, SIGN_OF_LIFE_MS / 10).unref();
      listsPasses = event.due <= MAX_LISTED;
      if (event.seed !== undefined && level !== 'error')
        printLines([colors.dim(`Exploring with --seed ${printable(event.seed)}`)]);
    } else if (event.type === 'name') printLines([`info: ${printable(event.name)}`]);
    else if (event.type === 'transaction') follow(event.result);
    else if (event.type === 'end') end(event.result);
    else if (level === 'error' || event.type === 'overlay') return;
    else if (event.type === 'output') print(event.text);
    else if (event.type !== 'spec-warning')
      printLines(event.text.split('\n').map((line) => `hook: ${printable(line)}`));
    else if (++progress.specWarnings <= MAX_SPEC_WARNINGS || details) print(warningLine(event.warning, colors));
  };
}
