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

/** Options that the command line takes several times. */
const REPEATABLE =
  /^(only|method|tag|operation|includePath|header|require|consumerBranch|mock|callbackHost|redirectHost|overlay|allowOrigin|exclude|disposable|mask|unmask)$/;
const COMMAND_LINE_ONLY = /^(reporter|output|failOnDrift|failOn)$/;

/** The options of a call, with a list wherever one text stands for it. */
export function readOptions<T extends object>(given: T, known: readonly string[], what: string): T {
  refuseMisspeltOptions(given, known, what);
  const lists = Object.entries(given).filter(([key, value]) => typeof value === 'string' && REPEATABLE.test(key));
  return { ...given, ...Object.fromEntries(lists.map(([key, value]) => [key, [value]])) };
}

/** Options may be shared with other tools, so only a key that looks misspelt, or that promises a file, is refused. */
function refuseMisspeltOptions(given: object, known: readonly string[], what: string): void {
  for (const [key, value] of Object.entries(given).filter(([next]) => !known.includes(next))) {
    if (COMMAND_LINE_ONLY.test(key) && value && String(value))
      throw new TrothError(
        'usage',
        `${what} has no option "${key}", which only the command takes. Use what the call returns.`,
      );
    const meant = known.find((other) => isSlipFor(key, other));
    if (meant) throw new TrothError('usage', `${what} has no option "${key}". Did you mean "${meant}"?`);
  }
}
