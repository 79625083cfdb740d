import { describe, expect, test } from 'vitest';
import { generate } from '../src/schema/generate/generate.js';
import { accepts, validate } from '../src/schema/validate.js';
import { loadApi } from '../src/spec/load.js';
import { stringifyJson } from '../src/support/json.js';
import { createRandom } from '../src/support/random.js';
import { getting, integer, json, object, ref, string } from './helpers/index.js';

const schemas = {
  Cat: object({ kind: string, lives: integer }),
  Dog: object({ kind: string, bark: string }),
  Pet: {
    oneOf: [ref('Cat'), ref('Dog')],
    discriminator: { propertyName: 'kind', mapping: { cat: ref('Cat').$ref, dog: 'Dog' } },
  },
  Base: { ...object({ type: string }), discriminator: { propertyName: 'type', mapping: { sub: ref('Sub').$ref } } },
  Sub: { allOf: [ref('Base'), object({ extra: integer })] },
  Alias: { allOf: [ref('Base')] },
  Tree: object({
    name: string,
    children: { type: 'array', items: ref('Tree') },
    parent: { allOf: [ref('Tree')], nullable: true },
  }),
  Expr: { oneOf: [object({ left: ref('Expr'), right: ref('Expr') }), integer] },
  Endless: object({ next: ref('Endless') }),
  Secretive: object({ id: { ...integer, readOnly: true }, pin: { ...string, writeOnly: true } }),
};

async function read(schema, openapi = '3.0.3', more = {}) {
  const api = await loadApi(getting(json(schema), { openapi, components: { schemas: { ...schemas, ...more } } }));
  return api.operations[0].responses[0].content[0].schema;
}
const faults = (schema, value, direction = 'response') =>
  validate(schema, value, direction).map(({ pointer, code }) => `${pointer} ${code}`.trim());

describe('validation', () => {
  test.each([
    ['3.0.3', { ...string, nullable: true }, null, 1, 'type'],
    ['3.0.3', { ...string, 'x-nullable': true }, null, 1, 'type'],
    ['3.1.0', { type: ['string', 'null'] }, null, 1, 'type'],
    ['3.0.3', { type: 'number', minimum: 1, exclusiveMinimum: true }, 1.1, 1, 'exclusiveMinimum'],
    ['3.1.0', { type: 'number', exclusiveMaximum: 1 }, 0.9, 1, 'exclusiveMaximum'],
    ['3.0.3', { type: 'number', multipleOf: 0.01 }, 19.99, 19.991, 'multipleOf'],
    ['3.0.3', { ...integer, format: 'int32' }, 2 ** 31 - 1, 2 ** 31, 'format'],
    ['3.0.3', { ...integer, format: 'int64' }, 2n ** 63n - 1n, 2n ** 63n, 'format'],
    ['3.0.3', { ...string, format: 'byte' }, 'YQ==', 'not base64!', 'format'],
    ['3.0.3', { ...string, format: 'date' }, '2024-02-29', '2023-02-29', 'format'],
    ['3.0.3', { ...string, format: 'url' }, 'http://localhost:1', 'no url', 'format'],
    ['3.0.3', { ...string, pattern: '^a\\-\\_$' }, 'a-_', 'b', 'pattern'],
    ['3.0.3', { ...string, pattern: '^([a-z]+ ?)*$' }, 'a'.repeat(60), `${'a'.repeat(60)}!`, 'pattern'],
    ['3.0.3', ref('Pet'), { kind: 'dog', bark: 'x' }, { kind: 'dog', lives: 1 }, '/bark required'],
    ['3.0.3', ref('Pet'), { kind: 'cat', lives: 1, bark: 'x' }, { kind: 'fish' }, '/kind discriminator'],
    ['3.0.3', ref('Base'), { type: 'sub', extra: 1 }, { type: 'sub' }, '/extra required'],
    ['3.0.3', { oneOf: [ref('Cat'), ref('Dog'), string] }, 'x', { kind: 'x', lives: 'nine' }, '/lives type'],
    ['3.0.3', { oneOf: [integer, { type: 'number' }] }, 1.5, 1, 'oneOf'],
    ['3.1.0', { const: { a: 1 } }, { a: 1 }, { a: 2 }, 'enum'],
    ['3.1.0', { prefixItems: [integer], items: false }, [1], [1, 2], '/1 not'],
    ['3.1.0', { contains: integer, maxContains: 1 }, [1, 'a'], [1, 2], 'contains'],
    ['3.1.0', { dependentRequired: { a: ['b'] } }, { a: 1, b: 1 }, { a: 1 }, '/b dependentRequired'],
    ['3.1.0', JSON.parse('{"if":{"required":["a"]},"then":{"required":["b"]}}'), {}, { a: 1 }, '/b required'],
    [
      '3.1.0',
      { allOf: [object({ a: integer })], unevaluatedProperties: false },
      { a: 1 },
      { a: 1, b: 1 },
      '/b unevaluatedProperties',
    ],
    [
      '3.1.0',
      { ...ref('Cat'), required: ['age'] },
      { kind: '', lives: 1, age: 1 },
      { kind: '', lives: 1 },
      '/age required',
    ],
    ['3.0.3', { ...string, format: 'date-time' }, '2020-01-01t00:00:00.5+01:00', '2020-01-01 00:00:00Z', 'format'],
    ['3.0.3', { ...string, format: 'date-time' }, '2020-01-01T00:00:00Z', '2020-01-01T00:00:00+0100', 'format'],
    ['3.0.3', { oneOf: [object({ pin: { writeOnly: true } }), object({ n: integer })] }, { n: 1 }, 'x', 'type'],
    [
      '3.0.3',
      { properties: { pin: { writeOnly: true } }, not: { required: ['pin', 'a'] }, type: 'object' },
      { a: 1 },
      1,
      'type',
    ],
    [
      '3.0.3',
      { oneOf: [ref('Pet'), ref('Sub')], discriminator: { propertyName: 'kind' } },
      { kind: 'cat', lives: 1 },
      { kind: 'cat' },
      '/lives required',
    ],
    ['3.0.3', ref('Alias'), { type: 'sub', extra: 1 }, { type: 'sub' }, '/extra required'],
    ['3.0.3', { ...string, maxLength: 2 }, '😀😀', 'abc', 'maxLength'],
    ['3.0.3', { enum: [0, 'a', null] }, -0, false, 'enum'],
    ['3.0.3', { minItems: 1, items: { minProperties: 1 } }, [{ a: 1 }], [{}], '/0 minProperties'],
    [
      '3.1.0',
      { patternProperties: { '^x': integer }, additionalProperties: false },
      { x1: 1 },
      { y: 1 },
      '/y additionalProperties',
    ],
    ['3.1.0', { properties: { x1: {} }, patternProperties: { '^x': integer } }, { x1: 1 }, { x1: 'a' }, '/x1 type'],
    [
      '3.0.3',
      JSON.parse('{"properties":{"__proto__":{"type":"string"}}}'),
      {},
      JSON.parse('{"__proto__":1}'),
      '/__proto__ type',
    ],
    ['3.0.3', object({ constructor: integer }), { constructor: 1 }, {}, '/constructor required'],
  ])('%s %j', async (version, written, good, bad, fault) => {
    const schema = await read(written, version);
    // A schema is interpreted at first and compiled later, and both must agree.
    for (let use = 0; use < 120; use++) {
      expect([accepts(schema, good, 'response'), accepts(schema, bad, 'response')]).toEqual([true, false]);
    }
    expect([faults(schema, good), faults(schema, bad)]).toEqual([[], [fault]]);
  });

  test('readOnly and writeOnly depend on the direction, through allOf, oneOf and arrays', async () => {
    const schema = await read({ type: 'array', items: { oneOf: [{ allOf: [ref('Secretive')] }, string] } });
    expect([faults(schema, [{ pin: '1' }], 'request'), faults(schema, [{ id: 1 }])]).toEqual([[], []]);
    expect(faults(schema, [{ id: 1, pin: '1' }], 'request')).toEqual(['/0/id readOnly']);
    expect(faults(schema, [{ id: 1, pin: '1' }])).toEqual(['/0/pin writeOnly']);
    expect(faults(schema, [{}], 'request')).toEqual(['/0/pin required']);
  });
});

describe('generation', () => {
  const run = (schema, dynamic, seed = 1) =>
    generate(schema, { direction: 'response', random: createRandom(seed), dynamic });

  test.each(
    [
      ...['Pet', 'Base', 'Tree', 'Expr', 'Secretive'].map(ref),
      { ...integer, minimum: 7, maximum: 100, allOf: [{ multipleOf: 4 }, { multipleOf: 6 }] },
      { type: 'number', exclusiveMinimum: 0.001, exclusiveMaximum: 0.002 },
      { type: 'number', maximum: -5000, multipleOf: 0.07 },
      { ...integer, exclusiveMinimum: 2n ** 62n },
      { ...string, pattern: '^(?=.*[A-Z])(?=.*\\d)(?=.*[!@#])[\\w!@#]+$', minLength: 12 },
      { ...string, pattern: '^([a-f]{2})-\\1(:\\d+)*$', minLength: 30, maxLength: 32 },
      { ...string, pattern: '^\\p{Script=Greek}{3}$' },
      { ...string, format: 'email', maxLength: 8 },
      { ...string, format: 'uri', minLength: 100 },
      { ...string, format: 'byte', minLength: 41 },
      { ...string, format: 'json-pointer' },
      ...Object.entries({
        email: '@corp\\.com$',
        uri: '\\.pdf$',
        uuid: '^[0-9A-F-]+$',
        date: '^19',
        ipv4: '^10\\.',
      }).map(([format, pattern]) => ({ ...string, format, pattern })),
      { allOf: [{ pattern: '^a' }, { pattern: 'z$' }] },
      { patternProperties: { '^x-': string }, additionalProperties: false, minProperties: 2 },
      { type: 'array', items: { ...integer, minimum: 1, maximum: 50 }, uniqueItems: true, minItems: 50 },
      { ...string, not: { enum: ['a'] }, maxLength: 1, minLength: 1 },
      { type: 'array', items: { ...integer, minimum: 1, maximum: 6 }, uniqueItems: true, minItems: 6 },
      { type: 'array', items: { ...string, example: 'same' }, uniqueItems: true, minItems: 40 },
      { type: 'array', prefixItems: [string], contains: { const: 5 }, minContains: 2 },
      { type: 'object', minProperties: 4, propertyNames: { pattern: '^[A-Z]{2}$' }, additionalProperties: integer },
      { type: 'object', patternProperties: { '^x-\\d$': string }, additionalProperties: false, minProperties: 2 },
      { ...object({ a: string, b: string, c: string }, ['c']), maxProperties: 1 },
      { ...object({ a: string, b: string }, []), not: { required: ['a', 'b'] } },
      { oneOf: [object({ a: string }, []), object({ b: string }, [])] },
      {
        ...object({ a: { enum: [1, 2] } }),
        ...JSON.parse('{"if":{"properties":{"a":{"const":1}}},"then":{"required":["b"]},"else":false}'),
      },
      object({ bad: { ...integer, minimum: 2, maximum: 1 }, good: string }, ['good']),
      object({ wrong: { ...integer, example: 'text', default: 1.5 } }),
    ].map((schema) => [stringifyJson(schema), schema]),
  )('satisfies %s', async (_, written) => {
    const schema = await read(written, '3.1.0', { Tree: { ...schemas.Tree, required: ['name', 'children'] } });
    for (let seed = 0; seed < 12; seed++)
      expect(validate(schema, run(schema, seed > 0, seed).value, 'response')).toEqual([]);
  });

  test.each([ref('Endless'), { ...string, minLength: 3, maxLength: 2 }, { allOf: [string, integer] }])(
    'says that nothing satisfies %j',
    async (written) => {
      expect(run(await read(written)).valid).toBe(false);
    },
  );

  test('uses valid examples and defaults in static data, and gives each item its own id', async () => {
    const item = object({
      id: { ...integer, example: 70 },
      unit: { ...string, default: 'kg' },
      kind: { ...string, example: 'oak' },
    });
    const expected = [70, 71, 72].map((id) => ({ id, unit: 'kg', kind: 'oak' }));
    expect(run(await read({ type: 'array', items: item })).value).toEqual(expected);
  });

  test('keeps the valid members of an example that is broken, or is of one part only', async () => {
    const part = { ...object({ a: string, n: integer }), example: { a: 'by hand', n: 'x' } };
    expect(run(await read({ allOf: [part, object({ b: { example: 2 } }, [])] })).value).toEqual({
      a: 'by hand',
      n: expect.any(Number),
      b: 2,
    });
  });

  test('keeps to a size budget when every schema refers to every other', async () => {
    const names = Array.from({ length: 40 }, (_, index) => `N${index}`);
    const web = Object.fromEntries(
      names.map((name) => [name, object(Object.fromEntries(names.map((other) => [other, ref(other)])), [])]),
    );
    const { value, valid } = run(await read(ref('N0'), '3.0.3', web), true);
    expect(valid).toBe(true);
    expect(JSON.stringify(value).length).toBeLessThan(50_000);
  });

  test('chooses believable values by name and format', async () => {
    const fields = {
      firstName: string,
      email: string,
      avatar_url: string,
      createdAt: string,
      currency: string,
      price: { type: 'number' },
      age: integer,
    };
    const { value } = run(await read(object(fields)));
    expect(value).toEqual({
      firstName: expect.stringMatching(/^[A-Z][a-z]+$/),
      email: expect.stringMatching(new RegExp(`^${value.firstName}\\..+@example\\.com$`, 'i')),
      avatar_url: expect.stringMatching(/^https:.*\.png$/),
      createdAt: expect.stringMatching(/^202\d-.*Z$/),
      currency: expect.stringMatching(/^[A-Z]{3}$/),
      price: expect.toSatisfy((price) => price > 0 && /^\d+(\.\d\d?)?$/.test(String(price))),
      age: expect.toSatisfy((age) => age >= 18 && age < 100),
    });
  });
});
