// The second user's own records.
import { userKindsOf } from '../../resources/kinds.js';
import { asUser } from '../../verify/other-user.js';
import { isOwn, type KnownRecord } from '../../verify/records/store.js';
import { aimAt, redirected, renewPathKey } from '../../verify/records/supply.js';
import { copyStep } from '../../verify/request/copy.js';
import { useReferences } from '../../verify/request/fill.js';
import { renew } from '../../verify/request/fresh.js';
import type { Step } from '../../verify/transaction.js';
import { type Fixture, ifConclusive, needs, send } from '../fixture.js';

export const asOther = ({ run }: Fixture, step: Step): Step => asUser(step, needs(run.session.otherUser));

export function isUserRecord({ createdBy, resource }: KnownRecord): boolean {
  return !!createdBy && userKindsOf(createdBy.plan.api).some((kind) => kind.resource === resource);
}

/** Creates a record like this one as the second user, under parents of their own where they can have such. */
export async function counterpartOf(
  fixture: Fixture,
  record: KnownRecord,
  above: KnownRecord[] = [],
): Promise<KnownRecord> {
  const { session } = fixture.run;
  const step: Step = { ...copyStep(needs(record.createdBy)), givenBy: undefined, isCase: true };
  const theirs = async (other: KnownRecord | undefined): Promise<KnownRecord | undefined> =>
    other && isOwn(other) && !isUserRecord(other) && !above.includes(other)
      ? ifConclusive(() => counterpartOf(fixture, other, [...above, record]))
      : undefined;

  const parent = await theirs(record.parents.at(-1));
  if (parent) needs(aimAt(session, step, parent));
  for (const used of step.references) {
    const other = await theirs(used.record);
    if (other) useReferences(step, redirected(used, other));
  }
  renewPathKey(session, step);
  renew(session, step, 'names');
  return needs((await send(fixture, asOther(fixture, step))).created);
}
