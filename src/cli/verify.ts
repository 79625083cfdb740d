import { existsSync } from 'node:fs';
import { exploration } from '../explore/open.js';
import { isScript } from '../spec/data-file.js';
import { TrothError } from '../support/errors.js';
import { readNamedFile } from '../support/files.js';
import { expandGlob } from '../support/glob.js';
import { unique } from '../support/values.js';
import type { VerifyOptions } from '../verify/options.js';
import { listNames, runVerify } from '../verify/verify.js';
import type { CommandSpec, Invocation } from './command.js';
import { checkOutputs } from './outputs.js';
import { replayCommand } from './replay-command.js';
import type { Values } from './settings.js';
import { openReporters } from './verify-reports.js';
import { settings } from './verify-settings.js';
import { watchSignals } from './verify-signals.js';

const USAGE = 'troth verify openapi.yaml http://127.0.0.1:3000';

function isProvider(word: string): boolean {
  if (/^https?:\/\//i.test(word)) return true;
  return !existsSync(word) && !/\.(ya?ml|json|apib|md)$|\*/i.test(word) && /^[\w.-]+(:\d+)?(\/|$)|^\[|:\/\//.test(word);
}

/** The last positional is the provider, and the others are specs. The config file fills in what is left out. */
function targetsOf({ positionals, values, specs, url }: Invocation<typeof settings>): {
  documents: string[];
  provider?: string;
} {
  const last = positionals.at(-1);
  const isLoneSpec = positionals.length === 1 && specs.length === 0 && !values.path && values.provider === undefined;
  const hasProvider =
    last !== undefined && isProvider(last) && !(isLoneSpec && (values.names || url || /\.(ya?ml|json)$/.test(last)));
  const named = hasProvider ? positionals.slice(0, -1) : positionals;
  const documents = [...(named.length > 0 ? named : specs), ...(values.path ?? [])];
  if (documents.length === 0 && values.provider === undefined)
    throw new TrothError('usage', `Name the spec and the provider: ${USAGE}`);
  return { documents, provider: hasProvider ? last : url };
}

function tlsOf(values: Values<typeof settings>): VerifyOptions['tls'] {
  const [ca, cert, key] = (['ca', 'cert', 'key'] as const).map((name) => {
    const pem = values[name] === undefined ? undefined : readNamedFile(values[name], `--${name}`);
    if (pem && !pem.includes('-----BEGIN'))
      throw new TrothError('usage', `--${name} ${values[name]} is not in PEM form. Convert it with openssl.`);
    return pem;
  });
  if (key && !cert) throw new TrothError('usage', '--key needs its certificate: add --cert.');
  return { ca, cert, key: key ?? cert };
}

const asTexts = (pairs: Record<string, unknown>): Record<string, string> =>
  Object.fromEntries(Object.entries(pairs).map(([name, value]) => [name, String(value)]));

export const verifyCommand: CommandSpec<typeof settings> = {
  name: 'verify',
  usage: '[documents...] <url> [options]',
  description: "Test a provider against its spec, or against its consumers' pacts.",
  examples: [
    USAGE,
    `${USAGE} --header "X-Token: $TOKEN" -r junit`,
    `${USAGE} --login alice:"$PASSWORD" --exclude "POST /jobs"`,
    `${USAGE} --explore`,
    'troth verify pacts http://127.0.0.1:3000 --hookfiles states.ts',
    'troth verify http://127.0.0.1:3000 --provider shop --app-version $COMMIT --publish',
    `${USAGE} --server "npm start" --hookfiles hooks.ts`,
  ],
  settings,
  async run(invocation) {
    const { values } = invocation;
    if (values.init)
      throw new TrothError(
        'usage',
        `Troth has no wizard, because it needs no config file. Run ${USAGE}, or troth init to write one.`,
      );
    // A shell spreads `--scenarios states/*.ts` over the positionals.
    const spread = values.scenarios ? invocation.positionals.filter(isScript) : [];
    if (values.scenarios) values.scenarios.push(...spread);
    const { documents, provider } = targetsOf({
      ...invocation,
      positionals: invocation.positionals.filter((word) => !spread.includes(word)),
    });
    const { overlay = [], hookfiles = [], scenarios = [], baseline, model, ca, cert, key } = values;
    const named = [...documents, ...overlay, ...[...hookfiles, ...scenarios].flatMap(expandGlob)];
    const inputs = [...named, baseline, model, ca, cert, key, invocation.configFile];
    const { emit, saveSoFar, failures } = openReporters(values, inputs);
    if (baseline && values.updateBaseline) checkOutputs([{ path: baseline }], [...named, invocation.configFile]);

    const options: VerifyOptions & { onFile(path: string): void } = {
      ...values,
      onFile: (path) => inputs.push(path),
      auth: asTexts(values.auth ?? {}),
      otherAuth: values.otherAuth && asTexts(values.otherAuth),
      access: values.access as VerifyOptions['access'],
      tls: tlsOf(values),
      check: values.check as VerifyOptions['check'],
    };
    if (values.names) return listNames(documents, provider, options, emit).then(() => 0);
    if (provider === undefined && !values.scenarios)
      throw new TrothError('usage', `Name the provider's URL after the spec: ${USAGE}`);
    // A provider that Troth started ends with the signal, and nothing can be removed from it.
    const cleansUp = values.explore || values.chain || !values.hookfiles;
    const ownsProvider = values.server || values.scenarios;
    const interruption = watchSignals(cleansUp && !ownsProvider);
    const { ok } = await runVerify(documents, provider, options, emit, {
      // A replay reads the config file again.
      openExtension: exploration(replayCommand(documents, provider ?? '', invocation.given)),
      interrupted: interruption.signal,
      secrets: invocation.secrets,
      onRunning: (soFar) =>
        interruption.onReportable((cause, isLast) =>
          isLast ? emit({ type: 'end', result: soFar(cause) }) : saveSoFar(soFar(cause)),
        ),
      wantsOverlay: values.reporter?.includes('overlay'),
    });
    if (failures.length > 0) throw new TrothError('usage', unique(failures).join('\n'));
    return interruption.signal.aborted ? 2 : ok ? 0 : 1;
  },
};
