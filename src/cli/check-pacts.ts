import { isError } from '../check/finding.js';
import { asDrift } from '../drift/ledger.js';
import { holdToSpec } from '../pact/against-spec.js';
import { titleOf } from '../pact/as-api.js';
import type { Pact } from '../pact/model.js';
import { findingLines, type Terminal } from '../report/terminal.js';
import type { Api } from '../spec/model.js';
import { formatLocation, locate } from '../spec/place.js';
import { TrothError } from '../support/errors.js';
import { printable } from '../support/text.js';

/** Prints whether the spec promises what each interaction expects, and says whether it does so for all. */
export function checkPacts(api: Api, pacts: Pact[], failOn: string[], { write, colors }: Terminal): boolean {
  const counts = { passing: 0, failing: 0, 'not checked': 0 };
  for (const { consumer, interactions, others } of pacts) {
    for (const interaction of interactions) {
      const { findings } = holdToSpec(api, interaction);
      const hasFailed = findings.some(
        (finding) => isError(finding) || failOn.includes(finding.code) || failOn.includes(asDrift(finding).code),
      );
      const title = printable(`${consumer} > ${titleOf(interaction)}`);
      const heading = hasFailed
        ? `${colors.red('FAIL')}  ${title}   ${colors.dim(printable(formatLocation(locate(interaction.at))))}`
        : `${colors.green('pass')}  ${title}`;
      write([heading, ...findingLines(findings, colors, true), ''].join('\n'));
      counts[hasFailed ? 'failing' : 'passing']++;
    }
    for (const { description } of others)
      write(
        `${colors.dim('skip')}  ${printable(`${consumer} > ${description}`)}  ${colors.dim('(a message, not checked)')}\n`,
      );
    counts['not checked'] += others.length;
  }
  write(
    `\n${Object.entries(counts)
      .map(([word, count]) => `${count} ${word}`)
      .join(', ')}\n`,
  );
  if (counts.passing + counts.failing === 0)
    throw new TrothError('usage', 'Nothing was checked: the pacts have no HTTP interaction. Name a pact that has one.');
  return counts.failing === 0;
}
