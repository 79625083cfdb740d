import { isError } from '../../check/finding.js';
import { type RequestReading, readRequestFor } from '../../check/request.js';
import type { HttpRequest } from '../../http/message.js';
import { type Step, wireRequest } from '../transaction.js';

/** The request as the spec's paths spell it. */
export function unbased({ transaction, basePath }: Step): HttpRequest {
  const request = wireRequest(transaction);
  return request.url.startsWith(`${basePath}/`) ? { ...request, url: request.url.slice(basePath.length) } : request;
}

/** The request as the spec reads it from the wire. */
export const readOwn = (step: Step): RequestReading =>
  readRequestFor(step.plan.api, step.plan.operation, unbased(step));

/** In how many ways the request breaks the spec, credentials aside. */
export const countErrors = (step: Step): number =>
  readOwn(step).findings.filter((finding) => isError(finding) && finding.code !== 'security').length;

/** Brings the values of the parameters up to date with what hooks did to the request itself. */
export function readBackParameters(step: Step): void {
  for (const [parameter, value] of readOwn(step).parameters) step.built.values.parameters.set(parameter, value);
}

/** A copy to change and send, of which hooks know nothing. */
export function copyStep(step: Step): Step {
  const { transaction, built } = step;
  const request = { ...transaction.request, headers: { ...transaction.request.headers } };
  return {
    ...step,
    built: { ...built, values: { ...built.values, parameters: new Map(built.values.parameters) } },
    transaction: { ...transaction, request, real: undefined, test: undefined },
  };
}

/** Makes a step's request that of a copy. The transaction stays the object that hooks know. */
export function adopt(step: Step, copy: Step): void {
  const { built, aims, references, loggedIn, transaction } = copyStep(copy);
  Object.assign(step, { built, aims, references, loggedIn });
  Object.assign(step.transaction, { fullPath: transaction.fullPath, request: transaction.request });
}
