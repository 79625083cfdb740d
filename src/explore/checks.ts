import { findOperation, unknownOperation } from '../http/find-operation.js';
import type { Api, Operation } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { didYouMean, listOf } from '../support/text.js';

export const CHECKS = [
  'server-error',
  'rejects-valid',
  'accepts-invalid',
  'coerces-types',
  'ignores-credentials',
  'finds-unknown-id',
  'undocumented-status',
  'wrong-response',
  'model-mismatch',
  'extreme-value',
  'other-user',
  'wrong-parent',
  'server-owned',
  'list-paging',
  'list-filter',
  'list-search',
  'list-sort',
  'refused-write',
  'repeated-put',
  'race',
  'state-change',
] as const;
const LEVELS = ['fail', 'warn', 'off'] as const;

export type Check = (typeof CHECKS)[number];
export type Level = (typeof LEVELS)[number];

/** What the user chose for a check; nothing where they left it alone. */
export type LevelOf = (operation: Operation, check: Check) => Level | undefined;

/** Reads `name` and `operation:name`. The choice for an operation beats the general one. */
export function readChecks(apis: Api[], given: Readonly<Record<string, unknown>> = {}): LevelOf {
  const rules = Object.entries(given).map(([key, written]) => {
    const [, scope, name = ''] = /^(?:(.*):)?(.*)$/s.exec(key) ?? [];
    const check = CHECKS.find((known) => known === name.trim());
    // YAML 1.1 reads `off` as false.
    const level = LEVELS.find((known) => known === (written === false ? 'off' : written));
    if (!check)
      throw new TrothError(
        'usage',
        `--check: "${name}" is no check.${didYouMean(name, CHECKS)} They are ${listOf(CHECKS, 'and', CHECKS.length)}.`,
      );
    if (!level) throw new TrothError('usage', `--check ${key} must be ${listOf(LEVELS)}, not "${written}".`);
    const operations =
      scope === undefined ? undefined : apis.flatMap((api) => findOperation(api, scope)?.operation ?? []);
    if (operations?.length === 0) throw unknownOperation(apis, scope ?? '', '--check: ');
    return { check, level, operations };
  });
  return (operation, check) => {
    const named = rules.filter((rule) => rule.check === check);
    return (
      named.find(({ operations }) => operations?.includes(operation)) ?? named.find(({ operations }) => !operations)
    )?.level;
  };
}
