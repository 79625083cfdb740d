import type { BodyReading } from '../check/body.js';
import type { Finding } from '../check/finding.js';
import { maskValue } from '../check/secrets.js';
import { TrothError } from '../support/errors.js';
import { printable } from '../support/text.js';
import { schemaDiff } from './diff.js';
import { findingLines, PLAIN } from './terminal.js';

/** What a test gets when the spec is broken. */
export type ContractError = TrothError & { findings: Finding[] };

export function contractError(lines: string[], findings: Finding[]): ContractError {
  return Object.assign(new TrothError('contract', lines.join('\n')), { findings });
}

/** The findings, and the response's body with the wrong parts marked. */
export function breachLines(findings: Finding[], body?: BodyReading): string[] {
  const diff = body ? schemaDiff(maskValue(body.schema, body.value), findings) : [];
  return [...findingLines(findings, PLAIN), ...diff.map(({ mark, text }) => `    ${mark} ${printable(text)}`)];
}
