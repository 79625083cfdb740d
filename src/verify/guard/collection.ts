// Before a create whose answer will not prove its record new, the guard looks at what is there.
import { recordsIn } from '../../resources/bodies.js';
import { documents } from '../../resources/effects.js';
import { subjectOf } from '../../resources/graph.js';
import { isNameField } from '../../resources/words.js';
import type { Fields } from '../../support/values.js';
import { look } from '../access.js';
import { isAddressed } from '../records/operations.js';
import { isMadeUp, isOwn } from '../records/store.js';
import { inputsOf } from '../request/inputs.js';
import { isAccepted } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { atSameUrl, showsFieldsOf, urlOf } from './singleton.js';

/** What a GET at the URL of a create showed before the first one was sent. */
export interface Before {
  /** `POST /settings` looks like a create, and is none. */
  isSingleton: boolean;
  /** Nothing if it showed no list. */
  records?: Fields[];
}

/** Nothing where there is no need to look, or no way. */
export async function lookBefore(session: Session, step: Step): Promise<Before | undefined> {
  const { api, operation } = step.plan;
  const known = session.before.get(urlOf(step));
  const resource = subjectOf(api, operation);
  // All that is under one of the run's records is younger than the run.
  if (known || !resource || isOwn(step.aims.at(-1)?.record)) return known;

  const hasNewName = inputsOf(step).some(({ name, value }) => isNameField(name) && isMadeUp(session.records, value));
  const willBeProven = hasNewName && documents(operation, 201) && isAddressed(api, resource);
  const read = willBeProven ? undefined : atSameUrl(session, step, 'GET');
  if (!read) return undefined;

  const sent = await look(session, read);
  const isSingleton = showsFieldsOf(step, sent, resource);
  const records = isAccepted(sent) && !isSingleton ? recordsIn(sent.body(), resource) : undefined;
  session.before.set(urlOf(step), { isSingleton, records });
  return { isSingleton, records };
}
