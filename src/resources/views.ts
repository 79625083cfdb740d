import { schemaFromExamples } from '../check/example-schema.js';
import { preferredRepresentation } from '../http/negotiate.js';
import { singular, wordsOf } from '../schema/generate/names.js';
import { itemSchemaOf, layoutOf, propertiesOf } from '../schema/layout.js';
import { typesOf } from '../schema/shape.js';
import { type Response, statusOf, usualResponse } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import type { Resource, Role } from './graph.js';
import { idFieldAmong } from './key-fields.js';
import { isBesidePayload, isEnvelopeName, isPageFact, squeezed } from './words.js';

/** Where records stand in a body. */
export interface View {
  /** Of the whole body. */
  schema?: Schema;
  /** The members that lead to the record or the list. */
  path: string[];
  /** Set when there is a list at the end of the path. */
  list?: Schema;
  /** The member of each item that holds its record. */
  wrapper?: string;
  record?: Schema;
  idField?: string;
}

type Member = [name: string, schema: Schema];

const MAX_DEPTH = 3;

const isList = (schema: Schema): boolean => typesOf(schema).includes('array');
export const isScalar = (schema: Schema): boolean =>
  typesOf(schema).length > 0 && !isList(schema) && !typesOf(schema).includes('object');
const inside = (schema: Schema): Schema | undefined => (isList(schema) ? itemSchemaOf(schema) : schema);
const isNoun = (name: string, { noun }: Resource): boolean => squeezed(singular(wordsOf(name))) === squeezed(noun);

function idFieldOf(schema: Schema | undefined, resource: Resource): string | undefined {
  const members = schema ? [...propertiesOf(schema)] : [];
  const scalars = members.filter(([, member]) => isScalar(member) || typesOf(member).length === 0);
  const names = scalars.map(([name]) => name);
  const found = idFieldAmong(names, resource);
  const isNumber = scalars.some(([name, member]) => name === found && typesOf(member).join() === 'integer');
  const byName =
    isNumber && found === 'id' && takesName(resource) && ['slug', 'login', 'name'].find((name) => names.includes(name));
  return byName || found;
}

/** A parameter that is a text and is called as the thing is, such as `{repo}`, holds no number. */
function takesName({ roles, path }: Resource): boolean {
  const noun = singular(wordsOf(path.replace(/(\/\{\})+$/, '').replace(/.*\//, '')));
  const parameters = roles.flatMap(({ operation, idParameter }) =>
    operation.parameters.filter(({ name }) => name === idParameter),
  );
  return (
    parameters.length > 0 &&
    parameters.every(({ name, schema }) => wordsOf(name) === noun && typesOf(schema).join() === 'string')
  );
}

/** The member that holds the record, when this object is only an envelope. */
function envelopeMember(schema: Schema, resource: Resource): Member | undefined {
  const members = [...propertiesOf(schema)];
  const ownId = idFieldOf(schema, resource);
  return members.find(([name, member]) => {
    const held = inside(member);
    if (!held || isScalar(held) || isBesidePayload(name)) return false;
    const isNamed = isEnvelopeName(name) || isNoun(name, resource);
    const hasId = idFieldOf(held, resource) !== undefined;
    const others = members.filter(([other]) => other !== name && !isBesidePayload(other) && !isPageFact(other));
    if (others.length === 0) return isNamed || (!isList(member) && (hasId || members.length === 1));
    return isNamed && hasId && !isList(member) && (ownId === undefined || others.length === 1);
  });
}

function listPath(schema: Schema, resource: Resource, depth = 0): string[] | undefined {
  if (isList(schema)) return [];
  const members = [...propertiesOf(schema)].filter(([name]) => !isBesidePayload(name) || isNoun(name, resource));
  const lists = members.filter(([, member]) => isList(member)).map(([name]) => name);
  const named = lists.find((name) => isNoun(name, resource)) ?? layoutOf(schema).list?.name;
  if (named !== undefined) return [named];
  const holders = members.filter(([name]) => members.length === 1 || isEnvelopeName(name) || isNoun(name, resource));
  for (const [name, member] of depth < MAX_DEPTH ? holders : []) {
    const rest = listPath(member, resource, depth + 1);
    if (rest) return [name, ...rest];
  }
  return undefined;
}

function recordPath(schema: Schema, resource: Resource, isRecordItself: (schema: Schema) => boolean): string[] {
  const path: string[] = [];
  for (let next = schema; path.length < MAX_DEPTH && !isList(next) && !isRecordItself(next); ) {
    const member = envelopeMember(next, resource);
    if (!member) break;
    path.push(member[0]);
    next = member[1];
  }
  return path;
}

/** Relay's edges hold a record beside its cursor. */
function nodeOf(edge: Schema): Member | undefined {
  const node = propertiesOf(edge).has('cursor') && propertiesOf(edge).get('node');
  return node ? ['node', node] : undefined;
}

function viewAt(schema: Schema | undefined, path: string[], resource: Resource, isOfOne = false): View {
  const end = path.reduce<Schema | undefined>((next, name) => next && propertiesOf(next).get(name), schema);
  // A read may answer with a record or with a list, as one of a file or a folder does.
  const list = end && isList(end) && !(isOfOne && typesOf(end).includes('object')) ? end : undefined;
  const item = list ? inside(list) : end;
  const wrapper =
    list && item && !idFieldOf(item, resource) ? (nodeOf(item) ?? envelopeMember(item, resource)) : undefined;
  const isWrapped = wrapper && !isList(wrapper[1]);
  const record = isWrapped ? wrapper[1] : item;
  return {
    schema,
    path,
    list,
    wrapper: isWrapped ? wrapper[0] : undefined,
    record,
    idField: idFieldOf(record, resource),
  };
}

/** The documented success of an operation. A replace answers 201 only when it creates. */
export function successOf({ operation }: Role, isCreated: boolean): Response | undefined {
  const created = isCreated && operation.responses.find(({ status }) => status === '201');
  return created || usualResponse(operation);
}

export function canSucceed(role: Role): boolean {
  const response = successOf(role, false);
  return response !== undefined && statusOf(response) < 400;
}

/** Where a body of this schema shows the record or the list. Nothing when it should show a list, and has none. */
export function viewOf({ resource, action, envelope }: Role, schema: Schema): View | undefined {
  const isFreeForm = propertiesOf(schema).size === 0 && typesOf(schema).length === 0;
  const path =
    envelope ??
    (action === 'list' && !isFreeForm ? listPath(schema, resource) : recordPath(schema, resource, () => false));
  const view = path && viewAt(schema, path, resource, action !== 'list');
  const isHidden = view && view.idField === undefined && action === 'read' && !envelope;
  const deeper = isHidden && pathToListed(schema, resource);
  return deeper ? viewAt(schema, deeper, resource, true) : view;
}

/** Where a read wraps the very record that the list shows, in an envelope that has no usual name. */
function pathToListed(schema: Schema, resource: Resource): string[] | undefined {
  const role = resource.roles.find(({ action }) => action === 'list');
  const response = role && successOf(role, false);
  const listed = response && responseView(role)(response);
  if (!listed?.record || listed.idField === undefined) return undefined;

  const fieldsOf = (next: Schema): string => [...propertiesOf(inside(next) ?? next).keys()].sort().join();
  const wanted = fieldsOf(listed.record);
  let places: [path: string[], schema: Schema][] = [[[], schema]];
  for (let depth = 0; depth < MAX_DEPTH - 1; depth++) {
    places = places.flatMap(([path, next]) =>
      [...propertiesOf(next)].map(([name, member]): (typeof places)[number] => [[...path, name], member]),
    );
    const [found] = places.find(([, member]) => fieldsOf(member) === wanted) ?? [];
    if (found) return found;
  }
  return undefined;
}

/** The same for a response's preferred body. */
export const responseView: (role: Role) => (response: Response) => View | undefined = memoByObject((role) =>
  memoByObject((response: Response) => {
    const media = preferredRepresentation(response.content)?.media;
    const schema = media && (media.schema ?? schemaFromExamples(media));
    return schema ? viewOf(role, schema) : { path: role.envelope ?? [] };
  }),
);

/** The view that tells most of a record: that of a read, else of a list, else of a write. */
export const recordView: (resource: Resource) => View = memoByObject(({ roles }) => {
  const views = (['read', 'list', 'create', 'replace', 'update'] as const).flatMap((action) =>
    roles
      .filter((role) => role.action === action)
      .flatMap((role) => {
        const response = successOf(role, false);
        return (response && responseView(role)(response)) ?? [];
      }),
  );
  return views.find(({ record }) => record && propertiesOf(record).size > 0) ?? { path: [] };
});

/** The field that holds a record's key. A read may leave it out, since the client knows it. */
export const keyFieldOf: (resource: Resource) => string | undefined = memoByObject((resource: Resource) => {
  const role = resource.roles.find(({ action }) => action === 'list');
  const response = role && successOf(role, false);
  return recordView(resource).idField ?? (response && responseView(role)(response)?.idField);
});

/** Where a request carries the record. */
export const requestView: (role: Role) => View = memoByObject(({ operation, resource }) => {
  const schema = preferredRepresentation(operation.body?.content ?? [])?.media.schema;
  const { record } = recordView(resource);
  const isRecordItself = (next: Schema): boolean =>
    !!record && [...propertiesOf(next).keys()].some((name) => propertiesOf(record).has(name) && !isBesidePayload(name));
  return viewAt(schema, schema ? recordPath(schema, resource, isRecordItself) : [], resource);
});
