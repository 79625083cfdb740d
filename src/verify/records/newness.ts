import { FULL_PAGE } from '../../resources/bodies.js';
import { documents } from '../../resources/effects.js';
import { has, type Resource } from '../../resources/graph.js';
import { type Id, idOf, namesOf } from '../../resources/key-fields.js';
import { kindOf } from '../../resources/kinds.js';
import { referenceOf } from '../../resources/references.js';
import { isIdOrIds, isNameField } from '../../resources/words.js';
import type { Api } from '../../spec/model.js';
import { toArray } from '../../support/values.js';
import { look } from '../access.js';
import type { Permit } from '../guard/ruling.js';
import { urlOf } from '../guard/singleton.js';
import { copyStep } from '../request/copy.js';
import { renewHeaders } from '../request/fresh.js';
import { inputsOf } from '../request/inputs.js';
import { isAccepted, type Sent, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { recordFrom, shownFields } from './from-answer.js';
import { isAddressed } from './operations.js';
import { add, isMadeUp, isSameValue, type KnownRecord, recordsOf, shows } from './store.js';

function areOfOneKind(api: Api, a: Resource, b: Resource): boolean {
  const { nouns } = kindOf(api, a);
  return a === b || kindOf(api, b).nouns.some((noun) => nouns.includes(noun));
}

/** `POST /teams/{id}/users` with the id of a user answers with that user, who is no more the run's own than before. */
export function onlyLinks({ records }: Session, step: Step, record: KnownRecord): boolean {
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

export function isKnownAlready({ records }: Session, step: Step, record: KnownRecord): boolean {
  const { api } = step.plan;
  const siblings = recordsOf(records, record.resource).filter(
    ({ parents }) => parents.at(-1) === record.parents.at(-1),
  );
  const inPath = record.parents.filter(({ resource }) => areOfOneKind(api, resource, record.resource));
  const hasId = idOf(record.fields, record.resource) !== undefined;
  return hasId && [...siblings, ...inPath].some((other) => other.origin !== 'invented' && shows(record.fields, other));
}

const identityOf = ({ fields, resource, key }: KnownRecord): Id | undefined => idOf(fields, resource) ?? key?.at(-1);

/**
 * A 200 or a 303 does not say whether the record is new. A create that finds what exists gives the same record twice,
 * and one that makes records gives another, or refuses the duplicate. Any other answer settles nothing.
 */
async function findsExisting(session: Session, sent: Sent, record: KnownRecord): Promise<boolean | undefined> {
  const again = copyStep(sent.step);
  renewHeaders(session, again);
  const repeated = await look(session, again);
  if (!isAccepted(repeated)) return [400, 409, 422].includes(statusOf(repeated)) ? false : undefined;

  const second = recordFrom(session, repeated, record.resource);
  const isSame = isSameValue(identityOf(second), identityOf(record));
  if (!isSame) add(session.records, second);
  return isSame;
}

export async function isNew(session: Session, sent: Sent, record: KnownRecord, { isVacant }: Permit): Promise<boolean> {
  const { records } = session;
  const { step } = sent;
  const { api, operation } = step.plan;
  const status = statusOf(sent);

  const saysCreated = status === 201 || status === 202;
  if (status === 201) records.saysCreated.add(operation);
  if (isVacant === false || isKnownAlready(session, step, record)) return false;
  if (record.isRecognisable) return true;

  // Some frameworks answer 201 to every POST, even one that finds its record.
  const listed = session.before.get(urlOf(step))?.records;
  const wasListed = listed?.some((fields) => shows(fields, record));
  if (wasListed && !isVacant) records.findsExisting.set(operation, true);
  if (wasListed && !isVacant) return false;
  if (saysCreated) return true;

  const tellsThemApart =
    records.saysCreated.has(operation) || (documents(operation, status) && documents(operation, 201));
  if (tellsThemApart) return false;
  if (isVacant || identityOf(record) === undefined || !isAddressed(api, record.resource)) return true;

  // A name that the run made up finds nothing, unless the answer shows a record with another.
  const hasNewName = inputsOf(step).some(({ name, value }) => isNameField(name) && isMadeUp(records, value));
  const showsName = namesOf(shownFields(records, sent, record.resource) ?? {}).length > 0;
  if (hasNewName && !showsName) return true;
  if (listed && listed.length < FULL_PAGE && listed.every((fields) => shows(fields, record) === false)) return true;

  const finds = records.findsExisting.get(operation) ?? (await findsExisting(session, sent, record));
  if (finds !== undefined) records.findsExisting.set(operation, finds);
  return finds === false;
}
