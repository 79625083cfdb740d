import type { BodyReading } from '../check/body.js';
import { schemaFromExamples } from '../check/example-schema.js';
import { type Finding, isError } from '../check/finding.js';
import { checkResponse } from '../check/response.js';
import { findingAt } from '../check/value.js';
import { bodySchema, writeBody } from '../http/body.js';
import { mediaFor } from '../http/media-type.js';
import { type HeaderFields, mayHaveBody, NO_BODY, toHeaderText } from '../http/message.js';
import { concreteType, negotiate, preferredRepresentation, type Representation } from '../http/negotiate.js';
import { textOf } from '../http/pairs.js';
import { writeResponseHeader } from '../http/parameters.js';
import { asWholeList } from '../resources/lists/facts.js';
import { complete } from '../schema/complete.js';
import { sampleOf } from '../schema/sample.js';
import type { Reply } from '../server/exchange.js';
import { type Operation, type Response, responseFor, statusOf, usualResponse } from '../spec/model.js';
import { exampleNamed } from '../spec/pairing.js';
import { TrothError } from '../support/errors.js';
import type { StatedReply } from '../support/test-api.js';
import { didYouMean, listOf } from '../support/text.js';
import { type Fields, setOwn, unique } from '../support/values.js';
import { exampleNames } from './choose.js';
import { type Occasion, render, withBody } from './render.js';
import { withItems } from './sized-list.js';

export interface Composed {
  reply: Reply;
  /** How what was stated breaks the spec. */
  errors: Finding[];
  body?: BodyReading;
}

function statusFor({ responses }: Operation, usual: Response | undefined, { status, example }: StatedReply): number {
  const having =
    example === undefined
      ? undefined
      : [usual, ...responses].find((next) => next && exampleNames(next).includes(example));
  const response = having ?? usual;
  return status ?? (response ? statusOf(response) : 200);
}

function unknownExample(operation: Operation, status: number, name: string): TrothError {
  const known = unique(operation.responses.flatMap(exampleNames));
  const hint = known.includes(name)
    ? ' It belongs to another status.'
    : didYouMean(name, known) ||
      (known.length > 0 ? ` There are ${listOf(known, 'and')}.` : ' The operation has no named example.');
  return new TrothError('usage', `The ${status} response has no example "${name}".${hint}`);
}

function withHeaders(rendered: HeaderFields, stated: Fields, response: Response | undefined): HeaderFields {
  const headers = { ...rendered };
  for (const [written, value] of Object.entries(stated)) {
    const name = written.toLowerCase();
    const documented = response?.headers.find((header) => header.name.toLowerCase() === name);
    const plain = (item: unknown): string => toHeaderText(textOf(item));
    if (value === undefined) delete headers[name];
    else if (name === 'set-cookie' && Array.isArray(value)) headers[name] = value.map(plain);
    else if (documented) setOwn<HeaderFields[string]>(headers, name, writeResponseHeader(documented, value));
    // The length and the framing are the server's to say.
    else if (!/^(content-length|transfer-encoding)$/.test(name))
      setOwn<HeaderFields[string]>(headers, name, Array.isArray(value) ? value.map(plain) : plain(value));
  }
  return headers;
}

function composeAs(
  occasion: Occasion,
  response: Response,
  status: number,
  representation: Representation | undefined,
  stated: StatedReply,
): Composed {
  const { api, operation } = occasion;
  const { body, example, exact, headers = {} } = stated;
  const selection = { response, status, representation, example, isDemanded: example !== undefined };
  const isWhole = body !== undefined && (exact || Buffer.isBuffer(body) || !representation);
  let rendered = render(occasion, isWhole || (exact && example === undefined) ? { response, status } : selection);
  if (stated.items !== undefined) rendered = withItems(occasion, selection, rendered, stated.items);
  const schema =
    representation &&
    (bodySchema(representation.media, representation.type) ?? schemaFromExamples(representation.media));
  if (body !== undefined) {
    const stored = example === undefined && occasion.stored?.status === status ? occasion.stored.body : undefined;
    const base = isWhole ? undefined : (stored ?? checkResponse(api, operation, rendered).body?.value);
    const type =
      typeof body === 'string'
        ? 'text/plain; charset=utf-8'
        : Buffer.isBuffer(body)
          ? 'application/octet-stream'
          : 'application/json';
    const media = { type, examples: [], encoding: new Map(), at: response.at };
    const value = isWhole || !schema ? body : complete(schema, body, asWholeList(schema, base, body));
    rendered = withBody(rendered, { ...selection, representation: representation ?? { media, type } }, value);
  } else if (
    schema &&
    example === undefined &&
    stated.items === undefined &&
    rendered.findings.some(isError) &&
    !exact
  ) {
    // The spec's own example is broken, which is no fault of the test.
    rendered = withBody(rendered, selection, sampleOf(schema));
  }
  const reply = {
    status,
    headers: withHeaders(rendered.headers, headers, response),
    body: rendered.body,
    chunks: rendered.chunks,
  };
  const reading = checkResponse(api, operation, reply);
  const isStated = ({ in: place, name = '' }: Finding): boolean =>
    place !== 'header' || Object.keys(headers).some((key) => key.toLowerCase() === name.toLowerCase());
  const errors = reading.findings.filter((finding) => isError(finding) && isStated(finding));
  if (body !== undefined && !mayHaveBody('GET', status))
    errors.push(
      findingAt({ side: 'response', in: 'body', at: response.at }, 'undocumented', `a ${status} response has no body`),
    );
  return { reply, errors, body: reading.body };
}

function representationsFor(
  { content }: Response,
  accept: string,
  { headers = {}, example }: StatedReply,
): (Representation | undefined)[] {
  const type = Object.entries(headers).find(([name]) => name.toLowerCase() === 'content-type')?.[1];
  const offered = content.filter((media) => example === undefined || exampleNamed(media, example));
  if (typeof type === 'string') {
    const media = mediaFor(offered, type) ?? offered[0];
    return [media && { media, type }];
  }
  const all = [
    negotiate(offered, accept),
    preferredRepresentation(offered),
    ...offered.map((media) => ({ media, type: concreteType(media) })),
  ];
  const present = all.filter((next, index) => next && all.findIndex((other) => other?.media === next.media) === index);
  return present.length > 0 ? present : [undefined];
}

/** Makes a whole response of what a test or a model states, and checks it as it would stand on the wire. */
export function compose(occasion: Occasion, accept: string, stated: StatedReply): Composed {
  const { api, operation } = occasion;
  const status = statusFor(operation, usualResponse(operation), stated);
  const documented = responseFor(operation, status);
  if (stated.example !== undefined && !(documented && exampleNames(documented).includes(stated.example)))
    throw unknownExample(operation, status, stated.example);
  if (!documented) {
    if (stated.items !== undefined)
      throw new TrothError('usage', `The spec has no ${status} response, and so no list for "items".`);
    const type = typeof stated.body === 'string' ? 'text/plain; charset=utf-8' : 'application/json';
    const media = { type, examples: [], encoding: new Map(), at: operation.at };
    const written =
      stated.body === undefined ? undefined : writeBody(stated.body, { type, media, direction: 'response' });
    const reply = {
      status,
      headers: withHeaders(written ? { 'content-type': type } : {}, stated.headers ?? {}, undefined),
      body: written?.body ?? NO_BODY,
    };
    // Every server can fail, whatever its spec lists.
    return { reply, errors: status >= 500 ? [] : checkResponse(api, operation, reply).findings.filter(isError) };
  }
  let nearest: Composed | undefined;
  for (const representation of representationsFor(documented, accept, stated)) {
    const composed = composeAs(occasion, documented, status, representation, stated);
    if (composed.errors.length === 0 || stated.unchecked) return composed;
    nearest ??= composed;
  }
  return nearest as Composed;
}
