// Which fields and query parameters name other records: `customerId`, `tag_ids`, `category_slug`, a bare `author`, a
// URL, or an embedded record.
import { singular, wordsOf } from '../schema/generate/names.js';
import { itemSchemaOf } from '../schema/layout.js';
import { shapeOf } from '../schema/shape.js';
import type { Api, Operation } from '../spec/model.js';
import { type Schema, targetOf } from '../spec/schema.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { unique } from '../support/values.js';
import { effectOf } from './effects.js';
import { graphOf, subjectOf } from './graph.js';
import { byUsefulness, type Kind, kindOf, kindsCalled, kindsMentionedBy, kindsOf, userKindsOf } from './kinds.js';
import { wordsIn } from './slots.js';
import { isIdOrIds, isUserRole, REFERENCE_SUFFIX } from './words.js';

export interface Reference {
  /** The likeliest first. */
  kinds: Kind[];
  /** Whether its name says that it is one. A bare `label` may just as well be free text. */
  isCertain: boolean;
}

export interface Field {
  name: string;
  schema?: Schema;
  isTop: boolean;
}

const hasRecords = ({ creators, listers, onItem }: Kind): boolean =>
  creators.length + listers.length + onItem.length > 0;

function findKinds(api: Api, name: string): Kind[] {
  const [, stem = name] = REFERENCE_SUFFIX.exec(name) ?? [];
  if (/^(id|name|key|type|path|data|value)$/.test(name)) return [];
  // `parent_category_id` is a category, if nothing is called a parent category.
  const words = stem.split('_');
  const endings = words.map((_, index) => words.slice(index).join('_'));
  const called = endings.map((noun) => kindsCalled(api, noun).filter(hasRecords)).find(({ length }) => length > 0);
  return unique([...(called ?? []), ...(isUserRole(singular(stem)) ? userKindsOf(api) : [])]);
}

const kindsByName = memoByObject((_: Api) => new Map<string, Kind[]>());

/** The kinds that a name speaks of. */
export function kindsNamedBy(api: Api, name: string): Kind[] {
  return getOrCreate(kindsByName(api), name, () => findKinds(api, wordsOf(name)));
}

/** A bare `id` or `ids` is of what the operation is about. */
function kindsOfBareId(api: Api, operation: Operation): Kind[] {
  const subject = subjectOf(api, operation);
  const inPath = wordsIn(operation)
    .slice(-2)
    .reverse()
    .flatMap((segment) => [segment, ...segment.split('_')])
    .flatMap((word) => kindsCalled(api, word));
  const all = [...(subject ? [kindOf(api, subject)] : []), ...inPath, ...kindsMentionedBy(api, operation)];
  return unique(all).filter(hasRecords);
}

function inferReference(api: Api, operation: Operation, { name, schema, isTop }: Field): Reference | undefined {
  const effect = effectOf(api, operation);
  const item = schema && (itemSchemaOf(schema) ?? schema);
  const shape = item && shapeOf(item);
  if (shape?.enum || shape?.types.includes('boolean')) return undefined;

  const role = graphOf(api).roles.get(operation);
  if (isTop && role?.idParameter === name) return { kinds: [kindOf(api, role.resource)], isCertain: true };

  if (/^(uu)?ids?$/.test(wordsOf(name))) {
    const isOwnKey = effect === 'adds' || effect === 'puts';
    return isTop && !isOwnKey ? { kinds: kindsOfBareId(api, operation), isCertain: true } : undefined;
  }

  // JSON:API says what an embedded `{ type, id }` is in its type.
  const typeSchema = shape?.properties.has('id') ? shape.properties.get('type') : undefined;
  const typed = (typeSchema && shapeOf(typeSchema).enum)?.flatMap((type) => kindsCalled(api, String(type))) ?? [];
  if (typed.length > 0) return { kinds: typed, isCertain: !isTop };

  const embedded = byUsefulness((item && kindsOf(api).bySchema.get(targetOf(item))) ?? []);
  const kinds = unique([...embedded, ...kindsNamedBy(api, name)]);
  return kinds.length > 0 ? { kinds, isCertain: isIdOrIds(name) } : undefined;
}

const known = memoByObject((_: Operation) =>
  memoByObject((_schema: object) => new Map<string, Reference | undefined>()),
);

/** What a field or a query parameter of an operation refers to, if anything. */
export function referenceOf(api: Api, operation: Operation, field: Field): Reference | undefined {
  const byName = known(operation)(field.schema ?? operation);
  return getOrCreate(byName, `${field.isTop} ${field.name}`, () => inferReference(api, operation, field));
}
