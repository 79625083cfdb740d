import { existsSync } from 'node:fs';
import { FINDING_CODES } from '../check/finding.js';
import type { Ledger } from '../drift/ledger.js';
import { type DriftReport, reportOf } from '../drift/report.js';
import { suggestOverlay } from '../drift/suggest.js';
import { driftHtml, driftJunit, driftMarkdown } from '../report/drift-files.js';
import { driftSummary } from '../report/drift-text.js';
import type { Terminal } from '../report/terminal.js';
import { readDataFile } from '../spec/data-file.js';
import { messageOf, OptionError, TrothError } from '../support/errors.js';
import { isSpecialFile } from '../support/files.js';
import { checkVersion } from '../support/format-version.js';
import { stringifyJson } from '../support/json.js';
import { didYouMean } from '../support/text.js';
import { own } from '../support/values.js';
import { checkOutputs, overlayText, pairOutputs, reportsLine, writeOutputs } from './outputs.js';
import { list, type Values } from './settings.js';
import type { specSettings } from './shared-settings.js';
import { openTerminal } from './terminal.js';

/** The overlay has none, because it is made from the ledger, and takes a while. */
type Render = (report: DriftReport) => string;

export interface DriftReports {
  terminal: Terminal;
  /** Refuses an output that is one of these files. */
  spare(inputs: (string | undefined)[]): void;
  /** The JSON report of an earlier run, if this run writes one and it is there. */
  earlier(): DriftReport | undefined;
  /** Writes the files that are quick to make, and gives what went wrong. */
  checkpoint(ledger: Ledger): string[];
  finish(ledger: Ledger, isQuiet?: boolean): Promise<{ ok: boolean; failures: string[] }>;
}

const JSON_REPORT_VERSION = 1;
const REPORTS = new Map<string, { render?: Render; path: string }>([
  [
    'json',
    { render: (report) => `${stringifyJson({ version: JSON_REPORT_VERSION, ...report }, 2)}\n`, path: 'drift.json' },
  ],
  ['junit', { render: driftJunit, path: 'drift.xml' }],
  ['markdown', { render: driftMarkdown, path: 'drift.md' }],
  ['html', { render: driftHtml, path: 'drift.html' }],
  ['overlay', { path: 'drift.overlay.yaml' }],
]);

export const driftSettings = {
  failOn: list('code', 'count a warning with this code as an error, and exit 1 on errors'),
  reporter: list('name', 'write the drifts as json, junit, markdown or html, or their fix as an overlay', {
    short: 'r',
  }),
  output: list('file', "the reporters' files, in their order; - is standard output", { short: 'o' }),
};

/** A misspelt code would give a gate that cannot fail. */
export function failingCodes(given: string[] = [], known: readonly string[] = FINDING_CODES): string[] {
  const codes = given.flatMap((text) => text.split(',')).map((code) => code.trim());
  const unknown = codes.find((code) => !known.includes(code));
  if (unknown === undefined) return codes;
  const suggestion = didYouMean(unknown, known) || ' The reference lists the codes, such as undocumented-status.';
  throw new OptionError(['failOn'], `--fail-on "${unknown}" is no code that this command finds.${suggestion}`);
}

function readEarlier(path: string): DriftReport {
  const { root } = readDataFile(path, '--resume');
  const drifts = own(root, 'drifts');
  const isReport =
    Array.isArray(drifts) && drifts.every((drift) => own(drift, 'sample')) && Array.isArray(own(root, 'operations'));
  if (!isReport)
    throw new TrothError(
      'usage',
      `--resume: ${path} is no report of drifts, and was left as it is. Name another file.`,
    );
  checkVersion(own(root, 'version'), JSON_REPORT_VERSION, path);
  return root as DriftReport;
}

/** Checks the reporters now. */
export function openDriftReports(
  values: Values<typeof driftSettings & typeof specSettings>,
  inputs: (string | undefined)[],
): DriftReports {
  const reports = pairOutputs(REPORTS, values.reporter ?? [], values.output ?? []);
  checkOutputs(reports, [...inputs, ...(values.overlay ?? [])]);
  const terminal = openTerminal(reports.some(({ path }) => path === '-') ? process.stderr : process.stdout);
  const files = reports.filter(({ path }) => path !== '-' && !isSpecialFile(path));
  const write = (some: typeof reports, report: DriftReport): string[] =>
    writeOutputs(some.flatMap(({ render, path }) => (render ? { path, text: render(report) } : [])));

  return {
    terminal,
    spare: (more) => checkOutputs(reports, more),
    earlier() {
      const json = files.find(({ name, path }) => name === 'json' && existsSync(path));
      return json && readEarlier(json.path);
    },
    checkpoint: (ledger) => (files.length > 0 ? write(files, reportOf([ledger])) : []),
    async finish(ledger, isQuiet) {
      const report = reportOf([ledger]);
      if (!isQuiet) terminal.write(`\n${reportsLine(reports)}${driftSummary(report, terminal.colors)}`);
      const failures = write(reports, report);
      for (const { path } of reports.filter(({ render }) => !render)) {
        const written = suggestOverlay(ledger).then((overlay) =>
          writeOutputs([{ path, text: overlayText(overlay, path) }]),
        );
        failures.push(...(await written.catch((error: unknown) => [messageOf(error)])));
      }
      return { ok: report.ok, failures };
    },
  };
}
