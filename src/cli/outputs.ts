import { writeYaml } from '../spec/yaml-source.js';
import { messageOf, TrothError } from '../support/errors.js';
import { checkWritable, isSameFile, writeAtomically } from '../support/files.js';
import { stringifyJson } from '../support/json.js';
import { didYouMean, listOf, printable } from '../support/text.js';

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
    ({ path }, index) => path !== '-' && reports.findIndex((other) => isSameFile(other.path, path)) < index,
  );
  if (twice) throw new TrothError('usage', `Two reporters would write ${twice.path}. Give each its own --output.`);
  return reports;
}

/** Every output is checked before the run starts: it must be writable, and no file that the run reads. */
export function checkOutputs(outputs: readonly { path: string }[], inputs: readonly (string | undefined)[]): void {
  const paths = outputs.map(({ path }) => path).filter((path) => path !== '-');
  for (const path of paths) {
    if (inputs.some((input) => input !== undefined && isSameFile(input, path)))
      throw new TrothError(
        'usage',
        `${path} is read by this run, and would be replaced. Name another file for the output, or rename this one.`,
      );
    checkWritable(path);
  }
}

/** Writes each output, even if one before it fails, and gives what went wrong. */
export function writeOutputs(outputs: { path: string; text: string }[]): string[] {
  return outputs.flatMap(({ path, text }) => {
    try {
      writeOutput(path, text);
      return [];
    } catch (error) {
      return messageOf(error);
    }
  });
}

/** Says where the reports go. */
export function reportsLine(reports: readonly { path: string; name: string }[]): string {
  const files = reports
    .filter(({ path }) => path !== '-')
    .map(({ path, name }) => (name === 'overlay' ? `${path} (apply it with --overlay)` : path));
  return files.length > 0 ? `${printable(`reports: ${files.join(', ')}`)}\n` : '';
}

export function overlayText(document: object, path: string): string {
  return path.endsWith('.json') ? `${stringifyJson(document, 2)}\n` : writeYaml(document);
}

export function writeOutput(path: string, text: string): void {
  if (path === '-') process.stdout.write(text);
  else writeAtomically(path, text);
}
