import type { Finding, Side } from '../check/finding.js';
import { isNamedLikeSecret } from '../check/secret-names.js';
import { MASK, maskValue } from '../check/secrets.js';
import { findingAt } from '../check/value.js';
import { child, type Place } from '../spec/place.js';
import { splitPointer } from '../support/pointer.js';
import { own } from '../support/values.js';
import { type Mismatch, phraseOf } from './match/scalar.js';

/** The line of the pact that expects this part, or of the nearest part above it. */
function placeFor(message: Place, { in: part, name, pointer }: Mismatch): Place {
  const body = child(message, 'body');
  const content = own(body.value, 'encoded') === undefined ? body : child(body, 'content');
  if (part === 'body')
    return splitPointer(pointer).reduce(
      (place, key) => child(place, Array.isArray(place.value) && Number(key) >= place.value.length ? 0 : key),
      content,
    );
  return part === 'header' || part === 'query'
    ? child(child(message, part === 'header' ? 'headers' : 'query'), name ?? '')
    : child(message, name ?? part);
}

/** A pact has no schema that says what is secret, so the name decides. */
export function findingsOf(mismatches: Mismatch[], side: Side, interaction: Place): Finding[] {
  return mismatches.map((mismatch) => {
    const { in: part, name, pointer, code, expected } = mismatch;
    const { source } = interaction;
    const isSecret = part === 'header' && isNamedLikeSecret(source, 'header', name ?? '');
    const ownName = name ?? splitPointer(pointer).findLast((key) => !/^\d+$/.test(key));
    const actual =
      isSecret && mismatch.actual !== undefined
        ? MASK
        : maskValue(undefined, mismatch.actual, { name: ownName, source });
    const message = part === 'status' ? `expected ${expected}, got ${actual}` : phraseOf({ ...mismatch, actual });
    const site = { side, in: part, name, at: placeFor(child(interaction, side), mismatch) };
    return findingAt(site, part === 'status' ? 'status' : code, message, {
      pointer,
      expected,
      actual: Buffer.isBuffer(actual) ? undefined : actual,
    });
  });
}
