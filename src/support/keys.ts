import { TrothError } from './errors.js';
import { didYouMean, isSlipFor, listOf } from './text.js';
import { type Fields, isRecord } from './values.js';

/** A mistyped key would otherwise be ignored, and the test would pass for the wrong reason. */
export function refuseUnknownKeys(given: unknown, known: readonly string[], what: string): Fields {
  const advice = ` It takes ${listOf(known, 'and', 12)}.`;
  if (!isRecord(given)) throw new TrothError('usage', `${what} must be an object.${advice}`);
  const unknown = Object.keys(given).find((key) => !known.includes(key));
  if (unknown === undefined) return given;
  throw new TrothError('usage', `${what} has no "${unknown}".${didYouMean(unknown, known)}${advice}`);
}

/** Options may be shared with other tools, so only a key that looks misspelt is refused. */
export function refuseMisspeltOptions(given: object, known: readonly string[], what: string): void {
  for (const key of Object.keys(given).filter((next) => !known.includes(next))) {
    const meant = known.find((other) => isSlipFor(key, other));
    if (meant) throw new TrothError('usage', `${what} has no option "${key}". Did you mean "${meant}"?`);
  }
}
