import { TrothError } from '../../support/errors.js';
import { didYouMean, listOf } from '../../support/text.js';
import { type Fields, isRecord } from '../../support/values.js';

/** A mistyped key would otherwise be ignored, and the test would pass for the wrong reason. */
export function refuseUnknownKeys(given: unknown, known: readonly string[], what: string): Fields {
  const advice = ` It takes ${listOf(known, 'and', 12)}.`;
  if (!isRecord(given)) throw new TrothError('usage', `${what} must be an object.${advice}`);
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown === undefined) return given;
  throw new TrothError('usage', `${what} has no "${unknown}".${didYouMean(unknown, known)}${advice}`);
}
