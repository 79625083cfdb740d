// Whose a record is: the members in which it names a parent, or the user who made it.
import { textOf } from '../../http/pairs.js';
import { propertiesOf } from '../../schema/layout.js';
import { project } from '../../schema/project.js';
import { shapeOf } from '../../schema/shape.js';
import type { Api } from '../../spec/model.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import { type Link, linksOf } from '../dataset/links.js';
import type { Resource } from '../graph.js';
import { isId } from '../key-fields.js';
import { recordView } from '../views.js';
import { isOwnerRole } from '../words.js';
import type { Row } from './store.js';

/** The members of a collection's record that name its owner in `home`: `ownerId`, `owner`, `ownerName`. */
export function ownerLinksOf(api: Api, collection: Resource, home: Resource | undefined): [name: string, link: Link][] {
  const { record } = recordView(collection);
  const links = [...(record ? linksOf(api)(shapeOf(record)) : [])].filter(
    ([, link]) => link.home === home && !link.isList,
  );
  const [, owner] =
    links.find(([, { role }]) => role === 'namesake') ?? links.find(([, { stem }]) => isOwnerRole(stem)) ?? [];
  return links.filter(([, { stem }]) => stem === owner?.stem);
}

/** The key of the owner that some fields name. */
export function ownerKeyIn(
  api: Api,
  collection: Resource,
  home: Resource | undefined,
  fields: Fields,
): string | undefined {
  const keys = ownerLinksOf(api, collection, home)
    .filter(([, { shows }]) => shows === undefined)
    .sort(([, a], [, b]) => Number(a.canEmbed) - Number(b.canEmbed))
    .map(([name, link]) => {
      const value = own(fields, name);
      return isRecord(value) ? own(value, recordView(link.home).idField ?? 'id') : value;
    });
  const key = keys.find(isId);
  return key === undefined ? undefined : textOf(key);
}

/** A user who is in no collection has a key all the same. */
export const keyOf = (home: Resource, { id, fields }: Pick<Row, 'id' | 'fields'>): string =>
  textOf(own(fields, recordView(home).idField ?? 'id') ?? id);

/** The fields that make a record this owner's. */
export function ownedBy(api: Api, collection: Resource, home: Resource, owner: Pick<Row, 'id' | 'fields'>): Fields {
  const { record } = recordView(collection);
  const entries = ownerLinksOf(api, collection, home).map(([name, { canEmbed, shows }]) => {
    const member = record && propertiesOf(record).get(name);
    const value = canEmbed ? owner.fields : shows === undefined ? keyOf(home, owner) : own(owner.fields, shows);
    return [name, value === undefined ? undefined : project(member, value)];
  });
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}
