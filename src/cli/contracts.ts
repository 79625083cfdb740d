import { setTimeout as sleep } from 'node:timers/promises';
import { callWebhook, runOnChange, webhookUrl } from '../contracts/notify.js';
import { openStore } from '../contracts/open.js';
import type { AppVersion, Row, Store } from '../contracts/store.js';
import { loadPacts } from '../pact/load.js';
import { mermaid, table } from '../report/contracts.js';
import { TrothError } from '../support/errors.js';
import { didYouMean, listOf, printable } from '../support/text.js';
import { unique } from '../support/values.js';
import type { CommandSpec } from './command.js';
import { contractsSettings } from './contracts-settings.js';
import { kebab, type Values } from './settings.js';
import { openTerminal } from './terminal.js';

type Given = Values<typeof contractsSettings>;

interface Verb {
  usage: string;
  description: string;
  example: string;
  /** Besides `--store`. */
  options: (keyof Given)[];
  run(
    store: Store,
    words: string[],
    values: Given,
    need: <T>(value: T | undefined, what: string) => T,
  ): Promise<number>;
}

const MAX_POLL_MS = 10_000;

const say = (line: string): unknown => process.stdout.write(`${printable(line)}\n`);
const sayJson = (fields: object): unknown =>
  process.stdout.write(`${JSON.stringify({ version: 1, ...fields }, undefined, 2)}\n`);

const matrixTable = (rows: Row[]): string =>
  table([
    ['Consumer', 'Version', 'Provider', 'Version', 'Result'],
    ...rows.map(({ consumer, consumerVersion, provider, providerVersion = '-', success }) => [
      consumer,
      consumerVersion,
      provider,
      providerVersion,
      success === undefined ? 'not verified' : success ? 'passes' : 'fails',
    ]),
  ]);

function deploymentIn(
  [app, extra]: string[],
  { appVersion, to }: Given,
  need: Parameters<Verb['run']>[3],
): [AppVersion, string] {
  return [
    { app: need(extra === undefined ? app : undefined, 'one application'), version: need(appVersion, '--app-version') },
    need(to, '--to'),
  ];
}

const VERBS: Record<string, Verb> = {
  publish: {
    usage: '<pacts...> --app-version <version>',
    description: "Put a consumer's pacts in the store, as those of one of its versions.",
    example: 'publish pacts --app-version $COMMIT --branch main',
    options: ['appVersion', 'branch', 'onChange', 'webhook', 'tag', 'buildUrl', 'merge'],
    async run(store, files, { appVersion, branch, onChange, webhook, tag: tags, buildUrl, merge }, need) {
      const [version, hook] = [
        need(appVersion, '--app-version'),
        webhook === undefined ? undefined : webhookUrl(webhook),
      ];
      const pacts = await loadPacts(need(files.length > 0 ? unique(files) : undefined, 'pact files'));
      const twice = pacts.find(
        (pact) =>
          pacts.find(({ consumer, provider }) => consumer === pact.consumer && provider === pact.provider) !== pact,
      );
      if (twice && !merge)
        throw new TrothError(
          'usage',
          `${twice.at.source.name} is a second pact between ${twice.consumer} and ${twice.provider}. Write both to one folder, where they merge.`,
        );
      const changes = [];
      for (const consumer of unique(pacts.map((pact) => pact.consumer))) {
        const own = pacts.filter((pact) => pact.consumer === consumer);
        for (const {
          pact: { provider },
          isChanged,
        } of await store.publish(own, { app: consumer, version, branch }, { tags, buildUrl, merge })) {
          say(
            `Published the pact of ${consumer} ${version} with ${provider}: ${isChanged ? `its content changed, so ${provider} must verify it.` : 'its content is unchanged, so it keeps its verifications.'}`,
          );
          if (isChanged) changes.push({ consumer, consumerVersion: version, branch, provider });
        }
      }
      for (const change of changes) {
        if (hook) await callWebhook(hook, change);
        if (onChange) await runOnChange(onChange, change);
      }
      return 0;
    },
  },
  'record-deployment': {
    usage: '<application> --app-version <version> --to <environment>',
    description: 'Record that a version now runs in an environment.',
    example: 'record-deployment shop --app-version $COMMIT --to production',
    options: ['appVersion', 'to', 'instance'],
    async run(store, words, values, need) {
      const [deployed, environment] = deploymentIn(words, values, need);
      await store.recordDeployment(deployed, environment, values.instance);
      say(`Recorded that ${deployed.app} ${deployed.version} is in ${environment}.`);
      return 0;
    },
  },
  'can-i-deploy': {
    usage: '<application> --app-version <version> --to <environment>',
    description: 'Exit 0 if this version is verified against all that runs in the environment, else 1.',
    example: 'can-i-deploy web --app-version $COMMIT --to production',
    options: ['appVersion', 'to', 'wait', 'json'],
    async run(store, words, values, need) {
      const [candidate, environment] = deploymentIn(words, values, need);
      const deadline = Date.now() + (values.wait ?? 0) * 1000;
      let verdict = await store.canIDeploy(candidate, environment);
      if (verdict.isWaiting && values.wait)
        process.stderr.write(`Waiting up to ${values.wait} s for a verification.\n`);
      for (let pause = 250; verdict.isWaiting && Date.now() < deadline; pause = Math.min(pause * 2, MAX_POLL_MS)) {
        await sleep(Math.min(pause, deadline - Date.now()));
        verdict = await store.canIDeploy(candidate, environment);
      }
      const { isDeployable, rows, reasons } = verdict;
      const { colors, write } = openTerminal(process.stdout);
      const answer = printable(
        `${isDeployable ? 'Yes' : 'No'}: ${candidate.app} ${candidate.version} ${isDeployable ? 'can' : 'cannot'} be deployed to ${environment}.`,
      );
      if (values.json) sayJson({ deployable: isDeployable, reasons, rows });
      else
        write(
          [
            (isDeployable ? colors.green : colors.red)(answer),
            ...reasons.map((reason) => `  ${printable(reason)}`),
            '',
          ].join('\n'),
        );
      return isDeployable ? 0 : 1;
    },
  },
  matrix: {
    usage: '[applications...]',
    description: 'Show which versions of consumers and providers were verified against each other.',
    example: 'matrix web shop',
    options: ['appVersion', 'json'],
    async run(store, apps, { appVersion, json }, need) {
      if (appVersion !== undefined) need(apps[0], 'the application of that version');
      const rows = await store.matrix(apps, appVersion);
      if (json) sayJson({ rows });
      else process.stdout.write(rows.length > 0 ? matrixTable(rows) : 'No pact matches.\n');
      return 0;
    },
  },
  graph: {
    usage: '',
    description: 'Print who calls whom, as a Mermaid diagram.',
    example: 'graph',
    options: [],
    async run(store, words, _, need) {
      need(words.length === 0 || undefined, 'nothing after it');
      process.stdout.write(mermaid(await store.pairs()));
      return 0;
    },
  },
};

const optionsOf = ({ options }: Verb): string[] => ['store', 'config', ...options];

function helpOf(name: string, verb: Verb): Omit<CommandSpec, 'name' | 'run'> {
  return {
    usage: [name, verb.usage, '[options]'].filter(Boolean).join(' '),
    description: verb.description,
    examples: [`troth contracts ${verb.example}`],
    settings: Object.fromEntries(Object.entries(contractsSettings).filter(([key]) => optionsOf(verb).includes(key))),
  };
}

export const contractsCommand: CommandSpec<typeof contractsSettings> = {
  name: 'contracts',
  usage: `<${Object.keys(VERBS).join('|')}> [options]`,
  description: 'Keep pacts, verifications and deployments in a folder or a Pact Broker, and gate deployments on them.',
  examples: Object.values(VERBS).map(({ example }) => `troth contracts ${example}`),
  settings: contractsSettings,
  verbs: new Map(Object.entries(VERBS).map(([name, verb]) => [name, helpOf(name, verb)])),
  async run({ positionals: [name = '', ...words], values, flags }) {
    const verb = Object.hasOwn(VERBS, name) ? VERBS[name] : undefined;
    if (!verb)
      throw new TrothError(
        'usage',
        `${name ? `"${name}" is no verb of troth contracts.${didYouMean(name, Object.keys(VERBS))}` : 'Say what to do.'} There are ${listOf(Object.keys(VERBS), 'and')}.`,
      );
    const stray = flags.find((key) => !optionsOf(verb).includes(key));
    if (stray)
      throw new TrothError(
        'usage',
        `--${kebab(stray)} is not an option of ${name}. Run it as: troth contracts ${verb.example}`,
      );
    const need = <T>(value: T | undefined, what: string): T => {
      if (value !== undefined && value !== '') return value;
      throw new TrothError('usage', `${name} needs ${what}: troth contracts ${verb.example}`);
    };
    return verb.run(openStore(values.store), words, values, need);
  },
};
