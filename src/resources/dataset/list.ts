// A page of the imagined dataset. Only the fields that a request filters or sorts by are made for all records.
import { textOf } from '../../http/pairs.js';
import { wordsOf } from '../../schema/generate/names.js';
import type { Identity } from '../../schema/generate/run.js';
import { propertiesOf } from '../../schema/layout.js';
import { shapeOf, typesOf } from '../../schema/shape.js';
import { hashText } from '../../support/random.js';
import { isRecord, own, setOwn } from '../../support/values.js';
import type { Resource } from '../graph.js';
import { isPaged, type ListPlan, sentFor } from '../lists/controls.js';
import { type Page, pageOf } from '../lists/page.js';
import { conditionsOf, type Listed, sorted, sortKeysOf } from '../lists/select.js';
import { recordView } from '../views.js';
import type { Question } from './body.js';
import {
  DATASET_SIZE,
  type Dataset,
  FIRST_PAGE,
  fieldOf,
  identityOf,
  keysOf,
  type Lineage,
  scopeOf,
} from './dataset.js';
import { linksOf } from './links.js';
import type { Scene } from './scenes.js';

export interface Entry extends Listed {
  record: Identity;
}

const MAX_SEARCHED_FIELDS = 12;

function entriesOf(dataset: Dataset, home: Resource, count: number, under: Lineage): Entry[] {
  const keys = keysOf(dataset, home);
  return Array.from({ length: keys.count(count) }, (_, index) => {
    const id = keys.at(index) ?? '';
    return { id, fields: {}, record: identityOf(dataset, home, id, index, under) };
  });
}

/** The records that name a parent, where they are at home elsewhere. With none, some records are shown as its own. */
function entriesUnder(dataset: Dataset, home: Resource, count: number, under: Lineage): Entry[] {
  const [path, key] = Object.entries(under).at(-1) ?? [];
  const isAtHome = path !== undefined && scopeOf(dataset, home).includes(path);
  const { record } = recordView(home);
  if (path === undefined || isAtHome || !record) return entriesOf(dataset, home, count, under);

  const links = [...linksOf(dataset.api)(shapeOf(record))].filter(
    ([, link]) => link.home.path === path && !link.isList && !link.shows,
  );
  const [name, link] = links.find(([, { role }]) => role === 'namesake') ?? links[0] ?? [];
  const namesParent = ({ record: child }: Entry): boolean => {
    const value = fieldOf(dataset, child, name ?? '');
    return textOf(link && isRecord(value) ? own(value, recordView(link.home).idField ?? '') : value) === key;
  };
  const above = Object.fromEntries(Object.entries(under).slice(0, -1));
  const children = link ? entriesOf(dataset, home, DATASET_SIZE, above).filter(namesParent) : [];
  if (children.length > 0) return children;

  const all = entriesOf(dataset, home, count, under);
  const start = hashText(key ?? '') % Math.min(all.length || 1, FIRST_PAGE);
  return [...all.slice(start), ...all.slice(0, start)];
}

function fillFields(dataset: Dataset, home: Resource, entries: Entry[], reads: string[] | undefined): void {
  const { record } = recordView(home);
  const members = [...(record ? propertiesOf(record) : [])];
  const wanted = reads
    ? members.filter(([name]) => reads.includes(wordsOf(name)) || name === 'attributes')
    : members
        .filter(([, schema]) => typesOf(schema).includes('string') && !shapeOf(schema).format)
        .slice(0, MAX_SEARCHED_FIELDS);
  for (const entry of entries)
    for (const [name] of wanted)
      if (!Object.hasOwn(entry.fields, name)) setOwn(entry.fields, name, fieldOf(dataset, entry.record, name));
}

/** A condition that no record meets is not applied, so that a page has something to show for any filter. */
export function imaginedPage(
  dataset: Dataset,
  { view }: Scene,
  home: Resource,
  plan: ListPlan,
  { inputs, listSize }: Pick<Question, 'inputs' | 'listSize'>,
  under: Lineage,
): Page<Entry> {
  const { minItems = 0, maxItems = Infinity } = view.list ? shapeOf(view.list) : {};
  const { dynamic, tuning } = dataset.options;
  const tuned = dynamic
    ? Math.max(tuning?.minItems ?? 0, Math.min(FIRST_PAGE, tuning?.maxItems ?? Infinity))
    : FIRST_PAGE;
  const usualSize = Math.min(listSize ?? Math.max(tuned, minItems), maxItems);
  let entries =
    listSize === undefined
      ? entriesUnder(dataset, home, isPaged(plan) ? Math.max(DATASET_SIZE, usualSize) : usualSize, under)
      : entriesOf(dataset, home, listSize, under);

  for (const { reads, holds } of listSize === undefined ? conditionsOf(plan, inputs, view.record, []) : []) {
    fillFields(dataset, home, entries, reads);
    const meeting = entries.filter(({ fields }) => holds(fields));
    if (meeting.length >= Math.max(1, minItems)) entries = meeting;
  }

  const hasCursor =
    sentFor(inputs, plan.controls.cursor) !== undefined || sentFor(inputs, plan.controls.before) !== undefined;
  const isIdBesideKey = hasCursor && recordView(home).idField !== 'id';
  fillFields(dataset, home, entries, [
    ...sortKeysOf(plan, inputs).flatMap(({ reads }) => reads),
    ...(isIdBesideKey ? ['id'] : []),
  ]);
  // The spec's own page size would hide that the list is long.
  const { size } = plan.controls;
  const paging =
    listSize && size && sentFor(inputs, size) === undefined
      ? { ...plan, controls: { ...plan.controls, size: { ...size, schema: { at: size.schema.at } } } }
      : plan;
  return pageOf(paging, inputs, sorted(plan, inputs, entries), {
    usualSize: isPaged(plan) && usualSize > 0 ? usualSize : Infinity,
    maxItems,
  });
}
