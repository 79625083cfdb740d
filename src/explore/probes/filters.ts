// A filter filters, and a search finds.
import { setTimeout as sleep } from 'node:timers/promises';
import { textOf } from '../../http/pairs.js';
import { type Comparison, comparisonsIn, quantityOf } from '../../resources/lists/comparisons.js';
import type { Input as Control } from '../../resources/lists/controls.js';
import { recordView } from '../../resources/views.js';
import { isNameField, isUsuallyHidden } from '../../resources/words.js';
import { singular, wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { variantsOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import { labelOf } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { stringifyJson } from '../../support/json.js';
import { type Fields, isRecord, own, toArray, unique } from '../../support/values.js';
import { fitted } from '../../verify/records/spellings.js';
import type { KnownRecord } from '../../verify/records/store.js';
import { discard, type Fixture } from '../fixture.js';
import type { Run } from '../run.js';
import type { Sent } from '../send.js';
import {
  haveSameItems,
  isItemOf,
  type Listing,
  type Page,
  pageSizeNear,
  type Walk,
  walk,
  walkAll,
  withInput,
} from './pages.js';
import { countBreach } from './paging.js';
import { type Breach, breach } from './probe.js';
import { isVeryRecord, marksOf } from './snapshots.js';
import type { Row, Table } from './table.js';

const BOUND_WORD = /(^|_)(start|end|begin|from|to|min|max|since|until|due)s?(_|$)/;
const BOUND_PHRASE =
  /\b(after|before|since|until|at (least|most)|m(in|ax)imum|(greater|less|more) than|up to|exclud\w+)\b/i;
/** An index may be written after the answer. */
const INDEX_WAITS_MS = [0, 200, 800, 2000];

function matchOf({ words }: Control, items: Fields[]): { field: string; comparison: Comparison['kind'] } | undefined {
  const names = unique(items.flatMap((item) => Object.keys(item)));
  for (const { kind: comparison, stem } of comparisonsIn(words)) {
    const spellings = [
      stem,
      singular(stem),
      `${stem}s`,
      `is_${stem}`,
      ...(comparison === 'equal' ? [] : [`${stem}_at`]),
    ];
    const [field] = spellings.flatMap((spelling) => names.filter((name) => wordsOf(name) === spelling));
    if (field !== undefined) return { field, comparison };
  }
  return undefined;
}

const listedIn = (schema: Schema | undefined): unknown[] =>
  schema ? variantsOf(schema).flatMap((shape) => shape.enum ?? []) : [];

/** Nothing where providers may rightly differ: at a bound, or in whether a part of a text matches. */
function meets(value: unknown, comparison: Comparison['kind'], wanted: unknown): boolean | undefined {
  if (value === undefined || value === null) return undefined;
  if (comparison === 'from' || comparison === 'to') {
    const distance = quantityOf(value) - quantityOf(wanted);
    return distance ? distance > 0 === (comparison === 'from') : undefined;
  }
  const texts = toArray(value)
    .flatMap((item) => (isRecord(item) ? Object.values(item) : [item]))
    .map((item) => textOf(item).toLowerCase());
  const text = textOf(wanted).toLowerCase();
  if (texts.includes(text)) return true;
  return typeof wanted === 'string' && texts.some((other) => other.includes(text) || Number(other) === Number(text))
    ? undefined
    : false;
}

/** The values to ask for, which at least one of the run's records does not have. */
function valuesFor(
  control: Control,
  field: string,
  comparison: Comparison['kind'],
  { rows, listing }: Table,
): unknown[] {
  const schema = itemSchemaOf(control.schema) ?? control.schema;
  const { record } = recordView(listing.resource);
  const held = unique(
    rows
      .flatMap(({ item }) => toArray(own(item, field) ?? []))
      .filter((value) => typeof value !== 'object' && value !== ''),
  );
  const isRange = comparison === 'from' || comparison === 'to';
  if (isRange) held.sort((a, b) => quantityOf(a) - quantityOf(b));

  const ofField = listedIn(record && propertiesOf(record).get(field));
  const listed =
    ofField.length > 0 ? ofField : listedIn(schema).filter((value) => !/^(all|any|\*|)$/i.test(textOf(value)));
  const mayAdd = isUsuallyHidden(field) || /\b(includ|also|show)/i.test(control.description);
  const switches = held.some((value) => typeof value === 'boolean') ? [false, true] : [];
  const candidates = isRange ? held.slice(held.length >> 1) : unique([...held, ...listed, ...switches]);

  const isUsable = (value: unknown): boolean =>
    !(mayAdd && typeof value === 'boolean') &&
    accepts(schema, fitted(schema, value), 'request') &&
    rows.some(({ item }) => meets(own(item, field), comparison, value) === false);
  return candidates.filter(isUsable).slice(0, listed.length > 0 || switches.length > 0 ? 3 : 1);
}

/** Asks until the list has the rows, or the waits are over. */
async function walkUntil(
  fixture: Fixture,
  listing: Listing,
  rows: Row[],
  [wait, ...later] = INDEX_WAITS_MS,
): Promise<{ found: Walk; missed?: Row }> {
  await sleep(wait);
  const found = await walkAll(fixture, listing);
  const missed = rows.find(({ record }) => found.isWhole && !found.items.some((item) => isItemOf(item, record)));
  return missed && later.length > 0 ? walkUntil(fixture, listing, rows, later) : { found, missed };
}

const siteOf = ({ spelling, schema }: Control): Parameters<typeof breach>[4] => ({
  in: 'query',
  name: spelling,
  at: schema.at,
});

/** The answer of a list that is filtered only after it was cut. With cursors, a page may rightly be short. */
async function shortPage(fixture: Fixture, listing: Listing, found: Walk): Promise<Sent | undefined> {
  const size = pageSizeNear(listing, 2);
  const { number, offset, cursor } = listing.controls;
  if (!size || cursor || !(number ?? offset)) return undefined;
  const { pages, items } = await walk(fixture, listing, size, 1);
  return items.length < Math.min(size, found.items.length) ? pages[0]?.sent : undefined;
}

export async function filterBreach(fixture: Fixture, table: Table, control: Control): Promise<Breach | undefined> {
  const { field, comparison } =
    matchOf(
      control,
      table.rows.map(({ item }) => item),
    ) ?? {};
  const isReported = fixture.run.reported.has(`${labelOf(table.listing.step.plan.operation)} model filter`);
  const isOpaque = /^(sort|order|fields?|include|expand)/.test(control.words);
  // `start_date` may ask for that day, or for all from then on.
  const mayBeBound =
    comparison === 'equal' && (BOUND_WORD.test(control.words) || BOUND_PHRASE.test(control.description));
  if (field === undefined || !comparison || isReported || isOpaque || mayBeBound) return undefined;

  for (const wanted of valuesFor(control, field, comparison, table)) {
    const verdictOn = (item: Fields): boolean | undefined => meets(own(item, field), comparison, wanted);
    const due = table.rows.filter(({ item }) => verdictOn(item));
    const { found, missed } = await walkUntil(fixture, withInput(table.listing, control, wanted), due);
    const [{ sent }] = found.pages as [Page];
    const asked = stringifyJson(wanted);

    const strays = found.items.filter((item) => verdictOn(item) === false);
    const stray = table.rows.find(({ record }) => strays.some((item) => isItemOf(item, record)));
    const evidence = stray ?? (strays.length > 0 && !found.isWhole ? table.rows[0] : undefined);
    if (evidence)
      return breach(
        'list-filter',
        sent,
        [evidence.sent, sent],
        `is ${asked}, and the list has a record whose ${field} does not meet that`,
        siteOf(control),
      );
    // Where no list has shown the records yet, these may be the right ones under other ids.
    const mayBeThem = !table.all.isWhole && found.items.length === due.length;
    if (missed && !mayBeThem)
      return breach(
        'list-filter',
        sent,
        [missed.sent, sent],
        `is ${asked}, and the list lacks a record whose ${field} meets that`,
        siteOf(control),
      );
    const short = found.isWhole && (await shortPage(fixture, withInput(table.listing, control, wanted), found));
    if (short)
      return breach(
        'list-filter',
        short,
        [...due.map((row) => row.sent), sent, short],
        `is ${asked}, and a small page is not filled with the records that meet that`,
        siteOf(control),
      );
    const miscount = countBreach(table.all) ? undefined : countBreach(found, control.spelling);
    if (miscount?.finding.severity === 'error') return miscount;
  }
  return undefined;
}

/** Which fields a search covers is not known, so it fails only if it finds a record by none. */
export async function searchBreach(fixture: Fixture, table: Table, control: Control): Promise<Breach | undefined> {
  const [row] = table.rows;
  const words = table.fields
    .filter(({ kind }) => kind === 'word')
    .sort((a, b) => Number(isNameField(b.name)) - Number(isNameField(a.name)));
  const hasSyntax = /syntax|language|expression|qualifier|json/i.test(control.description);
  const terms = words
    .map(({ name }) => own(row?.item, name))
    .filter((term) => accepts(control.schema, term, 'request'));
  if (!row || terms.length === 0 || hasSyntax) return undefined;

  const asks = terms.slice(0, 4).map((term) => withInput(table.listing, control, term));
  let last: Page | undefined;
  for (const wait of INDEX_WAITS_MS) {
    await sleep(wait);
    for (const listing of asks) {
      const found = await walkAll(fixture, listing);
      const [page] = found.pages as [Page];
      last ??= page;
      if (table.rows.length > 1 && haveSameItems(found.items, table.all.items, listing.resource))
        return breach(
          'list-search',
          page.sent,
          [...table.rows.slice(0, 2).map(({ sent }) => sent), page.sent],
          'is a word that one record has, and the list is the same as without it',
          siteOf(control),
        );
      if (!found.isWhole || found.items.some((item) => isItemOf(item, row.record))) return undefined;
    }
  }
  const message = `does not find a record by its ${words
    .slice(0, 4)
    .map(({ name }) => name)
    .join(', nor by its ')}`;
  return (
    last &&
    breach('list-search', last.sent, [row.sent, last.sent], message, {
      ...siteOf(control),
      isWarning: !words.some(({ name }) => isNameField(name)),
    })
  );
}

/** The list with its search, and with each of a few filters, set to what a record has. */
export function narrowingsTo(run: Run, listing: Listing, record: KnownRecord): Listing[] {
  const { search } = listing.controls;
  const filters = listing.filters.flatMap((control): [Control, unknown][] => {
    const match = control === search ? undefined : matchOf(control, [record.fields]);
    return match?.comparison === 'equal' && !isUsuallyHidden(control.words)
      ? [[control, toArray(own(record.fields, match.field))[0]]]
      : [];
  });
  const searches = search ? marksOf(run, record).map((mark): [Control, unknown] => [search, mark]) : [];
  const isFree = ({ name }: Control): boolean =>
    ![...(listing.step.plan.given?.pins.keys() ?? [])].some((pinned) => pinned.name === name);

  return [...searches.slice(0, 3), ...filters.slice(0, 4)]
    .filter(
      ([control, value]) =>
        isFree(control) &&
        value !== undefined &&
        value !== null &&
        accepts(control.schema, fitted(control.schema, value), 'request'),
    )
    .map(([control, value]) => withInput(listing, control, value));
}

/** A record that is only marked as deleted must stay out of a narrowed list, as it does out of the whole. */
export async function deletedBreach(fixture: Fixture, { listing, rows }: Table): Promise<Breach | undefined> {
  const row = rows.at(-1);
  const narrowings = row ? narrowingsTo(fixture.run, listing, row.record) : [];
  if (!row || narrowings.length === 0) return undefined;
  await discard(fixture, [row.record]);
  const pageWithIt = async (asked: Listing): Promise<Page | undefined> =>
    (await walkAll(fixture, asked)).pages.find(({ items }) =>
      items.some((item) => isVeryRecord(fixture.run, item, row.record)),
    );
  if (row.record.state !== 'gone' || (await pageWithIt(listing))) return undefined;

  for (const narrowed of narrowings) {
    let page = await pageWithIt(narrowed);
    for (const wait of INDEX_WAITS_MS) page &&= await sleep(wait).then(() => pageWithIt(narrowed));
    if (page)
      return breach(
        'list-filter',
        page.sent,
        [row.sent, page.sent],
        'lists a record that was deleted, although the whole list does not',
        { constraint: 'deleted' },
      );
  }
  return undefined;
}
