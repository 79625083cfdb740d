import { REPORTS, type Report } from '../report/reporters.js';
import type { VerifyEvent } from '../report/result.js';
import { openTerminal } from '../report/terminal.js';
import { verifyTerminal } from '../report/verify-terminal.js';
import { TrothError } from '../support/errors.js';
import { toArray } from '../support/values.js';
import { overlayText, pairOutputs, refuseOverwriting, reportsLine, writeOutput } from './outputs.js';
import type { Values } from './settings.js';
import type { settings } from './verify-settings.js';

const ON_SCREEN = ['terminal', 'cli', 'dot', 'nyan'];

/** The overlay comes as an event of its own, since it is no view of the result. */
const KNOWN = new Map<string, Pick<Report, 'path'> & Partial<Report>>([
  ...REPORTS,
  ['overlay', { path: 'verify.overlay.yaml' }],
]);

/** Subscribes the reporters that the options ask for. */
export function openReporters(values: Values<typeof settings>, documents: string[]): (event: VerifyEvent) => void {
  const { reporter: names = [], output = [], inlineErrors = false, details = false } = values;
  // With an output for every reporter, those on the screen have one too, which stands for nothing.
  const paths =
    output.length === names.length && names.length > 1
      ? output.filter((_, index) => !ON_SCREEN.includes(names[index] ?? ''))
      : output;
  const written = names.filter((name) => !ON_SCREEN.includes(name));
  if (names.includes('apiary'))
    throw new TrothError(
      'usage',
      'The apiary reporter uploads to a hosted service, and Troth sends results nowhere. Remove it; -r html writes a page to keep.',
    );
  const reports = pairOutputs(KNOWN, written, paths, ['dot']);
  refuseOverwriting(reports, [...documents, ...(values.overlay ?? []), ...toArray(values.baseline)]);
  // A report on standard output must be all that is there, so that it can be piped.
  const isPiped = reports.some(({ path, name }) => path === '-' && name !== 'github');
  const loglevel = values.loglevel ?? values.level;
  const level = loglevel === 'debug' || loglevel === 'error' ? loglevel : 'warning';
  const dots = names.includes('dot') || names.includes('nyan');
  const screen = verifyTerminal(openTerminal(isPiped ? process.stderr : process.stdout, values.color), {
    dots,
    inlineErrors,
    details,
    level,
    reportsLine: reportsLine(reports).trimEnd(),
  });
  return (event) => {
    if (loglevel !== 'silent' || event.type === 'name') screen(event);
    for (const { render, path } of reports) {
      if (render && event.type === 'end') writeOutput(path, render(event.result));
      if (!render && event.type === 'overlay') writeOutput(path, overlayText(event.document, path));
    }
  };
}
