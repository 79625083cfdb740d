// What kind of thing each resource holds, and which operations give its records. A kind is told by the record's schema
// and by nouns, so that a thing is recognised where it is created, listed and read under different paths.
import { preferredRepresentation } from '../http/negotiate.js';
import { singular, wordsOf } from '../schema/generate/names.js';
import { propertiesOf } from '../schema/layout.js';
import { type Api, type Operation, usualResponse } from '../spec/model.js';
import { type Schema, targetOf } from '../spec/schema.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { unique } from '../support/values.js';
import { creates, effectOf } from './effects.js';
import { graphOf, type Resource, type Role, subjectOf } from './graph.js';
import { lastWordOf, slotsOf, wordsIn } from './slots.js';
import { responseView } from './views.js';
import {
  ID_FIELDS,
  isBulkCreate,
  isKeyWord,
  isMakingVerb,
  isReadingVerb,
  isSelfNoun,
  isUserNoun,
  NAME_FIELDS,
  nounOfCall,
  nounOfSchema,
  squeezed,
} from './words.js';

export interface Kind {
  resource: Resource;
  /** From its path, and from the names of its schemas. */
  nouns: string[];
  /** The named schemas of its records. */
  schemas: Schema[];
  /** The field names of each record schema that has no name. */
  shapes: string[];
  /** Those under the fewest other records come first. */
  creators: Operation[];
  /** The operations that show its records without being given a key: lists, searches and singletons. */
  listers: Operation[];
  /** The operations whose path ends in its key. */
  onItem: Operation[];
}

export interface Kinds {
  of: Map<Resource, Kind>;
  byNoun: Map<string, Kind[]>;
  bySchema: Map<Schema, Kind[]>;
  byShape: Map<string, Kind[]>;
}

const KEY_ENDINGS = ['id', 'sha', 'number', ...ID_FIELDS, ...NAME_FIELDS];

/** The resource whose records an operation gives. `POST /flows/filter` gives flows. */
export function sourceOf(api: Api, operation: Operation): Resource | undefined {
  const { byPath, roles } = graphOf(api);
  const subject = subjectOf(api, operation);
  const isQuery =
    operation.method === 'POST' && effectOf(api, operation) === 'reads' && !roles.get(operation)?.isStated;
  if (!isQuery || !isReadingVerb(lastWordOf(operation))) return subject;
  const collection = operation.path.replace(/\{[^{}]*\}/g, '{}').replace(/[/:][^/:]+\/?$/, '');
  return byPath.get(collection) ?? subject;
}

/** The schema of the records in an operation's answer, if they have anything that could be a key. */
function recordSchemaOf(api: Api, operation: Operation, resource: Resource): Schema | undefined {
  const response = usualResponse(operation);
  if (!response || !preferredRepresentation(response.content)?.media.schema) return undefined;
  const role: Role = graphOf(api).roles.get(operation) ?? { operation, resource, action: 'read', parents: [] };
  const { record } = responseView(role)(response) ?? {};
  const fields = record ? [...propertiesOf(record).keys()].map(squeezed) : [];
  return fields.some((field) => KEY_ENDINGS.some((ending) => field.endsWith(ending))) ? record : undefined;
}

/** `/repos/{owner}/{repo}` has no noun before its last parameter, nor has `/users/id/{id}`, so an earlier one counts. */
function pathNounOf({ noun, path }: Resource): string {
  const word =
    path
      .split('/')
      .findLast((segment) => segment && segment !== '{}' && !isKeyWord(segment) && !isBulkCreate(segment)) ?? '';
  const isNoNoun = !noun || isBulkCreate(noun) || (isKeyWord(noun) && path.endsWith(noun.replace(/.*_/, '')));
  const found = isNoNoun ? singular(wordsOf(word)) : noun.includes('_') ? nounOfCall(noun) : noun;
  return isSelfNoun(found) ? 'user' : found;
}

function addOperation(api: Api, kind: Kind, operation: Operation): void {
  const effect = effectOf(api, operation);
  const isOnItem = slotsOf(operation).some(({ isLast }) => isLast);
  if (isOnItem) kind.onItem.push(operation);
  if (creates(api, operation)) kind.creators.push(operation);
  else if (effect === 'reads' && !isOnItem && operation.method !== 'HEAD') kind.listers.push(operation);

  const showsRecords = effect === 'reads' || effect === 'adds' || isOnItem;
  const record = showsRecords && effect !== 'deletes' && recordSchemaOf(api, operation, kind.resource);
  if (!record) return;
  const schema = targetOf(record);
  if (schema.name === undefined) kind.shapes.push([...propertiesOf(record).keys()].sort().join());
  else {
    kind.schemas.push(schema);
    kind.nouns.push(nounOfSchema(schema.name));
  }
}

export const kindsOf: (api: Api) => Kinds = memoByObject((api) => {
  const kinds: Kinds = { of: new Map(), byNoun: new Map(), bySchema: new Map(), byShape: new Map() };
  for (const resource of graphOf(api).byPath.values()) {
    const nouns = [pathNounOf(resource)];
    kinds.of.set(resource, { resource, nouns, schemas: [], shapes: [], creators: [], listers: [], onItem: [] });
  }

  for (const operation of api.operations) {
    const resource = sourceOf(api, operation);
    const kind = resource && kinds.of.get(resource);
    // `POST /orders/{id}/delete` is about an order, and is not one of the ways to get at orders.
    const isAction = !graphOf(api).roles.has(operation) && effectOf(api, operation) !== 'reads';
    if (kind && (!isAction || creates(api, operation))) addOperation(api, kind, operation);
  }

  for (const kind of byUsefulness([...kinds.of.values()])) {
    kind.creators.sort((a, b) => slotsOf(a).length - slotsOf(b).length);
    kind.nouns = unique(kind.nouns.filter(Boolean).map(squeezed));
    for (const noun of kind.nouns) getOrCreate(kinds.byNoun, noun, () => []).push(kind);
    for (const schema of unique(kind.schemas)) getOrCreate(kinds.bySchema, schema, () => []).push(kind);
    for (const shape of unique(kind.shapes)) getOrCreate(kinds.byShape, shape, () => []).push(kind);
  }
  return kinds;
});

export const kindOf = (api: Api, resource: Resource): Kind => kindsOf(api).of.get(resource) as Kind;

const costOf = memoByObject(
  ({ creators, resource }: Kind) => (creators.length > 0 ? 0 : 100) + resource.path.split('{}').length,
);

/** Creators before lists, and what stands under fewer records first. */
export function byUsefulness(kinds: Kind[]): Kind[] {
  return unique(kinds).sort((a, b) => costOf(a) - costOf(b));
}

export function kindsCalled(api: Api, noun: string): Kind[] {
  return kindsOf(api).byNoun.get(squeezed(singular(wordsOf(noun)))) ?? [];
}

export const userKindsOf: (api: Api) => Kind[] = memoByObject((api) =>
  byUsefulness([...kindsOf(api).byNoun].flatMap(([noun, kinds]) => (isUserNoun(noun) ? kinds : []))),
);

/** The keyed kinds that an operation's id, summary or tags mention and its path does not: "Send a message". */
export function kindsMentionedBy(api: Api, operation: Operation): Kind[] {
  const inPath = wordsIn(operation).map(singular);
  const words = wordsOf([operation.id, operation.summary, ...operation.tags].join(' ')).split('_');
  const nouns = unique(words.map(singular)).filter((noun) => !inPath.includes(noun));
  return nouns.flatMap((noun) => kindsCalled(api, noun)).filter(({ resource }) => resource.isKeyed);
}

/** It makes records that no path of its own names. */
export const isHomeless = ({ creators, onItem }: Kind): boolean => creators.length > 0 && onItem.length === 0;

const makersByKind = memoByObject((api: Api) => {
  const byKind = new Map<Kind, Kind[]>();
  const { of, bySchema } = kindsOf(api);
  const isUnknown = ({ schemas }: Kind): boolean => schemas.every((schema) => bySchema.get(schema)?.length === 1);

  for (const maker of [...of.values()].filter((kind) => isHomeless(kind) && isUnknown(kind))) {
    const verbs = maker.creators.filter((operation) => isMakingVerb(lastWordOf(operation)));
    for (const kind of verbs.flatMap((operation) => kindsMentionedBy(api, operation)))
      if (kind.creators.length === 0) getOrCreate(byKind, kind, () => []).push(maker);
  }
  return byKind;
});

/** What may make a kind that has no creator, by its description alone: `POST /send`, which says "Send a message". */
export const describedMakersOf = (api: Api, kind: Kind): Kind[] => makersByKind(api).get(kind) ?? [];
