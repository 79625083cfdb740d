// A refused write changes nothing, and a repeated PUT changes nothing more.
import { isOftenUnique, isStatusField } from '../../resources/words.js';
import { unusedValue } from '../../schema/vary/unused.js';
import { joinPointer } from '../../support/pointer.js';
import { listOf } from '../../support/text.js';
import { type Fields, isNumeric, own } from '../../support/values.js';
import { add, isOwn, type KnownRecord, newRecord } from '../../verify/records/store.js';
import { copyStep } from '../../verify/request/copy.js';
import { renewHeaders } from '../../verify/request/fresh.js';
import { inputsOf, setInputs } from '../../verify/request/inputs.js';
import { isAccepted, statusOf } from '../../verify/send.js';
import type { Step } from '../../verify/transaction.js';
import { applyChanges, type Change, placeKey } from '../change.js';
import {
  create,
  createAfter,
  draftCreate,
  draftOn,
  type Fixture,
  ifConclusive,
  letSettle,
  needs,
  read,
  readerOf,
  send,
} from '../fixture.js';
import type { Template } from '../run.js';
import type { Sent } from '../send.js';
import { isReference, recordInputsOf, setFields, settableBy } from './fields.js';
import type { Holder } from './holders.js';
import { keyOfItem, listingFor, walkAll } from './pages.js';
import { type Breach, breach, isAction, isDelete, isUpdate, operationOf, type Probe, type Subject } from './probe.js';
import { changedFields, marksIn, marksOf } from './snapshots.js';

/** One reason for which a provider may refuse a write, late enough to have done a part of it. */
interface Spoiler {
  says: string;
  apply(step: Step): void;
  change?: Change;
}

const MAX_OF_A_KIND = 5;

const isRefusal = (sent: Sent): boolean => statusOf(sent) >= 400 && statusOf(sent) < 500;

function spoilersFor({ run }: Fixture, template: Template, sibling: Fields): Spoiler[] {
  const inputs = recordInputsOf(template.step);
  const taken = inputs
    .filter(({ name }) => isOftenUnique(name) && typeof own(sibling, name) === 'string')
    .map(
      (input): Spoiler => ({
        says: `another record's ${input.name}`,
        apply: (step) => setInputs(step, [[input, own(sibling, input.name)]]),
      }),
    );
  const unknown = inputsOf(template.step).flatMap((input): Spoiler[] => {
    const value =
      !input.parameter && input.schema && isReference(template.step, input)
        ? unusedValue(input.schema, input.value ?? 1, run.session.random)
        : undefined;
    return value === undefined
      ? []
      : [{ says: `an unknown ${input.name}`, apply: (step) => setInputs(step, [[input, value]]) }];
  });

  const inBody = template.changes.filter(
    (change) => change.in === 'body' && change.path.length > 0 && !change.obstacle && !change.isCoercible,
  );
  const refused = inBody.filter((change) => change.kind === 'valid' && template.refused.has(change));
  // A framework checks types before the handler runs, and other rules are often the handler's own.
  const invalid = inBody.filter(
    ({ kind, constraint }) => kind === 'invalid' && !/^(type|sample|required)$/.test(constraint),
  );
  const ofChanges = (changes: Change[]): Spoiler[] =>
    [...new Map(changes.map((change) => [placeKey(change), change])).values()].map((change) => ({
      says: `${placeKey(change)} ${change.label}`,
      apply: (step) => applyChanges(step, [change]),
      change,
    }));
  return [taken, unknown, ofChanges(refused), ofChanges(invalid)].flatMap((kind) => kind.slice(0, MAX_OF_A_KIND));
}

/** Reads records, and gives the function that says what has changed since. A field that differs between two reads is left out. */
async function watch(
  fixture: Fixture,
  records: KnownRecord[],
): Promise<() => Promise<{ record: KnownRecord; names: string[]; after: Sent }[]>> {
  await letSettle(fixture);
  const watched: { record: KnownRecord; reader: Step; fields: Fields; restless: string[] }[] = [];
  for (const record of records.filter((next) => isOwn(next) && readerOf(fixture, next))) {
    const [first, second] = [await read(fixture, record), await read(fixture, record)];
    const fields = needs(second.fields);
    watched.push({ record, reader: second.sent.step, fields, restless: changedFields(needs(first.fields), fields) });
  }
  return async () => {
    const changes = [];
    for (const { record, fields, restless } of watched) {
      const after = await read(fixture, record);
      needs(after.fields ?? !record.formerKey);
      const names = changedFields(fields, after.fields ?? {}).filter((name) => !restless.includes(name));
      if (names.length > 0) changes.push({ record, names, after: after.sent });
    }
    return changes;
  };
}

/** The records beside its own that a write may touch. */
const neighboursOf = ({ aims, references }: Step): KnownRecord[] =>
  [...aims.slice(-1), ...references].map(({ record }) => record);

/** Sends a spoilt write, and looks at what it was about. Of a field that it does not write, only a number or a status counts. */
async function changeBreach(
  fixture: Fixture,
  step: Step,
  { says, apply, change }: Spoiler,
  setUp: Sent[],
): Promise<{ sent: Sent; found?: Breach }> {
  const changesSince = await watch(fixture, neighboursOf(step));
  apply(step);
  const sent = await send(fixture, step);
  const written = inputsOf(step)
    .filter(({ value }) => value !== undefined)
    .map(({ name }) => name);

  for (const { record, names, after } of isRefusal(sent) ? await changesSince() : []) {
    const counts = (name: string): boolean =>
      written.includes(name) || isStatusField(name) || (isNumeric(own(record.fields, name)) && name !== 'size');
    const changed = names.filter(counts);
    const message = `refused with ${statusOf(sent)}, for ${says}, and yet ${listOf(changed, 'and', 4)} of the ${record.resource.noun} changed`;
    if (changed.length > 0)
      return { sent, found: breach('refused-write', sent, [...setUp, sent, after], message, { change }) };
  }
  return { sent };
}

async function probeUpdate(fixture: Fixture, subject: Subject, template: Template): Promise<Breach[]> {
  const { creator } = subject;
  const fields = (await settableBy(fixture, subject, template)).filter(({ kind }) => kind !== 'choice');
  const ofSibling = (await settableBy(fixture, subject, creator)).filter(({ name }) => isOftenUnique(name));
  const sibling = isUpdate(template)
    ? await create(fixture, creator, (step) => setFields(step, ofSibling, () => 0))
    : undefined;
  const again: Spoiler[] = isAction(template)
    ? [1, 2].map(() => ({ says: 'the state of the record', apply: () => undefined }))
    : [];

  let made = await createAfter(fixture, creator, template.prelude);
  needs(readerOf(fixture, made.record));
  for (const [index, spoiler] of [
    ...spoilersFor(fixture, template, sibling?.record.fields ?? {}),
    ...again,
  ].entries()) {
    if (made.record.state !== 'live') made = await createAfter(fixture, creator, template.prelude);
    const step = await draftOn(fixture, template, made.record);
    setFields(step, fields, () => index);
    const setUp = [...(sibling && !spoiler.change ? [sibling.sent] : []), ...made.setUp];
    const { sent, found } = (await ifConclusive(() => changeBreach(fixture, step, spoiler, setUp))) ?? {};
    if (found) return [found];
    if (sent && isAccepted(sent) && again.includes(spoiler)) made.setUp.push(sent);
  }
  return [];
}

async function probeCreate(fixture: Fixture, subject: Subject): Promise<Breach[]> {
  const { creator, resource, lists } = subject;
  const words = (await settableBy(fixture, subject, creator)).filter(({ kind }) => kind === 'word');
  const sibling = await create(fixture, creator, (step) => setFields(step, words, () => 0));
  const listing = lists[0] && (await listingFor(fixture, lists[0], sibling.record));
  const listed = async (): Promise<Awaited<ReturnType<typeof walkAll>> | undefined> =>
    listing && ifConclusive(() => walkAll(fixture, listing));

  for (const spoiler of spoilersFor(fixture, creator, sibling.record.fields)) {
    const step = await draftCreate(fixture, creator);
    const written = {
      ...Object.fromEntries(recordInputsOf(step).map(({ name, value }) => [name, value])),
      ...setFields(step, words, () => 1),
    };
    const { sent, found } = (await ifConclusive(() => changeBreach(fixture, step, spoiler, [sibling.sent]))) ?? {};
    if (found) return [found];

    const marks = marksOf(fixture.run, { fields: written, createdBy: step }).filter(
      (mark) => !Object.values(sibling.record.fields).includes(mark),
    );
    const isStored = (item: Fields): boolean => marksIn(fixture.run, item).some((mark) => marks.includes(mark));
    const page =
      sent && isRefusal(sent) ? (await listed())?.pages.find(({ items }) => items.some(isStored)) : undefined;
    const item = page?.items.find(isStored);
    if (!sent || !page || !item) continue;

    const isSibling = keyOfItem(item, resource) === keyOfItem(sibling.record.fields, resource);
    const stored = newRecord(resource, 'created', {
      fields: item,
      parents: sibling.record.parents,
      createdBy: copyStep(step),
    });
    if (!isSibling) fixture.made.add(add(fixture.run.session.records, stored));
    const message = `refused with ${statusOf(sent)}, for ${spoiler.says}, and yet the list shows what it sent`;
    return [breach('refused-write', sent, [sibling.sent, sent, page.sent], message, { change: spoiler.change })];
  }
  return [];
}

async function probeRepeat(fixture: Fixture, subject: Subject, template: Template): Promise<Breach[]> {
  const fields = await settableBy(fixture, subject, template);
  const { record, setUp } = await createAfter(fixture, subject.creator, template.prelude);
  const step = await draftOn(fixture, template, record);
  setFields(step, fields, () => 1);
  const first = await send(fixture, copyStep(step));
  needs(isAccepted(first));

  const changesSince = await watch(fixture, [record]);
  renewHeaders(fixture.run.session, step);
  const second = await send(fixture, step);
  const [{ names = [], after } = {}] = isAccepted(second) ? await changesSince() : [];
  const isSent = (name: string): boolean =>
    recordInputsOf(step).some((input) => input.name === name && input.value !== undefined);
  const isTime = (name: string): boolean =>
    /(_at|At)$/.test(name) || /^\d{4}-\d\d/.test(String(own(record.fields, name)));
  // A PUT with no body, such as a like, writes by counting.
  const isWritten = (name: string): boolean => isSent(name) || !operationOf(template).body;
  return names
    .filter((name) => isSent(name) || !isTime(name))
    .slice(0, 3)
    .map((name) =>
      breach(
        'repeated-put',
        second,
        [...setUp, first, second, needs(after)],
        'changes again when the same PUT is sent twice',
        {
          in: 'body',
          pointer: joinPointer('', name),
          isWarning: !isWritten(name),
        },
      ),
    );
}

/** A holder may refuse to be deleted while a record names it. That record must then still be there. */
async function probeHolder(fixture: Fixture, holder: Holder, remover: Template): Promise<Breach[]> {
  const held = await create(fixture, holder.subject.creator);
  const created = await send(fixture, await holder.draftFor(fixture, held.record));
  const record = needs(created.created);
  const changesSince = await watch(fixture, [record]);
  const sent = await send(fixture, await draftOn(fixture, remover, held.record));

  const [change] = isRefusal(sent) ? await changesSince() : [];
  const message = `refused with ${statusOf(sent)}, and yet the ${record.resource.noun} that names the record is gone`;
  return change && !isAccepted(change.after)
    ? [breach('refused-write', sent, [held.sent, created, sent, change.after], message)]
    : [];
}

export function writeProbes(subject: Subject, holders: Holder[]): Probe[] {
  const ofHolders = holders.flatMap((holder) =>
    holder.subject.onRecord
      .filter(isDelete)
      .slice(0, 1)
      .map(
        (template): Probe => ({
          checks: ['refused-write'],
          template,
          variant: 'holder',
          run: (fixture) => probeHolder(fixture, holder, template),
        }),
      ),
  );
  const writes = subject.onRecord.filter((template) => isUpdate(template) || isAction(template));
  const puts = writes.filter((template) => operationOf(template).method === 'PUT');
  return [
    {
      checks: ['refused-write'],
      template: subject.creator,
      variant: 'create',
      run: (fixture) => probeCreate(fixture, subject),
    },
    ...writes.map(
      (template): Probe => ({
        checks: ['refused-write'],
        template,
        run: (fixture) => probeUpdate(fixture, subject, template),
      }),
    ),
    ...ofHolders,
    ...puts.map(
      (template): Probe => ({
        checks: ['repeated-put'],
        template,
        run: (fixture) => probeRepeat(fixture, subject, template),
      }),
    ),
  ];
}
