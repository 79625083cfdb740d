// A second user tries the first one's records. Much is shared on purpose, so an open operation fails only where others
// show that the record is meant to be guarded.

import { isError } from '../../check/finding.js';
import { labelOf } from '../../spec/model.js';
import { asNobody } from '../../verify/other-user.js';
import { isOwn, type KnownRecord } from '../../verify/records/store.js';
import { isAccepted, statusOf } from '../../verify/send.js';
import { draftCreate, type Fixture, ifConclusive, needs, type Prepared, readerOf, send } from '../fixture.js';
import type { Move, Template } from '../run.js';
import type { Sent } from '../send.js';
import { movesOn, pathsFrom } from '../states.js';
import {
  type Attempt,
  attempt,
  attemptOn,
  isDenied,
  showsRecord,
  type Target,
  type Twist,
  verbOfAttempt,
} from './attempts.js';
import { asOther, counterpartOf, isUserRecord } from './counterparts.js';
import { createMarked } from './fields.js';
import { narrowingsTo } from './filters.js';
import { listingFor, type Page, walkAll } from './pages.js';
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
import { isVeryRecord } from './snapshots.js';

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

async function attemptList(fixture: Fixture, template: Template, { record, setUp }: Prepared): Promise<Attempt> {
  const listing = await listingFor(fixture, template, record);
  const shown = ({ items }: Page): boolean => items.some((item) => isVeryRecord(fixture.run, item, record));
  needs((await walkAll(fixture, listing)).pages.some(shown));

  const { pages, isWhole } = await walkAll(fixture, { ...listing, step: asOther(fixture, listing.step) });
  // A search or a filter may take another way through the provider.
  for (const narrowed of pages.some(shown) ? [] : narrowingsTo(fixture.run, listing, record))
    pages.push(
      ...((await ifConclusive(() => walkAll(fixture, { ...narrowed, step: asOther(fixture, narrowed.step) })))?.pages ??
        []),
    );
  const page = pages.find(shown);
  const { sent } = page ?? (pages[0] as Page);
  return { template, outcome: page ? 'reached' : isWhole ? 'refused' : 'unseen', sent, evidence: [...setUp, sent] };
}

async function attemptAll(target: Target, templates: Template[], twist: Twist): Promise<Attempt[]> {
  const attempts: Attempt[] = [];
  for (const template of templates) {
    // What an operation refuses is evidence, even where its own failures are turned off.
    const isOff = target.fixture.run.levelOf(operationOf(template), CHECK) === 'off' && !isRead(template);
    const tried = isOff ? undefined : await attempt(target, template, twist);
    if (tried) attempts.push(tried);
  }
  return attempts;
}

function failure({ subject }: Target, tried: Attempt, guard: Guard, how = ''): Breach {
  const verb = subject.lists.includes(tried.template) ? 'listed' : verbOfAttempt(tried);
  const message = `another user has ${verb} the first one's ${subject.resource.noun}${how}, although ${guard.says}`;
  const evidence = tried.evidence.toSpliced(tried.evidence.indexOf(tried.sent), 0, ...(guard.sent ? [guard.sent] : []));
  const hint =
    guard.sent && !how ? `if such records are shared, add --access ${subject.resource.noun}=shared.` : undefined;
  return breach(CHECK, tried.sent, evidence, message, { hint });
}

/** A refusal that the second user gets for a record of their own too is about their role, and not about whose it is. */
async function isAboutOwnership({ fixture, subject, made }: Target, { template }: Attempt): Promise<boolean> {
  const onOwn = await ifConclusive(async () => {
    const theirs = await counterpartOf(fixture, made.record);
    return attemptOn(fixture, subject, template, theirs, (step) => asOther(fixture, step));
  });
  return onOwn?.outcome !== 'refused';
}

async function isReadByNobody({ fixture, made }: Target, reads: Attempt[]): Promise<boolean> {
  const [read] = reads.filter(isReached);
  return !!read && showsRecord(fixture, await send(fixture, asNobody(read.sent.step)), made.record);
}

/** The second user names a parent of their own, and the first one's record under it. */
async function viaOwnParent(target: Target, guard: Guard, refused: Attempt[]): Promise<Breach[]> {
  const { fixture, subject, made } = target;
  const { parents } = made.record;
  const templates = nestedIn(subject).filter(
    (next) => next.step.aims.length === parents.length + 1 && refused.some(({ template }) => template === next),
  );
  const breaches: Breach[] = [];
  for (const [depth, parent] of templates.length > 0 ? parents.entries() : []) {
    const theirs = isOwn(parent) ? await ifConclusive(() => counterpartOf(fixture, parent)) : undefined;
    const tried = theirs
      ? await attemptAll(target, templates, (step) => asOther(fixture, underParent(fixture, step, depth, theirs)))
      : [];
    for (const next of tried.filter(isReached)) {
      const direct = refused.find(({ template }) => template === next.template);
      breaches.push(
        failure(target, next, direct ? guardOf(direct.sent) : guard, `, under their own ${parent.resource.noun}`),
      );
    }
  }
  return breaches;
}

/** The second user creates a record that belongs, by a field, to one which they may not see. */
async function viaReference(target: Target): Promise<Breach[]> {
  const { fixture, subject, made } = target;
  for (const { input, record } of made.sent.step.aims.length === 0 ? made.sent.step.references : []) {
    const denial = await denialOf(fixture, record);
    const sent = denial && (await send(fixture, asOther(fixture, await draftCreate(fixture, subject.creator))));
    if (!denial || !sent?.created) continue;
    const message = `another user has added to the first one's ${record.resource.noun}, although ${guardOf(denial).says}`;
    return [breach(CHECK, sent, [denial, sent], message, { in: 'body', pointer: `/${input.path.join('/')}` })];
  }
  return [];
}

function openWarning({ subject, made }: Target, attempts: Attempt[]): Breach[] {
  const open = attempts.filter(isReached);
  const sent = open[0]?.sent;
  const verb = open.some(({ template }) => isUpdate(template) || isDelete(template)) ? 'read and change' : 'read';
  const message = `another user can ${verb} these records. Say with --access whether they are private or shared`;
  return sent
    ? [breach(CHECK, made.sent, [made.sent, sent], message, { isWarning: true, at: operationOf(subject.creator).at })]
    : [];
}

/** What the second user sees of a record. */
interface Sight {
  reads: Attempt[];
  lists: Attempt[];
  /** Whether it is meant for everybody to read. */
  isPublic: boolean;
  /** Set if it is kept from them. */
  hiding?: Guard;
}

async function look(target: Target): Promise<Sight> {
  const { fixture, subject, made } = target;
  const reads = await attemptAll(target, subject.onRecord.filter(isRead), (step) => asOther(fixture, step));
  const lists: Attempt[] = [];
  // A list would show the user of a membership, and not the membership.
  for (const list of made.record.isLink ? [] : subject.lists) {
    const tried = await ifConclusive(() => attemptList(fixture, list, made));
    if (tried) lists.push(tried);
  }

  const isPublic = isUserRecord(made.record) || (await isReadByNobody(target, reads));
  const denial = reads.find(isRefused)?.sent ?? (await denialOf(fixture, made.record.parents.at(-1)));
  const evidence = denial ?? (isPublic || lists.some(isReached) ? undefined : lists.find(isRefused)?.sent);
  return { reads, lists, isPublic, hiding: evidence && guardOf(evidence) };
}

async function probeAccess(
  fixture: Fixture,
  subject: Subject,
  isPrivate: boolean,
  moves: Move[] = [],
): Promise<Breach[]> {
  const target: Target = { fixture, subject, moves, made: await createMarked(fixture, subject, moves) };
  needs(!target.made.record.isLink || target.made.record.parents.length > 0);
  const tryAll = (test: (template: Template) => boolean): Promise<Attempt[]> =>
    attemptAll(target, subject.onRecord.filter(test), (step) => asOther(fixture, step));
  const { reads, lists, isPublic, ...sight } = await look(target);
  const hiding = isPrivate ? { says: 'the config calls it private' } : sight.hiding;

  // To comment on a record that one may see is no breach, so parts are tried only where it is hidden.
  const isPart = (template: Template): boolean =>
    !isRead(template) && /^(reads|adds)$/.test(effectOfTemplate(template)) && template !== subject.creator;
  const parts = hiding ? await tryAll(isPart) : [];
  const actions = await tryAll(isAction);
  const writes = [...(await tryAll(isUpdate)), ...(await tryAll(isDelete))];
  const all = [...reads, ...lists, ...parts, ...actions, ...writes];
  const ofReference = (await ifConclusive(() => viaReference(target))) ?? [];

  const refusedWrite = writes.find(isRefused);
  const guard = hiding ?? (refusedWrite && guardOf(refusedWrite.sent));
  if (!guard) return [...ofReference, ...(isPublic && !writes.some(isReached) ? [] : openWarning(target, all))];

  const unlistedReads = isPublic || lists.some(isReached) ? [] : reads;
  const open = (hiding ? all : [...writes, ...actions.filter(({ hasMoved }) => hasMoved), ...unlistedReads]).filter(
    isReached,
  );
  const isTrusted = !!hiding || open.length === 0 || (await isAboutOwnership(target, refusedWrite as Attempt));
  const direct = isTrusted ? open.map((next) => failure(target, next, guard)) : [];
  const failures = [...direct, ...(await viaOwnParent(target, guard, all.filter(isRefused))), ...ofReference];
  return failures.length > 0 || hiding || (isPublic && isTrusted) ? failures : openWarning(target, all);
}

/** A draft that is hidden shows nothing of who may change it once it is published. */
async function probeInEachState(fixture: Fixture, subject: Subject, isPrivate: boolean): Promise<Breach[]> {
  const breaches = await probeAccess(fixture, subject, isPrivate);
  const isHiddenAfter = async (moves: Move[]): Promise<boolean> =>
    !!(await denialOf(fixture, (await createMarked(fixture, subject, moves)).record));
  const hasActions = movesOn(fixture.run, subject.creator).some(({ template }) => !template.creates);
  if (!hasActions || !(await ifConclusive(() => isHiddenAfter([])))) return breaches;

  for await (const moves of pathsFrom(fixture.run, subject.creator)) {
    const isOfStatus = moves.length > 0 && moves.every(({ template }) => !template.creates);
    if (!isOfStatus || (await ifConclusive(() => isHiddenAfter(moves))) !== false) continue;
    const later = (await ifConclusive(() => probeAccess(fixture, subject, isPrivate, moves))) ?? [];
    return [...breaches, ...later.filter(({ finding }) => isError(finding))];
  }
  return breaches;
}

export function accessProbes(subject: Subject, access: 'private' | 'shared' | undefined): Probe[] {
  const run = (fixture: Fixture): Promise<Breach[]> => probeInEachState(fixture, subject, access === 'private');
  return access === 'shared' ? [] : [{ checks: [CHECK], template: subject.creator, run }];
}
