import { exampleErrors, isMeantToFail, warnOfExample } from '../check/audit.js';
import { type Finding, isError, placeOf } from '../check/finding.js';
import { checkRequestFor } from '../check/request.js';
import { bodySchema } from '../http/body.js';
import { exampleValue } from '../http/examples.js';
import { kindOf } from '../http/media-type.js';
import { type HttpRequest, NO_BODY } from '../http/message.js';
import { concreteType, preferredRepresentation, type Representation } from '../http/negotiate.js';
import { kindsOf } from '../http/read-style.js';
import { type RequestValues, writeRequest } from '../http/write-request.js';
import { generate } from '../schema/generate/generate.js';
import { annotation, shapeOf } from '../schema/shape.js';
import { both } from '../schema/structure.js';
import type { Example, Media, Parameter } from '../spec/model.js';
import { exampleNamed } from '../spec/pairing.js';
import { type Schema, targetOf } from '../spec/schema.js';
import { memoByObject } from '../support/memo.js';
import { createRandom } from '../support/random.js';
import { deepEqual, minBy } from '../support/values.js';
import type { Plan } from './plan.js';

export interface BuildOptions {
  seed: string;
  /** Keeps to what Dredd would send, which existing hooks rely on. */
  likeDredd: boolean;
}

export interface BuiltRequest {
  request: HttpRequest;
  values: RequestValues;
  /** The parameters whose values are examples. */
  exemplified: Map<Parameter, Example>;
  hasBodyExample?: boolean;
  /** How the request still breaks the spec, when no valid one was found. */
  flaws: Finding[];
}

const ATTEMPTS = 6;
const KIND_ORDER = ['json', 'form', 'multipart', 'xml', 'text'];

/** An empty value cannot be told from an absent one on the wire. */
const nonEmpty = memoByObject((schema: Schema) =>
  both(schema, { at: schema.at, not: { at: schema.at, enum: ['', [], {}, null] } }),
);

function usableExample(
  { api, operation, example, expectsSuccess }: Plan,
  owner: Parameter | Media,
  keepsBroken: boolean,
): Example | undefined {
  const named = exampleNamed(owner, example);
  if (
    named &&
    (!expectsSuccess || (named.value === null && 'in' in owner && !owner.required) || api.format === 'API Blueprint')
  )
    return named;
  return [...(named ? [named] : []), ...owner.examples].find((next) => {
    if (isMeantToFail(operation, next) || (api.format === 'API Blueprint' && next.name !== undefined)) return false;
    const errors = exampleErrors(owner, next, 'request');
    warnOfExample(api, next.at, errors);
    return (errors.length === 0 || keepsBroken) && ('type' in owner || (next.value !== '' && next.value !== null));
  });
}

/** Hooks may count on placeholders in it, so with hooks it is sent even if it breaks its schema. */
function schemaExample({ schema }: Media): Example | undefined {
  const [value] = (schema && targetOf(schema).examples) ?? [];
  return schema && value !== undefined ? { value, at: schema.at } : undefined;
}

function chooseBody({ operation, example, api }: Plan): Representation | undefined {
  const { content = [], required } = operation.body ?? {};
  const named = content.filter((media) => exampleNamed(media, example));
  const isUnusual =
    /^(GET|HEAD|DELETE|OPTIONS)$/.test(operation.method) && !content.some(({ examples }) => examples.length > 0);
  if (named.length === 0 && (api.format === 'API Blueprint' || (!required && isUnusual))) return undefined;
  const candidates = named.length > 0 ? named : content;
  const json = preferredRepresentation(candidates);
  if (json && kindOf(json.type) === 'json') return json;
  const media =
    api.format === 'Swagger 2'
      ? candidates[0]
      : minBy(candidates, (next) => (KIND_ORDER.indexOf(kindOf(concreteType(next))) + 6) % 6);
  return media && { media, type: concreteType(media) };
}

function valuesFor(
  plan: Plan,
  { seed, likeDredd }: BuildOptions,
  attempt: number,
  suspects: Set<string | undefined>,
): Omit<BuiltRequest, 'request' | 'flaws'> {
  const { operation } = plan;
  const sample = (schema: Schema, name: string, lean: boolean): unknown => {
    const random = createRandom(`${seed} ${attempt} ${operation.method} ${operation.path} ${plan.example} ${name}`);
    // A parameter must have a value even if all of its schema is read-only.
    const direction = attempt === ATTEMPTS - 1 && name !== 'body' ? 'response' : 'request';
    return generate(schema, { direction, random, name, lean, dynamic: attempt > 1 && suspects.has(name) }).value;
  };
  const [parameters, exemplified] = [new Map<Parameter, unknown>(), new Map<Parameter, Example>()];
  for (const parameter of operation.parameters) {
    const { name, schema, required } = parameter;
    const isSuspect = suspects.has(name) || (parameter.in === 'path' && suspects.has(undefined));
    const example = isSuspect ? undefined : usableExample(plan, parameter, likeDredd);
    const shape = shapeOf(schema);
    const fallback = likeDredd && !isSuspect ? (annotation(shape, 'default') ?? shape.enum?.[0]) : undefined;
    if (example) exemplified.set(parameter, example);
    const value = example
      ? example.value
      : (fallback ?? (required ? sample(isSuspect ? nonEmpty(schema) : schema, name, true) : undefined));
    if (value !== undefined && value !== null) parameters.set(parameter, value);
  }
  const chosen = chooseBody(plan);
  if (!chosen) return { values: { parameters }, exemplified };
  const { media, type } = chosen;
  const example = suspects.has('body')
    ? undefined
    : (usableExample(plan, media, likeDredd) ?? (likeDredd ? schemaExample(media) : undefined));
  const schema = bodySchema(media, type);
  const blank = /^(json|form|multipart|xml|yaml)$/.test(kindOf(type)) ? {} : 'sample';
  const isFull = likeDredd || (attempt % 2 === 1 && suspects.has('body'));
  const generated = (): unknown =>
    schema
      ? sample(suspects.has('body') && kindsOf(schema).scalar ? nonEmpty(schema) : schema, 'body', !isFull)
      : blank;
  const value = example ? exampleValue(example, media, type) : generated();
  const hasBodyExample = !!example || deepEqual(value, schemaExample(media)?.value);
  return { values: { parameters, body: { media, type, value } }, exemplified, hasBodyExample };
}

/** Builds a request from examples and generated values, and checks it as it stands on the wire. */
export function buildRequest(plan: Plan, options: BuildOptions): BuiltRequest {
  const { api, operation } = plan;
  const suspects = new Set<string | undefined>();
  const attempts: BuiltRequest[] = [];
  for (let attempt = 0; attempt < ATTEMPTS; attempt++) {
    const { values, exemplified, hasBodyExample } = valuesFor(plan, options, attempt, suspects);
    const request = writeRequest(operation, values);
    const isAsWritten = (!plan.expectsSuccess && plan.example !== undefined) || api.format === 'API Blueprint';
    const isKept = ({ name, in: place }: Finding): boolean =>
      options.likeDredd &&
      (place === 'body' ? !!hasBodyExample : [...exemplified.keys()].some((parameter) => parameter.name === name));
    const flaws = isAsWritten
      ? []
      : checkRequestFor(api, operation, request).filter(
          (found) => isError(found) && found.code !== 'security' && !isKept(found),
        );
    attempts.push({ request, values, exemplified, hasBodyExample, flaws });
    if (flaws.length === 0) break;
    for (const flaw of flaws) suspects.add(flaw.in === 'body' ? 'body' : flaw.name);
  }
  const best = minBy(attempts, ({ flaws }) => flaws.length) as BuiltRequest;
  const flaw = best.flaws.find((found) => found.in !== 'route');
  if (flaw)
    api.warn(
      'spec-unsatisfiable',
      flaw.spec ?? operation.at,
      `no valid request was found; the nearest is sent: ${placeOf(flaw)}: ${flaw.message}`,
    );
  return best;
}

/** Stands in for the request of a transaction that is not built yet. */
export function blankRequest({ operation: { method, path } }: Plan): BuiltRequest {
  const request = { method, url: path, headers: {}, body: NO_BODY };
  return { request, values: { parameters: new Map() }, exemplified: new Map(), flaws: [] };
}
