import { byAnyWord } from '../names.js';
import type { Run, Slot } from '../run.js';

const usualValueOf = byAnyWord<boolean>([
  [
    'deleted|removed|archived|disabled|suspended|banned|blocked|locked|expired|revoked|deprecated|errors?|failed|truncated|has_more|has_next|incomplete',
    false,
  ],
  ['success|successful|succeeded|ok|healthy', true],
]);

export function believableBoolean({ dynamic, random, direction }: Run, { name, index }: Slot): boolean {
  const usual = direction === 'response' ? usualValueOf(name) : undefined;
  return usual ?? (dynamic ? random.next() < 0.5 : index % 2 === 0);
}
