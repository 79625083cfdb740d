// Which members of an object name or embed a record of the dataset: `customerId`, `customer`, `customerName`, `tagIds`.
import { descriptionOf } from '../../schema/generate/believable/described.js';
import { isIdName, singular, wordsOf } from '../../schema/generate/names.js';
import { ITS_URL } from '../../schema/generate/run.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { annotation, type Shape, shapeOf, typesOf } from '../../schema/shape.js';
import type { Api } from '../../spec/model.js';
import { type Schema, targetOf } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { unique } from '../../support/values.js';
import type { Resource } from '../graph.js';
import { areAlike, homeNamedBy, homeOfSchema, nounOf } from '../homes.js';
import { recordView } from '../views.js';
import { squeezed } from '../words.js';

export interface Link {
  home: Resource;
  /** What members that name the same record share: `customer`. */
  stem: string;
  /** Tells apart the links of one object to one resource, such as a sender and a recipient. */
  ordinal: number;
  /** A `namesake` is called as its resource is, so under `/customers/7` it is that customer. */
  role: 'namesake' | 'parent' | 'other';
  canEmbed: boolean;
  isList: boolean;
  keyedBy?: string;
  shows?: string;
}

type Found = Omit<Link, 'ordinal' | 'role' | 'keyedBy'>;

const SUFFIX = /^(.+?)_?((?:uu|gu)?id|sid|slug|key|name|number|code|title|email|username)s?$/;

function fieldCalled(home: Resource, words: string[]): string | undefined {
  const { record } = recordView(home);
  return [...(record ? propertiesOf(record).keys() : [])].find((name) => words.includes(wordsOf(name)));
}

/** A bare `category` is a key only if something says so, and may otherwise be free text. */
function holdsKey(item: Schema, home: Resource): boolean {
  const { idField = 'id' } = recordView(home);
  const isDescribed = /\b(ids?|identifiers?|pk)\b/i.test(descriptionOf(shapeOf(item)).slice(0, 80));
  return !isIdName(idField) || isDescribed || typesOf(item).includes('integer') || shapeOf(item).format === 'uuid';
}

function embeddedHome(api: Api, stem: string, item: Schema): Resource | undefined {
  const ofSchema = homeOfSchema(api, item);
  if (ofSchema) return ofSchema;
  const schemaName = targetOf(item).name;
  const homes = [
    stem,
    ...(schemaName ? [schemaName.replace(/(Summary|Ref|Reference|Short|Mini|Brief|Compact)$/, '')] : []),
  ].map((name) => homeNamedBy(api, name));
  return homes.find((home) => home && areAlike(item, recordView(home).record));
}

function findLink(api: Api, name: string, member: Schema, ownHome: Resource | undefined): Found | undefined {
  const isList = typesOf(member).includes('array');
  const item = isList ? itemSchemaOf(member) : member;
  if (!item || shapeOf(item).enum || typesOf(item).includes('boolean') || annotation(shapeOf(item), 'faker'))
    return undefined;

  const words = wordsOf(name);
  if (propertiesOf(item).size > 0) {
    const home = embeddedHome(api, words, item);
    return home && { home, stem: singular(words), canEmbed: true, isList };
  }
  if (typesOf(item).includes('object')) return undefined;

  const [, stem = singular(words), suffix] = SUFFIX.exec(words) ?? [];
  const home = stem === 'parent' ? ownHome : homeNamedBy(api, stem);
  if (!home || /^(user_?name|login|email)$/.test(words)) return undefined;
  const found = { home, stem, canEmbed: false, isList };
  if (suffix === undefined && shapeOf(item).format === 'uri')
    return home === ownHome ? undefined : { ...found, shows: ITS_URL };
  // A number that is called as a list is, such as `comments`, counts it.
  if (suffix === undefined)
    return home !== ownHome && holdsKey(item, home) && (isList || stem === words) ? found : undefined;

  const { idField } = recordView(home);
  const shows = fieldCalled(home, [suffix, `${squeezed(stem)}_${suffix}`]);
  if (shows === undefined) return isIdName(suffix) ? found : undefined;
  return shows === idField ? found : shows === name ? undefined : { ...found, shows };
}

/** JSON:API names a record by `{ type, id }`. */
function identifierLink(api: Api, { properties }: Shape): Link | undefined {
  const type = properties.has('id') && properties.size === 2 ? properties.get('type') : undefined;
  const [name, other] = (type && shapeOf(type).enum) || [];
  const home = typeof name === 'string' && other === undefined ? homeNamedBy(api, singular(wordsOf(name))) : undefined;
  return home && { home, stem: '', ordinal: 0, role: 'other', canEmbed: false, isList: false };
}

function findLinks(api: Api, shape: Shape): Map<string, Link> {
  const identifier = identifierLink(api, shape);
  if (identifier) return new Map([['id', identifier]]);

  const [schema] = shape.sources;
  const ownHome = schema && shape.properties.size > 0 ? homeOfSchema(api, schema) : undefined;
  const found = [...shape.properties].flatMap(([name, member]) => {
    const link = findLink(api, name, member, ownHome);
    return link ? [{ name, ...link }] : [];
  });

  const links = found.map(({ name, ...link }): [string, Link] => {
    const { home, stem } = link;
    const toSameHome = found.filter((other) => other.home === home);
    const key = toSameHome.find(
      (other) => other.stem === stem && !other.isList && !other.canEmbed && other.shows === undefined,
    );
    const isNamesake = squeezed(stem) === squeezed(nounOf(api, home)) && !link.isList;
    return [
      name,
      {
        ...link,
        ordinal: unique(toSameHome.map((other) => other.stem)).indexOf(stem),
        role: isNamesake ? 'namesake' : stem.startsWith('parent') && home === ownHome ? 'parent' : 'other',
        keyedBy: key?.name === name || link.isList ? undefined : key?.name,
      },
    ];
  });
  return new Map(links);
}

export const linksOf: (api: Api) => (shape: Shape) => Map<string, Link> = memoByObject((api) =>
  memoByObject((shape: Shape) => findLinks(api, shape)),
);
