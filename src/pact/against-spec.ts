import { type Finding, isError } from '../check/finding.js';
import { checkRequest, type RequestReading } from '../check/request.js';
import { checkResponse, FRAMING_HEADERS } from '../check/response.js';
import { isNamedLikeSecret } from '../check/secret-names.js';
import { unlistedFields } from '../check/unlisted.js';
import { checkDecoded, findingAt } from '../check/value.js';
import { isRange, kindOf } from '../http/media-type.js';
import type { HttpResponse } from '../http/message.js';
import { complete } from '../schema/complete.js';
import { type Api, type Operation, responseFor } from '../spec/model.js';
import { splitPointer } from '../support/pointer.js';
import { didYouMean } from '../support/text.js';
import { headerIn, type Interaction, type PactMessage, type PactResponse } from './model.js';
import { ruleAt } from './paths.js';
import { requestOnWire, responseOnWire } from './wire.js';

/** An interaction as a spec reads it. */
export interface Held {
  reading: RequestReading;
  findings: Finding[];
}

const OF_THE_SHAPE =
  /^(type|writeOnly|additionalProperties|unevaluatedProperties|malformed|media-type|status|oneOf|anyOf|not)$/;

/** Whether a matcher stands here, so that the value is only an example. */
export function isLoose(
  { rules }: PactMessage,
  { in: place, name = '', pointer }: Pick<Finding, 'in' | 'name' | 'pointer'>,
): boolean {
  const rule =
    place === 'body'
      ? ruleAt(
          rules.body,
          splitPointer(pointer).map((key) => ({ key })),
        )
      : place === 'path'
        ? rules.path.get('')
        : [...(place === 'query' ? rules.query : rules.header)].find(
            ([other]) => other.toLowerCase() === name.toLowerCase(),
          )?.[1];
  return !!rule?.matchers.some(({ match }) => match !== 'equality');
}

/** A pact that names no media type expects whichever JSON the operation gives. */
export function expectedOnWire(operation: Operation, response: PactResponse): HttpResponse {
  const written = responseOnWire(response);
  const documented = responseFor(operation, response.status)?.content.find(
    ({ type }) => kindOf(type) === 'json' && !isRange(type),
  );
  const isUntyped =
    headerIn(response, 'content-type') === undefined && written.headers['content-type'] === 'application/json';
  return isUntyped && documented
    ? { ...written, headers: { ...written.headers, 'content-type': documented.type } }
    : written;
}

/** A pact states only what the consumer reads, so the rest is filled in before the body is judged. */
function responseFindings(api: Api, operation: Operation, { response }: Interaction): Finding[] {
  const { documented, body, findings: all } = checkResponse(api, operation, expectedOnWire(operation, response));
  const isStated = (name = ''): boolean =>
    Object.keys(response.headers).some((other) => other.toLowerCase() === name.toLowerCase());
  const findings = all.filter((found) =>
    found.in === 'header'
      ? isStated(found.name)
      : found.in !== 'body' || (!body && response.body !== undefined && response.body !== ''),
  );
  if (body?.schema) {
    const { schema, value, media } = body;
    checkDecoded(
      findings,
      { side: 'response', in: 'body', at: media.at },
      { value: complete(schema, value, undefined) },
      schema,
    );
    findings.push(
      ...unlistedFields(
        schema,
        value,
        'response',
        (name, listed) => `expected, but not in the spec.${didYouMean(name, listed())}`,
      ),
    );
  }
  for (const name of documented ? Object.keys(response.headers) : []) {
    const isKnown =
      /^content-type$/i.test(name) ||
      FRAMING_HEADERS.test(name) ||
      documented?.headers.some((header) => header.name.toLowerCase() === name.toLowerCase());
    if (!isKnown)
      findings.push(
        findingAt(
          { side: 'response', in: 'header', name, at: documented?.at ?? operation.at },
          'undocumented',
          'expected, but not in the spec',
        ),
      );
  }
  return findings
    .filter(
      (found) =>
        found.code !== 'required' &&
        (OF_THE_SHAPE.test(found.code) || found.message.startsWith('expected, but') || !isLoose(response, found)),
    )
    .map((found) =>
      found.code === 'unchecked'
        ? found
        : {
            ...found,
            severity: 'error',
            ...(found.message.startsWith('not checked') && { message: 'expected, but the spec documents no body' }),
          },
    );
}

/** Is the request valid, and is all that the consumer expects documented? */
export function holdToSpec(api: Api, interaction: Interaction): Held {
  const reading = checkRequest(api, requestOnWire(interaction.request));
  const { status } = interaction.response;
  // A pact holds no credentials, and a request that expects to be refused may well be invalid.
  const isExcused = (found: Finding): boolean =>
    found.code === 'security' ||
    (found.code === 'required' &&
      /^(header|cookie|query)$/.test(found.in) &&
      isNamedLikeSecret(api.at.source, 'field', found.name ?? '')) ||
    (status >= 400 && status < 500 && (found.in !== 'route' || status === 405));
  const ofRequest = reading.findings.filter((found) => !isError(found) || !isExcused(found));
  return {
    reading,
    findings: [...ofRequest, ...(reading.operation ? responseFindings(api, reading.operation, interaction) : [])],
  };
}
