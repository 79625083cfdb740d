import { maskUrl } from '../check/masked.js';
import type { RequestReading } from '../check/request.js';
import { checkResponse } from '../check/response.js';
import type { Client } from '../http/client.js';
import { type ExpressionSource, expand } from '../http/expressions.js';
import type { HttpRequest, HttpResponse } from '../http/message.js';
import { writeRequest } from '../http/write-request.js';
import type { Served } from '../report/traffic-log.js';
import { type Api, changedOperation, type Operation } from '../spec/model.js';
import { isLoopback } from '../support/loopback.js';
import { sampleValues } from './sample-request.js';

/** What an exchange offers to a callback's URL. */
export function sourceOf(
  api: Api,
  reading: RequestReading,
  request: HttpRequest,
  response: HttpResponse,
): ExpressionSource {
  const responseBody = reading.operation && checkResponse(api, reading.operation, response).body?.value;
  return { request, response, parameters: reading.parameters, requestBody: reading.body?.value, responseBody };
}

/** Sends one callback, and says how it went. */
export async function sendCallback(
  api: Api,
  callback: Operation,
  source: ExpressionSource,
  client: Client,
  hosts: readonly string[],
): Promise<Served> {
  const { method, path } = callback;
  const target = expand(path, source, true);
  if (!/^https?:\/\//i.test(target) || !URL.canParse(target))
    return { method, url: path, findings: [], note: 'not sent: the request gave no http URL for it' };
  const url = new URL(target);
  const served = { method, url: url.origin + maskUrl(api, callback, url.pathname + url.search), findings: [] };
  if (!isLoopback(url.hostname) && !hosts.some((host) => [url.hostname, url.host].includes(host.toLowerCase()))) {
    return {
      ...served,
      note: `not sent: callbacks go to loopback only, unless --callback-host ${url.hostname} is given`,
    };
  }
  const written = writeRequest(
    changedOperation(callback, { path: '' }),
    sampleValues(callback, callback.body?.content[0], 'response'),
  );
  const outcome = await client.send(url, {
    ...written,
    url: url.pathname + url.search + written.url.replace(/^\?/, url.search ? '&' : '?'),
  });
  if ('failure' in outcome) return { ...served, note: outcome.failure.message };
  return {
    ...served,
    status: outcome.response.status,
    findings: checkResponse(api, callback, outcome.response).findings,
  };
}
