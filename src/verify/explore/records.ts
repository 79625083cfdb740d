import { textOf } from '../../http/pairs.js';
import { isId } from '../../resources/ids.js';
import { type Resource, resourcesOf } from '../../resources/infer.js';
import { slotsOf } from '../../resources/slots.js';
import { getOrCreate } from '../../support/memo.js';
import { newId } from '../chain/learn.js';
import { addPlaceholders } from '../credentials.js';
import { setHeader } from '../edit.js';
import { type Step, wireRequest } from '../transaction.js';
import { bodyOf, copyStep } from './change.js';
import { isCreator } from './fresh.js';
import { addressOf, aim, idParametersOf, madeAt, operationOn } from './ownership.js';
import type { Made, Run } from './run.js';
import { isAccepted, type Sent, send } from './send.js';

/** These belong to one request. Any other header may be what a hook added to be let in. */
const PER_REQUEST = /^(content-|accept$|idempotency|if-)/i;

function forget(run: Run, { resource, id }: Made): void {
  for (const made of run.made) {
    if (textOf(made.address.get(resource) ?? '') !== textOf(id)) continue;
    run.made.delete(made);
    getOrCreate(run.gone, made.resource, () => new Set<string>()).add(textOf(made.id));
  }
}

function noteCreated(run: Run, { step, response, reading }: Sent): Made | undefined {
  const { api, operation } = step.plan;
  if (!response) return undefined;
  const [address, last] = [addressOf(step), idParametersOf(api, operation).find(({ isLast }) => isLast)];
  const isUpsert =
    last &&
    (step.isVacant
      ? operation.method === 'PUT' || isCreator(step)
      : response.status === 201 && operation.method === 'PUT');
  const resource = isUpsert
    ? last.resource
    : resourcesOf(api)
        .offeredBy(operation)
        .find(({ creators }) => !last && creators.includes(operation));
  const existed =
    !isUpsert &&
    response.status === 200 &&
    ['200', '201'].every((code) => operation.responses.some(({ status }) => status === code));
  if (!resource || existed || (resource.idNames.length === 0 && response.status !== 201)) return undefined;
  const { parameters } = step.built.values;
  const source = {
    request: wireRequest(step.transaction),
    response,
    parameters,
    requestBody: bodyOf(step)?.value,
    responseBody: reading?.body?.value,
  };
  const id = isUpsert ? address.get(resource) : newId(step, resource, source);
  if (!isId(id)) return void run.strays.set(operation, (run.strays.get(operation) ?? 0) + 1);
  const earlier = madeAt(run, resource, address.set(resource, id));
  // A create that gives the same record twice finds what exists, and may have done so the first time too.
  if (!isUpsert && earlier && !earlier.isSure) {
    run.made.delete(earlier);
    getOrCreate(run.found, resource, () => new Set<string>()).add(textOf(id));
  }
  if (!isUpsert && (earlier || run.found.get(resource)?.has(textOf(id)))) return undefined;
  const isSure = response.status === 201 || !!isUpsert;
  const made = earlier ?? { resource, id, address, step, isSure };
  run.made.add(made);
  run.gone.get(resource)?.delete(textOf(id));
  return made;
}

/** Keeps track of what an exchange created or deleted, and gives what it created. */
export function note(run: Run, sent: Sent): Made | undefined {
  const { api, operation } = sent.step.plan;
  if (!isAccepted(sent) || !/^(POST|PUT|DELETE)$/.test(operation.method)) return undefined;
  if (operation.method !== 'DELETE') return noteCreated(run, sent);
  const last = idParametersOf(api, operation).find(({ isLast }) => isLast);
  const made =
    last &&
    (operationOn(api, last.resource, 'DELETE') === operation ||
      slotsOf(operation).at(-1)?.noun === last.resource.noun) &&
    madeAt(run, last.resource, addressOf(sent.step));
  if (made) forget(run, made);
  return undefined;
}

export async function perform(run: Run, step: Step): Promise<Sent & { made?: Made }> {
  const sent = await send(run, step);
  return { ...sent, made: note(run, sent) };
}

/** A request for one record. If the run has not sent the operation, it borrows the headers of `like`. */
export function requestOn(run: Run, like: Step, resource: Resource, method: 'GET' | 'DELETE'): Step | undefined {
  const operation = operationOn(like.plan.api, resource, method);
  const [known, spare] = operation ? [run.templates.get(operation)?.step, run.spare.get(operation)] : [];
  if (known || !spare) return known && copyStep(known);
  const [step, lender] = [copyStep(spare), run.templates.get(like.plan.operation)?.step ?? like];
  const { protocol, host, port, request } = lender.transaction;
  Object.assign(step.transaction, { protocol, host, port });
  for (const [name, value] of Object.entries(request.headers))
    if (!PER_REQUEST.test(name)) setHeader(step.transaction.request.headers, name, value);
  addPlaceholders(step);
  return step;
}

/** Deletes a record of this run, if the spec has a way to. */
export async function remove(run: Run, made: Made): Promise<void> {
  const step = run.made.has(made) ? requestOn(run, made.step, made.resource, 'DELETE') : undefined;
  if (!step || !aim(step, made)) return;
  const { response } = await perform(run, step);
  if (response?.status === 404 || response?.status === 410) forget(run, made);
}

/** The newest go first, because they may refer to older ones. */
export async function removeAll(run: Run, records: Iterable<Made> = run.made): Promise<void> {
  for (const made of [...records].reverse()) await remove(run, made);
}
