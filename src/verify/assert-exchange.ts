import { resolve } from 'node:path';
import { type Finding, isError } from '../check/finding.js';
import { maskUrl } from '../check/masked.js';
import { checkObservedRequest } from '../check/request.js';
import { checkResponse } from '../check/response.js';
import { scrubberFor, scrubFinding, secretsIn } from '../check/shown.js';
import { findOperation, unknownOperation } from '../http/find-operation.js';
import { type HttpRequest, type HttpResponse, NO_BODY } from '../http/message.js';
import { breachLines, contractError } from '../report/contract-error.js';
import { loadApi, type Spec, type SpecOptions } from '../spec/load.js';
import { type Api, isSuccess, labelOf } from '../spec/model.js';
import { printable } from '../support/text.js';
import { requestFrom, responseFrom } from './foreign-messages.js';

/** Throws, with the schema diff, if a provider's response breaks the spec. */
export interface ExchangeCheck {
  /** The request is a fetch `Request`, a supertest request, `{ method, url }`, an operationId or `GET /orders/1`. */
  (request: string | object, response: object): Promise<void>;
  /** A response of supertest's knows its request. */
  (response: object): Promise<void>;
}

function judge(api: Api, given: HttpRequest | string, response: HttpResponse): void {
  const named = typeof given === 'string' ? findOperation(api, given.replace(/\?.*/, '')) : undefined;
  if (typeof given === 'string' && !named) throw unknownOperation([api], given);
  const reading = typeof given === 'string' ? undefined : checkObservedRequest(api, given);
  const operation = named?.operation ?? reading?.operation;
  const answered = operation && checkResponse(api, operation, response, typeof given === 'string' ? undefined : given);
  // A test may send what the spec forbids, to see it refused; and it may have switched the login off.
  const isAccepted = (finding: Finding): boolean =>
    (operation ? isSuccess(response.status) : response.status < 400) && finding.code !== 'security';
  const request = typeof given === 'string' ? { method: '', url: '', headers: {}, body: NO_BODY } : given;
  const scrub = scrubberFor(api, operation, request, secretsIn(api, response));
  const [sent, received] = [reading?.findings.filter(isAccepted), answered?.findings].map((findings = []) =>
    findings.filter(isError).map((finding) => scrubFinding(finding, scrub)),
  ) as [Finding[], Finding[]];
  if (sent.length + received.length === 0) return;
  const target = named ? labelOf(named.operation) : `${request.method} ${maskUrl(api, operation, request.url)}`;
  const lines = [
    printable(`${target} → ${response.status} breaks the spec:`),
    ...breachLines(received, answered?.body).map(scrub),
    ...(sent.length > 0 ? ['The provider accepted a request that the spec forbids:', ...breachLines(sent)] : []),
  ];
  throw contractError(lines, [...received, ...sent]);
}

/** The spec is read on the first check. */
export function createExchangeCheck(spec: Spec, options: SpecOptions): ExchangeCheck {
  const absolute = typeof spec === 'string' && !/^\w+:\/\//.test(spec) ? resolve(spec) : spec;
  let loading: Promise<Api> | undefined;
  return async (first: string | object, second?: object) => {
    const [request, response] = await Promise.all([
      typeof first === 'string' ? first : requestFrom(first, second === undefined),
      responseFrom(second ?? first),
    ]);
    loading ??= loadApi(absolute, options);
    judge(await loading, request, response);
  };
}
