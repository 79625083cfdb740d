// The overrides that are in force, as the text of an overrides file.
import { TrothError } from '../../support/errors.js';
import { stringifyJson } from '../../support/json.js';
import { ABSENT, OVERRIDES_VERSION } from '../../support/test-api.js';
import { isRecord, isRegExp } from '../../support/values.js';
import type { Rule } from './rule.js';

/** Inside a match or a reply, `undefined` means something. */
function asData(value: unknown, name: string, depth = 0): unknown {
  if (typeof value === 'function' || isRegExp(value) || ArrayBuffer.isView(value))
    throw new TrothError(
      'usage',
      `The override of ${name} holds code or bytes, which a JSON file cannot. Remove it first.`,
    );
  if (Array.isArray(value)) return value.map((item) => asData(item, name, depth + 1));
  if (!isRecord(value) || typeof value.toJSON === 'function') return value === undefined && depth > 1 ? ABSENT : value;
  return Object.fromEntries(Object.entries(value).map(([key, member]) => [key, asData(member, name, depth + 1)]));
}

/** `rules` has the newest first, and a file has it last. */
export function overridesFileText(rules: Rule[]): string {
  const overrides = rules.toReversed().map(({ data, target }) => ({
    ...data,
    match: asData(data.match, target.name),
    reply: asData(data.reply, target.name),
  }));
  return `${stringifyJson({ version: OVERRIDES_VERSION, overrides }, 2)}\n`;
}
