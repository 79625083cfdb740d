// Makes what an envelope and its headers say of a page true: counts, cursors and links.
import { textOf } from '../../http/pairs.js';
import { fromText } from '../../schema/coerce.js';
import { wordsOf } from '../../schema/generate/names.js';
import { layoutOf, propertiesOf } from '../../schema/layout.js';
import { shapeOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Response } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, isRecord, own, setOwn } from '../../support/values.js';
import { isTotal, type Surroundings, urlsFor, valuesFor } from './fact-names.js';
import { type Page, wholePage } from './page.js';

const MAX_DEPTH = 3;
const LEADS_ON =
  /^(links|pagination|paging|page_info|(odata_)?(next|prev|previous)_(page|link|token|cursor|marker)\w*|continuation_token)$/;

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

/** A list of `{ rel, href }`, or of Laravel's `{ label, url, active }`. */
function linksInList(schema: Schema, [sample]: unknown[], page: Page, url: string): unknown[] | undefined {
  const isLabelled = isRecord(sample) && 'label' in sample && 'url' in sample && 'active' in sample;
  if (!isRecord(sample) || !(isLabelled || ('rel' in sample && 'href' in sample))) return undefined;

  const pages = [
    ['prev', 'Previous', page.previous],
    ['self', String(page.number), {}],
    ['next', 'Next', page.next],
  ] as const;
  const links = pages.flatMap(([rel, label, query]) =>
    urlsFor(url)(query).map((href) => ({
      ...sample,
      ...(isLabelled ? { label, url: href, active: rel === 'self' } : { rel, href }),
    })),
  );
  return accepts(schema, links, 'response') ? links : undefined;
}

/** HAL's map of links, whose names the schema leaves open. */
function linksByName(schema: Schema, page: Page, url: string): Fields | undefined {
  const { next, previous: prev, first, last } = page;
  const urls = Object.entries({ self: {}, next, prev, first, last }).flatMap(([name, query]) =>
    urlsFor(url)(query).map((href) => [name, href] as const),
  );
  const forms = [urls.map(([name, href]) => [name, { href }]), urls].map((entries) => Object.fromEntries(entries));
  return urls.length > 0 ? forms.find((links) => accepts(schema, links, 'response')) : undefined;
}

/** Each of Relay's edges has a cursor of its own. */
function withCursors(list: unknown, { cursorOf }: Page): unknown {
  if (!Array.isArray(list) || !cursorOf || typeof own(list[0], 'cursor') !== 'string' || !own(list[0], 'node'))
    return list;
  return list.map((edge, index) => ({ ...edge, cursor: cursorOf(index) }));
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
  if (Array.isArray(envelope)) return (depth > 0 && linksInList(schema, envelope, page, url)) || envelope;
  if (!isRecord(envelope) || depth > MAX_DEPTH) return envelope;
  const members = propertiesOf(schema);
  const surroundings = {
    url,
    hasTotal: [...members.keys()].some(isTotal),
    listName: listPath.at(-1),
  };
  const result = { ...envelope };

  for (const [name, member] of members) {
    const isOnPath = name === listPath[0];
    if (isOnPath && listPath.length === 1) {
      if (name === 'edges' && Object.hasOwn(envelope, name)) result.edges = withCursors(envelope.edges, page);
      continue;
    }
    const isRequired = shapeOf(schema).required.has(name);
    const fact = isOnPath ? undefined : factFor(name, member, page, surroundings);
    const isLinkMap = wordsOf(name) === 'links' && isRecord(envelope[name]) && propertiesOf(member).size === 0;
    const told = isLinkMap ? linksByName(member, page, url) : fact?.[0];
    const value = fact?.length === 0 ? blankFor(name, member, isRequired, page, url) : told;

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
  const entries = Object.entries(body).map(([name, value]): [string, unknown] => {
    const meta = /^_?meta(data)?$/.test(name) && propertiesOf(schema).get(name);
    return [name, LEADS_ON.test(wordsOf(name)) ? told[name] : meta ? withoutOtherPages(meta, value, url) : value];
  });
  if (entries.every(([name, value]) => value === body[name])) return body;
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

/** The documented headers that describe a page. `undefined` takes one out. */
export function pageHeaders({ headers }: Response, page: Page, url: string): Fields {
  const entries = headers.flatMap(({ name, schema, required }): [string, unknown][] => {
    if (/^link$/i.test(name)) {
      const { next, previous: prev, first, last } = page;
      const pages = Object.entries({ next, prev, last: next && last, first: prev && first });
      const links = pages.flatMap(([rel, query]) => urlsFor(url)(query).map((url) => `<${url}>; rel="${rel}"`));
      const ofOnlyPage = ['self', 'first', 'current'].map((rel) => `<${url}>; rel="${rel}"`);
      const allowed = ofOnlyPage.find((link) => accepts(schema, link, 'response')) ?? ofOnlyPage[0];
      return [[name, links.join(', ') || (required ? allowed : undefined)]];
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
