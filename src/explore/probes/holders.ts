// A holder is a record of the run's own that a create names, as its parent or in a field: the event of a booking.
import { isOwn, type KnownRecord } from '../../verify/records/store.js';
import { aimAt, redirected } from '../../verify/records/supply.js';
import { useReferences } from '../../verify/request/fill.js';
import type { Step } from '../../verify/transaction.js';
import { draftCreate, type Fixture, needs } from '../fixture.js';
import type { Template } from '../run.js';
import type { Subject } from './probe.js';

export interface Holder {
  subject: Subject;
  isParent: boolean;
  /** A create that names this one of its records. */
  draftFor(fixture: Fixture, record: KnownRecord): Promise<Step>;
}

const MAX_HOLDERS = 2;

export function holdersOf(creator: Template, subjects: Subject[]): Holder[] {
  const subjectOf = (record: KnownRecord | undefined): Subject | undefined =>
    isOwn(record)
      ? subjects.find((next) => next.creator.step.plan.operation === record?.createdBy?.plan.operation)
      : undefined;
  const holderOf = (
    record: KnownRecord | undefined,
    isParent: boolean,
    name: (fixture: Fixture, step: Step, other: KnownRecord) => void,
  ): Holder[] => {
    const subject = subjectOf(record);
    const draftFor = async (fixture: Fixture, other: KnownRecord): Promise<Step> => {
      const step = await draftCreate(fixture, creator);
      name(fixture, step, other);
      return step;
    };
    return subject && subject.creator !== creator ? [{ subject, isParent, draftFor }] : [];
  };

  const parent = creator.step.aims.at(-1);
  const ofParent = parent?.key.isLast
    ? []
    : holderOf(parent?.record, true, ({ run }, step, other) => needs(aimAt(run.session, step, other)));
  const ofReferences = creator.step.references.flatMap((used) =>
    holderOf(used.record, false, (_, step, other) => useReferences(step, redirected(used, other))),
  );
  return [...ofReferences, ...ofParent].slice(0, MAX_HOLDERS);
}
