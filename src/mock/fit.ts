import type { RequestReading } from '../check/request.js';
import { isMarkedSecret } from '../check/secrets.js';
import { textOf } from '../http/pairs.js';
import { parseTemplate } from '../http/path-template.js';
import type { Scene } from '../resources/dataset/scenes.js';
import type { ListPlan } from '../resources/lists/controls.js';
import { fromText } from '../schema/coerce.js';
import { isIdName, wordsOf } from '../schema/generate/names.js';
import { itemSchemaOf, layoutOf, propertiesOf } from '../schema/layout.js';
import { isBinary, shapeOf } from '../schema/shape.js';
import { isWithheld } from '../schema/structure.js';
import { accepts } from '../schema/validate.js';
import type { Operation, Parameter } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { type Fields, isRecord, own, setOwn, toArray, withMember } from '../support/values.js';

/** Each is tried when the one before gave an invalid value. */
const ECHO_ATTEMPTS = ['quick', 'careful', undefined] as const;
/** Names that mean the same in a parameter and in a property. */
const ALIASES = [/^(limit|per_?page|page_?size)$/, /^(page|page_number|current_page)$/, /^(user_?name|login)$/];

/** A parameter, and the property of the answer that should repeat it. */
type Binding = [parameter: Parameter, name: string, schema: Schema];

function bindingsOf({ parameters, path }: Operation, schema: Schema | undefined, isTheResource: boolean): Binding[] {
  const properties = schema ? [...propertiesOf(schema)] : [];
  const named = (words: string): [string, Schema] | undefined => properties.find(([name]) => wordsOf(name) === words);
  const lastName = parseTemplate(path).segments.at(-1)?.names[0];
  return parameters.flatMap((parameter): Binding[] => {
    const words = wordsOf(parameter.name);
    const isKey = isTheResource && parameter.in === 'path' && parameter.name === lastName;
    // In /orders/{id}/lines, the id is not a line's.
    if (parameter.in !== 'query' && (parameter.in !== 'path' || (words === 'id' && !isKey))) return [];
    const alias = ALIASES.find((pattern) => pattern.test(words));
    const same = named(words) ?? (alias && properties.find(([name]) => alias.test(wordsOf(name))));
    const byLastWord =
      isKey && !same
        ? (named(words.replace(/.*_/, '')) ?? (isIdName(words) || !words.includes('_') ? named('id') : undefined))
        : undefined;
    const found = same ?? byLastWord;
    return found && !isWithheld(found[1], 'response') ? [[parameter, ...found]] : [];
  });
}

const planOf = memoByObject(({ role: { operation }, view, plan }: Scene) => {
  const { schema, record, path, list } = view;
  const { resource, list: anyList } = schema ? layoutOf(schema) : {};
  const root = bindingsOf(operation, schema, !resource);
  const hasKey = root.some(([parameter]) => parameter.in === 'path');
  const other = anyList && !hasKey ? { path: toArray(anyList.name), item: anyList.item } : undefined;
  const listed = plan && list ? { path, item: view.wrapper ? undefined : record } : other;
  return {
    root,
    resource: resource && { ...resource, bindings: bindingsOf(operation, resource.schema, true) },
    list: listed && {
      path: listed.path,
      bindings: bindingsOf(operation, listed.item, false).filter(([, name]) => wordsOf(name) !== 'id'),
    },
  };
});

/** `index` deals the values of a filter that is a list out to the items. */
function bind(value: unknown, bindings: Binding[], reading: RequestReading, index = 0): unknown {
  if (!isRecord(value)) return value;
  let bound = value;
  for (const [parameter, name, schema] of bindings) {
    const given = reading.parameters.get(parameter);
    if (Array.isArray(given) && given.includes(value[name])) continue;
    const sent = Array.isArray(given) ? given[index % given.length] : given;
    if (sent === undefined || typeof sent === 'object') continue;
    const fitting = accepts(schema, sent, 'response') ? sent : fromText(schema, textOf(sent), 'response');
    if (fitting !== sent && !accepts(schema, fitting, 'response')) continue;
    if (fitting === value[name]) continue;
    if (bound === value) bound = { ...value };
    setOwn<unknown>(bound, name, fitting);
  }
  return bound;
}

/** The properties of an answer that may repeat what was sent: not the server's own, and no secrets or files. */
const echoable = memoByObject((schema: Schema) => {
  const isOpen = (member: Schema): boolean =>
    !isWithheld(member, 'request') && !isWithheld(member, 'response') && !isMarkedSecret(member) && !isBinary(member);
  return new Map([...propertiesOf(schema)].filter(([, member]) => isOpen(member)));
});

function echo(base: unknown, sent: unknown, schema: Schema, isCareful: boolean): unknown {
  let result = sent;
  if (isRecord(sent) && propertiesOf(schema).size > 0) {
    const [members, merged]: [Map<string, Schema>, Fields] = [echoable(schema), isRecord(base) ? { ...base } : {}];
    for (const name in sent) {
      const member = members.get(name);
      const value =
        member && echo(Object.hasOwn(merged, name) ? merged[name] : undefined, sent[name], member, isCareful);
      if (value !== undefined) setOwn<unknown>(merged, name, value);
    }
    result = merged;
  } else if (Array.isArray(sent)) {
    const [item, items] = [itemSchemaOf(schema), Array.isArray(base) ? base : []];
    if (item) result = sent.map((each, index) => echo(items[index % items.length], each, item, isCareful));
  }
  return !isCareful || accepts(schema, result, 'response') ? result : base;
}

function fitOnce(
  scene: Scene,
  schema: Schema,
  base: unknown,
  reading: RequestReading,
  echoing?: 'quick' | 'careful',
): unknown {
  const { root, resource, list } = planOf(scene);
  const sent = echoing && typeof reading.body?.value === 'object' ? reading.body.value : undefined;
  const isSameKind = sent && Array.isArray(sent) === Array.isArray(base) && typeof base === 'object';
  let value = bind(isSameKind ? echo(base, sent, schema, echoing === 'careful') : base, root, reading);
  if (resource && isRecord(value)) {
    const inner = value[resource.name];
    const isBare = isRecord(sent) && !Object.hasOwn(sent, resource.name);
    const fitted = bind(
      isBare ? echo(inner, sent, resource.schema, echoing === 'careful') : inner,
      resource.bindings,
      reading,
    );
    if (fitted !== inner) value = { ...value, [resource.name]: fitted };
  }
  const items = list?.path.reduce(own, value);
  if (!list || !Array.isArray(items)) return value;
  const bound = items.map((item, index) => bind(item, list.bindings, reading, index));
  return bound.some((item, index) => item !== items[index]) ? withMember(value, list.path, bound) : value;
}

const ACROSS_MEMBERS = [
  'enum',
  'not',
  'discriminator',
  'dependentRequired',
  'dependentSchemas',
  'maxProperties',
  'propertyNames',
] as const;

/** The schemas of an object's members, when each member can be judged alone. */
const separateMembers = memoByObject((schema: Schema) => {
  const { choice, sources, properties } = shapeOf(schema);
  const isTied = (part: Schema): boolean =>
    !!part.oneOf || !!part.condition || ACROSS_MEMBERS.some((keyword) => part[keyword] !== undefined);
  return choice || sources.some(isTied) || properties.size === 0 ? undefined : properties;
});

function isStillValid(schema: Schema, base: unknown, value: unknown): boolean {
  const members = separateMembers(schema);
  if (!members || !isRecord(base) || !isRecord(value)) return accepts(schema, value, 'response');
  for (const name in value) {
    const member = value[name] === base[name] ? undefined : members.get(name);
    if (member && !accepts(member, value[name], 'response')) return false;
  }
  return true;
}

/** A page tells its own cursor and size, and the body of a search is no record. */
function withoutControls(reading: RequestReading, { controls }: ListPlan): RequestReading {
  const names = Object.values({ ...controls, search: undefined }).map((input) => input?.name);
  const parameters = [...reading.parameters].filter(
    ([{ name, in: place }]) => place !== 'query' || !names.includes(name),
  );
  return { ...reading, parameters: new Map(parameters), body: undefined };
}

/** Makes generated data repeat the request's ids, filters and fields, as far as the schema allows. */
export function fitToRequest(scene: Scene, schema: Schema, base: unknown, whole: RequestReading): unknown {
  const reading = scene.plan ? withoutControls(whole, scene.plan) : whole;
  for (const echoing of ECHO_ATTEMPTS) {
    const value = fitOnce(scene, schema, base, reading, echoing);
    if (value === base || isStillValid(schema, base, value)) return value;
  }
  return base;
}
