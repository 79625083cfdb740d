import { textOf } from '../../http/pairs.js';
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { annotation, shapeOf } from '../../schema/shape.js';
import type { Parameter } from '../../spec/model.js';
import { memoByObject } from '../../support/memo.js';
import { type Fields, isNumeric, isRecord, own, toArray } from '../../support/values.js';
import type { Role } from '../graph.js';
import { recordView } from '../views.js';
import { byCreation, type Row } from './store.js';

/** The part of a list that a request asks for. */
export interface Page {
  rows: Row[];
  total: number;
  offset: number;
  size: number;
  /** In the numbering of the operation's own parameter. */
  number: number;
  /** The query parameters that ask for the neighbouring pages. */
  next?: Fields;
  previous?: Fields;
  first?: Fields;
  last?: Fields;
  /** What a client sends back to get the next page. */
  cursor?: string;
}

const CONTROLS = {
  size: /^(page_)?(limit|per_?page|page_?(size|limit|length)|size|count|top|take|first|max(_?(results?|items|count|records|page_size))?|(items|results)_per_page)$/,
  number: /^(page|page_?(number|num|no|index))$/,
  offset: /^(page_)?(offset|skip|start|start_?(at|index))$/,
  cursor:
    /^(page_)?(cursor|page_?token|next_?(page_)?token|continuation(_token)?|marker|next|after|starting_after|after_id|since_id)$/,
  sort: /^(sort|sort_?by|order_?by|ordering)$/,
  order: /^(order|direction|sort_(order|dir|direction))$/,
};
type Control = keyof typeof CONTROLS;
const DEFAULT_PAGE_SIZE = 20;

/** A query parameter, or a member of one that is an object, such as `page[size]`. */
interface Key {
  name: string;
  member?: string;
  words: string;
  schema: Parameter['schema'];
}

export const planOf = memoByObject(({ operation, resource: collection }: Role) => {
  const keys = operation.parameters
    .filter((parameter) => parameter.in === 'query')
    .flatMap(({ name, schema }): Key[] => {
      const members = [...propertiesOf(schema)];
      if (members.length === 0) return [{ name, words: wordsOf(name), schema }];
      return members.map(([member, inner]) => ({ name, member, words: wordsOf(`${name} ${member}`), schema: inner }));
    });
  const controls: Partial<Record<Control, Key>> = {};
  const { record } = recordView(collection);
  const isField = ({ words }: Key): boolean =>
    !!record && [...propertiesOf(record).keys()].some((name) => wordsOf(name) === words);
  for (const [control, pattern] of Object.entries(CONTROLS)) {
    const named = keys.filter(({ words }) => pattern.test(words));
    // `size` is a filter of shoes, and the page size of anything else.
    controls[control as Control] = named.find((key) => !isField(key) || /^(limit|page|offset)$/.test(key.words));
  }
  return { controls, filters: keys.filter((key) => !Object.values(controls).includes(key)) };
});

const sentFor = (query: Fields, key: Key | undefined): unknown =>
  key && (key.member === undefined ? own(query, key.name) : own(own(query, key.name), key.member));
const spelling = ({ name, member }: Key): string => (member === undefined ? name : `${name}[${member}]`);

/** The value of the field that has one of these names; in a box, because a record may lack it. */
function fieldNamed(fields: Fields, words: string[]): { value: unknown } | undefined {
  for (const name in fields) if (words.includes(wordsOf(name))) return { value: fields[name] };
  return isRecord(fields.attributes) ? fieldNamed(fields.attributes, words) : undefined;
}

function filtered(role: Role, rows: Row[], query: Fields): Row[] {
  const { record } = recordView(role.resource);
  return planOf(role).filters.reduce((left, key) => {
    const wanted = toArray(sentFor(query, key) ?? annotation(shapeOf(key.schema), 'default') ?? undefined).map(textOf);
    if (wanted.length === 0) return left;
    const bare = key.words.replace(/^(filters?|where)_/, '');
    const words = [bare, bare.replace(/e?s$/, ''), bare.replace(/s$/, ''), `${bare}s`];
    const declared = Object.fromEntries(record ? propertiesOf(record) : []);
    if (!fieldNamed(declared, words) && !left.some(({ fields }) => fieldNamed(fields, words))) return left;
    const field = fieldNamed(declared, words)?.value as Parameter['schema'] | undefined;
    const isWildcard = (text: string): boolean =>
      /^(all|any|\*|)$/i.test(text) && !(field && shapeOf(field).enum?.includes(text));
    if (wanted.some(isWildcard)) return left;
    const texts = (value: unknown): string[] => (isRecord(value) ? Object.values(value) : [value]).map(textOf);
    return left.filter(({ fields }) =>
      toArray(fieldNamed(fields, words)?.value).some((value) => texts(value).some((text) => wanted.includes(text))),
    );
  }, rows);
}

function sorted(rows: Row[], sort: unknown, order: unknown): Row[] {
  const signOf = (direction: unknown): number => (/^(desc|-$)/i.test(String(direction)) ? -1 : 1);
  const keys = [
    ...toArray(sort)
      .join()
      .matchAll(/([-+ ]?)([\w.]+?)(?:[ :,_.](asc|desc))?(?:,|$)/gi),
  ].map(([, minus, name = '', suffix]) => ({
    words: [wordsOf(name), `${wordsOf(name)}_at`],
    sign: signOf(minus === '-' ? minus : (suffix ?? order)),
  }));
  const compare = (a: unknown, b: unknown): number =>
    isNumeric(a) && isNumeric(b) ? Number(a > b) - Number(a < b) : textOf(a ?? '').localeCompare(textOf(b ?? ''), 'en');
  if (keys.length === 0) return signOf(order) < 0 ? rows.toReversed() : rows;
  return rows
    .map((row) => ({ row, values: keys.map(({ words }) => fieldNamed(row.fields, words)?.value) }))
    .sort((a, b) =>
      keys.reduce((verdict, { sign }, index) => verdict || sign * compare(a.values[index], b.values[index]), 0),
    )
    .map(({ row }) => row);
}

function countOf(query: Fields, key: Key | undefined): number | undefined {
  const number = Number(sentFor(query, key) ?? (key && annotation(shapeOf(key.schema), 'default')));
  return Number.isSafeInteger(number) && number >= 0 ? number : undefined;
}

/** Filters, sorts and cuts a list as the query says. `recall` finds a record that has left the list. */
export function pageOf(
  role: Role,
  all: Row[],
  query: Fields,
  maxItems: number,
  recall: (id: string) => Row | undefined,
): Page {
  const { size: sizeKey, number: numberKey, offset: offsetKey, cursor: cursorKey, sort, order } = planOf(role).controls;
  const arranged = (some: Row[]): Row[] => sorted(some, sentFor(query, sort), sentFor(query, order));
  const rows = arranged(filtered(role, all, query));
  const isNumbered = sentFor(query, numberKey) !== undefined;
  const asked = countOf(query, sizeKey);
  const size = Math.min(
    (sentFor(query, sizeKey) === 0 ? 0 : asked || undefined) ?? (isNumbered ? DEFAULT_PAGE_SIZE : Infinity),
    maxItems,
  );
  const numbering = numberKey && shapeOf(numberKey.schema);
  const lowest = numbering && (annotation(numbering, 'default') ?? numbering.low?.value);
  const first = lowest === 0 ? 0 : 1;
  const cursor = sentFor(query, cursorKey);
  // A cursor is the id of the last record seen, with its position for when that record is long forgotten.
  const [, lastId = textOf(cursor ?? ''), position] = /^(.*)~(\d+)$/s.exec(textOf(cursor ?? '')) ?? [];
  const afterLast = cursor === undefined ? 0 : rows.findIndex(({ id }) => id === lastId) + 1;
  const left = cursor === undefined || afterLast ? undefined : recall(lastId);
  let offset = left
    ? arranged([...rows, left].sort(byCreation)).indexOf(left)
    : afterLast || Math.max(0, Number(position ?? 0) - 1) || (countOf(query, offsetKey) ?? 0);
  if (isNumbered) offset = Math.max(0, (countOf(query, numberKey) ?? first) - first) * size;
  const shown = rows.slice(offset, offset + size);
  const end = offset + shown.length;
  const hasNext = end < rows.length && shown.length > 0;
  const isById = !!cursorKey && /after|_id$/.test(cursorKey.words);
  const nextCursor = hasNext ? `${shown.at(-1)?.id}${isById ? '' : `~${end}`}` : undefined;
  const number = first + (size > 0 ? Math.floor(offset / size) : 0);
  const step = (by: number): Fields | undefined => {
    if (offsetKey && !isNumbered) return { [spelling(offsetKey)]: Math.max(0, offset + (by && by * size)) };
    if (numberKey) return { [spelling(numberKey)]: number + by };
    return cursorKey && by > 0 ? { [spelling(cursorKey)]: nextCursor } : undefined;
  };
  return {
    rows: shown,
    total: rows.length,
    offset,
    size: Number.isFinite(size) ? size : Math.max(shown.length, 1),
    number,
    next: hasNext ? step(1) : undefined,
    previous: offset > 0 ? step(-1) : undefined,
    first: step(-Math.ceil(offset / (size || 1))),
    last: offsetKey || numberKey ? step(Math.max(0, Math.ceil((rows.length - end) / (size || 1)))) : undefined,
    cursor: nextCursor,
  };
}
