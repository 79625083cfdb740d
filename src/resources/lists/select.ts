// Filters, searches and sorts the records of a list.
import { textOf } from '../../http/pairs.js';
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { shapeOf } from '../../schema/shape.js';
import type { Schema } from '../../spec/schema.js';
import { OWN_ORIGIN } from '../../support/own-origin.js';
import { type Fields, isNumeric, isRecord, toArray } from '../../support/values.js';
import { type Comparison, comparisonsIn, quantityOf } from './comparisons.js';
import { type Input, type ListPlan, sentFor, sentOrDefault } from './controls.js';

/** A record in a list. */
export interface Listed {
  id: string;
  fields: Fields;
}

/** One demand of a request on the records. */
export interface Condition {
  /** The fields that it reads, in words. A search reads all. */
  reads?: string[];
  holds(fields: Fields): boolean;
}

interface SortKey {
  reads: string[];
  sign: number;
}

const SEARCH_DEPTH = 2;
/** Of a search or a sort order. Reading a longer one takes quadratic time. */
const MAX_LENGTH = 500;

/** The value of the field that has one of these names; in a box, because a record may lack it. */
function fieldNamed(fields: Fields, words: string[]): { value: unknown } | undefined {
  for (const name in fields) if (words.includes(wordsOf(name))) return { value: fields[name] };
  return isRecord(fields.attributes) ? fieldNamed(fields.attributes, words) : undefined;
}

/** What is no number and no time cannot be put in order, and passes. */
function compares({ kind, isStrict }: Comparison, value: unknown, wanted: string): boolean {
  if (kind === 'contains') return textOf(value).toLowerCase().includes(wanted.toLowerCase());
  const distance = (quantityOf(value) - quantityOf(wanted)) * (kind === 'from' ? 1 : -1);
  return Number.isNaN(distance) || (isStrict ? distance > 0 : distance >= 0);
}

function filterBy(input: Input, query: Fields, declared: Fields, rows: Listed[]): Condition[] {
  const sent = toArray(sentOrDefault(query, input)).map(textOf);
  const wanted = sent.flatMap((text) => (text.includes(',') ? [text, ...text.split(',')] : text));
  if (wanted.length === 0) return [];

  const spellingsOf = ({ stem, kind }: Comparison): string[] => [
    stem,
    stem.replace(/e?s$/, ''),
    stem.replace(/s$/, ''),
    `${stem}s`,
    `${stem}_list`,
    `${stem}_id`,
    `is_${stem}`,
    ...(kind === 'equal' ? [] : [`${stem}_at`]),
  ];
  const isField = (reads: string[]): boolean =>
    !!fieldNamed(declared, reads) || rows.some(({ fields }) => fieldNamed(fields, reads));
  const comparison = comparisonsIn(input.words).find((next) => isField(spellingsOf(next)));
  if (!comparison) return [];

  const reads = spellingsOf(comparison);
  const field = fieldNamed(declared, reads)?.value as Schema | undefined;
  if (comparison.kind !== 'equal')
    return sentFor(query, input) === undefined
      ? []
      : [{ reads, holds: (fields) => compares(comparison, fieldNamed(fields, reads)?.value, sent[0] ?? '') }];

  const isWildcard = (text: string): boolean =>
    /^(all|any|\*|)$/i.test(text) && !(field && shapeOf(field).enum?.includes(text));
  if (wanted.some(isWildcard)) return [];

  const texts = (value: unknown): string[] => (isRecord(value) ? Object.values(value) : [value]).map(textOf);
  const isWanted = (value: unknown): boolean => texts(value).some((text) => wanted.includes(text));
  const holds = (fields: Fields): boolean =>
    reads.some((name) => toArray(fieldNamed(fields, [name])?.value).some(isWanted));
  return [{ reads, holds }];
}

function contains(value: unknown, term: string, depth = 0): boolean {
  if (typeof value === 'string') return !value.startsWith(OWN_ORIGIN) && value.toLowerCase().includes(term);
  if (typeof value !== 'object' || value === null) return String(value) === term;
  return depth < SEARCH_DEPTH && Object.values(value).some((member) => contains(member, term, depth + 1));
}

/** Each word must occur in some text. `name:"Ada"` looks in one field, and is ignored if there is no such field. */
function searchFor(text: string): Condition {
  const terms = [...text.slice(0, MAX_LENGTH).matchAll(/(?:(\w+)[:~])?(?:"([^"]*)"|'([^']*)'|(\S+))/g)]
    .filter(([whole]) => whole !== 'AND')
    .map(([, field, double, single, plain = '']) => ({
      field,
      term: (double ?? single ?? plain.replace(/^\*|\*$/g, '')).toLowerCase(),
    }));
  const holds = (fields: Fields): boolean =>
    terms.every(({ field, term }) => {
      const place = field === undefined ? { value: fields } : fieldNamed(fields, [wordsOf(field)]);
      return !place || contains(place.value, term);
    });
  return { holds };
}

/** `rows` tell of fields that the record's schema does not. */
export function conditionsOf(plan: ListPlan, query: Fields, record: Schema | undefined, rows: Listed[]): Condition[] {
  const declared = Object.fromEntries(record ? propertiesOf(record) : []);
  const searched = sentFor(query, plan.controls.search);
  const filters = plan.filters.flatMap((input) => filterBy(input, query, declared, rows));
  return typeof searched === 'string' ? [...filters, searchFor(searched)] : filters;
}

const signOf = (direction: unknown): number => (/^(desc|-$)/i.test(String(direction)) ? -1 : 1);

export function sortKeysOf({ controls }: ListPlan, query: Fields): SortKey[] {
  // `order=created_at_desc` names the field as well.
  const order = sentFor(query, controls.order);
  const named = sentFor(query, controls.sort) ?? (/\w[ :,_.](asc|desc)$/i.test(String(order)) ? order : undefined);
  const text = toArray(named).join().slice(0, MAX_LENGTH);
  return [...text.matchAll(/([-+ ]?)([\w.]+?)(?:[ :,_.](asc|desc))?(?:,|$)/gi)].map(([, minus, name = '', suffix]) => ({
    reads: [wordsOf(name), `${wordsOf(name)}_at`],
    sign: signOf(minus === '-' ? minus : (suffix ?? order)),
  }));
}

const compare = (a: unknown, b: unknown): number =>
  isNumeric(a) && isNumeric(b) ? Number(a > b) - Number(a < b) : textOf(a ?? '').localeCompare(textOf(b ?? ''), 'en');

export function sorted<Row extends Listed>(plan: ListPlan, query: Fields, rows: Row[]): Row[] {
  const keys = sortKeysOf(plan, query);
  if (keys.length === 0) return signOf(sentFor(query, plan.controls.order)) < 0 ? rows.toReversed() : rows;
  return rows
    .map((row) => ({ row, values: keys.map(({ reads }) => fieldNamed(row.fields, reads)?.value) }))
    .sort((a, b) =>
      keys.reduce((verdict, { sign }, index) => verdict || sign * compare(a.values[index], b.values[index]), 0),
    )
    .map(({ row }) => row);
}
