import { placeOf } from '../check/finding.js';
import { escapeMarkup } from '../support/markup.js';
import { failureLines } from './failure.js';
import { headlineOf, type TransactionResult, type VerifyResult } from './result.js';
import { PLAIN } from './terminal.js';

export function attributes(values: Record<string, string | number | undefined>): string {
  const given = Object.entries(values).filter(([, value]) => value !== undefined);
  return given.map(([name, value]) => ` ${name}="${escapeMarkup(String(value)).replaceAll('\n', '&#10;')}"`).join('');
}

function outcomeOf(result: TransactionResult): string {
  const { status, note, findings } = result;
  if (status === 'pass') return '';
  if (status === 'skip' || status === 'known')
    return `<skipped${attributes({ message: status === 'known' ? 'a known failure: in the baseline, or of a pending pact' : note })}/>`;
  const first = findings.find(({ severity }) => severity === 'error');
  const tag = status === 'error' ? 'error' : 'failure';
  const text = [headlineOf(result), ...failureLines(result, PLAIN)].join('\n');
  return `<${tag}${attributes({ message: first && `${placeOf(first)}: ${first.message}`, type: first?.code })}>${escapeMarkup(text)}</${tag}>`;
}

const causeOf = ({ cause }: TransactionResult): string =>
  cause === undefined ? '' : `<properties><property${attributes({ name: 'cause', value: cause })}/></properties>`;

export function junitReport({ title, transactions, counts, errors, duration }: VerifyResult): string {
  const uses = new Map<string, number>();
  // CI systems merge cases of one name, and Dredd's names call `default` 200.
  const uniqueName = ({ name, example, operation, expectedStatus }: TransactionResult): string => {
    const whole = [name, example, expectedStatus === 'default' && 'default'].filter(Boolean).join(' > ');
    const count = (uses.get(operation + whole) ?? 0) + 1;
    uses.set(operation + whole, count);
    return count > 1 ? `${whole} (${count})` : whole;
  };
  const cases = transactions.map((result) => {
    const { operation, spec } = result;
    const about = {
      name: uniqueName(result),
      classname: operation,
      file: spec.file,
      line: spec.line,
      time: result.duration / 1000,
    };
    return `<testcase${attributes(about)}>${outcomeOf(result)}${causeOf(result)}</testcase>`;
  });
  const whole = errors.map(
    (message) =>
      `<testcase${attributes({ name: message, classname: 'the whole run' })}><failure${attributes({ message })}/></testcase>`,
  );
  const totals = attributes({
    name: title,
    tests: cases.length + whole.length,
    failures: counts.fail + whole.length,
    errors: counts.error,
    skipped: counts.skip + counts.known,
    time: duration / 1000,
  });
  return `<?xml version="1.0" encoding="UTF-8"?>\n<testsuite${totals}>\n${[...cases, ...whole].map((line) => `  ${line}\n`).join('')}</testsuite>\n`;
}
