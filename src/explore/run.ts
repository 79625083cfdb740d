import type { Resource } from '../resources/graph.js';
import type { Model } from '../resources/model.js';
import type { Operation, Response } from '../spec/model.js';
import type { ExploreOptions } from '../verify/options.js';
import type { KnownRecord } from '../verify/records/store.js';
import type { Freshness } from '../verify/request/fresh.js';
import type { Session } from '../verify/session.js';
import type { Step } from '../verify/transaction.js';
import type { AccessOf } from './access.js';
import type { Change } from './change.js';
import type { LevelOf } from './checks.js';
import type { Clock } from './clock.js';
import type { Replay } from './replay.js';

/** A request that the provider accepted. Each case is a copy of it. */
export interface Template {
  step: Step;
  freshness: Freshness;
  changes: Change[];
  /** The valid changes that the provider accepted too. */
  accepted: Set<Change>;
  /** Those that it refused, by a rule of its own. */
  refused: Set<Change>;
  /** What it makes a record of. */
  creates?: Resource;
  /** What brings a new record into the state that it needs. */
  prelude?: Move[];
  /** The record that the next case may change. */
  target?: KnownRecord;
  /** How many records its cases have created that could not be removed. */
  leftovers: number;
}

/** A template with some changes, to be sent on some record. */
export interface Move {
  template: Template;
  changes: Change[];
}

/** What all cases of one exploration share. */
export interface Run {
  session: Session;
  options: ExploreOptions;
  seed: string;
  levelOf: LevelOf;
  accessOf: AccessOf;
  clock: Clock;
  model?: Model;
  replay?: Replay;
  /** The command of this run, without its seed. */
  command?: string;
  templates: Map<Operation, Template>;
  /** The faults that single requests showed, by operation and key, so that no sequence reports them again. */
  reported: Set<string>;
  /** For the records of each create, the state to which each path of moves leads. Nothing where a move is refused. */
  states: Map<Template, Map<string, string | undefined>>;
  /** How many records of probes could not be removed, by the operation that created them. */
  leftovers: Map<Operation | undefined, number>;
  covered: Set<Response | undefined>;
  cases: number;
  /** How many 429s came in a row. */
  throttled: number;
  /** Why the exploration itself has ended. */
  stopped?: string;
}

/** Why nothing more is explored. */
export const stopOf = ({ stopped, session }: Run): string | undefined => stopped ?? session.stopped?.reason;

export const isOutOfTime = ({ clock }: Run): boolean => performance.now() >= clock.end;

/** How much may be sent for one operation or collection. */
export interface Budget {
  cases: number;
  /** How many of them may be random. */
  random: number;
  deadline: number;
}
