import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { wordsOf } from './generate/names.js';
import { itemOf, typesOf, variantsOf } from './shape.js';

/** Where the payload stands in a body. */
export interface Layout {
  /** The one object inside an envelope such as `{ "data": … }`. */
  resource?: { name: string; schema: Schema };
  /** The list that the body is, or that it wraps under `name`. */
  list?: { name?: string; schema: Schema; item?: Schema };
}

const ENVELOPE_NAME =
  /^(data|items?|results?|records?|content|values?|payload|entries|list|elements|rows|hits|resources?)$/;
const SIDE_NAME = /^(links|errors|warnings|messages|meta|metadata|included|pagination|paging|error)$/;

/** The properties that any variant of a schema declares. */
export const propertiesOf: (schema: Schema) => Map<string, Schema> = memoByObject((schema) => {
  const properties = new Map<string, Schema>();
  for (const [name, member] of variantsOf(schema).flatMap((shape) => [...shape.properties])) {
    if (!properties.has(name)) properties.set(name, member);
  }
  return properties;
});

/** The schema of a list's items. */
export const itemSchemaOf: (schema: Schema) => Schema | undefined = memoByObject(
  (schema) => variantsOf(schema).flatMap((shape) => itemOf(shape, 0) ?? [])[0],
);

export const layoutOf: (schema: Schema) => Layout = memoByObject((schema) => {
  if (typesOf(schema).includes('array')) return { list: { schema, item: itemSchemaOf(schema) } };
  const members = [...propertiesOf(schema)].filter(([name]) => !SIDE_NAME.test(wordsOf(name)));
  const isEnvelopeName = ([name]: [string, Schema]): boolean => ENVELOPE_NAME.test(wordsOf(name));
  const [lists = [], objects = []] = (['array', 'object'] as const).map((type) =>
    members.filter(([, member]) => typesOf(member).includes(type)),
  );
  const hasId = members.some(([name]) => wordsOf(name) === 'id');
  const list = lists.find(isEnvelopeName) ?? (lists.length === 1 && !hasId ? lists[0] : undefined);
  const resource = hasId
    ? undefined
    : (objects.find(isEnvelopeName) ?? (objects.length === 1 && members.length <= 2 ? objects[0] : undefined));
  return {
    list: list && { name: list[0], schema: list[1], item: itemSchemaOf(list[1]) },
    resource: resource && { name: resource[0], schema: resource[1] },
  };
});
