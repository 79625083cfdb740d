// Makes what an envelope and its headers say of a page true: counts, cursors and links.
import { splitUrl } from '../../http/message.js';
import { textOf } from '../../http/pairs.js';
import { fromText } from '../../schema/coerce.js';
import { descriptionOf } from '../../schema/generate/believable/described.js';
import { singular, wordsOf } from '../../schema/generate/names.js';
import { layoutOf, propertiesOf } from '../../schema/layout.js';
import { shapeOf, typesOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Response } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, isRecord, own, setOwn } from '../../support/values.js';
import { type Page, wholePage } from './page.js';

/** The values that a fact may take, the best first. With none, there is no such page. */
type Fact = (page: Page, urlOf: (query?: Fields) => string[]) => unknown[];

const MAX_DEPTH = 3;
const LEADS_ON =
  /^(links|pagination|paging|page_info|(odata_)?(next|prev|previous)_(page|link|token|cursor|marker)\w*|continuation_token)$/;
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
  [/^(offset|skip|start|start_(at|index))$/, ({ offset }) => [offset]],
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
  [
    /^((prev|previous|before)(_page)?(_(cursor|token))?|start_cursor)$/,
    ({ previousCursor }) => present(previousCursor),
  ],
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
interface Surroundings {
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

function valuesFor(
  name: string,
  schema: Schema,
  page: Page,
  { url, hasTotal, listName }: Surroundings,
): unknown[] | undefined {
  const words = wordsOf(name);
  const { cursorName, cursor } = page;
  if (/^(first|last)$/.test(words) && shapeOf(schema).types.includes('boolean'))
    return [words === 'first' ? page.offset === 0 : !hasNext(page)];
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

function fitting(schema: Schema, values: unknown[]): unknown {
  const linkMember = ['href', 'url', 'uri', 'link'].find((name) => propertiesOf(schema).has(name));
  return values
    .flatMap((value) => [
      value,
      fromText(schema, textOf(value), 'response'),
      ...(linkMember ? [{ [linkMember]: value }] : []),
    ])
    .find((value) => accepts(schema, value, 'response'));
}

/** A box, which is empty when there is no such page. Nothing for a member that is no fact. */
function factFor(name: string, schema: Schema, page: Page, surroundings: Surroundings): unknown[] | undefined {
  const values = valuesFor(name, schema, page, surroundings);
  if (!values?.length) return values;
  const value = fitting(schema, values);
  return value === undefined ? undefined : [value];
}

/** What says that there is no such page. A link that must be there leads to an empty page, or to this one. */
function blankFor(name: string, schema: Schema, isRequired: boolean, page: Page, url: string): unknown {
  const link = urlsFor(url)((/next/i.test(name) && page.beyond) || {});
  const blank = [null, ...(isRequired ? ['', 0, {}] : [])].find((value) => accepts(schema, value, 'response'));
  return blank === undefined && isRequired ? fitting(schema, link) : blank;
}

/** A list of `{ rel, href }`. */
function linksByRelation(schema: Schema, [sample]: unknown[], page: Page, url: string): unknown[] | undefined {
  if (!isRecord(sample) || !('rel' in sample && 'href' in sample)) return undefined;
  const pages = Object.entries({ self: {}, next: page.next, prev: page.previous });
  const links = pages.flatMap(([rel, query]) => urlsFor(url)(query).map((href) => ({ ...sample, rel, href })));
  return accepts(schema, links, 'response') ? links : undefined;
}

/** `listPath` leads to the list, which is left alone. */
export function withPageFacts(
  schema: Schema,
  envelope: unknown,
  listPath: string[],
  page: Page,
  url: string,
  depth = 0,
): unknown {
  if (Array.isArray(envelope)) return (depth > 0 && linksByRelation(schema, envelope, page, url)) || envelope;
  if (!isRecord(envelope) || depth > MAX_DEPTH) return envelope;
  const members = propertiesOf(schema);
  const surroundings = {
    url,
    hasTotal: [...members.keys()].some((name) => TOTAL.test(wordsOf(name))),
    listName: listPath.at(-1),
  };
  const result = { ...envelope };

  for (const [name, member] of members) {
    const isOnPath = name === listPath[0];
    if (isOnPath && listPath.length === 1) continue;
    const isRequired = shapeOf(schema).required.has(name);
    const fact = isOnPath ? undefined : factFor(name, member, page, surroundings);
    const value = fact?.length === 0 ? blankFor(name, member, isRequired, page, url) : fact?.[0];

    if (value !== undefined) setOwn<unknown>(result, name, value);
    else if (fact && !isRequired) delete result[name];
    else if (Object.hasOwn(envelope, name))
      setOwn(
        result,
        name,
        withPageFacts(member, envelope[name], isOnPath ? listPath.slice(1) : [], page, url, depth + 1),
      );
  }
  return result;
}

/** For a body in which no list was found: whatever else it says, it leads to no other page. */
export function withoutOtherPages(schema: Schema, body: unknown, url: string): unknown {
  if (!isRecord(body)) return body;
  const told = withPageFacts(schema, body, [], wholePage([]), url) as Fields;
  const names = Object.keys(body).filter((name) => LEADS_ON.test(wordsOf(name)) && told[name] !== body[name]);
  if (names.length === 0) return body;
  const entries = Object.entries(body).map(([name, value]) => [name, names.includes(name) ? told[name] : value]);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The documented headers that describe a page. `undefined` takes one out. */
export function pageHeaders({ headers }: Response, page: Page, url: string): Fields {
  const entries = headers.flatMap(({ name, schema, required }): [string, unknown][] => {
    if (/^link$/i.test(name)) {
      const { next, previous: prev, first, last } = page;
      const pages = Object.entries({ next, prev, last: next && last, first: prev && first });
      const links = pages.flatMap(([rel, query]) => urlsFor(url)(query).map((url) => `<${url}>; rel="${rel}"`));
      return [[name, links.join(', ') || (required ? `<${url}>; rel="self"` : undefined)]];
    }
    const fact = factFor(name.replace(/^(x-)?(pagination-|paging-)?/i, ''), schema, page, { url, hasTotal: false });
    return fact && (fact.length > 0 || !required) ? [[name, fact[0]]] : [];
  });
  return Object.fromEntries(entries);
}

/** Where a test states a list and nothing beside it, the envelope says that this is all there is. */
export function asWholeList(schema: Schema, envelope: unknown, stated: unknown): unknown {
  const name = layoutOf(schema).list?.name;
  const rows = name !== undefined && isRecord(stated) && Object.keys(stated).length === 1 && own(stated, name);
  if (name === undefined || !Array.isArray(rows)) return envelope;
  return withPageFacts(schema, envelope, [name], wholePage(rows), '');
}
