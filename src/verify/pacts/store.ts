import { openStore } from '../../contracts/open.js';
import type { TransactionResult } from '../../report/result.js';
import { TrothError } from '../../support/errors.js';
import type { VerifyOptions } from '../options.js';
import type { Contract } from './plan.js';

/** The pacts that a store has for this provider. */
export interface Stored {
  contracts: Contract[];
  warnings: string[];
  /** Publishes the results if that was asked for, and says what is worth saying. */
  finish(resultsOf: (contract: Contract) => TransactionResult[]): Promise<string[]>;
}

const NEEDS_PROVIDER = { publish: '--publish', pending: '--pending', consumerBranch: '--consumer-branch' };

function refuseSlips(options: VerifyOptions): void {
  const idle = Object.entries(NEEDS_PROVIDER).find(([key]) => options[key as keyof typeof NEEDS_PROVIDER]);
  if (idle && options.provider === undefined)
    throw new TrothError('usage', `${idle[1]} is for the pacts of a store. Name their provider: --provider shop.`);
  if (options.publish && !options.appVersion)
    throw new TrothError(
      'usage',
      '--publish needs the version that is verified: add --app-version, such as the commit.',
    );
}

export async function openStored(options: VerifyOptions): Promise<Stored> {
  const { provider, appVersion = '', branch, consumerBranch = [], pending = false, publish } = options;
  refuseSlips(options);
  if (provider === undefined)
    return {
      contracts: [],
      warnings: options.store ? ['Without --provider, --store had no effect.'] : [],
      finish: async () => [],
    };
  const store = openStore(options.store);
  const selected = await store.pactsFor(provider, { branch, consumerBranches: consumerBranch, pending });
  const version = { app: provider, version: String(appVersion), branch };
  const contracts = selected.map(
    ({ pact, isPending, publishResult }): Contract => ({
      pact,
      isPending,
      publish: (success) => publishResult(version, success),
    }),
  );
  return {
    contracts,
    warnings: contracts.length === 0 ? [`${store.name} has no pact for ${provider} to verify.`] : [],
    async finish(resultsOf) {
      const notes: string[] = [];
      if (publish && contracts.length === 0 && !options.dryRun) await store.addVersion(version);
      for (const contract of publish ? contracts : []) {
        const verdicts = resultsOf(contract).map(({ status }) => status);
        const hasFailed = verdicts.some((status) => status !== 'pass' && status !== 'skip');
        const { consumer, interactions, others } = contract.pact;
        // A pass must mean the whole pact.
        if (hasFailed || verdicts.filter((status) => status === 'pass').length === interactions.length + others.length)
          await contract.publish?.(!hasFailed);
        else notes.push(`No result was published for the pact of ${consumer}, because not all of it was verified.`);
      }
      return notes;
    },
  };
}
