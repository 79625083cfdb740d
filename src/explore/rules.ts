// The keyword with which a spec would state a rule that only the provider knows.
import { typesOf } from '../schema/shape.js';
import { child, type Place } from '../spec/place.js';
import type { Fields } from '../support/values.js';
import type { Unstated } from '../verify/overlay.js';
import { remarksOf } from '../verify/repair/complaints.js';
import type { Change } from './change.js';
import type { Sent } from './send.js';

/** At the top of a spec, it says that the provider converts types on purpose. */
export const COERCES = 'x-troth-coerces-types';

export const coercionIn = (root: Place): Unstated => ({ at: root, keywords: { [COERCES]: true } });
export const statesCoercion = (root: Place): boolean => child(root, COERCES).value === true;

const LOWER = /(?:at least|min(?:imum)?\b\D{0,20}|(?:greater|more) than or equal to|>=|between)\s*(\d+)/i;
const UPPER =
  /(?:at most|max(?:imum)?\b\D{0,20}|no (?:more|longer) than|exceeds?|less than or equal to|<=|between \d+ and)\s*(\d+)/i;

/** A bound is taken from the refusal's own words, unless there is only one that it can be. */
function boundFor({ value, schema }: Change, remarks: string[]): Fields | undefined {
  const [lows, highs] = [LOWER, UPPER].map((words) =>
    remarks.flatMap((remark) => Number(words.exec(remark)?.[1] ?? Number.NaN)).filter(Number.isFinite),
  ) as [number[], number[]];
  if (value === '') return { minLength: lows.find((bound) => bound > 0) ?? 1 };
  if (Array.isArray(value)) return value.length === 0 ? { minItems: 1 } : undefined;
  if (typeof value === 'string') {
    const maxLength = highs.find((bound) => bound > 1 && bound < value.length);
    return maxLength !== undefined && /^(.)\1+$/.test(value) ? { maxLength } : undefined;
  }
  if (typeof value !== 'number') return undefined;
  if (value < 0) return { minimum: lows.find((bound) => bound > value) ?? 0 };
  if (value === 0)
    return schema && !typesOf(schema).includes('number')
      ? { minimum: lows.find((bound) => bound > 0) ?? 1 }
      : undefined;
  const maximum = highs.find((bound) => bound > 0 && bound < value);
  return maximum !== undefined && Number.isInteger(value) ? { maximum } : undefined;
}

/** For one valid change that was refused. Nothing if no keyword is sure to say it. */
export function ruleAgainst(change: Change, { response }: Sent): Unstated | undefined {
  const { at, value, parameter, path, schema, edit } = change;
  if (edit) return undefined;
  if (value === undefined && path.length === 0) return parameter && { at: parameter.at, keywords: { required: true } };
  if (value === undefined) {
    const holder = /^(.*)\/properties\/[^/]+$/.exec(schema?.at.pointer ?? '')?.[1];
    return schema && holder !== undefined
      ? { at: { ...schema.at, pointer: holder }, keywords: { required: [path.at(-1)] } }
      : undefined;
  }
  const remarks = response ? remarksOf(response).filter((remark) => !/digit|decimal/i.test(remark)) : [];
  const keywords = boundFor(change, remarks);
  return keywords && { at, keywords };
}
