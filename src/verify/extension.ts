// How `--explore`, which stands above the verifier, takes part in a run.
import type { ConstraintCoverage, TransactionResult } from '../report/result.js';
import type { Api, Response } from '../spec/model.js';
import type { VerifyOptions } from './options.js';
import type { Performed } from './perform.js';
import type { Plan } from './plan.js';
import type { Session } from './session.js';
import type { Step } from './transaction.js';

/** Sends further requests on the strength of those that the provider accepts. */
export interface Follower {
  /** After the answer and before the after hooks, while what the hooks have set up still stands. */
  follow(accepted: Performed): Promise<TransactionResult[]>;
  /** Sends a refused request again, on a record that it has brought into another state. Nothing if no state helps. */
  reach(refused: Performed): Promise<Performed | undefined>;
  /** Hears why a step gave nothing to start from. */
  skip(step: Step, reason: string): void;
  /** After the last transaction, and before the run cleans up. */
  finish(): Promise<TransactionResult[]>;
  summary(): FollowerSummary;
}

export interface FollowerSummary {
  cases: number;
  covered: Set<Response | undefined>;
  /** Left out when only one failure was replayed. */
  constraints?: ConstraintCoverage[];
  warnings: string[];
  errors: string[];
}

export interface Extension {
  seed: string;
  /** Whether the run has any use for a plan. */
  needs(plan: Plan): boolean;
  /** Requests a second. Throws if the run may not write to this provider. */
  rateFor(provider: URL, writes: boolean): number;
  /** `steps` are those that no filter leaves out. */
  start(session: Session, steps: Step[]): Follower;
}

/** Gives nothing if the options do not ask for it. */
export type OpenExtension = (
  apis: Api[],
  options: VerifyOptions,
  warn: (text: string) => void,
) => Promise<Extension | undefined>;
