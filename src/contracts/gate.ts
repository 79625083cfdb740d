import { TrothError } from '../support/errors.js';
import { didYouMean, isSlipFor } from '../support/text.js';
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

/** Both ways: its own pacts against the providers that are deployed there, and the pacts of the consumers that are. */
export function judgeDeployment(logs: Logs, { app, version }: AppVersion, environment: string): Verdict {
  const { publications, verifications, deployments } = logs;
  const environments = deployments.find({}, ['environment']).map((record) => record.environment);
  // Nothing runs in a mistyped environment, so any provider could go there.
  const meant = environments.includes(environment)
    ? undefined
    : environments.find(
        (other) => isSlipFor(environment, other) && other.replace(/\d/g, '') !== environment.replace(/\d/g, ''),
      );
  if (meant) throw new TrothError('usage', `Nothing has been deployed to "${environment}". Did you mean "${meant}"?`);
  const own = publications.find({ consumer: app, consumerVersion: version }, ['provider']);
  const isKnown =
    own.length +
      verifications.find({ provider: app, providerVersion: version }, undefined, 1).length +
      deployments.find({ app, appVersion: version }, undefined, 1).length >
    0;
  const needs = own.flatMap((publication) => {
    const versions = deployedVersions(logs, publication.provider, environment);
    return (versions.length > 0 ? versions : [undefined]).map((providerVersion) =>
      rowOf(logs, publication, providerVersion),
    );
  });
  const serves = publications.find({ provider: app }, ['consumer']).flatMap(({ consumer }) =>
    deployedVersions(logs, consumer, environment)
      .flatMap((consumerVersion) => publications.find({ consumer, provider: app, consumerVersion }, undefined, 1))
      .map((publication) => rowOf(logs, publication, version)),
  );
  const rows = [...needs, ...serves];
  const apps = isKnown ? [] : appsIn(logs);
  const unknown = apps.includes(app)
    ? `The store has no pact and no verification of ${app} ${version}. Publish one first.`
    : `The store knows no application "${app}".${didYouMean(app, apps)}`;
  const reasons = [...(isKnown ? [] : [unknown]), ...rows.map((row) => explain(row, environment))];
  return {
    isDeployable: isKnown && rows.every(({ success }) => success),
    isWaiting:
      (!isKnown || rows.some(({ success }) => success === undefined)) && !rows.some(({ success }) => success === false),
    rows,
    reasons:
      reasons.length > 0
        ? reasons
        : [`${app} ${version} needs no provider, and no consumer of it is in ${environment}.`],
  };
}
