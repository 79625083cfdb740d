// Asks a list for the records under one parent, and walks its pages in whichever way it offers.
import { splitUrl } from '../../http/message.js';
import { textOf } from '../../http/pairs.js';
import { idIn, recordsIn } from '../../resources/bodies.js';
import type { Resource } from '../../resources/graph.js';
import { idOf, namesOf } from '../../resources/key-fields.js';
import { keysOf } from '../../resources/keys.js';
import { type Input as Control, type ListPlan, listPlanOf } from '../../resources/lists/controls.js';
import { recordView } from '../../resources/views.js';
import { isSecretField } from '../../resources/words.js';
import { annotation, shapeOf, typesOf, variantsOf } from '../../schema/shape.js';
import { stringifyJson } from '../../support/json.js';
import { type Fields, own } from '../../support/values.js';
import { applyAims, choicesAt } from '../../verify/records/aims.js';
import { payloadOf } from '../../verify/records/changed.js';
import { fitted } from '../../verify/records/spellings.js';
import { isSameValue, type KnownRecord, shows } from '../../verify/records/store.js';
import { copyStep } from '../../verify/request/copy.js';
import { inputsOf, setInputs } from '../../verify/request/inputs.js';
import { isAccepted, isMissing } from '../../verify/send.js';
import type { Step } from '../../verify/transaction.js';
import { draft } from '../draft.js';
import { type Fixture, needs, send } from '../fixture.js';
import type { Template } from '../run.js';
import type { Sent } from '../send.js';
import { hasMoreAfter, nextAfter, totalOf } from './page-facts.js';

/** A request for all that a list has, and the inputs that narrow it. */
export interface Listing extends ListPlan {
  step: Step;
  resource: Resource;
}

export interface Page {
  sent: Sent;
  items: Fields[];
}

export interface Walk {
  pages: Page[];
  items: Fields[];
  /** Whether it came to the end. */
  isWhole: boolean;
}

const LARGE_PAGE = 100;

/** A copy of the request with one input set. It is inconclusive where the user has pinned that input. */
export function withInput(listing: Listing, control: Control, value: unknown): Listing {
  const step = copyStep(listing.step);
  const input = needs(inputsOf(step).find(({ name, isTop, isGiven }) => isTop && !isGiven && name === control.name));
  const isList = typesOf(control.schema).includes('array') && value !== undefined;
  const typed = isList ? [value] : (fitted(control.schema, value) ?? value);
  setInputs(step, [
    [input, control.member === undefined ? typed : { ...(input.value as Fields), [control.member]: typed }],
  ]);
  return { ...listing, step };
}

/** The list under a record's own parents, without the filters that the template has. */
export async function listingFor({ run }: Fixture, template: Template, record: KnownRecord): Promise<Listing> {
  const step = needs(await draft(run, template));
  const { api, operation } = step.plan;
  const parent = record.parents[keysOf(api, operation).length - 1];
  const [aims] = parent ? choicesAt(run.session, step, parent) : [];
  if (aims?.length) applyAims(step, aims);

  const optional = inputsOf(step).filter(
    ({ isTop, isRequired, isGiven, name }) =>
      isTop && !isRequired && !isGiven && !(isSecretField(name) && !/page|next/i.test(name)),
  );
  setInputs(
    step,
    optional.filter(({ value }) => value !== undefined).map((input) => [input, undefined]),
  );
  return { step, resource: record.resource, ...listPlanOf(operation, recordView(record.resource).record) };
}

export const keyOfItem = (item: Fields, resource: Resource): string =>
  textOf(idOf(item, resource) ?? idIn(item, resource) ?? namesOf(item)[0]?.value ?? stringifyJson(item));

export function isItemOf(item: Fields, record: KnownRecord): boolean {
  return (
    shows(item, record) ?? isSameValue(keyOfItem(item, record.resource), keyOfItem(record.fields, record.resource))
  );
}

/** Only its query is taken, so that no request goes anywhere else. */
function atUrl(listing: Listing, url: string): Listing {
  const step = copyStep(listing.step);
  const { path, query } = splitUrl(step.transaction.fullPath);
  const given = new URLSearchParams(url.replace(/^[^?]*\?/, ''));
  const credentials = query
    .split('&')
    .filter((pair) => isSecretField(pair.replace(/=.*/, '')) && !given.has(pair.replace(/=.*/, '')));
  step.transaction.fullPath = `${path}?${[given.toString(), ...credentials].join('&')}`;
  return { ...listing, step };
}

export async function fetchPage(fixture: Fixture, { step, resource }: Listing, mayBePastEnd = false): Promise<Page> {
  const sent = await send(fixture, copyStep(step));
  if (mayBePastEnd && isMissing(sent)) return { sent, items: [] };
  return {
    sent,
    items: needs(isAccepted(sent) && (recordsIn(payloadOf(sent) ?? [], resource) ?? (mayBePastEnd ? [] : undefined))),
  };
}

export function haveSameItems(a: Fields[], b: Fields[], resource: Resource): boolean {
  return (
    a.length === b.length &&
    a.every((item, index) => keyOfItem(item, resource) === keyOfItem(b[index] as Fields, resource))
  );
}

/** The number of the first page, or the position of the first record. Where the spec is silent, the provider is asked. */
async function firstPosition(fixture: Fixture, listing: Listing, control: Control, first: Page): Promise<number> {
  const stated = variantsOf(control.schema)
    .map((shape) => annotation(shape, 'default'))
    .find((value) => value === 0 || value === 1);
  const isOffset = /offset|skip/.test(control.words);
  if (isOffset || stated === 1 || variantsOf(control.schema).some(({ low }) => low?.value === 1))
    return isOffset ? Number(stated ?? 0) : 1;
  const { items } = await fetchPage(fixture, withInput(listing, control, 1), true);
  return haveSameItems(items, first.items, listing.resource) ? 1 : 0;
}

export function pageSizeNear({ controls: { size } }: Listing, wanted = LARGE_PAGE): number | undefined {
  if (!size) return undefined;
  const { low, high, enum: listed } = variantsOf(size.schema)[0] ?? shapeOf(size.schema);
  const sizes = listed?.map(Number).sort((a, b) => a - b);
  if (sizes) return sizes.find((next) => next >= wanted) ?? sizes.at(-1);
  return Math.max(Number(low?.value ?? 1), Math.min(wanted, Number(high?.value ?? Infinity)));
}

export async function walk(
  fixture: Fixture,
  unsized: Listing,
  size: number | undefined,
  maxPages: number,
): Promise<Walk> {
  const { controls, resource } = unsized;
  const listing = controls.size && size ? withInput(unsized, controls.size, size) : unsized;
  const first = await fetchPage(fixture, listing);
  const pages = [first];
  const done = (isWhole: boolean): Walk => ({ pages, items: pages.flatMap(({ items }) => items), isWhole });
  const position = controls.offset ?? controls.number;
  let start: number | undefined;

  for (let page = first; ; pages.push(page)) {
    const next = nextAfter(page.sent);
    const last = page.items.at(-1);
    if (next === null || !last) return done(true);
    const isRepeat = pages.length > 1 && haveSameItems(page.items, (pages.at(-2) as Page).items, resource);
    if (pages.length >= maxPages || isRepeat) return done(false);

    let following: Listing;
    if (next?.includes('?')) following = atUrl(listing, next);
    else if (next !== undefined && controls.cursor) following = withInput(listing, controls.cursor, next);
    else if (position) {
      start ??= await firstPosition(fixture, listing, position, first);
      following = withInput(
        listing,
        position,
        start + (position === controls.offset ? done(false).items.length : pages.length),
      );
    } else if (
      controls.cursor &&
      (/^(starting_after|(after|since)_id)$/.test(controls.cursor.words) || own(page.sent.body(), 'last_id'))
    )
      following = withInput(listing, controls.cursor, needs(idOf(last, resource)));
    // With no way on, a page is the last if it is not full, or if those before it have named their next.
    else {
      const isFull = size === undefined ? !!controls.cursor && page.items.length % 5 === 0 : page.items.length >= size;
      return done(next === undefined && !hasMoreAfter(page.sent) && (!isFull || pages.length > 1));
    }

    page = await fetchPage(fixture, following, true);
    // Some providers answer with the last page for any that lies beyond it.
    const before = (pages.at(-1) as Page).items;
    const isAtEnd =
      before.length < first.items.length ||
      before.length < (size ?? Infinity) ||
      totalOf(first.sent)?.value === done(false).items.length;
    if (isAtEnd && haveSameItems(page.items, before, resource)) return done(true);
  }
}

/** As much of a list as a few large pages hold. */
export const walkAll = (fixture: Fixture, listing: Listing): Promise<Walk> =>
  walk(fixture, listing, pageSizeNear(listing), 6);
