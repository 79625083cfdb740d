// `diff` judges what goes over the wire, proves what it calls breaking, and calls nothing safe that is not.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { diffSpecs } from '../src/diff/diff.js';
import { mock } from '../src/index.js';
import { createRandom } from '../src/support/random.js';
import { tryMutation } from './helpers/diff-soundness.js';
import { empty, folder, integer, json, object, openapi, ref, send, string, troth } from './helpers/index.js';

async function diff(before, after, options = {}) {
  const cwd = folder({ 'a.json': before, 'b.json': after });
  return (await diffSpecs(join(cwd, 'a.json'), join(cwd, 'b.json'), options)).changes;
}
const spec = (post, rest = {}) => ({
  ...openapi({ '/x': { post: { responses: { 200: empty }, ...post } } }, rest),
  openapi: '3.1.0',
});
const taking = (schema) => spec({ requestBody: { required: true, ...json(schema) } });
const giving = (schema, type = 'application/json') =>
  spec({ responses: { 200: { description: 'ok', content: { [type]: { schema } } } } });
const querying = (...parameters) => spec({ parameters: parameters.map((rest) => ({ in: 'query', ...rest })) });
const verdicts = (changes) =>
  changes.map(({ verdict, code, unjudged }) => `${unjudged ? 'unjudged' : verdict} ${code}`);
const list = (rest) => ({ type: 'array', ...rest });
const AB = object({ a: string, b: string }, []);

describe('a narrower request', () => {
  test.each([
    ['contains', list({ items: string }), list({ items: string, contains: { const: 'x' } })],
    ['contains', list({ contains: { type: 'number' } }), list({ contains: integer })],
    ['minContains', list({ contains: integer }), list({ contains: integer, minContains: 2 })],
    ['maxContains', list({ contains: integer }), list({ contains: integer, maxContains: 2 })],
    ['propertyNames', AB, { ...AB, propertyNames: { maxLength: 3 } }],
    ['dependentSchemas', AB, { ...AB, dependentSchemas: { a: { required: ['b'] } } }],
    ['dependentRequired', AB, { ...AB, dependentRequired: { a: ['b'] } }],
    ['patternProperties', AB, { ...AB, patternProperties: { '^x-': string } }],
    ['if', AB, { ...AB, if: { required: ['a'] }, else: { required: ['b'] } }],
    ['not', { ...string, not: { enum: ['a'] } }, { ...string, not: { enum: ['a', 'b'] } }],
    ['pattern', { ...string, pattern: '^[a-z0-9]+$' }, { ...string, pattern: '^[a-z]+$' }],
    ['enum', { enum: ['a', 'long'] }, { enum: ['a', 'long'], maxLength: 2 }],
    ['oneOf', { anyOf: [object({ a: string }), AB] }, { oneOf: [object({ a: string }), AB] }],
    [
      'oneOf',
      { oneOf: [object({ a: string }), integer] },
      { oneOf: [object({ a: string }), integer, object({ a: { const: 'x' } })] },
    ],
  ])('by %s comes with a request that the old mock takes and the new one refuses', async (code, wide, narrow) => {
    const breaking = (await diff(taking(wide), taking(narrow))).filter(({ verdict }) => verdict === 'breaking');
    expect(verdicts(breaking)).toEqual([`breaking ${code}`]);

    const { method, url, headers, body } = breaking[0].proof;
    const statuses = [];
    for (const schema of [wide, narrow]) {
      const api = await mock(taking(schema));
      onTestFinished(api.close);
      statuses.push((await send(api.url, url, { method, headers, body })).status);
    }
    expect(statuses).toEqual([200, 422]);
    expect(verdicts(await diff(giving(narrow), giving(wide)))).toContain(`breaking ${code}`);
    expect(verdicts(await diff(giving(wide), giving(narrow))).filter((line) => !line.startsWith('safe'))).toEqual([]);
  });

  test.each([
    ['a wider pattern', { pattern: '^[a-z]+$' }, { pattern: '^\\w+$' }],
    ['a pattern that takes anything', { pattern: '^[a-z]+$' }, { pattern: '.*' }],
    ['an enum within a new length', { enum: ['a', 'b'] }, { ...string, maxLength: 5 }],
    [
      'a format within the bounds',
      { ...integer, minimum: 0, maximum: 9 },
      { ...integer, minimum: 0, maximum: 9, format: 'int32' },
    ],
    ['a branch that another holds', { anyOf: [{ ...string, maxLength: 3 }, string] }, string],
    [
      'a branch that needs a new field',
      { oneOf: [object({ a: string }), integer] },
      { oneOf: [object({ a: string }), integer, object({ c: string })] },
    ],
    ['a length on a number', integer, { ...integer, maxLength: 1 }],
  ])('is not made by %s', async (_, before, after) => {
    expect(verdicts(await diff(taking(before), taking(after))).filter((line) => !line.startsWith('safe'))).toEqual([]);
  });

  test.each([
    ['pattern', { ...string, pattern: '^(a+)\\1$' }, { ...string, pattern: '^(a*)\\1$' }],
    ['unchecked', string, { $ref: '#/components/schemas/Lost' }],
  ])('that cannot be judged is listed as such, and fails: %s', async (code, before, after) => {
    const cwd = folder({ 'a.json': taking(before), 'b.json': taking(after) });
    expect(verdicts(await diff(taking(before), taking(after)))).toContain(`unjudged ${code}`);
    expect(await troth(['diff', 'a.json', 'b.json'], { cwd })).toMatchObject({
      code: 1,
      output: expect.stringContaining('UNJUDGED'),
    });
    expect((await troth(['diff', 'a.json', 'b.json', '--severity', 'unjudged=warn'], { cwd })).code).toBe(0);
  });
});

describe('on the wire', () => {
  const take = (maximum) => ({ ...integer, maximum });
  const gathered = (maximum, rest) => ({ name: 'window', schema: object({ take: take(maximum) }, []), ...rest });
  const xml = (name) => object({ a: { ...string, xml: { name } } });
  const open = (...values) => object({ a: { ...string, 'x-extensible-enum': values } });
  const sending = (schema) => ({ post: { requestBody: json(schema), responses: { 200: empty } } });
  const hook = (schema, key = 'webhooks') => spec({}, { [key]: { made: sending(schema) } });
  const callback = (schema) => spec({ callbacks: { done: { '{$request.body#/url}': sending(schema) } } });
  const closed = (fields) => ({ ...object(fields, []), additionalProperties: false });
  const form = (explode) =>
    spec({
      requestBody: {
        content: {
          'application/x-www-form-urlencoded': { schema: object({ a: list({}) }), encoding: { a: { explode } } },
        },
      },
    });

  test.each([
    [querying({ name: 'take', schema: take(9) }), querying(gathered(9)), []],
    [querying({ name: 'take', schema: take(9) }), querying(gathered(5)), ['breaking maximum']],
    [
      querying(gathered(9, { style: 'deepObject' })),
      querying({ name: 'window[take]', schema: take(5) }),
      ['breaking maximum'],
    ],
    [
      querying({ name: 'q', schema: integer, allowEmptyValue: true }),
      querying({ name: 'q', schema: integer }),
      ['breaking allowEmptyValue'],
    ],
    [
      querying({ name: 'q', schema: { ...integer, default: 1 } }),
      querying({ name: 'q', schema: { ...integer, default: 2 } }),
      ['warning default'],
    ],
    [form(true), form(false), ['breaking style']],
    [giving(xml('b'), 'application/xml'), giving(xml('c'), 'application/xml'), ['breaking xml']],
    [giving(object({ a: string }), 'application/xml'), giving(xml('a'), 'application/xml'), []],
    [giving(xml('b')), giving(xml('c')), []],
    [taking(open('x', 'y')), taking(open('x')), ['breaking x-extensible-enum']],
    [giving(open('x')), giving(open('x', 'y')), ['safe x-extensible-enum']],
    [giving(closed({ a: string })), giving(closed({ a: string, b: string })), ['breaking additionalProperties']],
    [hook(AB), spec({}), ['breaking operation-removed']],
    [hook(object({ a: string })), hook(object({ a: string }, [])), ['breaking required']],
    [hook(AB, 'x-webhooks'), hook({ ...AB, required: ['a'] }), ['safe required']],
    [callback({ enum: ['x'] }), callback({ enum: ['x', 'y'] }), ['breaking enum']],
  ])('change %#', async (before, after, expected) => {
    expect(verdicts(await diff(before, after))).toEqual(expected);
  });

  test('a new required parameter is proved by a request without it', async () => {
    const [{ proof }] = await diff(querying(), querying({ name: 'q', required: true, schema: string }));
    expect(proof).toMatchObject({
      refusedBy: 'new',
      method: 'POST',
      url: '/x',
      reason: expect.stringContaining('query q'),
    });
  });
});

describe('an intended break', () => {
  const [wide, narrow, narrower] = [9, 5, 3].map((maximum) => taking({ ...integer, maximum }));

  test('passes once it is in the baseline, which excuses no other', async () => {
    const cwd = folder({ 'a.json': wide, 'b.json': narrow, 'c.json': narrower });
    const run = (newer, ...flags) => troth(['diff', 'a.json', newer, '--baseline', 'known.json', ...flags], { cwd });
    expect(await run('b.json')).toMatchObject({ code: 2, output: expect.stringContaining('Add --update-baseline') });
    expect(await run('b.json', '--update-baseline')).toMatchObject({
      code: 0,
      output: expect.stringContaining('now lists 1'),
    });
    expect(JSON.parse(readFileSync(join(cwd, 'known.json'), 'utf8'))).toMatchObject({
      version: 1,
      changes: [{ code: 'maximum' }],
    });
    expect(await run('b.json')).toMatchObject({ code: 0, output: expect.stringContaining('0 breaking, 1 accepted') });
    expect(await run('c.json')).toMatchObject({ code: 1, output: expect.stringContaining('did not occur') });
  });

  test('never overwrites a baseline of verify, or a spec', async () => {
    const cwd = folder({ 'a.json': wide, 'b.json': narrow, 'verify.json': { version: 1, failures: [] } });
    for (const file of ['verify.json', 'a.json'])
      expect((await troth(['diff', 'a.json', 'b.json', '--baseline', file, '--update-baseline'], { cwd })).code).toBe(
        2,
      );
    expect(JSON.parse(readFileSync(join(cwd, 'verify.json'), 'utf8'))).toEqual({ version: 1, failures: [] });
  });

  test('takes the level that the config gives its code', async () => {
    const cwd = folder({
      'a.json': wide,
      'b.json': narrow,
      'troth.config.yaml': 'diff:\n  severity:\n    maximum: warn\n',
    });
    const run = (...flags) => troth(['diff', 'a.json', 'b.json', ...flags], { cwd });
    expect(await run()).toMatchObject({ code: 0, output: expect.stringContaining('0 breaking, 1 warning') });
    expect(await run('--severity', 'maximun=off')).toMatchObject({
      code: 2,
      output: expect.stringContaining('"maximum"'),
    });
  });

  test.each([
    [{ deprecated: true, 'x-sunset': '2020-01-01' }, 'accepted'],
    [{ deprecated: true, 'x-sunset': '2999-01-01' }, 'breaking'],
    [{ deprecated: true }, 'breaking'],
    [{ 'x-sunset': '2020-01-01' }, 'breaking'],
    [{ 'x-stability-level': 'alpha' }, 'accepted'],
    [{ 'x-stability-level': 'beta' }, 'breaking'],
  ])('the removal of an operation with %j is %s under --allow-announced', async (marks, verdict) => {
    expect(verdicts(await diff(spec(marks), openapi({}), { allowAnnounced: true }))).toEqual([
      `${verdict} operation-removed`,
    ]);
    expect(verdicts(await diff(spec(marks), openapi({})))).toEqual(['breaking operation-removed']);
  });

  test('a field may be announced too', async () => {
    const before = giving(object({ a: { ...string, deprecated: true, 'x-sunset': '2020-01-01' }, b: string }));
    expect(verdicts(await diff(before, giving(object({})), { allowAnnounced: true }))).toEqual([
      'accepted removed',
      'breaking removed',
    ]);
  });

  test('is shown on its line by -r github', async () => {
    const { stdout } = await troth(['diff', 'a.json', 'b.json', '-r', 'github'], {
      cwd: folder({ 'a.json': wide, 'b.json': narrow }),
    });
    expect(stdout).toMatch(
      /^::error file=b.json,line=\d+,title=POST \/x::request body maximum changed from 9 to 5; proof: POST \/x \d/m,
    );
  });
});

test('x-ms-discriminator-value is the value that the mock writes and reads', async () => {
  const family = (value) => ({
    ...spec({ requestBody: json(ref('Store')), responses: { 200: json(ref('Disk')) } }),
    components: {
      schemas: {
        Store: { ...object({ kind: string }), discriminator: { propertyName: 'kind' } },
        Disk: { 'x-ms-discriminator-value': value, allOf: [ref('Store'), object({ size: integer })] },
      },
    },
  });
  const api = await mock(family('disk'));
  onTestFinished(api.close);
  const [whole, lacking] = await Promise.all(
    [{ kind: 'disk', size: 1 }, { kind: 'disk' }].map((body) =>
      fetch(`${api.url}/x`, {
        method: 'POST',
        headers: { 'content-type': 'application/json' },
        body: JSON.stringify(body),
      }),
    ),
  );
  expect([(await whole.json()).kind, lacking.status]).toEqual(['disk', 422]);
  expect(verdicts(await diff(family('disk'), family('ssd')))).toContain('breaking discriminator');
});

test('no mutation of a schema is wrongly called safe, and each proof holds', async () => {
  const random = createRandom('diff');
  const schemas = {
    Cat: object({ kind: { const: 'cat' }, lives: { ...integer, minimum: 0, maximum: 9 } }),
    Dog: object({ kind: { const: 'dog' }, name: { ...string, pattern: '^[A-Z]' }, friend: ref('Dog') }, ['kind']),
    Pet: { oneOf: [ref('Cat'), ref('Dog'), string] },
    Home: {
      allOf: [
        object({ pets: list({ items: ref('Pet') }) }),
        object({ tags: { type: 'object', additionalProperties: integer } }, []),
      ],
    },
  };
  const outcomes = [];
  for (let count = 0; count < 250; count++)
    outcomes.push(await tryMutation(random.pick(Object.values(schemas)), { schemas }, random));

  const changes = outcomes.flatMap((outcome) => outcome.changes);
  expect(
    outcomes.filter(({ unsound, changes }) => unsound.length > 0 || changes.some(({ isWrongProof }) => isWrongProof)),
  ).toEqual([]);
  expect(outcomes.filter(({ safeSides }) => safeSides > 0).length).toBeGreaterThan(100);
  expect(changes.filter(({ isProved }) => isProved).length / changes.length).toBeGreaterThan(0.8);
}, 120_000);
