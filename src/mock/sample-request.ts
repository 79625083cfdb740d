// A valid request to an operation, for a callback and for the control panel to start from.
import { authorizationWord } from '../check/security.js';
import { exampleValue } from '../http/examples.js';
import type { HttpRequest } from '../http/message.js';
import { concreteType, preferredRepresentation } from '../http/negotiate.js';
import { type RequestValues, writeRequest } from '../http/write-request.js';
import { generate } from '../schema/generate/generate.js';
import type { Direction } from '../schema/judge.js';
import type { Media, Operation, SecurityScheme } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { percentEncode } from '../support/percent.js';
import { createRandom } from '../support/random.js';

/** The required parameters and a body, from the examples where there are any. */
export function sampleValues({ parameters }: Operation, media: Media | undefined, direction: Direction): RequestValues {
  const sample = (schema: Schema, name?: string): unknown =>
    generate(schema, { direction, random: createRandom(schema.at.pointer), name }).value;
  const sent = parameters.filter(({ required }) => required);
  const values = {
    parameters: new Map(sent.map((next) => [next, next.examples[0]?.value ?? sample(next.schema, next.name)])),
  };
  if (!media) return values;

  const [type, [example]] = [concreteType(media), media.examples];
  const value = example ? exampleValue(example, media, type) : media.schema ? sample(media.schema) : {};
  return { ...values, body: { media, type, value } };
}

/** The mock takes any credentials. */
function withCredentials(request: HttpRequest, scheme: SecurityScheme): HttpRequest {
  const withHeader = (name: string, value: string): HttpRequest => ({
    ...request,
    headers: { ...request.headers, [name]: value },
  });
  if (scheme.type === 'http') return withHeader('authorization', `${authorizationWord(scheme)} ${btoa('any:any')}`);
  if (scheme.type !== 'apiKey') return withHeader('authorization', 'Bearer any');
  if (scheme.in === 'header') return withHeader(scheme.parameter.toLowerCase(), 'any');
  if (scheme.in === 'cookie') return withHeader('cookie', `${scheme.parameter}=any`);
  return {
    ...request,
    url: `${request.url}${request.url.includes('?') ? '&' : '?'}${percentEncode(scheme.parameter)}=any`,
  };
}

export function sampleRequest(operation: Operation): HttpRequest {
  const media = preferredRepresentation(operation.body?.content ?? [])?.media;
  const [schemes = []] = operation.security;
  return schemes.reduce(withCredentials, writeRequest(operation, sampleValues(operation, media, 'request')));
}
