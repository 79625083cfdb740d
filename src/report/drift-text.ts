import type { Drift } from '../drift/ledger.js';
import type { DriftReport } from '../drift/report.js';
import { formatLocation } from '../spec/place.js';
import { listOf, plural, printable } from '../support/text.js';
import type { Colors } from './terminal.js';

export const titleOf = ({ operation, status }: Drift): string => (status ? `${operation} → ${status}` : operation);
export const whereOf = ({ in: place, name, pointer }: Drift): string =>
  [place, name, pointer].filter(Boolean).join(' ');
export const frequencyOf = ({ count, share }: Drift): string =>
  `${plural(count, 'exchange')} (${share < 0.01 ? '<1' : Math.round(share * 100)}%)`;

export function totalsOf({ drifts, exchanges, unchecked, dropped }: DriftReport): string {
  const errors = drifts.filter(({ severity }) => severity === 'error').length;
  const notes = [
    unchecked > 0 && `${unchecked} not fully checked`,
    dropped > 0 && `${plural(dropped, 'finding')} left out for lack of room`,
  ].filter(Boolean);
  return `${plural(errors, 'error')} and ${plural(drifts.length - errors, 'warning')} in ${plural(exchanges, 'exchange')}${notes.length > 0 ? ` (${notes.join(', ')})` : ''}`;
}

/** Documented operations that had no traffic, and the unseen statuses of those that had. */
export function unseenOf({ operations }: DriftReport): string[] {
  const lacking = operations.flatMap(({ operation, count, statuses }) => {
    const missing = statuses.filter((seen) => seen.count === 0).map(({ status }) => status);
    return count > 0 && missing.length > 0 ? [`${operation} → ${missing.join('/')}`] : [];
  });
  return [...operations.filter(({ count }) => count === 0).map(({ operation }) => operation), ...lacking];
}

/** With `isFinal`, how often and when. */
export function driftLines(drift: Drift, colors: Colors, isFinal: boolean): string {
  const { severity, fault, operationId, message, spec, firstSeen, lastSeen } = drift;
  const paint = severity === 'error' ? colors.red : colors.yellow;
  const about = [
    operationId,
    `the ${fault}'s fault`,
    isFinal && frequencyOf(drift),
    isFinal && `${firstSeen.slice(11, 19)} to ${lastSeen.slice(11, 19)} UTC`,
  ];
  const place = spec ? `   ${colors.dim(printable(formatLocation(spec)))}` : '';
  return `${paint(severity.padEnd(7))}  ${printable(titleOf(drift))}  ${colors.dim(printable(about.filter(Boolean).join(', ')))}\n  ${paint(printable(whereOf(drift)))}  ${printable(message)}${place}\n`;
}

export function driftSummary(report: DriftReport, colors: Colors): string {
  const unseen = unseenOf(report);
  return [
    ...report.drifts.map((drift) => driftLines(drift, colors, true)),
    unseen.length > 0
      ? `${colors.yellow('warning')}  documented, but never seen: ${printable(listOf(unseen, 'and', 12))}\n`
      : '',
    `${(report.ok ? colors.green : colors.red)(`drift: ${totalsOf(report)}`)}\n`,
  ].join('');
}
