// What the answer of a list says of its total, and of its next page.
import { headerOf } from '../../http/message.js';
import { textOf } from '../../http/pairs.js';
import { isTotal } from '../../resources/lists/fact-names.js';
import { wordsOf } from '../../schema/generate/names.js';
import { isRecord, own } from '../../support/values.js';
import type { Sent } from '../send.js';

interface Fact {
  name: string;
  words: string;
  value: unknown;
}

/** In any other part of an answer, a total may be a sum of money. */
const ABOUT_PAGES =
  /^(meta(data)?|page|paging|pagination|page_info|info|links|cursors?|data|result|response_metadata)$/;
const NEXT =
  /^(odata_)?(next|next_?(page_?)?(cursor|token|marker|key|url|link|uri|href)|next_page|end_cursor|continuation(_token)?|cursor|after)$/;
const PAGE_COUNT = /^(total_?pages|pages|num_pages|number_of_pages)$/;
const HAS_MORE = /^(has_?more\w*|has_next(_page)?|more|is_truncated)$/;

function factsIn(body: unknown, depth = 0): Fact[] {
  if (!isRecord(body) || depth > 2) return [];
  const facts = Object.entries(body).map(([name, value]) => ({ name, words: wordsOf(name).replace(/^_/, ''), value }));
  return [
    ...facts,
    ...facts.filter(({ words }) => ABOUT_PAGES.test(words)).flatMap(({ value }) => factsIn(value, depth + 1)),
  ];
}

function factsOf(sent: Sent): Fact[] {
  const headers = Object.entries(sent.response?.headers ?? {});
  return [
    ...factsIn(sent.body()),
    ...headers.map(([name, value]) => ({ name, words: wordsOf(name.replace(/^x-(pagination-)?/, '')), value })),
  ];
}

/** A bare `count` may also be that of the page, so it is not certain. */
export function totalOf(sent: Sent): { name: string; value: number; isCertain: boolean } | undefined {
  const counts = factsOf(sent).filter(({ value }) => typeof value !== 'object' && /^\d+$/.test(textOf(value)));
  const certain = counts.find(({ words }) => isTotal(words));
  const fact = certain ?? counts.find(({ words }) => words === 'count');
  return fact && { name: fact.name, value: Number(fact.value), isCertain: !!certain };
}

export function pageCountOf(sent: Sent): { name: string; value: number } | undefined {
  const fact = factsOf(sent).find(
    ({ words, value }) => PAGE_COUNT.test(words) && /^\d+$/.test(textOf(value)) && typeof value !== 'object',
  );
  return fact && { name: fact.name, value: Number(fact.value) };
}

/** A link may have several relations, in any case (RFC 8288, 3.3). */
function nextLinkIn(header: string): string | undefined {
  for (const [, url, parameters = ''] of header.matchAll(/<([^>]*)>((?:[^"<]|"[^"]*")*)/g)) {
    const [, quoted, bare] = /;\s*rel\s*=\s*(?:"([^"]*)"|([^\s;,]+))/i.exec(parameters) ?? [];
    if ((quoted ?? bare ?? '').toLowerCase().split(/\s+/).includes('next')) return url;
  }
  return undefined;
}

export function hasMoreAfter(sent: Sent): boolean | undefined {
  const value = factsOf(sent).find(({ words }) => HAS_MORE.test(words))?.value;
  return /^(true|false)$/.test(String(value)) ? String(value) === 'true' : undefined;
}

/** The URL or the cursor of the next page; `null` where the page says that there is none. */
export function nextAfter(sent: Sent): string | null | undefined {
  if (hasMoreAfter(sent) === false) return null;
  const link = nextLinkIn(headerOf(sent.response?.headers ?? {}, 'link') ?? '');
  const named = factsOf(sent).filter(({ words }) => NEXT.test(words));
  const fact = named.find(({ words }) => words.includes('next')) ?? named[0];
  if (link !== undefined || !fact) return link;

  const next = own(fact.value, 'href') ?? fact.value;
  if (next === null || next === '' || next === false) return null;
  return typeof next === 'object' || next === true ? undefined : textOf(next);
}
