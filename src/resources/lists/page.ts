// Cuts a page out of a list, by offset, by number, or by a cursor in either direction.
import { textOf } from '../../http/pairs.js';
import { fromText } from '../../schema/coerce.js';
import { annotation, shapeOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import { type Fields, own } from '../../support/values.js';
import { type Input, isPaged, type ListPlan, sentFor, sentOrDefault } from './controls.js';
import type { Listed } from './select.js';

/** The part of a list that a request asks for. */
export interface Page<Row = unknown> {
  rows: Row[];
  total: number;
  offset: number;
  size: number;
  /** These two count as the operation's own parameters do, from 0 or from 1. */
  number: number;
  start: number;
  isSorted?: boolean;
  /** Whether there is more in the direction in which the client pages. */
  hasMore: boolean;
  /** The query parameters that ask for other pages. `undefined` takes one out. */
  next?: Fields;
  previous?: Fields;
  first?: Fields;
  last?: Fields;
  /** For a schema that demands a next page even where there is none. */
  beyond?: Fields;
  /** What a client sends back to get the next page and the previous one. */
  cursor?: string;
  previousCursor?: string;
  /** The cursor of the row at this place on the page. */
  cursorOf?(index: number): string;
  /** What the operation calls its cursor, in words. */
  cursorName?: string;
}

export interface Limits {
  /** Where the request and the spec name no size. */
  usualSize: number;
  maxItems: number;
  /** Where a record that has left the list would stand. */
  formerPlaceOf?(id: string): number | undefined;
}

const NUMBERED_PAGE_SIZE = 20;

function countOf(value: unknown): number | undefined {
  const number = Number(value ?? Number.NaN);
  return Number.isSafeInteger(number) && number >= 0 ? number : undefined;
}

/** Clients make these themselves, of the ids that they see. */
const takesIds = ({ words }: Input): boolean => /after|before|since|_id$/.test(words) && !/cursor|scroll/.test(words);
const fits = ({ schema }: Input, text: string): boolean =>
  accepts(schema, fromText(schema, text, 'request'), 'request');

/** The id of a record, with its position for when that record is long forgotten. Else whatever the parameter takes. */
function cursorAt(input: Input | undefined, row: Listed | undefined, position: number): string {
  const id = row?.id ?? '';
  if (!input) return `${id}~${position}`;
  const spellings = takesIds(input)
    ? [id, textOf(own(row?.fields, 'id') ?? '')]
    : [`${id}~${position}`, String(position)];
  return [...spellings, id].find((text) => text && fits(input, text)) ?? String(position);
}

/** How many records come before the one that a cursor names, and whether that one is still there. */
function placeOf(
  input: Input,
  cursor: string,
  rows: Listed[],
  limits: Limits,
): [before: number, size: number] | undefined {
  const [, id = cursor, position] = /^(.*)~(\d+)$/s.exec(cursor) ?? [];
  const isPosition = !takesIds(input) && position === undefined && /^\d+$/.test(cursor);
  if (isPosition) return [Number(cursor), 0];

  const byKey = rows.findIndex((row) => row.id === id);
  const index =
    byKey >= 0 ? byKey : rows.findIndex(({ fields }) => textOf(own(fields, 'id') ?? '') === id && id !== '');
  if (index >= 0) return [index, 1];
  const former = limits.formerPlaceOf?.(id) ?? (position === undefined ? undefined : Math.max(0, Number(position) - 1));
  return former === undefined ? undefined : [former, 0];
}

function firstNumberOf(input: Input | undefined): number {
  const shape = input && shapeOf(input.schema);
  const lowest = shape && (annotation(shape, 'default') ?? shape.low?.value);
  const isFromZero =
    lowest === undefined
      ? /(zero|0)[- ](based|index)|start\w* (at|from|with) (0|zero)/i.test(input?.description ?? '')
      : Number(lowest) === 0;
  return isFromZero ? 0 : 1;
}

function firstOffsetOf(input: Input | undefined): number {
  const shape = input && shapeOf(input.schema);
  const lowest = shape && (annotation(shape, 'default') ?? shape.low?.value);
  return Number(lowest === undefined ? /\b(1|one)[- ]based/i.test(input?.description ?? '') : Number(lowest) === 1);
}

/** A list that takes a size and no position still needs links to its other pages. */
function numberInput(plan: ListPlan): Input | undefined {
  const { size, number, offset, cursor } = plan.controls;
  if (number || offset || cursor || !size) return number;
  return { name: '__page', spelling: '__page', words: 'page', schema: { at: size.schema.at }, description: '' };
}

export function pageOf<Row extends Listed>(plan: ListPlan, query: Fields, rows: Row[], limits: Limits): Page<Row> {
  const { size: sizeInput, offset: offsetInput, cursor: cursorInput, before: beforeInput } = plan.controls;
  const numbering = numberInput(plan);
  const firstNumber = firstNumberOf(numbering);
  const askedNumber = countOf(sentFor(query, numbering));

  const lastSize = countOf(sentFor(query, plan.controls.lastSize));
  const askedSize =
    lastSize ?? (sentFor(query, sizeInput) === 0 ? 0 : countOf(sentOrDefault(query, sizeInput)) || undefined);
  const usualSize = askedNumber === undefined ? limits.usualSize : Math.min(limits.usualSize, NUMBERED_PAGE_SIZE);
  const size = Math.min(askedSize ?? usualSize, limits.maxItems);

  const [after, before] = [cursorInput, beforeInput].map((input) => {
    const cursor = sentFor(query, input);
    return input && cursor !== undefined ? placeOf(input, textOf(cursor), rows, limits) : undefined;
  });
  const isBackward = (!!before || lastSize !== undefined) && !after;
  let offset = countOf(sentOrDefault(query, offsetInput)) ?? 0;
  const firstOffset = firstOffsetOf(offsetInput);
  offset = Math.max(0, offset - firstOffset);
  if (askedNumber !== undefined && !(offset > 0 && askedNumber <= firstNumber))
    offset = Math.max(0, askedNumber - firstNumber) * size;
  if (after) offset = after[0] + after[1];
  if (isBackward) offset = Math.max(0, (before?.[0] ?? rows.length) - size);

  const shown = rows.slice(offset, Math.min(offset + size, before?.[0] ?? Infinity));
  const end = offset + shown.length;
  const hasNext = end < rows.length && shown.length > 0;
  const number = firstNumber + (size > 0 ? Math.floor(offset / size) : 0);
  const isByNumber = numbering && (askedNumber !== undefined || !offsetInput);
  const isByCursor = cursorInput && (!!after || isBackward || !(numbering ?? offsetInput));

  const cursorTo = (start: number): string | undefined =>
    start > 0 ? cursorAt(cursorInput, rows[start - 1], start) : undefined;
  const queryFor = (start: number): Fields | undefined => {
    if (isByCursor)
      return { [cursorInput.spelling]: cursorTo(start), ...(beforeInput && { [beforeInput.spelling]: undefined }) };
    if (isByNumber) return { [numbering.spelling]: firstNumber + Math.ceil(start / (size || 1)), ...sizeKept };
    return offsetInput && { [offsetInput.spelling]: start + firstOffset };
  };
  // A page that was not asked for by number may have another size than one that is.
  const sizeKept =
    sizeInput && askedSize === undefined && Number.isFinite(size) && size > NUMBERED_PAGE_SIZE
      ? { [sizeInput.spelling]: size }
      : {};
  const previousStart = Math.max(0, offset - size);
  const lastStart = Number.isFinite(size) && size > 0 ? Math.max(0, Math.ceil(rows.length / size) - 1) * size : 0;
  const backCursor = beforeInput && shown[0] && cursorAt(beforeInput, shown[0], offset);

  return {
    rows: shown,
    total: rows.length,
    offset,
    size: Number.isFinite(size) ? size : Math.max(shown.length, 1),
    number,
    start: offset + firstOffset,
    isSorted: sentFor(query, plan.controls.sort) !== undefined,
    hasMore: isBackward ? offset > 0 : hasNext,
    next: hasNext ? queryFor(end) : undefined,
    previous: offset > 0 ? queryFor(previousStart) : undefined,
    first: queryFor(0),
    last: queryFor(lastStart),
    beyond: isPaged(plan) ? queryFor(rows.length) : undefined,
    cursor: hasNext ? cursorTo(end) : undefined,
    previousCursor: offset > 0 ? (backCursor ?? cursorTo(previousStart) ?? '~0') : undefined,
    cursorOf: (index) => cursorAt(cursorInput, shown[index], offset + index + 1),
    cursorName: cursorInput?.words,
  };
}

/** The empty page at which a client stops. It is served even where the schema says that a list is never empty. */
export function isJustPastEnd({ rows, offset, total, size }: Page): boolean {
  return rows.length === 0 && offset > 0 && offset < total + size;
}

/** A list that is all there is. */
export function wholePage<Row>(rows: Row[]): Page<Row> {
  return { rows, total: rows.length, offset: 0, size: Math.max(rows.length, 1), number: 1, start: 0, hasMore: false };
}
