// A written example of a list is served as its first page. Its paging links are turned to the mock, and any later page is
// the last, so that a client that pages neither leaves the mock nor goes on for ever.
import { splitUrl } from '../http/message.js';
import { textOf } from '../http/pairs.js';
import type { Question } from '../resources/dataset/body.js';
import { type Input, listPlanOf, sentFor } from '../resources/lists/controls.js';
import { urlsFor } from '../resources/lists/fact-names.js';
import { withPageFacts } from '../resources/lists/facts.js';
import { pageOf } from '../resources/lists/page.js';
import { slotsOf } from '../resources/slots.js';
import { isBesidePayload, isEnvelopeName } from '../resources/words.js';
import { wordsOf } from '../schema/generate/names.js';
import { annotation, shapeOf } from '../schema/shape.js';
import { accepts } from '../schema/validate.js';
import { commonSchema } from '../spec/common-schema.js';
import type { Operation } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { OWN_ORIGIN } from '../support/own-origin.js';
import { deepEqual, type Fields, isRecord, own, withMember } from '../support/values.js';

export interface Written {
  body: unknown;
  /** The Link header. */
  link?: string;
}

const MAX_DEPTH = 3;
const PAGE_NAME = /^(odata_)?(next|prev|previous|first|last)(_page)?(_(url|link|uri|href))?$/;
const LINK_ENTRY = /<([^<>]*)>([^<]*)/g;
const OUTSIDE = /^(https?:)?\/\//i;

const relationIn = (parameters: string): string => /\brel="?([\w ]+)/i.exec(parameters)?.[1]?.toLowerCase() ?? '';

export function listPathIn(value: unknown, depth = 0): string[] | undefined {
  if (Array.isArray(value)) return [];
  if (!isRecord(value) || depth >= MAX_DEPTH) return undefined;
  const names = Object.keys(value).filter((name) => !isBesidePayload(name) && typeof value[name] === 'object');
  const lists = names.filter((name) => Array.isArray(value[name]));
  for (const name of [
    ...names.filter(isEnvelopeName),
    ...lists.filter((next) => isRecord(own(value[next], 0))),
    ...lists,
    ...names,
  ]) {
    const rest = listPathIn(value[name], depth + 1);
    if (rest) return [name, ...rest];
  }
  return undefined;
}

type Turning = (link: string, relation: string) => string;

/** Changes the paging links beside the list, and nothing in it. */
function withLinks(value: unknown, listPath: string[], turned: Turning, relation = '', depth = 0): unknown {
  if (typeof value === 'string') return PAGE_NAME.test(relation) ? turned(value, relation) : value;
  if (depth > MAX_DEPTH || typeof value !== 'object' || value === null) return value;

  const members = Object.entries(value).map(([name, member]): [string, unknown] => {
    if (name === listPath[0] && listPath.length === 1) return [name, member];
    const inner = /^(href|url|uri)$/.test(name) ? String(own(value, 'rel') ?? relation) : wordsOf(name);
    return [name, withLinks(member, name === listPath[0] ? listPath.slice(1) : [], turned, inner, depth + 1)];
  });
  if (members.every(([name, member]) => member === own(value, name))) return value;
  return Array.isArray(value) ? members.map(([, member]) => member) : Object.fromEntries(members);
}

/** Some APIs have a cursor that stands for the start. */
function isPastStart(inputs: Fields, cursor: Input | undefined): boolean {
  const sent = sentFor(inputs, cursor);
  if (!cursor || sent === undefined) return false;
  return ![annotation(shapeOf(cursor.schema), 'default') ?? '', 0, -1, '*'].map(textOf).includes(textOf(sent));
}

/** `isChosen` says that the request named this very example, which is then its page. */
export function asPage(
  operation: Operation,
  schema: Schema | undefined,
  written: Written,
  { inputs, url }: Question,
  isChosen: boolean,
): Written {
  const listPath = listPathIn(written.body);
  const asked = new URLSearchParams(splitUrl(url).query);
  let isNextPage = false;

  const turned: Turning = (link, relation) => {
    if (!OUTSIDE.test(link) && !/^[/?]/.test(link)) return link;
    const pairs = [...new URLSearchParams(splitUrl(link.replace(/#.*/, '')).query)];
    // The `next` of a chapter is another chapter, and no page.
    if (pairs.length === 0 && slotsOf(operation).at(-1)?.isLast)
      return link.replace(/^(https?:)?\/\/[^/]*/i, OWN_ORIGIN);
    const isNext = relation.includes('next');
    const query = pairs.length === 0 && isNext ? [['__page', '2'] as const] : pairs;
    isNextPage ||= isNext && query.every(([name, value]) => asked.get(name) === value);
    return OUTSIDE.test(link) ? (urlsFor(url)(Object.fromEntries(query))[0] ?? link) : link;
  };
  const link = written.link?.replace(LINK_ENTRY, (entry, target: string, parameters: string) =>
    relationIn(parameters)
      .split(' ')
      .some((name) => PAGE_NAME.test(name))
      ? `<${turned(target, relationIn(parameters))}>${parameters}`
      : entry,
  );
  const body = listPath?.length ? withLinks(written.body, listPath, turned) : written.body;
  if (isChosen) return { body, link };

  const items = listPath?.reduce(own, body);
  const plan = listPlanOf(operation, undefined);
  const rows = (Array.isArray(items) ? items : []).map((item) => ({ id: '', fields: {}, item }));
  const page = pageOf(plan, inputs, rows, { usualSize: Math.max(rows.length, 1), maxItems: Infinity });
  const isPastItems =
    isNextPage || isPastStart(inputs, plan.controls.cursor) || page.offset >= Math.max(rows.length, 1);
  if (!isPastItems && page.offset === 0) return { body, link };

  const others = [...(link ?? '').matchAll(LINK_ENTRY)].filter(
    ([, , parameters = '']) => !/next|last/.test(relationIn(parameters)),
  );
  const lastLink = others.map(([entry]) => entry.replace(/[,\s]+$/, '')).join(', ') || undefined;
  if (!listPath) return { body, link: lastLink };

  const rest = isPastItems ? [] : rows.slice(page.offset).map(({ item }) => item);
  const last = {
    ...page,
    rows: rest,
    offset: rows.length - rest.length,
    hasMore: false,
    next: undefined,
    cursor: undefined,
  };
  // What the example has and the schema does not list must end too.
  const schemas = [commonSchema([body], operation.at, false), ...(schema ? [schema] : [])];
  const ending = (list: unknown[], some: Schema[]): unknown =>
    some.reduce((value, next) => withPageFacts(next, value, listPath, last, url), withMember(body, listPath, list));
  const endings = [
    ending(rest, schemas),
    ending(rest, schemas.slice(-1)),
    ending(
      rows.map(({ item }) => item),
      schemas,
    ),
  ];
  const isBroken = !schema || !accepts(schema, body, 'response');
  const valid = endings.find((value) => isBroken || accepts(schema, value, 'response')) ?? body;
  // Where nothing else tells the end, an empty page does, even if the schema says that a list is never empty.
  const isEndless = deepEqual(valid, body) && lastLink === link && page.offset <= page.size;
  return { body: isEndless ? endings[0] : valid, link: lastLink };
}
