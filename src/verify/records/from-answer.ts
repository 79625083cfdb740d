// The record that a create's request and answer describe.
import { headerOf } from '../../http/message.js';
import { recordIn, recordsIn } from '../../resources/bodies.js';
import type { Resource } from '../../resources/graph.js';
import { type Id, idOf, isId, namesOf, ownUrlOf, scalarsOf } from '../../resources/key-fields.js';
import { keysOf } from '../../resources/keys.js';
import { locatedBy } from '../../resources/links.js';
import { isIdOrIds } from '../../resources/words.js';
import { type Fields, toArray } from '../../support/values.js';
import { currentBody } from '../edit.js';
import { copyStep } from '../request/copy.js';
import { inputsOf } from '../request/inputs.js';
import { type Sent, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { payloadOf } from './changed.js';
import type { Aim } from './spellings.js';
import { add, isMadeUp, isSameValue, type KnownRecord, newRecord, type Records, recordsOf } from './store.js';

/** The records in a path. One that only an example or a generated value named has proved to exist by now. */
export function parentsFrom(records: Records, aims: Aim[]): KnownRecord[] {
  const parents: KnownRecord[] = [];
  for (const { record } of aims) {
    const isTwin = (other: KnownRecord): boolean =>
      other.origin === record.origin && isSameValue(other.key, record.key) && other.parents.at(-1) === parents.at(-1);
    const isAssumed = record.origin === 'example' || record.origin === 'invented';
    const stored = recordsOf(records, record.resource);
    const known = isAssumed && !stored.includes(record) ? stored.find(isTwin) : record;
    parents.push(known ?? add(records, Object.assign(record, { parents: [...parents] })));
  }
  return parents;
}

const hasMadeUpValue = (records: Records, fields: Fields): boolean =>
  [...scalarsOf(fields).values()].some((value) => isMadeUp(records, value));

export function sentFields(step: Step, resource: Resource): Fields {
  const body = currentBody(step)?.value;
  const query = inputsOf(step).filter(({ parameter, value }) => parameter && isId(value));
  const inQuery = Object.fromEntries(query.map(({ name, value }) => [name, value]));
  return { ...inQuery, ...recordIn(toArray(body)[0], resource) };
}

/** The record in the answer. Of a list, which may be all that there are, only the one that the request made. */
export function shownFields(records: Records, sent: Sent, resource: Resource): Fields | undefined {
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

/** The resource and the key that the answer names, in its `Location` or as the record's own URL. */
function located(sent: Sent, subject: Resource): { resource: Resource; key: Id[] } | undefined {
  const { step, response } = sent;
  const { api } = step.plan;
  const location = headerOf(response?.headers ?? {}, 'location');
  const shown = recordIn(payloadOf(sent), subject);
  const url = location ?? (shown && idOf(shown, subject) === undefined ? ownUrlOf(shown) : undefined);
  const found = locatedBy(api, url, step.transaction.fullPath, step.basePath);
  const key = found && keysOf(api, found.operation).find(({ isLast }) => isLast);
  const values = key?.parameters.map(({ name }) => found?.valueFor(name) ?? '');
  if (!key || !values?.every(isId)) return undefined;

  const isInPath = step.aims.some((aim) => aim.key.resource === key.resource && isSameValue(aim.values, values));
  const isItsOwn = key.resource === subject || (response?.status === 201 && !!location && !subject.isKeyed);
  return isItsOwn && !isInPath ? { resource: key.resource, key: values } : undefined;
}

export function recordFrom(session: Session, sent: Sent, subject: Resource): KnownRecord {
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
