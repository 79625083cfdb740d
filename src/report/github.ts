import { isAbsolute, relative, resolve } from 'node:path';
import { placeOf } from '../check/finding.js';
import { printable } from '../support/text.js';
import { exampleOf } from './causes.js';
import { type Cause, headlineOf, type VerifyResult } from './result.js';

const data = (text: string): string => printable(text).replaceAll('%', '%25');
const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);

/** GitHub finds a file only by its path from the root of the repository. */
function repositoryPath(file: string): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? '.', resolve(file));
  return /^\w+:\/\//.test(file) || path.startsWith('..') || isAbsolute(path) ? file : path.replaceAll('\\', '/');
}

/** GitHub shows this many errors of a step, and as many warnings. */
const MAX_ANNOTATIONS = 10;

function annotationsOf(result: VerifyResult, cause: Cause): string[] {
  const example = exampleOf(result, cause);
  const count = cause.operations.length + cause.blocks.length;
  const extent = count > 1 ? ` (${count} operations)` : '';

  return cause.findings.map((finding) => {
    const { file, line } = finding.spec ?? example.spec;
    // A spec from a URL is no file of the repository.
    const place = /^https?:/.test(file) ? '' : `file=${property(repositoryPath(file))}${line ? `,line=${line}` : ''},`;
    const where = `${place}title=${property(headlineOf(example))}`;
    return ` ${where}::${data(`${placeOf(finding)}: ${finding.message}${extent}`)}`;
  });
}

function commandsOf(level: 'error' | 'warning', result: VerifyResult, ofRun: string[]): string[] {
  const causes = result.causes.filter(({ fails, section }) =>
    level === 'error' ? fails : !fails && section !== 'unreached',
  );
  const byCause = causes.map((cause) => annotationsOf(result, cause));
  // Each cause gets its turn before any gets a second.
  const all = [
    ...ofRun.map((text) => `::${data(text)}`),
    ...byCause.flatMap((annotations) => annotations.slice(0, 1)),
    ...byCause.flatMap((annotations) => annotations.slice(1)),
  ];
  const shown =
    all.length <= MAX_ANNOTATIONS
      ? all
      : [
          ...all.slice(0, MAX_ANNOTATIONS - 1),
          `::And ${all.length - MAX_ANNOTATIONS + 1} more. The log of this step has the report.`,
        ];
  return shown.map((rest) => `::${level}${rest}\n`);
}

/** Workflow commands that GitHub Actions shows on the spec's lines: distinct causes, the worst first. */
export function githubReport(result: VerifyResult): string {
  return [...commandsOf('error', result, result.errors), ...commandsOf('warning', result, result.warnings)].join('');
}
