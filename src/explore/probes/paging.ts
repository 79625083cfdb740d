// Pages together give each record once, and the count agrees.
import { idOf } from '../../resources/key-fields.js';
import { isPaged } from '../../resources/lists/controls.js';
import { labelOf } from '../../spec/model.js';
import { stringifyJson } from '../../support/json.js';
import { plural } from '../../support/text.js';
import type { Fields } from '../../support/values.js';
import type { KnownRecord } from '../../verify/records/store.js';
import type { Fixture } from '../fixture.js';
import { pageCountOf, totalOf } from './page-facts.js';
import {
  haveSameItems,
  isItemOf,
  keyOfItem,
  type Listing,
  type Page,
  pageSizeNear,
  type Walk,
  walk,
  walkAll,
  withInput,
} from './pages.js';
import { type Breach, breach } from './probe.js';

const MAX_PAGES = 12;

const sentOf = ({ pages }: Walk, last?: Page): Page['sent'][] =>
  pages.slice(0, last ? pages.indexOf(last) + 1 : undefined).map(({ sent }) => sent);

function pageCountBreach(walked: Walk): Breach | undefined {
  const filled = walked.pages.filter(({ items }) => items.length > 0);
  const [first] = filled;
  const stated = walked.isWhole && first ? pageCountOf(first.sent) : undefined;
  if (!first || !stated || stated.value === filled.length) return undefined;
  const message = `${stated.name} is ${stated.value}, and the list fills ${plural(filled.length, 'page')}`;
  return breach('list-paging', first.sent, sentOf(walked), message, { constraint: 'count' });
}

/** `narrowing` says by what the list was narrowed, if it was. */
export function countBreach(walked: Walk, narrowing = ''): Breach | undefined {
  const { pages, items, isWhole } = walked;
  const filled = pages.filter((page, index) => index === 0 || page.items.length > 0);
  const wrong = filled.find((page) => (totalOf(page.sent)?.value ?? items.length) !== items.length);
  const total = wrong && totalOf(wrong.sent);
  if (!isWhole || !wrong || !total) return pageCountBreach(walked);

  const isOfPage = !total.isCertain && filled.every((page) => totalOf(page.sent)?.value === page.items.length);
  const message = isOfPage
    ? `${total.name} is that of each page, and not of the whole list`
    : `${total.name} is ${total.value}, and the ${narrowing ? `list with ${narrowing} has` : 'pages hold'} ${plural(items.length, 'record')}`;
  return breach('list-paging', wrong.sent, sentOf(walked), message, { constraint: 'count', isWarning: isOfPage });
}

/** Items of other origin may have no key that tells them apart. */
function repeatBreach({ resource }: Listing, walked: Walk, isDistinct: (item: Fields) => boolean): Breach | undefined {
  const pageOfKey = new Map<string, number>();
  for (const [index, page] of walked.pages.entries())
    for (const item of page.items.filter(isDistinct)) {
      // An `id` that clients write need not be unique, where an `_id` stands beside it.
      const key = stringifyJson([keyOfItem(item, resource), item._id ?? item.uuid ?? null]);
      const earlier = pageOfKey.get(key);
      pageOfKey.set(key, index);
      if (earlier === undefined) continue;
      const message =
        earlier === index ? 'lists a record twice' : `page ${index + 1} repeats a record of page ${earlier + 1}`;
      return breach('list-paging', page.sent, sentOf(walked, page), message, { constraint: 'repeated' });
    }
  return undefined;
}

/** Short of the end, a record is missed only if the pages hold one that comes after it. */
function gapBreach({ resource }: Listing, walked: Walk, expected: Fields[], [whole]: Page[]): Breach | undefined {
  const keys = walked.items.map((item) => keyOfItem(item, resource));
  const positions = expected.map((item) => keys.indexOf(keyOfItem(item, resource)));
  const found = positions.filter((position) => position >= 0);
  const isInOrder = found.every((position, index) => position === index);
  const missed = positions.findIndex(
    (position, index) =>
      position < 0 && (walked.isWhole || (isInOrder && positions.slice(index).some((later) => later >= 0))),
  );
  if (missed < 0 || !whole) return undefined;

  const after = walked.items[positions.slice(missed).find((position) => position >= 0) ?? -1];
  const page = walked.pages.find(({ items }) => after && items.includes(after)) ?? (walked.pages.at(-1) as Page);
  const message = `no page has record ${missed + 1} of the list, although one large page does`;
  return breach('list-paging', page.sent, [whole.sent, ...sentOf(walked, isInOrder ? page : undefined)], message, {
    constraint: 'missed',
  });
}

/** With no size to choose, only the run's own records are known to belong in the list. */
function ownGapBreach(walked: Walk, records: KnownRecord[]): Breach | undefined {
  const missed = records.filter((record) => !walked.items.some((item) => isItemOf(item, record)));
  const second = walked.pages[1];
  if (!walked.isWhole || missed.length === 0 || !second) return undefined;
  const message = `no page has ${missed.length} of the ${plural(records.length, 'record')} that were created for it`;
  return breach('list-paging', second.sent, sentOf(walked), message, { constraint: 'missed' });
}

function haveSameKeys(a: Fields[], b: Fields[], { resource }: Listing): boolean {
  const [left, right] = [a, b].map((items) =>
    items
      .map((item) => keyOfItem(item, resource))
      .sort()
      .join(),
  );
  return left === right;
}

function sizeBreach(
  { run }: Fixture,
  { step, controls }: Listing,
  { pages }: Walk,
  size: number,
  needsNumber: boolean,
): Breach | undefined {
  const [{ items, sent }] = pages as [Page];
  const isReported = run.reported.has(`${labelOf(step.plan.operation)} model page-size`);
  const message = needsNumber
    ? `is heeded only beside ${controls.number?.spelling}`
    : `is ${size}, and the page has ${plural(items.length, 'record')}`;
  const details = { in: 'query', name: controls.size?.spelling, constraint: 'size', isWarning: needsNumber } as const;
  return isReported ? undefined : breach('list-paging', sent, [sent], message, details);
}

/** `all` is the list in large pages, and `records` are the run's own that belong in it. */
export async function pagingBreach(
  fixture: Fixture,
  listing: Listing,
  all: Walk,
  records: KnownRecord[],
): Promise<Breach | undefined> {
  const { controls, resource } = listing;
  const keys = all.items.map((item) => keyOfItem(item, resource));
  const onFirstPage = keys.slice(0, all.pages[0]?.items.length);
  const hasKeys = new Set(onFirstPage).size === onFirstPage.length;
  const isDistinct = (item: Fields): boolean =>
    hasKeys || (idOf(item, resource) !== undefined && records.some((record) => isItemOf(item, record)));
  const size = pageSizeNear(listing, Math.max(2, Math.ceil(all.items.length / (MAX_PAGES - 2))));
  // Beside a list with no pages, a total may be a sum of money.
  if (!isPaged(listing) && all.pages.length === 1) return repeatBreach(listing, all, isDistinct);
  if (!size) return repeatBreach(listing, all, isDistinct) ?? ownGapBreach(all, records) ?? countBreach(all);

  const bare = await walk(fixture, listing, size, MAX_PAGES);
  const isTooLong = ({ pages: [first] }: Walk): boolean => Number(first?.items.length) > size;
  // Some providers heed the size only beside the number of a page.
  const walked =
    isTooLong(bare) && controls.number
      ? await walk(fixture, withInput(listing, controls.number, 1), size, MAX_PAGES)
      : bare;
  const ofSize = isTooLong(bare) ? sizeBreach(fixture, listing, bare, size, !isTooLong(walked)) : undefined;
  if (isTooLong(walked) || (ofSize && !haveSameItems(walked.items.slice(0, 1), all.items.slice(0, 1), resource)))
    return ofSize;

  const found =
    repeatBreach(listing, walked, isDistinct) ??
    gapBreach(listing, walked, all.items, all.pages) ??
    countBreach(walked) ??
    countBreach(all);
  // Another client may have changed the list meanwhile.
  const again = found && (await walkAll(fixture, listing));
  return again && haveSameKeys(again.items, all.items, listing) ? found : ofSize;
}
