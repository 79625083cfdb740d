// A few new records that differ in every field, as one list shows them.
import { isPaged } from '../../resources/lists/controls.js';
import type { Fields } from '../../support/values.js';
import { isOwn } from '../../verify/records/store.js';
import { createAnother, redirected } from '../../verify/records/supply.js';
import { useReferences } from '../../verify/request/fill.js';
import { create, type Fixture, ifConclusive, type Made, needs } from '../fixture.js';
import type { Template } from '../run.js';
import { type Field, setFields, settableBy } from './fields.js';
import { isItemOf, type Listing, listingFor, type Walk, walkAll } from './pages.js';
import type { Subject } from './probe.js';

export interface Row extends Made {
  item: Fields;
}

export interface Table {
  listing: Listing;
  /** The list in large pages. */
  all: Walk;
  rows: Row[];
  /** It refers to another record than they do. */
  apart?: Row;
  /** Those in which the rows differ. */
  fields: Field[];
  /** False once its pages are known to be wrong. */
  pagesWell: boolean;
}

/** The order of creation is then that of no field, in either direction. */
const RANKS = [2, 0, 4, 1, 3];
const MAX_FOR_A_SECOND_PAGE = 30;

export const rowsIn = ({ items }: Walk, made: Made[]): Row[] =>
  made.flatMap((next) =>
    items
      .filter((item) => isItemOf(item, next.record))
      .slice(0, 1)
      .map((item) => ({ ...next, item })),
  );

/** One record that refers to others than the rest, for a filter by reference to leave out. */
async function createApart(fixture: Fixture, { creator }: Subject, first: Made, { filters }: Listing): Promise<Made> {
  const isFiltered = (name: string): boolean => filters.some((filter) => filter.name === name);
  const used = needs(first.sent.step.references.find(({ input, record }) => isOwn(record) && isFiltered(input.name)));
  const other = needs(await createAnother(fixture.run.session, used.record));
  fixture.made.add(other);
  return create(fixture, creator, (step) => useReferences(step, redirected(used, other)));
}

/** It is inconclusive for a list that shows none of them. */
export async function createTable(fixture: Fixture, subject: Subject, list: Template): Promise<Table> {
  const { creator } = subject;
  const plain = await create(fixture, creator);
  const listing = await listingFor(fixture, list, plain.record);
  const first = await walkAll(fixture, listing);
  needs(!first.isWhole || rowsIn(first, [plain]).length > 0);

  const fields = await settableBy(fixture, subject, creator);
  const made: Made[] = [];
  for (const position of RANKS.keys()) {
    const rankOf = (_: Field, index: number): number => RANKS[(position + index) % RANKS.length] as number;
    made.push((await ifConclusive(() => create(fixture, creator, (step) => setFields(step, fields, rankOf)))) ?? plain);
  }
  const apart = await ifConclusive(() => createApart(fixture, subject, plain, listing));
  const all = await walkAll(fixture, listing);
  const varied = made.filter((next) => next !== plain);
  // In a long list they lie beyond what is read, and only a filter or a search brings them up.
  const isOwnList = subject.resource.roles.some(({ operation }) => operation === list.step.plan.operation);
  const rows =
    !all.isWhole && isOwnList ? varied.map((next) => ({ ...next, item: next.record.fields })) : rowsIn(all, varied);
  const isVaried = rows.length > 0;
  return {
    listing,
    all,
    rows: isVaried ? rows : rowsIn(all, [plain]),
    fields: isVaried ? fields : [],
    pagesWell: true,
    apart: apart && rowsIn(all, [apart])[0],
  };
}

/** Where the provider alone sets the size of a page, it takes more records to get a second one. */
export async function fillPages(
  fixture: Fixture,
  { creator }: Subject,
  { listing, all }: Table,
): Promise<{ all: Walk; made: Made[] }> {
  const isNeeded = isPaged(listing) && !listing.controls.size && creator.leftovers === 0;
  const made: Made[] = [];
  let walked = all;
  while (isNeeded && (walked.pages[1]?.items.length ?? 0) < 2 && made.length < MAX_FOR_A_SECOND_PAGE) {
    for (const _ of RANKS) made.push(await create(fixture, creator));
    walked = await walkAll(fixture, listing);
  }
  return { all: walked, made };
}
