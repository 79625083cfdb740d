import type { Schema } from '../../spec/schema.js';
import { isRecord, own } from '../../support/values.js';
import type { Choice } from '../choices.js';
import { shapeOf, typesOf } from '../shape.js';
import { both } from '../structure.js';
import { accepts } from '../validate.js';
import { NONE, type Run, type Slot } from './run.js';

const MAX_BRANCHES_TRIED = 12;
/** With less budget than this, a scalar branch is preferred to an object. */
const SMALL_BUDGET = 12;

function inOrderOfTrial(run: Run, branches: Schema[], slot: Slot): Schema[] {
  const start = run.dynamic ? run.random.int(0, branches.length - 1) : slot.index % branches.length;
  const rotated = [...branches.slice(start), ...branches.slice(0, start)].slice(0, MAX_BRANCHES_TRIED);
  const cost = (branch: Schema): number => {
    const { types, enum: values, choice } = shapeOf(branch);
    if (types.join() === 'null' || values?.join() === '') return 2;
    // Where an API gives either the key of a record or the record, it gives the key unless it is asked.
    const prefersScalar = slot.budget < SMALL_BUDGET || slot.relation;
    return prefersScalar && (choice || types.includes('object') || types.includes('array')) ? 1 : 0;
  };
  return rotated.sort((a, b) => cost(a) - cost(b));
}

/** Adds a member that the chosen branch allows and a rival does not, so that only one of them matches. */
function spoiled(run: Run, value: unknown, rivals: Schema[], isRight: (value: unknown) => boolean): unknown {
  if (!isRecord(value)) return NONE;
  let result = value;
  for (const rival of rivals) {
    if (!accepts(rival, result, run.direction)) continue;
    const unused = [...shapeOf(rival).properties].filter(([name]) => own(result, name) === undefined);
    const [name, schema] = unused.find(([, property]) => typesOf(property).length > 0) ?? [];
    if (name === undefined || !schema) return NONE;
    result = { ...result, [name]: accepts(schema, null, run.direction) ? false : null };
  }
  return isRight(result) ? result : NONE;
}

export function buildChoice(run: Run, schema: Schema, { branches, exclusive }: Choice, slot: Slot): unknown {
  const isValid = (value: unknown): boolean => value !== NONE && accepts(schema, value, run.direction);
  const misses: { value: unknown; rivals: Schema[] }[] = [];
  // A discriminator settles a oneOf for us, but not for every client's validator.
  let ambiguous: unknown = NONE;
  for (const branch of inOrderOfTrial(run, branches, slot)) {
    const rivals = exclusive ? branches.filter((other) => other !== branch) : [];
    const chosen = both(schema, branch);
    const slots = [(): Slot => slot];
    if (exclusive) {
      const wanted = (): string[] => rivals.flatMap((rival) => [...shapeOf(rival).required]);
      slots.push(() => ({ ...slot, omit: new Set([...(slot.omit ?? []), ...wanted()]) }));
      slots.push(() => ({ ...slot, budget: 0, index: slot.index + 1, serial: slot.serial + 1 }));
    }
    for (const nextSlot of slots) {
      const value = run.build(chosen, nextSlot());
      if (value === NONE) break;
      if (run.lenient) return value;
      if (!isValid(value)) misses.push({ value, rivals });
      else if (!isRecord(value) || !rivals.some((rival) => accepts(rival, value, run.direction))) return value;
      else if (ambiguous === NONE) ambiguous = value;
    }
    if (ambiguous !== NONE) return ambiguous;
  }
  for (const { value, rivals } of misses) {
    const repaired = spoiled(run, value, rivals, isValid);
    if (repaired !== NONE) return repaired;
  }
  return NONE;
}
