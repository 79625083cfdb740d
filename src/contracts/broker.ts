import { readPact } from '../pact/read.js';
import { TrothError } from '../support/errors.js';
import { stringifyJson } from '../support/json.js';
import { once } from '../support/memo.js';
import { percentEncode } from '../support/percent.js';
import { valueAt } from '../support/pointer.js';
import { listOf } from '../support/text.js';
import { own, toArray } from '../support/values.js';
import { VERSION } from '../support/version.js';
import { contentOf } from './content.js';
import { explain } from './gate.js';
import { type Hal, linkOf, openHal } from './hal.js';
import type { AppVersion, Row, SelectedPact, Store } from './store.js';

const textAt = (value: unknown, pointer: string): string | undefined =>
  (valueAt(value, pointer) ?? undefined)?.toString();

function rowsOf(answer: unknown): Row[] {
  return toArray(own(answer, 'matrix')).map((row) => ({
    consumer: textAt(row, '/consumer/name') ?? '',
    consumerVersion: textAt(row, '/consumer/version/number') ?? '',
    provider: textAt(row, '/provider/name') ?? '',
    providerVersion: textAt(row, '/provider/version/number'),
    success: (valueAt(row, '/verificationResult/success') ?? undefined) as boolean | undefined,
  }));
}

function askMatrix(
  hal: Hal,
  apps: string[],
  version: string | undefined,
  options: Record<string, string>,
): Promise<unknown> {
  const selectors = apps.flatMap((app, index) => [
    ['q[][pacticipant]', app],
    ...(index === 0 && version !== undefined ? [['q[][version]', version]] : []),
  ]);
  return hal.call(
    'GET',
    `${hal.base}/matrix?${[...selectors, ...Object.entries(options)].map((pair) => pair.map(percentEncode).join('=')).join('&')}`,
  );
}

async function fetchPact(hal: Hal, listed: unknown, isPendingOn: boolean): Promise<SelectedPact> {
  const href = linkOf(listed, 'self') ?? '';
  const root = await hal.call('GET', href);
  const name = `the pact of ${textAt(root, '/consumer/name')} in ${hal.base}`;
  return {
    pact: readPact({ url: href, name, root, size: 0, lineOf: () => undefined }),
    isPending: isPendingOn && valueAt(listed, '/verificationProperties/pending') === true,
    async publishResult({ version, branch }, success) {
      const [provider, results] = [linkOf(root, 'pb:provider'), linkOf(root, 'pb:publish-verification-results')];
      if (!results)
        throw new TrothError('store-failed', `${name} has no link to publish a result to. Upgrade the broker.`);
      const onBranch =
        branch && provider && linkOf(await hal.call('GET', provider), 'pb:branch-version', { branch, version });
      if (onBranch) await hal.call('PUT', onBranch, { body: {} });
      await hal.call('POST', results, {
        body: {
          success,
          providerApplicationVersion: version,
          verifiedBy: { implementation: 'Troth', version: VERSION },
        },
      });
    },
  };
}

/** A Pact Broker, through the links of its index. */
export function openBroker(url: string): Store {
  const hal = openHal(url);
  const index = once(() => hal.call('GET', `${hal.base}/`));
  const link = async (relation: string, values?: Record<string, string>): Promise<string> => {
    const href = linkOf(await index(), `pb:${relation}`, values) ?? linkOf(await index(), `beta:${relation}`, values);
    if (href) return href;
    throw new TrothError(
      'store-failed',
      `${hal.base} has no link pb:${relation}. Check that it is a Pact Broker, and upgrade it if it is old.`,
    );
  };
  const versionLink = ({ app, version }: AppVersion): Promise<string> =>
    link('pacticipant-version', { pacticipant: app, version });
  return {
    name: hal.base,
    async publish(pacts, { app, version, branch }, { tags, buildUrl, merge }) {
      const href = await link('publish-contracts');
      const published = [];
      for (const pact of pacts) {
        const latest = await hal.call(
          'GET',
          `${hal.base}/pacts/provider/${percentEncode(pact.provider)}/consumer/${percentEncode(app)}/latest`,
          { mayLack: true },
        );
        published.push({ pact, isChanged: latest === undefined || contentOf(latest) !== contentOf(pact.at.value) });
      }
      const contracts = pacts.map(({ provider, at }) => ({
        consumerName: app,
        providerName: provider,
        specification: 'pact',
        contentType: 'application/json',
        content: Buffer.from(stringifyJson(at.value)).toString('base64'),
        onConflict: merge ? 'merge' : undefined,
      }));
      await hal.call('POST', href, {
        body: { pacticipantName: app, pacticipantVersionNumber: version, branch, tags, buildUrl, contracts },
      });
      return published;
    },
    async pactsFor(provider, { branch, consumerBranches = [], pending = false }) {
      const consumerVersionSelectors = [
        { mainBranch: true },
        { deployedOrReleased: true },
        ...(branch ? [{ matchingBranch: true }] : []),
        ...consumerBranches.map((name) => ({ branch: name })),
      ];
      const body = { consumerVersionSelectors, providerVersionBranch: branch, includePendingStatus: pending };
      const answer = await hal.call('POST', await link('provider-pacts-for-verification', { provider }), { body });
      const pacts: SelectedPact[] = [];
      for (const listed of toArray(valueAt(answer, '/_embedded/pacts')))
        pacts.push(await fetchPact(hal, listed, pending));
      return pacts;
    },
    async addVersion(provider) {
      const { app, version, branch } = provider;
      await hal.call(
        'PUT',
        await (branch
          ? link('pacticipant-branch-version', { pacticipant: app, branch, version })
          : versionLink(provider)),
        { body: {} },
      );
    },
    async recordDeployment(deployed, environment, instance) {
      const known = await hal.call('GET', await versionLink(deployed), { mayLack: true });
      if (!known)
        throw new TrothError(
          'usage',
          `${hal.base} has no version ${deployed.version} of ${deployed.app}. Publish its pacts or its verification first.`,
        );
      const href = linkOf(known, 'pb:record-deployment', {}, environment);
      const names = toArray(valueAt(known, '/_links/pb:record-deployment')).map((next) => String(own(next, 'name')));
      if (!href)
        throw new TrothError(
          'usage',
          `${hal.base} has no environment "${environment}".${names.length > 0 ? ` It has ${listOf(names, 'and')}.` : ''} Create it there first.`,
        );
      await hal.call('POST', href, { body: { applicationInstance: instance, target: instance } });
    },
    async matrix(apps, version) {
      if (apps.length === 0)
        throw new TrothError(
          'usage',
          'A broker shows the matrix of an application. Name one: troth contracts matrix web',
        );
      return rowsOf(
        await askMatrix(
          hal,
          apps,
          version,
          apps.length === 1 && version !== undefined ? { latestby: 'cvp', latest: 'true' } : { latestby: 'cvpv' },
        ),
      );
    },
    async canIDeploy({ app, version }, environment) {
      // With `cvp`, one passing version of a provider would hide another that is deployed beside it.
      const answer = await askMatrix(hal, [app], version, { latestby: 'cvpv', environment });
      const [rows, deployable] = [rowsOf(answer), valueAt(answer, '/summary/deployable')];
      return {
        isDeployable: deployable === true,
        isWaiting:
          deployable !== true &&
          Number(valueAt(answer, '/summary/unknown') ?? 0) > 0 &&
          !rows.some(({ success }) => success === false),
        rows,
        reasons: [...rows.map((row) => explain(row, environment)), ...toArray(textAt(answer, '/summary/reason'))],
      };
    },
    async pairs() {
      const answer = await hal.call(
        'GET',
        linkOf(await index(), 'pb:latest-pact-versions') ?? `${hal.base}/pacts/latest`,
      );
      return toArray(own(answer, 'pacts') ?? valueAt(answer, '/_embedded/pacts')).map((pact) => [
        textAt(pact, '/_embedded/consumer/name') ?? '',
        textAt(pact, '/_embedded/provider/name') ?? '',
      ]);
    },
  };
}
