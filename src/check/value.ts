import type { Decoded } from '../http/decoded.js';
import type { Violation } from '../schema/judge.js';
import { valuePhrase } from '../schema/phrases.js';
import { validate } from '../schema/validate.js';
import type { Unchecked } from '../spec/model.js';
import { locate, type Place } from '../spec/place.js';
import type { Schema } from '../spec/schema.js';
import { once } from '../support/memo.js';
import { valueAt } from '../support/pointer.js';
import { typeOf } from '../support/values.js';
import type { Finding } from './finding.js';
import { maskText } from './mask-text.js';
import { MASK, maskValue } from './secrets.js';

/** The part of a message that is being checked. */
export interface Site extends Pick<Finding, 'side' | 'in' | 'name'> {
  at: Place;
}

export function findingAt({ at, ...site }: Site, code: string, message: string, details?: Partial<Finding>): Finding {
  const finding: Finding = { code, severity: 'error', ...site, pointer: '', message, spec: locate(at), ...details };
  // JSON that is sent as a form, or as a query, is read as one long name.
  const pointer = maskText(at.source, finding.pointer);
  const name = finding.name && maskText(at.source, finding.name);
  if (pointer === finding.pointer && name === finding.name) return finding;
  return { ...finding, pointer, name, message: maskText(at.source, message) };
}

export function uncheckedFinding(site: Omit<Site, 'at'>, { reason, at }: Unchecked): Finding {
  return findingAt({ ...site, at }, 'unchecked', `not checked: ${reason}`, { severity: 'warning' });
}

/** A rule's own message may quote the value. */
const withoutSecret = (message: string, value: unknown, shown: unknown): string =>
  typeof value === 'string' && value !== shown && value !== ''
    ? message.replaceAll(valuePhrase(value), `string ${MASK}`)
    : message;

function fromViolation(site: Site, violation: Violation, masked: () => unknown): Finding {
  const { code, severity, pointer, value, expected, at } = violation;
  const visible = value === undefined ? undefined : valueAt(masked(), pointer);
  const actual = value !== undefined && visible === undefined ? MASK : visible;
  const got =
    violation.got ??
    (actual === MASK ? `${typeOf(value)} ${MASK}` : valuePhrase(typeof value === 'string' ? actual : value));
  const message =
    (violation.message && withoutSecret(violation.message, value, actual)) ?? `expected ${expected}, got ${got}`;
  return findingAt({ ...site, at }, code, message, { severity, pointer, expected, actual });
}

/** Adds the findings for what was read from the wire. `isSecret` is asked only when there are any. */
export function checkDecoded(
  findings: Finding[],
  site: Site,
  decoded: Decoded,
  schema: Schema | undefined,
  isSecret?: () => boolean,
): void {
  if ('fault' in decoded) findings.push(findingAt(site, decoded.code ?? 'malformed', decoded.fault));
  else if ('opaque' in decoded) findings.push(uncheckedFinding(site, { reason: decoded.opaque, at: site.at }));
  if (!('value' in decoded) || decoded.value === undefined) return;
  const { value, flaws = [] } = decoded;
  for (const { code, pointer, message, at = site.at } of flaws) {
    findings.push(findingAt({ ...site, at }, code, message, { pointer }));
  }
  const violations = schema ? validate(schema, value, site.side) : [];
  if (violations.length === 0) return;
  // Masking may read the whole spec, and a missing value needs none.
  const masked = once(() => (isSecret?.() ? MASK : maskValue(schema, value, { source: site.at.source })));
  for (const violation of violations) {
    const isExplained = violation.code === 'required' && flaws.some(({ pointer }) => pointer === violation.pointer);
    if (!isExplained) findings.push(fromViolation(site, violation, masked));
  }
}
