// Finds out, by reading, whether a key is free. A write under a free key cannot change anybody's record.
import { isError } from '../../check/finding.js';
import type { Resource } from '../../resources/graph.js';
import { type Id, isId } from '../../resources/key-fields.js';
import { keysOf } from '../../resources/keys.js';
import { kindOf } from '../../resources/kinds.js';
import { applyAims, choicesAt, stated } from '../records/aims.js';
import type { Aim } from '../records/spellings.js';
import { isMadeUp, isOwn, recordsOf } from '../records/store.js';
import { readOwn } from '../request/copy.js';
import { isAccepted, isMissing, requestFor, send, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';

/** A read that finds not even the run's own record says nothing about others. Without such a record it is trusted. */
async function findsOwnRecords(session: Session, read: Step, resource: Resource): Promise<boolean> {
  const { operation } = read.plan;
  const own = session.readable.has(operation) ? undefined : recordsOf(session.records, resource).findLast(isOwn);
  const [aims] = own ? choicesAt(session, read, own) : [];
  if (aims) {
    applyAims(read, aims);
    session.readable.set(operation, isAccepted(await send(session, read)));
  }
  return session.readable.get(operation) ?? true;
}

/** Whether no record of a resource has this key under these parents. Nothing if that cannot be found out. */
export async function isVacant(
  session: Session,
  like: Step,
  resource: Resource,
  parents: Aim[],
  values: unknown[],
): Promise<boolean | undefined> {
  if (isMadeUp(session.records, values.at(-1))) return true;

  const { api } = like.plan;
  const reads = kindOf(api, resource).onItem.filter(({ method }) => method === 'GET');
  const operation = reads.find((next) => keysOf(api, next).length <= parents.length + 1);
  const read = operation && requestFor(session, operation, like);
  const keys = operation ? keysOf(api, operation) : [];
  if (!read || keys.at(-1)?.parameters.length !== values.length) return undefined;
  if (!(await findsOwnRecords(session, read, resource))) return undefined;

  const path = [...parents.slice(0, keys.length - 1).map((aim) => aim.values), values as Id[]];
  applyAims(
    read,
    keys.map((key, index) => stated(key, 'invented', path[index] ?? [])),
  );
  const sent = await send(session, read);
  if (isAccepted(sent)) return false;

  // An explored key may break its schema on purpose, and then a 400 says the same as a 404.
  const isInvalid =
    !values.every(isId) || readOwn(read).findings.some((found) => isError(found) && found.in === 'path');
  return isMissing(sent) || (isInvalid && [400, 422].includes(statusOf(sent))) ? true : undefined;
}
