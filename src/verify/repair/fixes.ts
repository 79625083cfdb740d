// The changes that may get a refused request accepted, the likeliest first. None of them alters an example, except an
// id in it that names nothing and a name that is taken.
import { effectOf } from '../../resources/effects.js';
import { saysTaken } from '../../resources/words.js';
import { inputsOf, isPresent } from '../request/inputs.js';
import { isMissing, statusOf } from '../send.js';
import { combined, type Fix, type Refusal, without } from './fix.js';
import { forComplaints } from './named-fixes.js';
import { otherKeys, otherReferences, untouchedRecord } from './record-fixes.js';
import { asItIsShown, fullerBodies, otherEnumValues, otherForms, plainNames, unusedNames } from './value-fixes.js';

export function fixesFor(refusal: Refusal): Fix[] {
  const { sent, remarks } = refusal;
  const { step } = sent;
  const status = statusOf(sent);
  // A body that is an example stands as a whole, so nothing is added to it or taken from it.
  const inputs = inputsOf(step).filter(
    ({ parameter, isGiven }) => !isGiven && (parameter || !step.built.hasBodyExample),
  );

  const optional = inputs.filter((input) => isPresent(input) && !input.isRequired && input.isTop && !input.parameter);
  // The transaction has failed already. This is only to give its dependants a record.
  if (status >= 500) return optional.length > 0 ? [without(optional)] : [];

  const keys = otherKeys(refusal);
  if (status === 403 || status === 405) return keys;
  const references = otherReferences(refusal, inputs);
  const named = forComplaints(refusal, inputs);
  const fuller = fullerBodies(refusal, inputs);
  const isRead = effectOf(step.plan.api, step.plan.operation) === 'reads';
  if (isMissing(sent)) return isRead ? [...keys, ...references] : [...keys, ...references, ...named, ...fuller];

  const isTaken = status === 409 || remarks.some((text) => saysTaken(text) || /(?<!not |n't )exists\b/i.test(text));
  const unused = isRead ? [] : [unusedNames(refusal, isTaken)];
  const plain = plainNames(refusal);
  const barer =
    optional.length === 0 ? [] : [without(optional), ...optional.slice(0, 3).map((input) => without([input]))];
  const enums = otherEnumValues(inputs);
  const untouched = untouchedRecord(refusal);

  if (status === 409) return [...unused, ...enums, ...named, ...untouched, ...keys, ...references];
  return [
    ...(isTaken ? unused : []),
    ...named.slice(0, 2),
    ...asItIsShown(refusal, inputs),
    ...named.slice(2),
    ...otherForms(refusal, inputs),
    ...plain,
    ...references.slice(0, 1),
    ...fuller.slice(0, 2),
    ...enums.slice(0, 2),
    ...barer.slice(0, 1),
    ...plain.flatMap((first) => fuller.slice(0, 2).map((second) => combined([first, second]))),
    ...keys.slice(0, 2),
    ...references.slice(1),
    ...fuller.slice(2),
    ...enums.slice(2),
    ...barer.slice(1),
    ...untouched,
    ...unused,
  ];
}
