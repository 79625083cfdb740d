// What a schema's description and title say of its values, where no keyword does.
import { memoByObject } from '../../../support/memo.js';
import { own, unique } from '../../../support/values.js';
import type { Shape } from '../../shape.js';

export interface Hints {
  /** Values that the text lists, or gives as examples. */
  values: string[];
  /** Such as `DD/MM/YYYY`. */
  dateForm?: string;
  /** How many milliseconds a unit of a Unix time has. */
  epochUnit?: 1 | 1000;
  /** A field's name for the standard that the text cites. It outweighs the field's own name. */
  standard?: string;
  /** A field's name for what the text says that the value is. It counts where the field's own name says nothing. */
  meaning?: string;
  /** Such as "from 0 to 5". */
  range?: [low: number, high: number];
  isPicture: boolean;
  /** A time that is a length, and no moment. */
  isSpan: boolean;
}

const MAX_READ = 700;
const QUOTED = /[`"'“‘]([^\s`"'“”‘’][^`"'“”‘’\n]{0,58})[`"'”’]|<code>([^<]{1,40})<\/code>/g;
const LISTING =
  /\b(?:one of|either|(?:possible|valid|allowed|supported|accepted|available|permitted) (?:\w+ )?(?:values?|options|types|states)|values? (?:are|include)|options are|(?:can|may|must|will) be|always|set to|defaults? (?:to|is))\b/i;
const EXAMPLE = /\b(?:e\.? ?g\b\.?|for example|for instance|examples?(?=:)|such as|i\.e\.|ex[.:])[\s:,-]*/i;
const DATE_FORM =
  /\b(?:yyyy|yy|mmm?|dd)(?:[-/. ]?(?:yyyy|yy|mmm?|dd)){1,2}(?:'?[T ]?'?hh:?m[mi](?::?ss(?:\.[sf]{3,6})?)?(?:'?Z'?|TZD)?)?(?!\w)|\bhh:mm(?::ss)?\b/i;

const STANDARDS: [RegExp, string][] = [
  [/iso[ -]?4217|currency code/i, 'currency'],
  [/alpha[ -]?3|(three|3)[ -](letter|character)[^.]* country/i, 'iso3'],
  [/iso[ -]?3166(?!-2)|country code/i, 'country_code'],
  [/bcp[ -]?47|rfc[ -]?5646/i, 'locale'],
  [/iso[ -]?639|language code/i, 'language'],
  [/iso[ -]?8601 duration|duration[^.]* iso[ -]?8601/i, 'iso_duration'],
  [/iso[ -]?8601|rfc[ -]?3339/i, 'timestamp'],
  [/e\.?164/i, 'phone'],
  [/^(?:\w+ ){0,3}(uu|gu)id\b/i, 'uuid'],
  [/^(?:\w+ ){0,3}base[ -]?64/i, 'base64'],
  [/^(?:the |an? )?(?:\w+ ){0,2}(ur[li]|link) (to|of|for|that|where|at)\b/i, 'url'],
  [/^(?:the )?(date and time|date\/time|datetime|timestamp)\b/i, 'timestamp'],
  [/amazon resource name/i, 'arn'],
];

/** What comes first in a description is what the value is. */
const MEANING =
  /\b(e-?mail|ur[li]|timestamp|date|time|identifier|id|name|title|description|message|reason|number of|count|amount|price|percent(?:age)?|version|path|token|code|status|type|address|phone|latitude|longitude|duration|size|whether|text|label|key|hash)\b/i;
const MEANT: Record<string, string> = { 'number of': 'count', 'e-mail': 'email', whether: 'flag', identifier: 'id' };

const quotedIn = (text: string): string[] => [...text.matchAll(QUOTED)].map(([, plain, code]) => plain ?? code ?? '');

/** `a, b or c`, to the end of its sentence. */
function bareListIn(text: string, least: number): string[] {
  const [sentence = ''] = text
    .replace(/^\s*(?:are|is|include|one of|either)?[\s:([]*/i, '')
    .split(/[)\]\n;]|\.(?:\s|$)/);
  const items = sentence
    .split(/\s*(?:,\s*(?:or |and )?|\|| or | and )\s*/)
    .filter((item) => !/^(etc\.*|\.+|)$/.test(item));
  return items.length >= least && items.every((item) => /^[\w./:@+-]{1,40}$/.test(item)) ? items : [];
}

function valuesAfter(text: string, opening: RegExp, least: number): string[] {
  const match = opening.exec(text);
  if (!match) return [];
  const rest = text.slice(match.index + match[0].length);
  const isQuoted = /^[^.]{0,30}?([`"'“‘]|<code>)/s.test(rest) && !/^\s*\w+ed\b/.test(rest);
  return isQuoted ? quotedIn(rest.split(/\.\s+[A-Z]/)[0] ?? '') : bareListIn(rest, least);
}

function valuesIn(text: string): string[] {
  const bullets = [...text.matchAll(/(?:^|\s)[*-] +[`"*]+([\w.-]+)[`"*]+/g)].map(([, value = '']) => value);
  const found = [bullets.length > 1 ? bullets : [], valuesAfter(text, LISTING, 2), valuesAfter(text, EXAMPLE, 1)];
  const isValue = (value: string): boolean => !/^(null|nil)$|[{}<>]|^https?:/i.test(value) && !DATE_FORM.test(value);
  return unique(found.find(({ length }) => length > 0) ?? []).filter(isValue);
}

function rangeIn(text: string): Hints['range'] {
  const [, low, high] =
    /\b(?:between|from|range(?: of| is)?:?|scale of) (-?[\d.]*\d) ?(?:and|to|-) ?([\d.]*\d)/i.exec(text) ?? [];
  return Number(low) < Number(high) ? [Number(low), Number(high)] : undefined;
}

export function descriptionOf({ sources }: Shape): string {
  const texts = sources.map(({ at }) => own(at.value, 'description'));
  return texts.find((text) => typeof text === 'string')?.slice(0, MAX_READ) ?? '';
}

export const hintsOf: (shape: Shape) => Hints = memoByObject((shape) => {
  const text = `${descriptionOf(shape) || (shape.sources.find(({ title }) => title)?.title ?? '')}`.trim();
  const withFormat = `${shape.format ?? ''} ${text}`;
  const isEpoch =
    /\b(unix|epoch|posix)\b|since (jan\w* 1\w*,? )?1970/i.test(withFormat) &&
    !/unix (user|path|socket|file|perm)/i.test(text);
  const meaning = MEANING.exec(text.slice(0, 60))?.[1]?.toLowerCase();
  return {
    values: valuesIn(text),
    dateForm: DATE_FORM.exec(withFormat)?.[0].trim(),
    epochUnit: isEpoch ? (/milli|\bms\b/i.test(withFormat) ? 1 : 1000) : undefined,
    standard: STANDARDS.find(([pattern]) => pattern.test(text))?.[1],
    meaning: meaning && (MEANT[meaning] ?? meaning),
    range: rangeIn(text),
    isSpan: /\b(in (milli|micro)?seconds|in (minutes|hours|days|ms)|how long|duration|amount of time)\b/i.test(text),
    isPicture: /\b(image|picture|photo|thumbnail|avatar|logo|icon)\b/i.test(text.slice(0, 80)),
  };
});
