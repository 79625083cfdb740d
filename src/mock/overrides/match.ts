import { textOf } from '../../http/pairs.js';
import { extract, isMatcher } from '../../pact/extract.js';
import { matchJson } from '../../pact/match/json.js';
import { stringifyJson } from '../../support/json.js';
import { joinPointer } from '../../support/pointer.js';
import { isAbsent, type Match, type SeenRequest } from '../../support/test-api.js';
import { shorten } from '../../support/text.js';
import { deepEqual, isDate, isPromise, isRecord, isRegExp, own, toArray } from '../../support/values.js';

export type Matcher = Match | ((request: SeenRequest) => unknown);

/** One way in which a request is not the one that was asked for. */
export interface Miss {
  part: keyof Match;
  pointer: string;
  wanted: string;
}

export const MATCH_PARTS = ['params', 'query', 'headers', 'cookies', 'body'] as const;

export const shown = (value: unknown): string => (value === undefined ? 'nothing' : shorten(stringifyJson(value), 80));

/** Outside a body everything is text, so there `7` and `'7'` are the same. */
function missesOf(part: keyof Match, pointer: string, wanted: unknown, got: unknown): Miss[] {
  const unless = (isMet: unknown, phrase: string): Miss[] => (isMet ? [] : [{ part, pointer, wanted: phrase }]);
  if (isAbsent(wanted)) return unless(got === undefined, shown(undefined));
  if (isMatcher(wanted)) {
    const { value, rules } = extract(wanted);
    const sent = part !== 'body' && Array.isArray(value) ? toArray(got) : got;
    if (got === undefined) return unless(false, `something like ${shown(value)}`);
    return matchJson({ rules, allowsMore: true, isText: part !== 'body' }, value, sent).map((miss) => ({
      part,
      pointer: pointer + miss.pointer,
      wanted: miss.expected ?? '',
    }));
  }
  if (typeof wanted === 'function') return unless(wanted(got), 'what its function accepts');
  if (isRegExp(wanted)) return unless(got !== undefined && textOf(got).search(wanted) >= 0, `a match for ${wanted}`);
  if (isDate(wanted)) return unless(Date.parse(String(got)) === wanted.getTime(), wanted.toISOString());
  if (ArrayBuffer.isView(wanted))
    return unless(ArrayBuffer.isView(got) && Buffer.compare(wanted as Buffer, got as Buffer) === 0, 'other bytes');
  if (Array.isArray(wanted)) {
    const items = Array.isArray(got) || part === 'body' ? got : [got];
    if (!Array.isArray(items) || items.length !== wanted.length) return unless(false, `a list of ${wanted.length}`);
    return wanted.flatMap((item, index) => missesOf(part, joinPointer(pointer, index), item, items[index]));
  }
  if (isRecord(wanted)) {
    if (!isRecord(got)) return unless(false, 'an object');
    return Object.entries(wanted).flatMap(([name, member]) => {
      const key = part === 'headers' ? name.toLowerCase() : name;
      return missesOf(part, joinPointer(pointer, key), member, own(got, key));
    });
  }
  const isSameText =
    part !== 'body' &&
    got !== undefined &&
    textOf(wanted) === textOf(Array.isArray(got) && got.length === 1 ? got[0] : got);
  return unless(deepEqual(wanted, got) || isSameText, shown(wanted));
}

/** How a request falls short of a match; empty when it meets it. */
export function missesFor(match: Matcher, request: SeenRequest): Miss[] {
  if (typeof match === 'function') {
    const verdict = match(request);
    if (isPromise(verdict)) throw new Error('a match must answer at once, and cannot be async');
    return verdict ? [] : [{ part: 'body', pointer: '', wanted: '' }];
  }
  return MATCH_PARTS.flatMap((part) =>
    match[part] === undefined ? [] : missesOf(part, '', match[part], request[part]),
  );
}
