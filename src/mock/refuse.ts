import { type Finding, isError } from '../check/finding.js';
import type { RequestReading } from '../check/request.js';
import type { HttpResponse } from '../http/message.js';
import { concreteType } from '../http/negotiate.js';
import type { ProblemName } from '../server/problem.js';
import { ownRefusal } from '../server/refusals.js';
import { type Operation, type Response, responseFor, statusOf } from '../spec/model.js';
import { exampleNamed } from '../spec/pairing.js';
import { type Selection, unknownExample } from './choose.js';
import { pickedByRequest } from './picked-example.js';
import type { Preferences } from './preferences.js';

interface Refusal {
  applies(finding: Finding): boolean;
  /** The documented responses to try. */
  statuses: [number, ...number[]];
  problem: ProblemName;
}

const INVALID: Refusal = { applies: () => true, statuses: [422, 400], problem: 'UNPROCESSABLE_ENTITY' };
const REFUSALS: Refusal[] = [
  { applies: ({ code }) => code === 'security', statuses: [401], problem: 'UNAUTHORIZED' },
  {
    applies: (found) => found.code === 'media-type' && found.in === 'header',
    statuses: [415, 422, 400],
    problem: 'INVALID_CONTENT_TYPE',
  },
];

/** Accept is not consulted: an error in any form says more than a 406. */
function selectError(response: Response, status: number, example?: string): Selection {
  const { content } = response;
  const named = content.find((media) => exampleNamed(media, example));
  const media = named ?? content.find(({ examples }) => examples.length > 0) ?? content.find(({ schema }) => schema);
  return {
    response,
    status,
    representation: media && { media, type: concreteType(media) },
    example: named && example,
    isDemanded: !!named,
  };
}

/** The answer to a request that breaks the spec: the spec's own error response where it has one. */
export function refuse(
  operation: Operation,
  reading: RequestReading,
  { code, example }: Preferences,
): Selection | HttpResponse {
  const errors = reading.findings.filter(isError);
  const badJson = errors.find(
    (found) => found.in === 'body' && !found.pointer && found.message.startsWith('not valid JSON'),
  );
  const documented400 = badJson && responseFor(operation, 400);
  if (documented400) return selectError(documented400, 400);
  if (badJson) {
    const body = JSON.stringify({ error: { code: 'invalid_json', message: `The body is ${badJson.message}` } });
    return { status: 400, headers: { 'content-type': 'application/json' }, body: Buffer.from(body) };
  }
  const refusal = REFUSALS.find(({ applies }) => errors.some(applies)) ?? INVALID;
  const picked = refusal === INVALID ? pickedByRequest(operation, reading) : undefined;
  if (picked && statusOf(picked.response) >= 400)
    return selectError(picked.response, statusOf(picked.response), picked.name);
  const { statuses } = refusal;
  const status =
    statuses.find((next) => (responseFor(operation, next)?.status ?? 'default') !== 'default') ?? statuses[0];
  const documented = responseFor(operation, status);
  if (!documented) return ownRefusal(operation, refusal.problem, reading.findings);
  const wanted = code !== undefined && statuses.includes(code) ? example : undefined;
  const selection = selectError(documented, status, wanted);
  return wanted !== undefined && !selection.isDemanded ? unknownExample(operation, documented, wanted) : selection;
}
