// A sort sorts, across pages too.
import { textOf } from '../../http/pairs.js';
import type { Input as Control } from '../../resources/lists/controls.js';
import { wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf } from '../../schema/layout.js';
import { variantsOf } from '../../schema/shape.js';
import { type Fields, isNumeric, own } from '../../support/values.js';
import { type Fixture, ifConclusive } from '../fixture.js';
import { haveSameItems, isItemOf, type Listing, type Page, pageSizeNear, walk, walkAll, withInput } from './pages.js';
import { type Breach, breach } from './probe.js';
import type { Table } from './table.js';

/** One way to ask for an order. With no `sign`, either direction is right. */
interface Ordering {
  listing: Listing;
  asked: string;
  field: string;
  sign?: number;
}

const MAX_ORDERINGS = 12;
const DIRECTION = /(^|_)(asc|desc)(ending)?(?=_|$)/;
const BY_AGE: Record<string, string> = { newest: 'created_desc', latest: 'created_desc', oldest: 'created_asc' };

const listedIn = ({ schema }: Control): string[] =>
  variantsOf(itemSchemaOf(schema) ?? schema)
    .flatMap((shape) => shape.enum ?? [])
    .filter((value) => typeof value === 'string');

function signIn(value: string): number | undefined {
  const direction = DIRECTION.exec(wordsOf(value))?.[2];
  return value.startsWith('-') || direction === 'desc' ? -1 : value.startsWith('+') || direction ? 1 : undefined;
}

/** Of texts, only the run's own words are in the same order by every collation. */
function comparableFields({ rows, fields }: Table): string[] {
  const isComparable = (name: string, value: unknown): boolean =>
    isNumeric(value) ||
    /^\d{4}-\d\d-\d\d/.test(textOf(value)) ||
    fields.some((field) => field.name === name && /^(word|number)$/.test(field.kind));
  return Object.keys(rows[0]?.item ?? {}).filter((name) =>
    rows.every(({ item }) => isComparable(name, own(item, name))),
  );
}

function fieldIn(words: string, names: string[]): string | undefined {
  const stem = words.replace(DIRECTION, '').replace(/^_?(by_)?/, '');
  return names.find((name) => [stem, `${stem}_at`].includes(wordsOf(name)));
}

function orderingsOf(table: Table, sort: Control, values: string[]): Ordering[] {
  const { order } = table.listing.controls;
  const names = comparableFields(table);
  const directions = order && order !== sort ? listedIn(order).filter(signIn) : [];

  return values.flatMap((value): Ordering[] => {
    const meaning = textOf(own(BY_AGE, value) ?? value);
    const field = fieldIn(wordsOf(meaning), names);
    if (field === undefined) return [];
    const listing = withInput(table.listing, sort, value);
    const sign = signIn(meaning) ?? (values.includes(`-${value}`) ? 1 : undefined);
    if (sign || !order || directions.length === 0) return [{ listing, asked: value, field, sign }];
    return directions.map((next) => ({
      listing: withInput(listing, order, next),
      asked: `${value}, ${next}`,
      field,
      sign: signIn(next),
    }));
  });
}

function compare(a: unknown, b: unknown): number {
  const [left, right] = [a, b].map((value) =>
    /^\d{4}-\d\d/.test(textOf(value)) ? Date.parse(textOf(value)) : Number(value),
  ) as [number, number];
  return Number.isNaN(left - right) ? textOf(a).localeCompare(textOf(b), 'en') : Math.sign(left - right);
}

/** Small pages also show a list that is sorted only after it was cut. */
async function isSorted(
  fixture: Fixture,
  table: Table,
  { listing, field, sign }: Ordering,
): Promise<{ holds: boolean; page: Page }> {
  const { pages, items } = await walkAll(fixture, listing);
  const isOwn = (item: Fields): boolean => table.rows.some(({ record }) => isItemOf(item, record));
  const values = items.filter(isOwn).map((item) => own(item, field));
  const steps = values.slice(1).map((value, index) => compare(value, values[index]));
  const holds = (sign ? [sign] : [1, -1]).some((direction) => !steps.includes(-direction));
  if (!holds || !table.pagesWell) return { holds, page: pages[0] as Page };

  const small = await walk(fixture, listing, pageSizeNear(listing, 2), 2);
  const isSameStart = small.items.every((item, index) => textOf(own(item, field)) === textOf(own(items[index], field)));
  return { holds: isSameStart, page: small.pages.at(-1) as Page };
}

function unsorted(
  { rows }: Table,
  sort: Control,
  { asked, field, sign }: Ordering,
  { sent }: Page,
  isWarning = false,
): Breach {
  const direction = sign === undefined ? '' : sign > 0 ? 'rising ' : 'falling ';
  const message = `is "${asked}", and the list is not in ${direction}order of ${field}`;
  return breach('list-sort', sent, [...rows.map((row) => row.sent), sent], message, {
    in: 'query',
    name: sort.spelling,
    at: sort.schema.at,
    isWarning,
  });
}

/** A provider may pass over a field that it does not sort by. So one that sorts is enough, unless the spec names the field. */
async function freeSortBreach(fixture: Fixture, table: Table, sort: Control): Promise<Breach | undefined> {
  const names = comparableFields(table);
  const varied = names.filter((name) => table.fields.some((field) => field.name === name));
  const named = varied.filter(
    (name) => sort.description.split(/[^\w]+/).includes(name) && /[`'":,]/.test(sort.description),
  );
  const orderings = orderingsOf(table, sort, named.length > 0 ? named : varied).slice(0, MAX_ORDERINGS);
  let first: Breach | undefined;
  for (const ordering of orderings) {
    const outcome = await ifConclusive(() => isSorted(fixture, table, ordering));
    if (!outcome || outcome.holds) return undefined;
    first ??= unsorted(table, sort, ordering, outcome.page, named.length === 0);
  }

  for (const name of named.length > 0 ? [] : names.filter((other) => !varied.includes(other)).slice(0, 4)) {
    const reversed = await walkAll(fixture, withInput(table.listing, sort, `-${name}`));
    if (!haveSameItems(reversed.items, table.all.items, table.listing.resource)) return undefined;
  }
  return first;
}

export async function sortBreach(fixture: Fixture, table: Table): Promise<Breach | undefined> {
  const { sort = table.listing.controls.order } = table.listing.controls;
  if (!sort || table.rows.length < 3) return undefined;

  const listed = listedIn(sort);
  if (listed.length === 0)
    return sort === table.listing.controls.order ? undefined : freeSortBreach(fixture, table, sort);
  for (const ordering of orderingsOf(table, sort, listed).slice(0, MAX_ORDERINGS)) {
    const outcome = await ifConclusive(() => isSorted(fixture, table, ordering));
    if (outcome?.holds === false) return unsorted(table, sort, ordering, outcome.page);
  }
  return undefined;
}
