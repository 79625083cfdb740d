import type { RequestReading } from '../check/request.js';
import { isStream } from '../http/body.js';
import { kindOf, parseMediaType } from '../http/media-type.js';
import { type HttpRequest, type HttpResponse, headerOf, mayHaveBody } from '../http/message.js';
import { concreteType, negotiate, preferredRepresentation, type Representation } from '../http/negotiate.js';
import { kindsOf } from '../http/read-style.js';
import { propertiesOf } from '../schema/layout.js';
import { problem } from '../server/problem.js';
import { type Media, type Operation, type Response, responseFor, statusOf, usualResponse } from '../spec/model.js';
import { exampleNamed } from '../spec/pairing.js';
import { textAt } from '../spec/place.js';
import { memoByObject, memoByText } from '../support/memo.js';
import { didYouMean, listOf } from '../support/text.js';
import { own } from '../support/values.js';
import { pickedByRequest } from './picked-example.js';
import type { Preferences } from './preferences.js';

/** The documented response to send. */
export interface Selection {
  response: Response;
  status: number;
  representation?: Representation;
  /** The name of the example to send. */
  example?: string;
  /** Whether that example was asked for, and so wins over dynamic data. */
  isDemanded?: boolean;
}

/** Text has no spelling for an object, unless an example gives one. */
function isUnwritable({ media: { schema, examples }, type }: Representation): boolean {
  const isStructured = !!schema && !kindsOf(schema).scalar && !examples.some(({ value }) => typeof value === 'string');
  return isStructured && kindOf(type) === 'text' && /^text\/(plain|html)/i.test(type);
}

/** SDKs ask for their vendor's own types, which specs seldom list: `application/vnd.shop.v3+json`, `application/vnd.shop.diff`. */
function nearestTo(content: Media[], accept: string): Representation | undefined {
  const asked = accept
    .split(',')
    .filter((range) => !/;\s*q=0(\.0*)?\s*(;|$)/i.test(range))
    .map((range) => parseMediaType(range)?.essence ?? '');
  const usual = preferredRepresentation(content);
  if (usual && kindOf(usual.type) === 'json' && asked.some((type) => type.endsWith('+json'))) return usual;

  const endingOf = (type: string): string | undefined => type.split(/[./+-]/).at(-1);
  const ofVendor = asked.filter((type) => type.includes('/vnd.'));
  const alike = content.find(({ type }) => ofVendor.some((other) => endingOf(other) === endingOf(type)));
  if (alike) return { media: alike, type: concreteType(alike) };
  return ofVendor.some((type) => type.endsWith('+json')) ? usual : undefined;
}

const SAMPLE_DIFF =
  'diff --git a/README.md b/README.md\n--- a/README.md\n+++ b/README.md\n@@ -1 +1 @@\n-Hello\n+Hello, world\n';

/** A vendor's type for a diff that only the operation's description names. The answer carries a finding for that. */
function describedIn({ at }: Operation, accept: string): Representation | undefined {
  const [type] = /application\/vnd\.[\w.-]+\.(?:diff|patch)\b/i.exec(accept) ?? [];
  if (!type || !textAt(at, 'description')?.includes(type.replace(/\.v\d+(?=\.)/, ''))) return undefined;
  const media = { type, examples: [{ value: SAMPLE_DIFF, at }], encoding: new Map(), at };
  return { media, type: `${type}; charset=utf-8` };
}

const streamTypeOf = memoByObject(
  (operation: Operation) => usualResponse(operation)?.content.find(({ type }) => isStream(type))?.type,
);

/** What a request accepts. Its `stream` has the last word, since SDKs that send it still ask for JSON. */
export function acceptOf(operation: Operation, { headers }: HttpRequest, { body, parameters }: RequestReading): string {
  const accept = headerOf(headers, 'accept') ?? '';
  const type = streamTypeOf(operation);
  if (type === undefined) return accept;

  const inQuery = [...parameters].find(([{ name }]) => name === 'stream')?.[1];
  const asked = own(body?.value, 'stream') ?? inQuery;
  if (asked === true || asked === 'true') return type;
  const isOffered = asked !== undefined || (!!body?.schema && propertiesOf(body.schema).has('stream'));
  return isOffered && accept === '*/*' ? 'application/json, */*;q=0.5' : accept;
}

const representationOf = memoByObject(({ content }: Response) =>
  memoByText((accept): Representation | undefined => {
    if (!accept) return preferredRepresentation(content);
    const writable = content.filter((media) => !isUnwritable({ media, type: concreteType(media) }));
    return negotiate(writable, accept) ?? negotiate(content, accept) ?? nearestTo(content, accept);
  }, 50),
);

const usualOf = memoByObject(usualResponse);

export function exampleNames({ content }: Response): string[] {
  return content.flatMap(({ examples }) => examples.flatMap(({ name }) => name ?? []));
}

export function unknownExample(operation: Operation, { status }: Response, name: string): HttpResponse {
  const elsewhere = operation.responses.find((other) => other.status !== status && exampleNames(other).includes(name));
  const known = operation.responses.flatMap(exampleNames);
  const hint = elsewhere
    ? ` It is one of ${elsewhere.status}: add code=${statusOf(elsewhere)}.`
    : didYouMean(
        name,
        known.filter((other) => other !== name),
      );
  return problem('NOT_FOUND', `The ${status} response has no example "${name}" in this media type.${hint}`);
}

function select(
  operation: Operation,
  response: Response,
  status: number,
  accept: string,
  example?: string,
): Selection | HttpResponse {
  const { content } = response;
  const withExample = example === undefined ? [] : content.filter((media) => exampleNamed(media, example));
  const representation =
    (withExample.length > 0 && negotiate(withExample, accept)) ||
    representationOf(response)(accept) ||
    describedIn(operation, accept);
  if (!representation && content.length > 0 && mayHaveBody(operation.method, status)) {
    return problem(
      'NOT_ACCEPTABLE',
      `The ${response.status} response comes as ${listOf(content.map(({ type }) => type))}.`,
    );
  }
  if (representation && example !== undefined && !exampleNamed(representation.media, example)) {
    return unknownExample(operation, response, example);
  }
  if (representation && accept && !accept.includes('*/*') && isUnwritable(representation)) {
    return problem(
      'NO_COMPLEX_OBJECT_TEXT',
      `The schema is a list or an object, which ${representation.type} cannot spell. Give the response an example as text.`,
    );
  }
  return { response, status, representation, example, isDemanded: example !== undefined };
}

/** The response to a valid request: the preferred one, else the one that its example is paired with, else the usual one. */
export function chooseResponse(
  operation: Operation,
  reading: RequestReading,
  accept: string,
  { code, example }: Preferences,
): Selection | HttpResponse {
  if (code !== undefined) {
    const preferred = responseFor(operation, code);
    const statuses = listOf(
      operation.responses.map(({ status }) => status),
      'and',
    );
    if (!preferred)
      return problem('NOT_FOUND', `${code} is not documented; the operation has ${statuses || 'no response'}.`);
    // A client that asks for JSON can read application/problem+json.
    const selection = select(
      operation,
      preferred,
      code,
      /json/i.test(accept) ? `${accept}, application/*+json;q=0.01` : accept,
      example,
    );
    if ('response' in selection || selection.status === 404) return selection;
  } else if (example === undefined) {
    const picked = pickedByRequest(operation, reading);
    const selection = picked && select(operation, picked.response, statusOf(picked.response), accept, picked.name);
    if (selection && 'response' in selection) return { ...selection, isDemanded: false };
  }
  const usual = usualOf(operation);
  if (!usual)
    return problem(
      'NO_RESPONSE_RESPONSE_DEFINED',
      operation.responses.length > 0
        ? 'A 1xx does not end an exchange. Add a final response to the operation.'
        : 'Add a response to the operation.',
    );
  return select(operation, usual, statusOf(usual), accept, example);
}
