// A second user tries the first one's records. Much is shared on purpose, so an open operation fails only where others
// show that the record is meant to be guarded.
import { labelOf } from '../../spec/model.js';
import { asNobody } from '../../verify/other-user.js';
import { isOwn, type KnownRecord } from '../../verify/records/store.js';
import { isAccepted, statusOf } from '../../verify/send.js';
import {
  create,
  createAfter,
  draftCreate,
  type Fixture,
  ifConclusive,
  type Made,
  needs,
  readerOf,
  send,
} from '../fixture.js';
import type { Template } from '../run.js';
import type { Sent } from '../send.js';
import { type Attempt, attempt, isDenied, showsRecord, type Twist, verbOfAttempt } from './attempts.js';
import { asOther, counterpartOf, isUserRecord } from './counterparts.js';
import { isItemOf, listingFor, type Page, walkAll } from './pages.js';
import { nestedIn, underParent } from './parents.js';
import {
  type Breach,
  breach,
  effectOfTemplate,
  isAction,
  isDelete,
  isRead,
  isUpdate,
  operationOf,
  type Probe,
  type Subject,
} from './probe.js';
import { hasMarkOf, marksIn } from './snapshots.js';

/** What shows that a record is not for everybody. Only the config's word comes with no exchange. */
interface Guard {
  says: string;
  sent?: Sent;
}

const CHECK = 'other-user';

const guardOf = (sent: Sent): Guard => ({
  says: isAccepted(sent)
    ? `${labelOf(operationOf(sent))} keeps it from them`
    : `${labelOf(operationOf(sent))} answers them ${statusOf(sent)}`,
  sent,
});
const isReached = ({ outcome }: Attempt): boolean => outcome === 'reached';
const isRefused = ({ outcome }: Attempt): boolean => outcome === 'refused';

/** The answer with which the second user is denied a record that its owner can read. */
async function denialOf(fixture: Fixture, record: KnownRecord | undefined): Promise<Sent | undefined> {
  const reader = record && isOwn(record) && !isUserRecord(record) ? readerOf(fixture, record) : undefined;
  const sent = reader && (await send(fixture, asOther(fixture, reader)));
  return sent && isDenied(sent) && isAccepted(await send(fixture, reader as Sent['step'])) ? sent : undefined;
}

async function attemptList(fixture: Fixture, template: Template, record: KnownRecord): Promise<Attempt> {
  const listing = await listingFor(fixture, template, record);
  const hasMarks = marksIn(fixture.run, record.fields).length > 0;
  const shown = ({ items, sent }: Page): boolean =>
    items.some((item) => isItemOf(item, record)) &&
    (!hasMarks || hasMarkOf(fixture.run, sent, record) || showsKey(items));
  const showsKey = (items: Page['items']): boolean =>
    items.some((item) => marksIn(fixture.run, item).some((mark) => marksIn(fixture.run, record.fields).includes(mark)));
  needs((await walkAll(fixture, listing)).pages.some(shown));

  const { pages, isWhole } = await walkAll(fixture, { ...listing, step: asOther(fixture, listing.step) });
  const page = pages.find(shown);
  const { sent } = page ?? (pages[0] as Page);
  return { template, outcome: page ? 'reached' : isWhole ? 'refused' : 'unseen', sent, evidence: [sent] };
}

/** One probe, as far as it has come. */
interface Trial {
  fixture: Fixture;
  subject: Subject;
  made: Made;
  /** The exchange that created the record of each attempt. */
  origins: Map<Attempt, Sent>;
}

async function attemptAll(trial: Trial, templates: Template[], twist: Twist): Promise<Attempt[]> {
  const { fixture, subject } = trial;
  const attempts: Attempt[] = [];
  for (const template of templates.filter((next) => fixture.run.levelOf(operationOf(next), CHECK) !== 'off')) {
    if (trial.made.record.state !== 'live') trial.made = await create(fixture, subject.creator);
    const tried = await ifConclusive(async () => {
      const { record, sent } = template.prelude
        ? await createAfter(fixture, subject.creator, template.prelude)
        : trial.made;
      const outcome = await attempt(fixture, subject, template, record, twist);
      trial.origins.set(outcome, sent);
      return outcome;
    });
    if (tried) attempts.push(tried);
  }
  return attempts;
}

function failure({ subject, made, origins }: Trial, tried: Attempt, guard: Guard, how = ''): Breach {
  const verb = subject.lists.includes(tried.template) ? 'listed' : verbOfAttempt(tried);
  const message = `another user has ${verb} the first one's ${subject.resource.noun}${how}, although ${guard.says}`;
  const evidence = [origins.get(tried) ?? made.sent, ...(guard.sent ? [guard.sent] : []), ...tried.evidence];
  const hint = guard.sent && `if such records are shared, add --access ${subject.resource.noun}=shared.`;
  return breach(CHECK, tried.sent, evidence, message, { hint });
}

/** A refusal that the second user gets for a record of their own too is about their role, and not about whose it is. */
async function isAboutOwnership({ fixture, subject, made }: Trial, { template }: Attempt): Promise<boolean> {
  const onOwn = await ifConclusive(async () => {
    const theirs = await counterpartOf(fixture, made.record);
    return attempt(fixture, subject, template, theirs, (step) => asOther(fixture, step));
  });
  return onOwn?.outcome !== 'refused';
}

async function isPublic({ fixture, made }: Trial, reads: Attempt[]): Promise<boolean> {
  const [read] = reads.filter(isReached);
  return !!read && showsRecord(fixture, await send(fixture, asNobody(read.sent.step)), made.record);
}

/** The second user names a parent of their own, and the first one's record under it. */
async function viaOwnParent(trial: Trial, guard: Guard, refused: Attempt[]): Promise<Breach[]> {
  const { fixture, subject, made } = trial;
  const { parents } = made.record;
  const templates = nestedIn(subject).filter(
    (next) => next.step.aims.length === parents.length + 1 && refused.some(({ template }) => template === next),
  );
  const breaches: Breach[] = [];
  for (const [depth, parent] of templates.length > 0 ? parents.entries() : []) {
    const theirs = isOwn(parent) ? await ifConclusive(() => counterpartOf(fixture, parent)) : undefined;
    const tried = theirs
      ? await attemptAll(trial, templates, (step) => asOther(fixture, underParent(fixture, step, depth, theirs)))
      : [];
    for (const next of tried.filter(isReached)) {
      const direct = refused.find(({ template }) => template === next.template);
      breaches.push(
        failure(trial, next, direct ? guardOf(direct.sent) : guard, `, under a ${parent.resource.noun} of their own`),
      );
    }
  }
  return breaches;
}

/** The second user creates a record that belongs, by a field, to one which they may not see. */
async function viaReference(trial: Trial): Promise<Breach[]> {
  const { fixture, subject, made } = trial;
  for (const { input, record } of made.sent.step.aims.length === 0 ? made.sent.step.references : []) {
    const denial = await denialOf(fixture, record);
    const sent = denial && (await send(fixture, asOther(fixture, await draftCreate(fixture, subject.creator))));
    if (!denial || !sent?.created) continue;
    const message = `another user has added to the first one's ${record.resource.noun}, although ${guardOf(denial).says}`;
    return [breach(CHECK, sent, [denial, sent], message, { in: 'body', pointer: `/${input.path.join('/')}` })];
  }
  return [];
}

function openWarning({ subject, made }: Trial, attempts: Attempt[]): Breach[] {
  const open = attempts.filter(isReached);
  const sent = open[0]?.sent;
  const verb = open.some(({ template }) => isUpdate(template) || isDelete(template)) ? 'read and change' : 'read';
  const message = `another user can ${verb} these records. Say with --access whether they are private or shared`;
  return sent
    ? [breach(CHECK, made.sent, [made.sent, sent], message, { isWarning: true, at: operationOf(subject.creator).at })]
    : [];
}

async function probeAccess(fixture: Fixture, subject: Subject, isPrivate: boolean): Promise<Breach[]> {
  const trial: Trial = { fixture, subject, made: await create(fixture, subject.creator), origins: new Map() };
  const { record } = trial.made;
  const tryAll = (test: (template: Template) => boolean): Promise<Attempt[]> =>
    attemptAll(trial, subject.onRecord.filter(test), (step) => asOther(fixture, step));

  const reads = await tryAll(isRead);
  const lists: Attempt[] = [];
  for (const list of subject.lists)
    lists.push(...[(await ifConclusive(() => attemptList(fixture, list, record))) ?? []].flat());
  const isListed = lists.some(isReached);
  const isForAll = isUserRecord(record) || (await isPublic(trial, reads));
  const denial = reads.find(isRefused)?.sent ?? (await denialOf(fixture, record.parents.at(-1)));
  const unlisted = isListed || isForAll ? undefined : lists.find(isRefused)?.sent;
  const hiding = isPrivate
    ? { says: 'the config calls it private' }
    : (denial ?? unlisted) && guardOf((denial ?? unlisted) as Sent);

  // Where each user's records are numbered from 1, a write would go to one that the second user had before.
  const mayWrite = !reads.some(({ outcome }) => outcome === 'unseen') && !!readerOf(fixture, record);
  const isPart = (template: Template): boolean => !isRead(template) && effectOfTemplate(template) === 'reads';
  const isAddition = (template: Template): boolean =>
    effectOfTemplate(template) === 'adds' && template !== subject.creator;
  const parts = hiding ? await tryAll((next) => isPart(next) || (mayWrite && isAddition(next))) : [];
  const actions = mayWrite ? await tryAll(isAction) : [];
  const writes = mayWrite ? [...(await tryAll(isUpdate)), ...(await tryAll(isDelete))] : [];
  const all = [...reads, ...lists, ...parts, ...actions, ...writes];

  const refusedWrite = writes.find(isRefused);
  const guard = hiding ?? (refusedWrite && guardOf(refusedWrite.sent));
  const ofReference = (await ifConclusive(() => viaReference(trial))) ?? [];
  if (!guard) return [...ofReference, ...(isForAll && !writes.some(isReached) ? [] : openWarning(trial, all))];

  const exposed = hiding
    ? all
    : [...writes, ...actions.filter(({ hasMoved }) => hasMoved), ...(isListed || isForAll ? [] : reads)];
  const open = exposed.filter(isReached);
  const isTrusted = !!hiding || open.length === 0 || (await isAboutOwnership(trial, refusedWrite as Attempt));
  const direct = isTrusted ? open.map((next) => failure(trial, next, guard)) : [];
  const failures = [...direct, ...(await viaOwnParent(trial, guard, all.filter(isRefused))), ...ofReference];
  return failures.length > 0 || hiding || (isForAll && isTrusted) ? failures : openWarning(trial, all);
}

export function accessProbes(subject: Subject, access: 'private' | 'shared' | undefined): Probe[] {
  const run = (fixture: Fixture): Promise<Breach[]> => probeAccess(fixture, subject, access === 'private');
  return access === 'shared' ? [] : [{ checks: [CHECK], template: subject.creator, run }];
}
