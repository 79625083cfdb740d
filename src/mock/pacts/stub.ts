import { placeOf } from '../../check/finding.js';
import { fromHeaderText, type HttpRequest, headerOf, mayHaveBody, NO_BODY } from '../../http/message.js';
import { operationOf, titleOf } from '../../pact/as-api.js';
import { findingsOf } from '../../pact/findings.js';
import { generateResponse } from '../../pact/generate.js';
import { matchRequest } from '../../pact/match/message.js';
import type { Pact } from '../../pact/model.js';
import { responseOnWire } from '../../pact/wire.js';
import { asViolation, problem } from '../../server/problem.js';
import { TrothError } from '../../support/errors.js';
import { createRandom } from '../../support/random.js';
import { didYouMean } from '../../support/text.js';
import { minBy } from '../../support/values.js';
import type { Answer } from '../answer.js';
import type { MockOptions } from '../options.js';

const NEEDS_A_SPEC = [
  'dynamic',
  'ignoreExamples',
  'errors',
  'errorRate',
  'overrides',
  'stateful',
  'data',
  'records',
  'state',
  'model',
  'consumer',
  'overlay',
] as const;

export function refuseSpecOptions({ at }: Pact, options: MockOptions): void {
  const given = NEEDS_A_SPEC.find((name) => options[name]);
  if (given)
    throw new TrothError(
      'usage',
      `${at.source.name} is a pact, and the option "${given}" needs a spec. Leave it out, or serve the spec.`,
    );
}

/** The response of the interaction that the request matches. Of several, `Troth-State` chooses, or else a success wins. */
export function stubAnswer({ interactions }: Pact, request: HttpRequest, { seed, tls }: MockOptions): Answer {
  const header = headerOf(request.headers, 'troth-state');
  const state = header === undefined ? undefined : fromHeaderText(header);
  const tried = interactions
    .filter(({ states }) => state === undefined || states.some(({ name }) => name === state))
    .map((interaction) => ({ interaction, mismatches: matchRequest(interaction.request, request) }));
  const best = minBy(tried, ({ interaction, mismatches }) =>
    mismatches.reduce(
      (cost, next) => cost + (next.in === 'route' ? 100 : 1),
      interaction.response.status < 400 ? 0 : 0.5,
    ),
  );
  const findings = best ? findingsOf(best.mismatches, 'request', best.interaction.at) : [];
  const isOnRoute = best && !findings.some((finding) => finding.in === 'route');
  const reading = {
    operation: isOnRoute ? operationOf(best.interaction) : undefined,
    query: [],
    parameters: new Map(),
    findings,
  };
  if (best && findings.length === 0) {
    const supply = {
      random: createRandom(`${seed} ${request.url}`),
      origin: `${tls ? 'https' : 'http'}://${headerOf(request.headers, 'host')}`,
    };
    const reply = responseOnWire(generateResponse(best.interaction.response, supply));
    return {
      reply: mayHaveBody('GET', reply.status) ? reply : { ...reply, body: NO_BODY },
      reading,
      findings,
      isDocumented: true,
    };
  }
  const detail = best
    ? `The nearest is "${titleOf(best.interaction)}": ${findings
        .map((finding) => `${placeOf(finding)}: ${finding.message}`)
        .slice(0, 5)
        .join('; ')}`
    : state === undefined
      ? 'The pact has no HTTP interaction.'
      : `No interaction has the state "${state}".${didYouMean(
          state,
          interactions.flatMap(({ states }) => states.map(({ name }) => name)),
        )}`;
  return {
    reply: problem('NO_INTERACTION', detail, { validation: findings.map((finding) => asViolation(finding, false)) }),
    reading,
    findings,
    isDocumented: false,
  };
}
