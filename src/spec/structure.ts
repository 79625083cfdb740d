import type SwaggerParser from '@apidevtools/swagger-parser';
import type { ErrorObject } from 'ajv';
import type { OpenAPI } from 'openapi-types';
import { getOrCreate } from '../support/memo.js';
import { splitPointer } from '../support/pointer.js';
import { lazyPackage } from '../support/runtime.js';
import { listOf } from '../support/text.js';
import { isRecord, own } from '../support/values.js';
import { type Api, labelOf } from './model.js';
import { child, elements, locate, members, type Place, textAt } from './place.js';
import type { SpecWarning } from './warnings.js';

const swaggerParser = lazyPackage<typeof SwaggerParser>('@apidevtools/swagger-parser');

/** swagger-parser knows no OpenAPI 3.2, so such a document is held to 3.1 with these additions. */
const NEW_IN_3_2 =
  /^(\$self|query|additionalOperations|mediaTypes|itemSchema|itemEncoding|prefixEncoding|encoding|dataValue|serializedValue|summary|description|parent|kind|name|deprecated|oauth2MetadataUrl|deviceAuthorization|querystring|cookie|allowReserved|\$ref)$/;
/** Objects of several kinds. The validator reports how each kind fails, of which only one is meant. */
const KINDED = /^(.*\/(?:parameters|securitySchemes|securityDefinitions)\/[^/]+)(\/[^/]+)?$/;
const KINDED_FIELDS =
  /^(name|in|type|schema|scheme|bearerFormat|flows?|scopes|\w+Url|format|items|collectionFormat|default|enum|pattern|(exclusiveM|m)(in|ax)\w+|uniqueItems|multipleOf|allowEmptyValue)$/;

/** One document with other files written in, each once; and the place that each part of it came from. */
function bundle(api: Api): { document: unknown; origins: Map<unknown, Place> } {
  const origins = new Map<unknown, Place>();
  const included = new Set<unknown>();
  const copy = (written: Place): unknown => {
    const reference = own(written.value, '$ref');
    const isOutside =
      typeof reference === 'string' &&
      !/\/(example|value|enum|const|x-[^/]*|examples\/\d+)(\/|$)|(?<!responses)\/default(\/|$)/.test(written.pointer) &&
      (written.source !== api.at.source || reference[0] !== '#');
    const target = isOutside ? api.follow(written) : written;
    const place = target.source === api.at.source || included.has(target.value) ? written : target;
    const { value } = place;
    if (typeof value !== 'object' || value === null) return typeof value === 'bigint' ? Number(value) : value;
    if (isOutside) included.add(value);
    const result = Array.isArray(value)
      ? elements(place).map(copy)
      : Object.fromEntries(members(place).map(([key, member]) => [key, copy(member)]));
    origins.set(result, place);
    return result;
  };
  return { document: copy(api.at), origins };
}

async function metaSchemaErrors(document: unknown, version: string): Promise<ErrorObject[]> {
  const stand = version.startsWith('2')
    ? { swagger: '2.0' }
    : { openapi: /^3(\.0|$)/.test(version) ? '3.0.3' : '3.1.0' };
  // What its first checks would refuse, with no place, is reported by the reader or by the meta-schema.
  const info = { title: '', ...Object(own(document, 'info')), version: '' };
  const { swagger: _, openapi: __, ...rest } = document as Record<string, unknown>;
  const options = {
    resolve: { external: false },
    dereference: { excludedPathMatcher: (): boolean => true },
    validate: { spec: false },
  };
  try {
    await swaggerParser().validate({ paths: {}, ...rest, ...stand, info } as OpenAPI.Document, options);
    return [];
  } catch (error) {
    const details = own(error, 'details');
    if (Array.isArray(details)) return details;
    throw error;
  }
}

const keyOf = ({ params }: ErrorObject): string =>
  String(params.additionalProperty ?? params.unevaluatedProperty ?? params.missingProperty ?? '');

function isTelling(error: ErrorObject, all: ErrorObject[]): boolean {
  const { keyword, instancePath } = error;
  if (/^(oneOf|anyOf|allOf|if)$/.test(keyword) || (keyword === 'required' && keyOf(error) === '$ref')) return false;
  const [, owner, member] = KINDED.exec(instancePath) ?? [];
  const isKinded = owner && all.some((other) => other.keyword === 'oneOf' && other.instancePath === owner);
  if (isKinded && !member) return keyword === 'additionalProperties' && !KINDED_FIELDS.test(keyOf(error));
  if (isKinded && keyword === 'enum' && /^\/(in|type|style|flow|required)$/.test(member ?? '')) return false;
  // A part that fails in itself also fails to be a boolean, or a list of such parts, or evaluated.
  const isEcho =
    keyword === 'type' ||
    keyword === 'unevaluatedProperties' ||
    (keyword === 'additionalProperties' && instancePath.endsWith('/schema'));
  const inner = keyword === 'unevaluatedProperties' ? `${instancePath}/${keyOf(error)}` : `${instancePath}/`;
  const isAlternative =
    keyword === 'type' &&
    all.some(
      (other) =>
        other !== error && other.instancePath === instancePath && /^(enum|additionalProperties)$/.test(other.keyword),
    );
  return !isAlternative && !(isEcho && all.some((other) => other.instancePath.startsWith(inner)));
}

function describe(error: ErrorObject, at: Place): [Place, string] {
  const { keyword, params, message } = error;
  const name = splitPointer(at.pointer).at(-1) ?? 'the document';
  if (keyword === 'required') return [at, `"${name}" lacks "${keyOf(error)}"`];
  if (keyword.endsWith('Properties') && keyOf(error))
    return [child(at, keyOf(error)), `"${keyOf(error)}" does not belong here`];
  if (keyword === 'enum') return [at, `"${name}" must be ${listOf(params.allowedValues.map(String))}`];
  if (keyword !== 'oneOf') return [at, `"${name}" ${message}`];
  const isOptionalInPath = own(at.value, 'in') === 'path' && own(at.value, 'required') !== true;
  return [
    at,
    isOptionalInPath
      ? 'a path parameter must have "required: true"'
      : 'this lacks a field that its kind needs, or has one of another kind',
  ];
}

/** What the specification forbids and a meta-schema cannot express. */
function checkRelations(api: Api): void {
  const [ids, paths] = [new Map<string | undefined, string>(), new Map<string, string>()];
  for (const operation of api.operations) {
    const { id, at, path, pathItem } = operation;
    const first = id && ids.get(id);
    if (first) api.warn('spec-structure', child(at, 'operationId'), `this operationId is also that of ${first}`);
    else ids.set(id, labelOf(operation));
    const twin = getOrCreate(paths, path.replace(/\{[^{}]*\}/g, '{}'), () => path);
    if (twin !== path)
      api.warn('spec-doubt', pathItem, `this path differs from ${twin} only in the names of its parameters`);
  }
  for (const { at, links } of api.operations.flatMap(({ responses }) => responses)) {
    const unknown = links.find(({ operationId }) => operationId !== undefined && !ids.has(operationId));
    if (unknown) api.warn('spec-structure', child(at, 'links'), `no operation has the id "${unknown.operationId}"`);
  }
}

/** Warns of what the OpenAPI meta-schema forbids, besides the flaws that are `known` already. */
export async function checkStructure(api: Api, known: readonly SpecWarning[]): Promise<void> {
  checkRelations(api);
  if (api.format !== 'Swagger 2' && api.format !== 'OpenAPI 3') return;
  const info = child(api.at, 'info');
  for (const key of isRecord(info.value) ? ['title', 'version'] : []) {
    const { value } = child(info, key);
    if (value === undefined) api.warn('spec-structure', info, `"info" lacks "${key}"`);
    else if (key === 'version' && typeof value !== 'string')
      api.warn('spec-structure', child(info, key), '"version" must be text; put it in quotes');
  }
  const version = api.format === 'Swagger 2' ? '2.0' : (textAt(api.at, 'openapi') ?? '3.0');
  const { document, origins } = bundle(api);
  const errors = await metaSchemaErrors(document, version);
  const byOperation = new Map<string, ErrorObject[]>();
  const groupOf = ({ instancePath }: ErrorObject): string => instancePath.split('/', 4).join('/');
  for (const error of errors) byOperation.set(groupOf(error), [...(byOperation.get(groupOf(error)) ?? []), error]);
  const told = new Set(known.map(({ spec }) => `${spec.file}#${spec.pointer}`));
  for (const group of byOperation.values()) {
    const telling = group.filter((error) => isTelling(error, group));
    const untold = group.filter(
      ({ keyword, instancePath }) =>
        keyword === 'oneOf' &&
        KINDED.exec(instancePath)?.[1] === instancePath &&
        !telling.some((other) => other.instancePath.startsWith(instancePath)),
    );
    for (const error of [...telling, ...untold]) {
      let [node, at] = [document, api.at];
      for (const key of splitPointer(error.instancePath))
        [node, at] = [own(node, key), origins.get(own(node, key)) ?? child(at, key)];
      if (/^3\.[2-9]/.test(version) && NEW_IN_3_2.test(keyOf(error) || String(at.value))) continue;
      const [place, message] = describe(error, at);
      if (!told.has(`${locate(place).file}#${place.pointer}`)) api.warn('spec-structure', place, message);
    }
  }
}
