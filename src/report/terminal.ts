import picocolors from 'picocolors';
import { type Finding, placeOf } from '../check/finding.js';
import { formatLocation } from '../spec/place.js';
import type { SpecWarning } from '../spec/warnings.js';
import { printable, shorten } from '../support/text.js';

export type Colors = Record<'red' | 'green' | 'yellow' | 'dim' | 'bold', (text: string | number) => string>;

/** Where a reporter writes for people. */
export interface Terminal {
  write(text: string): void;
  colors: Colors;
  /** Whether a line can be drawn over. */
  isInteractive: boolean;
}

export const PLAIN: Colors = picocolors.createColors(false);
const MAX_FINDINGS = 20;

/** One aligned line for each finding: where in the message, what, and where in the spec. */
export function findingLines(findings: readonly Finding[], colors: Colors, withSide = false): string[] {
  const rows = findings.slice(0, MAX_FINDINGS).map((finding) => ({
    place: printable(shorten(`${withSide && finding.side === 'response' ? 'response ' : ''}${placeOf(finding)}`, 120)),
    message: printable(`${finding.severity === 'warning' ? 'warning: ' : ''}${finding.message}`),
    paint: finding.severity === 'warning' ? colors.yellow : colors.red,
    spec: finding.spec ? printable(formatLocation(finding.spec)) : '',
  }));
  const placeWidth = Math.min(40, Math.max(...rows.map(({ place }) => place.length)));
  const messageWidth = Math.min(60, Math.max(...rows.map(({ message }) => message.length)));
  const lines = rows.map(
    ({ place, message, paint, spec }) =>
      `  ${paint(place.padEnd(placeWidth))}  ${spec ? `${message.padEnd(messageWidth)}   ${colors.dim(spec)}` : message}`,
  );
  return findings.length > rows.length ? [...lines, `  and ${findings.length - rows.length} more`] : lines;
}

export function warningLine({ spec, message }: SpecWarning, colors: Colors): string {
  return `${colors.yellow('warning')}  ${printable(`${formatLocation(spec)}: ${message}`)}\n`;
}
