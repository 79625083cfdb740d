// What each name in an envelope or a header says of a page: `total`, `has_more`, `next_cursor`.
import { splitUrl } from '../../http/message.js';
import { textOf } from '../../http/pairs.js';
import { descriptionOf } from '../../schema/generate/believable/described.js';
import { singular, wordsOf } from '../../schema/generate/names.js';
import { shapeOf, typesOf } from '../../schema/shape.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, own } from '../../support/values.js';
import type { Page } from './page.js';

/** The values that a fact may take, the best first. With none, there is no such page. */
type Fact = (page: Page, urlOf: (query?: Fields) => string[]) => unknown[];

const TOTAL =
  /^(total|total_?(count|size|hits|number|num|result|(item|result|record|element|entrie|row|matche|object|resource|document)s(_count)?)|(item|result|record)s?_total(_count)?|(num|nb)_(found|hits|results)|odata_count)$/;
const hasNext = ({ offset, rows, total }: Page): boolean => offset + rows.length < total;
const present = (value: unknown): unknown[] => (value === undefined ? [] : [value]);
const numberIn = (query: Fields | undefined): unknown[] =>
  Object.values(query ?? {}).filter((value) => typeof value === 'number');

const FACTS: [RegExp, Fact][] = [
  [
    /^(total_?pages?(_count)?|pages?_?count|pages|last_page|(num|nb|max)_pages|number_of_pages)$/,
    ({ total, size }) => [Math.ceil(total / (size || 1)), 1],
  ],
  [TOTAL, ({ total }) => [total]],
  [/^(page|page_?(number|num|no|index)|current_page|number)$/, ({ number }) => [number]],
  [/^(limit|per_?page|page_?size|size|max_results|items_per_page)$/, ({ size }) => [size]],
  [/^(offset|skip|start|start_(at|index))$/, ({ start }) => [start]],
  [/^paged$/, () => [true]],
  [/^unpaged$/, () => [false]],
  [/^sorted$/, ({ isSorted }) => [!!isSorted]],
  [/^unsorted$/, ({ isSorted }) => [!isSorted]],
  [/^(number_of_elements|returned)$/, ({ rows }) => [rows.length]],
  [/^empty$/, ({ rows }) => [rows.length === 0]],
  [/^(has_?more\w*|more|more_(items|results)\w*|is_truncated|truncated)$/, ({ hasMore }) => [hasMore]],
  [/^has_next(_page)?$/, (page) => [hasNext(page)]],
  [/^(has_prev(ious)?(_page)?)$/, ({ offset }) => [offset > 0]],
  [/^(is_last(_page)?)$/, (page) => [!hasNext(page)]],
  [
    /^(next_?(page_?)?(cursor|token|marker|key)|cursor|end_cursor|after|continuation(_token)?|page_token|marker)$/,
    ({ cursor }) => present(cursor),
  ],
  [/^(next_page|next_offset)$/, ({ next }, urlOf) => [...numberIn(next), ...urlOf(next)]],
  [/^(prev|previous)_(page|offset)$/, ({ previous }, urlOf) => [...numberIn(previous), ...urlOf(previous)]],
  [
    /^(odata_)?next(_page)?(_(url|link|uri|href))?$/,
    ({ next, cursor }, urlOf) => [...urlOf(next), ...numberIn(next), ...present(next && cursor)],
  ],
  [
    /^(prev|previous)(_page)?(_(url|link|uri|href))?$/,
    ({ previous }, urlOf) => [...urlOf(previous), ...numberIn(previous)],
  ],
  [/^first(_page)?(_(url|link|uri|href))?$/, ({ first }, urlOf) => urlOf(first)],
  [/^last(_(page_)?(url|link|uri|href))?$/, ({ last }, urlOf) => urlOf(last)],
  [/^self$/, (_, urlOf) => urlOf({})],
  [/^(prev|previous|before)(_page)?(_(cursor|token))?$/, ({ previousCursor }) => present(previousCursor)],
  [/^start_cursor$/, ({ rows, cursorOf }) => present(rows[0] && cursorOf?.(0))],
];

export function urlsFor(url: string): (query?: Fields) => string[] {
  return (query) => {
    if (!query || !url) return [];
    const { path, query: asked } = splitUrl(url);
    const search = new URLSearchParams(asked);
    for (const [name, value] of Object.entries(query)) {
      if (value === undefined) search.delete(name);
      else search.set(name, textOf(value));
    }
    return [search.size > 0 ? `${path}?${search}` : path];
  };
}

/** What an object that holds facts knows besides. */
export interface Surroundings {
  url: string;
  /** Then a bare count is that of the page. */
  hasTotal: boolean;
  listName?: string;
}

const isCount = (words: string, listName = ''): boolean => {
  const [, counted] = /^(?:num_|number_of_)?(.*?)(?:_?count)?$/.exec(words) ?? [];
  return (
    counted !== words && ['', 'item', 'result', 'record', singular(wordsOf(listName))].includes(singular(counted ?? ''))
  );
};

/** Nothing for a name that is no fact. */
export function valuesFor(
  name: string,
  schema: Schema,
  page: Page,
  { url, hasTotal, listName }: Surroundings,
): unknown[] | undefined {
  const words = wordsOf(name);
  const { cursorName, cursor } = page;
  if (/^(first|last)$/.test(words) && shapeOf(schema).types.includes('boolean'))
    return [words === 'first' ? page.offset === 0 : !hasNext(page)];
  if (/^(first|last)_id$/.test(words)) {
    const id = own(page.rows.at(words === 'first_id' ? 0 : -1), 'id');
    return id ? [id] : page.rows.length === 0 ? [] : undefined;
  }
  if (hasTotal && /^(from|to)$/.test(words) && typesOf(schema).includes('integer'))
    return page.rows.length > 0 ? [page.offset + (words === 'from' ? 1 : page.rows.length)] : [];
  if (hasTotal && words === 'path' && url) return [splitUrl(url).path];
  if (listName && [`total_${wordsOf(listName)}`, `${wordsOf(listName)}_total`].includes(words)) return [page.total];
  if (isCount(words, listName)) return [hasTotal ? page.rows.length : page.total];

  const isCursor = cursorName !== undefined && [cursorName, `next_${cursorName}`].includes(words);
  const isLink =
    /ur[il]/.test(shapeOf(schema).format ?? '') || /\b(url|uri|link)\b/i.test(descriptionOf(shapeOf(schema)));
  const isBareNext =
    words === 'next' && cursorName !== undefined && /\b(cursor|token)\b/i.test(descriptionOf(shapeOf(schema)));
  if ((isCursor || isBareNext) && !isLink && !typesOf(schema).includes('object')) return present(cursor);
  return FACTS.find(([pattern]) => pattern.test(words))?.[1](page, urlsFor(url));
}

export const isTotal = (name: string): boolean => TOTAL.test(wordsOf(name));
