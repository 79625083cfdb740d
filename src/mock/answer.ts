import { type Finding, isError } from '../check/finding.js';
import { checkRequest, type RequestReading } from '../check/request.js';
import type { HttpRequest, HttpResponse } from '../http/message.js';
import type { Reply } from '../server/exchange.js';
import { problem, violationsHeader } from '../server/problem.js';
import { refuseRoute, violationsProblem } from '../server/refusals.js';
import type { Api, Operation } from '../spec/model.js';
import { freshSeed } from '../support/random.js';
import { listOf } from '../support/text.js';
import { acceptOf, chooseResponse, type Selection } from './choose.js';
import type { MockOptions } from './options.js';
import { type Preferences, readPreferences } from './preferences.js';
import { refuse } from './refuse.js';
import { render } from './render.js';

export interface Answer {
  reply: Reply;
  reading: RequestReading;
  /** Of the request and of the response. */
  findings: Finding[];
  seed?: string;
  /** Whether the reply is one of the spec's, and not a problem of Troth's own. */
  isDocumented: boolean;
  /** Why it is not the plain mock's answer, where no finding says so. */
  note?: string;
}

/** Repeating a larger body would cost as much memory again, twice over. */
const MAX_ECHOED_BYTES = 8 * 1024 * 1024;

function checkServer({ servers }: Operation, server: string): HttpResponse | undefined {
  const bare = (url: string): string => url.replace(/\/+$/, '').toLowerCase();
  if (servers.length === 0)
    return problem('NO_SERVER_CONFIGURATION_PROVIDED_ERROR', 'Leave out __server, or add servers to the spec.');
  if (servers.some((url) => bare(url) === bare(server))) return undefined;
  return problem('NO_SERVER_MATCHED_ERROR', `__server must be ${listOf(servers)}.`);
}

function decide(
  operation: Operation,
  request: HttpRequest,
  reading: RequestReading,
  preferences: Preferences,
  options: MockOptions,
): Selection | HttpResponse {
  const wrongServer = preferences.server === undefined ? undefined : checkServer(operation, preferences.server);
  if (wrongServer) return wrongServer;
  if (options.rejectInvalid !== false && reading.findings.some(isError)) return refuse(operation, reading, preferences);
  return chooseResponse(operation, reading, acceptOf(operation, request, reading), preferences);
}

/** Nothing for a static answer. */
export function seedFor(options: MockOptions, preferences: Preferences = {}): string | undefined {
  return (preferences.dynamic ?? options.dynamic) ? String(preferences.seed ?? options.seed ?? freshSeed()) : undefined;
}

/** The mock itself: a function of the spec, the options and the request. */
export function answer(
  api: Api,
  request: HttpRequest,
  options: MockOptions,
  reading = checkRequest(api, request),
  prefix = '',
): Answer {
  const { operation } = reading;
  const own = (reply: Reply, findings = reading.findings): Answer => ({
    reply,
    reading,
    findings,
    isDocumented: false,
  });
  const isAtRoot = !operation && request.url === '/' && !reading.allowed?.length;
  if (isAtRoot)
    return own(problem('NO_PATH_MATCHED_ERROR', 'The spec has no such path. The inspector is at /__troth/.'));
  if (!operation) return own(refuseRoute(reading));
  const preferences = readPreferences(request.headers, reading.query);
  if (typeof preferences === 'string') return own(problem('UNPROCESSABLE_ENTITY', preferences));
  const selection = decide(operation, request, reading, preferences, options);
  if (!('response' in selection)) return own(selection);

  const seed = seedFor(options, preferences);
  const echoed = request.body.length > MAX_ECHOED_BYTES ? { ...reading, body: undefined } : reading;
  const rendered = render({ api, operation, reading: echoed, options, seed, url: prefix + request.url }, selection);
  const findings = rendered.findings.length > 0 ? [...reading.findings, ...rendered.findings] : reading.findings;
  const moreHeaders = findings.length > 0 ? ['sl-violations', violationsHeader(findings)] : [];
  if (seed !== undefined) moreHeaders.push('troth-seed', encodeURIComponent(Buffer.from(seed).toString()));
  if (options.errors && rendered.findings.some(isError)) return own(violationsProblem(findings), findings);
  const { status, headers, body, chunks } = rendered;
  if (status === 206 && body.length > 0 && !headers['content-range'])
    moreHeaders.push('content-range', `bytes 0-${body.length - 1}/${body.length}`);
  return { reply: { status, headers, body, chunks, moreHeaders }, reading, findings, seed, isDocumented: true };
}
