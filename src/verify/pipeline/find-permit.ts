import { effectOf } from '../../resources/effects.js';
import { guard } from '../guard/guard.js';
import { isWithheld, type Ruling, WITHHELD } from '../guard/ruling.js';
import type { Aim } from '../records/spellings.js';
import { adopt, copyStep } from '../request/copy.js';
import { otherIdOf, renewInputs, renewKey } from '../request/fresh.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { aimAndFill } from './prepare.js';

const MAX_KEYS_TRIED = 8;

function renewKeys(session: Session, step: Step): void {
  renewKey(session, step);
  renewInputs(session, step, [otherIdOf(step) ?? []].flat());
}

/** Asks the guard, and where it refuses, tries the request's other keys. */
export async function findPermit(session: Session, step: Step, choices: () => Aim[][]): Promise<Ruling> {
  const first = await guard(session, step);
  if (!isWithheld(first)) return first;

  const original = copyStep(step);
  const addsByKey = first === WITHHELD.keyTaken && effectOf(step.plan.api, step.plan.operation) === 'adds';
  const others = addsByKey ? Array.from({ length: MAX_KEYS_TRIED }, () => step.aims) : choices();
  for (const aims of others) {
    if (addsByKey) renewKeys(session, step);
    else aimAndFill(session, step, aims);
    const ruling = await guard(session, step);
    if (!isWithheld(ruling)) return ruling;
  }
  adopt(step, original);
  return first;
}
