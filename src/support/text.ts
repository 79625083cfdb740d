import type * as Levenshtein from 'fastest-levenshtein';
import { lazyPackage } from './runtime.js';

const levenshtein = lazyPackage<typeof Levenshtein>('fastest-levenshtein');

export function editDistance(a: string, b: string): number {
  return levenshtein().distance(a.toLowerCase().slice(0, 200), b.toLowerCase().slice(0, 200));
}

/** Whether a name looks like a typing error for another: a letter or two off, or two letters swapped. */
export function isSlipFor(name: string, other: string): boolean {
  const distance = editDistance(name, other);
  const isSwap = distance === 2 && name.length > 3 && [...name].sort().join() === [...other].sort().join();
  return isSwap || distance <= (name.length > 5 ? 2 : name.length > 3 ? 1 : 0);
}

/** A sentence that offers the most similar name, or nothing when none is close. */
export function didYouMean(name: string, known: Iterable<string>): string {
  const [best] = [...known]
    .map((other) => ({ other, cost: editDistance(name, other) }))
    .sort((a, b) => a.cost - b.cost);
  return best && best.cost <= Math.max(2, name.length / 2) ? ` Did you mean "${best.other}"?` : '';
}

export function plural(count: number | bigint, noun: string, many = `${noun}s`): string {
  return `${count} ${Number(count) === 1 ? noun : many}`;
}

/** In characters, as JSON Schema counts them. Spreading a long text would take ten times its memory. */
export function lengthOf(text: string): number {
  if (!/[\ud800-\udbff]/.test(text)) return text.length;
  let pairs = 0;
  for (const _ of text.matchAll(/[\ud800-\udbff][\udc00-\udfff]/g)) pairs++;
  return text.length - pairs;
}

export function shorten(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/[\ud800-\udbff]$/, '')}…`;
}

/** "a, b or c", cut short after `limit` items. */
export function listOf(items: readonly string[], conjunction = 'or', limit = 8): string {
  const shown = items.length > limit ? [...items.slice(0, limit), `${items.length - limit} more`] : items;
  return shown.length < 2 ? shown.join('') : `${shown.slice(0, -1).join(', ')} ${conjunction} ${shown.at(-1)}`;
}

export function unicodeEscape(character: string): string {
  return `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

/** Spells out control characters, and what starts a command in a CI log, so that text from traffic or a spec steers neither. */
export function printable(text: string): string {
  if (!/[^\x20-\x7e]|##|::/.test(text)) return text;
  return text
    .replace(/[^\x20-\x7e\xa0-\u2027\u202f-\u2065\u206a-\uffff]/g, unicodeEscape)
    .replace(/#(?=#(vso|teamcity)?\[)|(?<=^\s{0,200}):(?=:[a-z][a-z-]*( |::))/gi, unicodeEscape);
}
