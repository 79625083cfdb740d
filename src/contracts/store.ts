import type { Pact } from '../pact/model.js';

export interface AppVersion {
  app: string;
  version: string;
  branch?: string;
}

/** What only a broker keeps with a version. */
export interface BrokerExtras {
  tags?: string[];
  buildUrl?: string;
  /** Merges into a pact that this version has already. */
  merge?: boolean;
}

export interface Published {
  pact: Pact;
  /** Whether its content is new, so that the provider has yet to verify it. */
  isChanged: boolean;
}

export interface Selection {
  /** The provider's own branch. A consumer's branch of the same name is selected too. */
  branch?: string;
  consumerBranches?: readonly string[];
  /** Marks the pacts that this provider has never passed. */
  pending?: boolean;
}

export interface SelectedPact {
  pact: Pact;
  isPending: boolean;
  publishResult(provider: AppVersion, success: boolean): Promise<void>;
}

/** One version of a consumer against one of a provider. */
export interface Row {
  consumer: string;
  consumerVersion: string;
  provider: string;
  providerVersion?: string;
  /** Absent while it is not verified. */
  success?: boolean;
}

export interface Verdict {
  isDeployable: boolean;
  /** Whether a verification that has yet to come may change it. */
  isWaiting: boolean;
  rows: Row[];
  /** Sentences that explain it. */
  reasons: string[];
}

/** Where pacts, their verifications and deployments are kept. */
export interface Store {
  name: string;
  /** All pacts are of the one consumer. */
  publish(pacts: Pact[], consumer: AppVersion, extras: BrokerExtras): Promise<Published[]>;
  /** Those of each consumer's main branch and deployed versions. */
  pactsFor(provider: string, selection: Selection): Promise<SelectedPact[]>;
  /** Makes known a version of a provider that has no pact to verify. */
  addVersion(provider: AppVersion): Promise<void>;
  /** `instance` tells apart versions that run side by side. */
  recordDeployment(deployed: AppVersion, environment: string, instance?: string): Promise<void>;
  /** The newest rows that involve all of these applications. `version` is that of the first. */
  matrix(apps: string[], version?: string): Promise<Row[]>;
  canIDeploy(candidate: AppVersion, environment: string): Promise<Verdict>;
  /** Who consumes whom. */
  pairs(): Promise<[consumer: string, provider: string][]>;
}
