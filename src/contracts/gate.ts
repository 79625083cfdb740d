import { TrothError } from '../support/errors.js';
import { didYouMean, isSlipFor, listOf } from '../support/text.js';
import { unique } from '../support/values.js';
import type { Logs, Publication } from './records.js';
import type { AppVersion, Row, Verdict } from './store.js';

/** The versions that run there now: the last one for each instance. */
export function deployedVersions({ deployments }: Logs, app: string, environment?: string): string[] {
  return unique(
    deployments
      .find({ app, ...(environment !== undefined && { environment }) }, ['environment', 'instance'])
      .map(({ appVersion }) => appVersion),
  );
}

/** A verification belongs to a pact's content, so each version of the consumer that has the same pact shares it. */
export function rowOf(
  { verifications }: Logs,
  { consumer, consumerVersion, provider, pact }: Publication,
  providerVersion?: string,
): Row {
  const [newest] =
    providerVersion === undefined ? [] : verifications.find({ provider, providerVersion, pact }, undefined, 1);
  return { consumer, consumerVersion, provider, providerVersion, success: newest?.success };
}

export const appsIn = ({ publications, verifications, deployments }: Logs): string[] =>
  unique([
    ...publications.find({}, ['consumer', 'provider']).flatMap(({ consumer, provider }) => [consumer, provider]),
    ...verifications.find({}, ['provider']).map(({ provider }) => provider),
    ...deployments.find({}, ['app']).map(({ app }) => app),
  ]);

export function explain(
  { consumer, consumerVersion, provider, providerVersion, success }: Row,
  environment: string,
): string {
  if (providerVersion === undefined)
    return `${consumer} ${consumerVersion} needs ${provider}, and no version of it that has verified the pact is in ${environment}.`;
  const [pact, verifier] = [`the pact of ${consumer} ${consumerVersion}`, `${provider} ${providerVersion}`];
  if (success === undefined)
    return `${verifier} has not verified ${pact}. Run troth verify --provider … --publish on that version.`;
  return `${verifier} ${success ? 'passes' : 'fails'} ${pact}.`;
}

/** Whether a name looks like a typing error for another, or like its abbreviation. `test1` and `test2` are two names. */
function isMeantAs(name: string, other: string): boolean {
  const [a, b] = [name.toLowerCase(), other.toLowerCase()];
  const isShortened = /^[a-z]{4,}$/.test(a) && /^[a-z]+$/.test(b) && a.slice(0, 4) === b.slice(0, 4);
  return isShortened || (isSlipFor(a, b) && (a === b || a.replace(/\d/g, '') !== b.replace(/\d/g, '')));
}

/** Why nothing can be said of a version. A consumer is known only by its pacts, or a skipped publish would pass. */
function ignorance(logs: Logs, { app, version }: AppVersion): string | undefined {
  const { publications, verifications, deployments } = logs;
  const has = (found: unknown[]): boolean => found.length > 0;
  if (has(publications.find({ consumer: app, consumerVersion: version }, undefined, 1))) return undefined;
  if (has(publications.find({ consumer: app }, undefined, 1)))
    return `${app} ${version} has published no pact. Publish its pacts, empty ones if it has stopped consuming.`;
  if (
    has(verifications.find({ provider: app, providerVersion: version }, undefined, 1)) ||
    has(deployments.find({ app, appVersion: version }, undefined, 1))
  )
    return undefined;
  const apps = appsIn(logs);
  return apps.includes(app)
    ? `The store has no pact and no verification of ${app} ${version}. Publish one first.`
    : `The store knows no application "${app}".${didYouMean(app, apps)}`;
}

/** Both ways: its own pacts against the providers that are deployed there, and the pacts of the consumers that are. */
export function judgeDeployment(logs: Logs, candidate: AppVersion, environment: string): Verdict {
  const [{ publications, deployments }, { app, version }] = [logs, candidate];
  const environments = deployments.find({}, ['environment']).map((record) => record.environment);
  // Nothing runs in a mistyped environment, so any provider could go there.
  const meant = environments.includes(environment)
    ? undefined
    : environments.find((other) => isMeantAs(environment, other));
  if (meant)
    throw new TrothError(
      'usage',
      `Nothing has been deployed to "${environment}". Did you mean "${meant}"? If it is new, record its first deployment.`,
    );
  const needs = publications.find({ consumer: app, consumerVersion: version }, ['provider']).flatMap((publication) => {
    const versions = deployedVersions(logs, publication.provider, environment);
    return (versions.length > 0 ? versions : [undefined]).map((providerVersion) =>
      rowOf(logs, publication, providerVersion),
    );
  });
  const consumers = publications
    .find({ provider: app }, ['consumer'])
    .flatMap(({ consumer }) =>
      deployedVersions(logs, consumer, environment).map((deployed) => ({ app: consumer, version: deployed })),
    );
  const serves = consumers
    .flatMap((consumer) =>
      publications.find({ consumer: consumer.app, provider: app, consumerVersion: consumer.version }, undefined, 1),
    )
    .map((publication) => rowOf(logs, publication, version));
  const [rows, unknowns] = [
    [...needs, ...serves],
    [candidate, ...consumers].flatMap((next) => ignorance(logs, next) ?? []),
  ];
  const reasons = [...unknowns, ...rows.map((row) => explain(row, environment))];
  const empty = environments.includes(environment)
    ? ''
    : ` Nothing at all is recorded there${environments.length > 0 ? `, only in ${listOf(environments, 'and')}` : ''}.`;
  return {
    isDeployable: unknowns.length === 0 && rows.every(({ success }) => success),
    isWaiting:
      (unknowns.length > 0 || rows.some(({ success }) => success === undefined)) &&
      !rows.some(({ success }) => success === false),
    rows,
    reasons:
      reasons.length > 0
        ? reasons
        : [`${app} ${version} needs no provider, and no consumer of it is in ${environment}.${empty}`],
  };
}
