// A record that an action has taken further may have to be cancelled before it can be deleted.
import { effectOf, verbOf } from '../resources/effects.js';
import { isUndoingVerb } from '../resources/words.js';
import { isWithheld } from '../verify/guard/ruling.js';
import { isRemovable, remove } from '../verify/records/remove.js';
import type { KnownRecord } from '../verify/records/store.js';
import { isAccepted } from '../verify/send.js';
import { draftFor, worksOn } from './draft.js';
import type { Run } from './run.js';
import { sendCase } from './send.js';

/** Uses only actions that the exploration has sent before. */
export async function removeStubborn(run: Run, records: KnownRecord[]): Promise<void> {
  const { session, templates } = run;
  const stubborn = records.filter(
    (record) =>
      record.state === 'live' && record.writes > 0 && !record.createdBy?.sender && isRemovable(session, record),
  );

  for (const record of stubborn.reverse())
    for (const template of templates.values()) {
      const { api, operation } = template.step.plan;
      const undoes =
        effectOf(api, operation) === 'changes' &&
        isUndoingVerb(verbOf(operation)) &&
        worksOn(template.step, record.resource);
      const step =
        undoes && record.state === 'live' && !session.stopped?.isLockedOut && (await draftFor(run, template, record));
      const sent = step && (await sendCase(run, step));
      if (sent && !isWithheld(sent) && isAccepted(sent)) await remove(session, record);
    }
}
