// Ranks the resources whose records a key may name. The evidence, in falling order: the key's own path, `links`, a
// shared schema, a shared noun, and the names of parameters and operations.
import type { Api, Operation } from '../spec/model.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { unique } from '../support/values.js';
import { effectOf } from './effects.js';
import { has, isAtHome, type Resource } from './graph.js';
import {
  byUsefulness,
  describedMakersOf,
  isHomeless,
  type Kind,
  kindOf,
  kindsMentionedBy,
  kindsOf,
  sourceOf,
} from './kinds.js';
import { linksOf } from './links.js';
import { kindsNamedBy } from './references.js';
import { slotsOf } from './slots.js';

export interface Candidate {
  resource: Resource;
  /**
   * `own` is the key's resource. `same` holds the same records under another path, and `alike` may do so. With
   * `refers`, the key borrows that of another record, as `/teams/{id}/members/{username}` does.
   */
  relation: 'own' | 'same' | 'alike' | 'refers';
}

/** Where a key stands. */
interface Site {
  operation: Operation;
  /** Its last parameter, in words. */
  name: string;
  slot: string;
}

const GENERIC_NAME = /^(id|uuid|name|key|slug|number|code|type)$/;

/** The words before each key of a path: `org` and `team` in `/orgs/{}/teams/{}/members`. */
export function scopeOf(path: string): string[] {
  return [...path.matchAll(/([^/{}]*)(?:\/\{\})+/g)].map(([, word = '']) => word.toLowerCase().replace(/s$/, ''));
}

const isWithin = (inner: string[], outer: string[]): boolean => outer.every((word) => inner.includes(word));

/** It makes and reads records of its own, so those of another such resource are different ones. */
const isSelfContained = ({ creators, onItem }: Kind): boolean => creators.length > 0 && onItem.length > 0;

const sharing = memoByObject((api: Api) => memoByObject((kind: Kind) => findSharing(api, kind)));
const sharingSchemaOrNoun = (api: Api, kind: Kind): Kind[] => sharing(api)(kind);

function findSharing(api: Api, kind: Kind): Kind[] {
  const { bySchema, byNoun } = kindsOf(api);
  const ofSchema = kind.schemas.flatMap((schema) => bySchema.get(schema) ?? []);
  const ofNoun = kind.nouns.flatMap((noun) => byNoun.get(noun) ?? []);
  // Two things may go by one word. What creates under a schema of its own is then not taken for the other.
  const hasOtherSchema = ({ creators, schemas, nouns }: Kind): boolean =>
    creators.length > 0 &&
    schemas.length > 0 &&
    kind.schemas.length > 0 &&
    !nouns.slice(1).some((noun) => kind.nouns.some((own) => own.includes(noun) || noun.includes(own))) &&
    schemas.some((schema) => (bySchema.get(schema)?.length ?? 0) > 1);
  const namesakes = ofNoun.filter((other) => !hasOtherSchema(other));
  return byUsefulness([...namesakes, ...ofSchema]).filter((other) => other !== kind);
}

/** Creators with no path for their records, whose `links` lead to this resource. */
function linkedCreators(api: Api, kind: Kind): Kind[] {
  const sources = kind.creators.length > 0 ? [] : kind.onItem.flatMap((target) => linksOf(api).to.get(target) ?? []);
  return sources
    .filter((source) => effectOf(api, source) === 'adds')
    .flatMap((source) => sourceOf(api, source) ?? [])
    .map((resource) => kindOf(api, resource))
    .filter(isHomeless);
}

/** `/raw/{filepath}` takes what `/contents/{filepath}` does. */
const kindsByParameter = memoByObject((api: Api) => {
  const byName = new Map<string, Kind[]>();
  for (const kind of kindsOf(api).of.values())
    for (const name of kind.resource.idNames) getOrCreate(byName, name, () => []).push(kind);
  return byName;
});

function namesakesOf(api: Api, { operation, name, slot }: Site): Kind[] {
  const spelled = slotsOf(operation).find(({ key }) => key === slot)?.name ?? name;
  const namesakes = GENERIC_NAME.test(name) ? [] : (kindsByParameter(api).get(spelled) ?? []);
  return byUsefulness(namesakes.filter(({ resource }) => resource.path.split('/')[1] === slot.split('/')[1]));
}

function rank(api: Api, kind: Kind, site: Site): Candidate[] {
  const scope = scopeOf(site.slot.replace(/(\/\{\})+$/, ''));
  const scopeOfKind = ({ resource }: Kind): string[] => scopeOf(resource.path.replace(/(\/\{\})+$/, ''));
  const isReachable = (other: Kind): boolean => isWithin(scopeOfKind(other), scope);
  const isDistinct = (other: Kind): boolean => isSelfContained(kind) && isSelfContained(other);

  const related = sharingSchemaOrNoun(api, kind);
  const ofShape = kind.shapes.flatMap((shape) => kindsOf(api).byShape.get(shape) ?? []);
  // `/user/starred/{owner}/{repo}` shows repositories too, but a DELETE there deletes none.
  const isLink = isLinkResource(api, kind, related);
  const same = isLink ? [] : related.filter((other) => isReachable(other) && !isDistinct(other));
  const alike = byUsefulness([...ofShape, ...describedMakersOf(api, kind)]).filter(
    (other) => other.onItem.length === 0 && isReachable(other),
  );

  const isHome = has(kind.resource, 'create') && has(kind.resource, 'read') && isAtHome(kind.resource, site.slot);
  const borrowed = isHome ? [] : [...related, ...kindsNamedBy(api, site.name), ...namesakesOf(api, site)];
  const isOrphan = kind.creators.length + kind.listers.length + same.length + borrowed.length === 0;
  const mentioned = (isOrphan ? kindsMentionedBy(api, site.operation) : []).flatMap((other) => [
    ...describedMakersOf(api, other),
    other,
    ...sharingSchemaOrNoun(api, other),
  ]);
  // The hooks of one repository are no keys for those of an organisation, but users are keys anywhere.
  const isInReach = (other: Kind): boolean =>
    [other, ...sharingSchemaOrNoun(api, other).filter(() => other.onItem.length === 0)].some(
      (home) => home.onItem.length > 0 && isWithin(scope, scopeOfKind(home)),
    ) || isWithin(scope, scopeOfKind(other));

  const tiers: [Candidate['relation'], Kind[]][] = [
    ['own', [kind]],
    ['same', [...linkedCreators(api, kind), ...same]],
    ['alike', alike],
    ['refers', unique([...borrowed, ...mentioned]).filter(isInReach)],
  ];
  const candidates = new Map<Resource, Candidate>();
  for (const [relation, kinds] of tiers)
    for (const { resource } of kinds) getOrCreate(candidates, resource, () => ({ resource, relation }));
  return [...candidates.values()];
}

/** Whether its records are only links to others: a PUT with no body makes one, or its noun is not theirs. */
function isLinkResource(api: Api, kind: Kind, related: Kind[]): boolean {
  const isPutBare = kind.creators.some((creator) => effectOf(api, creator) === 'puts' && !creator.body);
  const [ownNoun = ''] = kind.nouns;
  const isNamedOtherwise = kind.nouns.slice(1).every((noun) => !noun.includes(ownNoun.slice(0, 3)));
  const hasHomeElsewhere = related.some((other) => other.onItem.length > 0);
  return hasHomeElsewhere && (isPutBare || (kind.nouns.length > 1 && isNamedOtherwise && !has(kind.resource, 'read')));
}

const ranked = memoByObject((_: Kind) => new Map<string, Candidate[]>());

export function candidatesFor(api: Api, kind: Kind, site: Site): Candidate[] {
  return getOrCreate(ranked(kind), `${site.slot} ${site.name}`, () => rank(api, kind, site));
}
