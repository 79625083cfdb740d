import type { Model } from '../resources/model.js';
import type { Operation, Response } from '../spec/model.js';
import type { ExploreOptions } from '../verify/options.js';
import type { KnownRecord } from '../verify/records/store.js';
import type { Freshness } from '../verify/request/fresh.js';
import type { Session } from '../verify/session.js';
import type { Step } from '../verify/transaction.js';
import type { Change } from './change.js';
import type { LevelOf } from './checks.js';
import type { Replay } from './replay.js';

/** A request that the provider accepted. Each case is a copy of it. */
export interface Template {
  step: Step;
  freshness: Freshness;
  changes: Change[];
  /** The valid changes that the provider accepted too. */
  accepted: Set<Change>;
  /** The record that the next case may change. */
  target?: KnownRecord;
  /** How many records its cases have created that could not be removed. */
  leftovers: number;
}

/** What all cases of one exploration share. */
export interface Run {
  session: Session;
  options: ExploreOptions;
  seed: string;
  levelOf: LevelOf;
  model?: Model;
  replay?: Replay;
  /** The command of this run, without its seed. */
  command?: string;
  templates: Map<Operation, Template>;
  /** The faults that single requests showed, by operation and key, so that no sequence reports them again. */
  reported: Set<string>;
  covered: Set<Response | undefined>;
  cases: number;
  /** How many 429s came in a row. */
  throttled: number;
  /** Why the exploration itself has ended. */
  stopped?: string;
}

/** Why nothing more is explored. */
export const stopOf = ({ stopped, session }: Run): string | undefined => stopped ?? session.stopped?.reason;

/** How much may be sent for one operation or collection. */
export interface Budget {
  cases: number;
  /** How many of them may be random. */
  random: number;
  deadline: number;
}
