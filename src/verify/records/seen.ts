// What the run learns from any accepted answer: lists, the current user, nested records, and the spec's links.
import { type ExpressionSource, evaluate, expand } from '../../http/expressions.js';
import { preferredRepresentation } from '../../http/negotiate.js';
import { recordIn, recordsIn } from '../../resources/bodies.js';
import { effectOf } from '../../resources/effects.js';
import { graphOf, type Resource } from '../../resources/graph.js';
import { type Id, idOf, isId, namesOf } from '../../resources/key-fields.js';
import { addresses, keysOf } from '../../resources/keys.js';
import { kindsCalled, kindsOf, sourceOf } from '../../resources/kinds.js';
import { linksOf } from '../../resources/links.js';
import { slotsOf } from '../../resources/slots.js';
import { squeezed } from '../../resources/words.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { type Api, type Parameter, responseFor } from '../../spec/model.js';
import { type Schema, targetOf } from '../../spec/schema.js';
import { getOrCreate, memoByObject } from '../../support/memo.js';
import { type Fields, isRecord } from '../../support/values.js';
import { currentBody } from '../edit.js';
import type { Performed } from '../perform.js';
import { wireRequest } from '../transaction.js';
import { payloadOf, refresh } from './changed.js';
import { parentsFrom } from './from-answer.js';
import { keyFieldName, STATED } from './spellings.js';
import { add, isMadeUp, isOwn, type KnownRecord, newRecord, type Records, recordsOf, shows } from './store.js';

/** Of one resource under one parent. */
const MAX_SEEN = 3;
const MAX_DEPTH = 4;

const parameterNames = memoByObject(({ operations }: Api) => {
  const names = new Set(operations.flatMap(slotsOf).map(({ name }) => squeezed(name)));
  for (const generic of ['id', 'name', 'type', 'key']) names.delete(generic);
  return names;
});

function hasEnough(records: Records, resource: Resource, parents: KnownRecord[]): boolean {
  const isSibling = (record: KnownRecord): boolean => !isOwn(record) && record.parents.at(-1) === parents.at(-1);
  return recordsOf(records, resource).filter(isSibling).length >= MAX_SEEN;
}

function see(records: Records, resource: Resource, fields: Fields, parents: KnownRecord[]): void {
  const known = recordsOf(records, resource);
  const siblings = known.filter((record) => record.parents.at(-1) === parents.at(-1));

  // A create whose answer showed no id is found again by the name that the run made up.
  const isNamedByRun = namesOf(fields).some(({ value }) => isMadeUp(records, value));
  const same = (isNamedByRun ? known : siblings).find((record) => shows(fields, record));
  if (same) {
    if (isNamedByRun && idOf(same.fields, resource) === undefined) refresh(same, fields);
  } else if (!hasEnough(records, resource, parents)) add(records, newRecord(resource, 'seen', { fields, parents }));
}

/** The records inside an answer, and the values in it that are named like some path parameter. */
function seeInside(records: Records, sent: Performed, parents: KnownRecord[]): void {
  const { api, operation } = sent.step.plan;
  const names = parameterNames(api);
  const holders = [...parents, ...(sent.created ? [sent.created] : [])];

  const mention = (name: string, value: Id): void => {
    for (const holder of holders) {
      holder.mentions ??= new Map();
      const values = getOrCreate(holder.mentions, name, () => []);
      if (values.length < MAX_SEEN && !values.includes(value)) values.push(value);
    }
  };
  const visit = (value: unknown, schema: Schema | undefined, name: string, depth: number): void => {
    if (typeof value !== 'object') {
      if (isId(value) && names.has(squeezed(name))) mention(squeezed(name), value);
      return;
    }
    if (depth > MAX_DEPTH) return;
    if (Array.isArray(value)) visit(value[0], schema && itemSchemaOf(schema), name, depth + 1);
    if (!isRecord(value)) return;

    const kinds = (schema && kindsOf(api).bySchema.get(targetOf(schema))) ?? kindsCalled(api, name);
    const home = name ? kinds.find(({ onItem }) => onItem.length > 0) : undefined;
    const scope = home?.resource.path.match(/(\/\{\})+\//g)?.length ?? 0;
    const under = parents.slice(0, scope);
    if (home && !hasEnough(records, home.resource, under)) see(records, home.resource, value, under);

    for (const [member, inner] of Object.entries(value))
      visit(
        inner,
        typeof inner === 'object' && schema ? propertiesOf(schema).get(member) : undefined,
        member,
        depth + 1,
      );
  };
  const documented = responseFor(operation, sent.response?.status ?? 0)?.content ?? [];
  visit(sent.body(), preferredRepresentation(documented)?.media.schema, '', 0);
}

function followLinks(records: Records, sent: Performed): void {
  const { step, response, created } = sent;
  const { api, operation } = step.plan;
  const links = linksOf(api).from.get(operation) ?? [];
  if (!response || links.length === 0) return;

  const source: ExpressionSource = {
    request: wireRequest(step.transaction),
    response,
    parameters: step.built.values.parameters,
    requestBody: currentBody(step)?.value,
    responseBody: sent.body(),
  };
  const valueFor = (expression: unknown): unknown => {
    if (typeof expression !== 'string') return expression;
    return expression.startsWith('$') ? evaluate(expression, source) : expand(expression, source);
  };

  for (const { link, target } of links) {
    const given = new Map<Parameter, unknown>();
    for (const [written, expression] of link.parameters) {
      const parameter = target.parameters.find((next) => [next.name, `${next.in}.${next.name}`].includes(written));
      if (parameter && valueFor(expression) !== undefined) given.set(parameter, valueFor(expression));
    }
    records.linked.set(target, new Map([...given, ...(records.linked.get(target) ?? [])]));

    // The spec's word on the new record's key beats what was inferred.
    const key = keysOf(api, target).at(-1);
    const values = key?.parameters.map((parameter) => given.get(parameter));
    const isOfParent = key && step.aims.some((aim) => aim.key.resource === key.resource);
    if (created && key && !isOfParent && addresses(key, created.resource) && values?.every(isId)) {
      created.key = values;
      records.keyFields.set(keyFieldName(key, created), { field: STATED, isConfirmed: true });
    }
  }
}

/** Notes all that an accepted answer shows. */
export function learnFrom(records: Records, sent: Performed): void {
  const { step } = sent;
  const { api, operation } = step.plan;
  const effect = effectOf(api, operation);
  followLinks(records, sent);
  if (effect === 'deletes') return;

  const isPut = effect === 'puts' && !!step.aims.at(-1)?.key.isLast;
  const isGuess = step.aims.some(({ record }) => record.origin === 'invented' && record.parents.length === 0);
  // A read may answer for any key, so it does not show that an invented one exists.
  if (effect === 'reads' && isGuess && !step.aims.some(({ record }) => record.writes > 0)) return;
  const parents = parentsFrom(records, isPut ? step.aims.slice(0, -1) : step.aims);

  const resource = sourceOf(api, operation);
  const isLister = effect === 'reads' && !step.aims.at(-1)?.key.isLast;
  if (resource && isLister) {
    const payload = payloadOf(sent);
    const isList = graphOf(api).roles.get(operation)?.action === 'list' || operation.method === 'POST';
    const listed = isList || Array.isArray(payload) ? recordsIn(payload, resource) : undefined;
    if (listed?.length === 0) records.emptyLists.set(resource, operation);
    const single = recordIn(payload, resource);
    for (const fields of listed ?? (single ? [single] : [])) see(records, resource, fields, parents);
  }
  seeInside(records, sent, parents);
}
