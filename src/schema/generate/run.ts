import type { Schema } from '../../spec/schema.js';
import type { Random } from '../../support/random.js';
import type { Direction } from '../judge.js';
import type { Shape } from '../shape.js';

/** Stands for "no value was found". */
export const NONE = Symbol('none');

/** What the author of a spec can tune with `x-json-schema-faker`. */
export interface Tuning {
  minItems?: number;
  maxItems?: number;
  minLength?: number;
  maxLength?: number;
  useDefaultValue?: boolean;
  useExamplesValue?: boolean;
  optionalsProbability?: number;
  /** Whether maps get invented entries. */
  fillProperties?: boolean;
  locale?: string;
}

/** Which record of the mock's dataset an object is. Wherever it is built, its fields come out the same. */
export interface Identity {
  noun: string;
  /** Neighbouring records have neighbouring serials. */
  serial: number;
  /** Makes its random values differ, under another seed or another parent. */
  salt: number;
  /** Its place in its list. The first record takes the schema's examples. */
  index: number;
  key: string;
  keyField?: string;
  /** The schema that tells most of it. Any other takes its values from this one, where it can. */
  fullest?: Schema;
  /** The path of its resource. */
  home: string;
  /** The keys of what it is under, by the path of their resource. */
  under: Record<string, string>;
  /** Where the mock serves a record of this resource, if it does. */
  pathOf?(record: Identity): string;
}

/** In place of a field's name: a member holds the URL of the record that it names. */
export const ITS_URL = '@url';

/** A member that names or embeds another record. */
export interface Relation {
  /** The sibling that holds the key, where this member shows more of that record. */
  keyedBy?: string;
  /** The field of the other record that a plain value shows. It is the key unless given. */
  shows?: string;
  /** The record that an object at this place of its list points to. */
  choose(index: number, from: Identity | undefined): Identity | undefined;
  find(key: string, from: Identity | undefined): Identity;
}

export interface GenerateOptions {
  direction: Direction;
  random: Random;
  /** Chooses at random and ignores examples. */
  dynamic?: boolean;
  /** Leaves out optional properties that have no example. */
  lean?: boolean;
  /** What the value is called: a parameter's name, or the resource in the path. */
  name?: string;
  /** What stands in an envelope, and has been made already. */
  payload?: { schema: Schema; value: unknown };
  /** Drawn from `random` unless given. */
  serial?: number;
  /** Which item of a list the value is. */
  offset?: number;
  relationOf?(shape: Shape, member: string): Relation | undefined;
  /** Where pictures and files are served. */
  origin?: string;
  /** Given for the body of an error. */
  errorStatus?: number;
  tuning?: Tuning;
  /** Hears of an `x-faker` that cannot be followed. */
  onFlaw?(schema: Schema, error: unknown): void;
}

/** One attempt at a value. */
export interface Run extends GenerateOptions {
  /** It starts anew in each slot, so that no value depends on what was built before it. */
  random: Random & { restart(seed: number): void };
  /** Validates each part as it is built, which is slower and finds more. */
  careful: boolean;
  /** Gives the nearest thing where nothing valid is found. */
  lenient: boolean;
  /** How often each schema is being built right now. */
  active: Map<Schema, number>;
  maxRecursion: number;
  stepsLeft: number;
  /** The attempt ends when `workDone` passes this. */
  workLimit: number;
  build(schema: Schema | undefined, slot: Slot): unknown;
  /** The value that one member of an object has. */
  member(owner: Owner, name: string): unknown;
}

/** What the fields of one object have in common, so that a name and an email address belong together. */
export interface Owner {
  /** What the object is called where it stands. */
  name: string;
  schemaName?: string;
  serial: number;
  salt: number;
  index: number;
  depth: number;
  /** Of the fullest schema that describes it. */
  shape?: Shape;
  /** Set if the object is a record. */
  record?: Identity;
  /** The nearest record that it is, or is inside of. */
  within?: Identity;
  topic?: Topic;
}

/** What things of one kind are called, and what is said about them. */
export interface Topic {
  name: Maker;
  /** Where a title is not the name. */
  title?: Maker;
  about?: Maker;
}

/** The place that a text is made for. */
export interface Context {
  run: Run;
  random: Random;
  slot: Slot;
  shape: Shape;
}

export type Maker = (context: Context) => string;

/** The place that a value is built for. */
export interface Slot {
  name: string;
  owner: Owner;
  depth: number;
  /** Roughly how many values may be built here. At 0, only what is required. */
  budget: number;
  /** Which item of the nearest list this is, or is inside of. */
  index: number;
  /** Decides the value. It follows from the owner's serial and the name, or the place in the list. */
  serial: number;
  /** Stands for the owner's serial in a text that is about something else, such as its author. */
  subject?: number;
  /** What the record's fullest schema says here, where that is another. */
  fullest?: Schema;
  record?: Identity;
  relation?: Relation;
  /** Optional properties to leave out. */
  omit?: ReadonlySet<string>;
  /** Earlier tries gave values that the list already has, so a plain one will not do. */
  isRepeat?: boolean;
}

/** Every slot has all members, because V8 copies and reads objects of one layout several times faster. */
export function createSlot(
  name: string,
  owner: Owner,
  depth: number,
  budget: number,
  index: number,
  serial: number,
): Slot {
  return {
    name,
    owner,
    depth,
    budget,
    index,
    serial,
    subject: undefined,
    fullest: undefined,
    record: undefined,
    relation: undefined,
    omit: undefined,
    isRepeat: false,
  };
}
