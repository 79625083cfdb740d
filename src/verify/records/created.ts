import { recordIn } from '../../resources/bodies.js';
import { has, subjectOf } from '../../resources/graph.js';
import { idOf, namesOf } from '../../resources/key-fields.js';
import type { Permit } from '../guard/ruling.js';
import { urlOf } from '../guard/singleton.js';
import { copyStep } from '../request/copy.js';
import { type Sent, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { payloadOf } from './changed.js';
import { parentsFrom, recordFrom, sentFields } from './from-answer.js';
import { isKnownAlready, isNew, onlyLinks } from './newness.js';
import { isAddressed } from './operations.js';
import { add, isMadeUp, type KnownRecord, newRecord, recordsOf } from './store.js';

/** A create that ends in a 5xx may have stored its record first. The clean-up looks for it by its made-up name. */
export function noteFailedCreate({ records }: Session, step: Step): void {
  const resource = subjectOf(step.plan.api, step.plan.operation);
  const names = Object.entries(resource ? sentFields(step, resource) : {}).filter(([, value]) =>
    isMadeUp(records, value),
  );
  if (!resource || names.length === 0) return;

  const known = {
    fields: Object.fromEntries(names),
    parents: parentsFrom(records, step.aims),
    createdBy: copyStep(step),
  };
  records.created.add(newRecord(resource, 'created', { ...known, isDoubtful: true }));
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

const wasPutAt = ({ createdBy, key }: KnownRecord, step: Step): boolean =>
  !!createdBy && !!key && urlOf(createdBy) === urlOf(step);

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
  // A membership that is put twice is there once, and one DELETE ends it.
  const earlier = isSingleton ? undefined : recordsOf(records, resource).find((other) => wasPutAt(other, step));
  return earlier ?? add(records, record);
}
