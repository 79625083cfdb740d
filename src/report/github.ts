import { isAbsolute, relative, resolve } from 'node:path';
import { placeOf } from '../check/finding.js';
import { printable } from '../support/text.js';
import { hasFailed, headlineOf, type VerifyResult } from './result.js';

const data = (text: string): string => printable(text).replaceAll('%', '%25');
const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);

/** GitHub finds a file only by its path from the root of the repository. */
function repositoryPath(file: string): string {
  const path = relative(process.env.GITHUB_WORKSPACE ?? '.', resolve(file));
  return /^\w+:\/\//.test(file) || path.startsWith('..') || isAbsolute(path) ? file : path.replaceAll('\\', '/');
}

/** Workflow commands that GitHub Actions shows on the spec's lines. */
export function githubReport({ transactions, errors, warnings }: VerifyResult): string {
  const annotations = transactions.filter(hasFailed).flatMap((result) =>
    result.findings.map((finding) => {
      const { file, line } = finding.spec ?? result.spec;
      const where = `file=${property(repositoryPath(file))}${line ? `,line=${line}` : ''},title=${property(headlineOf(result))}`;
      return `::${finding.severity} ${where}::${data(`${placeOf(finding)}: ${finding.message}`)}`;
    }),
  );
  const whole = [
    ...errors.map((text) => `::error::${data(text)}`),
    ...warnings.map((text) => `::warning::${data(text)}`),
  ];
  return [...annotations, ...whole].map((line) => `${line}\n`).join('');
}
