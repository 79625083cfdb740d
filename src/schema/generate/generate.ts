import type { Schema } from '../../spec/schema.js';
import { createRandom } from '../../support/random.js';
import type { JsonType } from '../../support/values.js';
import { fromText } from '../coerce.js';
import { workDone } from '../recall.js';
import { annotation, type Shape, shapeOf } from '../shape.js';
import { resolved } from '../structure.js';
import { accepts } from '../validate.js';
import { buildArray } from './arrays.js';
import { believableBoolean } from './believable/booleans.js';
import { isYetToCome } from './believable/moments.js';
import { buildChoice } from './branches.js';
import { fromErrorStatus } from './errors.js';
import { fromFakerExtension } from './faker.js';
import { fromRelation, inSchema, memberSlot, ownerOfRecord, relatedRecord, withKey } from './members.js';
import { guessType } from './names.js';
import { buildNumber } from './numbers.js';
import { buildObject } from './objects.js';
import { createSlot, type GenerateOptions, type Identity, NONE, type Owner, type Run, type Slot } from './run.js';
import { fromEnum, fromSamples, sampledMember, withPartialExamples } from './samples.js';
import { buildString } from './strings.js';

const BUDGET = 1500;
/** A list holds many records, and each must come out as it does alone. */
const RECORD_SHARE = 0.4;
const MAX_STEPS = 60_000;
/** The search through a choice of choices validates at each step, so that work is bounded too. */
const MAX_WORK = 1_000_000;
const WORK_TO_MERGE_A_SCHEMA = 10;
const MAX_DEPTH = 60;
const MEMBER_BUDGET = 40;
const CAREFUL_TRIES = 4;
const ANY_TYPE: JsonType[] = ['string', 'integer', 'boolean', 'object', 'array', 'null'];

/** From quick and rich to slow and spare. */
const ATTEMPTS = [
  { careful: false, budget: BUDGET, maxRecursion: 2 },
  { careful: true, budget: BUDGET / 3, maxRecursion: 2 },
  { careful: true, budget: 0, maxRecursion: 3 },
  { careful: true, budget: 0, maxRecursion: 5 },
];

export interface Generated {
  value: unknown;
  /** False when nothing valid was found; the value is then the nearest miss. */
  valid: boolean;
}

function buildType(run: Run, shape: Shape, type: JsonType, slot: Slot): unknown {
  if (type === 'object') return buildObject(run, shape, slot);
  if (type === 'array') return buildArray(run, shape, slot);
  if (type === 'string') return buildString(run, shape, slot);
  if (type === 'boolean') return believableBoolean(run, slot);
  return type === 'null' ? null : buildNumber(run, shape, slot, type === 'integer');
}

function typesToTry(run: Run, shape: Shape, slot: Slot): JsonType[] {
  if (shape.types.length === 0) return [guessType(slot), ...ANY_TYPE];
  if (shape.types.length === 1) return shape.types;
  const types = shape.types.filter((type) => type !== 'null');
  return run.dynamic ? [run.random.pick(types), ...types] : types;
}

function buildFresh(run: Run, schema: Schema, shape: Shape, slot: Slot): unknown {
  if (shape.choice) {
    run.workLimit -= shape.sources.length * WORK_TO_MERGE_A_SCHEMA;
    return buildChoice(run, schema, shape.choice, slot);
  }
  if (shape.enum) return fromEnum(run, schema, slot);
  const isChecked = !run.lenient && (run.careful || annotation(shape, 'not') !== undefined);
  for (const type of typesToTry(run, shape, slot)) {
    for (let attempt = 0; attempt < CAREFUL_TRIES; attempt++) {
      const budget = attempt < CAREFUL_TRIES / 2 ? slot.budget : 0;
      const value = buildType(
        run,
        shape,
        type,
        attempt
          ? { ...slot, budget, index: slot.index + attempt, serial: slot.serial + attempt, isRepeat: attempt > 1 }
          : slot,
      );
      if (value === NONE) break;
      if (!isChecked || accepts(schema, value, run.direction)) return value;
    }
  }
  return NONE;
}

const isPlain = ({ types, choice }: Shape): boolean =>
  !choice && types.every((type) => type !== 'object' && type !== 'array');

/** What a record's key or its fullest schema has settled for a plain value. */
function fromRecord(run: Run, schema: Schema, slot: Slot): unknown {
  const { record } = slot.owner;
  const isKey = record?.keyField === slot.name && slot.depth === slot.owner.depth + 1;
  if (isKey) return inSchema(run, schema, fromText(schema, record.key, run.direction));
  if (!slot.fullest || resolved(slot.fullest) === resolved(schema)) return NONE;
  return inSchema(run, schema, build(run, slot.fullest, { ...slot, fullest: undefined }));
}

function fromWritten(run: Run, schema: Schema, shape: Shape, slot: Slot): unknown {
  let value = isPlain(shape) ? fromRecord(run, schema, slot) : NONE;
  if (value === NONE && run.dynamic) value = fromFakerExtension(run, schema, shape);
  // Only the first record keeps the example of a reference, so that the others name records that exist.
  const takesSample = !slot.relation || slot.index === 0;
  if (value === NONE && takesSample) value = fromSamples(run, schema, slot);
  if (value === NONE && slot.relation && isPlain(shape)) value = fromRelation(run, schema, slot);
  const mayBeNull = value === NONE && run.direction === 'response' && slot.owner.record !== undefined;
  if (mayBeNull && isYetToCome(run, slot) && accepts(schema, null, 'response')) return null;
  if (value === NONE && run.errorStatus) value = fromErrorStatus(run, schema, slot);
  return value;
}

function asRecord({ name, owner, depth, budget }: Slot, record: Identity): Slot {
  const slot = createSlot(name, owner, depth, budget, record.index, record.serial);
  slot.record = record;
  slot.fullest = record.fullest;
  return slot;
}

function buildIn(run: Run, schema: Schema, shape: Shape, slot: Slot): unknown {
  run.random.restart(slot.serial ^ (slot.record ?? slot.owner).salt);
  const written = fromWritten(run, schema, shape, slot);
  if (written !== NONE) return written;
  if (isPlain(shape)) return buildFresh(run, schema, shape, slot);

  const key = resolved(schema);
  const nesting = run.active.get(key) ?? 0;
  if (nesting >= run.maxRecursion) return NONE;
  run.active.set(key, nesting + 1);
  const value = buildFresh(run, schema, shape, slot);
  run.active.set(key, nesting);
  return !run.dynamic && slot.index === 0 ? withPartialExamples(run, schema, value, slot.fullest) : value;
}

function build(run: Run, given: Schema | undefined, place: Slot): unknown {
  if (run.stepsLeft-- <= 0 || workDone() > run.workLimit || place.depth > MAX_DEPTH) return NONE;
  const schema = given ?? ANYTHING;
  const shape = shapeOf(schema);

  if (run.payload?.schema === schema) return run.payload.value;

  let slot = place;
  const embedded = slot.relation && !shape.choice && shape.types.includes('object') && relatedRecord(run, slot);
  if (embedded) slot = asRecord(slot, embedded);

  const value = shape.never ? NONE : buildIn(run, schema, shape, slot);
  if (value === NONE) return shape.nullable && accepts(schema, null, run.direction) ? null : NONE;
  return slot.record ? withKey(run, shape, value, slot.record) : value;
}

function buildMember(run: Run, owner: Owner, name: string): unknown {
  const schema = owner.shape?.properties.get(name);
  if (!owner.shape || !schema) return NONE;
  const sample =
    owner.index === 0 && !run.dynamic && name !== owner.record?.keyField ? sampledMember(run, owner.shape, name) : NONE;
  return sample === NONE ? build(run, schema, memberSlot(run, owner, owner.shape, name, MEMBER_BUDGET)) : sample;
}

const ANYTHING: Schema = {
  at: { source: { url: '', name: '', root: {}, size: 0, lineOf: () => undefined }, pointer: '', value: {} },
};

type Plan = (typeof ATTEMPTS)[number];

function startRun(options: GenerateOptions, plan: Plan, lenient: boolean): Run {
  const { direction, dynamic, lean, payload, tuning, onFlaw, errorStatus, relationOf, origin } = options;
  const run: Run = {
    direction,
    random: createRandom(0),
    dynamic,
    lean,
    payload,
    tuning,
    onFlaw,
    errorStatus,
    relationOf,
    origin,
    careful: plan.careful,
    maxRecursion: plan.maxRecursion,
    lenient,
    active: new Map(),
    stepsLeft: MAX_STEPS,
    workLimit: workDone() + MAX_WORK,
    build: (next, slot) => build(run, next, slot),
    member: (owner, name) => buildMember(run, owner, name),
  };
  return run;
}

function attempt(
  schema: Schema,
  options: GenerateOptions,
  record: Identity | undefined,
  plan: Plan,
  lenient: boolean,
): unknown {
  const { offset: index = 0, name = record?.noun ?? '' } = options;
  const serial = record?.serial ?? options.serial ?? options.random.int(0, 2 ** 30);
  const owner: Owner = {
    name,
    schemaName: undefined,
    serial,
    salt: 0,
    index,
    depth: -1,
    shape: undefined,
    record: undefined,
    within: undefined,
    topic: undefined,
  };
  const slot = createSlot(name, owner, 0, plan.budget * (record ? RECORD_SHARE : 1), index, serial);
  return build(startRun(options, plan, lenient), schema, record ? asRecord(slot, record) : slot);
}

/** A value that satisfies the schema, if one is found within the size budget. It may be a record of the mock's dataset. */
export function generate(schema: Schema, options: GenerateOptions, record?: Identity): Generated {
  for (const plan of ATTEMPTS) {
    const value = attempt(schema, options, record, plan, false);
    if (value !== NONE && accepts(schema, value, options.direction)) return { value, valid: true };
  }
  const nearest = attempt(schema, options, record, { careful: false, budget: BUDGET / 3, maxRecursion: 2 }, true);
  const value = nearest === NONE ? null : nearest;
  return { value, valid: accepts(schema, value, options.direction) };
}

/** One field of a record, at the cost of that field alone. */
export function generateField(record: Identity, name: string, options: GenerateOptions): unknown {
  const value = startRun(options, ATTEMPTS[0] as Plan, false).member(ownerOfRecord(record, 0), name);
  return value === NONE ? undefined : value;
}
