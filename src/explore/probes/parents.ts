// A child is not found under another parent than its own.
import { own } from '../../support/values.js';
import { applyAims, choicesAt } from '../../verify/records/aims.js';
import { isOwn, type KnownRecord } from '../../verify/records/store.js';
import { createAnother } from '../../verify/records/supply.js';
import { copyStep } from '../../verify/request/copy.js';
import type { Step } from '../../verify/transaction.js';
import { type Fixture, ifConclusive, needs } from '../fixture.js';
import type { Template } from '../run.js';
import { attempt, type Target, verbOfAttempt } from './attempts.js';
import { createMarked } from './fields.js';
import { listingFor, walkAll } from './pages.js';
import { type Breach, breach, effectOfTemplate, isDelete, type Probe, type Subject } from './probe.js';
import { isVeryRecord } from './snapshots.js';

/** A copy of a request whose path has another record at this depth, and the same keys after it. */
export function underParent({ run }: Fixture, original: Step, depth: number, parent: KnownRecord): Step {
  const step = copyStep(original);
  const [aims] = choicesAt(run.session, step, parent, depth + 1);
  needs(aims?.length === depth + 1 && aims.every(({ isSure }) => isSure) && step.aims.length > depth);
  applyAims(step, [...needs(aims), ...step.aims.slice(depth + 1)]);
  // A create that gives the same record each time has made no other parent.
  needs(step.transaction.fullPath !== original.transaction.fullPath);
  return step;
}

/** The requests on a record that name its parents too. Reads go first, and what deletes last. */
export function nestedIn({ onRecord }: Subject): Template[] {
  const rankOf = (template: Template): number =>
    effectOfTemplate(template) === 'reads' ? 0 : isDelete(template) ? 2 : 1;
  const nested = onRecord.filter(({ step }) => step.aims.slice(0, -1).some(({ record }) => isOwn(record)));
  return nested.sort((a, b) => rankOf(a) - rankOf(b));
}

async function siblingOf(fixture: Fixture, parent: KnownRecord | undefined): Promise<KnownRecord> {
  const sibling = needs(parent && isOwn(parent) && (await createAnother(fixture.run.session, parent)));
  fixture.made.add(sibling);
  return sibling;
}

async function listBreach(
  fixture: Fixture,
  list: Template,
  child: KnownRecord,
  depth: number,
  other: KnownRecord,
): Promise<Breach | undefined> {
  const listing = await listingFor(fixture, list, child);
  needs(listing.step.aims.length === depth + 1 && listing.step.aims[depth]?.record === child.parents[depth]);
  const { pages } = await walkAll(fixture, { ...listing, step: underParent(fixture, listing.step, depth, other) });
  const page = pages.find(({ items }) => items.some((item) => isVeryRecord(fixture.run, item, child)));
  return page && breach('wrong-parent', page.sent, [page.sent], `lists a record of another ${other.resource.noun}`);
}

function saysIgnored({ step }: Template, depth: number): boolean {
  const descriptions = step.aims[depth]?.key.parameters.map(({ at }) => String(own(at.value, 'description'))) ?? [];
  return descriptions.some((text) => /\b(is ignored|unused|not used)\b/i.test(text));
}

async function probeParents(fixture: Fixture, subject: Subject): Promise<Breach[]> {
  const target: Target = { fixture, subject, made: await createMarked(fixture, subject) };
  const { parents, isLink } = target.made.record;
  const templates = nestedIn(subject).filter(({ step }) => step.aims.length === parents.length + 1);
  needs(!isLink);
  const breaches: Breach[] = [];

  for (const [depth, parent] of parents.entries()) {
    const other = await ifConclusive(() => siblingOf(fixture, parent));
    if (!other) continue;
    for (const list of subject.lists) {
      const found = await ifConclusive(() => listBreach(fixture, list, target.made.record, depth, other));
      if (found) breaches.push({ ...found, evidence: [...target.made.setUp, ...found.evidence] });
    }
    for (const template of templates.filter((next) => !saysIgnored(next, depth))) {
      const tried = await attempt(target, template, (step) => underParent(fixture, step, depth, other));
      if (tried?.outcome !== 'reached') continue;
      const message = `a record is ${verbOfAttempt(tried)} under another ${parent.resource.noun} than its own`;
      breaches.push(breach('wrong-parent', tried.sent, tried.evidence, message));
    }
  }
  return breaches;
}

export function parentProbes(subject: Subject): Probe[] {
  const hasOwnParent = subject.creator.step.aims.some(({ record }) => isOwn(record));
  const hasUse = subject.lists.length + nestedIn(subject).length > 0;
  return hasOwnParent && hasUse
    ? [{ checks: ['wrong-parent'], template: subject.creator, run: (fixture) => probeParents(fixture, subject) }]
    : [];
}
