import { splitUrl } from '../../http/message.js';

import { textOf } from '../../http/pairs.js';
import { fromText } from '../../schema/coerce.js';
import { wordsOf } from '../../schema/generate/names.js';
import { layoutOf, propertiesOf } from '../../schema/layout.js';
import { shapeOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Response } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, isRecord, own, setOwn } from '../../support/values.js';
import type { Page } from './paging.js';

type PageFacts = Omit<Page, 'rows'> & { rows: unknown[] };

/** The values that a fact may take, the best first. With none, there is no such page. */
type Fact = (page: PageFacts, urlOf: (query?: Fields) => string[]) => unknown[];

const TOTAL =
  /^(total|total_?(count|items|results?|elements|records|entries|size|hits|rows)|(item|record|result)s?_total|num_found|odata_count)$/;
const hasNext = ({ offset, rows, total }: PageFacts): boolean => offset + rows.length < total;
const present = (value: unknown): unknown[] => (value === undefined ? [] : [value]);
const numberIn = (query: Fields | undefined): unknown[] =>
  Object.values(query ?? {}).filter((value) => typeof value === 'number');

const FACTS: [RegExp, Fact][] = [
  [TOTAL, ({ total }) => [total]],
  [
    /^(total_?pages|page_?count|pages|last_page|num_pages|number_of_pages)$/,
    ({ total, size }) => [Math.ceil(total / (size || 1)), 1],
  ],
  [/^(page|page_?(number|num|no|index)|current_page|number)$/, ({ number }) => [number]],
  [/^(limit|per_?page|page_?size|size|max_results|items_per_page)$/, ({ size }) => [size]],
  [/^(offset|skip|start|start_(at|index))$/, ({ offset }) => [offset]],
  [/^(number_of_elements|returned|(item|result|record)s?_count)$/, ({ rows }) => [rows.length]],
  [/^(has_?more|has_next(_page)?|more|more_(items|results)\w*|is_truncated|truncated)$/, (page) => [hasNext(page)]],
  [/^(has_prev(ious)?(_page)?)$/, ({ offset }) => [offset > 0]],
  [/^(is_last(_page)?)$/, (page) => [!hasNext(page)]],
  [
    /^(next_?(page_)?(cursor|token|marker)|cursor|end_cursor|after|continuation(_token)?|page_token|marker)$/,
    ({ cursor }) => present(cursor),
  ],
  [/^(next_page|next_offset)$/, ({ next }, urlOf) => [...numberIn(next), ...urlOf(next)]],
  [/^(prev|previous)_(page|offset)$/, ({ previous }, urlOf) => [...numberIn(previous), ...urlOf(previous)]],
  [/^(odata_)?next(_page)?(_(url|link|uri|href))?$/, ({ next }, urlOf) => [...urlOf(next), ...numberIn(next)]],
  [
    /^(prev|previous)(_page)?(_(url|link|uri|href))?$/,
    ({ previous }, urlOf) => [...urlOf(previous), ...numberIn(previous)],
  ],
  [/^first(_page)?(_(url|link|uri|href))?$/, ({ first }, urlOf) => urlOf(first)],
  [/^last(_(page_)?(url|link|uri|href))?$/, ({ last }, urlOf) => urlOf(last)],
  [/^self$/, (_, urlOf) => urlOf({})],
  [/^(prev|previous|before)(_page)?(_(cursor|token))?$/, () => []],
];

function urlsFor(url: string): (query?: Fields) => string[] {
  return (query) => {
    if (!query || !url) return [];
    const { path, query: asked } = splitUrl(url);
    const search = new URLSearchParams(asked);
    for (const [name, value] of Object.entries(query)) search.set(name, textOf(value));
    return [search.size > 0 ? `${path}?${search}` : path];
  };
}

/** A box, which is empty when the member should be left out. */
function factFor(name: string, schema: Schema, page: PageFacts, url: string, hasTotal: boolean): unknown[] | undefined {
  const words = wordsOf(name);
  if (/^(first|last)$/.test(words) && shapeOf(schema).types.includes('boolean'))
    return [words === 'first' ? page.offset === 0 : !hasNext(page)];
  const values =
    words === 'count'
      ? [hasTotal ? page.rows.length : page.total]
      : FACTS.find(([pattern]) => pattern.test(words))?.[1](page, urlsFor(url));
  if (!values?.length) return values;
  const fitting = values
    .flatMap((value) => [value, fromText(schema, textOf(value), 'response'), { href: value }])
    .find((value) => (!isRecord(value) || propertiesOf(schema).has('href')) && accepts(schema, value, 'response'));
  return fitting === undefined ? undefined : [fitting];
}

/** Makes the counts, cursors and links of an envelope true. `listPath` leads to the list, which is left alone. */
export function withPageFacts(
  schema: Schema,
  envelope: unknown,
  listPath: string[],
  page: PageFacts,
  url: string,
  depth = 0,
): unknown {
  if (!isRecord(envelope) || depth > 2) return envelope;
  const members = propertiesOf(schema);
  const hasTotal = [...members.keys()].some((name) => TOTAL.test(wordsOf(name)));
  const result = { ...envelope };
  for (const [name, member] of members) {
    const isOnPath = name === listPath[0];
    const fact = isOnPath ? undefined : factFor(name, member, page, url, hasTotal);
    const nothing =
      fact?.length === 0 &&
      [null, ...(shapeOf(schema).required.has(name) ? ['', 0, {}] : [])].filter((value) =>
        accepts(member, value, 'response'),
      );
    const [value] = nothing || fact || [];
    if (value !== undefined) setOwn(result, name, value);
    else if (fact && !shapeOf(schema).required.has(name)) delete result[name];
    else if (Object.hasOwn(envelope, name))
      setOwn(
        result,
        name,
        withPageFacts(member, envelope[name], isOnPath ? listPath.slice(1) : [], page, url, depth + 1),
      );
  }
  return result;
}

/** The documented headers that describe a page. `undefined` takes one out. */
export function pageHeaders({ headers }: Response, page: PageFacts, url: string): Fields {
  const entries = headers.flatMap(({ name, schema, required }): [string, unknown][] => {
    if (/^link$/i.test(name)) {
      const pages = Object.entries({ next: page.next, prev: page.previous });
      const links = pages.flatMap(([rel, query]) => urlsFor(url)(query).map((url) => `<${url}>; rel="${rel}"`));
      return [[name, links.join(', ') || (required ? `<${url}>; rel="self"` : undefined)]];
    }
    const fact = factFor(name.replace(/^(x-)?(pagination-|paging-)?/i, ''), schema, page, url, false);
    return fact && (fact.length > 0 || !required) ? [[name, fact[0]]] : [];
  });
  return Object.fromEntries(entries);
}

/** Where a test states a list and nothing beside it, the envelope says that this is all there is. */
export function asWholeList(schema: Schema, envelope: unknown, stated: unknown): unknown {
  const name = layoutOf(schema).list?.name;
  const rows = name !== undefined && isRecord(stated) && Object.keys(stated).length === 1 && own(stated, name);
  if (name === undefined || !Array.isArray(rows)) return envelope;
  const page = { rows, total: rows.length, offset: 0, size: Math.max(rows.length, 1), number: 1 };
  return withPageFacts(schema, envelope, [name], page, '');
}
