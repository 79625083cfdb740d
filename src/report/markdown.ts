import { printable } from '../support/text.js';
import { causeLines, exampleOf, isOfExchange, partsOf, WITHHELD_ADVICE, warningsOf } from './causes.js';
import {
  type Cause,
  captionOf,
  countsPhrase,
  coveragePhrase,
  headlineOf,
  missedPhrases,
  type VerifyResult,
} from './result.js';
import { PLAIN } from './terminal.js';

/** Text that no Markdown renderer takes for markup, a link or a mention. */
export function text(raw: string): string {
  return printable(raw)
    .replace(/[<>&@]/g, (mark) => `&#${mark.charCodeAt(0)};`)
    .replace(/[\\`*_[\]|!~$]|(?<!&)#|:(?=\/\/)/g, '\\$&');
}

function entryOf(result: VerifyResult, cause: Cause): string[] {
  const example = exampleOf(result, cause);
  const heading =
    isOfExchange(cause) && !cause.isFolded ? `${headlineOf(example)}  ${captionOf(example)}`.trim() : cause.title;
  // Every line is indented, so a fence within the text cannot end the block.
  const block = causeLines(result, { ...cause, isFolded: false }, { colors: PLAIN, isFull: true })
    .slice(1)
    .map((line) => `  ${line}`);
  return [`### ${text(heading)}`, '', ...block, ''];
}

export function markdownReport(result: VerifyResult): string {
  const { title, ok, transactions, causes, coverage, errors, explored } = result;
  const missed = missedPhrases(coverage, 8).map((line) => `Not exercised: ${line}`);
  const sections = partsOf(causes, true).flatMap(({ section, heading, shown }) => [
    `## ${heading}`,
    '',
    ...shown.flatMap(({ cause }) => entryOf(result, cause)),
    ...(section === 'withheld' ? [WITHHELD_ADVICE, ''] : []),
  ]);
  const rows = transactions
    .filter(({ status }) => status !== 'skip')
    .map((next) => `| ${next.status} | ${text(headlineOf(next))} | ${text(captionOf(next))} |`);

  return [
    `# ${text(title)}: ${ok ? 'the contract holds' : 'the contract is broken'}`,
    '',
    `${countsPhrase(result)}. Coverage: ${coveragePhrase(coverage)}.${explored ? ` Explored ${explored.cases} cases with the seed ${text(explored.seed)}.` : ''}`,
    '',
    ...errors.flatMap((line) => [`> ${text(line)}`, '']),
    ...sections,
    ...[...warningsOf(result), ...missed].flatMap((line) => [`> ${text(line)}`, '']),
    '## Transactions',
    '',
    '| Result | Request | Note |',
    '|---|---|---|',
    ...rows,
    '',
  ].join('\n');
}
