import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { diffSpecs } from '../src/diff/diff.js';
import { loadPacts } from '../src/pact/load.js';
import { empty, folder, inPath, integer, json, object, openapi, ref, SHOP, string, troth } from './helpers/index.js';

async function diff(before, after, ...pacts) {
  const cwd = folder({ 'a.json': before, 'b.json': after });
  return (
    await diffSpecs(join(cwd, 'a.json'), join(cwd, 'b.json'), {}, pacts.length > 0 ? await loadPacts(pacts) : undefined)
  ).changes;
}
const bothWays = (schema, rest = {}) => ({
  ...openapi({ '/x': { post: { requestBody: json(schema), responses: { 200: json(schema) } } } }, rest),
  openapi: '3.1.0',
});
const breakingSides = (changes) =>
  [...new Set(changes.filter(({ verdict }) => verdict === 'breaking').map(({ side }) => side))].sort().join();
const operation = (fields, rest) =>
  openapi(
    { '/x/{id}': { get: { parameters: [], responses: { 200: empty }, ...fields }, parameters: [inPath('id')] } },
    rest,
  );

describe('schemas', () => {
  const a = (schema) => object({ a: schema });

  test.each([
    ['a type', a({ type: 'number' }), a(integer)],
    ['any type', a({}), a(string)],
    ['a list of types', a({ type: ['string', 'integer'] }), a(string)],
    ['null', a({ type: ['string', 'null'] }), a(string)],
    ['null as a branch', a({ oneOf: [string, { type: 'null' }] }), a(string)],
    ['an enum value', a({ enum: ['x', 'y'] }), a({ enum: ['x'] })],
    ['a new enum', a(string), a({ ...string, enum: ['x'] })],
    ['a minimum', a({ ...integer, minimum: 1 }), a({ ...integer, minimum: 2 })],
    ['an exclusive maximum', a({ type: 'number', maximum: 5 }), a({ type: 'number', exclusiveMaximum: 5 })],
    ['a length', a(string), a({ ...string, maxLength: 5 })],
    ['a pattern', a(string), a({ ...string, pattern: '^a' })],
    ['a format', a({ ...integer, format: 'int64' }), a({ ...integer, format: 'int32' })],
    ['a step', a({ ...integer, multipleOf: 2 }), a({ ...integer, multipleOf: 4 })],
    ['unique items', a({ type: 'array' }), a({ type: 'array', uniqueItems: true })],
    ['the items', a({ type: 'array', items: { type: 'number' } }), a({ type: 'array', items: integer })],
    [
      'the values of a map',
      a({ additionalProperties: string }),
      a({ additionalProperties: { ...string, minLength: 1 } }),
    ],
    ['required', object({ a: string }, []), object({ a: string })],
    [
      'required in an allOf',
      { allOf: [object({ a: string }, []), object({ b: string })] },
      { allOf: [object({ a: string }, []), object({ b: string }, ['a', 'b'])] },
    ],
    [
      'a branch',
      { oneOf: [object({ a: string }), object({ b: string }), object({ c: string })] },
      { oneOf: [object({ c: string }), object({ a: string })] },
    ],
    [
      'inside a branch',
      { anyOf: [object({ a: string }), object({ b: string })] },
      { anyOf: [object({ b: { ...string, minLength: 1 } }), object({ a: string })] },
    ],
  ])('narrowing %s breaks requests, and widening it breaks responses', async (_, wide, narrow) => {
    expect([
      breakingSides(await diff(bothWays(wide), bothWays(narrow))),
      breakingSides(await diff(bothWays(narrow), bothWays(wide))),
    ]).toEqual(['request', 'response']);
  });

  test.each([
    ['another type', a(string), a(integer), 'request,response'],
    ['another pattern', a({ pattern: 'a' }), a({ pattern: 'b' }), 'request,response'],
    ['a removed field', object({ a: string, b: string }), a(string), 'response'],
    [
      'a field removed from a closed object',
      { ...object({ a: string, b: string }), additionalProperties: false },
      { ...a(string), additionalProperties: false },
      'request,response',
    ],
    ['a new required field', a(string), object({ a: string, b: string }), 'request'],
    ['a new optional field', a(string), object({ a: string, b: string }, ['a']), ''],
    ['a new required field that is read-only', a(string), object({ a: string, b: { ...string, readOnly: true } }), ''],
    ['a field that becomes write-only', a(string), a({ ...string, writeOnly: true }), 'response'],
    ['a closed object', a(string), { ...a(string), additionalProperties: false }, 'request'],
  ])('%s', async (_, before, after, sides) => {
    const changes = await diff(bothWays(before), bothWays(after));
    expect([changes.length > 0, breakingSides(changes)]).toEqual([true, sides]);
  });

  test.each([
    ['a $ref', a(string), ref('A')],
    ['an allOf', object({ a: string, b: string }), { allOf: [ref('A'), object({ b: string })] }],
    ['constants', a({ ...string, enum: ['x', 'y'] }), a({ oneOf: [{ const: 'y' }, { const: 'x' }] })],
    ['branches of types', a({ type: ['string', 'integer'] }), a({ anyOf: [integer, string] })],
    ['an exclusive bound', a({ ...integer, minimum: 1 }), a({ ...integer, exclusiveMinimum: 0 })],
    ['words', a(string), a({ ...string, description: 'New.', example: 'x' })],
  ])('writing it with %s changes nothing', async (_, before, after) => {
    expect(await diff(bothWays(before), bothWays(after, { components: { schemas: { A: a(string) } } }))).toEqual([]);
  });

  test('a change inside a cycle is found from either end', async () => {
    const spec = (type) =>
      openapi(
        {
          '/a': { get: { responses: { 200: json(ref('A')) } } },
          '/b': { get: { responses: { 200: json(ref('B')) } } },
        },
        {
          components: {
            schemas: {
              A: object({ b: ref('B'), size: { type } }),
              B: object({ all: { type: 'array', items: ref('A') } }),
            },
          },
        },
      );
    expect(
      (await diff(spec('integer'), spec('string'))).map(({ operation, pointer }) => `${operation} ${pointer}`),
    ).toEqual(['GET /a /size', 'GET /b /all/*/size']);
  });
});

describe('operations', () => {
  const query = (rest) => ({ parameters: [{ name: 'q', in: 'query', schema: string, ...rest }] });
  const SCHEMES = {
    components: {
      securitySchemes: {
        key: { type: 'apiKey', in: 'header', name: 'K' },
        same: { type: 'apiKey', in: 'header', name: 'k' },
        oauth: { type: 'oauth2', flows: {} },
      },
    },
  };
  const secured = (...security) => operation({ security }, SCHEMES);
  const responding = (responses) => operation({ responses });
  const typed = (...types) => ({ description: 'd', content: Object.fromEntries(types.map((type) => [type, {}])) });

  test.each([
    [
      operation({}),
      openapi({ '/y': { get: { responses: { 200: empty } } } }),
      ['breaking operation-removed', 'safe operation-added'],
    ],
    [
      operation({}),
      openapi({ '/x/{other}': { get: { parameters: [inPath('other')], responses: { 200: empty } } } }),
      [],
    ],
    [operation({}), operation(query()), ['safe added']],
    [operation({}), operation(query({ required: true })), ['breaking added']],
    [operation(query()), operation(query({ required: true })), ['breaking required']],
    [operation(query()), operation({}), ['safe removed']],
    [
      operation(query({ schema: { type: 'array' } })),
      operation(query({ schema: { type: 'array' }, explode: false })),
      ['breaking style'],
    ],
    [
      operation({ requestBody: typed('application/json', 'text/xml') }),
      operation({ requestBody: { ...typed('application/json'), required: true } }),
      ['breaking required', 'breaking media-type-removed'],
    ],
    [
      responding({ 200: typed('text/xml') }),
      responding({ 200: typed('application/json') }),
      ['breaking media-type-removed', 'safe media-type-added'],
    ],
    [
      responding({ 200: empty, 404: empty }),
      responding({ 201: empty, default: empty }),
      ['breaking status-removed', 'safe status-added', 'safe status-added'],
    ],
    [
      responding({ 200: { ...empty, headers: { A: { schema: string } } } }),
      responding({ 200: empty }),
      ['breaking removed'],
    ],
    [operation(query({ schema: integer })), operation(query()), ['safe type']],
    [operation(query()), operation(query({ schema: { type: 'array', items: string } })), ['safe type']],
    [operation({}), operation({}, { servers: [{ url: 'https://example.com/v2' }] }), ['breaking base-path']],
    [operation({}, { servers: [{ url: '/v1' }] }), openapi({ '/v1/x/{id}': operation({}).paths['/x/{id}'] }), []],
    [
      responding({ default: json(object({ a: string })) }),
      responding({ 404: json(object({})), default: json(object({ a: string })) }),
      ['breaking removed', 'safe status-added'],
    ],
    [secured(), secured({ key: [] }), ['breaking security']],
    [secured({ key: [] }), secured({ same: [] }), []],
    [secured({ key: [] }), secured({ key: [] }, { oauth: [] }), ['safe security']],
    [secured({ oauth: ['read'] }), secured({ oauth: ['read', 'write'] }), ['breaking security']],
    [
      operation({}, { servers: [{ url: '/v1' }] }),
      operation({ deprecated: true }, { servers: [{ url: '/v2' }] }),
      ['breaking base-path', 'safe deprecated'],
    ],
  ])('change %#', async (before, after, expected) => {
    expect((await diff(before, after)).map(({ verdict, code }) => `${verdict} ${code}`)).toEqual(expected);
  });
});

describe('with pacts', () => {
  const pact = (consumer, request, response) => ({
    consumer: { name: consumer },
    provider: { name: 'shop' },
    interactions: [
      { description: 'd', request: { method: 'POST', path: '/x', ...request }, response: { status: 200, ...response } },
    ],
  });
  const judged = async (before, after, ...pacts) =>
    (await diff(before, after, ...pacts))
      .filter(({ verdict }) => verdict !== 'safe')
      .map(({ verdict, side, pointer, consumers }) => `${verdict} ${side} ${pointer} ${consumers}`.trim());

  test('a change breaks those who read that field, at that place', async () => {
    const spec = (fields) =>
      bothWays(object({ home: ref('A'), work: ref('A'), next: { type: 'array', items: ref('A') } }, []), {
        components: { schemas: { A: object(fields, []) } },
      });
    const pacts = [
      pact('web', {}, { body: { home: { zip: '1' }, work: { city: 'x' } } }),
      pact('app', {}, { body: { next: [{ city: 'x' }, { zip: '1' }] } }),
    ];
    expect(await judged(spec({ zip: string, city: string }), spec({ city: string }), ...pacts)).toEqual([
      'breaking response /home/zip web',
      'unused response /work/zip',
      'breaking response /next/*/zip app',
    ]);
  });

  test('a stricter request breaks those whose request it refuses, or may', async () => {
    const spec = (maximum, required = []) =>
      openapi({
        '/x': {
          post: {
            requestBody: json(object({ size: { ...integer, maximum }, name: string }, required)),
            responses: { 200: empty },
          },
        },
      });
    const loose = { body: { '$.size': { matchers: [{ match: 'type' }] } } };
    const pacts = [
      pact('small', { body: { size: 1, name: 'x' } }),
      pact('large', { body: { size: 9, name: 'x' } }),
      pact('any', { body: { size: 1 }, matchingRules: loose }),
    ];
    expect(await judged(spec(9), spec(5), ...pacts)).toEqual(['breaking request /size any,large']);
    expect(await judged(spec(9), spec(9, ['name']), ...pacts)).toEqual(['breaking request /name any']);
  });

  test('what is safe for unknown clients breaks one that is known to rely on it', async () => {
    const spec = (responses) => openapi({ '/x': { post: { responses } } });
    const [change] = await diff(
      spec({ 200: empty, 404: empty }),
      spec({ 200: empty }),
      pact('web', {}, { status: 404 }),
    );
    expect([change.verdict, change.consumers]).toEqual(['breaking', ['web']]);
  });

  test('pacts that call nothing of the spec pass nothing', async () => {
    await expect(diff(operation({}), operation({}), pact('web', { path: '/other' }))).rejects.toThrow(
      /No interaction .* calls an operation/,
    );
  });
});

describe('the command', () => {
  test('reads a git revision with its other files, and reports in three ways', async () => {
    const spec = openapi({ '/x': { get: { responses: { 200: json({ $ref: 'thing.json' }) } } } });
    const cwd = folder({ 'api/spec.json': spec, 'api/thing.json': object({ a: string, '<b>|': string }) });
    const git = (...words) =>
      execFileSync('git', ['-c', 'user.name=T', '-c', 'user.email=t@example.com', ...words], { cwd, stdio: 'ignore' });
    git('init', '-b', 'main');
    git('add', '.');
    git('commit', '-m', 'First');
    expect(await troth(['diff', 'main:api/spec.json', 'api/spec.json'], { cwd })).toMatchObject({
      code: 0,
      output: 'no changes\n',
    });
    writeFileSync(join(cwd, 'api/thing.json'), JSON.stringify(object({ a: string })));
    const { code, output } = await troth(['diff', 'main:api/spec.json', 'api/spec.json'], { cwd });
    expect([code, output]).toEqual([
      1,
      expect.stringMatching(
        /^BREAKING {2}GET \/x {2}response 200 body \/<b>\| {2}the field was removed {3}main:api\/thing.json:7\n +proof: 200 {"a":".*"}\n +which the old spec refuses at body \/<b>\|: required, but missing\n\n1 breaking, 0 safe\n$/,
      ),
    ]);
    const inside = (...flags) => troth(['diff', 'HEAD:spec.json', 'spec.json', ...flags], { cwd: join(cwd, 'api') });
    expect(JSON.parse((await inside('-r', 'json')).stdout)).toMatchObject({
      version: 1,
      ok: false,
      changes: [{ verdict: 'breaking', code: 'removed' }],
    });
    expect((await inside('-r', 'markdown')).stdout).toContain(
      '| **breaking** | GET /x | response 200 body /&#60;b&#62;\\| | the field was removed |',
    );
    expect(await troth(['diff', 'nowhere:api/spec.json', 'api/spec.json'], { cwd })).toMatchObject({
      code: 2,
      output: expect.stringMatching(/nowhere.*has been fetched/),
    });
  });

  test('needs two specs', async () => {
    expect(await troth(['diff', SHOP])).toMatchObject({
      code: 2,
      output: expect.stringContaining('Name the old spec and the new one'),
    });
  });
});

describe('subtypes', () => {
  const pets = (root, schemas) => bothWays(root, { components: { schemas } });
  const [cat, dog] = [object({ kind: string, name: string, lives: integer }), object({ kind: string, name: string })];
  const either = (mapping) => ({ oneOf: [ref('Cat'), ref('Dog')], discriminator: { propertyName: 'kind', mapping } });
  const MAPPING = { cat: '#/components/schemas/Cat', dog: '#/components/schemas/Dog' };
  const expecting = (consumer, body) => ({
    consumer: { name: consumer },
    provider: { name: 'shop' },
    interactions: [{ request: { method: 'POST', path: '/x' }, response: { status: 200, body } }],
  });

  test('another value of a discriminator breaks both ways', async () => {
    const { cat: target, ...rest } = MAPPING;
    expect(
      breakingSides(
        await diff(
          pets(either(MAPPING), { Cat: cat, Dog: dog }),
          pets(either({ ...rest, feline: target }), { Cat: cat, Dog: dog }),
        ),
      ),
    ).toBe('request,response');
  });

  test('the heirs of a parent are compared', async () => {
    const family = (own) =>
      pets(ref('Pet'), {
        Pet: { ...dog, discriminator: { propertyName: 'kind' } },
        Cat: { allOf: [ref('Pet'), object(own)] },
      });
    expect((await diff(family({ lives: integer, age: integer }), family({ age: integer }))).at(-1)).toMatchObject({
      verdict: 'breaking',
      pointer: '/lives',
      message: 'the field was removed, in Cat',
    });
  });

  test('a change in one branch breaks only those who expect that branch', async () => {
    const [before, after] = [dog, object({ kind: string })].map((Dog) => pets(either(MAPPING), { Cat: cat, Dog }));
    const changes = await diff(
      before,
      after,
      expecting('cats', { kind: 'cat', name: 'x' }),
      expecting('dogs', { kind: 'dog', name: 'x' }),
    );
    expect(changes.flatMap(({ consumers }) => consumers)).toEqual(['dogs']);
  });

  test('a pact that the new spec cannot meet is broken, although the change is safe in general', async () => {
    const [before, after] = [['paid', 'new'], ['new']].map((values) => bothWays(object({ status: { enum: values } })));
    const changes = await diff(before, after, expecting('web', { status: 'paid' }));
    expect(changes.filter(({ verdict }) => verdict === 'breaking')).toMatchObject([
      { code: 'pact', pointer: '/status', consumers: ['web'] },
    ]);
  });
});
