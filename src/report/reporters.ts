import { stringifyJson } from '../support/json.js';
import { githubReport } from './github.js';
import { htmlReport } from './html.js';
import { junitReport } from './junit.js';
import { markdownReport } from './markdown.js';
import type { VerifyResult } from './result.js';

/** A report that is written once a run has ended. */
export interface Report {
  render(result: VerifyResult): string;
  /** Where it goes unless told otherwise; `-` is standard output. */
  path: string;
}

const JSON_REPORT_VERSION = 1;
const junit: Report = { render: junitReport, path: 'report.xml' };

export const REPORTS: ReadonlyMap<string, Report> = new Map([
  ['junit', junit],
  ['xunit', junit],
  [
    'json',
    { render: (result) => `${stringifyJson({ version: JSON_REPORT_VERSION, ...result }, 2)}\n`, path: 'report.json' },
  ],
  ['markdown', { render: markdownReport, path: 'report.md' }],
  ['html', { render: htmlReport, path: 'report.html' }],
  ['github', { render: githubReport, path: '-' }],
]);
