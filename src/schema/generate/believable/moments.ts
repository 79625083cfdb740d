// The dates of one object are steps of one story, so that they are in order. They never depend on the clock.
import { memoByText } from '../../../support/memo.js';
import { byAnyWord, wordsOf } from '../names.js';
import type { Context, Maker, Run, Slot } from '../run.js';

const MINUTE = 60_000;
const HOUR = 60 * MINUTE;
const DAY = 24 * HOUR;
const FIRST_DAY = Date.UTC(2024, 9);
const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

type Step = 'birth' | 'creation' | 'release' | 'start' | 'end' | 'change' | 'expiry';

const stepOf = byAnyWord<Step>([
  ['birth|born|dob|birthday|birthdate', 'birth'],
  ['expir[a-z]*|exp|due|deadline|next|renew[a-z]*|valid_(to|until|till)|not_after|reset|eta', 'expiry'],
  ['updated?|modif[a-z]*|changed?|edited|last|latest|synced|seen|accessed|pushed|deleted|archived', 'change'],
  [
    'end(s|ed|ing)?|arriv[a-z]*|check_?out|until|to|finish[a-z]*|complet[a-z]*|clos[a-z]*|deliver[a-z]*|stop[a-z]*|resolved|merged|cancel[a-z]*|return[a-z]*|max',
    'end',
  ],
  ['start[a-z]*|begin[a-z]*|from|since|depart[a-z]*|check_?in|scheduled?|ship[a-z]*|effective|min', 'start'],
  ['creat[a-z]*|regist[a-z]*|added|joined|opened|insert[a-z]*|first|placed', 'creation'],
]);

const MISHAP = /^(delet|remov|cancel|archiv|revok|fail|suspend|reject|refund|disabl|void)[a-z]*ed_(at|on|date|time)$/;
const OUTCOME =
  /^(completed|finished|closed|merged|resolved|published|paid|shipped|delivered|approved)_(at|on|date|time)$/;
const EARLY_STATUS = /^(draft|new|open|pending|queued|created|todo|running|in_?progress|processing|unpaid|false)$/i;
const eventNamed = memoByText((name) => MISHAP.exec(wordsOf(name)) ?? OUTCOME.exec(wordsOf(name)) ?? false, 5000);

/** Whether a time such as `cancelled_at` is of something that has not happened, as the status beside it tells. */
export function isYetToCome(run: Run, { name, owner }: Slot): boolean {
  const [words, event = ''] = eventNamed(name) || [];
  if (!words) return false;
  const isMishap = MISHAP.test(words);
  const field = ['status', 'state', ...(isMishap ? [] : [event, 'done'])].find((next) =>
    owner.shape?.properties.has(next),
  );
  const status = field === undefined ? '' : String(run.member(owner, field));
  return isMishap ? !status.toLowerCase().startsWith(event) : EARLY_STATUS.test(status);
}

/** In milliseconds. An end is hours after its start, unless only the days show. */
export function momentOf({ slot }: Pick<Context, 'slot'>, isWholeDay = false): number {
  const serial = slot.owner.serial >>> 0;
  const created = FIRST_DAY + (serial % 331) * DAY + 8 * HOUR + ((serial * 37) % 360) * MINUTE;
  const start = created - (created % (15 * MINUTE)) + 3 * DAY;
  const spread = slot.serial >>> 0;

  switch (stepOf(slot.name) ?? (stepOf(slot.owner.name) === 'birth' ? 'birth' : 'release')) {
    case 'birth':
      return Date.UTC(1960, 0) + ((serial * 977) % 14_000) * DAY;
    case 'creation':
      return created;
    case 'release':
      return created + DAY + (spread % 180) * MINUTE;
    case 'start':
      return start;
    case 'end':
      return start + (isWholeDay ? (2 + (serial % 7)) * DAY : (4 + (serial % 17)) * 15 * MINUTE);
    case 'change':
      return created + (14 + (serial % 60)) * DAY + (spread % 240) * MINUTE;
    case 'expiry':
      return Date.UTC(2030, 0) + (serial % 331) * DAY + 12 * HOUR;
  }
}

const twoDigits = (number: number): string => (number < 10 ? `0${number}` : String(number));

/** Quicker than `toISOString`, which shows in the rate of dynamic answers. */
function isoText(time: number): string {
  const at = new Date(time);
  const day = `${at.getUTCFullYear()}-${twoDigits(at.getUTCMonth() + 1)}-${twoDigits(at.getUTCDate())}`;
  return `${day}T${twoDigits(at.getUTCHours())}:${twoDigits(at.getUTCMinutes())}:${twoDigits(at.getUTCSeconds())}Z`;
}

export const dateTime: Maker = (context) => isoText(momentOf(context));
export const date: Maker = (context) => isoText(momentOf(context, true)).slice(0, 10);
export const httpDate: Maker = (context) => new Date(momentOf(context)).toUTCString();

/** Writes a time by a form such as `DD/MM/YYYY HH:mm`. After the hours, `mm` is minutes in either case. */
export function inForm(form: string, time: number): string {
  const [year = '', month = '', day = '', hour = '', minute = '', second = ''] = isoText(time).split(/\D/);
  const parts: Record<string, string | undefined> = {
    yyyy: year,
    yy: year.slice(2),
    dd: day,
    hh: hour,
    ss: second,
    mi: minute,
    mmm: MONTHS[Number(month) - 1],
  };
  let isPastHours = false;
  return form.replaceAll("'", '').replace(/(?<=\.)[sf]{3,}|yyyy|yy|mmm|mm|mi|dd|hh|ss|tzd/gi, (token) => {
    const lower = token.toLowerCase();
    isPastHours ||= lower === 'hh';
    if (lower === 'mm') return isPastHours ? minute : month;
    return parts[lower] ?? (lower === 'tzd' ? 'Z' : '0'.repeat(token.length));
  });
}
