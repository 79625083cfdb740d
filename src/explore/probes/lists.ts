import type { Check } from '../checks.js';
import { type Fixture, ifConclusive } from '../fixture.js';
import type { Template } from '../run.js';
import { deletedBreach, filterBreach, searchBreach } from './filters.js';
import { pagingBreach } from './paging.js';
import { type Breach, operationOf, type Probe, type Subject } from './probe.js';
import { sortBreach } from './sorting.js';
import { createTable, fillPages } from './table.js';

const MAX_FILTERS = 12;

async function probeList(fixture: Fixture, subject: Subject, list: Template): Promise<Breach[]> {
  const table = await createTable(fixture, subject, list);
  const { listing, rows, apart } = table;
  const { search } = listing.controls;
  const breaches: Breach[] = [];
  const judge = async (check: Check, find: () => Promise<Breach | undefined>): Promise<Breach | undefined> => {
    const found = fixture.run.levelOf(operationOf(list), check) === 'off' ? undefined : await ifConclusive(find);
    if (found) breaches.push(found);
    return found;
  };

  const withApart = { ...table, rows: apart ? [...rows, apart] : rows };
  for (const filter of listing.filters.filter((next) => next !== search).slice(0, MAX_FILTERS))
    await judge('list-filter', () => filterBreach(fixture, withApart, filter));
  if (search) await judge('list-search', () => searchBreach(fixture, table, search));

  const ofPages = await judge('list-paging', async () => {
    const { all, made } = await fillPages(fixture, subject, table);
    const found = await pagingBreach(
      fixture,
      listing,
      all,
      [...rows, ...made].map(({ record }) => record),
    );
    return found && { ...found, evidence: [...rows.map(({ sent }) => sent), ...found.evidence] };
  });
  await judge('list-sort', () => sortBreach(fixture, { ...table, pagesWell: !ofPages }));
  await judge('list-filter', () => deletedBreach(fixture, table));
  return breaches;
}

/** A list is probed with the first kind of record that it turns out to show. */
export function listProbes(subject: Subject, probed: Map<Template, Subject>): Probe[] {
  return subject.lists.map((list) => ({
    checks: ['list-paging', 'list-filter', 'list-search', 'list-sort'],
    template: list,
    async run(fixture) {
      if ((probed.get(list) ?? subject) !== subject) return [];
      const breaches = await probeList(fixture, subject, list);
      probed.set(list, subject);
      return breaches;
    },
  }));
}
