import type { Ledger } from '../drift/ledger.js';
import { type DriftReport, reportOf } from '../drift/report.js';
import { suggestOverlay } from '../drift/suggest.js';
import { driftHtml, driftJunit, driftMarkdown } from '../report/drift-files.js';
import { driftSummary } from '../report/drift-text.js';
import { openTerminal, type Terminal } from '../report/terminal.js';
import { stringifyJson } from '../support/json.js';
import { overlayText, pairOutputs, refuseOverwriting, reportsLine, writeOutput } from './outputs.js';
import { list, type Values } from './settings.js';
import type { specSettings } from './shared-settings.js';

type Render = (report: DriftReport, ledger: Ledger, path: string) => string | Promise<string>;

const JSON_REPORT_VERSION = 1;
const overlay: Render = async (_, ledger, path) => overlayText(await suggestOverlay(ledger), path);
const REPORTS = new Map<string, { render: Render; path: string }>([
  [
    'json',
    { render: (report) => `${stringifyJson({ version: JSON_REPORT_VERSION, ...report }, 2)}\n`, path: 'drift.json' },
  ],
  ['junit', { render: driftJunit, path: 'drift.xml' }],
  ['markdown', { render: driftMarkdown, path: 'drift.md' }],
  ['html', { render: driftHtml, path: 'drift.html' }],
  ['overlay', { render: overlay, path: 'drift.overlay.yaml' }],
]);

export const driftSettings = {
  reporter: list('name', 'write the drifts as json, junit, markdown or html, or their fix as an overlay', {
    short: 'r',
  }),
  output: list('file', "the reporters' files, in their order; - is standard output", { short: 'o' }),
};

/** Checks the reporters now, and gives the terminal and the function that ends a run. */
export function openDriftReports(
  { reporter = [], output = [], overlay: overlays = [] }: Values<typeof driftSettings & typeof specSettings>,
  inputs: string[],
): {
  terminal: Terminal;
  finish(ledger: Ledger, isQuiet?: boolean): Promise<DriftReport>;
} {
  const reports = pairOutputs(REPORTS, reporter, output);
  refuseOverwriting(reports, [...inputs, ...overlays]);
  const terminal = openTerminal(reports.some(({ path }) => path === '-') ? process.stderr : process.stdout);
  return {
    terminal,
    async finish(ledger, isQuiet) {
      const report = reportOf([ledger]);
      if (!isQuiet) terminal.write(`\n${reportsLine(reports)}${driftSummary(report, terminal.colors)}`);
      for (const { render, path } of reports) writeOutput(path, await render(report, ledger, path));
      return report;
    },
  };
}
