import { isUtf8 } from 'node:buffer';
import { type Finding, isError } from '../check/finding.js';
import { maskRequest, maskResponse } from '../check/masked.js';
import { checkResponse } from '../check/response.js';
import { isSecretName, MASK, maskValue } from '../check/secrets.js';
import { fromHeaderText, type HeaderFields, type HttpResponse, headerOf, splitUrl } from '../http/message.js';
import { decodeFormText, parseCookies, parseQuery } from '../http/pairs.js';
import { curlCommand } from '../report/curl.js';
import { schemaDiff } from '../report/diff.js';
import type { TransactionResult, Verdict } from '../report/result.js';
import { labelOf } from '../spec/model.js';
import { locate } from '../spec/place.js';
import { parseJson, stringifyJson } from '../support/json.js';
import { plural, shorten } from '../support/text.js';
import type { RealResponse, Transaction } from './hooks/types.js';
import { bytesIn, lowerCased, type Step, wireRequest } from './transaction.js';

const MAX_SHOWN_BODY = 20_000;
/** A shorter credential could be any word, and hiding each would garble the report. */
const MIN_SECRET_LENGTH = 6;

export function originOf({ protocol, host, port }: Transaction): string {
  return `${String(protocol).replace(/:?$/, ':')}//${host}${port ? `:${port}` : ''}`;
}

export function wireResponse(real: RealResponse): HttpResponse {
  return { status: Number(real.statusCode), headers: lowerCased(real.headers), body: bytesIn(real) };
}

/** Hides the request's credentials wherever the provider or a hook repeats them. */
function scrubberFor({ plan: { api, operation }, transaction }: Step): (text: string) => string {
  const { headers, url } = wireRequest(transaction);
  const inHeaders = Object.keys(headers)
    .filter((name) => isSecretName(api, operation, 'header', name))
    .map((name) => headerOf(headers, name)?.replace(/^\w+ +/, '') ?? '');
  const inQuery = parseQuery(splitUrl(url).query).filter(({ name }) => isSecretName(api, operation, 'query', name));
  const inPairs = [...inQuery, ...parseCookies(headerOf(headers, 'cookie'))].flatMap(({ raw }) => [
    raw,
    decodeFormText(raw),
  ]);
  const secrets = [...inHeaders, ...inPairs].filter(({ length }) => length >= MIN_SECRET_LENGTH);
  return (text) => secrets.reduce((scrubbed, secret) => scrubbed.replaceAll(secret, MASK), text);
}

/** What is reported of a transaction. Nothing in it holds a credential. */
export function describeStep(
  step: Step,
  status: Verdict,
  findings: Finding[],
  note: string | undefined,
  duration: number,
): TransactionResult {
  const { plan, transaction } = step;
  const { api, operation } = plan;
  const scrub = scrubberFor(step);
  const scrubValue = <T>(value: T): T => {
    const text = stringifyJson(value);
    return value === undefined || scrub(text) === text
      ? value
      : (parseJson(text.replace(/"(?:[^"\\]|\\.)*"/g, scrub)) as T);
  };
  const result: TransactionResult = {
    name: plan.name,
    operation: labelOf(operation),
    operationId: operation.id,
    example: api.format === 'API Blueprint' ? undefined : plan.example,
    expectedStatus: plan.response?.status ?? plan.status,
    status,
    findings: findings.map((finding) => ({
      ...finding,
      message: scrub(finding.message),
      actual: scrubValue(finding.actual),
    })),
    note,
    duration,
    spec: locate(operation.at),
  };
  const shown = (
    headers: HeaderFields,
    body: Buffer,
    spelled: string[],
  ): { headers: Record<string, string>; body: string } => ({
    headers: Object.fromEntries(
      Object.keys(headers).map((name) => [
        spelled.findLast((other) => other.toLowerCase() === name) ?? name,
        scrub(fromHeaderText(headerOf(headers, name) ?? '')),
      ]),
    ),
    body: isUtf8(body)
      ? shorten(scrub(body.toString('utf8', 0, MAX_SHOWN_BODY * 4)), MAX_SHOWN_BODY)
      : `(${plural(body.length, 'byte')})`,
  });
  const { request, actual } = transaction.test ?? {};
  if (request) {
    const { method, url, headers, body } = maskRequest(api, operation, wireRequest({ ...transaction, request }));
    result.request = {
      method,
      url: originOf(transaction) + url,
      ...shown(headers, body, Object.keys(request.headers ?? {})),
    };
    if (findings.some(isError)) result.curl = curlCommand(method, result.request.url, result.request.headers, body);
  }
  if (actual) {
    const { status: code, headers, body } = maskResponse(api, operation, wireResponse(actual));
    result.response = { status: code, ...shown(headers, body, []) };
    const read = findings.some((finding) => finding.in === 'body')
      ? checkResponse(api, operation, wireResponse(actual)).body
      : undefined;
    if (read) result.diff = schemaDiff(scrubValue(maskValue(read.schema, read.value)), result.findings);
  }
  return result;
}
