import { existsSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { targetUrl } from '../http/target.js';
import { filesNamedBy } from '../pact/load.js';
import { readPact } from '../pact/read.js';
import type { VerifyEvent } from '../report/result.js';
import { loadDocument, type Spec } from '../spec/load.js';
import type { Api } from '../spec/model.js';
import type { SpecWarning } from '../spec/warnings.js';
import { unique } from '../support/values.js';
import { hasHooks, type VerifyOptions } from './options.js';
import { type Contract, planPact } from './pacts/plan.js';
import { openStored, type Stored } from './pacts/store.js';
import { type Plan, planApi } from './plan.js';
import type { Provider } from './provider.js';
import { withGiven } from './settings/apply.js';
import { readGiven } from './settings/given.js';
import type { Site } from './site.js';
import { specAccessFor } from './spec-access.js';

/** All that a provider is held to. */
export interface Documents {
  apis: Api[];
  contracts: Contract[];
  stored: Stored;
  /** Those of the specs, and then those of the pacts. */
  plans: Plan[];
}

/** A framework may write its spec a moment after it has begun to listen. */
const WRITE_WAIT_MS = 3000;
const POLL_MS = 100;

function isMissingFile(spec: Spec): boolean {
  return typeof spec === 'string' && !/^\w+:\/\//.test(spec) && !filesNamedBy(spec).every((file) => existsSync(file));
}

function isServedBy(provider: Provider, spec: Spec): boolean {
  const isAddress = (given: unknown): boolean => typeof given === 'string' || given instanceof URL;
  if (!isAddress(provider) || !isAddress(spec) || !URL.canParse(String(spec))) return false;
  return new URL(String(spec)).origin === targetUrl(provider, 'a provider').origin;
}

/** Whether a spec can be had only from the running provider. */
export function comesFromProvider(
  specs: readonly Spec[],
  provider: Provider | undefined,
  { server }: VerifyOptions,
): boolean {
  return (
    provider !== undefined && specs.some((spec) => isServedBy(provider, spec) || (!!server && isMissingFile(spec)))
  );
}

/** `site` is the provider, if it has been started already. */
export async function openDocuments(
  specs: readonly Spec[],
  options: VerifyOptions,
  emit: (event: VerifyEvent) => void,
  site?: Site,
): Promise<Documents> {
  const onWarning = (warning: SpecWarning): void => {
    options.onWarning?.(warning);
    emit({ type: 'spec-warning', warning });
  };
  const patience = site && options.server ? WRITE_WAIT_MS : 0;
  for (let waited = 0; waited < patience && specs.some(isMissingFile); waited += POLL_MS) await sleep(POLL_MS);

  const apis: Api[] = [];
  const contracts: Contract[] = [];
  const access = site && specAccessFor(site.url, options, site.client);
  const named = specs.flatMap((word): Spec[] => (typeof word === 'string' ? filesNamedBy(word) : [word]));
  for (const spec of unique(named)) {
    const document = await loadDocument(spec, { ...options, onWarning, access });
    if ('root' in document) contracts.push({ pact: readPact(document) });
    else apis.push(document);
  }
  const stored = await openStored(options);
  contracts.push(...stored.contracts);

  // A config file may hold settings for the spec, and also serve a run of pacts alone.
  const givenFor =
    apis.length > 0
      ? readGiven(
          apis.flatMap((api) => api.operations),
          options,
        )
      : undefined;
  const ofSpecs = apis.flatMap((api) => planApi(api, { withHooks: hasHooks(options), withTitle: apis.length > 1 }));
  const plans = [
    ...ofSpecs.map((plan) => withGiven(plan, givenFor?.(plan.operation))),
    ...contracts.flatMap((contract) => planPact(contract, apis)),
  ];
  return { apis, contracts, stored, plans };
}
