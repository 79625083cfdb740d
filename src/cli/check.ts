import { existsSync, statSync } from 'node:fs';
import { auditApi } from '../check/audit.js';
import { FINDING_CODES } from '../check/finding.js';
import { createLedger } from '../drift/ledger.js';
import { recordCapture } from '../drift/record-capture.js';
import { filesNamedBy, loadPacts } from '../pact/load.js';
import { warningLine } from '../report/terminal.js';
import { loadApi } from '../spec/load.js';
import { formatLocation } from '../spec/place.js';
import { checkStructure } from '../spec/structure.js';
import type { SpecWarning } from '../spec/warnings.js';
import { TrothError } from '../support/errors.js';
import { readNamedText } from '../support/files.js';
import { plural, printable } from '../support/text.js';
import { checkPacts } from './check-pacts.js';
import type { CommandSpec } from './command.js';
import { driftSettings, failingCodes, openDriftReports } from './drift-reports.js';
import type { Values } from './settings.js';
import { specSettings } from './shared-settings.js';
import { openTerminal } from './terminal.js';

/** A spec with only these is valid. */
const MERE_WARNINGS = ['spec-doubt', 'spec-format', 'spec-encoding', 'spec-pattern'];

const MAX_PACT_BYTES = 64 * 1024 * 1024;

const settings = { ...driftSettings, ...specSettings };

/** Gives the report that the proxy would have given. */
async function checkCaptures(
  spec: string,
  captures: string[],
  values: Values<typeof settings>,
  inputs: (string | undefined)[],
): Promise<number> {
  const { terminal, spare, finish } = openDriftReports(values, [spec, ...inputs]);
  const { write, colors } = terminal;
  const api = await loadApi(spec, {
    ...values,
    onFile: (path) => inputs.push(path),
    onWarning: (warning) => write(warningLine(warning, colors)),
  });
  spare(inputs);

  const ledger = { ...createLedger(api), failOn: failingCodes(values.failOn) };
  for (const path of captures) {
    const { others, isCut } = recordCapture(ledger, path);
    if (others > 0)
      write(`${printable(path)}: ${plural(others, 'entry', 'entries')} left out, as no answered call to this API\n`);
    if (isCut)
      write(`${colors.yellow('warning')}  ${printable(path)} ends in the middle of an entry, which is left out\n`);
  }
  if (ledger.traffic.size === 0)
    throw new TrothError(
      'usage',
      `No exchange in ${captures.join(', ')} matches a path of the spec. Check the spec's servers, whose path must be the one that was called.`,
    );

  const { ok, failures } = await finish(ledger);
  if (failures.length > 0) throw new TrothError('usage', failures.join('\n'));
  return ok ? 0 : 1;
}

/** A capture may be very large, so the text decides, and is not parsed twice. */
function isPactFile(path: string): boolean {
  if (/^https?:\/\//i.test(path)) return true;
  const mayBeOne = !/\.har$/i.test(path) && existsSync(path) && statSync(path).size < MAX_PACT_BYTES;
  const content = mayBeOne ? readNamedText(path, 'The file') : '';
  return /"consumer"\s*:/.test(content) && !/^\s*\{\s*"log"\s*:/.test(content);
}

async function checkPactFiles(
  spec: string,
  paths: string[],
  values: Values<typeof settings>,
  stream: NodeJS.WriteStream,
): Promise<number> {
  const terminal = openTerminal(stream);
  const api = await loadApi(spec, {
    ...values,
    onWarning: (warning) => terminal.write(warningLine(warning, terminal.colors)),
  });
  return checkPacts(api, await loadPacts(paths), failingCodes(values.failOn), terminal) ? 0 : 1;
}

export const checkCommand: CommandSpec<typeof settings> = {
  name: 'check',
  usage: '<spec> [files...] [options]',
  description: "Check offline: a spec's structure and examples, or HAR captures and pacts against the spec.",
  examples: [
    'troth check openapi.yaml',
    'troth check openapi.yaml capture.har -r overlay',
    'troth check openapi.yaml pacts',
  ],
  settings,
  async run({ positionals, values, specs, flags, configFile }) {
    const [spec, ...captures] = /\.har$/i.test(positionals[0] ?? '.har')
      ? [...specs.slice(0, 1), ...positionals]
      : positionals;
    if (spec === undefined) throw new TrothError('usage', 'Name the spec to check: troth check openapi.yaml');
    const stray = captures.find((path) => /\.(ya?ml|apib)$/i.test(path));
    if (stray || /\.har$/i.test(spec))
      throw new TrothError(
        'usage',
        `Name one spec first, and then captures or pacts: troth check ${stray ?? 'openapi.yaml'} capture.har`,
      );
    const files = captures.flatMap(filesNamedBy);
    const [pacts, hars] = [files.filter(isPactFile), files.filter((path) => !isPactFile(path))];
    if (hars.length > 0) {
      const code = await checkCaptures(spec, hars, values, [...files, configFile]);
      return pacts.length > 0 ? Math.max(code, await checkPactFiles(spec, pacts, values, process.stderr)) : code;
    }
    if (values.reporter ?? values.output)
      throw new TrothError(
        'usage',
        '--reporter and --output are for captures. Name one after the spec, or leave them out.',
      );
    if (pacts.length > 0) return checkPactFiles(spec, pacts, values, process.stdout);
    // A config file may name codes of traffic too.
    const failOn = failingCodes(values.failOn, [...MERE_WARNINGS, ...(flags.includes('failOn') ? [] : FINDING_CODES)]);
    const flaws: SpecWarning[] = [];
    const api = await loadApi(spec, { ...values, onWarning: (flaw) => flaws.push(flaw) });
    auditApi(api, 'all');
    await checkStructure(api, flaws);
    flaws.sort((a, b) => a.spec.file.localeCompare(b.spec.file) || (a.spec.line ?? 0) - (b.spec.line ?? 0));
    const { write, colors } = openTerminal(process.stdout);
    const errors = flaws.filter(({ code }) => !MERE_WARNINGS.includes(code) || failOn.includes(code));
    for (const flaw of flaws) {
      const label = errors.includes(flaw) ? colors.red('error  ') : colors.yellow('warning');
      write(`${label}  ${printable(`${formatLocation(flaw.spec)}: ${flaw.message}`)}\n`);
    }
    const counts = [
      plural(api.operations.length, 'operation'),
      plural(errors.length, 'error'),
      plural(flaws.length - errors.length, 'warning'),
    ];
    write(`${printable(api.at.source.name)}: ${counts.join(', ')}\n`);
    return errors.length > 0 ? 1 : 0;
  },
};
