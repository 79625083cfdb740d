// The records of a run: what it has created, seen or been told of. They fill requests, and they decide what may be
// changed and what is removed at the end.
import type { Resource } from '../../resources/graph.js';
import { type Id, idOf, isNumberLike, namesOf } from '../../resources/key-fields.js';
import type { Operation, Parameter } from '../../spec/model.js';
import { getOrCreate } from '../../support/memo.js';
import { type Fields, unique } from '../../support/values.js';
import type { Step } from '../transaction.js';

/** Only what the run `created` is its own. A `pinned` key is the user's, an `example` the spec's, and an `invented` one anybody's. */
export type Origin = 'created' | 'seen' | 'pinned' | 'example' | 'invented';

export interface KnownRecord {
  resource: Resource;
  origin: Origin;
  /** As they were sent, and then as the provider showed them. */
  fields: Fields;
  /** Its key, where a path, a `Location` or a link has spelled it out. */
  key?: Id[];
  /** The key before a write that seemed to rename it. */
  formerKey?: Id[];
  /** The records in the path under which it was found, the outermost first. */
  parents: KnownRecord[];
  /** `deleted` is the provider's word, and `gone` is confirmed. */
  state: 'live' | 'deleted' | 'gone';
  /** The request that created it. */
  createdBy?: Step;
  /** It only ties another record to its parent, as a membership does, and shares that record's key. */
  isLink?: boolean;
  /** Whether the provider showed a name that the run made up for it, so that an answer with another name is not it. */
  isRecognisable?: boolean;
  /** A read has shown it after its DELETE was accepted. */
  isStillThere?: boolean;
  /** Its create failed, so it may not exist. */
  isDoubtful?: boolean;
  /** Whether a write sent it a name, and no answer said what became of that. */
  mayBeRenamed?: boolean;
  /** The fields which, taken as its key, led to another record. */
  wrongKeys?: Set<string>;
  /** Values in the answers about it that are named like some path parameter. */
  mentions?: Map<string, Id[]>;
  /** The records that its create, or a later write to it, has named. */
  refersTo?: KnownRecord[];
  /** A create that names it was refused, as for a tier that is sold out. Later ones get its successor. */
  isSpent?: boolean;
  /** What was created in its place. */
  successor?: KnownRecord;
  /** How many writes to it or under it the provider has accepted. */
  writes: number;
}

/** Why a resource has no record of the run's own. */
export interface Lack {
  /** The cause, which may be several operations back. */
  operation: Operation;
  /** The operation that would have given the record. */
  of?: Operation;
  /** Whether that operation failed, is still waiting for its turn, or found the thing there already. */
  why: 'failed' | 'waiting' | 'found';
}

export interface Records {
  byResource: Map<Resource, KnownRecord[]>;
  /** In the order of creation, until they are gone. */
  created: Set<KnownRecord>;
  pinned: KnownRecord[];
  /** The slugs, names and the like that reads have shown of them. */
  otherPinnedKeys: Map<KnownRecord, unknown[]>;
  /** The resources of which some record, the run cannot tell which, holds a pinned one. */
  holdsPinned: Set<Resource>;
  /** The last of each resource that was deleted, from which another can be made. */
  lastDeleted: Map<Resource, KnownRecord>;
  lacks: Map<Resource, Lack>;
  /** The operations that have shown a resource to have no records. */
  emptyLists: Map<Resource, Operation>;
  /** The field that the provider took as a key, and whether a read showed the very record. */
  keyFields: Map<string, { field: string; isConfirmed: boolean }>;
  /** The names and keys that the run made up, in lower case, each with its stem. Nothing older has one. */
  madeUp: Map<string, unknown>;
  /** Values that the spec's links give. */
  linked: Map<Operation, Map<Parameter, unknown>>;
  /** Whether a create that answers 200 may give a record that existed, where the run has found out. */
  findsExisting: Map<Operation, boolean>;
  /** The creates that have answered 201. */
  saysCreated: Set<Operation>;
  /** The singletons that did not exist before the run, by their URL. */
  singletons: Map<string, KnownRecord>;
}

export function createRecords(): Records {
  return {
    byResource: new Map(),
    created: new Set(),
    pinned: [],
    otherPinnedKeys: new Map(),
    holdsPinned: new Set(),
    lastDeleted: new Map(),
    lacks: new Map(),
    emptyLists: new Map(),
    keyFields: new Map(),
    madeUp: new Map(),
    linked: new Map(),
    findsExisting: new Map(),
    saysCreated: new Set(),
    singletons: new Map(),
  };
}

export function newRecord(resource: Resource, origin: Origin, known: Partial<KnownRecord> = {}): KnownRecord {
  return { resource, origin, fields: {}, parents: [], state: 'live', writes: 0, ...known };
}

export const isOwn = (record: KnownRecord | undefined): boolean => record?.origin === 'created';

export const recordsOf = ({ byResource }: Records, resource: Resource): KnownRecord[] => byResource.get(resource) ?? [];

export const isMadeUp = ({ madeUp }: Records, value: unknown): boolean =>
  typeof value !== 'object' && madeUp.has(String(value).toLowerCase());

export function add(records: Records, record: KnownRecord): KnownRecord {
  const known = getOrCreate(records.byResource, record.resource, () => []);
  if (!known.includes(record)) known.push(record);
  record.state = 'live';
  if (isOwn(record)) {
    records.created.add(record);
    records.lacks.delete(record.resource);
  }
  return record;
}

/** Takes a record out of use. It is cleaned up after until it is `gone`. */
export function retire(records: Records, record: KnownRecord, state: 'deleted' | 'gone'): void {
  const others = recordsOf(records, record.resource).filter((other) => other !== record);
  records.byResource.set(record.resource, others);
  record.state = state;
  if (record.createdBy && !record.isDoubtful) records.lastDeleted.set(record.resource, record);
  if (state === 'gone') records.created.delete(record);
}

/** The nearest first. */
export function ancestorsOf({ parents }: KnownRecord): KnownRecord[] {
  if (parents.length === 0) return parents;
  const nearest = parents.toReversed();
  return unique([...nearest, ...nearest.flatMap(ancestorsOf)]);
}

export const isSameValue = (a: unknown, b: unknown): boolean => String(a).toLowerCase() === String(b).toLowerCase();

/** Whether some fields show this record: `true`, `false`, or nothing if they share neither an id nor a name. */
export function shows(fields: Fields, record: KnownRecord): boolean | undefined {
  const id = idOf(fields, record.resource);
  const ownId = idOf(record.fields, record.resource);
  if (id !== undefined && ownId !== undefined && !isSameValue(id, ownId)) return false;

  const hasSameId = id !== undefined && ownId !== undefined;
  // Two records may have one number, each under its own path, and then their names tell them apart.
  if (hasSameId && (!isNumberLike(id) || record.mayBeRenamed)) return true;

  const names = namesOf(fields);
  const agreements = namesOf(record.fields).flatMap(({ field, value }) =>
    names.filter((name) => name.field === field).map((name) => isSameValue(name.value, value)),
  );
  if (agreements.length > 0) return agreements.includes(true) || (record.mayBeRenamed ? undefined : false);
  if (hasSameId) return true;

  const key = record.key?.at(-1);
  const values = [id, ...names.map(({ value }) => value)];
  return key !== undefined && values.some((value) => isSameValue(value, key)) ? true : undefined;
}
