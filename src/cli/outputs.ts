import { TrothError } from '../support/errors.js';
import { writeAtomically } from '../support/files.js';
import { didYouMean, listOf } from '../support/text.js';

/** Pairs each `--reporter` with its `--output`, by position. `-` is standard output. */
export function pairOutputs<R extends { path: string }>(
  known: ReadonlyMap<string, R>,
  names: string[],
  paths: string[],
  others: string[] = [],
): (R & { name: string })[] {
  if (paths.length > names.length)
    throw new TrothError(
      'usage',
      `--output ${paths.at(-1)} has no reporter. Add one, as in -r junit -o ${paths.at(-1)}.`,
    );
  const reports = names.map((name, index) => {
    const [report, choices] = [known.get(name), [...others, ...known.keys()]];
    if (!report)
      throw new TrothError(
        'usage',
        `There is no reporter "${name}".${didYouMean(name, choices) || ` Choose ${listOf(choices)}.`}`,
      );
    return { ...report, name, path: paths[index] ?? report.path };
  });
  const twice = reports.find(
    ({ path }, index) => path !== '-' && reports.findIndex((other) => other.path === path) < index,
  );
  if (twice) throw new TrothError('usage', `Two reporters would write ${twice.path}. Give each its own --output.`);
  return reports;
}

export function writeOutput(path: string, text: string): void {
  if (path === '-') process.stdout.write(text);
  else writeAtomically(path, text);
}
