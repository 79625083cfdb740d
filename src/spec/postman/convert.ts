import { type Fields, own, setOwn } from '../../support/values.js';
import { branch, convertedSource, freeName, type Trace } from '../converted.js';
import { child, elements, locate, type Place, type Source, textAt } from '../place.js';
import { bodyOf, entriesOf, fill, headerNamed, type PostmanRequest, readRequest, type Variables } from './request.js';

interface Conversion {
  trace: Trace;
  paths: Fields;
  schemes: Fields;
  exampleNames: Map<Fields, Set<string>>;
}

/** What a folder hands down to its items. */
interface Scope {
  variables: Variables;
  auth: unknown;
  tags: string[];
}

/** A saved response records these of the connection that it came over. */
const CONNECTION_HEADERS =
  /^(content-(type|length|encoding)|transfer-encoding|connection|keep-alive|date|server|vary)$/i;
const METHODS = /^(GET|PUT|POST|DELETE|OPTIONS|HEAD|PATCH|TRACE)$/;

function schemeFor(auth: unknown, variables: Variables): [name: string, scheme: Fields] | undefined {
  const type = String(own(auth, 'type'));
  const settings = entriesOf(own(auth, type));
  if (/^(basic|digest|bearer|jwt)$/.test(type))
    return [type, { type: 'http', scheme: type === 'jwt' ? 'bearer' : type }];
  if (type === 'oauth2' && settings.get('addTokenTo') !== 'queryParams')
    return [type, { type: 'http', scheme: 'bearer' }];
  if (type === 'oauth2') return ['access_token', { type: 'apiKey', in: 'query', name: 'access_token' }];
  if (type === 'apikey') {
    const [name, place] = [
      fill(settings.get('key') || 'X-API-Key', variables),
      settings.get('in') === 'query' ? 'query' : 'header',
    ];
    return [`${name}-${place}`, { type: 'apiKey', in: place, name }];
  }
  return /^(oauth1|awsv4|hawk|ntlm|edgegrid)$/.test(type)
    ? [type, { type: 'apiKey', in: 'header', name: 'Authorization' }]
    : undefined;
}

/** Postman's own placeholders, `<string>`, and variables with no value are no examples. */
const isSample = (text: string | undefined): boolean => !!text && !/^<\w+>$|\{\{/.test(text);

function addExample(owner: Fields, name: string | undefined, value: unknown): void {
  if (name !== undefined) setOwn<unknown>(branch(owner, 'examples'), name, { value });
  else owner.example ??= value;
}

function addRequest(operation: Fields, { segments, values, body }: PostmanRequest, name?: string): void {
  const parameters = operation.parameters as Fields[];
  const inPath = [...segments.join('/').matchAll(/\{([^{}]+)\}/g)].map(([, key = '']) => key);
  for (const place of ['path', 'query', 'header'] as const) {
    for (const key of place === 'path' ? inPath : values[place].keys()) {
      const known = parameters.find((other) => other.in === place && other.name === key);
      const parameter = known ?? {
        name: key,
        in: place,
        required: place === 'path',
        schema: place === 'path' ? { type: 'string' } : {},
      };
      if (!known) parameters.push(parameter);
      if (isSample(values[place].get(key))) addExample(parameter, name, values[place].get(key));
    }
  }
  if (!body) return;
  const media = branch(branch(branch(operation, 'requestBody'), 'content'), body.type);
  if (body.fields)
    Object.assign(
      branch(
        branch(media, 'schema', () => ({ type: 'object' })),
        'properties',
      ),
      body.fields,
    );
  else media['x-troth-infer'] = 'types';
  if (body.value !== undefined) addExample(media, name, body.value);
}

function addSaved(
  { trace, exampleNames }: Conversion,
  operation: Fields,
  request: PostmanRequest,
  at: Place,
  variables: Variables,
): void {
  const line = (): number | undefined => locate(at).line;
  const status = textAt(at, 'code') ?? '200';
  const name = freeName(textAt(at, 'name') || 'default', exampleNames.get(operation) ?? new Set());
  const response = branch(branch(operation, 'responses'), status, () => trace({ description: name }, line));
  const headers = entriesOf(own(at.value, 'header'));
  for (const [key, value] of headers) {
    if (!CONNECTION_HEADERS.test(key))
      addExample(
        branch(branch(response, 'headers'), key, () => ({ schema: { type: 'string' } })),
        name,
        value,
      );
  }
  const text = textAt(at, 'body');
  if (text) {
    const { type, value } = bodyOf(
      fill(text, variables),
      headerNamed(headers, 'content-type'),
      textAt(at, '_postman_previewlanguage'),
    );
    addExample(
      branch(branch(response, 'content'), type, () => trace({ 'x-troth-infer': 'shape' }, line)),
      name,
      value,
    );
  }
  if (!own(at.value, 'originalRequest')) return;
  const original = readRequest(own(at.value, 'originalRequest'), variables);
  // The saved request may have a value in its path where the item has a variable.
  for (const [index, segment] of request.segments.entries()) {
    const given = original.segments[index];
    if (/^\{[^{}]+\}$/.test(segment) && given && !given.includes('{'))
      original.values.path.set(segment.slice(1, -1), given);
  }
  // Only the headers in which the saved request differs from the item are a part of what it shows.
  for (const [key, value] of request.values.header)
    if (original.values.header.get(key) === value) original.values.header.delete(key);
  addRequest(operation, { ...original, segments: request.segments }, name);
  for (const parameter of operation.parameters as Fields[]) {
    if (parameter.in === 'query' && !original.values.query.has(String(parameter.name)))
      addExample(parameter, name, null);
  }
}

function addItem(conversion: Conversion, at: Place, outer: Scope): void {
  const { trace, paths, schemes, exampleNames } = conversion;
  const variables = new Map([...outer.variables, ...entriesOf(own(at.value, 'variable'))]);
  const written = own(at.value, 'request');
  const given = own(written, 'auth') ?? own(at.value, 'auth');
  const auth = !given || own(given, 'type') === 'inherit' ? outer.auth : given;
  const name = textAt(at, 'name');
  for (const item of elements(child(at, 'item')))
    addItem(conversion, item, { variables, auth, tags: name ? [...outer.tags, name] : outer.tags });
  if (!written) return;
  const request = readRequest(written, variables);
  const { method, segments, server } = request;
  const pathItem = branch(paths, `/${segments.join('/')}`);
  const [holder, key] = METHODS.test(method)
    ? [pathItem, method.toLowerCase()]
    : [branch(pathItem, 'additionalOperations'), method];
  const servers = server && !server.includes('{{') ? [{ url: server }] : [];
  const operation = branch(holder, key, () =>
    trace({ summary: name, tags: outer.tags, servers, parameters: [], security: [] }, () => locate(at).line),
  );
  if (!exampleNames.has(operation)) exampleNames.set(operation, new Set());
  const scheme = schemeFor(auth, variables);
  if (scheme) branch(schemes, scheme[0], () => scheme[1]);
  (operation.security as Fields[]).push(scheme ? { [scheme[0]]: [] } : {});
  addRequest(operation, request);
  for (const saved of elements(child(at, 'response'))) addSaved(conversion, operation, request, saved, variables);
}

/** A Postman collection (2.0 or 2.1) as an OpenAPI document. Its saved responses become named examples. */
export function fromPostman(collection: Place): Source {
  return convertedSource(collection.source, (trace) => {
    const conversion: Conversion = { trace, paths: {}, schemes: {}, exampleNames: new Map() };
    addItem(conversion, collection, { variables: new Map(), auth: undefined, tags: [] });
    for (const operation of conversion.exampleNames.keys())
      operation.responses ??= { '2XX': { description: 'no response was saved' } };
    const info = { title: textAt(child(collection, 'info'), 'name') ?? collection.source.name, version: '1' };
    return { openapi: '3.2.0', info, paths: conversion.paths, components: { securitySchemes: conversion.schemes } };
  });
}
