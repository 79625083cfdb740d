// What a verb such as `cancel` does to a record: it sets a status, a flag such as `archived`, a time and a count.
import { textOf } from '../../http/pairs.js';
import { singular, wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { typesOf, variantsOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, minBy, own } from '../../support/values.js';
import { isStatusField, outcomesOf, squeezed, withoutFiller } from '../words.js';
import { fitting, timeValue } from './server-fields.js';

/** Whether a word is the state that a verb leads to: `cancelled` for `cancel`, `checked_in` for `check_in`. */
function followsFrom(verb: string, word: string): boolean {
  const [first = '', ...particles] = wordsOf(verb).split('_');
  const isPastOf = (plain: string, after: string): boolean => {
    const stem = plain.replace(/[ey]$/, '');
    const text = squeezed(word);
    const ending = text.slice(stem.length, text.length - after.length);
    return stem.length > 2 && text.startsWith(stem) && text.endsWith(after) && /^(e|y|[a-z]?ed|ied)?$/.test(ending);
  };
  return isPastOf(squeezed(verb), '') || isPastOf(first, particles.join(''));
}

function statusAfter(verb: string, schema: Schema): unknown {
  const values = variantsOf(schema).flatMap((shape) => shape.enum ?? []);
  const outcomes = outcomesOf(verb);
  if (values.length === 0) return outcomes.find((outcome) => accepts(schema, outcome, 'response'));

  const named = values.filter((value) => followsFrom(verb, textOf(value)));
  const listed = outcomes.map((outcome) => values.find((value) => squeezed(textOf(value)) === squeezed(outcome)));
  return minBy(named, (value) => -textOf(value).length) ?? listed.find((value) => value !== undefined);
}

/** `favoritesCount` follows `favorited`, where that has changed. */
function countsAfter(verb: string, changes: Fields, fields: Fields): Fields {
  const flag = Object.keys(changes).find((name) => typeof changes[name] === 'boolean');
  if (flag === undefined || changes[flag] === !!fields[flag]) return {};
  const isCount = (name: string): boolean =>
    typeof fields[name] === 'number' && [verb, `${verb}er`].includes(singular(wordsOf(name).replace(/_count$/, '')));
  const counts = Object.keys(fields).filter(isCount);
  return Object.fromEntries(counts.map((name) => [name, Math.max(0, Number(fields[name]) + (changes[flag] ? 1 : -1))]));
}

/** `isUndone` is for a DELETE, which takes back what its word did. */
export function effectsOf(word: string, isUndone: boolean, record: Schema, fields: Fields, time: number): Fields {
  const verb = withoutFiller(word);
  const undone = isUndone ? verb : /^un_?(.{3,})/.exec(verb)?.[1];
  const isAbout = (state: string): boolean =>
    followsFrom(undone ?? verb, state) || (!undone && outcomesOf(verb).includes(state) && state !== 'open');

  const entries = [...propertiesOf(record)].map(([name, member]): [string, unknown] => {
    const words = wordsOf(name);
    const [, moment] = /^(.+)_(?:at|on|date|time)$/.exec(words) ?? [];
    if (isStatusField(name) && !typesOf(member).includes('boolean'))
      return [name, statusAfter(isUndone ? `un${verb}` : verb, member)];
    if (moment && isAbout(moment)) return [name, undone ? null : timeValue(member, own(fields, name), time, true)];
    if (!typesOf(member).includes('boolean')) return [name, undefined];

    const flag = words.replace(/^is_/, '');
    const isOff = /^(active|enabled)$/.test(flag) && /^(inactive|disabled)$/.test(outcomesOf(verb)[0] ?? '');
    const isOn = isAbout(flag) || squeezed(flag) === `${squeezed(undone ?? verb)}ing`;
    return [name, isOff ? false : isOn ? !undone : undefined];
  });
  const changes = fitting(record, Object.fromEntries(entries));
  return { ...changes, ...fitting(record, countsAfter(undone ?? verb, changes, fields)) };
}
