// A message that one spec allows and the other refuses, which shows that a change is breaking.
import { isError, placeOf } from '../../check/finding.js';
import { readRequestFor } from '../../check/request.js';
import { bodySchema, writeBody } from '../../http/body.js';
import { concreteType, preferredRepresentation } from '../../http/negotiate.js';
import { textOf } from '../../http/pairs.js';
import { type RequestValues, writeRequest } from '../../http/write-request.js';
import type { Proof } from '../../report/spec-diff.js';
import { NONE } from '../../schema/generate/run.js';
import { valuePhrase } from '../../schema/phrases.js';
import { type Api, type Media, type Operation, type Parameter, statusOf } from '../../spec/model.js';
import { type Change, type Origin, writerAndReader } from '../change.js';
import { leastOf } from './samples.js';
import { type Witness, witnessOf } from './witness.js';

/** The changes that the smallest request shows, with the parameter or the media type that they are about. */
const SHOWN_BY_ANY_VALUE = /^(added|required|style|media-type-removed|allowEmptyValue)$/;

function bodyFor(media: Media, witness: Witness | undefined): RequestValues['body'] {
  const type = concreteType(media);
  const schema = bodySchema(media, type);
  const least = schema ? leastOf(schema, 'request') : {};
  return { media, type, value: witness ? witness.value : least === NONE ? {} : least };
}

function valuesShowing(change: Change, { parameters, body }: Operation, witness: Witness | undefined): RequestValues {
  const isChanged = ({ name, in: place }: Parameter): boolean =>
    name === change.name && place.startsWith(`${change.in}`);
  const valueOfOne = (parameter: Parameter): unknown => {
    if (isChanged(parameter) && change.code === 'allowEmptyValue') return '';
    return isChanged(parameter) && witness ? witness.value : leastOf(parameter.schema, 'request');
  };
  const isSent = (parameter: Parameter): boolean =>
    parameter.required || (isChanged(parameter) && (!!witness || change.code !== 'required'));
  const sent = parameters.filter(isSent).map((parameter) => [parameter, valueOfOne(parameter)] as const);

  const named = body?.content.find(({ type }) => type === change.mediaType);
  const media = named ?? (body?.required ? preferredRepresentation(body.content)?.media : undefined);
  return {
    parameters: new Map(sent.filter(([, value]) => value !== NONE)),
    body: media && bodyFor(media, named ? witness : undefined),
  };
}

/** It is written out and read again by both specs, because a parameter's value may read differently as text. */
function requestProof([oldApi, newApi]: [Api, Api], change: Change, witness: Witness | undefined): Proof | undefined {
  const { operation, successor } = change;
  if (!operation || !successor) return undefined;
  const request = writeRequest(operation, valuesShowing(change, operation, witness));
  const errorsUnder = (api: Api, known: Operation): ReturnType<typeof readRequestFor>['findings'] =>
    readRequestFor(api, known, request).findings.filter((finding) => isError(finding) && finding.code !== 'security');
  if (errorsUnder(oldApi, operation).length > 0) return undefined;

  const isHere = (name: string | undefined): boolean =>
    change.in === 'body' || change.in === 'path' || name?.toLowerCase() === change.name?.toLowerCase();
  const refusals = errorsUnder(newApi, successor);
  const here = refusals.filter((finding) => finding.in === change.in && isHere(finding.name));
  const refusal =
    here.find(({ pointer }) => pointer === witness?.violation.pointer) ??
    here[0] ??
    refusals.find(({ code, in: place }) =>
      code === 'media-type' ? change.in === 'body' : witness && place === change.in,
    );
  if (!refusal) return undefined;

  const { method, url, body } = request;
  const headers = Object.fromEntries(Object.entries(request.headers).map(([name, value]) => [name, textOf(value)]));
  const reason = `${placeOf(refusal)}: ${refusal.message}`;
  return { refusedBy: 'new', reason, method, url, headers, body: body.length > 0 ? body.toString() : undefined };
}

/** A response, or a message of a webhook or a callback. It has just the part that has changed. */
function partProof(change: Change, { root }: Origin, { value, violation }: Witness): Proof {
  const { pointer, message, expected, got = valuePhrase(violation.value) } = violation;
  const place = [change.in, change.name, pointer].filter(Boolean).join(' ');
  const proof: Proof = {
    refusedBy: root.side === 'request' ? 'new' : 'old',
    reason: `${place}: ${message ?? `expected ${expected}, got ${got}`}`,
    method: change.side === 'request' ? change.outgoing?.operation.method : undefined,
    status: change.response && statusOf({ ...change.response, status: change.status ?? change.response.status }),
    headers: {},
  };
  if (change.mediaType === undefined) return { ...proof, headers: { [change.name ?? '']: textOf(value) } };

  const [schema] = writerAndReader(root.side, root.before, root.after);
  const media: Media = { type: change.mediaType, schema, examples: [], encoding: new Map(), at: schema.at };
  const { type, body } = writeBody(value, { type: concreteType(media), media, direction: root.side });
  return { ...proof, headers: { 'content-type': type }, body: body.toString() };
}

/** Nothing where no validator could tell, as with a removed operation or another XML name, or where none was found. */
export function proofOf(apis: [Api, Api], change: Change): Proof | undefined {
  const { origin, side, outgoing, code } = change;
  const isOfClient = side === 'request' && !outgoing;
  if (!origin) return isOfClient && SHOWN_BY_ANY_VALUE.test(code) ? requestProof(apis, change, undefined) : undefined;

  const witness = witnessOf(origin);
  if (!witness) return undefined;
  return isOfClient ? requestProof(apis, change, witness) : partProof(change, origin, witness);
}
