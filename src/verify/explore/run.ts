import type { Client } from '../../http/client.js';
import type { Id } from '../../resources/ids.js';
import type { Resource } from '../../resources/infer.js';
import type { Model } from '../../resources/model.js';
import type { Operation, Response } from '../../spec/model.js';
import type { Random } from '../../support/random.js';
import type { ExploreOptions } from '../options.js';
import type { Step } from '../transaction.js';
import type { Change } from './change.js';
import type { LevelOf } from './checks.js';
import type { Replay } from './replay.js';

/** The ids in a path, by what they are ids of. */
export type Address = Map<Resource, Id>;

/** A record that this run created, and may therefore change and delete. */
export interface Made {
  resource: Resource;
  id: Id;
  /** With the ids of its parents. */
  address: Address;
  /** The request that created it. */
  step: Step;
  /** Whether the provider said that it was new. */
  isSure: boolean;
}

/** Which fields get a new value in each request, because the provider may allow a value only once. */
export type Freshness = 'key' | 'names' | 'texts';

/** A request that the provider accepted. Each case is a copy of it. */
export interface Template {
  step: Step;
  freshness: Freshness;
  changes: Change[];
  /** The valid changes that the provider accepted too. */
  accepted: Set<Change>;
  /** The record that the next case may change. */
  target?: Made;
}

/** What all cases of one exploration share. */
export interface Run {
  options: ExploreOptions;
  seed: string;
  /** For values that only have to be new. */
  random: Random;
  client: Client;
  secrets: string[];
  levelOf: LevelOf;
  model?: Model;
  replay?: Replay;
  /** The command of this run, without its seed. */
  command?: string;
  templates: Map<Operation, Template>;
  /** A request for each GET and DELETE, for when the run has not sent one. */
  spare: Map<Operation, Step>;
  /** In the order of creation, until they are deleted. */
  made: Set<Made>;
  gone: Map<Resource, Set<string>>;
  /** Ids that a create gave, and that turned out to exist already. */
  found: Map<Resource, Set<string>>;
  /** Whether a read by id finds what is there. */
  readable: Map<Resource, boolean>;
  /** Records that only stand as parents of others. */
  fixtures: Map<Resource, Made>;
  /** How often each operation created something whose id did not show. */
  strays: Map<Operation, number>;
  /** The faults that single requests showed, by operation and key, so that no sequence reports them again. */
  reported: Set<string>;
  covered: Set<Response | undefined>;
  cases: number;
  /** How many 429s came in a row. */
  throttled: number;
  /** Why nothing more is explored. */
  stopped?: string;
}

/** How much may be sent for one operation or collection. */
export interface Budget {
  cases: number;
  /** How many of them may be random. */
  random: number;
  deadline: number;
}
