// Tells whether a record has changed between two reads.

import { textOf } from '../../http/pairs.js';
import { idIn } from '../../resources/bodies.js';
import { isServersTime } from '../../resources/crud/server-fields.js';
import { idOf } from '../../resources/key-fields.js';
import { isIdOrIds, isVolatileField } from '../../resources/words.js';
import { stringifyJson } from '../../support/json.js';
import { deepEqual, type Fields, isRecord, own, unique } from '../../support/values.js';
import { isMadeUp, type KnownRecord, shows } from '../../verify/records/store.js';
import type { Run } from '../run.js';
import type { Sent } from '../send.js';

const UNMISTAKABLE_LENGTH = 16;

const isVolatile = (name: string): boolean => isVolatileField(name) || isServersTime(name);

/** A provider may store the parts of a record anew, with other ids and in another order. */
function gistOf(value: unknown): unknown {
  if (Array.isArray(value)) return value.map((item) => stringifyJson(gistOf(item))).sort();
  if (!isRecord(value)) return value ?? null;
  const lasting = Object.entries(value).filter(([name]) => !isVolatile(name) && !isIdOrIds(name));
  return Object.fromEntries(lasting.map(([name, member]) => [name, gistOf(member)]));
}

/** The names of the fields that differ, without those that change by themselves. */
export function changedFields(before: Fields, after: Fields): string[] {
  const names = unique([...Object.keys(before), ...Object.keys(after)]);
  return names.filter((name) => !isVolatile(name) && !deepEqual(gistOf(own(before, name)), gistOf(own(after, name))));
}

/** The texts in some fields that the run made up, so that nothing else has them. */
export function marksIn({ session }: Run, fields: Fields): string[] {
  const texts = Object.values(fields).filter((value) => typeof value === 'string');
  return texts.filter((text) => text.length >= 6 && isMadeUp(session.records, text));
}

/** Those of a record's marks that are its own, and not the keys of the records that it names. */
export function marksOf(run: Run, { fields, createdBy }: Pick<KnownRecord, 'fields' | 'createdBy'>): string[] {
  const parents = createdBy?.aims.filter(({ key }) => !key.isLast) ?? [];
  const named = [...(createdBy?.references ?? []), ...parents].flatMap(({ record }) => marksIn(run, record.fields));
  return marksIn(run, fields).filter((mark) => !named.includes(mark));
}

/** Whether some fields are this very record. Each user, or each parent, may have a record with its number. */
export function isVeryRecord(run: Run, fields: Fields, record: KnownRecord): boolean {
  const marks = marksOf(run, record);
  const id = idOf(record.fields, record.resource) ?? idIn(record.fields, record.resource);
  if (marksIn(run, fields).some((mark) => marks.includes(mark))) return shows(fields, record) !== false;
  if (!(shows(fields, record) ?? textOf(idIn(fields, record.resource)) === textOf(id))) return false;

  const shared = Object.keys(fields).filter((name) => Object.hasOwn(record.fields, name));
  const isAlike = !changedFields(record.fields, fields).some((name) => shared.includes(name));
  return String(id).length >= UNMISTAKABLE_LENGTH || (isAlike && marks.length === 0 && shared.length > 1);
}

/** Whether an answer holds one of a record's own texts. One that the request holds may only be echoed. */
export function hasMarkOf(run: Run, sent: Sent, record: KnownRecord): boolean {
  const { fullPath, request } = sent.step.transaction;
  const body = stringifyJson(sent.body() ?? null);
  const isSent = (mark: string): boolean =>
    fullPath.includes(encodeURIComponent(mark)) || String(request.body).includes(mark);
  return marksOf(run, record).some((mark) => !isSent(mark) && body.includes(stringifyJson(mark).slice(1, -1)));
}
