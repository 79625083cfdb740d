import { collectionsOf } from '../../resources/crud/collections.js';
import { idFieldAmong, requestView } from '../../resources/crud/views.js';
import { resourcesOf } from '../../resources/infer.js';
import { isSafeMethod } from '../../resources/order.js';
import { slotsOf } from '../../resources/slots.js';
import { wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { shapeOf } from '../../schema/shape.js';
import { isFreeText } from '../../schema/vary/edge.js';
import { unusedValue } from '../../schema/vary/unused.js';
import { type Path, withPart } from '../../schema/vary/vary.js';
import type { Schema } from '../../spec/schema.js';
import type { Random } from '../../support/random.js';
import { isRecord, own } from '../../support/values.js';
import { replaceBody, writeParameterTo } from '../edit.js';
import type { Step } from '../transaction.js';
import { bodyOf } from './change.js';
import type { Freshness } from './run.js';

export const FRESHNESS: Freshness[] = ['key', 'names', 'texts'];

export const OFTEN_UNIQUE = /(^|_)(e?mail|username|login|handle|slug|name|title|code|sku|key|isbn|url|phone)$/;
const USED_ONCE = /idempotency|nonce|request_id/;

export const partAt = (value: unknown, path: Path): unknown => path.reduce(own, value);

/** Where the body names the record that the request creates or changes. */
export function keyPathOf({ plan: { api, operation } }: Step): Path | undefined {
  const role = collectionsOf(api).roles.get(operation);
  const view = role && role.action !== 'read' && role.action !== 'list' ? requestView(role) : undefined;
  if (role && view?.record) {
    const name = idFieldAmong([...propertiesOf(view.record).keys()], role.collection);
    return name === undefined
      ? undefined
      : [...view.path, ...(view.list ? [0] : []), ...(view.wrapper ? [view.wrapper] : []), name];
  }
  return isSafeMethod(operation.method) || slotsOf(operation).length === 0 ? undefined : ['id'];
}

function schemaAt(schema: Schema | undefined, path: Path): Schema | undefined {
  return path.reduce(
    (next, key) => next && (typeof key === 'number' ? itemSchemaOf(next) : propertiesOf(next).get(key)),
    schema,
  );
}

/** Sets a part that the body has already. `valueFor` gives nothing to leave it. */
export function rewrite(step: Step, paths: Path[], valueFor: (schema: Schema, current: unknown) => unknown): void {
  const body = paths.length > 0 ? bodyOf(step) : undefined;
  if (!body) return;
  const value = paths.reduce((whole, path) => {
    const [schema, current] = [schemaAt(body.schema, path), partAt(whole, path)];
    const next = schema && current !== undefined ? valueFor(schema, current) : undefined;
    return next === undefined ? whole : withPart(whole, path, next);
  }, body.value);
  if (value !== body.value) replaceBody(step, value, body.format);
}

function textPaths(value: unknown, path: Path = []): Path[] {
  if (typeof value === 'string') return [path];
  return isRecord(value) && path.length < 3
    ? Object.keys(value).flatMap((name) => textPaths(value[name], [...path, name]))
    : [];
}

export const isCreator = ({ plan: { api, operation } }: Step): boolean =>
  resourcesOf(api)
    .offeredBy(operation)
    .some(({ creators, idNames }) => creators.includes(operation) && idNames.length > 0);

/** A create that names its record might overwrite one that exists, so it gets a name that none has. */
export function renewKey(step: Step, random: Random): void {
  const { operation } = step.plan;
  const [slot, path] = [slotsOf(operation).find(({ isLast }) => isLast), keyPathOf(step)];
  const parameter = operation.parameters.find((next) => next.in === 'path' && next.name === slot?.name);
  const id = parameter && unusedValue(parameter.schema, step.built.values.parameters.get(parameter), random);
  if (parameter && id !== undefined) writeParameterTo(step, parameter, id);
  step.isVacant = id !== undefined;
  rewrite(step, path ? [path] : [], (schema, current) => {
    const key = parameter ? id : unusedValue(schema, current, random);
    step.isVacant = key !== undefined;
    return key;
  });
}

/** Gives new values to what the provider may take only once. */
export function renew(step: Step, freshness: Freshness, random: Random): void {
  const fresh = (schema: Schema, current: unknown): unknown => unusedValue(schema, current, random);
  for (const [parameter, current] of [...step.built.values.parameters])
    if (parameter.in === 'header' && USED_ONCE.test(wordsOf(parameter.name)))
      writeParameterTo(step, parameter, fresh(parameter.schema, current) ?? current);
  if (isCreator(step)) renewKey(step, random);
  if (freshness === 'key') return;
  const body = bodyOf(step);
  const isWanted = (path: Path): boolean => {
    const [words, schema] = [wordsOf(String(path.at(-1))), schemaAt(body?.schema, path)];
    if (!schema || /(^|_)(id|password)$/.test(words) || path.join() === keyPathOf(step)?.join()) return false;
    return OFTEN_UNIQUE.test(words) || (freshness === 'texts' && isFreeText(shapeOf(schema)));
  };
  rewrite(step, textPaths(body?.value).filter(isWanted), fresh);
}
