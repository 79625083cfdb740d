import { REPORTS, type Report } from '../report/reporters.js';
import type { VerifyEvent, VerifyResult } from '../report/result.js';
import { verifyTerminal } from '../report/verify-terminal.js';
import { TrothError } from '../support/errors.js';
import { isSpecialFile } from '../support/files.js';
import { checkOutputs, overlayText, pairOutputs, reportsLine, writeOutputs } from './outputs.js';
import type { Values } from './settings.js';
import { openTerminal } from './terminal.js';
import type { settings } from './verify-settings.js';

const ON_SCREEN = ['terminal', 'cli', 'dot', 'nyan'];

/** The overlay comes as an event of its own, since it is no view of the result. */
const KNOWN = new Map<string, Pick<Report, 'path'> & Partial<Report>>([
  ...REPORTS,
  ['overlay', { path: 'verify.overlay.yaml' }],
]);

export interface Reporters {
  emit(event: VerifyEvent): void;
  /** Writes the report files of a run that goes on. */
  saveSoFar(result: VerifyResult): void;
  /** What could not be written. */
  failures: string[];
}

/** Subscribes the reporters that the options ask for. `inputs` are the files that the run reads, and may grow until it starts. */
export function openReporters(values: Values<typeof settings>, inputs: (string | undefined)[]): Reporters {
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
  const failures: string[] = [];
  checkOutputs(reports, inputs);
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
  const write = (outputs: { path: string; text: string }[]): void => {
    failures.push(...writeOutputs(outputs));
  };
  const writeReports = (result: VerifyResult, some = reports): void =>
    write(some.flatMap(({ render, path }) => (render ? { path, text: render(result) } : [])));

  let hasEnded = false;
  const emit = (event: VerifyEvent): void => {
    if (hasEnded) return;
    if (event.type === 'start') checkOutputs(reports, inputs);
    if (loglevel !== 'silent' || event.type === 'name') screen(event);
    if (event.type === 'overlay')
      write(
        reports.filter(({ render }) => !render).map(({ path }) => ({ path, text: overlayText(event.document, path) })),
      );
    hasEnded = event.type === 'end';
    if (event.type === 'end') writeReports(event.result);
  };
  const files = reports.filter(({ path }) => path !== '-' && !isSpecialFile(path));
  return { emit, failures, saveSoFar: (result) => hasEnded || writeReports(result, files) };
}
