import { isError } from '../check/finding.js';
import { maskRequest, maskResponse } from '../check/masked.js';
import { checkResponse } from '../check/response.js';
import { hiddenIn, maskValue } from '../check/secrets.js';
import {
  isUnmistakable,
  scrubBody,
  scrubberFor,
  scrubFinding,
  scrubUrl,
  scrubValue,
  secretsIn,
  showMessage,
} from '../check/shown.js';
import { decompress } from '../http/content-encoding.js';
import { type HttpResponse, headerOf } from '../http/message.js';
import { curlCommand } from '../report/curl.js';
import { schemaDiff } from '../report/diff.js';
import type { TransactionResult } from '../report/result.js';
import { labelOf } from '../spec/model.js';
import { locate } from '../spec/place.js';
import { currentBody } from './edit.js';
import type { RealResponse, Transaction } from './hooks/types.js';
import { asText, bytesIn, lowerCased, type Step, wireRequest } from './transaction.js';

type Outcome = Pick<TransactionResult, 'status' | 'findings' | 'note' | 'duration' | 'withheld' | 'blockedBy'>;

export function originOf({ protocol, host, port }: Transaction): string {
  return `${String(protocol).replace(/:?$/, ':')}//${host}${port ? `:${port}` : ''}`;
}

export function realOf({ status, headers, body }: HttpResponse): RealResponse {
  const plain = decompress(body, headerOf(headers, 'content-encoding'));
  const { 'content-encoding': _, ...decodedHeaders } = headers;
  const real = Buffer.isBuffer(plain) ? { headers: decodedHeaders, ...asText(plain) } : { headers, ...asText(body) };
  return { statusCode: status, ...real } as RealResponse;
}

export function wireResponse(real: RealResponse): HttpResponse {
  return { status: Number(real.statusCode), headers: lowerCased(real.headers), body: bytesIn(real) };
}

/** What is reported of a transaction. Nothing in it holds a credential. */
export function describeStep(step: Step, outcome: Outcome, secrets: string[]): TransactionResult {
  const { plan, transaction } = step;
  const { api, operation } = plan;
  const { request, actual } = transaction.test ?? {};
  const result: TransactionResult = {
    name: plan.name,
    operation: labelOf(operation),
    operationId: operation.id,
    example: api.format === 'API Blueprint' ? undefined : plan.example,
    interaction: plan.pact && plan.name,
    expectedStatus: plan.response?.status ?? plan.status,
    ...outcome,
    spec: locate(operation.at),
  };
  if (!request && !actual && outcome.findings.length === 0) return result;
  const sent = actual && currentBody(step);
  const inBody = sent
    ? hiddenIn(sent.value, maskValue(sent.format.media.schema, sent.value)).filter(isUnmistakable)
    : [];
  const inAnswer = actual ? secretsIn(api, { body: bytesIn(actual) }) : [];
  const scrub = scrubberFor(api, operation, wireRequest(transaction), [...secrets, ...inBody, ...inAnswer]);
  result.findings = outcome.findings.map((finding) => scrubFinding(finding, scrub));
  if (request) {
    const masked = maskRequest(api, operation, wireRequest({ ...transaction, request }));
    const { method, url, body } = masked;
    result.request = {
      method,
      url: originOf(transaction) + scrubUrl(url, operation, scrub),
      ...showMessage(masked, scrub, Object.keys(request.headers ?? {})),
    };
    const prefix = step.sender ? 'OTHER_' : '';
    if (result.findings.some(isError))
      result.curl = curlCommand(method, result.request.url, result.request.headers, scrubBody(body, scrub), prefix);
  }
  if (actual) {
    const response = wireResponse(actual);
    result.response = { status: response.status, ...showMessage(maskResponse(api, operation, response), scrub) };
    const read = result.findings.some((finding) => finding.in === 'body')
      ? checkResponse(api, operation, response).body
      : undefined;
    if (read)
      result.diff = schemaDiff(
        scrubValue(maskValue(read.schema, read.value, { source: api.at.source }), scrub),
        result.findings,
      );
  }
  return result;
}
