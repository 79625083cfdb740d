import { printable } from '../support/text.js';
import { alsoLines, byCause, failureLines } from './failure.js';
import {
  captionOf,
  countsPhrase,
  coveragePhrase,
  hasFailed,
  headlineOf,
  missedPhrases,
  type TransactionResult,
  type VerifyResult,
} from './result.js';
import { PLAIN } from './terminal.js';

/** Text that no Markdown renderer takes for markup, a link or a mention. */
export function text(raw: string): string {
  return printable(raw)
    .replace(/[<>&@]/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/[\\`*_[\]|!~$]|(?<!&)#|:(?=\/\/)/g, '\\$&');
}

function failure([result, ...others]: [TransactionResult, ...TransactionResult[]]): string[] {
  // Every line is indented, so a fence within the text cannot end the block.
  const block = [...failureLines(result, PLAIN), ...alsoLines(others)].map((line) => `  ${line}`);
  return [`### ${text(`${headlineOf(result)}  ${captionOf(result)}`.trim())}`, '', ...block, ''];
}

export function markdownReport(result: VerifyResult): string {
  const { title, ok, transactions, coverage, errors, warnings, explored } = result;
  const missed = missedPhrases(coverage, 8).map((line) => `Not exercised: ${line}`);
  const failures = transactions.filter(hasFailed);
  const rows = transactions.map(
    (next) =>
      `| ${next.status} | ${text(headlineOf(next))} | ${text([captionOf(next), next.status === 'skip' && next.note].filter(Boolean).join('; '))} |`,
  );
  return [
    `# ${text(title)}: ${ok ? 'the contract holds' : 'the contract is broken'}`,
    '',
    `${countsPhrase(result)}. Coverage: ${coveragePhrase(coverage)}.${explored ? ` Explored ${explored.cases} cases with the seed ${text(explored.seed)}.` : ''}`,
    '',
    ...[...errors, ...warnings, ...missed].flatMap((line) => [`> ${text(line)}`, '']),
    ...(failures.length > 0 ? ['## Failures', '', ...byCause(failures).flatMap(failure)] : []),
    '## Transactions',
    '',
    '| Result | Request | Note |',
    '|---|---|---|',
    ...rows,
    '',
  ].join('\n');
}
