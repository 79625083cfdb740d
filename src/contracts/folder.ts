import { existsSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { readPact } from '../pact/read.js';
import { readDataFile } from '../spec/data-file.js';
import { TrothError } from '../support/errors.js';
import { writeAtomically } from '../support/files.js';
import { didYouMean } from '../support/text.js';
import { contentOf, digestOf } from './content.js';
import { appsIn, deployedVersions, judgeDeployment, rowOf } from './gate.js';
import { type Logs, openLogs, type Publication } from './records.js';
import type { Row, Selection, Store } from './store.js';

const MAIN_BRANCHES = ['main', 'master'];
const MAX_ROWS = 100;

/** The newest on the main branch, or else the newest with no branch, or else the newest of all. */
function selected(logs: Logs, provider: string, { branch, consumerBranches = [] }: Selection): Publication[] {
  const { publications } = logs;
  const all = publications.find({ provider }, ['consumer']).flatMap((newest) => {
    const { consumer } = newest;
    const on = (name: string | undefined): Publication[] =>
      publications.find({ consumer, provider, branch: name }, undefined, 1);
    const [main = newest] = [...MAIN_BRANCHES, undefined].flatMap(on);
    const deployed = deployedVersions(logs, consumer).flatMap((consumerVersion) =>
      publications.find({ consumer, provider, consumerVersion }, undefined, 1),
    );
    return [main, ...deployed, ...[...(branch ? [branch] : []), ...consumerBranches].flatMap(on)];
  });
  return [...new Map(all.map((publication) => [publication.pact, publication])).values()].sort((a, b) =>
    a.consumer.localeCompare(b.consumer, 'en'),
  );
}

function matrixOf(logs: Logs, apps: string[], version: string | undefined): Row[] {
  const known = appsIn(logs);
  const stranger = apps.find((app) => !known.includes(app));
  if (stranger !== undefined)
    throw new TrothError('usage', `The store knows no application "${stranger}".${didYouMean(stranger, known)}`);
  const pairs = logs.publications
    .find({}, ['consumer', 'provider'])
    .filter(
      ({ consumer, provider }) =>
        [consumer, provider].filter((name) => apps.includes(name)).length >= Math.min(apps.length, 2),
    );
  return pairs.flatMap(({ consumer, provider }) => {
    const pinned = (app: string): string | undefined => (app === apps[0] ? version : undefined);
    const [consumerVersion, providerVersion] = [pinned(consumer), pinned(provider)];
    const published = logs.publications.find(
      { consumer, provider, ...(consumerVersion && { consumerVersion }) },
      ['consumerVersion'],
      MAX_ROWS,
    );
    const rows = published.flatMap((publication) => {
      const verifiers = providerVersion
        ? [providerVersion]
        : logs.verifications
            .find({ provider, pact: publication.pact }, ['providerVersion'], MAX_ROWS)
            .map((record) => record.providerVersion);
      return (verifiers.length > 0 ? verifiers : [undefined]).map((next) => rowOf(logs, publication, next));
    });
    return rows.slice(0, MAX_ROWS);
  });
}

/** A name that the store does not know may be new, unless it is nearly one that it does. */
function refuseSlip(logs: Logs, app: string): void {
  const apps = appsIn(logs);
  const isAnagram = (other: string): boolean => [...other].sort().join() === [...app].sort().join() && !/\d/.test(app);
  const meant = apps.includes(app)
    ? undefined
    : apps.find((other) => other.toLowerCase() === app.toLowerCase() || isAnagram(other));
  if (meant) throw new TrothError('usage', `The store knows no application "${app}". Did you mean "${meant}"?`);
}

/** A store that needs no server, and is shared through git. */
export function openFolder(root: string): Store {
  if (statSync(root, { throwIfNoEntry: false })?.isFile())
    throw new TrothError('usage', `--store ${root} is a file. Name a folder, or the URL of a Pact Broker.`);
  const existing = (): Logs => {
    if (existsSync(root)) return openLogs(root);
    throw new TrothError(
      'usage',
      `There is no contract store at ${root}. Check --store, or publish a pact there first. For a store that has none yet, create the folder.`,
    );
  };
  const pathOf = (digest: string): string => join(root, 'pacts', `${digest.replace(/[^\da-f]/g, '')}.json`);
  return {
    name: root,
    async publish(pacts, { app: consumer, version: consumerVersion, branch }, { tags, buildUrl, merge }) {
      if (tags ?? buildUrl ?? merge)
        throw new TrothError(
          'usage',
          '--tag, --build-url and --merge are for a Pact Broker. Leave them out for a folder.',
        );
      const { publications } = openLogs(root);
      const drafts = pacts.map((pact) => {
        const content = contentOf(pact.at.value);
        const key = { consumer, provider: pact.provider, consumerVersion };
        const [[earlier], digest] = [publications.find(key, undefined, 1), digestOf(content, 40)];
        if (earlier && earlier.pact !== digest)
          throw new TrothError(
            'usage',
            `${consumer} ${consumerVersion} has another pact with ${pact.provider} already, and a version never changes. Publish this one under a new --app-version.`,
          );
        return { pact, content, record: { ...key, branch, pact: digest } };
      });
      return drafts.map(({ pact, content, record }) => {
        const isChanged = publications.find({ pact: record.pact }, undefined, 1).length === 0;
        // The pact comes first, so that a kill leaves no record which names a missing one.
        if (!existsSync(pathOf(record.pact))) writeAtomically(pathOf(record.pact), content);
        if (publications.find(record, undefined, 1).length === 0) publications.add(record);
        return { pact, isChanged };
      });
    },
    async pactsFor(provider, selection) {
      const logs = existing();
      refuseSlip(logs, provider);
      return selected(logs, provider, selection).map(({ pact }) => ({
        pact: readPact(readDataFile(pathOf(pact), '--store')),
        isPending: !!selection.pending && !logs.verifications.find({ provider, pact }).some(({ success }) => success),
        publishResult: async ({ version, branch }, success) =>
          openLogs(root).verifications.add({ provider, providerVersion: version, branch, pact, success }),
      }));
    },
    addVersion: async ({ app, version, branch }) =>
      openLogs(root).verifications.add({ provider: app, providerVersion: version, branch, pact: '', success: true }),
    async recordDeployment({ app, version }, environment, instance) {
      const logs = openLogs(root);
      refuseSlip(logs, app);
      logs.deployments.add({ app, appVersion: version, environment, instance });
    },
    matrix: async (apps, version) => matrixOf(existing(), apps, version),
    canIDeploy: async (candidate, environment) => judgeDeployment(existing(), candidate, environment),
    pairs: async () =>
      existing()
        .publications.find({}, ['consumer', 'provider'])
        .map(({ consumer, provider }) => [consumer, provider]),
  };
}
