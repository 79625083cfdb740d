import { filesNamedBy, readPact } from '../pact/read.js';
import type { VerifyEvent } from '../report/result.js';
import { loadDocument, type Spec } from '../spec/load.js';
import type { Api } from '../spec/model.js';
import type { SpecWarning } from '../spec/warnings.js';
import { unique } from '../support/values.js';
import { hasHooks, type VerifyOptions } from './options.js';
import { type Contract, planPact } from './pacts/plan.js';
import { openStored, type Stored } from './pacts/store.js';
import { type Plan, planApi } from './plan.js';

/** All that a provider is held to. */
export interface Documents {
  apis: Api[];
  contracts: Contract[];
  stored: Stored;
  /** Those of the specs, and then those of the pacts. */
  plans: Plan[];
}

export async function openDocuments(
  specs: readonly Spec[],
  options: VerifyOptions,
  emit: (event: VerifyEvent) => void,
): Promise<Documents> {
  const onWarning = (warning: SpecWarning): void => {
    options.onWarning?.(warning);
    emit({ type: 'spec-warning', warning });
  };
  const [apis, contracts]: [Api[], Contract[]] = [[], []];
  for (const spec of unique(
    specs.flatMap((word): Spec[] => (typeof word === 'string' ? filesNamedBy(word) : [word])),
  )) {
    const document = await loadDocument(spec, { ...options, onWarning });
    if ('root' in document) contracts.push({ pact: readPact(document) });
    else apis.push(document);
  }
  const stored = await openStored(options);
  contracts.push(...stored.contracts);
  const plans = [
    ...apis.flatMap((api) => planApi(api, { withHooks: hasHooks(options), withTitle: apis.length > 1 })),
    ...contracts.flatMap((contract) => planPact(contract, apis)),
  ];
  return { apis, contracts, stored, plans };
}
