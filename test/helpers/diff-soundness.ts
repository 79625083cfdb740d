// Holds `diff` to the validator: where it sees no break, no value is allowed by its writer and refused by its reader.
import { checkRequest } from '../../src/check/request.js';
import { checkResponse } from '../../src/check/response.js';
import { changesBetween } from '../../src/diff/operations.js';
import { candidatesFor } from '../../src/diff/proofs/candidates.js';
import { proofOf } from '../../src/diff/proofs/proof.js';
import { samplesOf } from '../../src/diff/proofs/samples.js';
import { placings } from '../../src/diff/proofs/witness.js';
import { alternativesOf } from '../../src/diff/schemas/alternatives.js';
import { NONE } from '../../src/schema/generate/run.js';
import { itemOf, propertyOf } from '../../src/schema/shape.js';
import { accepts, validate } from '../../src/schema/validate.js';
import { variationsOf, withPart } from '../../src/schema/vary/vary.js';
import { loadApi } from '../../src/spec/load.js';
import { hasType } from '../../src/support/values.js';
import { mutate } from './mutations.mjs';

const MAX_VALUES = 150;

function specOf(schema, components) {
  const content = { 'application/json': { schema } };
  const post = { requestBody: { required: true, content }, responses: { 200: { description: 'ok', content } } };
  return structuredClone({
    openapi: '3.1.0',
    info: { title: 'T', version: '1' },
    paths: { '/x': { post } },
    components,
  });
}

const partsAt = (schema, [segment, ...rest]) =>
  segment === undefined
    ? [schema]
    : alternativesOf(schema)
        .map(({ shape, type }) => (type === 'array' ? itemOf(shape, 0) : type && propertyOf(shape, segment)))
        .flatMap((part) => (part ? partsAt(part, rest) : []));

/** Values around the changed place, whole samples, and the explorer's variations of one. None comes from what `diff` found. */
function* valuesToTry(writer, reader, side, path) {
  for (let depth = path.length; depth >= 0; depth--) {
    const way = path.slice(0, depth);
    const [other] = partsAt(reader, way);
    for (const own of partsAt(writer, way).slice(0, 3))
      for (const part of [...candidatesFor(own, other ?? own, side)].slice(0, MAX_VALUES))
        if (part !== NONE && part !== undefined) yield placings(writer, way, part, side).next().value?.[0];
  }
  const samples = samplesOf(writer, side);
  yield* samples;
  for (const schema of samples.length > 0 ? [writer, reader] : [])
    for (const { path: at, value } of variationsOf(schema, samples.at(-1), '').slice(0, MAX_VALUES))
      if (value !== NONE) yield withPart(samples.at(-1), at, value);
}

/** The two readings that the manual states: a value has the type that its keywords imply, and no field that only the other spec lists. */
function isAsDescribed(writer, reader, value) {
  if (!writer) return true;
  const othersList = (name) =>
    !!reader && alternativesOf(reader).some(({ shape }) => shape.properties.has(name) || shape.required.has(name));
  return (
    alternativesOf(writer).some(({ shape, type }) => {
      if (value === null) return shape.nullable || !type;
      if (!type || !hasType(value, [type])) return !type;
      if (typeof value !== 'object') return true;
      return Object.entries(value).every(([key, member]) => {
        const partIn = (next) => (Array.isArray(value) ? itemOf(next, Number(key)) : propertyOf(next, key));
        const isListed = Array.isArray(value) || shape.properties.has(key) || shape.required.has(key);
        const isTyped = partIn(shape) && alternativesOf(partIn(shape)).every((next) => next.type);
        const other =
          reader &&
          alternativesOf(reader)
            .map((next) => partIn(next.shape))
            .find(Boolean);
        return (isListed || isTyped || !othersList(key)) && isAsDescribed(partIn(shape), other, member);
      });
    }) ||
    (value === null && alternativesOf(writer).length === 0)
  );
}

function counterexample(writer, reader, side, path) {
  for (const value of valuesToTry(writer, reader, side, path)) {
    if (value === undefined || !accepts(writer, value, side) || accepts(reader, value, side)) continue;
    const error = validate(reader, value, side).find(({ severity }) => severity === 'error');
    if (error && isAsDescribed(writer, reader, value)) return { side, value, code: error.code, pointer: error.pointer };
  }
}

/** Whether the message, read from the wire, is allowed by one spec and refused by the other. */
function holds({ refusedBy, method, url, status, headers, body = '' }, apis) {
  const [isOldMet, isNewMet] = apis.map((api) => {
    const message = { method, url, status, headers, body: Buffer.from(body) };
    const { findings } = method ? checkRequest(api, message) : checkResponse(api, api.operations[0], message);
    return findings.every(({ severity }) => severity !== 'error');
  });
  return refusedBy === 'new' ? isOldMet && !isNewMet : isNewMet && !isOldMet;
}

/** Mutates a schema, and judges what `diff` makes of that. Half of the time the mutant is the old one. */
export async function tryMutation(schema, components, random) {
  const start = random.int(0, 2) === 0 ? mutate(schema, random).schema : schema;
  const mutant = mutate(start, random);
  const schemas = random.int(0, 1) ? [start, mutant.schema] : [mutant.schema, start];
  const apis = await Promise.all(schemas.map((next) => loadApi(specOf(next, components), {})));
  const breaking = changesBetween(apis).filter(({ harm }) => harm === 'any');

  const [before, after] = apis.map(({ operations }) => operations[0].body.content[0].schema);
  const safeSides = ['request', 'response'].filter((side) => !breaking.some((change) => change.side === side));
  const unsound = safeSides.flatMap(
    (side) => counterexample(...(side === 'request' ? [before, after] : [after, before]), side, mutant.path) ?? [],
  );
  const changes = breaking.map((change) => {
    const { code, side, pointer, message, isUnjudged } = change;
    const proof = proofOf(apis, change);
    return {
      code,
      side,
      pointer,
      message,
      isUnjudged: !!isUnjudged && !proof,
      isProved: !!proof,
      isWrongProof: !!proof && !holds(proof, apis),
    };
  });
  return { schemas, safeSides: safeSides.length, unsound, changes };
}
