// Puts into a body the records that it names: anew where they are embedded, and in place of a key where the request
// asks to expand it.
import { textOf } from '../../http/pairs.js';
import { wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf } from '../../schema/layout.js';
import { project } from '../../schema/project.js';
import { likelyShapes } from '../../schema/sample.js';
import { shapeOf, typesOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Api } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { type Fields, isRecord, own, setOwn, toArray } from '../../support/values.js';
import type { Resource } from '../graph.js';
import { isId } from '../key-fields.js';
import { recordView } from '../views.js';
import { type Link, linksOf } from './links.js';

export interface Embedding {
  api: Api;
  /** Nothing leaves what is there. `isThere` says that this very record is embedded already. */
  lookUp(home: Resource, key: string, isThere: boolean): Fields | undefined;
  /** Paths such as `customer` and `invoice.customer`. */
  expand: string[];
}

const MAX_DEPTH = 3;

/** What `expand` and its kin ask for. In a list, a path may start with the list's own name. */
export function expansionsIn(inputs: Fields, listName?: string): string[] {
  const asked = Object.keys(inputs).filter((name) => /^(expand|embed|include|populate)(_\d+)?$/.test(wordsOf(name)));
  const values = asked.flatMap((name) =>
    isRecord(inputs[name]) ? Object.values(inputs[name]) : toArray(inputs[name]),
  );
  return values
    .flatMap((value) => textOf(value).split(','))
    .map((path) => (listName && path.startsWith(`${listName}.`) ? path.slice(listName.length + 1) : path));
}

/** Whether a record shows more of another than its key, so that a change of the key changes more. */
export function namesRecords(api: Api, record: Schema | undefined): boolean {
  return !!record && hasKeyedLinks(linksOf(api)(shapeOf(record)));
}

const hasKeyedLinks = memoByObject((links: Map<string, Link>) =>
  [...links.values()].some(({ keyedBy }) => keyedBy !== undefined),
);

/** Whether a request may name a record that this one embeds. */
export function embedsRecords(api: Api, record: Schema | undefined): boolean {
  return !!record && [...linksOf(api)(shapeOf(record)).values()].some(({ canEmbed }) => canEmbed);
}

/** A client sends `category_id`, although the answer has only `category`. */
function keyBeside(name: string, ...holders: unknown[]): unknown {
  const keys = holders.flatMap((holder) => [own(holder, `${name}_id`), own(holder, `${name}Id`)]);
  return keys.find((key) => key !== undefined);
}

function embedded(
  embedding: Embedding,
  link: Link,
  schema: Schema,
  current: unknown,
  named: unknown,
  isAsked: boolean,
): unknown {
  const ownKey = isRecord(current) ? own(current, recordView(link.home).idField ?? 'id') : current;
  const key = named === undefined ? ownKey : named;
  if (key === null && accepts(schema, null, 'response')) return null;
  const staysKey = isId(current) && !isAsked && typesOf(schema).some((type) => type !== 'object' && type !== 'null');
  if (!isId(key) || staysKey) return current;

  const record = embedding.lookUp(link.home, textOf(key), isRecord(current) && textOf(ownKey) === textOf(key));
  return (record && project(schema, record)) ?? current;
}

/** `given` is what a client stated of the value, which stays as it is. */
export function withEmbedded(
  embedding: Embedding,
  schema: Schema | undefined,
  value: unknown,
  given?: unknown,
  depth = 0,
): unknown {
  if (!schema || depth > MAX_DEPTH || typeof value !== 'object' || value === null) return value;
  if (Array.isArray(value)) {
    const items = value.map((item, index) =>
      withEmbedded(embedding, itemSchemaOf(schema), item, own(given, index), depth),
    );
    return items.some((item, index) => item !== value[index]) ? items : value;
  }

  const [shape] = isRecord(value) ? likelyShapes(schema, value) : [];
  if (!shape || !isRecord(value)) return value;
  const links = linksOf(embedding.api)(shape);
  let result = value;

  for (const [name, member] of shape.properties) {
    const [link, current, stated] = [links.get(name), own(value, name), own(given, name)];
    if (!link && typeof current !== 'object') continue;
    const deeper = embedding.expand
      .filter((path) => path.startsWith(`${name}.`))
      .map((path) => path.slice(name.length + 1));
    const isAsked = embedding.expand.includes(name) || deeper.length > 0;
    const named = link && (link.keyedBy === undefined ? keyBeside(name, value, given) : own(value, link.keyedBy));

    let next = current;
    if (link?.canEmbed && Array.isArray(current)) {
      const item = itemSchemaOf(member) ?? member;
      next = current.map((each, index) =>
        keeping(link, own(stated, index), each, embedded(embedding, link, item, each, undefined, isAsked)),
      );
    } else if (link?.canEmbed && (current !== undefined || isAsked))
      next = keeping(link, stated, current, embedded(embedding, link, member, current, named, isAsked));
    else if (link?.shows !== undefined && isId(named) && stated === undefined)
      next = project(member, own(embedding.lookUp(link.home, textOf(named), false), link.shows)) ?? current;

    const inner = deeper.length + embedding.expand.length > 0 ? { ...embedding, expand: deeper } : embedding;
    // Records that embed each other would grow at every step, so what an embedded one embeds stays as it is.
    if (!link?.canEmbed || deeper.length > 0) next = withEmbedded(inner, member, next, stated, depth + 1);
    if (next === current) continue;
    if (result === value) result = { ...value };
    setOwn<unknown>(result, name, next);
  }
  return result;
}

/** What a client stated of an embedded record holds until the key names another. */
function keeping({ home }: Link, stated: unknown, current: unknown, record: unknown): unknown {
  if (!isRecord(stated) || !isRecord(record)) return record;
  const { idField = 'id' } = recordView(home);
  const isOther = textOf(own(stated, idField) ?? own(record, idField)) !== textOf(own(record, idField));
  const kept = Object.entries(isRecord(current) ? current : {}).filter(([name]) => Object.hasOwn(stated, name));
  return isOther ? record : { ...record, ...Object.fromEntries(kept) };
}
