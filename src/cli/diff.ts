import { openStore } from '../contracts/open.js';
import { diffSpecs } from '../diff/diff.js';
import { loadPacts } from '../pact/load.js';
import type { Pact } from '../pact/model.js';
import { type DiffReport, diffGithub, diffMarkdown, diffTerminal } from '../report/spec-diff.js';
import { warningLine } from '../report/terminal.js';
import { TrothError } from '../support/errors.js';
import { listOf } from '../support/text.js';
import { unique } from '../support/values.js';
import type { CommandSpec } from './command.js';
import { checkOutputs, pairOutputs, writeOutput } from './outputs.js';
import { list, pairs, text, toggle, type Values } from './settings.js';
import { specSettings } from './shared-settings.js';
import { openTerminal } from './terminal.js';

const USAGE = 'troth diff main:openapi.yaml openapi.yaml';
const REPORTS = new Map([
  ['json', { path: '-', render: (report: DiffReport) => `${JSON.stringify(report, undefined, 2)}\n` }],
  ['markdown', { path: '-', render: diffMarkdown }],
  ['github', { path: '-', render: diffGithub }],
]);

const settings = {
  pacts: list('files', 'judge each change by these pacts: a file, a folder or a glob'),
  store: text('folder-or-url', 'or by the pacts that this store selects for verification'),
  provider: text('name', 'whose pacts count, if there are several providers'),
  severity: pairs('code=level', 'what the changes with a code do: fail, warn or off'),
  allowAnnounced: toggle('accept what is removed after its x-sunset, and any change to an alpha or draft operation'),
  baseline: text('file', 'breaking changes listed in this file do not fail the run'),
  updateBaseline: toggle("write this run's breaking changes to that file"),
  reporter: list('name', 'report as json, markdown or github', { short: 'r' }),
  output: list('file', "the reporters' files, in their order (default: standard output)", { short: 'o' }),
  color: toggle('print no colours', { isOn: true }),
  ...specSettings,
};

function soleProvider(names: string[], given: string | undefined): string {
  const [only, second] = unique(names);
  if (given === undefined ? only !== undefined && second === undefined : names.includes(given))
    return given ?? (only as string);
  throw new TrothError(
    'usage',
    only === undefined
      ? 'There is no pact to judge the changes by. Check --pacts or --store.'
      : `The pacts are for ${listOf(unique(names), 'and')}. Choose one with --provider.`,
  );
}

async function pactsFor(
  { pacts: files = [], store: place, provider }: Values<typeof settings>,
  more: string[],
): Promise<Pact[] | undefined> {
  if (files.length === 0 && place === undefined && provider === undefined) return undefined;
  const given = await loadPacts([...files, ...more]);
  const store = place !== undefined || files.length === 0 ? openStore(place) : undefined;
  const name = soleProvider(
    [...given.map((pact) => pact.provider), ...((await store?.pairs()) ?? []).map(([, next]) => next)],
    provider,
  );
  return [
    ...given.filter((pact) => pact.provider === name),
    ...((await store?.pactsFor(name, {})) ?? []).map(({ pact }) => pact),
  ];
}

export const diffCommand: CommandSpec<typeof settings> = {
  name: 'diff',
  usage: '<old> <new> [options]',
  description: 'List the changes between two specs as breaking or safe, and the consumers that each would break.',
  examples: ['troth diff old.yaml new.yaml', `${USAGE} -r markdown`, `${USAGE} --pacts pacts`],
  settings,
  async run({ positionals: [older, newer, ...more], values, configFile }) {
    // A shell spreads `--pacts pacts/*.json` over the positionals.
    if (!older || !newer || (more.length > 0 && !values.pacts))
      throw new TrothError('usage', `Name the old spec and the new one: ${USAGE}`);
    const reports = pairOutputs(
      REPORTS,
      (values.reporter ?? []).filter((name) => name !== 'terminal'),
      values.output ?? [],
      ['terminal'],
    );
    const { baseline, updateBaseline } = values;
    if (updateBaseline && baseline === undefined)
      throw new TrothError('usage', '--update-baseline needs a file. Add --baseline accepted-changes.json.');
    const inputs = [older, newer, configFile, ...(values.overlay ?? []), ...(values.pacts ?? []), ...more];
    checkOutputs(reports, [...inputs, baseline]);
    if (baseline !== undefined && updateBaseline) checkOutputs([{ path: baseline }], inputs);
    const { write, colors } = openTerminal(
      reports.some(({ path, name }) => path === '-' && name !== 'github') ? process.stderr : process.stdout,
      values.color,
    );
    // What a broken reference hides cannot be compared. Other flaws are for `troth check`.
    const onWarning = (warning: Parameters<typeof warningLine>[0]): unknown =>
      warning.code === 'spec-reference' && write(warningLine(warning, colors));
    const report = await diffSpecs(older, newer, { ...values, onWarning }, await pactsFor(values, more));
    write(diffTerminal(report, colors));
    for (const { path, render } of reports) writeOutput(path, render(report));
    return report.ok ? 0 : 1;
  },
};
