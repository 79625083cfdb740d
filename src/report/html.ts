import { placeOf } from '../check/finding.js';
import { formatLocation } from '../spec/place.js';
import { plural } from '../support/text.js';
import { exampleOf, isOfExchange, partsOf, WITHHELD_ADVICE, warningsOf } from './causes.js';
import { answerOf } from './failure.js';
import { badge, type Content, exchange, type Html, html, page, tile } from './html-parts.js';
import {
  type Cause,
  type Coverage,
  captionOf,
  type DiffLine,
  hasFailed,
  headlineOf,
  replayPhrase,
  type Share,
  type TransactionResult,
  type VerifyResult,
} from './result.js';

const MAX_OPEN = 8;

function sideBySide(diff: DiffLine[]): Html {
  const rows = diff.map(({ mark, text }, index) => {
    if (mark === ' ') return html`<tr><td>${text}</td><td>${text}</td></tr>`;
    const [before, after] = [diff[index - 1], diff[index + 1]];
    const keyOf = (line: string): string | undefined => /^\s*("(?:[^"\\]|\\.)*": )?/.exec(line)?.[0];
    const isPair = (a?: DiffLine, b?: DiffLine): boolean =>
      a?.mark === '-' && b?.mark === '+' && keyOf(a.text) === keyOf(b.text);
    if (mark === '+' && isPair(before, diff[index])) return undefined;
    const missing = `${/^\s*/.exec(text)?.[0]}(missing)`;
    const [expected, actual] = mark === '+' ? ['', text] : [text, isPair(diff[index], after) ? after?.text : missing];
    return html`<tr><td class="${expected && 'expected'}">${expected}</td><td class="actual">${actual}</td></tr>`;
  });
  return html`<table class="diff"><tr><th>The spec expects</th><th>The provider sent</th></tr>${rows}</table>`;
}

function findingsTable({ findings }: TransactionResult): Content {
  const rows = findings.map(
    (finding) =>
      html`<tr><td><code>${placeOf(finding)}</code></td><td>${finding.severity === 'warning' && 'Warning: '}${finding.message}</td><td class="soft"><code>${finding.spec && formatLocation(finding.spec)}</code></td></tr>`,
  );
  return rows.length > 0 && html`<table><tr><th>Where</th><th>What</th><th>In the spec</th></tr>${rows}</table>`;
}

function operationList(label: string, operations: string[]): Content {
  const items = operations.map((operation) => html`<li><code>${operation}</code></li>`);
  return items.length > 0 && html`<details><summary class="soft">${label}</summary><ul>${items}</ul></details>`;
}

function exchangeOf(example: TransactionResult): Html {
  const { diff, note, curl, request, replay } = example;
  const answer = answerOf(example);
  return html`${findingsTable(example)}${!!diff?.length && sideBySide(diff)}${answer && html`<pre>${answer}</pre>`}
${note && html`<p class="note">Hint: ${note}</p>`}${curl && html`<pre>${curl}</pre>`}${replay && html`<pre>${replayPhrase(replay)}</pre>`}
${request && html`<details><summary class="soft">Request and response</summary>${exchange(example)}</details>`}`;
}

/** In a long report, only the first causes of a section stand open. */
function causeCard(result: VerifyResult, cause: Cause, isOpen: boolean): Html {
  const { title, fails, operations, blocks, config, section } = cause;
  const example = exampleOf(result, cause);
  const isTold = isOfExchange(cause);
  const label = fails
    ? badge(example.status)
    : isTold
      ? badge('known', 'warning')
      : badge('', section === 'withheld' ? 'withheld' : 'skip');

  return html`<details class="card cause"${{ markup: isOpen ? ' open' : '' }}>
<summary>${label}<b>${title}</b><span class="time">${plural(operations.length + blocks.length, 'operation')}</span></summary>
${isTold && html`<div><h3>${headlineOf(example)}</h3> <span class="soft">${captionOf(example)}</span></div>${exchangeOf(example)}`}
${operationList(`${isTold ? 'The same in' : 'It concerns'} ${plural(operations.length, 'operation')}`, isTold && operations.length === 1 ? [] : operations)}
${operationList(`Not sent because of this: ${plural(blocks.length, 'operation')}`, blocks)}
${config && html`<p class="soft">To lift it, in troth.config.yaml:</p><pre>${config}</pre>`}</details>`;
}

function sectionsOf(result: VerifyResult): Html {
  const parts = partsOf(result.causes, true);
  const isLong = result.causes.length > MAX_OPEN;
  const links = parts.map(({ section, heading }) => html`<li><a href="#${section}">${heading}</a></li>`);
  const sections = parts.map(({ section, heading, shown }) => {
    const cards = shown.map(({ cause }, index) => causeCard(result, cause, !isLong || index === 0));
    return html`<h2 id="${section}">${heading}</h2>${cards}${section === 'withheld' && html`<p class="soft">${WITHHELD_ADVICE}</p>`}`;
  });
  return html`${isLong && html`<ul>${links}</ul>`}${sections}`;
}

function row(result: TransactionResult): Html {
  const { status, note, duration } = result;
  const line = html`${badge(status)}<code>${headlineOf(result)}</code> <span class="soft">${[captionOf(result), status === 'skip' && note].filter(Boolean).join(' · ')}</span>`;
  if (status === 'skip') return html`<div class="row">${line}</div>`;
  return html`<details class="row"><summary>${line}<span class="time">${duration} ms</span></summary>${findingsTable(result)}${exchange(result)}</details>`;
}

function coverageTable({ byOperation }: Coverage): Html {
  const rows = byOperation.map(
    ({ operation, statuses }) =>
      html`<tr><td><code>${operation}</code></td><td>${statuses.map(({ status, covered }) => badge(covered ? 'pass' : '', covered ? `✓ ${status}` : status))}</td></tr>`,
  );
  return html`<div class="card"><table><tr><th>Operation</th><th>Documented statuses; ✓ marks those that were seen</th></tr>${rows}</table></div>`;
}

function constraintTable({ byConstraint }: Coverage): Content {
  const rows = byConstraint?.map(
    ({ operation, place, constraint, covered, reason }) =>
      html`<tr><td><code>${operation}</code></td><td><code>${place}</code></td><td>${badge(covered ? 'pass' : '', covered ? `✓ ${constraint}` : constraint)}</td><td class="soft">${reason}</td></tr>`,
  );
  return (
    rows &&
    html`<details class="card"><summary class="soft">Constraints; ✓ marks those that were exercised</summary><table>${rows}</table></details>`
  );
}

export function htmlReport(result: VerifyResult): string {
  const { ok, title, transactions, coverage, counts, errors, duration, explored } = result;
  const failures = transactions.filter(hasFailed);
  const [sent, skipped] = [
    transactions.filter(({ status }) => status !== 'skip'),
    transactions.filter(({ status }) => status === 'skip'),
  ];
  const share = ({ covered, total, percent }: Share, label: string): Html =>
    html`<div class="tile"><b>${covered} of ${total}</b><span>${label}</span><div class="bar"><i style="width:${percent}%"></i></div></div>`;
  const verdict = ok ? 'The contract holds' : 'The contract is broken';
  return page(
    ok,
    verdict,
    `${title} · verified by Troth in ${(duration / 1000).toFixed(1)} s${explored ? ` · ${explored.cases} cases explored with the seed ${explored.seed}` : ''}`,
    html`<div class="tiles">${tile(counts.pass, 'passing', 'pass')}${tile(failures.length, 'failing', 'fail')}${counts.known > 0 && tile(counts.known, 'known failures')}${tile(counts.skip, 'skipped')}
${share(coverage.operations, 'operations covered')}${share(coverage.statuses, 'statuses covered')}${coverage.constraints && share(coverage.constraints, 'constraints exercised')}</div>
${errors.map((text) => html`<p class="note error">${text}</p>`)}
${sectionsOf(result)}
${warningsOf(result).map((text) => html`<p class="note">${text}</p>`)}
${sent.length > 0 && html`<h2>Transactions</h2><div class="card list">${sent.map(row)}</div>`}
${skipped.length > 0 && html`<details class="card"><summary class="soft">${skipped.length} skipped</summary><div>${skipped.map(row)}</div></details>`}
<h2>Coverage</h2>${coverageTable(coverage)}${constraintTable(coverage)}`,
  );
}
