// Where the members of an object stand, and what follows for those that belong to a record or name one.
import type { Schema } from '../../spec/schema.js';
import { memoByText } from '../../support/memo.js';
import { hashText } from '../../support/random.js';
import { isNumeric, isRecord, own } from '../../support/values.js';
import { fromText } from '../coerce.js';
import { annotation, type Shape, shapeOf } from '../shape.js';
import { accepts } from '../validate.js';
import { wordsOf } from './names.js';
import { createSlot, type Identity, ITS_URL, NONE, type Owner, type Run, type Slot } from './run.js';

const hashOf = memoByText((name) => hashText(wordsOf(name)) | 0, 5000);

export function ownerOfRecord(
  record: Identity,
  depth: number,
  shape = record.fullest && shapeOf(record.fullest),
): Owner {
  const { noun: name, serial, salt, index } = record;
  return {
    name,
    schemaName: shape && annotation(shape, 'name'),
    serial,
    salt,
    index,
    depth,
    shape,
    record,
    within: record,
    topic: undefined,
  };
}

export function ownerOf(own: Shape, { name, serial, index, depth, fullest, record, owner }: Slot): Owner {
  const other = fullest && shapeOf(fullest);
  const shape = other?.properties.size ? other : own;
  if (record) return ownerOfRecord(record, depth, shape);
  return {
    name,
    schemaName: annotation(shape, 'name'),
    serial,
    salt: owner.salt,
    index,
    depth,
    shape,
    record: undefined,
    within: owner.within,
    topic: undefined,
  };
}

export function memberSlot(
  run: Run,
  owner: Owner,
  shape: Shape,
  name: string,
  budget: number,
  index = owner.index,
): Slot {
  const fullest = owner.shape === shape ? undefined : owner.shape?.properties.get(name);
  const isKey = owner.record?.keyField === name;
  const slot = createSlot(name, owner, owner.depth + 1, budget, index, (owner.serial + hashOf(name)) | 0);
  slot.fullest = fullest;
  slot.relation = isKey ? undefined : run.relationOf?.(fullest && owner.shape ? owner.shape : shape, name);
  return slot;
}

export function inSchema({ direction }: Run, schema: Schema, value: unknown): unknown {
  if (value === NONE || accepts(schema, value, direction)) return value;
  const retyped = typeof value === 'object' ? NONE : fromText(schema, String(value), direction);
  return retyped !== NONE && accepts(schema, retyped, direction) ? retyped : NONE;
}

/** The record that a member names. */
export function relatedRecord(run: Run, { relation, owner, index }: Slot): Identity | undefined {
  const key = relation?.keyedBy === undefined ? undefined : run.member(owner, relation.keyedBy);
  const isKey = typeof key === 'string' || isNumeric(key);
  return isKey ? relation?.find(String(key), owner.within) : relation?.choose(index, owner.within);
}

/** The key of that record, or the field of it that the member repeats. */
export function fromRelation(run: Run, schema: Schema, slot: Slot): unknown {
  const record = relatedRecord(run, slot);
  if (!record) return accepts(schema, null, run.direction) ? null : NONE;
  const shown = slot.relation?.shows;
  if (shown === ITS_URL) return record.pathOf ? inSchema(run, schema, run.origin + record.pathOf(record)) : NONE;
  const value =
    shown === undefined
      ? fromText(schema, record.key, run.direction)
      : run.member(ownerOfRecord(record, slot.depth), shown);
  return inSchema(run, schema, value);
}

/** An example of a whole record has a key of its own. */
export function withKey(run: Run, shape: Shape, value: unknown, { key, keyField = '' }: Identity): unknown {
  const schema = shape.properties.get(keyField);
  if (!schema || !isRecord(value) || !Object.hasOwn(value, keyField) || String(own(value, keyField)) === key)
    return value;
  const typed = inSchema(run, schema, fromText(schema, key, run.direction));
  return typed === NONE ? value : { ...value, [keyField]: typed };
}
