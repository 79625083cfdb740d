import type { ConstraintCoverage } from '../report/result.js';
import { EXTREME, SAMPLE } from '../schema/vary/edge.js';
import { labelOf, type Operation } from '../spec/model.js';
import { getOrCreate } from '../support/memo.js';
import { type Change, placeKey } from './change.js';
import { UNCONFIRMED } from './trial.js';

/** For each change, `true` once it has had a verdict, or else why it has had none. */
export type Ledger = Map<Change, true | string>;

/** A constraint is exercised when a request broke it; one that cannot be broken, when a request used it. */
export function constraintsOf(
  operation: Operation,
  changes: Change[],
  ledger: Ledger,
  otherwise: string,
): ConstraintCoverage[] {
  const groups = new Map<string, Change[]>();
  for (const change of changes.filter(({ constraint }) => constraint !== SAMPLE && constraint !== EXTREME))
    getOrCreate(
      groups,
      `${placeKey(change)}\n${change.in === 'security' ? 'security' : change.constraint}`,
      () => [],
    ).push(change);
  return [...groups].flatMap(([key, group]) => {
    const [place = '', constraint = ''] = key.split(/\n(?=[^\n]*$)/);
    const breaking = group.filter(({ kind }) => kind !== 'valid');
    const deciding = breaking.length > 0 ? breaking : group;
    const outcomes = deciding.map((change) => ledger.get(change) ?? change.obstacle ?? otherwise);
    const covered = outcomes.includes(true);
    // Text has no types, and a body that takes any media type has no wrong one, so there is nothing to exercise.
    const isVoid =
      /^(type|nullable|media-type|malformed)$/.test(constraint) &&
      deciding.every((change, index) => change.obstacle || outcomes[index] === UNCONFIRMED);
    return isVoid
      ? []
      : [
          {
            operation: labelOf(operation),
            place,
            constraint,
            covered,
            reason: covered ? undefined : String(outcomes[0]),
          },
        ];
  });
}
