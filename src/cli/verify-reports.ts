import { REPORTS, type Report } from '../report/reporters.js';
import type { VerifyEvent } from '../report/result.js';
import { openTerminal } from '../report/terminal.js';
import { verifyTerminal } from '../report/verify-terminal.js';
import { TrothError } from '../support/errors.js';
import { writeAtomically } from '../support/files.js';
import { didYouMean, listOf } from '../support/text.js';
import type { Values } from './settings.js';
import type { settings } from './verify-settings.js';

const ON_SCREEN = ['terminal', 'cli', 'dot', 'nyan'];

function reportNamed(name: string): Report {
  const report = REPORTS.get(name);
  if (report) return report;
  const known = ['dot', ...REPORTS.keys()];
  if (name === 'apiary')
    throw new TrothError(
      'usage',
      'The apiary reporter uploads to a hosted service, and Troth sends results nowhere. Remove it; -r html writes a page to keep.',
    );
  throw new TrothError(
    'usage',
    `There is no reporter "${name}".${didYouMean(name, known) || ` Choose ${listOf(known)}.`}`,
  );
}

/** Subscribes the reporters that the options ask for. */
export function openReporters(values: Values<typeof settings>): (event: VerifyEvent) => void {
  const { reporter: names = [], output = [], inlineErrors = false, details = false } = values;
  // With an output for every reporter, those on the screen have one too, which stands for nothing.
  const paths =
    output.length === names.length && names.length > 1
      ? output.filter((_, index) => !ON_SCREEN.includes(names[index] ?? ''))
      : output;
  const written = names.filter((name) => !ON_SCREEN.includes(name));
  if (paths.length > written.length)
    throw new TrothError(
      'usage',
      `--output ${paths.at(-1)} has no reporter. Add one, as in -r junit -o ${paths.at(-1)}.`,
    );
  const reports = written.map((name, index) => ({
    render: reportNamed(name).render,
    path: paths[index] ?? reportNamed(name).path,
    name,
  }));
  const twice = reports.find(
    ({ path }, index) => path !== '-' && reports.findIndex((other) => other.path === path) < index,
  );
  if (twice) throw new TrothError('usage', `Two reporters would write ${twice.path}. Give each its own --output.`);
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
  });
  return (event) => {
    if (loglevel !== 'silent' || event.type === 'name') screen(event);
    if (event.type !== 'end') return;
    for (const { render, path } of reports) {
      if (path === '-') process.stdout.write(render(event.result));
      else writeAtomically(path, render(event.result));
    }
  };
}
