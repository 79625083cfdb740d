// Gets a refused request accepted within a small budget. A fix is kept if the provider then complains of something
// else, and dropped if it says the same again.
import { type Finding, isError } from '../../check/finding.js';
import { findingAt } from '../../check/value.js';
import { creates, effectOf } from '../../resources/effects.js';
import { isWithheld } from '../guard/ruling.js';
import { type Performed, perform } from '../perform.js';
import { noteRead } from '../records/changed.js';
import { type Aim, keyFieldName } from '../records/spellings.js';
import { copyStep, countErrors } from '../request/copy.js';
import { isAccepted, isMissing, type Sent, statusOf } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { remarksOf } from './complaints.js';
import type { Fix } from './fix.js';
import { fixesFor } from './fixes.js';
import { otherKeys } from './record-fixes.js';
import { PLAIN } from './values.js';

export interface Repaired {
  /** The exchange that the transaction is judged on. */
  judged: Performed;
  /** The one that the provider accepted, if any. It is the same, unless an answer on the way broke the contract. */
  accepted?: Performed;
  /** Says what the spec failed to state. */
  warning?: Finding;
  /** How many further requests were sent. */
  tries: number;
}

/** What a repair has shown of an operation's rules. */
export interface Lesson {
  refused: Step;
  accepted: Step;
  /** All that the provider said on the way. */
  remarks: string[];
  /** The changes that got it accepted. */
  says: string[];
}

/** A create gets more tries, because other operations depend on it. */
const BUDGET = { create: 14, other: 8 };
const REPAIRABLE = [400, 403, 404, 405, 409, 410, 412, 422];

export const isRepairable = (sent: Sent): boolean => REPAIRABLE.includes(statusOf(sent));

/** A 5xx, no answer, or a documented error in the wrong form. No repair may hide one. */
export function breaksContract(sent: Sent): boolean {
  if (!sent.response || statusOf(sent) >= 500) return true;
  return !isAccepted(sent) && !!sent.read()?.findings.some((finding) => isError(finding) && finding.in !== 'status');
}

const wireOf = ({ transaction }: Step): string => `${transaction.fullPath}\n${transaction.request.body}`;

/** What a refusal says, without the values that differ from one try to the next. */
function gistOf(sent: Sent, remarks: string[]): string {
  const sentWords = new Set(wireOf(sent.step).match(/[\w-]+/g));
  const words = remarks.join(' ').match(/[\w-]+/g) ?? [];
  const isValue = (word: string): boolean => /\d/.test(word) || (word.length > 11 && sentWords.has(word));
  return [statusOf(sent), ...words.filter((word) => !isValue(word))].join(' ');
}

function changesOf(fixes: Fix[]): string[] {
  // A later fix undoes an earlier one of the same place, or of one around or inside it.
  const overlap = (a: Fix, b: Fix): boolean =>
    `${a.place}/`.startsWith(`${b.place}/`) || `${b.place}/`.startsWith(`${a.place}/`);
  const lasting = fixes.filter((fix, index) => !fixes.slice(index + 1).some((later) => overlap(fix, later)));
  return lasting.map(({ says }) => says);
}

function warningOf(first: Sent, fixes: Fix[]): Finding {
  const site = { side: 'request', in: 'route', at: first.step.plan.operation.at } as const;
  const changes = changesOf(fixes).join('; ');
  const message = `refused with ${statusOf(first)} although the spec allows it, and accepted only ${changes}`;
  return findingAt(site, 'repaired', message, { severity: 'warning' });
}

/** The same key will do for the next request, so that each need not be repaired in turn. */
function rememberKeys({ records }: Session, { step }: Sent): void {
  for (const { key, record, field } of step.aims) {
    const name = keyFieldName(key, record);
    if (!records.keyFields.has(name)) records.keyFields.set(name, { field, isConfirmed: false });
  }
}

/** A read by the wrong number finds another record. Then the record's other keys are tried, to learn the right one. */
async function settleKey(session: Session, read: Performed, choices: () => Aim[][]): Promise<Performed> {
  const target = read.step.aims.at(-1);
  if (!target?.key.isLast || noteRead(session.records, read, target) || !target.record.isRecognisable) return read;

  const others = choices().filter(
    (aims) => aims.at(-1)?.record === target.record && aims.at(-1)?.field !== target.field,
  );
  for (const fix of otherKeys({ session, sent: read, remarks: [], choices: others })) {
    const step = copyStep(read.step);
    await fix.apply(step);
    const sent = await perform(session, step);
    const aim = step.aims.at(-1);
    if (!isWithheld(sent) && isAccepted(sent) && aim && noteRead(session.records, sent, aim)) return sent;
  }
  return read;
}

/** Follows up on the first answer to a request that should succeed. `choices` are the other ways to fill its path. */
export async function repair(session: Session, first: Performed, choices: () => Aim[][]): Promise<Repaired> {
  const { api, operation } = first.step.plan;
  const settled = (sent: Performed): Promise<Performed> | Performed =>
    operation.method === 'GET' && effectOf(api, operation) === 'reads' ? settleKey(session, sent, choices) : sent;

  if (isAccepted(first)) {
    const accepted = await settled(first);
    return { judged: accepted, accepted, tries: 0 };
  }
  const mayStillCreate = statusOf(first) === 500 && creates(api, operation);
  // The guard has put a singleton's present values into the request already.
  const isAsItWas = first.permit.isSingleton && !first.permit.isVacant;
  if (!(isRepairable(first) || mayStillCreate) || isAsItWas) return { judged: first, tries: 0 };

  const budget = creates(api, operation) ? BUDGET.create : BUDGET.other;
  const allowedErrors = countErrors(first.step);
  const sentAlready = new Set([wireOf(first.step)]);
  const gists = new Set<string>();
  let broken = breaksContract(first) ? first : undefined;
  const heard: string[] = [];
  let best = first;
  let applied: Fix[] = [];
  let pending: Fix[] = [];

  const moveTo = (sent: Performed): boolean => {
    const remarks = sent.response ? remarksOf(sent.response) : [];
    const isStepBack =
      (isMissing(sent) || statusOf(sent) === 403) && sent !== first && statusOf(sent) !== statusOf(best);
    if (
      (!isRepairable(sent) && sent !== first) ||
      (isStepBack && applied.length === 0) ||
      gists.has(gistOf(sent, remarks))
    )
      return false;
    gists.add(gistOf(sent, remarks));
    heard.push(...remarks);
    best = sent;
    pending = fixesFor({ session, sent, remarks, choices: choices() });
    return true;
  };
  moveTo(first);

  const tried = new Set<string>();
  let tries = 0;
  for (let fix = pending.shift(); fix && tries < budget && !session.stopped; fix = pending.shift()) {
    if (tried.has(fix.id)) continue;
    const step = copyStep(best.step);
    await fix.apply(step);
    if (sentAlready.has(wireOf(step)) || countErrors(step) > allowedErrors) continue;
    sentAlready.add(wireOf(step));
    tried.add(fix.id);

    const sent = await perform(session, step);
    if (isWithheld(sent)) continue;
    tries++;
    if (isAccepted(sent)) {
      const accepted = await settled(sent);
      rememberKeys(session, accepted);
      session.lessons.push({
        refused: first.step,
        accepted: accepted.step,
        remarks: heard,
        says: changesOf([...applied, fix]),
      });
      session.wantsPlainNames ||= [...applied, fix].some(({ says }) => says.includes(PLAIN));
      return { judged: broken ?? accepted, accepted, warning: warningOf(first, [...applied, fix]), tries };
    }
    if (breaksContract(sent)) broken ??= sent;
    if (!sent.response) break;
    if (moveTo(sent)) applied = [...applied, fix];
  }
  return { judged: broken ?? first, tries };
}
