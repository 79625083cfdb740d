// The second user's own records.
import { userKindsOf } from '../../resources/kinds.js';
import { wordsIn } from '../../resources/slots.js';
import { asNobody, asUser } from '../../verify/other-user.js';
import { isOwn, type KnownRecord } from '../../verify/records/store.js';
import { aimAt, redirected, renewPathKey } from '../../verify/records/supply.js';
import { copyStep } from '../../verify/request/copy.js';
import { useReferences } from '../../verify/request/fill.js';
import { renew } from '../../verify/request/fresh.js';
import { statusOf } from '../../verify/send.js';
import type { Step } from '../../verify/transaction.js';
import { draft } from '../draft.js';
import { type Fixture, ifConclusive, needs, send } from '../fixture.js';
import type { Template } from '../run.js';

const MAX_WITNESSES = 12;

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

/** Each part of the API in turn, since all of one part, such as `/admin`, may be closed to an ordinary user. */
function spreadOut(templates: Template[]): Template[] {
  const partOf = ({ step }: Template): string | undefined =>
    wordsIn(step.plan.operation).find((word) => !/^(api|v\d+)$/.test(word));
  const turnOf = (template: Template, index: number): number =>
    templates.slice(0, index).filter((other) => partOf(other) === partOf(template)).length;
  const turns = new Map(templates.map((template, index) => [template, turnOf(template, index)]));
  return templates.toSorted((a, b) => (turns.get(a) ?? 0) - (turns.get(b) ?? 0));
}

/**
 * Whether the provider knows the second user: it answers some request of theirs otherwise than one with no credentials.
 * Nothing if no request that was tried needs any.
 */
export async function isOtherKnown(fixture: Fixture): Promise<boolean | undefined> {
  const secured = [...fixture.run.templates.values()].filter(
    ({ step, creates }) => step.plan.operation.method === 'GET' || creates,
  );
  const costOf = ({ step, creates }: Template): number =>
    (step.plan.operation.security.length > 0 ? 0 : 4) + (step.aims.length > 0 ? 2 : 0) + (creates ? 1 : 0);
  let isKnown: boolean | undefined;

  for (const template of spreadOut(secured.sort((a, b) => costOf(a) - costOf(b))).slice(0, MAX_WITNESSES)) {
    const statuses = await ifConclusive(async () => {
      const sendAs = async (twist: (step: Step) => Step): Promise<number> =>
        statusOf(await send(fixture, twist(needs(await draft(fixture.run, template)))));
      return [await sendAs(asNobody), await sendAs((step) => asOther(fixture, step))];
    });
    const [ofNobody = 0, ofOther = 0] = statuses ?? [];
    if (ofNobody < 300 || ofNobody >= 500) continue;
    if (ofOther !== ofNobody && ofOther !== 401 && (ofOther < 300 || template.step.aims.length > 0)) return true;
    isKnown = false;
  }
  return isKnown;
}
