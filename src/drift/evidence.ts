import type { Checked } from '../check/check.js';
import type { Finding } from '../check/finding.js';
import { kindOf, parseMediaType } from '../http/media-type.js';
import { type Exchange, type HttpRequest, type HttpResponse, headerOf } from '../http/message.js';
import type { Operation } from '../spec/model.js';
import { tryParseJson } from '../support/json.js';
import { getOrCreate } from '../support/memo.js';
import type { Drift } from './ledger.js';
import { createObserved, type Observed, observe } from './observed.js';

/** Bodies by media type. One that came with no type is under the range that allows any. */
export type Bodies = Map<string, Observed>;

/** What is kept of a drift's traffic, so that a fix can be suggested which fits all of it. */
export interface Evidence {
  operation?: Operation;
  finding: Finding;
  actual: Observed;
  requests: Bodies;
  responses: Map<number, Bodies>;
  query: Set<string>;
  /** Whether the provider ever took such a request. */
  wasAccepted: boolean;
  /** As it was, credentials and all. It is only ever checked again, and never shown. */
  exchange?: Exchange;
}

const MAX_KINDS = 20;
const ABOUT_WHOLE_MESSAGES = /^(undocumented|undocumented-endpoint|undocumented-status|media-type)$/;

/** A copy that holds on to no socket's larger buffer. */
const detached = <T extends HttpRequest | HttpResponse>(message: T): T => ({
  ...message,
  body: Buffer.from(new Uint8Array(message.body).buffer),
});

export function createEvidence(
  { reading, request, response, time, duration }: Checked,
  finding: Finding,
  keepsExchange: boolean,
): Evidence {
  const exchange = keepsExchange
    ? { request: detached(request), response: detached(response), time, duration }
    : undefined;
  return {
    operation: reading.operation,
    // The value may be as large as a body.
    finding: { ...finding, actual: undefined },
    actual: createObserved(),
    requests: new Map(),
    responses: new Map(),
    query: new Set(),
    wasAccepted: false,
    exchange,
  };
}

function addBody(bodies: Bodies, { headers, body, omitted }: HttpRequest | HttpResponse): void {
  const type = parseMediaType(headerOf(headers, 'content-type') ?? '')?.essence ?? '*/*';
  if ((body.length === 0 && !omitted) || (bodies.size >= MAX_KINDS && !bodies.has(type))) return;
  const [observed, parsed] = [
    getOrCreate(bodies, type, createObserved),
    kindOf(type) === 'json' && tryParseJson(body.toString()),
  ];
  if (parsed) observe(observed, parsed.value);
}

export function addEvidence(evidence: Evidence, { request, response, reading }: Checked, finding: Finding): void {
  evidence.wasAccepted ||= response.status < 400;
  if (!ABOUT_WHOLE_MESSAGES.test(finding.code)) {
    if (finding.actual !== undefined) observe(evidence.actual, finding.actual);
    return;
  }
  const isEndpoint = !reading.operation;
  if (finding.side === 'request' || isEndpoint) addBody(evidence.requests, request);
  if (finding.side === 'response' || isEndpoint)
    addBody(
      getOrCreate(evidence.responses, response.status, () => new Map()),
      response,
    );
  for (const { name } of isEndpoint ? reading.query : []) if (evidence.query.size < MAX_KINDS) evidence.query.add(name);
}

/** A drift at one place in the spec. */
export interface Case {
  drift: Pick<Drift, 'operation' | 'status' | 'code' | 'name' | 'pointer'>;
  evidence: Evidence;
}
