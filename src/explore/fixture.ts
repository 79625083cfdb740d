// The records and the requests of one experiment, which ends with its records removed.
import { setTimeout as sleep } from 'node:timers/promises';
import { recordIn } from '../resources/bodies.js';
import { isDeletionMark } from '../resources/words.js';
import type { Operation } from '../spec/model.js';
import type { Fields } from '../support/values.js';
import { isWithheld } from '../verify/guard/ruling.js';
import { payloadOf } from '../verify/records/changed.js';
import { readersOf } from '../verify/records/operations.js';
import { requestsOn } from '../verify/records/presence.js';
import { removeAll } from '../verify/records/remove.js';
import { add, type KnownRecord } from '../verify/records/store.js';
import { spendReferences } from '../verify/records/supply.js';
import { isAccepted, isMissing } from '../verify/send.js';
import type { Step } from '../verify/transaction.js';
import { applyChanges } from './change.js';
import { draft, draftFor } from './draft.js';
import { isOutOfTime, type Move, type Run, stopOf, type Template } from './run.js';
import { type Sent, sendCase } from './send.js';
import { removeStubborn } from './stubborn.js';

export interface Fixture {
  run: Run;
  /** The oldest first. */
  made: Set<KnownRecord>;
  exchanges: Sent[];
  /** Why some of it was left out, where the user should know. Each reads after "because". */
  gaps: Set<string>;
  /** Set for a second try, which waits for what a provider does in the background. */
  isPatient?: boolean;
}

/** A record, and the exchange that created it. */
export interface Made {
  record: KnownRecord;
  sent: Sent;
}

/** With every exchange that brought it into its state. */
export interface Prepared extends Made {
  setUp: Sent[];
}

/** What a read shows of a record. There are no fields once it is gone. */
export interface Reading {
  sent: Sent;
  fields?: Fields;
}

/** Ends an experiment that cannot be set up. */
export class Inconclusive extends Error {}

/** Of one operation, beyond those of its single cases. */
const MAX_LEFTOVERS = 60;
const SETTLING_MS = 300;

export const NO_BUDGET = 'the budget ran out; raise --max-time or --max-cases';

export function needs<T>(value: T | undefined | false): T {
  if (value === undefined || value === false) throw new Inconclusive();
  return value;
}

/** Nothing if the work is inconclusive. */
export async function ifConclusive<T>(work: () => Promise<T>): Promise<T | undefined> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Inconclusive) return undefined;
    throw error;
  }
}

const creatorOf = ({ createdBy }: KnownRecord): Operation | undefined => createdBy?.plan.operation;

/** Removes records before the experiment ends, and counts those that stay. */
export async function discard({ run, made }: Fixture, records: KnownRecord[]): Promise<void> {
  await removeAll(run.session, records);
  await removeStubborn(run, records);
  for (const record of records.filter((next) => made.delete(next) && next.state !== 'gone')) {
    const goesWithParent = record.parents.some((parent) => records.includes(parent) || made.has(parent));
    if (!goesWithParent) run.leftovers.set(creatorOf(record), (run.leftovers.get(creatorOf(record)) ?? 0) + 1);
  }
}

export async function withFixture<T>(run: Run, work: (fixture: Fixture) => Promise<T>): Promise<T | undefined> {
  const fixture: Fixture = { run, made: new Set(), exchanges: [], gaps: new Set() };
  try {
    return await ifConclusive(() => work(fixture));
  } finally {
    await discard(fixture, [...fixture.made]);
  }
}

export function giveUp({ gaps }: Fixture, reason: string): never {
  gaps.add(reason);
  throw new Inconclusive();
}

export function goOn(fixture: Fixture): void {
  needs(!stopOf(fixture.run));
  if (isOutOfTime(fixture.run)) giveUp(fixture, NO_BUDGET);
}

export async function letSettle({ isPatient }: Fixture): Promise<void> {
  if (isPatient) await sleep(SETTLING_MS);
}

export function keep(fixture: Fixture, sent: Sent): Sent {
  fixture.exchanges.push(sent);
  if (sent.created) fixture.made.add(sent.created);
  return sent;
}

export async function send(fixture: Fixture, step: Step): Promise<Sent> {
  goOn(fixture);
  const sent = await sendCase(fixture.run, step);
  if (isWithheld(sent)) throw new Inconclusive();
  return keep(fixture, sent);
}

/** A request that would create one more record. */
export async function draftCreate(fixture: Fixture, creator: Template): Promise<Step> {
  goOn(fixture);
  const { run, made } = fixture;
  const { operation } = creator.step.plan;
  const unremovable = creator.leftovers > 0 ? [...made].filter((record) => creatorOf(record) === operation) : [];
  if ((run.leftovers.get(operation) ?? 0) + unremovable.length >= MAX_LEFTOVERS)
    giveUp(fixture, 'their records cannot be removed');
  return needs(await draft(run, creator));
}

export async function create(fixture: Fixture, creator: Template, prepare?: (step: Step) => void): Promise<Made> {
  const sendOne = async (): Promise<Sent> => {
    const step = await draftCreate(fixture, creator);
    prepare?.(step);
    return send(fixture, step);
  };
  const isFirst = ![...fixture.made].some((record) => creatorOf(record) === creator.step.plan.operation);
  const first = await sendOne();
  const sent = !isAccepted(first) && spendReferences(first.step) ? await sendOne() : first;

  if (!isAccepted(sent) && isFirst) giveUp(fixture, 'the provider refused to create more of them');
  return { record: needs(sent.created), sent };
}

/** A copy of a template, aimed at a record or under it. */
export async function draftOn({ run }: Fixture, template: Template, record: KnownRecord): Promise<Step> {
  return needs(await draftFor(run, template, record));
}

export async function play(fixture: Fixture, { template, changes }: Move, record: KnownRecord): Promise<Sent> {
  const step = await draftOn(fixture, template, record);
  applyChanges(step, changes);
  return send(fixture, step);
}

/** A new record, in the state to which some moves lead. */
export async function createAfter(
  fixture: Fixture,
  creator: Template,
  moves: Move[] = [],
  prepare?: (step: Step) => void,
): Promise<Prepared> {
  const made = await create(fixture, creator, prepare);
  const setUp = [made.sent];
  for (const move of moves) {
    const sent = await play(fixture, move, made.record);
    needs(isAccepted(sent));
    setUp.push(sent);
  }
  return { ...made, setUp };
}

/** The request with which its creator reads a record, if the spec has one. */
export function readerOf({ run }: Fixture, record: KnownRecord): Step | undefined {
  const like = record.createdBy;
  const [operation] = like ? readersOf(like.plan.api, record.resource) : [];
  const [step] = like && operation ? requestsOn(run.session, record, like, operation) : [];
  return step?.aims.at(-1)?.isSure ? { ...step, isCase: true } : undefined;
}

export async function readBy(fixture: Fixture, reader: Step, { resource }: KnownRecord): Promise<Reading> {
  const sent = await send(fixture, reader);
  if (isMissing(sent)) return { sent };

  const fields = needs(isAccepted(sent) && recordIn(payloadOf(sent), resource));
  const isMarked = Object.entries(fields).some(([name, value]) => isDeletionMark(name) && value);
  return isMarked ? { sent } : { sent, fields };
}

export const read = (fixture: Fixture, record: KnownRecord): Promise<Reading> =>
  readBy(fixture, needs(readerOf(fixture, record)), record);

/** Gives the function that takes back what the run has noted of a write which turns out to have had no effect. */
export function rememberAsIs({ run }: Fixture, record: KnownRecord): () => void {
  const { fields, key, formerKey } = record;
  return () => add(run.session.records, Object.assign(record, { fields, key, formerKey }));
}
