// Decides whether an accepted create made something new. Only then is the record the run's own, to change and delete.
import { recordIn, recordsIn } from '../../resources/bodies.js';
import { documents } from '../../resources/effects.js';
import { has, type Resource, subjectOf } from '../../resources/graph.js';
import { type Id, idOf, isId, namesOf, scalarsOf } from '../../resources/key-fields.js';
import { keysOf } from '../../resources/keys.js';
import { kindOf } from '../../resources/kinds.js';
import { locatedBy } from '../../resources/links.js';
import { referenceOf } from '../../resources/references.js';
import { isIdOrIds, isNameField } from '../../resources/words.js';
import type { Api } from '../../spec/model.js';
import { type Fields, toArray } from '../../support/values.js';
import { currentBody } from '../edit.js';
import type { Permit } from '../guard/ruling.js';
import { urlOf } from '../guard/singleton.js';
import { copyStep } from '../request/copy.js';
import { renewHeaders } from '../request/fresh.js';
import { inputsOf } from '../request/inputs.js';
import { isAccepted, type Sent, send, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { payloadOf } from './changed.js';
import { isAddressed } from './operations.js';
import type { Aim } from './spellings.js';
import { add, isMadeUp, isSameValue, type KnownRecord, newRecord, type Records, recordsOf, shows } from './store.js';

/** The records in a path. One that only an example or a generated value named has proved to exist by now. */
export function parentsFrom(records: Records, aims: Aim[]): KnownRecord[] {
  const parents: KnownRecord[] = [];
  for (const { record } of aims) {
    const isTwin = (other: KnownRecord): boolean =>
      other.origin === record.origin && isSameValue(other.key, record.key) && other.parents.at(-1) === parents.at(-1);
    const isAssumed = record.origin === 'example' || record.origin === 'invented';
    const known = isAssumed ? recordsOf(records, record.resource).find(isTwin) : record;
    parents.push(known ?? add(records, Object.assign(record, { parents: [...parents] })));
  }
  return parents;
}

const hasMadeUpValue = (records: Records, fields: Fields): boolean =>
  [...scalarsOf(fields).values()].some((value) => isMadeUp(records, value));

function sentFields(step: Step, resource: Resource): Fields {
  const body = currentBody(step)?.value;
  const query = inputsOf(step).filter(({ parameter, value }) => parameter && isId(value));
  const inQuery = Object.fromEntries(query.map(({ name, value }) => [name, value]));
  return { ...inQuery, ...recordIn(toArray(body)[0], resource) };
}

/** The record in the answer. Of a list, which may be all that there are, only the one that the request made. */
function shownFields(records: Records, sent: Sent, resource: Resource): Fields | undefined {
  const payload = payloadOf(sent);
  // What a 202 names with its Location, and in its body, is the job.
  if (statusOf(sent) === 202 && sent.response?.headers.location) return undefined;
  if (isId(payload) && /^[\w-]+$/.test(String(payload)) && /\d/.test(String(payload))) return { id: payload };
  if (!Array.isArray(payload)) return recordIn(payload, resource);

  const items = recordsIn(payload, resource) ?? [];
  const isBatchOfOne = items.length === 1 && Array.isArray(currentBody(sent.step)?.value);
  return isBatchOfOne ? items[0] : items.find((item) => hasMadeUpValue(records, item) && wasSent(sent.step, item));
}

const wasSent = ({ transaction }: Step, item: Fields): boolean =>
  namesOf(item).some(({ value }) => String(transaction.request.body).includes(String(value)));

/** The resource and the key that the answer's `Location` names. */
function located({ step, response }: Sent, subject: Resource): { resource: Resource; key: Id[] } | undefined {
  const { api } = step.plan;
  const found = response && locatedBy(api, response, step.transaction.fullPath, step.basePath);
  const key = found && keysOf(api, found.operation).find(({ isLast }) => isLast);
  const values = key?.parameters.map(({ name }) => found?.valueFor(name) ?? '');
  if (!key || !values?.every(isId)) return undefined;

  const isInPath = step.aims.some((aim) => aim.key.resource === key.resource && isSameValue(aim.values, values));
  const isItsOwn = key.resource === subject || (response?.status === 201 && !subject.isKeyed);
  return isItsOwn && !isInPath ? { resource: key.resource, key: values } : undefined;
}

function areOfOneKind(api: Api, a: Resource, b: Resource): boolean {
  const { nouns } = kindOf(api, a);
  return a === b || kindOf(api, b).nouns.some((noun) => nouns.includes(noun));
}

/** `POST /teams/{id}/users` with the id of a user answers with that user, who is no more the run's own than before. */
function onlyLinks({ records }: Session, step: Step, record: KnownRecord): boolean {
  const { api, operation } = step.plan;
  const keys = [idOf(record.fields, record.resource), ...namesOf(record.fields).map(({ value }) => value)];
  return inputsOf(step).some((input) => {
    const isBareId = /^ids?$/i.test(input.name) && !has(record.resource, 'update', 'replace');
    const kinds = referenceOf(api, operation, input)?.kinds ?? [];
    const namesItsKind = isBareId || kinds.some(({ resource }) => areOfOneKind(api, resource, record.resource));
    const isFilled = step.references.some((used) => used.input.name === input.name);
    const isKey = toArray(input.value).some((value) => keys.some((key) => isSameValue(key, value)));
    const isOthers = isFilled || (isIdOrIds(input.name) && !isMadeUp(records, input.value));
    return namesItsKind && isKey && isOthers && (step.aims.length > 0 || !record.resource.isKeyed);
  });
}

function isKnownAlready({ records }: Session, step: Step, record: KnownRecord): boolean {
  const { api } = step.plan;
  const siblings = recordsOf(records, record.resource).filter(
    ({ parents }) => parents.at(-1) === record.parents.at(-1),
  );
  const inPath = record.parents.filter(({ resource }) => areOfOneKind(api, resource, record.resource));
  const hasId = idOf(record.fields, record.resource) !== undefined;
  return hasId && [...siblings, ...inPath].some((other) => other.origin !== 'invented' && shows(record.fields, other));
}

function recordFrom(session: Session, sent: Sent, subject: Resource): KnownRecord {
  const { records } = session;
  const { step } = sent;
  const { resource = subject, key } = located(sent, subject) ?? {};
  const shown = shownFields(records, sent, resource) ?? {};
  const given = sentFields(step, resource);

  // A `userId` that only the request has may well be another user's, where the answer has an id of its own.
  const hasId = idOf(shown, resource) !== undefined;
  const kept = Object.entries(given).filter(([name]) => !hasId || !isIdOrIds(name));
  return newRecord(resource, 'created', {
    fields: { ...Object.fromEntries(kept), ...shown },
    key,
    parents: parentsFrom(records, step.aims),
    createdBy: copyStep(step),
    refersTo: step.references.map(({ record }) => record),
    isRecognisable: namesOf(shown).some(({ value }) => isMadeUp(records, value)),
  });
}

/** A 200 does not say whether the record is new. A create that finds what exists gives the same record twice. */
async function givesTheSameTwice(session: Session, sent: Sent, record: KnownRecord): Promise<boolean> {
  const again = copyStep(sent.step);
  renewHeaders(session, again);
  const repeated = await send(session, again);
  if (!isAccepted(repeated)) return false;

  const second = recordFrom(session, repeated, record.resource);
  const isSame = isSameValue(idOf(second.fields, second.resource), idOf(record.fields, record.resource));
  if (!isSame) add(session.records, second);
  return isSame;
}

async function isNew(session: Session, sent: Sent, record: KnownRecord, { isVacant }: Permit): Promise<boolean> {
  const { records } = session;
  const { step } = sent;
  const { api, operation } = step.plan;
  const status = statusOf(sent);

  if (status === 201) records.saysCreated.add(operation);
  if (isVacant === false) return false;
  if (record.isRecognisable && !isKnownAlready(session, step, record)) return true;
  if (
    status === 200 &&
    (records.saysCreated.has(operation) || (documents(operation, 200) && documents(operation, 201)))
  )
    return false;
  if (isKnownAlready(session, step, record)) return false;
  if (status !== 200 || isVacant || idOf(record.fields, record.resource) === undefined) return true;

  const hasNewName = inputsOf(step).some(({ name, value }) => isNameField(name) && isMadeUp(records, value));
  const isEchoExpected = namesOf(shownFields(records, sent, record.resource) ?? {}).length > 0;
  if ((hasNewName && !isEchoExpected) || !isAddressed(api, record.resource)) return true;

  const finds = records.findsExisting.get(operation) ?? (await givesTheSameTwice(session, sent, record));
  records.findsExisting.set(operation, finds);
  return !finds;
}

/** After an accepted POST to a collection. Gives the record if it is the run's own. */
export async function noteAdded(session: Session, sent: Sent, permit: Permit): Promise<KnownRecord | undefined> {
  const { records } = session;
  const { api, operation } = sent.step.plan;
  const subject = subjectOf(api, operation);
  if (!subject) return undefined;

  const record = recordFrom(session, sent, subject);
  const hasId = idOf(record.fields, record.resource) !== undefined || record.key !== undefined;
  const hasName = namesOf(record.fields).length > 0 && isAddressed(api, record.resource);
  // With nothing to know a record by, only a 201 says that there is one.
  if (!hasId && !hasName && !record.isRecognisable && statusOf(sent) !== 201) return undefined;

  record.isLink = onlyLinks(session, sent.step, record);
  if (await isNew(session, sent, record, permit)) return add(records, record);

  if (!recordsOf(records, record.resource).some(({ origin }) => origin === 'created'))
    records.lacks.set(record.resource, { operation, why: 'found' });
  if (!isKnownAlready(session, sent.step, record)) add(records, { ...record, origin: 'seen', createdBy: undefined });
  return undefined;
}

/** After an accepted write under a key, or to a singleton, that named nothing before. */
export function notePut({ records }: Session, sent: Sent, { isSingleton }: Permit): KnownRecord | undefined {
  const { step } = sent;
  const { api, operation } = step.plan;
  const target = isSingleton ? undefined : step.aims.at(-1);
  const resource = target?.key.resource ?? subjectOf(api, operation);
  // `POST /render/{format}` takes any key, and keeps nothing under it.
  const isKept = isSingleton || statusOf(sent) === 201 || (resource && has(resource, 'read', 'list', 'delete'));
  if (!resource || !isKept) return undefined;

  const isLink = !!target && target.record.resource !== resource;
  const shown = recordIn(payloadOf(sent), resource);
  const record = newRecord(resource, 'created', {
    fields: isLink ? {} : { ...sentFields(step, resource), ...shown },
    key: target?.values ?? [],
    parents: parentsFrom(records, target ? step.aims.slice(0, -1) : step.aims),
    createdBy: copyStep(step),
    isLink,
  });
  if (isSingleton) records.singletons.set(urlOf(step), record);
  return add(records, record);
}
