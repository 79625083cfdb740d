import { isAbsolute, relative, resolve } from 'node:path';
import { placeOf } from '../check/finding.js';
import type { SpecLocation } from '../spec/place.js';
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

/** What follows the level in a workflow command. */
export function annotationAt(location: SpecLocation | undefined, title: string, message: string): string {
  // A spec from a URL is no file of the repository.
  const { file, line } = location && !/^https?:/.test(location.file) ? location : ({} as Partial<SpecLocation>);
  const place = file === undefined ? '' : `file=${property(repositoryPath(file))}${line ? `,line=${line}` : ''},`;
  return ` ${place}title=${property(title)}::${data(message)}`;
}

export function workflowCommands(level: 'error' | 'warning', all: string[]): string[] {
  const rest = `::And ${all.length - MAX_ANNOTATIONS + 1} more. The log of this step has the report.`;
  const shown = all.length <= MAX_ANNOTATIONS ? all : [...all.slice(0, MAX_ANNOTATIONS - 1), rest];
  return shown.map((annotation) => `::${level}${annotation}\n`);
}

function annotationsOf(result: VerifyResult, cause: Cause): string[] {
  const example = exampleOf(result, cause);
  const count = cause.operations.length + cause.blocks.length;
  const extent = count > 1 ? ` (${count} operations)` : '';

  return cause.findings.map((finding) => {
    const message = `${placeOf(finding)}: ${finding.message}${extent}`;
    return annotationAt(finding.spec ?? example.spec, headlineOf(example), message);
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
  return workflowCommands(level, all);
}

/** Workflow commands that GitHub Actions shows on the spec's lines: distinct causes, the worst first. */
export function githubReport(result: VerifyResult): string {
  return [...commandsOf('error', result, result.errors), ...commandsOf('warning', result, result.warnings)].join('');
}
