import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { checkRequest } from '../src/check/request.js';
import { writeRequest } from '../src/http/write-request.js';
import { loadApi } from '../src/spec/load.js';
import { empty, integer, object, openapi, string } from './helpers/index.js';

const RUNS = { seed: 20_261_221, numRuns: 150 };
const anyText = fc.string({
  unit: fc.oneof(
    fc.constantFrom(...' ,;.=&+%|/?#[]"\\<>\'\r\n\t'),
    fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 }),
  ),
  minLength: 1,
});
const list = (items) => ({ type: 'array', items });
const whole = fc.oneof(fc.integer(), fc.bigInt({ min: 2n ** 53n, max: 2n ** 63n }));
const decimal = fc.double({ min: -1e9, max: 1e9, noNaN: true }).map((number) => number + 0);
const record = (fields) => fc.record(fields, { noNullPrototype: true });

/** Schemas, and values for them whose texts come from `text`. */
const kinds = (text) => ({
  string: [string, text],
  integer: [integer, whole],
  number: [{ type: 'number' }, decimal],
  boolean: [{ type: 'boolean' }, fc.boolean()],
  strings: [list(string), fc.array(text, { minLength: 1 })],
  numbers: [list({ type: 'number' }), fc.array(decimal, { minLength: 1 })],
  object: [object({ a: string, 'b/c': integer }), record({ a: text, 'b/c': whole })],
});
const nested = (text) => [
  object({
    name: string,
    ok: { type: 'boolean' },
    tags: list(string),
    rows: list(object({ n: integer, s: string })),
    inner: object({ s: string }),
  }),
  record({
    name: text,
    ok: fc.boolean(),
    tags: fc.array(text, { minLength: 1 }),
    rows: fc.array(record({ n: whole, s: text }), { minLength: 1, maxLength: 3 }),
    inner: record({ s: text }),
  }),
];

async function expectRoundTrip(document, values, write, read) {
  const api = await loadApi(document);
  const [operation] = api.operations;
  const property = fc.property(values, (value) => {
    const request = writeRequest(operation, write(operation, value));
    expect(request.url).toMatch(/^[\x21-\x7e]+$/);
    const reading = checkRequest(api, request);
    expect(reading.findings).toEqual([]);
    expect(read(operation, reading)).toEqual(value);
  });
  fc.assert(property, RUNS);
}

function parameterRoundTrip(parameter, values, version = { openapi: '3.2.0' }) {
  const path = parameter.in === 'path' ? '/x/{p}/y' : '/x';
  const document = {
    ...version,
    paths: {
      [path]: { get: { parameters: [{ name: 'p', required: true, ...parameter }], responses: { 204: empty } } },
    },
  };
  return expectRoundTrip(
    document,
    values,
    ({ parameters: [first] }, value) => ({ parameters: new Map([[first, value]]) }),
    ({ parameters: [first] }, reading) => reading.parameters.get(first),
  );
}

// A style that does not escape has no way to carry its own delimiter.
const without = (pattern) => anyText.map((text) => text.replace(pattern, '_').replace(/^\s|\s$/g, '_'));
const STYLES = [
  ['path', 'simple', anyText],
  ['path', 'label', anyText],
  ['path', 'matrix', anyText],
  ['query', 'form', anyText],
  ['query', 'spaceDelimited', without(/ /g)],
  ['query', 'pipeDelimited', without(/\|/g)],
  ['header', 'simple', without(/[,=\r\n]/g)],
  ['cookie', 'form', anyText],
  ['cookie', 'cookie', without(/[,;"\r\n%]/g)],
];

describe.each(STYLES)('a %s parameter in %s style reads back equal', (place, style, text) => {
  const cases = Object.entries(kinds(text)).flatMap(([name, kind]) =>
    [true, false].map((explode) => [name, explode, kind]),
  );
  test.each(cases)('%s, explode %s', (_, explode, [schema, values]) =>
    parameterRoundTrip({ in: place, style, explode, schema }, values),
  );
});

test('a deepObject parameter reads back equal', () => {
  const [schema, values] = nested(anyText);
  return parameterRoundTrip({ in: 'query', style: 'deepObject', explode: true, schema }, values);
});

test('allowReserved reads back equal', () =>
  parameterRoundTrip({ in: 'query', allowReserved: true, schema: string }, anyText));

test.each(['path', 'query', 'header', 'cookie', 'querystring'])(
  'a JSON content parameter in %s reads back equal',
  (place) => {
    const [schema, values] = nested(anyText);
    return parameterRoundTrip({ in: place, content: { 'application/json': { schema } } }, values);
  },
);

test.each([
  ['csv', anyText],
  ['ssv', without(/ /g)],
  ['tsv', without(/\t/g)],
  ['pipes', without(/\|/g)],
  ['multi', anyText],
])('collectionFormat %s reads back equal', (collectionFormat, text) =>
  parameterRoundTrip(
    { in: 'query', type: 'array', items: string, collectionFormat },
    fc.array(text, { minLength: 1 }),
    { swagger: '2.0' },
  ),
);

test('two parameters in one segment read back equal', () => {
  const parameters = ['a', 'b'].map((name) => ({ name, in: 'path', required: true, schema: string }));
  return expectRoundTrip(
    openapi({ '/x/{a}.{b}:go': { get: { parameters, responses: { 204: empty } } } }),
    fc.tuple(anyText, anyText),
    (operation, pair) => ({
      parameters: new Map(operation.parameters.map((parameter, index) => [parameter, pair[index]])),
    }),
    (_, reading) => [...reading.parameters.values()],
  );
});

const bytes = fc.uint8Array({ minLength: 1 }).map((array) => Buffer.from(array).toString('latin1'));
const file = { type: 'string', format: 'binary' };
const [nestedSchema, nestedValues] = nested(anyText);
const xmlSchema = {
  ...object({
    id: { ...string, xml: { attribute: true } },
    tags: { ...list({ ...string, xml: { name: 'tag' } }), xml: { wrapped: true } },
    constructor: { ...integer, xml: { name: 'n', prefix: 'x', namespace: 'urn:x' } },
    gone: { ...string, nullable: true },
  }),
  xml: { name: 'root' },
};
const events = fc.array(record({ event: fc.constantFrom('add', 'drop'), data: without(/\r/g), retry: fc.nat() }), {
  minLength: 1,
});

test.each([
  ['application/json', { schema: nestedSchema }, nestedValues],
  ['application/vnd.shop+json; charset=utf-16le', { schema: nestedSchema }, nestedValues],
  ['application/yaml', { schema: nestedSchema }, nestedValues],
  ['application/x-www-form-urlencoded', { schema: nestedSchema }, nestedValues],
  [
    'application/x-www-form-urlencoded; charset=iso-8859-1',
    { schema: object({ a: string }) },
    record({ a: fc.constantFrom('é', 'ß & ü') }),
  ],
  [
    'application/x-www-form-urlencoded',
    {
      schema: nestedSchema,
      encoding: { tags: { explode: false }, rows: { contentType: 'application/json' }, inner: { style: 'deepObject' } },
    },
    nestedValues,
  ],
  ['multipart/form-data', { schema: nestedSchema }, nestedValues],
  [
    'multipart/form-data',
    { schema: object({ 'a"b': file, more: list(file) }), encoding: { more: { contentType: 'image/*' } } },
    record({
      'a"b': fc.oneof(bytes, fc.constant('\r\n--troth-boundary--\r\n')),
      more: fc.array(bytes, { minLength: 1 }),
    }),
  ],
  ['application/xml', { schema: nestedSchema }, nestedValues],
  [
    'text/xml',
    { schema: xmlSchema },
    record({ id: anyText, tags: fc.array(anyText), constructor: whole, gone: fc.constant(null) }),
  ],
  ['application/xml', { schema: { enum: ['on', 'off'] } }, fc.constantFrom('on', 'off')],
  ['text/plain', { schema: string }, anyText],
  ['text/plain', { schema: integer }, whole],
  ['application/octet-stream', { schema: file }, bytes],
  ['application/jsonl', { itemSchema: nestedSchema }, fc.array(nestedValues, { minLength: 1, maxLength: 3 })],
  ['application/json-seq', { itemSchema: nestedSchema }, fc.array(nestedValues, { minLength: 1, maxLength: 3 })],
  ['text/event-stream', { itemSchema: object({ event: string, data: string, retry: integer }) }, events],
])('a body of %s reads back equal (%#)', (type, media, values) =>
  expectRoundTrip(
    openapi({ '/x': { post: { requestBody: { content: { [type]: media } }, responses: { 204: empty } } } }),
    values,
    ({ body }, value) => ({ parameters: new Map(), body: { media: body.content[0], type, value } }),
    (_, reading) => reading.body.value,
  ),
);

// A writer and a reader could agree on a wrong spelling, so these are checked against the OpenAPI specification's table.
test.each([
  ['path', 'simple', false, '/a,b', '/r,1,g,2'],
  ['path', 'simple', true, '/a,b', '/r=1,g=2'],
  ['path', 'label', false, '/.a,b', '/.r,1,g,2'],
  ['path', 'label', true, '/.a.b', '/.r=1.g=2'],
  ['path', 'matrix', false, '/;p=a,b', '/;p=r,1,g,2'],
  ['path', 'matrix', true, '/;p=a;p=b', '/;r=1;g=2'],
  ['query', 'form', false, '/?p=a,b', '/?p=r,1,g,2'],
  ['query', 'form', true, '/?p=a&p=b', '/?r=1&g=2'],
  ['query', 'spaceDelimited', false, '/?p=a%20b', '/?p=r%201%20g%202'],
  ['query', 'pipeDelimited', false, '/?p=a%7Cb', '/?p=r%7C1%7Cg%7C2'],
  ['query', 'deepObject', true, '/?p%5B0%5D=a&p%5B1%5D=b', '/?p%5Br%5D=1&p%5Bg%5D=2'],
])('%s %s, explode %s, is spelled as specified', async (place, style, explode, ...expected) => {
  const get = { parameters: [{ name: 'p', in: place, style, explode, schema: {} }], responses: { 204: empty } };
  const [operation] = (await loadApi(openapi({ [place === 'path' ? '/{p}' : '/']: { get } }))).operations;
  const urlFor = (value) => writeRequest(operation, { parameters: new Map([[operation.parameters[0], value]]) }).url;
  expect([urlFor(['a', 'b']), urlFor({ r: 1, g: 2 })]).toEqual(expected);
});
