// Where each kind of record is at home. One thing may be listed, created and read under several paths, and embedded in
// other things. The mock gives it one identity, that of its home.
import { propertiesOf } from '../schema/layout.js';
import { shapeOf, variantsOf } from '../schema/shape.js';
import type { Api } from '../spec/model.js';
import { type Schema, targetOf } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { minBy, unique } from '../support/values.js';
import { scopeOf } from './candidates.js';
import { graphOf, has, type Resource } from './graph.js';
import { type Kind, kindsOf } from './kinds.js';
import { kindsNamedBy } from './references.js';
import { recordView } from './views.js';
import { isKeyWord, nounOfSchema, squeezed } from './words.js';

const MIN_SHARED_FIELDS = 0.6;

const scopeWords = memoByObject(({ path }: Resource) => scopeOf(path.replace(/(\/\{\})+$/, '')));
/** Whether it stands under all that the other does. */
export const isWithin = (inner: Resource, outer: Resource): boolean =>
  scopeWords(outer).every((word) => scopeWords(inner).includes(word));
const isByOtherKey = ({ path }: Resource): boolean => isKeyWord(path.replace(/.*\//, ''));

/** Whether two schemas may show the same thing, one of them perhaps in short. */
export function areAlike(first: Schema | undefined, second: Schema | undefined): boolean {
  if (!first || !second) return false;
  const [few = [], many = []] = [first, second]
    .map((schema) => [...propertiesOf(schema).keys()])
    .sort((a, b) => a.length - b.length);
  return few.length > 0 && few.filter((name) => many.includes(name)).length >= MIN_SHARED_FIELDS * few.length;
}

/** What can be read by its key comes first, then what stands under the fewest other records. */
function costOf(resource: Resource): number {
  const access = has(resource, 'read') ? 0 : 1000;
  const isSecondary = isByOtherKey(resource) || !has(resource, 'create', 'list');
  return access + scopeWords(resource).length * 100 + Number(isSecondary) * 50 + resource.path.length / 10;
}

function canBeHome(resource: Resource): boolean {
  return has(resource, 'read', 'list') && recordView(resource).idField !== undefined;
}

const best = (kinds: Kind[]): Resource | undefined =>
  minBy(kinds.map(({ resource }) => resource).filter(canBeHome), costOf);

/** The word for a resource's records, where its path ends in none. */
export function nounOf(api: Api, resource: Resource): string {
  return resource.noun && !isByOtherKey(resource) ? resource.noun : (kindsOf(api).of.get(resource)?.nouns[0] ?? '');
}

export function areNamesakes(api: Api, first: Resource, second: Resource): boolean {
  const [one, other] = [first, second].map((resource) => kindsOf(api).of.get(resource)?.nouns[0]);
  return one !== undefined && one === other;
}

/** `UserSummary` may show a `User`, but an `IssueComment` is no `ReviewComment`. */
function maySharePurpose(first: Kind, second: Kind): boolean {
  const [ones = [], others = []] = [first, second].map(({ schemas }) =>
    schemas.map(({ name = '' }) => nounOfSchema(name)),
  );
  const isShortFor = (one: string, other: string): boolean => one.startsWith(other) || other.startsWith(one);
  return ones.length === 0 || others.length === 0 || ones.some((one) => others.some((other) => isShortFor(one, other)));
}

/** A list such as `/articles/feed` or `/orders/archived`. */
export function isSelectionOf(list: Resource, home: Resource): boolean {
  const isBelow =
    list.path.replace(/\/[^/]+$/, '') === home.path && list.roles.every(({ action }) => action === 'list');
  const [{ record }, { record: whole, idField = '' }] = [recordView(list), recordView(home)];
  return isBelow && !!record && propertiesOf(record).has(idField) && areAlike(record, whole);
}

function findHome(api: Api, resource: Resource): Resource {
  const { of, bySchema, byNoun } = kindsOf(api);
  const kind = of.get(resource);
  const isSelfContained = has(resource, 'create') && has(resource, 'read');
  if (resource.isStated || isSelfContained) return resource;
  const above = graphOf(api).byPath.get(resource.path.replace(/\/[^/]+$/, ''));
  if (above && has(above, 'read') && canBeHome(above) && isSelectionOf(resource, above) && !kind?.schemas.length)
    return homeOf(api, above);
  if (!kind) return resource;

  const { record, idField } = recordView(resource);
  const ofSchema = kind.schemas.flatMap((schema) => bySchema.get(schema) ?? []);
  const namesakes = (byNoun.get(kind.nouns[0] ?? '') ?? []).filter(
    (other) =>
      isWithin(resource, other.resource) &&
      maySharePurpose(kind, other) &&
      areAlike(record, recordView(other.resource).record),
  );
  const others = unique([...ofSchema, ...namesakes]).filter((other) => has(other.resource, 'read'));
  if (!has(resource, 'read')) {
    const near = others.filter((other) => isWithin(resource, other.resource));
    const home =
      best(near.filter((other) => areNamesakes(api, resource, other.resource))) ?? best(near) ?? best(others);
    return home ? homeOf(api, home) : resource;
  }

  // What is read by a key of its own is another's only if that key is the same, or plainly a second one.
  const isSameKey = (other: Kind): boolean => isByOtherKey(resource) || recordView(other.resource).idField === idField;
  const home = best(others.filter((other) => isWithin(resource, other.resource) && isSameKey(other)));
  return home && costOf(home) < costOf(resource) ? homeOf(api, home) : resource;
}

const homes = memoByObject((api: Api) => memoByObject((resource: Resource) => findHome(api, resource)));

export const homeOf = (api: Api, resource: Resource): Resource => homes(api)(resource);

/** A schema that stands for several things, such as `Reference`, has a home only in the one that it is called after. */
function homeOfNamed(api: Api, schema: Schema): Resource | undefined {
  const resources = (kindsOf(api).bySchema.get(schema) ?? []).map(({ resource }) => resource);
  const homes = unique(resources.filter(canBeHome).map((resource) => homeOf(api, resource)));
  const read = homes.filter((home) => has(home, 'read'));
  const called = homes.filter((home) => squeezed(schema.name ?? '').includes(squeezed(nounOf(api, home)) || '/'));
  if (unique(read.map((home) => nounOf(api, home))).length > 1) return minBy(called, costOf);
  return minBy(homes, costOf);
}

/** The home of the records that a named schema describes. */
export function homeOfSchema(api: Api, schema: Schema): Resource | undefined {
  const parts = [shapeOf(schema), ...variantsOf(schema)].flatMap(({ sources }) => sources);
  // A base that many things extend, such as `Entity`, is none of them.
  const named = unique([targetOf(schema), ...parts.filter((part) => part.name && areAlike(part, schema))]);
  return named.map((part) => homeOfNamed(api, part)).find(Boolean);
}

/** The home of the records that a name such as `customerId` speaks of. */
export function homeNamedBy(api: Api, name: string): Resource | undefined {
  const home = best(kindsNamedBy(api, name));
  return home && homeOf(api, home);
}
