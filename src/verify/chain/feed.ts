import { textOf } from '../../http/pairs.js';
import { fieldIn, type Id, isId } from '../../resources/ids.js';
import { type Resource, resourcesOf } from '../../resources/infer.js';
import { isSafeMethod } from '../../resources/order.js';
import { type Slot, slotsOf } from '../../resources/slots.js';
import { fromText } from '../../schema/coerce.js';
import { wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { accepts } from '../../schema/validate.js';
import type { Parameter } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { isRecord, setOwn } from '../../support/values.js';
import { currentBody, replaceBody, writeParameterTo } from '../edit.js';
import type { Step } from '../transaction.js';
import { type Chain, type Stock, stockOf } from './stock.js';

/** An id in the type that a schema wants, if it takes it at all. */
export function fitted(schema: Schema | undefined, id: unknown): unknown {
  if (id === undefined) return undefined;
  return [id, fromText(schema, textOf(id), 'request')].find((value) => !schema || accepts(schema, value, 'request'));
}

function fittedList(schema: Schema | undefined, id: unknown): unknown[] | undefined {
  const item = fitted(schema && itemSchemaOf(schema), id);
  return item !== undefined && (!schema || accepts(schema, [item], 'request')) ? [item] : undefined;
}

/** Whether a request only reads, or adds something new. A POST to `/invoices/1/cancel` does neither. */
export function isHarmless({ plan: { api, operation } }: Step): boolean {
  const namesRecord = slotsOf(operation).some(({ isLast }) => isLast);
  const adds =
    (!namesRecord &&
      resourcesOf(api)
        .offeredBy(operation)
        .some(({ idNames }) => idNames.length > 0)) ||
    operation.responses.some(({ status }) => status === '201');
  return isSafeMethod(operation.method) || (operation.method === 'POST' && adds);
}

/** Puts ids into the fields of a value, in place, and says whether any changed. */
export function feedFields(
  value: unknown,
  schema: Schema | undefined,
  idFor: (name: string, isTop: boolean, present: unknown) => Id | undefined,
  isTop: boolean,
): boolean {
  if (Array.isArray(value))
    return value.map((item) => feedFields(item, schema && itemSchemaOf(schema), idFor, false)).includes(true);
  const changes = Object.entries(isRecord(value) ? value : {}).map(([name, member]) => {
    const memberSchema = schema && propertiesOf(schema).get(name);
    const replacement =
      member === null
        ? undefined
        : (Array.isArray(member) ? fittedList : fitted)(memberSchema, idFor(name, isTop, member));
    if (replacement === undefined) return feedFields(member, memberSchema, idFor, false);
    setOwn<unknown>(value as Record<string, unknown>, name, replacement);
    return true;
  });
  return changes.includes(true);
}

function feedBody(chain: Chain, step: Step, ownId: Id | undefined, overrule: boolean): void {
  const { api, operation } = step.plan;
  const mayRefer =
    (isHarmless(step) || /^(PUT|PATCH)$/.test(operation.method)) && (overrule || !step.built.hasBodyExample);
  const keyNames = ['id', wordsOf(slotsOf(operation).at(-1)?.name ?? '')];
  const idFor = (name: string, isTop: boolean): Id | undefined => {
    if (isTop && ownId !== undefined && keyNames.includes(wordsOf(name))) return ownId;
    const resource = resourcesOf(api).referredBy(name);
    const stock = resource && stockOf(chain, resource);
    return stock?.created[0] ?? (mayRefer ? stock?.listed : undefined);
  };
  const body = currentBody(step);
  if (body && feedFields(body.value, body.format.media.schema, idFor, true)) replaceBody(step, body.value, body.format);
}

function stockFor(
  chain: Chain,
  { plan: { api, operation } }: Step,
  { name }: Parameter,
  slot: Slot | undefined,
): Stock | undefined {
  const { bySlot, referredBy } = resourcesOf(api);
  const own = slot && bySlot.get(slot.key);
  const hasSource = (resource: Resource | undefined): boolean =>
    !!resource && resource.creators.length + resource.listers.length > 0;
  const resource = hasSource(own) ? own : (referredBy(name) ?? own);
  return resource && !(slot?.isLast && resource.creators.includes(operation)) ? stockOf(chain, resource) : undefined;
}

/** In `/users/by-name/{name}`, the name of the user that was created. */
function lookUpField(chain: Chain, { plan: { operation } }: Step, { name }: Parameter): Id | undefined {
  const owners = [...chain.stocks].filter(
    ([{ creators }, { created }]) =>
      created.length > 0 && creators.some(({ path }) => operation.path.startsWith(`${path}/`)),
  );
  return wordsOf(name) === 'id'
    ? undefined
    : owners.flatMap(([, { fields = [] }]) => fields.map((record) => fieldIn(record, [wordsOf(name)]))).find(isId);
}

/** Puts real ids into a request. Gives a reason when it must not be sent. With `overrule`, examples give way too. */
export function feed(chain: Chain, step: Step, overrule = false): string | undefined {
  const { operation, expectsSuccess, example, status } = step.plan;
  const { values, exemplified } = step.built;
  const [isSafe, harmless] = [isSafeMethod(operation.method), isHarmless(step)];
  let ownId: Id | undefined;
  step.isForeign = false;
  for (const parameter of operation.parameters) {
    const written = exemplified.get(parameter);
    const isNamed = example !== undefined && written?.name === example;
    const slot = parameter.in === 'path' ? slotsOf(operation).find(({ name }) => name === parameter.name) : undefined;
    if (
      (isNamed && !overrule && (isSafe || !expectsSuccess)) ||
      (/^(404|410)$/.test(status) && !isNamed && slot?.isLast)
    )
      continue;
    const stock = values.parameters.has(parameter) ? stockFor(chain, step, parameter, slot) : undefined;
    const created = operation.method === 'DELETE' && slot?.isLast ? stock?.created.at(-1) : stock?.created[0];
    const link = chain.linked.get(operation)?.get(parameter);
    const own = [...(isSafe ? [link, created] : [created, link]), slot && lookUpField(chain, step, parameter)];
    const others =
      !written || overrule
        ? [slot?.isLast === false ? stock?.scope : undefined, stock?.written, harmless ? stock?.listed : undefined]
        : [];
    const [ownFit, otherFit] = [own, others].map((ids) =>
      ids.map((id) => fitted(parameter.schema, id)).find((id) => id !== undefined),
    );
    const id = ownFit ?? otherFit;
    if (id !== undefined) writeParameterTo(step, parameter, id);
    if (slot?.isLast && isId(id)) ownId = id;
    if (!slot || ownFit !== undefined || harmless || !expectsSuccess) continue;
    if (created !== undefined) return `the id of what this run created does not fit {${parameter.name}}`;
    if (stock?.lack) return stock.lack;
    step.isForeign ||= slot.isLast && operation.method === 'DELETE' && id === undefined;
  }
  if (values.body && (expectsSuccess || example === undefined)) feedBody(chain, step, ownId, overrule);
  return undefined;
}

/** Other ids to try when the provider has refused a request. Each changes the transaction. */
export function retriesFor(chain: Chain, step: Step, status: number): (() => unknown)[] {
  const { operation, expectsSuccess } = step.plan;
  const isRead = isSafeMethod(operation.method);
  if (!expectsSuccess || !(status === 404 || (!isRead && (status === 400 || status === 422)))) return [];
  // A child that has an example may exist only under its parent's example.
  const asWritten = (): void => {
    for (const [parameter, { value }] of step.built.exemplified) writeParameterTo(step, parameter, value);
  };
  return [() => feed(chain, step, true), ...(isRead && slotsOf(operation).length > 1 ? [asWritten] : [])];
}
