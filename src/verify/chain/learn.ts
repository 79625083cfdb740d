import { type ExpressionSource, evaluate, expand } from '../../http/expressions.js';
import { headerOf } from '../../http/message.js';
import { textOf } from '../../http/pairs.js';
import { firstListedId, type Id, idIn, isId, locatedId, namedIdIn } from '../../resources/ids.js';
import { type Resource, resourcesOf } from '../../resources/infer.js';
import { isSafeMethod } from '../../resources/order.js';
import { slotsOf } from '../../resources/slots.js';
import { isIdName } from '../../schema/generate/names.js';
import { labelOf, type Parameter } from '../../spec/model.js';
import { getOrCreate } from '../../support/memo.js';
import type { Step } from '../transaction.js';
import { type Chain, stockOf } from './stock.js';

function followLinks(chain: Chain, { plan: { api, operation } }: Step, source: ExpressionSource): void {
  const { linksFrom, bySlot } = resourcesOf(api);
  for (const { link, target } of linksFrom(operation)) {
    // A link from a read names something that the run did not create.
    if (isSafeMethod(operation.method) && !isSafeMethod(target.method)) continue;
    const known = getOrCreate(chain.linked, target, () => new Map<Parameter, unknown>());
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
      if (!parameter || value === undefined || known.has(parameter)) continue;
      known.set(parameter, value);
      const slot = slotsOf(target).find(({ name, isLast }) => name === parameter.name && isLast);
      const resource = slot && operation.method === 'POST' && bySlot.get(slot.key);
      // The spec's word on the new id beats what was inferred.
      if (resource && isId(value) && resource.creators.every((creator) => creator === operation))
        stockOf(chain, resource).created.splice(-1, 1, value);
    }
  }
}

export function newId({ plan: { api }, basePath }: Step, resource: Resource, source: ExpressionSource): Id | undefined {
  const { response, responseBody, requestBody } = source;
  const located = locatedId(api, source, basePath);
  if (located?.[0] === resource) return located[1];
  // What a 202 names with its Location, and in its body, is the job.
  const answered = response.status === 202 && headerOf(response.headers, 'location') ? undefined : responseBody;
  // A `userId` that only the request has may well be another user's, where the answer has an id of its own.
  const isOpaque = resource.idNames.every(isIdName);
  return [
    namedIdIn(answered, resource),
    isOpaque && idIn(answered, resource),
    namedIdIn(requestBody, resource),
    idIn(answered, resource),
    idIn(requestBody, resource),
  ].find(isId);
}

function learnCreated(chain: Chain, step: Step, source: ExpressionSource, sentId: unknown): void {
  const { api, operation } = step.plan;
  const { status } = source.response;
  const offered = resourcesOf(api).offeredBy(operation);
  const existed =
    status === 200 && ['200', '201'].every((code) => operation.responses.some((response) => response.status === code));
  for (const resource of offered) {
    const [stock, id] = [stockOf(chain, resource), isId(sentId) ? sentId : newId(step, resource, source)];
    if ((operation.method === 'PUT' || isId(sentId)) && status !== 201) stock.written ??= id;
    else if (existed)
      Object.assign(stock, { listed: id, lack: `${labelOf(operation)} answered 200, not 201, so it created nothing` });
    else if (id !== undefined && stock.created.push(id) === 1) stock.fields = [source.responseBody, source.requestBody];
  }
  const [resource, id] = (status === 201 && locatedId(api, source, step.basePath)) || [];
  if (resource && id !== undefined && !offered.includes(resource)) stockOf(chain, resource).created.push(id);
}

/** What was created under a made-up parent can be read only under the same one. */
function learnScopes(chain: Chain, { plan: { api, operation } }: Step, { parameters }: ExpressionSource): void {
  const { bySlot, referredBy, offeredBy } = resourcesOf(api);
  for (const { key, name, isLast } of offeredBy(operation).length > 0 ? slotsOf(operation) : []) {
    const id = [...parameters].find(([parameter]) => parameter.in === 'path' && parameter.name === name)?.[1];
    for (const resource of [bySlot.get(key), referredBy(name)])
      if (resource && !isLast && isId(id)) stockOf(chain, resource).scope ??= id;
  }
}

/** Notes the ids in a successful exchange. */
export function learn(chain: Chain, step: Step, source: ExpressionSource): void {
  const { api, operation } = step.plan;
  const { bySlot, offeredBy } = resourcesOf(api);
  const slot = slotsOf(operation).find(({ isLast }) => isLast);
  const sentId = [...source.parameters].find(
    ([parameter]) => parameter.in === 'path' && parameter.name === slot?.name,
  )?.[1];
  const resource = slot && bySlot.get(slot.key);
  const stock = resource && stockOf(chain, resource);
  const at = stock?.created.findIndex((id) => textOf(id) === textOf(sentId)) ?? -1;
  if (step.isForeign) chain.foreign.push(`${operation.method} ${source.request.url.split('?')[0]}`);
  if (isSafeMethod(operation.method)) {
    for (const listed of offeredBy(operation))
      stockOf(chain, listed).listed ??= firstListedId(source.responseBody, listed);
  } else if (!resource || !stock || at < 0) learnCreated(chain, step, source, sentId);
  else if (operation.method === 'DELETE') {
    stock.created.splice(at, 1);
    stock.lack = 'what this run created is deleted already';
    chain.linked.delete(operation);
  } else {
    // A slug may change with the title.
    stock.created[at] = namedIdIn(source.responseBody, resource) ?? (sentId as Id);
  }
  if (!isSafeMethod(operation.method)) learnScopes(chain, step, source);
  followLinks(chain, step, source);
}

/** Notes that a create went wrong, so that what would have changed its result changes nothing else. */
export function learnFailure(chain: Chain, { plan: { api, operation, expectsSuccess } }: Step): void {
  for (const resource of expectsSuccess && operation.method !== 'GET' ? resourcesOf(api).offeredBy(operation) : []) {
    stockOf(chain, resource).lack = `${labelOf(operation)} created nothing for it to work on`;
  }
}
