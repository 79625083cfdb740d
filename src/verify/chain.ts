import { type ExpressionSource, evaluate, expand } from '../http/expressions.js';
import { textOf } from '../http/pairs.js';
import { firstListedId, type Id, idIn, isId, locatedId } from '../resources/ids.js';
import { type Resource, resourcesOf } from '../resources/infer.js';
import { isSafeMethod } from '../resources/order.js';
import { slotsOf } from '../resources/slots.js';
import { fromText } from '../schema/coerce.js';
import { wordsOf } from '../schema/generate/names.js';
import { itemSchemaOf, propertiesOf } from '../schema/layout.js';
import { accepts } from '../schema/validate.js';
import { labelOf, type Operation, type Parameter } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { getOrCreate } from '../support/memo.js';
import { isRecord, setOwn } from '../support/values.js';
import { currentBody, replaceBody, writeParameterTo } from './edit.js';
import type { Step } from './transaction.js';

/** What a run has learned of one resource. */
interface Stock {
  created: Id[];
  listed?: Id;
  /** The operation that was meant to create one. */
  triedBy?: Operation;
  isUsedUp?: boolean;
}

/** Carries real ids from responses into later requests. */
export interface Chain {
  /** Puts ids into a request. Gives a reason when it must not be sent. `overrule` replaces examples too. */
  feed(step: Step, overrule?: boolean): string | undefined;
  learn(step: Step, source: ExpressionSource | undefined): void;
}

/** An id in the type that a schema wants, if it takes it at all. */
function fitted(schema: Schema | undefined, id: unknown): unknown {
  if (id === undefined) return undefined;
  return [id, fromText(schema, textOf(id), 'request')].find((value) => !schema || accepts(schema, value, 'request'));
}

function fittedList(schema: Schema | undefined, id: unknown): unknown[] | undefined {
  const item = fitted(schema && itemSchemaOf(schema), id);
  return item !== undefined && (!schema || accepts(schema, [item], 'request')) ? [item] : undefined;
}

export function createChain(): Chain {
  const stocks = new Map<Resource, Stock>();
  const linked = new Map<Operation, Map<Parameter, unknown>>();
  const stockOf = (resource: Resource): Stock => getOrCreate(stocks, resource, () => ({ created: [] }));
  const anyId = (resource: Resource | undefined): Id | undefined =>
    resource && (stockOf(resource).created[0] ?? stockOf(resource).listed);

  const feedFields = (step: Step, value: unknown, schema: Schema | undefined, ownId: Id | undefined): boolean => {
    if (Array.isArray(value))
      return value.map((item) => feedFields(step, item, schema && itemSchemaOf(schema), undefined)).includes(true);
    const changes = Object.entries(isRecord(value) ? value : {}).map(([name, member]) => {
      const memberSchema = schema && propertiesOf(schema).get(name);
      const isKey =
        ownId !== undefined && [wordsOf(slotsOf(step.plan.operation).at(-1)?.name ?? ''), 'id'].includes(wordsOf(name));
      const id = isKey ? ownId : anyId(resourcesOf(step.plan.api).referredBy(name));
      const replacement = Array.isArray(member) ? fittedList(memberSchema, id) : fitted(memberSchema, id);
      if (replacement === undefined) return feedFields(step, member, memberSchema, undefined);
      setOwn<unknown>(value as Record<string, unknown>, name, replacement);
      return true;
    });
    return changes.includes(true);
  };

  const feed: Chain['feed'] = (step, overrule = false) => {
    const { api, operation, expectsSuccess, example, status } = step.plan;
    const { bySlot, referredBy, offeredBy } = resourcesOf(api);
    const { values, exemplified } = step.built;
    const isSafe = isSafeMethod(operation.method);
    const adds = operation.method === 'POST' && offeredBy(operation).length > 0;
    let ownId: Id | undefined;
    for (const parameter of operation.parameters) {
      const written = exemplified.get(parameter);
      const isNamed = example !== undefined && written?.name === example;
      const slot = parameter.in === 'path' ? slotsOf(operation).find(({ name }) => name === parameter.name) : undefined;
      if (
        (isNamed && !overrule && (isSafe || !expectsSuccess)) ||
        (/^(404|410)$/.test(status) && !isNamed && slot?.isLast)
      )
        continue;
      const bySlotResource = slot && bySlot.get(slot.key);
      const resource =
        anyId(bySlotResource) === undefined ? (referredBy(parameter.name) ?? bySlotResource) : bySlotResource;
      const stock =
        resource && values.parameters.has(parameter) && !(slot?.isLast && resource.creators.includes(operation))
          ? stockOf(resource)
          : undefined;
      const created = operation.method === 'DELETE' && slot?.isLast ? stock?.created.at(-1) : stock?.created[0];
      // What the run did not create is only ever read, or added to.
      const listed = (isSafe || adds) && (!written || overrule) ? stock?.listed : undefined;
      const link = linked.get(operation)?.get(parameter);
      const id = [link, created, listed]
        .map((candidate) => fitted(parameter.schema, candidate))
        .find((value) => value !== undefined);
      if (id !== undefined) writeParameterTo(step, parameter, id);
      if (slot?.isLast && isId(id)) ownId = id;
      if (
        slot?.isLast &&
        id === undefined &&
        !isSafe &&
        expectsSuccess &&
        stock?.triedBy &&
        stock.created.length === 0
      ) {
        return stock.isUsedUp
          ? 'what this run created is deleted already'
          : `${labelOf(stock.triedBy)} created nothing for it to work on`;
      }
    }
    const body = values.body && (expectsSuccess || example === undefined) ? currentBody(step) : undefined;
    if (body && feedFields(step, body.value, body.format.media.schema, ownId))
      replaceBody(step, body.value, body.format);
    return undefined;
  };

  const followLinks = ({ plan: { api, operation } }: Step, source: ExpressionSource): void => {
    for (const { link, target } of resourcesOf(api).linksFrom(operation)) {
      for (const [written, expression] of link.parameters) {
        const parameter = target.parameters.find(
          (next) => written === next.name || written === `${next.in}.${next.name}`,
        );
        const value =
          typeof expression !== 'string'
            ? expression
            : expression.startsWith('$')
              ? evaluate(expression, source)
              : expand(expression, source);
        const known = getOrCreate(linked, target, () => new Map<Parameter, unknown>());
        // A link from a list names something that the run did not create.
        const isHarmless = isSafeMethod(target.method) || !isSafeMethod(operation.method);
        if (!parameter || value === undefined || known.has(parameter) || !isHarmless) continue;
        known.set(parameter, value);
        const slot = slotsOf(target).find(({ name, isLast }) => name === parameter.name && isLast);
        const stock = slot && operation.method === 'POST' && resourcesOf(api).bySlot.get(slot.key);
        if (stock && isId(value) && stock.creators.every((creator) => creator === operation))
          stockOf(stock).created = [value];
      }
    }
  };

  const learn: Chain['learn'] = (step, source) => {
    const { api, operation, expectsSuccess } = step.plan;
    const { bySlot, offeredBy } = resourcesOf(api);
    const isCreator = operation.method !== 'GET';
    if (!source) {
      if (isCreator && expectsSuccess)
        for (const resource of offeredBy(operation)) stockOf(resource).triedBy = operation;
      return;
    }
    const slot = slotsOf(operation).find(({ isLast }) => isLast);
    const sentId = [...source.parameters].find(
      ([parameter]) => parameter.in === 'path' && parameter.name === slot?.name,
    )?.[1];
    const located =
      isSafeMethod(operation.method) || source.response.status !== 201
        ? undefined
        : locatedId(api, source, step.basePath);
    const found = new Map<Resource, Id>(located ? [located] : []);
    for (const resource of offeredBy(operation)) {
      if (!isCreator) stockOf(resource).listed ??= firstListedId(source.responseBody, resource);
      const inLocation = isCreator ? locatedId(api, source, step.basePath) : undefined;
      const candidates = [
        sentId,
        inLocation?.[0] === resource && inLocation[1],
        idIn(source.responseBody, resource),
        idIn(source.requestBody, resource),
      ];
      const id = isCreator ? candidates.find(isId) : undefined;
      if (id !== undefined) found.set(resource, id);
    }
    for (const [resource, id] of found) stockOf(resource).created.push(id);
    const deleted = operation.method === 'DELETE' && slot && bySlot.get(slot.key);
    if (deleted && stockOf(deleted).created.some((id) => textOf(id) === textOf(sentId))) {
      const created = stockOf(deleted).created.filter((id) => textOf(id) !== textOf(sentId));
      Object.assign(stockOf(deleted), { created, triedBy: operation, isUsedUp: true });
      linked.delete(operation);
    }
    followLinks(step, source);
  };
  return { feed, learn };
}
